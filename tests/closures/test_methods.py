"""Which method a scenario takes, how little it searches, and that it is right on real networks."""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import fastoracle as fo
from asv_benchmarks.closing import Closures, labelled
from fastoracle._base import memory
from fastoracle._oracle import inner_solver
from fastoracle._scenarios import methods
from fastoracle._searching.plain import plain_searches
from tests.closures.truth import distances_without
from tests.depth import slow_case

SIDE = 60
CORNER = SIDE * SIDE - 1


def grid_graph():
    """Its weights leave few ties."""
    number = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    u = np.append(number[:-1], number[:, :-1])
    v = np.append(number[1:], number[:, 1:])
    u, v = np.unique([u, v], axis=1)  # so that the links come in the order of the edges
    return fo.Graph.from_edges(u, v, weights=np.random.default_rng(0).integers(100, 1000, len(u)))


@pytest.fixture(scope="module", params=["separate", "hubs", "overlay"])
def grid(request):
    return fo.build(
        grid_graph(), [0] if request.param == "separate" else None, layout=request.param
    )


def has_overlay(oracle):
    return methods.method_of(inner_solver(oracle)).junctions is not None


def nodes_of_the_last_search(oracle):
    searches = methods.method_of(inner_solver(oracle)).searches
    return searches.pool.run(lambda searcher: searcher._tally["nodes"])


@pytest.mark.parametrize("layout", ["separate", "hubs"])
def test_the_tables_settle_one_failure(layout, monkeypatch):
    oracle = fo.build(grid_graph(), [0] if layout == "separate" else None)
    monkeypatch.setattr(methods, "method_for", lambda *_: pytest.fail("an overlay was made"))
    edge = tuple(oracle.path(0, CORNER)[50:52])
    [truth] = distances_without(oracle.graph, [0], [edge])
    assert oracle.without(edges=[edge]).distance(0, CORNER) == truth[CORNER]
    assert oracle.without(edges=[edge]).affected(0)["target"][-1].as_py() == CORNER


def test_a_search_opens_few_cells(grid):
    route = grid.path(0, CORNER)
    edges = [(route[at], route[at + 1]) for at in (30, 60, 90)]
    [truth] = distances_without(grid.graph, [0], edges)
    assert grid.without(edges=edges).distance(0, CORNER) == truth[CORNER]
    assert 0 < nodes_of_the_last_search(grid) < SIDE * SIDE / 6


@pytest.mark.parametrize("wall", [[2, SIDE + 1, 2 * SIDE], [CORNER - 1, CORNER - SIDE]])
def test_an_end_that_is_cut_off_opens_no_more(grid, wall):
    assert grid.without(vertices=wall).distance(0, CORNER) == math.inf
    assert 0 < nodes_of_the_last_search(grid) < SIDE * SIDE / 6


def test_the_affected_are_searched_only_below_the_closure(grid):
    edges = [tuple(grid.path(0, CORNER)[-4:-2]), tuple(grid.path(0, SIDE - 1)[-2:])]
    [truth] = distances_without(grid.graph, [0], edges)
    found = grid.without(edges=edges).affected(0)
    assert np.array_equal(found["after"], truth[found["target"]])
    pool = plain_searches(inner_solver(grid).graph).pool
    assert (
        0 < pool.run(lambda searcher: searcher._scratch.ahead.tally[0]["seen"]) < SIDE * SIDE / 20
    )


@pytest.mark.parametrize("factor", [0.5, 3, 1.25, 10**7])
def test_batches_of_every_form_under_new_weights(grid, factor):
    """The last two do not fit narrow entries."""
    graph, random = grid.graph, np.random.default_rng(1)
    links, weights = random.choice(graph.n_edges, 200, replace=False), graph.weights.copy()
    weights[links] *= factor
    sources = random.choice(grid.sources, 5)
    truth = dijkstra(csr_array((weights, graph.edges()), (CORNER + 1,) * 2), False, sources)
    rows, targets = random.integers([5, CORNER], size=(300, 2)).T
    for view in (
        grid.with_weights(dict(zip(links, weights[links], strict=True))),
        grid.with_weights(weights),
    ):
        assert np.array_equal(view.distance(sources[:, None], graph.labels), truth)
        assert np.array_equal(view.distance(sources[rows], targets), truth[rows, targets])
        assert view.distance(sources[0], CORNER) == truth[0, CORNER]
        if len(grid.sources) > 1:
            assert np.array_equal(view.distance(graph.labels, sources[1]), truth[1])
    assert grid.without().distance(0, CORNER) == dijkstra(graph.to_scipy(), indices=0)[CORNER]


