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
        self._pairs, pair = np.unique(pair_keys(links.tail, links.head), return_inverse=True)
        self._keys, key = _given_keys(graph) if self._has_keys else _counted_keys(graph)
        codes = pair * len(self._keys) + key.astype(np.int64)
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
        # In a graph without parallel links, a column of this name may be about something else.
        unknown = (found == NONE) & ~empty_cells(keys) & (u != v)
        if unknown.any() and (self._has_keys or len(self._keys) > 1):
            row = int(unknown.argmax())
            ends = (self._graph.labels.label(int(end[row])) for end in (u, v))
            name = ", ".join(map(show, (*ends, item(keys, row))))
            hint = "" if self._has_keys else ", whose keys count from 0"
            raise NotFoundError(f"{place(row)}: ({name}) is not a link of the graph{hint}")
        return found

    def _as_written(self, u: Array, v: Array, key: Array) -> Array:
        pair, is_pair = _search(self._pairs, pair_keys(u, v))
        at, is_link = _search(self._codes, pair * len(self._keys) + key.astype(np.int64))
        found, known = indices(len(u), NONE), is_pair & is_link & (key != NONE)
        found[known] = self._links[at[known]]
        return found


def links_between(graph: InnerGraph, u: Array, v: Array) -> tuple[Array, Array, Array]:
    """List each link that leads from `u[i]` to `v[i]`: i, the link, and 1 if it leads backward."""
    links = graph.links
    keys = np.append(pair_keys(links.tail, links.head), pair_keys(links.head, links.tail))
    if graph.directed:
        leads = [True if links.forward is None else links.forward < np.inf]
        leads.append(False if links.backward is None else links.backward < np.inf)
        keys[~np.concatenate([np.broadcast_to(side, len(links)) for side in leads])] = -1
    order = np.argsort(keys, kind="stable")
    first, stop = (
        np.searchsorted(keys[order], pair_keys(u, v), side) for side in ("left", "right")
    )
    pair = np.repeat(np.arange(len(u)), stop - first)
    found = order[np.arange(len(pair)) + (stop - np.cumsum(stop - first))[pair]]
    return pair, found % max(len(links), 1), found // max(len(links), 1)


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
    pairs = pair_keys(u, v) if graph.directed else pair_keys(np.minimum(u, v), np.maximum(u, v))
    order, key = np.argsort(pairs, kind="stable"), indices(len(links))
    key[counted[order]] = np.arange(len(order)) - np.searchsorted(pairs[order], pairs[order])
    return RangeLabels(range(int(key[counted].max(initial=0)) + 1)), key[owner]


def pair_keys(u: Array, v: Array) -> Array:
    return np.asarray(u.astype(np.int64) << 32 | v)


def _search(rising: Array, wanted: Array) -> tuple[Array, Array]:
    """Return where each value is, and whether it is there."""
    at = np.searchsorted(rising, wanted)
    return at, at < np.searchsorted(rising, wanted, "right")
