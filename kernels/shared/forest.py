"""Pool the entries of all sources, and link them into one forest with heavy paths.

This is the tree of a target in Gupta and Singh (2018), with only the useful detours. An
entry's parent is the next entry on the path to its target that has a smaller excess. Paths that
meet stay together, so that is the same entry for every source. Node 0 is the root of all trees.
"""

import numpy as np

from ..base.arrays import NONE, Array, Index, Records, indices, record
from ..base.jit import kernel
from ..containers.heavy_light import decompose
from .split import ENTRY, Entries

# The forest is an array of these by position, so spans and excesses rise along a heavy path.
NODE = record(span=Index, excess=Index, head=Index, parent=Index)


def no_entries(n: int) -> Entries:
    return Entries(np.zeros(n + 1, np.int64), np.empty(0, ENTRY))


def union(left: Entries, right: Entries) -> Entries:
    first = np.zeros_like(left.first)
    entries = np.empty(len(left.entries) + len(right.entries), ENTRY)
    _union(left, right, Entries(first, entries))
    if first[-1] >= NONE:
        raise MemoryError("the sources need more than 2**32 shared entries")
    return Entries(first, entries[: first[-1]])


@kernel
def _union(left: Entries, right: Entries, result: Entries) -> None:
    i = j = count = 0
    for t in range(1, len(result.first)):
        while i < left.first[t] or j < right.first[t]:
            ours = left.entries[i] if i < left.first[t] else right.entries[j]
            theirs = right.entries[j] if j < right.first[t] else ours
            our_key, their_key = (ours.span, ours.anchor), (theirs.span, theirs.anchor)
            result.entries[count] = ours if our_key <= their_key else theirs
            if our_key == their_key:
                result.entries[count].excess = min(ours.excess, theirs.excess)
            i += (i < left.first[t]) & (our_key <= their_key)
            j += (j < right.first[t]) & (their_key <= our_key)
            count += 1
        result.first[t] = count


def link(vertex: Array, distance: Array, pool: Entries, parent: Array) -> Array:
    """Return the highest entry on each path of a tree in preorder. Entry i is node i + 1.

    Fills `parent` for the nodes that these lead to. Sources may run at once: where they write to
    one place, they write the same value.
    """
    depths, highest = int(distance.max()) + 1, indices(len(vertex))
    _link(vertex, distance, pool, indices(depths), indices(depths), parent, highest)
    return highest


@kernel
def _link(
    vertex: Array,
    distance: Array,
    pool: Entries,
    ancestors: Array,
    stack: Array,
    parent: Array,
    highest: Array,
) -> None:
    for u in range(len(vertex)):
        t, depth = vertex[u], distance[u]
        ancestors[depth] = t
        height = 0
        for i in range(pool.first[t], pool.first[t + 1]):
            entry = pool.entries[i]
            if entry.span <= depth and ancestors[depth - entry.span] == entry.anchor:
                while height and pool.entries[stack[height - 1]].excess >= entry.excess:
                    height -= 1
                stack[height] = i
                height += 1
        node = Index(0)
        for i in stack[:height]:
            parent[i + 1], node = node, Index(i + 1)
        highest[u] = node


def plant(pool: Entries, parent: Array) -> tuple[Array, Array]:
    """Drop the entries that no source linked. Return the forest and each node's position in it."""
    parent[0] = 0
    linked = parent != NONE
    number = np.cumsum(linked, dtype=Index) - Index(1)
    paths, position = decompose(number[parent[linked]])
    forest = np.zeros(len(position), NODE)
    forest["head"], forest["parent"] = paths.head, paths.parent
    for name in "span", "excess":
        forest[name][position[1:]] = pool.entries[name][linked[1:]]
    return forest, position[number]


def is_sound(forest: Records) -> bool:
    """Whether every walk stays inside the forest and ends at the root."""
    node = np.arange(len(forest))
    upward = np.all(forest["head"] <= node) and np.all(forest["parent"][1:] < node[1:])
    return bool(len(forest) and forest["span"][0] == 0 and upward)
