"""Links by `u, v, key`, as networkx and OSMnx name the parallel edges of a multigraph."""

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._base.arrow import plain, to_arrow
from .._base.errors import NotFoundError, show
from .._graphs.inner import InnerGraph
from .._labels import Column, Labels, Place, RangeLabels, encode, flat_column, item
from .vertices import empty_cells, find_some


class ParallelLinks:
    """Without a column of keys, the links with the same two ends count from 0, in their order."""

    def __init__(self, graph: InnerGraph) -> None:
        links = graph.links
        self._graph, self._has_keys = graph, bool(links.names.key)
        self._hops, hop = np.unique(_hop(links.tail, links.head), return_inverse=True)
        self._keys, key = _given_keys(graph) if self._has_keys else _counted_keys(graph)
        codes = hop * len(self._keys) + key.astype(np.int64)
        links_with_keys = np.flatnonzero(key != NONE)
        self._links = links_with_keys[np.argsort(codes[links_with_keys], kind="stable")]
        self._codes = codes[self._links]

    def find(self, u: Array, v: Array, keys: Column, place: Place) -> Array:
        """Return the link of each row, or NONE where the key is empty or has nothing to tell."""
        key, links = find_some(keys, self._keys, place), self._graph.links
        found = self._as_written(u, v, key)
        rest = np.flatnonzero(found == NONE)
        back = self._as_written(v[rest], u[rest], key[rest])
        rest, back = rest[back != NONE], back[back != NONE]
        if not self._graph.directed:
            found[rest] = back
        elif links.backward is not None:
            found[rest] = np.where(links.backward[back] < np.inf, back, NONE)
        # In a graph without twins, a column of this name may be about something else.
        unknown = (found == NONE) & ~empty_cells(keys) & (u != v)
        if unknown.any() and (self._has_keys or len(self._keys) > 1):
            row = int(unknown.argmax())
            ends = (self._graph.labels.label(int(end[row])) for end in (u, v))
            name = ", ".join(map(show, (*ends, item(keys, row))))
            hint = "" if self._has_keys else ", whose keys count from 0"
            raise NotFoundError(f"{place(row)}: ({name}) is not a link of the graph{hint}")
        return found

    def _as_written(self, u: Array, v: Array, key: Array) -> Array:
        hop, is_hop = _search(self._hops, _hop(u, v))
        at, is_link = _search(self._codes, hop * len(self._keys) + key.astype(np.int64))
        found, known = indices(len(u), NONE), is_hop & is_link & (key != NONE)
        found[known] = self._links[at[known]]
        return found


def _given_keys(graph: InnerGraph) -> tuple[Labels, Array]:
    links = graph.links
    assert links.columns is not None
    cells = plain(links.columns[links.names.key])
    filled, key = np.flatnonzero(~empty_cells(cells)), indices(len(links), NONE)
    keys, [key[filled]] = encode(flat_column(cells.take(to_arrow(filled)), "link {}".format))
    return keys, key


def _counted_keys(graph: InnerGraph) -> tuple[Labels, Array]:
    links = graph.links
    owner = np.arange(len(links)) if links.owner is None else links.owner
    counted = np.flatnonzero(owner == np.arange(len(links)))
    u, v = links.tail[counted], links.head[counted]
    hops = _hop(u, v) if graph.directed else _hop(np.minimum(u, v), np.maximum(u, v))
    order, key = np.argsort(hops, kind="stable"), indices(len(links))
    key[counted[order]] = np.arange(len(order)) - np.searchsorted(hops[order], hops[order])
    return RangeLabels(range(int(key[counted].max(initial=0)) + 1)), key[owner]


def _hop(u: Array, v: Array) -> Array:
    return np.asarray(u.astype(np.int64) << 32 | v)


def _search(rising: Array, wanted: Array) -> tuple[Array, Array]:
    """Return where each value is, and whether it is there."""
    at = np.searchsorted(rising, wanted)
    return at, at < np.searchsorted(rising, wanted, "right")
