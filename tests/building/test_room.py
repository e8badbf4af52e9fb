"""A build that cannot fit says so as soon as that is known."""

import pytest

import fastoracle as fo
from asv_benchmarks.shapes import one_comb, social
from fastoracle._base import memory
from fastoracle._layouts import HubBuilder, SeparateBuilder, SharedBuilder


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
    build = fo.build if medium == "memory" else lambda graph: fo.build_to(tmp_path / "o", graph)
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
