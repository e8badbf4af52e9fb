"""Named closures, from a file or a table."""

from collections import defaultdict
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, indices

from .._base.errors import InputError, show
from .._graphs.inner import InnerGraph
from .._inputs.failures import ScenarioCells, scenario_cells
from .._inputs.parallel_links import ParallelLinks
from .._inputs.query_columns import LinkNames
from .._inputs.vertices import empty_cells, find_all, unguard_labels
from .._labels import Labels, Place
from .._labels.columns import to_list
from .._tabular.formulas import unguard
from .arguments import require_edges
from .changes import Changes

UNNAMED = ""  # the one scenario of a table without that column


def read_scenarios(
    graph: InnerGraph, data: Any, *, encoding: str | None = None
) -> dict[Any, Changes]:
    """Return each scenario's closure by its name, in the order in which they first appear.

    `data` is a path, a table or a dict of columns. A row closes its `link`, or else the edge
    `u`, `v`, and also its `vertex`. One that has only a name gives a scenario that closes nothing.
    """
    links = graph.links
    own = LinkNames(links.labels, links.ids is None, *links.names)
    batches = list(scenario_cells(data, own, encoding))
    columns = np.concatenate([_elements(graph, batch) for batch in batches], axis=1)
    if "scenario" not in batches[0].cells:
        return {UNNAMED: _closure(graph, columns)}
    names = [name for batch in batches for name in _names(batch)]
    if len(set(map(type, names))) > 1:  # some batches held only numbers
        names = list(map(str, names))
    rows = defaultdict(list)
    for row, name in enumerate(names):
        rows[name].append(row)
    return {name: _closure(graph, columns[:, chosen]) for name, chosen in rows.items()}


def _closure(graph: InnerGraph, columns: Array) -> Changes:
    return Changes.of(graph, *(column[column != NONE] for column in columns))


def _names(batch: ScenarioCells) -> list[Any]:
    cells = batch.cells["scenario"]
    if (missing := empty_cells(cells)).any():
        raise InputError(f"{batch.place(int(missing.argmax()))}: the scenario has no name")
    is_bare = batch.is_typed or isinstance(cells, np.ndarray)
    names = to_list(cells if is_bare else unguard(cells))
    return [str(name) if isinstance(name, list | dict) else name for name in names]


def _elements(graph: InnerGraph, batch: ScenarioCells) -> Array:
    """Return the numbers of each row's u, v, vertex and link, or NONE."""
    cells, place = batch.cells, batch.place
    count = len(next(iter(cells.values())))

    def find(role: str, labels: Labels, noun: str = "vertex", partner: str = "") -> Array:
        if role not in cells or not count:
            return indices(count, NONE)
        column = cells[role] if batch.is_typed else unguard_labels(cells[role], labels)
        gaps = empty_cells(column) & empty_cells(cells[partner or role])
        return find_all(column, labels, place, gaps, noun)

    u, v = find("u", graph.labels, partner="v"), find("v", graph.labels, partner="u")
    link = find("link", graph.links.labels, "link")
    _require_same_ends(graph, link, u, v, place)
    if "key" in cells and count:
        u, v = (np.where((link == NONE) & (u != NONE), end, NONE) for end in (u, v))
        # ParallelLinks passes over a row whose two ends are the same.
        tail, head = (np.where(end == NONE, 0, end) for end in (u, v))
        twin = ParallelLinks(graph).find(tail, head, cells["key"], place)
        link = np.where(u == NONE, link, twin)
    u, v = (np.where(link == NONE, end, NONE) for end in (u, v))
    edges = np.flatnonzero(u != NONE)
    require_edges(graph, u[edges], v[edges], lambda at: place(int(edges[at])))
    return np.stack([u, v, find("vertex", graph.labels), link])


def _require_same_ends(graph: InnerGraph, link: Array, u: Array, v: Array, place: Place) -> None:
    """Ends that contradict their link show that its id belongs to another table."""
    rows = np.flatnonzero((link != NONE) & (u != NONE))
    tail, head = graph.links.tail[link[rows]], graph.links.head[link[rows]]
    fits = ((tail == u[rows]) & (head == v[rows])) | ((tail == v[rows]) & (head == u[rows]))
    if not fits.all():
        at, label = int(fits.argmin()), graph.labels.label
        row, name = int(rows[at]), graph.links.labels.label(int(link[rows[at]]))
        known, given = (label(tail[at]), label(head[at])), (label(u[row]), label(v[row]))
        problem = f"the link {show(name)} joins {show(known)}, not {show(given)}"
        raise InputError(f"{place(row)}: {problem}")
