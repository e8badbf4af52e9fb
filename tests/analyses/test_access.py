"""`access` equals a plain search, for each scenario and for each link in turn."""

import math
import random

import pytest

import fastoracle as fo
from asv_benchmarks.shapes import grid, ladder
from fastoracle._base import memory
from fastoracle_kernels.containers import csr
from tests.analyses.impact_truth import random_changes, turned
from tests.depth import seeds
from tests.link_cases import LinkCase, Row, random_links

COLUMNS = ["vertex", "facility", "before", "after", "facility_after"]
LINE = fo.as_graph([("a", "b", 1), ("b", "c", 2), ("c", "d", 4), ("x", "y", 1)], weight=True)


def near(value):
    return pytest.approx(value, rel=1e-12, abs=0)


def by_facility(case, facilities, outward, links=(), vertices=()):
    """Return for each vertex its distance by facility."""
    case = case if outward else turned(case)
    searches = {f: case.distances(f, links, vertices) for f in facilities}
    return [{f: distance[x] for f, distance in searches.items()} for x in range(case.n)]


def assert_nearest(facility, distance, truth, note):
    assert distance == near(min(truth.values())), note
    assert facility is None if distance == math.inf else truth[facility] == near(distance), note


def assert_worst_links(case, facilities, outward):
    found = fo.access(case.graph(), nearest=facilities, outward=outward)
    assert found.column_names == [*COLUMNS, "link"]
    assert found["vertex"].to_pylist() == list(range(case.n))
    intact = by_facility(case, facilities, outward)
    failed = [by_facility(case, facilities, outward, [link]) for link in range(len(case.rows))]
    for x, row in enumerate(found.to_pylist()):
        note = case, facilities, outward, row
        assert_nearest(row["facility"], row["before"], intact[x], note)
        assert row["after"] == near(max(min(truth[x].values()) for truth in failed)), note
        if row["link"] is None:
            assert (row["after"], row["facility_after"]) == (row["before"], row["facility"]), note
        else:
            assert row["after"] > row["before"], note
            assert_nearest(row["facility_after"], row["after"], failed[row["link"]][x], note)


@pytest.mark.parametrize("weights", ["unit", "ties", "zeros", "floats", "scales"])
@pytest.mark.parametrize("directed", [False, True])
def test_worst_links_of_random_tables(weights, directed):
    for seed in seeds(60):
        case = random_links(seed, size=24, weights=weights, directed=directed, zones=seed % 3 == 0)
        rng = random.Random(seed)
        assert_worst_links(case, rng.choices(range(case.n), k=rng.randint(1, 5)), seed % 2 == 0)


@pytest.mark.parametrize("shape", [grid, ladder])
@pytest.mark.parametrize("directed", [False, True])
def test_worst_links_of_deep_trees(monkeypatch, shape, directed):
    monkeypatch.setattr(csr, "TINY", 0)  # so that lengths are integers, as in a large graph
    for seed in seeds(3):
        rng, edges = random.Random(seed), shape(144).tolist()
        lengths = [[1], [1, 2, 3], range(1, 100)][seed % 3]
        rows = [Row(u, v, *rng.choices(lengths, k=2)) for u, v in edges if rng.random() < 0.93]
        rows = rows if directed else [row._replace(backward=row.forward) for row in rows]
        case = LinkCase(1 + max(map(max, edges)), rows, directed, True, [], "merge")
        assert_worst_links(case, rng.sample(range(case.n), 3), False)


@pytest.mark.parametrize("weights", ["unit", "zeros", "floats"])
@pytest.mark.parametrize("directed", [False, True])
def test_scenarios_of_random_tables(weights, directed):
    for seed in seeds(24):
        case = random_links(seed, weights=weights, directed=directed, zones=seed % 3 == 0)
        rng, outward = random.Random(seed), seed % 2 == 0
        facilities = rng.choices(range(case.n), k=rng.randint(1, 3))
        people = [(rng.randrange(case.n), rng.choice([0, 2.5, 40])) for _ in range(9)]
        changed, table = random_changes(case, rng, 5)
        options = {"demand": people, "closures": table, "outward": outward}
        found = fo.access(case.graph(), nearest=facilities, **options)
        assert found.column_names == ["scenario", "vertex", "volume", *COLUMNS[1:]]
        rows, intact = iter(found.to_pylist()), by_facility(case, facilities, outward)
        assert len(found) == len(changed) * len(people)
        for name, (network, closed) in enumerate(changed):
            truth = by_facility(network, facilities, outward, (), closed)
            for (x, volume), row in zip(people, rows, strict=False):
                note = case, facilities, options, row
                assert (row["scenario"], row["vertex"], row["volume"]) == (name, x, volume)
                assert_nearest(row["facility"], row["before"], intact[x], note)
                assert_nearest(row["facility_after"], row["after"], truth[x], note)


