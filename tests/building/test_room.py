"""A build that cannot fit says so as soon as that is known."""

from functools import partial

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import one_comb, social, thin_road
from fastoracle._base import memory
from fastoracle._layouts import HubBuilder, SeparateBuilder, SharedBuilder
from fastoracle._searching.cells import Dissection


@pytest.fixture
def made(monkeypatch):
    """The trees that are made."""
    trees = []
    for builder in HubBuilder, SeparateBuilder:
        monkeypatch.setattr(builder, "make", lambda *a, f=builder.make: trees.append(a) or f(*a))
    return trees


@pytest.mark.parametrize("medium", ["memory", "disk"])
def test_a_graph_without_small_separators_is_refused_after_the_dissection(
    tmp_path, monkeypatch, made, medium
):
    monkeypatch.setattr(memory, "available" if medium == "memory" else "free_disk", lambda *_: 1e5)
    build = fo.build if medium == "memory" else partial(fo.build_to, tmp_path / "o", layout="hubs")
    message = rf"every pair need about [\d.]+ MB of {medium}, and 100.0 kB is free.*naming sources"
    with pytest.raises(fo.FastOracleError, match=message):
        build(social(3_000))
    assert not made


def test_too_many_sources_for_the_disk_are_refused_after_the_first(
    tmp_path, road, monkeypatch, made, small_parts
):
    monkeypatch.setattr(memory, "free_disk", lambda _: 50_000)
    with pytest.raises(fo.FastOracleError, match=r"200 source\(s\) need about .* disk.*hub layout"):
        fo.build_to(tmp_path / "oracle", road, road.labels, threads=1)
    assert len(made) <= 6


def test_auto_estimates_the_shared_layout_before_it_grows_the_forest(monkeypatch):
    graph, sources = one_comb(4_096, 64)
    assert fo.build(graph, sources).layout == "shared"
    pairs = len(sources) * fo.as_graph(graph).n_vertices
    monkeypatch.setattr(memory, "available", lambda: 30 * pairs)
    monkeypatch.setattr(SharedBuilder, "__init__", lambda *_, **__: pytest.fail("it was begun"))
    with pytest.raises(fo.FastOracleError, match=r"64 source\(s\) need about"):
        fo.build(graph, sources)


@pytest.mark.parametrize("medium", ["memory", "disk"])
def test_where_hubs_do_not_fit_the_overlay_stands_in(tmp_path, monkeypatch, medium):
    graph = fo.as_graph(thin_road(6_000))
    hubs = fo.build(graph)
    free = {"memory": ("available", hubs.nbytes / 3), "disk": ("free_disk", 100_000)}[medium]
    monkeypatch.setattr(memory, free[0], lambda *_: free[1])

    def build(**options):
        if medium == "memory":
            return fo.build(graph, **options)
        return fo.load(fo.build_to(tmp_path / "o", graph, **options))

    with pytest.raises(MemoryError, match="every pair need about"):
        build(layout="hubs")
    with pytest.warns(fo.FastOracleWarning, match=f"the layout is the overlay.* of {medium}"):
        oracle = build()
    assert oracle.layout == "overlay"
    assert [path.name for path in tmp_path.iterdir()] == ["o"] * (medium == "disk")
    assert np.array_equal(oracle.distance(0, graph.labels), hubs.distance(0, graph.labels))


@pytest.mark.parametrize("layout", ["auto", "hubs", "overlay"])
def test_large_separators_are_refused_before_the_dissection_ends(monkeypatch, capsys, layout):
    graph = fo.as_graph(
        np.random.default_rng(0).integers(60_000, size=(180_000, 2)), directed=True, parallel="keep"
    )
    monkeypatch.setattr(memory, "available", lambda: 50_000_000)
    monkeypatch.setattr(Dissection, "junctions", lambda *_: pytest.fail("it ended"))
    with pytest.raises(MemoryError, match="naming sources"):
        fo.build(graph, layout=layout, progress=True)
    assert "dissecting" in capsys.readouterr().err
