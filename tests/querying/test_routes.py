"""Routes, replacements and worst cases, against taking rows out of the table and searching."""

import math
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastoracle as fo
from fastoracle._base import memory
from tests.closures import methods
from tests.depth import seeds
from tests.link_cases import Row, random_links

MODES = [("unit", False), ("ties", True), ("zeros", False), ("zeros", True), ("floats", True)]
KINDS = [
    ("shared", {"weights": "unit", "directed": False}),
    *(
        (layout, {"weights": weights, "directed": directed, "zones": zones})
        for layout in ("separate", "hubs", "overlay")
        for weights, zones in MODES
        for directed in (False, True)
    ),
]
kinds = pytest.mark.parametrize(("layout", "options"), KINDS, ids=str)


def build(case, layout, **options):
    sources = range(case.n) if layout in ("separate", "shared") else None
    return fo.build(case.graph(), sources, layout=layout, **options)


def by_trip(table, count):
    rows = table.to_pylist()
    assert [row["trip"] for row in rows] == sorted(row["trip"] for row in rows)
    found = {trip: list(group) for trip, group in groupby(rows, lambda row: row["trip"])}
    assert found.keys() <= set(range(count))
    return [found.get(trip, []) for trip in range(count)]


def assert_route(rows, case, s, t, distance, links=(), vertices=()):
    """Walk the rows over the user's table."""
    if distance == math.inf or s == t:
        assert not rows
        return
    passed = [s, *(row["v"] for row in rows)]
    assert [(row["u"], row["v"]) for row in rows] == list(pairwise(passed))
    assert (passed[-1], len(set(passed))) == (t, len(passed))
    assert not set(passed[1:-1]) & set(case.zones)
    assert not set(passed) & set(vertices)
    for row in rows:
        u, v, forward, backward = case.rows[row["link"]]
        assert (row["u"], row["v"], row["length"]) in [(u, v, forward), (v, u, backward)]
        assert row["link"] not in links
    assert sum(row["length"] for row in rows) == pytest.approx(distance, rel=1e-12)


@kinds
def test_routes_replacements_and_worst_cases(layout, options):
    for seed in seeds(20):
        case = random_links(seed, size=16 if seed % 4 else 30, **options)
        oracle, every, links = build(case, layout), np.arange(case.n), range(len(case.rows))
        routes = by_trip(oracle.routes(every[:, None], every, replacements=True), case.n**2)
        worst_cases = oracle.worst_case(every[:, None], every).to_pylist()
        for s in every.tolist():
            before = case.distances(s)
            after = np.array([case.distances(s, [link]) for link in links], float)
            for t in every.tolist():
                rows, found = routes[s * case.n + t], worst_cases[s * case.n + t]
                assert_route(rows, case, s, t, before[t])
                replaced = [row["distance"] for row in rows]
                np.testing.assert_allclose(replaced, after[[r["link"] for r in rows], t], 1e-12)
                worst = after[:, t].max()
                assert [found["distance"], found["worst"]] == pytest.approx([before[t], worst])
                if worst > before[t] + 1e-9:
                    assert found["link"] == rows[np.argmax(replaced)]["link"]
                else:
                    assert (found["link"], found["worst"]) == (None, found["distance"])


@kinds
def test_routes_under_each_failed_link(layout, options):
    for seed in seeds(10):
        case = random_links(seed, size=12, **options)
        oracle, s, links = build(case, layout), seed % case.n, [None, *range(len(case.rows))]
        table = oracle.routes(s, np.arange(case.n), avoid_link=[[link] for link in links])
        routes = iter(by_trip(table, len(links) * case.n))
        for link in links:
            for t, distance in enumerate(case.distances(s, [link])):
                assert_route(rows := next(routes), case, s, t, distance, [link])
                if rows and t % 4 == 0:
                    assert oracle.path(s, t, avoid_link=link) == [s, *(row["v"] for row in rows)]


@pytest.mark.parametrize("layout", ["separate", "hubs", "overlay"])
@pytest.mark.parametrize("directed", [False, True])
def test_routes_under_failed_edges_and_vertices(layout, directed):
    for seed in seeds(20):
        case = random_links(seed, size=10, weights="zeros", directed=directed)
        oracle, every = build(case, layout, vertex_failures=True), np.arange(case.n)
        routes = iter(by_trip(oracle.routes(0, every, avoid_vertex=every[:, None]), case.n**2))
        for x in range(case.n):
            for t, distance in enumerate(case.distances(0, vertices=[x])):
                assert_route(next(routes), case, 0, t, distance, vertices=[x])
        failed = tuple(end[:, None] for end in oracle.graph.edges())
        distances = oracle.distance(0, every, avoid_edge=failed).ravel()
        for trip, rows in enumerate(
            by_trip(oracle.routes(0, every, avoid_edge=failed), len(distances))
        ):
            assert_route(rows, case, 0, trip % case.n, distances[trip])


