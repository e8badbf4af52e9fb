"""`impact(closures=)` equals changing the table for each scenario and searching again."""

import math
import random
from functools import partial

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import grid
from tests.analyses.impact_truth import (
    COLUMNS,
    assert_columns,
    impact_on_access,
    impact_on_trips,
    random_changes,
    summed,
    turned,
)
from tests.depth import seeds
from tests.link_cases import LinkCase, Row, random_links

pytestmark = pytest.mark.filterwarnings("ignore:.*(has no route|has no volume)")


def random_closures(case, rng, count):
    """Return pairs of links and vertices, and their table, in which scenarios are interleaved."""
    closures = [
        (
            rng.choices(range(len(case.rows)), k=rng.randint(0, 4)),
            rng.choices(range(case.n), k=rng.choice([0, 0, 1, 2])),
        )
        for _ in range(count)
    ]
    rows = [(i, link, None) for i, (links, _) in enumerate(closures) for link in links]
    rows += [(i, None, x) for i, (_, vertices) in enumerate(closures) for x in vertices]
    rows = [(i, None, None) for i in range(count)] + rng.sample(rows, len(rows))
    columns = map(list, zip(*rows, strict=True))
    return closures, dict(zip(["scenario", "link", "vertex"], columns, strict=True))


def assert_every_kind_of_trip(case, rng, count):
    graph, (closures, table) = case.graph(), random_closures(case, rng, count)
    few, many = (rng.choices(range(case.n), k=k) for k in (2, 9))
    outward = [(rng.choice(few), t, rng.choice([0, 0.25, 70])) for t in many]
    inward = [(t, s, volume) for s, t, volume in outward]
    everyone, people = [(x, 1) for x in range(min(case.n, 30))], [trip[1:] for trip in outward]
    kinds = [
        ({"sources": few}, impact_on_trips, [(s, t, 1) for s in set(few) for t in range(case.n)]),
        ({"demand": outward}, impact_on_trips, outward),
        ({"demand": inward}, impact_on_trips, inward),
        ({"nearest": few, "demand": people}, impact_on_access, few, people),
    ]
    if len(everyone) == case.n:
        kinds.append(({"nearest": few}, impact_on_access, few, everyone))
    for options, measure, *trips in kinds:
        found, truth = fo.impact(graph, closures=table, **options), partial(measure, case, *trips)
        assert found["scenario"].to_pylist() == list(range(count))
        assert_columns(found, [truth(*closure) for closure in closures], (case, options, table))


@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "floats"])
@pytest.mark.parametrize("directed", [False, True])
def test_random_tables(weights, directed):
    for seed in range(16):
        case = random_links(seed, weights=weights, directed=directed, zones=seed % 2)
        assert_every_kind_of_trip(case, random.Random(seed), 40 if seed == 0 else 6)


@pytest.mark.parametrize("directed", [False, True])
def test_closures_that_reach_most_of_a_graph(directed):
    """On a ring a repair gives up, and the search is made again."""
    rng, n = random.Random(0), 400
    lengths = [rng.choices([0.1, 0.2, 0.7], k=2) for _ in range(n)]
    rows = [
        Row(x, (x + 1) % n, one, other if directed else one)
        for x, (one, other) in enumerate(lengths)
    ]
    assert_every_kind_of_trip(LinkCase(n, rows, directed, True, [], "merge"), rng, 8)


def pairs_of_every_kind(case, rng):
    """Yield options, the trips that they count, and how to measure one on some network."""

    def between(network, closed, s, t):
        return network.distances(s, (), closed)[t]

    def to_nearest(network, closed, s, _):
        return min(network.distances(s, (), closed)[t] for t in few)

    def from_nearest(network, *others):
        return to_nearest(turned(network), *others)

    few, many = (rng.choices(range(case.n), k=k) for k in (2, 9))
    everyone = range(case.n)
    yield {"sources": few}, [(s, t, 1) for s in set(few) for t in everyone if s != t], between
    trips = [(s, rng.choice(few), rng.choice([0, 0.25, 70])) for s in many]
    yield {"demand": trips}, [trip for trip in trips if trip[0] != trip[1]], between
    yield {"nearest": few}, [(x, x, 1) for x in everyone], to_nearest
    people = [(x, volume) for x, _, volume in trips]
    options = {"nearest": few, "demand": people, "outward": True}
    yield options, [(x, x, volume) for x, volume in people], from_nearest


