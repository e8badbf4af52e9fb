"""Flows against listing the routes, and against other libraries."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import thin_road
from fastoracle._analyses.flows import rerouting
from tests.depth import seeds
from tests.flows.truth import assert_worst, both_ways, listed_flows, random_trips, without
from tests.link_cases import Row, random_links

pytestmark = pytest.mark.filterwarnings("ignore:.*has no route to begin with")
each_rule = pytest.mark.parametrize("ties", ["routes", "ecmp"])


def _case(seed, weights, size=9):
    return random_links(seed, size=size, weights=weights, directed=seed % 3 > 0, zones=seed % 4 > 2)


@each_rule
@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "floats"])
def test_flows_and_worst_flows_equal_listing_the_routes(weights, ties):
    for seed in seeds(30):
        case = _case(seed, weights)
        options, trips = random_trips(case, seed)
        truth = trips, ties, options.get("nearest", ())
        table = fo.flows(case.graph(), ties=ties, worst=True, **options)
        failed = {i: listed_flows(without(case, [i]), *truth) for i in range(len(case.rows))}
        assert_worst(table, listed_flows(case, *truth), failed)


@each_rule
def test_groups_fail_together(ties):
    for seed in seeds(20):
        case, rng = _case(seed, "ties", size=12), random.Random(seed)
        options, trips = random_trips(case, seed)
        truth = trips, ties, options.get("nearest", ())
        names = ["a", *(rng.choice(["a", "b", "c", "d", "e", None]) for _ in case.rows[1:])]
        members = {}
        for link, name in enumerate(names):
            members.setdefault(name or str(link), []).append(link)
        table = fo.flows(case.graph(), ties=ties, worst=True, group=names, **options)
        failed = {name: listed_flows(without(case, x), *truth) for name, x in members.items()}
        assert_worst(table, listed_flows(case, *truth), failed)


def _random_scenario(case, rng):
    """Return rows of a table of closures, and the case that they leave."""
    rows, links = [], list(case.rows)
    for link in rng.sample(range(len(links)), min(len(links), rng.randint(1, 3))):
        u, v, *old = links[link]
        factor, weight = rng.choice([0.5, 1, 1.5, 2, 2]), rng.choice([0, 2, 4, 4])
        said, new = rng.choice(
            [
                *[({}, [None, None])] * 3,
                ({"factor": factor}, [x and x * factor for x in old]),
                ({"new_weight": weight}, [None if x is None else weight for x in old]),
            ]
        )
        rows.append({"link": link, **said})
        links[link] = Row(u, v, *new)
    case, kind = replace(case, rows=links), rng.randrange(5)
    if kind == 0:
        (u, v), weight = rng.sample(range(case.n), 2), rng.choice([0, 1, 2])
        rows.append({"new_u": u, "new_v": v, "new_weight": weight})
        links.append(Row(u, v, weight, None if case.directed else weight))
    elif kind == 1:
        rows.append({"vertex": (x := rng.randrange(case.n))})
        case = without(case, [i for i, row in enumerate(links) if x in row[:2]])
    return rows, case


@each_rule
@pytest.mark.parametrize("weights", ["ties", "zeros"])
def test_scenarios_equal_listing_the_routes(weights, ties):
    for seed in seeds(15):
        case, rng = _case(seed, weights), random.Random(seed)
        options, trips = random_trips(case, seed)
        truth = trips, ties, options.get("nearest", ())
        rows, changed = [], {}
        for name in "zyxwvutsrqpo"[: rng.choice([2, 12])]:
            said, changed[name] = _random_scenario(case, rng)
            rows += [{"scenario": name, **row} for row in said]
        closures = {key: [row.get(key) for row in rows] for any_row in rows for key in any_row}
        intact, after = listed_flows(case, *truth), {}
        expected = []
        for name, other in changed.items():
            after[name] = listed_flows(other, *truth)
            for link, (row, flow) in enumerate(zip(other.rows, after[name], strict=True)):
                known, old = (link, intact[link]) if link < len(intact) else (None, (0, 0))
                if not np.allclose(old, flow):
                    numbers = (pytest.approx(x, abs=0, rel=1e-11) for x in (*old, *flow))
                    expected.append((name, known, row.u, row.v, *numbers))
        options |= {"ties": ties, "closures": closures}
        found = fo.flows(case.graph(), **options).to_pylist()
        assert [tuple(row.values()) for row in found] == expected
        assert_worst(fo.flows(case.graph(), worst=True, **options), intact, after)


@each_rule
def test_rerouting_local_trips_equals_loading_again(ties, monkeypatch):
    """Here searches stop short of most vertices, and blocks outgrow their tables."""
    monkeypatch.setattr(rerouting, "_MOST_SUMS", 0)
    monkeypatch.setattr(rerouting, "_SUMS_AN_ARC", 2)
    rng, ends = np.random.default_rng(0), np.array(thin_road(120))
    weights = rng.choice([0, 0.1, 0.2, 0.3, 0.3, 0.4, 2.5], len(ends))
    origins = rng.integers(100, size=60)
    demand = list(zip(origins, origins + rng.integers(1, 20, 60), rng.random(60), strict=True))

    def flows(rows, **options):
        graph = fo.Graph.from_edges(*ends[rows].T, weights=weights[rows], vertices=ends.ravel())
        return fo.flows(graph, demand=demand, ties=ties, **options)

    rows = np.arange(len(ends))
    failed = {i: np.insert(both_ways(flows(rows != i)), i, 0, axis=0) for i in rows.tolist()}
    assert_worst(flows(rows, worst=True), both_ways(flows(rows)), failed)


def _assert_conserved(case, flows, trips):
    """Every trip with a route leaves its origin, reaches its destination, and goes no farther."""
    balance, total = np.zeros(case.n), 0.0
    for s, t, volume in trips:
        if (distance := case.distances(s)[t]) < math.inf:
            np.add.at(balance, [s, t], [volume, -volume])
            total += volume * distance
    for (u, v, *_), flow in zip(case.rows, flows, strict=True):
        np.add.at(balance, [u, v], [flow[1] - flow[0], flow[0] - flow[1]])
        assert flow.sum() <= sum(volume for *_, volume in trips) * (1 + 1e-9)
    np.testing.assert_allclose(balance, 0, atol=1e-9)
    lengths = np.nan_to_num(np.array(case.rows, float)[:, 2:])
    assert (flows * lengths).sum() == pytest.approx(total)


@each_rule
@pytest.mark.filterwarnings("ignore:links of zero length")
@pytest.mark.parametrize("weights", ["zeros", "floats", "wide", "scales"])
def test_flow_is_conserved(weights, ties):
    for seed in seeds(12):
        case, rng = _case(seed, weights, size=40), random.Random(seed)
        trips = [(0, 1, 1), *((*rng.sample(range(case.n), 2), rng.random()) for _ in range(12))]
        links = rng.choices(range(len(case.rows)), k=6)
        intact = both_ways(fo.flows(case.graph(), demand=trips, ties=ties))
        _assert_conserved(case, intact, trips)
        closures = {"scenario": range(6), "link": links}
        shifts = fo.flows(case.graph(), demand=trips, ties=ties, closures=closures)
        for scenario, link in enumerate(links):
            rows, flows = shifts.filter(np.array(shifts["scenario"]) == scenario), intact.copy()
            flows[np.array(rows["link"], int)] = both_ways(rows, "_after")
            _assert_conserved(without(case, [link]), flows, trips)


@each_rule
def test_too_many_routes_of_zero_length_still_conserve_flow(ties):
    rows = [Row(u, v, 0, 0) for u in range(14) for v in range(u)] + [Row(13, 14, 1, 1)]
    case = replace(_case(0, "zeros"), n=15, rows=rows)
    trips = [(s, t, 1 + s) for s in range(15) for t in range(15) if s != t]
    with pytest.warns(fo.FastOracleWarning, match="too many routes to list"):
        table = fo.flows(case.graph(), demand=trips, ties=ties)
    _assert_conserved(case, both_ways(table), trips)


def test_more_routes_than_a_float_can_count():
    """A chain of 2,000 double links has 2^2000 routes, and two such chains share evenly."""
    steps = [(x, x + 1) for x in range(2000)]
    other = [(-u, -v if v < 2000 else v) for u, v in steps]
    graph = fo.as_graph(np.array(steps * 2 + other * 2 + other[:1]), parallel="keep")
    forward = np.array(fo.flows(graph, demand=[(0, 2000, 10)])["forward"])
    expected = np.repeat([2.0, 3.0, 2.0], [4000, 4000, 1])
    expected[[4000, 6000]] = 2
    np.testing.assert_allclose(forward, expected, rtol=1e-12)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("heaviest", [1, 4])
def test_without_demand_it_is_edge_betweenness(directed, heaviest):
    import igraph
    import networkx as nx

    peer = nx.gnm_random_graph(60, 150, seed=1, directed=directed)
    edges = list(peer.edges)
    weights = np.random.default_rng(0).integers(1, heaviest + 1, len(edges)).tolist()
    nx.set_edge_attributes(peer, dict(zip(edges, weights, strict=True)), "weight")
    table = fo.flows(fo.Graph.from_edges(*np.transpose(edges), weights=weights, directed=directed))
    by_edge = nx.edge_betweenness_centrality(peer, normalized=False, weight="weight")
    np.testing.assert_allclose(table["forward"], [by_edge[edge] for edge in edges])
    theirs = igraph.Graph(edges, directed=directed).edge_betweenness(weights=weights)
    np.testing.assert_allclose(table["forward"], theirs)
    np.testing.assert_allclose(table["backward"], 0 if directed else theirs)