def test_a_small_world_is_searched_from_both_ends():
    rim = range(4, 4000)
    edges = [(x, x % 4) for x in rim] + [(x, (x + 1) % 4) for x in rim]
    oracle = fo.build([*edges, (0, 4000), (4000, 4001), (4001, 1), (4002, 4000)], [4002])
    assert oracle.without(edges=[(0, 4000), (0, 4)]).distance(4002, 4) == 4
    assert not has_overlay(oracle)


def test_without_memory_for_an_overlay_the_searches_are_plain(monkeypatch):
    oracle = fo.build(grid_graph(), [0])
    monkeypatch.setattr(memory, "available", lambda: 100_000)
    [truth] = distances_without(oracle.graph, [0], [(0, 1), (60, 61)])
    assert oracle.without(edges=[(0, 1), (60, 61)]).distance(0, CORNER) == truth[CORNER]
    assert not has_overlay(oracle)


def test_a_real_power_grid(real_graphs):
    graph = fo.read_graph(real_graphs / "power" / "power.gml")
    starts = np.random.default_rng(0).integers(graph.n_vertices, size=25)
    oracles = (
        fo.build(graph),
        fo.build(graph, graph.labels[starts]),
        fo.build(graph, layout="overlay"),
    )
    closures = Closures(oracles[0])
    for question in [q for kind in Closures.KINDS for q in closures.draw(kind, starts)]:
        s, t, closure = labelled(graph, question)
        [truth] = distances_without(graph, [s], graph.labels[np.array(question.edges)])
        for oracle in oracles:
            assert oracle.without(**closure).distance(s, t) == truth[question.t]
            assert np.array_equal(oracle.without(**closure).distance(s, graph.labels), truth)


def search_table(graph, tails, heads, lengths, source):
    """Run scipy on rows of a table. It would add parallel ones up, and drop those of length 0."""
    if not graph.directed:
        tails, heads, lengths = (
            np.append(tails, heads),
            np.append(heads, tails),
            np.tile(lengths, 2),
        )
    is_open = (lengths < np.inf) & (~np.isin(graph.labels, graph.zones)[tails] | (tails == source))
    rows = np.flatnonzero(is_open)[np.argsort(lengths[is_open])]
    rows = rows[np.unique(tails[rows] * graph.n_vertices + heads[rows], return_index=True)[1]]
    shape = (graph.n_vertices,) * 2
    return dijkstra(
        csr_array((lengths[rows] + 1e-300, (tails[rows], heads[rows])), shape), indices=source
    )


@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("networks/berlin-center_net.tntp.xz", {"weight": True, "directed": True}),
        ("studies/rnv_arcs.csv.gz", {"weight": "ms", "directed": True}),
        ("graphs/road/NY.gr.xz", {}),
        slow_case("graphs/road/FLA.gr.xz", {}),
    ],
)
def test_real_roads(real_graphs, real_networks, real_studies, file, options):
    read = fo.read_graph(real_graphs.parent / file, **options)
    (u, v), weights = read.edges(), np.ones(read.n_edges) if read.weights is None else read.weights
    table = {"u": u, "v": v, "length": weights}
    graph = fo.as_graph(
        table, weight="length", directed=read.directed, zones=read.zones.tolist() or False
    )
    oracle, random, labels = (
        fo.build(graph, layout="overlay"),
        np.random.default_rng(0),
        graph.labels,
    )
    for s in random.choice(
        np.append(random.choice(graph.n_vertices, 9), labels.searchsorted(graph.zones[:9])), 2
    ):
        tails, heads, lengths = labels.searchsorted(u), labels.searchsorted(v), weights.copy()
        targets, view = random.choice(graph.n_vertices, 12), oracle.without()
        for factor in np.inf, 2.5, 0.5, None:
            links = random.choice(view.routes(labels[s], labels[targets])["link"], 8).tolist()
            if factor is None:
                new = random.choice(graph.n_vertices, (2, 3))
                view = view.with_links(zip(*labels[new], [weights.max()] * 3, strict=True))
                tails, heads = np.append(tails, new[0]), np.append(heads, new[1])
                lengths = np.append(lengths, [weights.max()] * 3)
            else:
                lengths[links] = (lengths[links] + 1) * factor
                view = view.with_weights(dict(zip(links, lengths[links], strict=True)))
            truth = search_table(graph, tails, heads, lengths, s)
            found = [view.distance(labels[s], t) for t in labels[targets].tolist()]
            np.testing.assert_allclose(found, truth[targets], rtol=1e-12, atol=1e-200)
            np.testing.assert_allclose(
                view.distance(labels[s], labels), truth, rtol=1e-12, atol=1e-200
            )
            routes = view.routes(labels[s], labels[targets])
            totals = np.bincount(routes["trip"], lengths[routes["link"]], len(targets))
            np.testing.assert_allclose(totals, np.nan_to_num(found, posinf=0), rtol=1e-12)
