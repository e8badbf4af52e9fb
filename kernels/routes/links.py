"""Choose the link that a route takes between each two of its vertices: the shortest one open."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Scalar
from ..base.jit import kernel, step
from ..base.machine import prefetch
from ..containers.csr import Csr, arc_length, find_arc

_AHEAD = 8


class LinkArcs(NamedTuple):
    """An arc for each direction and circuit of each link."""

    csr: Csr
    link: Array  # by arc: the one whose failure takes it out, or NONE
    name: Array  # by arc: the link to report


class Avoided(NamedTuple):
    """What fails in each trip. An array is empty if it names nothing."""

    link: Array  # or NONE
    u: Array  # with `v`, the pair whose shortest arc fails
    v: Array
    symmetric: bool


class Taken(NamedTuple):
    """By link of each route in turn."""

    tail: Array
    head: Array
    link: Array
    length: Array
    gap: Array  # how much longer the next parallel link is; infinite if there is none


@kernel
def choose_links(
    arcs: LinkArcs, first: Array, vertices: Array, avoided: Avoided, taken: Taken
) -> None:
    graph, row, last = arcs.csr, 0, len(vertices) - 1
    for trip in range(len(first) - 1):
        failed = avoided.link[trip] if len(avoided.link) else NONE
        u, v = (avoided.u[trip], avoided.v[trip]) if len(avoided.u) else (NONE, NONE)
        for at in range(first[trip], first[trip + 1] - 1):
            prefetch(graph.first, vertices[min(at + 2 * _AHEAD, last)])
            soon = graph.first[vertices[min(at + _AHEAD, last)]]
            prefetch(graph.head, soon)
            prefetch(graph.weight, soon * (len(graph.weight) > 0))
            prefetch(arcs.name, soon)
            x, y = vertices[at], vertices[at + 1]
            best, second = two_shortest(graph, x, y, NONE)
            is_pair = (x == u and y == v) or (avoided.symmetric and x == v and y == u)
            if is_pair or (failed != NONE and arcs.link[best] == failed):
                best, second = two_shortest(graph, x, y, best)
            length = arc_length(graph, best)
            taken.tail[row], taken.head[row], taken.link[row] = x, y, arcs.name[best]
            taken.length[row], taken.gap[row] = length, second - length
            row += 1


@step
def two_shortest(graph: Csr, x: Scalar, y: Scalar, closed: Scalar) -> tuple[Scalar, Scalar]:
    """Return the shortest arc from x to y but for one, or NONE, and the length of the next."""
    best = arc = find_arc(graph, x, y)
    least = second = np.inf
    while arc < graph.first[Index(x + 1)] and graph.head[arc] == y:
        length = arc_length(graph, arc) if arc != closed else np.inf
        if length < least:
            best, least, length = arc, length, least
        second, arc = min(second, length), Index(arc + 1)
    return best, second
