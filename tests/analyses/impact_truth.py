"""The columns of `impact`, by removing things and searching again."""

import math
from dataclasses import replace

import pytest

from tests.link_cases import Row

COLUMNS = ["detoured", "disconnected", "total_increase", "max_increase"]


def summed(changes):
    """Sum up triples of a volume, the distance before and the distance after."""
    affected = [
        (volume, after - before)
        for volume, before, after in changes
        if volume and before < math.inf and after > before * (1 + 1e-12)
    ]
    longer = [(volume, increase) for volume, increase in affected if increase < math.inf]
    return [
        math.fsum(volume for volume, _ in longer),
        math.fsum(volume for volume, increase in affected if increase == math.inf),
        math.fsum(volume * increase for volume, increase in longer),
        max((increase for _, increase in longer), default=0),
    ]


def impact_on_trips(case, trips, links=(), vertices=()):
    origins = {s for s, _, _ in trips}
    before = {s: case.distances(s) for s in origins}
    after = {s: case.distances(s, links, vertices) for s in origins}
    counted = [(s, t, volume) for s, t, volume in trips if s not in vertices and t not in vertices]
    return summed((volume, before[s][t], after[s][t]) for s, t, volume in counted)


def impact_on_access(case, facilities, people, links=(), vertices=()):
    def to_nearest(x, *closed):
        distances = case.distances(x, *closed)
        return min(distances[facility] for facility in facilities)

    counted = [(x, volume) for x, volume in people if x not in vertices]
    return summed((volume, to_nearest(x), to_nearest(x, links, vertices)) for x, volume in counted)


def turned(case):
    """Return the same links, each leading the other way."""
    return replace(case, rows=[row._replace(u=row.v, v=row.u) for row in case.rows])


def random_changes(case, rng, count):
    """Return networks with closed, slowed, quicker and new links, and the table that says so.

    Each network comes with its closed vertices.
    """
    changed, table = [], []
    for name in range(count):
        rows, closed = list(case.rows), rng.choices(range(case.n), k=rng.choice([0, 0, 0, 1]))
        cells = [{}, *({"vertex": x} for x in closed)]
        for link in rng.sample(range(len(rows)), min(rng.randint(0, 3), len(rows))):
            factor, weight = rng.choice([0.5, 3]), rng.choice([0, 0.25, 4])
            there_and_back = rows[link][2:]
            cell, lengths = rng.choice([
                ({}, (None, None)),
                ({"factor": factor}, [x and x * factor for x in there_and_back]),
                ({"new_weight": weight}, [None if x is None else weight for x in there_and_back]),
            ])  # fmt: skip
            rows[link] = Row(*rows[link][:2], *lengths)
            cells.append({"link": link} | cell)
        for _ in range(rng.choice([0, 0, 1, 2])):
            (u, v), weight = rng.sample(range(case.n), 2), rng.choice([0, 1, 2.5])
            rows.append(Row(u, v, weight, None if case.directed else weight))
            cells.append({"new_u": u, "new_v": v, "new_weight": weight})
        changed.append((replace(case, rows=rows), closed))
        table += [{"scenario": name} | cell for cell in cells]
    names = "scenario", "link", "vertex", "factor", "new_weight", "new_u", "new_v"
    return changed, {name: [row.get(name) for row in table] for name in names}


def assert_columns(table, truth, note=None):
    assert [name for name in table.column_names if name != "stranded"][-4:] == COLUMNS
    found = [list(row.values()) for row in table.select(COLUMNS).to_pylist()]
    assert found == [pytest.approx(row, rel=1e-9, abs=0) for row in truth], note
