"""Chains of closures, new weights and new links, against a plain search on the changed table."""

import copy
import itertools
import math
import pickle
import random
from dataclasses import replace

import numpy as np
import pytest

import fastoracle as fo
from asv_benchmarks.shapes import thin_road
from fastoracle._searching import overlay
from tests.closures.methods import LAYOUTS, build
from tests.depth import seeds
from tests.link_cases import LinkCase, Row, random_links
from tests.shapes import WEIGHTS

pytestmark = pytest.mark.filterwarnings("ignore:reverse. the link")


class Table:
    """A table of links that is edited by hand. A closed direction has an infinite length."""

    def __init__(self, case):
        self.case, self.rows, self.closed = case, list(case.rows), set()
        # The hand-made graphs of the tests say nothing of `parallel`, but their arcs show it.
        arcs = [(u, v) for _, u, v, _ in self.arcs()]
        self.keeps = case.parallel == "keep" and len(set(arcs)) < len(arcs)

    def arcs(self):
        for at, (u, v, *lengths) in enumerate(self.rows):
            for ends, length in zip([(u, v), (v, u)], lengths, strict=True):
                if length is not None and u != v:
                    yield at, *ends, length

    def weigh(self, link, forward, backward):
        row = self.rows[link]
        lengths = [
            None if old is None else new
            for old, new in zip(row[2:], (forward, backward), strict=True)
        ]
        self.rows[link] = Row(row.u, row.v, *lengths)

    def close_edge(self, u, v):
        copies = sorted((length, at) for at, *ends, length in self.arcs() if ends == [u, v])
        for _, at in copies[: 1 if self.keeps else None]:
            row = self.rows[at]
            lost = [not self.case.directed or start == u for start in (row.u, row.v)]
            self.weigh(at, *(math.inf if x else old for x, old in zip(lost, row[2:], strict=True)))

    def failing(self, avoid_link=None, avoid_edge=None, avoid_vertex=None):
        table = copy.copy(self)
        table.rows, table.closed = list(self.rows), set(self.closed)
        if avoid_link is not None:
            table.weigh(avoid_link, math.inf, math.inf)
        if avoid_edge is not None:
            table.close_edge(*avoid_edge)
        if avoid_vertex is not None:
            table.closed.add(avoid_vertex)
        return table

    def distances(self, source):
        rows = [Row(*(None if x == math.inf else x for x in row)) for row in self.rows]
        return replace(self.case, rows=rows).distances(source, vertices=self.closed)

    def has_tied_copies(self, u, v):
        """Which of two equal links an edge's failure takes is left open."""
        lengths = [length for _, *ends, length in self.arcs() if ends == [u, v]]
        return self.keeps and len(set(lengths)) < len(lengths)


def change_somehow(view, table, rng, lengths):
    """Make one random change to both."""
    case, links = (
        table.case,
        rng.sample(range(len(table.rows)), min(rng.randint(1, 3), len(table.rows))),
    )
    lengths = [*lengths, *rng.choice([[], [math.inf], [0.5, 4]])]
    kind = rng.choice(["links", "edge", "vertex", "weights", "weights", "all", "new", "new"])
    if kind in ("weights", "all"):
        links = range(len(table.rows)) if kind == "all" else links
        weights = {link: rng.choice(lengths) for link in links}
        reverse = (
            {link: rng.choice(lengths) for link in links}
            if case.directed and rng.random() < 0.5
            else None
        )
        for link in links:
            table.weigh(link, weights[link], (reverse or weights)[link])
        if kind == "all":
            weights, reverse = list(weights.values()), reverse and np.array([*reverse.values()])
        return view.with_weights(weights, reverse=reverse)
    if kind == "new":
        new = [(*rng.choices(range(case.n), k=2), rng.choice(lengths)) for _ in links]
        table.rows += [Row(u, v, length, None if case.directed else length) for u, v, length in new]
        return view.with_links(new)
    if kind == "vertex":
        table.closed.add(vertex := rng.randrange(case.n))
        return view.without(vertices=[vertex])
    _, *edge, _ = rng.choice(list(table.arcs()))
    if kind == "edge" and not table.has_tied_copies(*edge):
        table.close_edge(*edge)
        return view.without(edges=[tuple(edge)])
    for link in links:
        table.weigh(link, math.inf, math.inf)
    return view.without(links=links)


def assert_close(found, expected, table):
    if not np.array_equal(found, expected):
        np.testing.assert_allclose(found, expected, rtol=1e-13, err_msg=str(table.rows[:99]))


def check_routes(routes, table, source, targets):
    """Each route must be walkable on the table, and as long as the truth."""
    arcs, truth = {(at, u, v): length for at, u, v, length in table.arcs()}, table.distances(source)
    rows = {
        trip: list(links)
        for trip, links in itertools.groupby(routes.to_pylist(), lambda row: row["trip"])
    }
    for trip, target in enumerate(targets):
        links = rows.get(trip, [])
        assert bool(links) == (target != source and truth[target] < math.inf)
        if links:
            vertices = [source] + [link["v"] for link in links]
            assert [link["u"] for link in links] == vertices[:-1]
            assert (vertices[-1], len(set(vertices))) == (target, len(vertices))
            assert not {*vertices} & table.closed
            assert not {*vertices[1:-1]} & {*table.case.zones}
            assert [arcs[x["link"], x["u"], x["v"]] for x in links] == [x["length"] for x in links]
            assert_close(sum(link["length"] for link in links), truth[target], table)


