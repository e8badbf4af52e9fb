"""A batch of trips under some changes, as every kind of search takes and answers it."""

from typing import NamedTuple

from ..base.arrays import Array, Records
from ..base.jit import step


class Trips(NamedTuple):
    changes: Records  # the changed pairs of all trips, in order
    source: Array
    target: Array
    further: Records  # [trip, i]: up to two more changed pairs of its own, which go before those


class Answers(NamedTuple):
    distance: Array
    first: Array  # where each route starts in `vertices`, and where the last ends; or else empty
    vertices: Array


@step
def keep_route(answers: Answers, trip: int, route: Array) -> bool:
    """Append a trip's route, and tell whether there was room for it."""
    start = answers.first[trip]
    if start + len(route) > len(answers.vertices):
        return False
    for i in range(len(route)):
        answers.vertices[start + i] = route[i]
    answers.first[trip + 1] = start + len(route)
    return True


@step
def reverse(route: Array) -> None:
    for i in range(len(route) // 2):
        route[i], route[-1 - i] = route[-1 - i], route[i]
