"""Every method of an oracle on the hub layout: in memory, and read a page at a time."""

from itertools import pairwise

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import grid
from fastoracle._store.read import Store
from tests.analyses.test_analyses import assert_route, failures
from tests.checks import assert_every_answer, assert_impact, is_longer
from tests.link_cases import random_links
from tests.shapes import random_cases
from tests.store.test_damage import rewrite, sign

modes = pytest.mark.parametrize(
    "options",
    [
        {},
        {"directed": True},
        {"weights": "zeros", "parallel": True},
        {"weights": "floats", "parallel": True, "directed": True},
        {"weights": "floats"},
    ],
    ids=str,
)


@modes
def test_routes_and_affected_targets(options):
    for case, (s, *_) in random_cases(30, size=16, **options):
        oracle, before = fo.build(case.graph(), vertex_failures=True), case.distances(s)
        for number, (ours, theirs) in enumerate(failures(oracle, case)):
            truth = case.distances(s, **theirs)
            for t in range(number % 3, case.n, 3):
                assert_route(oracle.path(s, t, **ours), case, s, t, truth[t], theirs)
            longer = [t for t in range(case.n) if is_longer(truth[t], before[t])]
            table = oracle.affected(s, **ours).to_pydict()
            assert table["target"] == longer
            assert table["after"] == pytest.approx([truth[t] for t in longer])


@modes
def test_vital_edges_impact_and_verify(options):
    for case, sources in random_cases(20, size=14, **options):
        oracle, s = fo.build(case.graph()), sources[0]
        before, after = case.distances(s), {edge: case.distances(s, edge) for edge in case.pairs()}
        for t in range(case.n):
            edges = pairwise(oracle.path(s, t) or [])
            truth = [after[case.pair(*edge)][t] for edge in edges]
            assert oracle.replacement_distances(s, t)["distance"].to_pylist() == pytest.approx(
                truth
            )
            vital = oracle.most_vital_edge(s, t)
            assert (vital is not None) == is_longer(max(truth, default=0), before[t])
        assert_impact(oracle.edge_impact(sources), case, sources)
        assert oracle.verify(samples=5) == 5 * case.n


@modes
def test_pages_answer_as_the_whole_does(tmp_path, options):
    for seed, (case, _) in enumerate(random_cases(6, size=24, **options)):
        store = fo.build_to(tmp_path / str(seed), case.graph(), vertex_failures=True)
        paged = fo.load(store, memory=1)
        assert_every_answer(paged, case, range(case.n))
        assert paged.verify(samples=6) == 6 * case.n


@pytest.mark.parametrize("directed", [False, True])
def test_links_and_zones_in_pages(tmp_path, directed):
    for seed in range(8):
        case = random_links(seed, directed=directed, zones=seed % 2)
        paged = fo.load(fo.build_to(tmp_path / str(seed), case.graph()), memory=1)
        every, links = np.arange(case.n), np.arange(len(case.rows))
        truth = [[case.distances(s, [link]) for link in links] for s in every]
        answers = paged.distance(every[:, None, None], every, avoid_link=links[:, None])
        assert answers.tolist() == truth
        assert paged.distance(0, 1, avoid_link=2) == truth[0][2][1]
        assert paged.verify(samples=4) == 4 * case.n


@pytest.fixture
def hubs(tmp_path):
    return fo.build_to(tmp_path / "hubs", grid(400))


@pytest.mark.parametrize("memory", [None, 1])
def test_chosen_sources(hubs, memory):
    chosen, alone = fo.load(hubs, sources=[30, 7], memory=memory), fo.build(grid(400), [30, 7])
    assert (chosen.sources.tolist(), chosen.layout) == ([30, 7], "hubs")
    for ask in (
        lambda oracle: oracle.distance([30, 7], 8, avoid_edge=(7, 8)).tolist(),
        lambda oracle: oracle.most_vital_edge(7, 9),
        lambda oracle: oracle.edge_impact(),
        lambda oracle: oracle.fault_tolerant_subgraph().n_edges,
    ):
        assert ask(chosen) == ask(alone)


def test_a_few_sources_are_answered_without_the_layers(hubs, monkeypatch):
    monkeypatch.delattr(Store, "pages")
    assert fo.load(hubs, memory=1).distance([0, 1], 2, avoid_edge=(1, 2)).tolist() == [4, 3]


@pytest.mark.parametrize("memory", [None, 1])
def test_verify_finds_wrong_answers(hubs, memory):
    for file in hubs.glob("intervals-*"):
        rewrite(file, "excess", lambda excess: np.where(excess < 1000, excess + 1, excess))
    sign(hubs)
    with pytest.raises(fo.FastOracleError, match=r"is wrong: from .* a fresh search finds"):
        fo.load(hubs, memory=memory).verify()


@pytest.mark.parametrize("samples", [0, 1])
def test_verify_reads_every_file(hubs, samples):
    paged, file = fo.load(hubs, memory=1), max(hubs.glob("tree-*"))
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(fo.FastOracleError, match="does not match its checksum"):
        paged.verify(samples=samples)


@pytest.mark.parametrize("options", [{"samples": -1}, {"seed": 0.5}, {"threads": 0}])
def test_verify_checks_its_options(options):
    with pytest.raises(fo.FastOracleError, match=next(iter(options))):
        fo.build([(0, 1)]).verify(**options)
