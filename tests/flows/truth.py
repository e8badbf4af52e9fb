"""Flows by listing every shortest route, in exact fractions."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest


def shortest_routes(case, source):
    """Return by target the routes that visit no vertex twice. A step is (link, 0 if forward)."""
    onward = defaultdict(list)
    for link, (u, v, *lengths) in enumerate(case.rows):
        for side, (x, y) in enumerate([(u, v), (v, u)]):
            if lengths[side] is not None:
                onward[x].append((y, Fraction(str(lengths[side])), (link, side)))
    found, bound = defaultdict(list), case.distances(source)

    def extend(vertices, steps, length):
        x = vertices[-1]
        found[x].append((length, steps))
        if x == source or x not in case.zones:
            for y, more, step in onward[x]:
                if y not in vertices and length + more <= bound[y] * (1 + 1e-9):
                    extend([*vertices, y], [*steps, step], length + more)

    extend([source], [], 0)
    del found[source]
    return found


def _share(flows, routes, volume, ties):
    if ties == "routes":
        for step in (step for route in routes for step in route):
            flows[step] += volume / len(routes)
        return
    by_first = defaultdict(list)
    for route in filter(None, routes):
        by_first[route[0]].append(route[1:])
    for step, rests in by_first.items():
        flows[step] += volume / len(by_first)
        _share(flows, rests, volume / len(by_first), ties)


def listed_flows(case, trips, ties, facilities=()):
    """Return (forward, backward) by link. `trips` are (origin, destinations, volume)."""
    case, flows = replace(case, zones=[*case.zones, *facilities]), np.zeros((len(case.rows), 2))
    routes = {origin: shortest_routes(case, origin) for origin in {trip[0] for trip in trips}}
    for origin, destinations, volume in trips:
        options = [route for end in destinations for route in routes[origin].get(end, [])]
        if options and origin not in destinations:
            least = min(length for length, _ in options)
            _share(flows, [steps for length, steps in options if length == least], volume, ties)
    return flows


def without(case, links):
    closed = {"forward": None, "backward": None}
    rows = [row._replace(**closed) if i in links else row for i, row in enumerate(case.rows)]
    return replace(case, rows=rows)


def random_trips(case, seed):
    """Return options for `flows`, and the trips that they stand for."""
    rng, everyone = random.Random(seed), range(case.n)
    some = rng.sample(everyone, rng.randint(1, min(case.n, 3)))
    rows = [(*rng.choices(everyone, k=2), rng.choice([0, 0.1, 1, 7])) for _ in range(case.n)]
    rows.append((0, 1, 2.5))
    people = {x: rng.choice([0, 1, 2.5]) for x in everyone}
    return rng.choice(
        [
            ({}, [(s, [t], 1) for s in everyone for t in everyone]),
            ({"sources": some}, [(s, [t], 1) for s in some for t in everyone]),
            ({"nearest": some}, [(s, some, 1) for s in everyone]),
            ({"nearest": some, "demand": people}, [(s, some, people[s]) for s in everyone]),
            *[({"demand": _columns(rows)}, [(s, [t], volume) for s, t, volume in rows])] * 3,
        ]
    )


def _columns(rows):
    return dict(zip(["origin", "destination", "volume"], zip(*rows, strict=True), strict=True))


def both_ways(table, suffix=""):
    return np.column_stack([table[f"forward{suffix}"], table[f"backward{suffix}"]])


def assert_worst(table, intact, by_cause):
    """`by_cause` has the flows under each failure, in their order."""
    np.testing.assert_allclose(both_ways(table), intact, rtol=1e-11)
    for link, row in enumerate(table.to_pylist()):
        loads = [(intact[link].max(), None), *((x[link].max(), k) for k, x in by_cause.items())]
        worst = max(load for load, _ in loads)
        cause = next(cause for load, cause in loads if math.isclose(load, worst))
        assert (row["worst"], row["cause"]) == (pytest.approx(worst, rel=1e-11), cause), link