@pytest.mark.parametrize("layout", ["separate", "hubs", "overlay"])
@pytest.mark.parametrize("directed", [False, True])
def test_replacements_beside_a_failure(layout, directed):
    for seed in seeds(8):
        case = random_links(seed, size=10, weights="zeros", directed=directed, zones=seed % 2)
        oracle, links = build(case, layout), [None, *range(len(case.rows))]
        failed = [[link] for link in links]
        table = oracle.routes(0, np.arange(case.n), avoid_link=failed, replacements=True)
        for row in table.to_pylist():
            link, t = divmod(row["trip"], case.n)
            assert row["distance"] == case.distances(0, [links[link], row["link"]])[t]


@pytest.mark.parametrize("layout", ["separate", "hubs", "overlay"])
@pytest.mark.parametrize("directed", [False, True])
def test_under_a_scenario(layout, directed):
    for seed in seeds(10):
        case = random_links(seed, size=12, weights="zeros", directed=directed, zones=seed % 2)
        oracle, every = methods.build(case.graph(), [0], layout), np.arange(case.n)
        view = oracle.without(links=[0]).with_weights({1: 5}).with_links([(0, case.n - 1, 2)])
        u, v, *lengths = case.rows[1]
        case.rows[1] = Row(u, v, *(None if length is None else 5 for length in lengths))
        case.rows.append(Row(0, case.n - 1, 2, None if directed else 2))
        after = np.array([case.distances(0, [0, link]) for link in range(len(case.rows))], float)
        for t, rows in enumerate(by_trip(view.routes(0, every, replacements=True), case.n)):
            assert_route(rows, case, 0, t, after[0, t], [0])
            assert [row["distance"] for row in rows] == [after[row["link"], t] for row in rows]
        assert np.array_equal(view.worst_case(0, every)["worst"], after.max(axis=0))