def test_of_equally_near_facilities_the_first_label_serves_until_it_is_cut_off():
    for seed in seeds(20):
        case = random_links(seed, size=24, directed=seed % 2 == 0)
        facilities = random.Random(seed).choices(range(case.n), k=4)
        truth = [min((d, f) for f, d in x.items()) for x in by_facility(case, facilities, False)]
        truth = [facility if distance < math.inf else None for distance, facility in truth]
        assert fo.access(case.graph(), facilities)["facility"].to_pylist() == truth
    found = fo.access([(1, 2), (2, 3)], [3, 1], closures={"scenario": [0, 1], "link": [1, 0]})
    assert found["facility_after"].to_pylist() == [1, 1, 3, 1, 3, 3]


def test_spare_circuits_and_mirrored_rows(read):
    graph = read(
        "from,to,km,circuits\n1,2,5,2\n2,3,1,1\n", "grid.csv", weight="km", parallel="keep"
    )
    assert fo.access(graph, 1)["link"].to_pylist() == [None, None, 1]
    graph = read("p sp 3 6\na 1 2 1\na 2 3 1\na 1 3 5\na 2 1 1\na 3 2 1\na 3 1 5\n", weight=True)
    assert fo.access(graph, 1)["after"].to_pylist() == [0, 6, 5]


def test_places_without_a_route_have_rows():
    found = fo.access(fo.build(LINE), nearest=["a"], demand={"x": 3, "d": 0})
    assert [list(row.values()) for row in found.to_pylist()] == [
        ["x", 3, None, math.inf, math.inf, None, None],
        ["d", 0, "a", 7, math.inf, None, 0],
    ]
    bridge = {"new_u": ["y"], "new_v": ["a"], "new_weight": [5]}
    assert fo.access(LINE, "a", demand={"x": 3}, closures=bridge)["after"].to_pylist() == [6]


def test_nothing_to_count():
    graph = fo.Graph.from_edges([], [], vertices=[1, 2])
    assert fo.access(graph, 1)["after"].to_pylist() == [0, math.inf]
    assert len(fo.access(LINE, "a", closures={"scenario": [], "link": []})) == 0
    closed = fo.access(LINE, "a", closures={"vertex": ["a"]})
    assert set(closed["after"].to_pylist()) == {math.inf}


def test_threads_change_nothing():
    case = random_links(4, size=60, weights="floats")
    _, table = random_changes(case, random.Random(0), 20)
    one, three = (fo.access(case.graph(), [0, 1], closures=table, threads=n) for n in (1, 3))
    assert one.equals(three)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "access needs the facilities"),
        ({"nearest": []}, "^nearest: expected at least one vertex"),
        ({"nearest": ["a", "q"]}, "^nearest, row 1: 'q' is not a vertex"),
        ({"nearest": "a", "demand": {"origin": ["a"], "destination": ["b"]}}, "not one of trips"),
        ({"nearest": "a", "nodes": "node.csv"}, "demand=, which is missing"),
        ({"nearest": "a", "outward": 1}, "outward is True or False"),
        ({"nearest": "a", "closures": {"link": [9]}}, "9 is not a link"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.access(LINE, **options)


def test_a_result_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1_000)
    with pytest.raises(MemoryError, match="6 places under 4 scenarios"):
        fo.access(LINE, "a", closures={"scenario": range(4), "link": range(4)})


def test_a_detour_from_a_tied_facility_that_comes_back_over_the_failed_link():
    case = random_links(195, size=24, weights="zeros", directed=True, zones=True)
    assert_worst_links(case, [7, 12, 17, 16, 3], False)
