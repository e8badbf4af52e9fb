"""The columns of `impact`, by removing things and searching again."""

import math

import pytest

COLUMNS = ["detoured", "disconnected", "total_increase", "max_increase"]


def harm(changes):
    """Sum up triples of a volume, the distance before and the distance after."""
    hurt = [
        (volume, after - before)
        for volume, before, after in changes
        if volume and before < math.inf and after > before * (1 + 1e-12)
    ]
    longer = [(volume, increase) for volume, increase in hurt if increase < math.inf]
    return [
        math.fsum(volume for volume, _ in longer),
        math.fsum(volume for volume, increase in hurt if increase == math.inf),
        math.fsum(volume * increase for volume, increase in longer),
        max((increase for _, increase in longer), default=0),
    ]


def harm_to_trips(case, trips, links=(), vertices=()):
    origins = {s for s, _, _ in trips}
    before = {s: case.distances(s) for s in origins}
    after = {s: case.distances(s, links, vertices) for s in origins}
    counted = [(s, t, volume) for s, t, volume in trips if s not in vertices and t not in vertices]
    return harm((volume, before[s][t], after[s][t]) for s, t, volume in counted)


def harm_to_access(case, facilities, people, links=(), vertices=()):
    def way(x, *closed):
        distances = case.distances(x, *closed)
        return min(distances[facility] for facility in facilities)

    counted = [(x, volume) for x, volume in people if x not in vertices]
    return harm((volume, way(x), way(x, links, vertices)) for x, volume in counted)


def assert_columns(table, truth, note=None):
    assert table.column_names[-4:] == COLUMNS
    found = [list(row.values()) for row in table.select(COLUMNS).to_pylist()]
    assert found == [pytest.approx(row, rel=1e-9, abs=0) for row in truth], note