def check(view, table, before, source, targets, rng):
    truth = np.array(table.distances(source))
    assert_close(view.distance(source, targets), truth[targets], table)
    assert_close([view.distance(source, t) for t in targets[:8]], truth[targets[:8]], table)
    check_routes(view.routes(source, targets), table, source, targets)
    usual = before.distances(source)
    changed = [t for t, x in enumerate(truth) if not math.isclose(usual[t], x, rel_tol=5e-14)]
    found = view.affected(source).to_pydict()
    assert found["target"] == changed
    assert_close(found["after"], truth[changed], table)
    _, *edge, _ = rng.choice(list(table.arcs()))
    failures = [{"avoid_link": rng.randrange(len(table.rows))}, {"avoid_vertex": edge[0]}]
    for failure in failures + [{"avoid_edge": tuple(edge)}] * (not table.has_tied_copies(*edge)):
        failing = table.failing(**failure)
        expected = np.array(failing.distances(source))[targets]
        assert_close(view.distance(source, targets, **failure), expected, failing)
        whole_row = view.distance(source, np.resize(targets, 5000), **failure)
        assert_close(whole_row[: len(targets)], expected, failing)
        check_routes(view.routes(source, targets[:6], **failure), failing, source, targets[:6])


def check_chain(case, layout, seed, lengths, n_changes=4):
    rng, table = random.Random(seed), Table(case)
    source = rng.choice([rng.randrange(case.n), *case.zones[:1]])
    view = build(case.graph(), [source], layout, threads=1, vertex_failures=seed % 2 == 0).without()
    for _ in range(n_changes):
        view = change_somehow(view, table, rng, lengths)
        check(view, table, case, source, rng.sample(range(case.n), min(case.n, 40)), rng)
    return view, table, source


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_small_tables(layout, directed, weights, monkeypatch):
    for seed in seeds(12):
        seed = seed + 1000 * LAYOUTS.index(layout) + 100 * list(WEIGHTS).index(weights)
        monkeypatch.setattr(overlay, "MANY_TRIPS", 1 if seed % 5 < 2 else 1000)
        case = random_links(seed, size=30, weights=weights, directed=directed, zones=seed % 3 == 0)
        check_chain(case, layout, seed, WEIGHTS[weights] or [1, 2])


@pytest.mark.parametrize("layout", ["separate", "overlay"])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_roads_with_deep_dissections(layout, weights, monkeypatch):
    monkeypatch.setattr(overlay, "_FIRST_NODES", 0.01)  # so that the arrays must grow
    pairs, lengths = thin_road(1200), WEIGHTS[weights] or [1]
    for seed in seeds(2):
        rng, directed = random.Random(seed), seed % 2 == 1
        rows = []
        for u, v in pairs.tolist():
            there, back = rng.choices(lengths, k=2)
            rows.append(Row(u, v, there, rng.choice([back] * 9 + [None]) if directed else there))
        n = int(pairs.max()) + 1
        case = LinkCase(
            n, rows, directed, weights != "unit", rng.sample(range(n), seed % 3 * 9), "merge"
        )
        view, table, source = check_chain(case, layout, seed, lengths, n_changes=2)
        target = rng.randrange(n)
        for _ in range(8):  # each on the route that the earlier ones leave
            for link in rng.choices(view.routes(source, target)["link"].to_pylist() or [0], k=1):
                table.weigh(link, *[length := rng.choice([math.inf, 9 * max(lengths)])] * 2)
                view = view.with_weights({link: length})
            assert_close(view.distance(source, target), table.distances(source)[target], table)
            check_routes(view.routes(source, target), table, source, [target])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_worst_cases_pickles_and_graphs(layout):
    for seed in seeds(10):
        weights = list(WEIGHTS)[seed % len(WEIGHTS)]
        case = random_links(seed, weights=weights, directed=seed % 2 == 0, zones=seed % 3 == 0)
        view, table, source = check_chain(case, layout, seed, WEIGHTS[weights] or [1], n_changes=2)
        targets = [t for t in range(case.n) if t not in table.closed]
        worst = np.max(
            [table.failing(link).distances(source) for link in range(len(table.rows))], axis=0
        )
        assert_close(view.worst_case(source, targets)["worst"], worst[targets], table)
        assert len(view.graph.links) == len(table.rows)
        for other in pickle.loads(pickle.dumps(view)), fo.build(view.graph, [source]):
            assert_close(
                other.distance(source, targets), np.array(table.distances(source))[targets], table
            )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_route_that_no_change_touches_stays(layout):
    side = 6
    grid = [(x, x + 1) for x in range(side**2) if (x + 1) % side]
    grid += [(x, x + side) for x in range(side**2 - side)]
    oracle = build([*grid, (0, 99)], [0], layout)
    for target in range(side**2):
        route = oracle.path(0, target)
        others = [at for at, edge in enumerate(grid) if not set(edge) <= set(route)]
        assert oracle.without(edges=[(0, 99)]).path(0, target) == route
        assert oracle.without(links=others[::3]).with_links([(5, 30, 9)]).path(0, target) == route
        assert oracle.without().with_weights(dict.fromkeys(others, 2.5)).path(0, target) == route
