"""How flows shift when some arcs close or get longer, without loading the network again.

Only the descendants of a changed tight arc can have other routes, as in Ramalingam and Reps's
dynamic shortest paths (1996). They are settled a second time, as new nodes that follow the old
ones in the same graph. Each trip among them then leaves its old node and enters its new one, and
that difference moves back towards the roots until it cancels.

Most detours are short. So both searches stop at a radius a little beyond the farthest trip that is
affected, and the radius grows only if some trip is not settled within it.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import kernel, step
from ..base.machine import highest_bit
from ..containers.heap import Heap, empty_heap
from .dag import Dag, Network, Trips, begin, enqueue, finish, relax, settle, share
from .sums import Sums, add

CHANGE = record(arc=Index, length=np.float64)

_AFFECTED = Index(NONE - 1)  # the node of a vertex that waits to be settled again
_GROWTH = 1.125, 1.5, 3.0, np.inf  # the radii to try, in lengths of the farthest trip
_MARGIN = 1 + 2.0**-20  # beyond the radius, so that no tie within it depends on a vertex left out
_LEAST_RADIUS = 1e-300  # covers the delays of vertices at distance 0
_CANCELLED = 2.0**-48  # what is left of a sum, relative to its last term
_ONE = np.uint64(1)


class Failures(NamedTuple):
    first: Array  # failure i makes the changes `first[i]` to `first[i + 1]`
    changes: Records


class Inward(NamedTuple):
    """The arcs into vertex x are those at `first[x]` to `first[x + 1]`."""

    first: Array
    tail: Array
    arc: Array


class Scratch(NamedTuple):
    """The first four are by old node."""

    distance: Array
    farthest: Array  # the distance of the longest trip that passes, or -1
    child: Array  # the first tight arc out of it, or NONE
    affected: Array  # a list of them
    sibling: Array  # by tight arc: the next with the same tail
    pending: Array  # a bit for each node, old or new, where volume waits to move on
    heap: Heap


def empty_scratch(n: int, n_arcs: int) -> Scratch:
    by_node = np.empty(n), np.empty(n), indices(n), indices(n)
    pending = np.zeros(n // 32 + 1, np.uint64)
    return Scratch(*by_node, indices(n_arcs), pending, empty_heap(n + n_arcs))


@kernel
def reroute(
    network: Network,
    dag: Dag,
    trips: Trips,
    inward: Inward,
    scratch: Scratch,
    failures: Failures,
    sums: Sums,
    search: int,
) -> bool:
    """Add what each failure does to one search's trips.

    Return False if `sums` fills up, which leaves the other arrays unfit for use too.
    """
    n_old = _extend(network, dag, scratch, 0, begin(dag, trips, search), np.inf)
    _find_farthest(dag, scratch, n_old)
    for failure in range(len(failures.first) - 1):
        changes = failures.changes[failures.first[failure] : failures.first[failure + 1]]
        farthest = _farthest_across(network, dag, scratch, changes)
        if farthest < 0:
            continue
        if sums.size[0] + len(network.direction) >= len(sums.items):
            return False
        for growth in _GROWTH:
            radius = (farthest + _LEAST_RADIUS) * growth
            n_old = _extend(network, dag, scratch, n_old, -1, radius * _MARGIN)
            n_affected = _unsettle(network, dag, scratch, changes, radius * _MARGIN)
            _swap_lengths(network, changes)
            n_ends = _enter_affected(network, dag, inward, scratch, n_affected)
            n_nodes, n_ends = settle(
                network, dag, scratch.heap, _AFFECTED, n_old, n_ends, radius, False
            )
            _swap_lengths(network, changes)
            done = n_ends == 0 or radius == np.inf
            if done:
                _move_trips(dag, scratch, n_affected, n_nodes, sums, Index(failure))
            _restore(dag, scratch, n_affected)
            if done:
                break
    finish(dag, trips, search, n_old)
    return True


@step
def _extend(
    network: Network, dag: Dag, scratch: Scratch, n_old: Scalar, n_ends: Scalar, radius: Scalar
) -> Scalar:
    """Go on with the search of the intact network, and link the new nodes to their parents."""
    n_nodes, _ = settle(network, dag, dag.heap, NONE, n_old, n_ends, radius, False)
    for node in range(n_old, n_nodes):
        scratch.distance[node] = dag.vertices[dag.nodes[node].vertex].distance
        scratch.farthest[node], scratch.child[node] = -1, NONE
    for at in range(dag.nodes[n_old].first, dag.nodes[n_nodes].first):
        tail = dag.tight[at].tail
        scratch.sibling[at], scratch.child[tail] = scratch.child[tail], at
    return n_nodes


@step
def _find_farthest(dag: Dag, scratch: Scratch, n_nodes: Scalar) -> None:
    farthest = scratch.farthest
    for node in range(n_nodes):
        if dag.volume[dag.nodes[node].vertex] > 0:
            farthest[node] = scratch.distance[node]
    for at in range(int(dag.nodes[n_nodes].first) - 1, -1, -1):
        arc = dag.tight[at]
        farthest[arc.tail] = max(farthest[arc.tail], farthest[arc.head])


@step
def _farthest_across(network: Network, dag: Dag, scratch: Scratch, changes: Records) -> Scalar:
    """Return the length of the longest trip that takes a changed arc, or -1."""
    farthest: Scalar = -1.0
    for change in changes:
        node = _node_entered(network, dag, change.arc)
        if node != NONE:
            farthest = max(farthest, scratch.farthest[node])
    return farthest


@step
def _node_entered(network: Network, dag: Dag, arc: Scalar) -> Scalar:
    """Return the node of an arc's head if the arc is tight, or else NONE."""
    node = dag.vertices[network.csr.head[arc]].node
    if node < _AFFECTED:
        for at in range(dag.nodes[node].first, dag.nodes[Index(node + 1)].first):
            if dag.tight[at].direction == network.direction[arc]:
                return node
    return NONE


