"""How little a closure has to search, counted in vertices, and that it is right at that size."""

import math

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.closing import Closures, labelled
from fastoracle._oracle.oracle import inner_solver
from fastoracle._scenarios.solver import closure_solver
from tests.closures.truth import distances_without

SIDE = 60
CORNER = SIDE * SIDE - 1


@pytest.fixture(scope="module", params=["separate", "hubs"])
def grid(request):
    """Its weights leave few ties."""
    number = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    u = np.append(number[:-1], number[:, :-1])
    v = np.append(number[1:], number[:, 1:])
    lengths = np.random.default_rng(0).integers(100, 1000, len(u))
    graph = fo.Graph.from_edges(u, v, weights=lengths)
    return fo.build(graph) if request.param == "hubs" else fo.build(graph, [0])


def scratch_of(oracle):
    return closure_solver(inner_solver(oracle))._pool.run(lambda searcher: searcher._scratch)


def seen(oracle):
    """Count the vertices that the last query has reached."""
    scratch = scratch_of(oracle)
    return sum(front.tally[0]["seen"] for front in (scratch.ahead, scratch.behind, scratch.guided))


def test_the_tables_settle_one_failure(grid):
    route = grid.path(0, CORNER)
    edge = route[50], route[51]
    assert grid.without(edges=[edge]).distance(0, CORNER) == grid.distance(
        0, CORNER, avoid_edge=edge
    )
    assert seen(grid) <= 3


def test_a_guided_search_keeps_near_the_route(grid):
    route = grid.path(0, CORNER)
    edges = [(route[at], route[at + 1]) for at in (30, 60, 90)]
    [truth] = distances_without(grid.graph, [0], edges)
    assert grid.without(edges=edges).distance(0, CORNER) == truth[CORNER]
    assert seen(grid) < SIDE * SIDE / 6


@pytest.mark.parametrize("wall", [[2, SIDE + 1, 2 * SIDE], [CORNER - 1, CORNER - SIDE]])
def test_an_end_that_is_cut_off_is_found_from_its_own_side(grid, wall):
    assert grid.without(vertices=wall).distance(0, CORNER) == math.inf
    assert seen(grid) < SIDE * SIDE / 6


def test_many_targets_are_searched_only_below_the_closure(grid):
    edges = [tuple(grid.path(0, CORNER)[-4:-2]), tuple(grid.path(0, SIDE - 1)[-2:])]
    [truth] = distances_without(grid.graph, [0], edges)
    targets = np.append(np.arange(0, CORNER, 7), [SIDE - 1, CORNER])
    assert np.array_equal(grid.without(edges=edges).distance(0, targets), truth[targets])
    assert seen(grid) < SIDE * SIDE / 20


def test_a_small_world_is_searched_from_both_ends():
    """Guidance would look up every neighbour of the first busy vertex that it met."""
    rim = range(4, 4000)
    edges = [(x, x % 4) for x in rim] + [(x, (x + 1) % 4) for x in rim]
    oracle = fo.build([*edges, (0, 4000), (4000, 4001), (4001, 1), (4002, 4000)], [4002])
    assert oracle.without(edges=[(0, 4000), (0, 4)]).distance(4002, 4) == 4
    assert scratch_of(oracle).guided.tally[0]["seen"] < 10


def test_a_real_power_grid(real_graphs):
    graph = fo.read_graph(real_graphs / "power" / "power.gml")
    starts = np.random.default_rng(0).integers(graph.n_vertices, size=25)
    oracles = fo.build(graph), fo.build(graph, graph.labels[starts])
    for question in [q for kind in Closures.KINDS for q in Closures(graph).draw(kind, starts)]:
        s, t, closure = labelled(graph, question)
        [truth] = distances_without(graph, [s], graph.labels[np.array(question.edges)])
        for oracle in oracles:
            assert oracle.without(**closure).distance(s, t) == truth[question.t]
            assert np.array_equal(oracle.without(**closure).distance(s, graph.labels), truth)
