"""The directed acyclic graph of all shortest routes from some roots.

This is the first phase of Brandes's algorithm ("A faster algorithm for betweenness centrality",
2001). Dijkstra's search gives each vertex that it settles the next node, and lists the tight
arcs into it, each with the number of routes that it brings. Only arcs from earlier nodes count,
so no cycle can form, whatever rounding does.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, Scalar, indices, record
from ..base.jit import step
from ..base.machine import bits_of, choose, float_of
from ..containers.csr import Csr
from ..containers.heap import Heap, empty_heap, pop, push

# A grid has more shortest routes than a float can count, so counts are `routes * _HUGE**scale`.
_HUGE = 2.0**400

# Until a vertex is settled, its `arc` starts a list of the arcs that tie for the best way in.
_VERTEX = record(distance=np.float64, node=Index, arc=Index)
_TIE = record(tail=Index, next=Index)
_NODE = record(vertex=Index, first=Index, routes=np.float64, scale=np.int64)
_TIGHT = record(tail=Index, head=Index, direction=Index, weight=np.float64)


class Network(NamedTuple):
    """Arcs point away from the roots, which is against the trips if those are destinations."""

    csr: Csr
    direction: Array  # by arc: the direction of a link in which its flow is summed
    # By vertex: it waits in the heap as if it were farther by so many units of the last place.
    # That settles the tail of an arc of zero length before its head.
    delay: Array
    rounding: float  # lengths that differ by less than this share tie
    ecmp: bool  # share evenly among the tight arcs of a vertex, and not among whole routes


class Trips(NamedTuple):
    """Search i starts at the i-th run of `width` roots, and has the rows `start[i]:stop[i]`."""

    roots: Array
    homes: Array  # by root: the end of the trips that stay put, which do not count
    width: int
    start: Array
    stop: Array
    ends: Array  # by row, as is the next
    volumes: Array


class Dag(NamedTuple):
    vertices: Records
    volume: Array  # by vertex: of the trips that end there
    ties: Records  # by arc; `tail` is a node
    nodes: Records  # the tight arcs into node i are `nodes[i].first` to `nodes[i + 1].first`
    tight: Records  # their ends are nodes, and `weight` counts their routes, or is 1 for ECMP
    through: Array  # by node: volume on its way back to the roots
    heap: Heap
    useful: Array  # the arcs of one vertex that may be tight; listing them first spares branches


def empty_dag(n: int, n_arcs: int, copies: int) -> Dag:
    """Make room for each vertex to be settled `copies` times."""
    vertices, ties = np.empty(n, _VERTEX), np.empty(n_arcs, _TIE)
    vertices["distance"], vertices["node"] = np.inf, NONE
    nodes, tight = np.zeros(copies * n + 1, _NODE), np.empty(copies * n_arcs, _TIGHT)
    through, heap = np.zeros(copies * n), empty_heap(n + n_arcs)
    return Dag(vertices, np.zeros(n), ties, nodes, tight, through, heap, indices(n_arcs))


@step
def begin(dag: Dag, trips: Trips, search: Scalar) -> Scalar:
    """Place the roots and volumes of a search. Return the number of vertices with volume."""
    n_ends = 0
    for row in range(trips.start[search], trips.stop[search]):
        end = trips.ends[row]
        n_ends += (dag.volume[end] == 0) & (trips.volumes[row] > 0)
        dag.volume[end] += trips.volumes[row]
    for at in range(search * trips.width, (search + 1) * trips.width):
        n_ends -= dag.volume[trips.homes[at]] > 0
        dag.volume[trips.homes[at]] = 0
        root = dag.vertices[trips.roots[at]]
        root.distance, root.arc = 0, NONE
        push(dag.heap, 0.0, trips.roots[at])
    return n_ends


@step
def finish(dag: Dag, trips: Trips, search: Scalar, n_nodes: Scalar) -> Scalar:
    """Leave the arrays as they were before a search. Return the volume that it did not reach."""
    for node in range(n_nodes):
        vertex = dag.nodes[node].vertex
        dag.vertices[vertex].distance, dag.vertices[vertex].node = np.inf, NONE
        dag.volume[vertex] = 0
    for at in range(dag.heap.size[0]):
        dag.vertices[dag.heap.items[at].vertex].distance = np.inf
    dag.heap.size[0], unreached = 0, 0.0
    for row in range(trips.start[search], trips.stop[search]):
        unreached += dag.volume[trips.ends[row]]
        dag.volume[trips.ends[row]] = 0
    return unreached


@step
def relax(
    network: Network, dag: Dag, head: Records, arc: Scalar, tail: Scalar, distance: Scalar
) -> Scalar:
    """Offer a vertex an arc from a node. Return whether that brings it nearer."""
    known, tolerance = head.distance, 1 + network.rounding
    if distance <= known * tolerance and distance < np.inf:
        dag.ties[arc].tail = tail
        dag.ties[arc].next = choose(known <= distance * tolerance, head.arc, NONE)
        head.distance, head.arc = min(distance, known), arc
    return distance < known


@step
def enqueue(network: Network, heap: Heap, vertex: Scalar, distance: Scalar) -> None:
    push(heap, float_of(bits_of(distance) + network.delay[vertex]), vertex)


@step
def settle(
    network: Network,
    dag: Dag,
    heap: Heap,
    waiting: Scalar,
    n_nodes: Scalar,
    n_ends: Scalar,
    radius: Scalar,
    breadth_first: Scalar,
) -> tuple[Scalar, Scalar]:
    """Settle vertices whose node is `waiting`, up to a radius or until `n_ends` have volume.

    Return the number of nodes, and of the ends that are left. If all arcs are equally long, the
    heap is filled in order, and may be read as the queue of a breadth-first search.
    """
    csr, vertices, front = network.csr, dag.vertices, 0
    while n_ends and front < heap.size[0] and heap.items[front].cost <= radius:
        tail, node = heap.items[front].vertex, Index(n_nodes)
        if breadth_first:
            front += 1
        else:
            pop(heap)
        if vertices[tail].node != waiting:
            continue
        _add_node(network, dag, tail, node)
        n_nodes, n_ends = n_nodes + 1, n_ends - (dag.volume[tail] > 0)
        to_tail, count = vertices[tail].distance, Index(0)
        for at in range(csr.first[tail], csr.first[Index(tail + 1)]):
            head, dag.useful[count] = vertices[csr.head[Index(at)]], at
            may_tie = to_tail + csr.weight[Index(at)] <= head.distance * (1 + network.rounding)
            count = Index(count + (may_tie & (head.node == waiting)))
        for arc in dag.useful[:count]:
            head, distance = csr.head[arc], to_tail + csr.weight[arc]
            if relax(network, dag, vertices[head], arc, node, distance):
                enqueue(network, heap, head, distance)
    return n_nodes, n_ends


@step
def _add_node(network: Network, dag: Dag, vertex: Scalar, node: Scalar) -> None:
    own, arc = dag.nodes[node], dag.vertices[vertex].arc
    start = stop = own.first
    routes, scale = 0.0, 0
    while arc != NONE:
        tight, parent = dag.tight[stop], dag.nodes[dag.ties[arc].tail]
        tight.tail, tight.head, tight.direction = dag.ties[arc].tail, node, network.direction[arc]
        tight.weight = 1.0 if network.ecmp else parent.routes
        routes, scale = routes + tight.weight, max(scale, parent.scale)
        arc, stop = dag.ties[arc].next, Index(stop + 1)
    own.vertex, dag.vertices[vertex].node, dag.nodes[Index(node + 1)].first = vertex, node, stop
    own.routes, own.scale = max(routes, 1.0), 0  # a root has one route
    if scale or routes >= _HUGE:
        _rescale(dag, own, dag.tight[start:stop], scale)


@step
def _rescale(dag: Dag, own: Records, arcs: Records, scale: Scalar) -> None:
    """Count the routes to a node again, where its parents' counts may differ in scale."""
    own.routes, own.scale = 0.0, scale
    for arc in arcs:
        behind = scale - dag.nodes[arc.tail].scale
        arc.weight *= 1.0 if behind == 0 else 1 / _HUGE if behind == 1 else 0.0
        own.routes += arc.weight
    if own.routes >= _HUGE:
        own.routes, own.scale = own.routes / _HUGE, scale + 1
        for arc in arcs:
            arc.weight /= _HUGE


@step
def share(dag: Dag, arc: Records) -> Scalar:
    """Return the part of the volume through a node that takes one of its tight arcs."""
    return arc.weight / dag.nodes[arc.head].routes