@step
def _unsettle(
    network: Network, dag: Dag, scratch: Scratch, changes: Records, radius: Scalar
) -> Scalar:
    """List the nodes at and below the changed tight arcs, and take them from their vertices."""
    affected, count, done = scratch.affected, 0, 0
    for change in changes:
        node = _node_entered(network, dag, change.arc)
        if node != NONE:
            head = dag.vertices[dag.nodes[node].vertex]
            affected[count], head.node, count = node, _AFFECTED, count + 1
    while done < count:
        at, done = scratch.child[affected[done]], done + 1
        while at != NONE:
            node, at = dag.tight[at].head, scratch.sibling[at]
            head = dag.vertices[dag.nodes[node].vertex]
            if head.node != _AFFECTED and head.distance <= radius:
                affected[count], head.node, count = node, _AFFECTED, count + 1
    return count


@step
def _swap_lengths(network: Network, changes: Records) -> None:
    lengths = network.csr.weight
    for change in changes:
        lengths[change.arc], change.length = change.length, lengths[change.arc]


@step
def _enter_affected(
    network: Network, dag: Dag, inward: Inward, scratch: Scratch, n_affected: Scalar
) -> Scalar:
    """Queue the affected vertices by their arcs from the others. Count those with volume."""
    n_ends = scratch.heap.size[0] = 0
    for node in scratch.affected[:n_affected]:
        vertex = dag.nodes[node].vertex
        head = dag.vertices[vertex]
        head.distance = np.inf
        for at in range(inward.first[vertex], inward.first[Index(vertex + 1)]):
            tail, arc = dag.vertices[inward.tail[Index(at)]], inward.arc[Index(at)]
            if tail.node < _AFFECTED:
                relax(network, dag, head, arc, tail.node, tail.distance + network.csr.weight[arc])
        if head.distance < np.inf:
            enqueue(network, scratch.heap, vertex, head.distance)
        n_ends += dag.volume[vertex] > 0
    return n_ends


@step
def _restore(dag: Dag, scratch: Scratch, n_affected: Scalar) -> None:
    for node in scratch.affected[:n_affected]:
        vertex = dag.vertices[dag.nodes[node].vertex]
        vertex.distance, vertex.node = scratch.distance[node], node


@step
def _move_trips(
    dag: Dag,
    scratch: Scratch,
    n_affected: Scalar,
    n_nodes: Scalar,
    sums: Sums,
    failure: Scalar,
) -> None:
    """Take trips off their old nodes, put them on their new ones, and sum what that shifts."""
    pending = scratch.pending
    for old in scratch.affected[:n_affected]:
        vertex = dag.nodes[old].vertex
        volume, new = dag.volume[vertex], dag.vertices[vertex].node
        if volume:
            _put(dag, pending, old, -volume)
            if new != _AFFECTED:
                _put(dag, pending, new, volume)
    for word in range((n_nodes - 1) >> 6, -1, -1):
        while pending[word]:
            bit = highest_bit(pending[word])
            pending[word] ^= _ONE << bit
            node = Index(64 * word + Index(bit))
            volume, dag.through[node] = dag.through[node], 0
            if volume:
                for arc in dag.tight[dag.nodes[node].first : dag.nodes[Index(node + 1)].first]:
                    flow = volume * share(dag, arc)
                    add(sums, failure, arc.direction, flow)
                    _put(dag, pending, arc.tail, flow)


@step
def _put(dag: Dag, pending: Array, node: Scalar, volume: Scalar) -> None:
    total = dag.through[node] + volume
    dag.through[node] = total if abs(total) > abs(volume) * _CANCELLED else 0.0
    pending[node >> 6] |= _ONE << np.uint64(node & 63)