@pytest.mark.parametrize("weights", [None, [1, 2, 30], [0.1, 0.25, 3.3]])
def test_every_layout_and_thread_count_gives_one_table(tmp_path, weights):
    """A town is large enough for many layers, and for several chunks."""
    random, cell = np.random.default_rng(0), np.arange(900).reshape(30, 30)
    u, v = np.append(cell[:-1], cell[:, :-1]), np.append(cell[1:], cell[:, 1:])
    u, v = (end[np.random.default_rng(1).random(len(end)) < 0.75] for end in (u, v))
    lengths = weights and random.choice(weights, len(u))
    graph = fo.Graph.from_edges(u, v, weights=lengths, vertices=range(900))
    s, t = random.integers(900, size=(6, 1)), np.arange(900)
    hubs, separate = fo.build(graph, layout="hubs"), fo.build(graph, s.ravel(), layout="separate")
    routes, worst = (
        hubs.routes(s, t, replacements=True, threads=1),
        hubs.worst_case(s, t, threads=1),
    )
    trip = routes["trip"].to_numpy()
    asked = hubs.distance(s.ravel()[trip // 900], trip % 900, avoid_link=routes["link"])
    assert np.array_equal(routes["distance"], asked)
    greatest = hubs.distance(s, t).ravel()
    np.maximum.at(greatest, trip, asked)
    np.testing.assert_allclose(worst["worst"], greatest, 1e-12)
    assert hubs.routes(s, t, replacements=True, threads=3) == routes
    assert hubs.worst_case(s, t, threads=3) == worst
    hubs.save(tmp_path / "oracle")
    overlay = fo.build(graph, layout="overlay")
    np.testing.assert_allclose(overlay.worst_case(s, t[::9])["worst"], greatest[::9], 1e-12)
    for other in separate, fo.load(tmp_path / "oracle", memory=1):
        found = other.routes(s, t, replacements=True)
        assert found.drop_columns("distance") == routes.drop_columns("distance")
        np.testing.assert_allclose(found["distance"], asked, 1e-12)
        np.testing.assert_allclose(other.worst_case(s, t)["worst"], greatest, 1e-12)


def test_long_routes_outgrow_their_first_room():
    n = 40_000
    oracle = fo.build(np.column_stack([np.arange(n), (np.arange(n) + 1) % n]), 0)
    targets = np.arange(1, n // 2, 500)
    table = oracle.routes(0, targets, avoid_link=0)
    assert np.array_equal(np.bincount(table["trip"]), n - targets)
    assert np.array_equal(table["link"], table["v"])


def test_lengths_of_very_different_sizes():
    for seed in seeds(40):
        case = random_links(seed, size=24, weights="scales", directed=seed % 2 == 1)
        table = build(case, "hubs").routes(0, np.arange(case.n))
        for t, (rows, distance) in enumerate(
            zip(by_trip(table, case.n), case.distances(0), strict=True)
        ):
            assert_route(rows, case, 0, t, distance)


ROADS = "id,u,v,km,circuits\np,a,b,1,1\nq,b,z,1,1\nr,b,z,3,1\ns,a,z,9,2\n"
READING = {"weight": "km", "parallel": "keep"}


def test_parallel_links_and_spare_circuits(read):
    oracle = fo.build(read(ROADS, **READING))
    assert oracle.routes("z", "a", replacements=True).to_pydict() == {
        **{"trip": [0, 0], "link": ["q", "p"], "u": ["z", "b"], "v": ["b", "a"]},
        **{"length": [1, 1], "distance": [4, 9]},
    }
    assert oracle.routes("a", "z", avoid_link=["q", "p"])["link"].to_pylist() == ["p", "r", "s"]
    assert oracle.worst_case("a", "z").to_pylist() == [{"distance": 2, "worst": 9, "link": "p"}]
    oracle = fo.build(read(ROADS.replace("9,2", "1,2"), **READING))
    assert oracle.routes("a", "z", avoid_link="s")["link"].to_pylist() == ["s"]
    assert oracle.worst_case("a", "z").to_pylist() == [{"distance": 1, "worst": 1, "link": None}]


def test_mirrored_rows_are_named_in_the_direction_of_travel(read):
    arcs = "p sp 3 6\na 1 2 1\na 2 1 1\na 2 3 1\na 3 2 1\na 1 3 5\na 3 1 5\n"
    oracle = fo.build(read(arcs, "roads.gr", weight=True))
    assert oracle.routes([1, 3], [3, 1])["link"].to_pylist() == [0, 2, 3, 1]
    assert oracle.routes(1, 3, avoid_link=[0, 1])["link"].to_pylist() == [4, 4]


def test_no_trips_keep_the_columns(read, tmp_path):
    oracle = fo.build(read(ROADS, **READING))
    oracle.save(tmp_path / "oracle")
    paged = fo.load(tmp_path / "oracle", memory=1)
    for one in oracle, paged, oracle.without(links=["r"]), paged.without(links=["r"]):
        routes, worst = one.routes([], [], replacements=True), one.worst_case([], [])
        assert (len(routes), routes.schema) == (0, one.routes("a", "z", replacements=True).schema)
        assert (len(worst), worst.schema) == (0, one.worst_case("a", "z").schema)


def test_a_result_too_large_is_refused_at_once(monkeypatch):
    oracle = fo.build(list(pairwise(range(5000))), 0)
    s, t = np.zeros((2_000_000, 1), int), np.full(200_000, 4000)
    for ask in oracle.routes, oracle.worst_case:
        with pytest.raises(MemoryError, match="broadcast to the shape"):
            ask(s, t)
    monkeypatch.setattr(memory, "available", lambda: 10**9)
    with pytest.raises(fo.FastOracleError, match=r"routes need about 32\.0 GB"):
        oracle.routes(0, t)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"avoid_link": [0, 7]}, "avoid_link, row 1: 7 is not a link"),
        ({"avoid_edge": [(0, 1), (0, 2)]}, r"row 1: \(0, 2\) is not an edge"),
        ({"avoid_link": {0, 1}}, r"without\(links="),
        ({"avoid_edge": {(0, 1), (1, 2)}}, r"without\(edges="),
        ({"avoid_edge": [(0, 1), (None, 2)]}, "row 1: the vertex is missing"),
        ({"avoid_vertex": 1}, "vertex_failures=True"),
        ({"avoid_link": np.array([True, False])}, "links are .* takes a mask"),
        ({"threads": 0}, "threads is at least 1"),
    ],
)
def test_bad_arguments(options, message):
    oracle = fo.build([(0, 1), (1, 2)], 0)
    for ask in oracle.routes, oracle.distance:
        with pytest.raises(fo.FastOracleError, match=message):
            ask(0, 2, **options)


@pytest.mark.parametrize("repeats", [1, 20])
@pytest.mark.parametrize(
    "make",
    [
        list,
        pa.array,
        pl.Series,
        pd.Series,
        lambda items: pd.Series(items, dtype="Int64"),
        lambda items: np.array(items, object),
        lambda items: np.ma.masked_invalid(np.array(items, float)),
    ],
)
def test_nothing_fails_in_an_empty_row(make, repeats):
    oracle = fo.build([(0, 1), (1, 2), (2, 3), (3, 0)], 0, vertex_failures=True)
    zero, one, three = (make([number, None] * repeats) for number in (0, 1, 3))
    assert oracle.distance(0, 1, avoid_link=zero).tolist() == [3, 1] * repeats
    assert oracle.distance(0, 1, avoid_edge=(zero, one)).tolist() == [3, 1] * repeats
    assert oracle.distance(0, 1, avoid_edge=[(0, 1), None] * repeats).tolist() == [3, 1] * repeats
    assert oracle.distance(0, 3, avoid_vertex=three).tolist() == [math.inf, 1] * repeats
    assert oracle.routes(0, 1, avoid_link=zero)["link"].to_pylist() == [3, 2, 1, 0] * repeats