@pytest.mark.parametrize("weights", ["unit", "zeros", "floats"])
@pytest.mark.parametrize("directed", [False, True])
def test_slowed_quicker_and_new_links_and_closed_vertices(weights, directed):
    seen = set()
    for seed in seeds(12):
        case = random_links(seed, weights=weights, directed=directed, zones=seed % 2)
        graph, rng = case.graph(), random.Random(seed)
        changed, table = random_changes(case, rng, 5)
        for options, trips, measure in pairs_of_every_kind(case, rng):
            trips = [(s, t, volume, measure(case, (), s, t)) for s, t, volume in trips]
            trips = [trip for trip in trips if trip[3] < math.inf]
            found = fo.impact(graph, closures=table, **options)
            assert ("stranded" in found.column_names) == any(closed for _, closed in changed)
            for row, (network, closed) in zip(found.to_pylist(), changed, strict=True):
                kept = [trip for trip in trips if not {*trip[:2]} & {*closed}]
                lengths = [(x, old, measure(network, closed, s, t)) for s, t, x, old in kept]
                shortened, _, decrease, _ = summed((x, new, old) for x, old, new in lengths)
                stranded = sum(trip[2] for trip in trips) - sum(trip[2] for trip in kept)
                truth = [*summed(lengths), stranded, shortened, decrease]
                names = [*COLUMNS, "stranded", "shortened", "total_decrease"]
                assert [row.get(x, 0) for x in names] == pytest.approx(truth), (
                    case,
                    options,
                    table,
                )
                seen |= {name for name in names if row.get(name)}
    assert len(seen) == 7


def test_columns_appear_only_where_a_scenario_can_fill_them():
    graph = fo.as_graph([(1, 2, 5), (2, 3, 5), (3, 4, 5), (1, 4, 30)], weight=True)
    people = partial(fo.impact, graph, nearest=4, demand={1: 3, 2: 10})
    closures = {"scenario": ["flood", "works"], "vertex": [2, None], "link": [None, 0]}
    found = people(closures=closures).select(["disconnected", "stranded", "detoured"])
    assert found.to_pydict() == {"disconnected": [0, 0], "stranded": [10, 0], "detoured": [3, 3]}
    assert people(closures={"link": [0], "factor": [2]}).column_names == ["scenario", *COLUMNS]
    quicker = people(closures={"link": [3], "new_weight": [1]})
    assert quicker.column_names == ["scenario", *COLUMNS, "shortened", "total_decrease"]
    assert list(quicker.to_pylist()[0].values())[-2:] == [13, 3 * 14 + 10 * 4]


def test_scenarios_of_one_link_are_the_links_whatever_the_threads():
    edges = grid(100)
    lengths = np.random.default_rng(0).integers(1, 9, len(edges))
    graph, each = fo.Graph.from_edges(*edges.T, weights=lengths), np.arange(len(edges))
    expected = fo.impact(graph, sources=[0, 55]).select(COLUMNS)
    for threads in 1, 3:
        found = fo.impact(
            graph, sources=[0, 55], of={"scenario": each, "link": each}, threads=threads
        )
        assert found.select(COLUMNS).equals(expected)


def test_two_edges_that_matter_only_together(save):
    square = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")]
    file = save("scenario,u,v\nnorth,a,b\nboth,b,a\nsouth,c,d\nboth,d,c\n", "floods.csv")
    found = fo.impact(square, demand=[("a", "c", 7)], of=file)
    assert found.select(["scenario", "disconnected", "detoured"]).to_pydict() == {
        "scenario": ["north", "both", "south"],
        "disconnected": [0, 7, 0],
        "detoured": [0, 0, 0],
    }


def test_a_table_without_scenarios_is_one_and_an_empty_table_none():
    path = [(0, 1), (1, 2)]
    assert fo.impact(path, sources=0, of={"link": [0, 1]})["disconnected"].to_pylist() == [2]
    assert len(fo.impact(path, of={"scenario": [], "link": []})) == 0


def test_volume_without_a_route_is_reported_once():
    closures = {"scenario": range(64), "link": [0] * 64}
    with pytest.warns(fo.FastOracleWarning, match="^2 of a volume of 9 has no route"):
        fo.impact([(1, 2), (3, 4)], demand=[(1, 2, 7), (1, 3, 2)], of=closures)


@pytest.mark.parametrize(
    ("of", "message"),
    [
        ("edges", "of is 'links', 'vertices', or a file or table of closures, not 'edges'"),
        ("floods.csv", "cannot read floods.csv"),
        ({"scenario": ["a", "a"], "link": [0, 9]}, "row 1: 9 is not a link"),
    ],
)
def test_bad_closures(of, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.impact([(1, 2), (2, 3)], of=of)
