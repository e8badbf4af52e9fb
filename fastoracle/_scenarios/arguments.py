"""The arguments of `without`, `with_weights` and `with_links`: labels in, and `Changes` out."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.tables.queries import first_non_edge

from .._base.errors import InputError, InputTypeError, show, warn
from .._base.numbers import Complaint
from .._base.reuse import per_object
from .._graphs.inner import InnerGraph
from .._graphs.weights import as_numbers, checked_lengths
from .._inputs.lists import edges_of, is_tabular, links_of, listed, vertices_of
from .._inputs.vertices import find_all, label_cells
from .._labels import Labels, Place, row_of
from .._querying.broadcast import common_shape
from .._querying.validation import edge_operands, not_an_edge, place_in
from .._tabular import roles
from .._tabular.ends import named_ends
from .._tabular.names import candidates, fold, pair_position, weight_position
from .._tabular.opening import is_table, load_table
from .changes import Changes
from .solver import ScenarioSolver

_PLAIN = {int, str}
_FEW = 32  # labels that are faster found one by one
_NOTHING = np.empty(0, Index)


def without(view: ScenarioSolver, edges: Any, vertices: Any, links: Any) -> Changes:
    u, v = (_NOTHING, _NOTHING) if edges is None else _edges(view, edges)
    closed_vertices = _NOTHING if vertices is None else _vertices(view.graph, vertices)
    closed_links = _NOTHING if links is None else _links(view, links)
    return view.changes.without(view.graph, u, v, closed_vertices, closed_links)


def with_weights(view: ScenarioSolver, weights: Any, reverse: Any) -> Changes:
    graph, changes = view.graph, view.changes
    if reverse is not None and not graph.directed:
        raise InputError("reverse= needs a directed graph: read it with directed=True")
    links, forward = _weights(view, weights, "weights")
    back_links, backward = (links, None) if reverse is None else _weights(view, reverse, "reverse")
    if links is None and back_links is None:
        if backward is not None and len(backward) != len(forward):
            raise InputError(f"reverse: expected {len(forward):,} values, as in weights")
        return changes.with_all_weights(graph, forward, backward)
    if links is None:
        changes = changes.with_all_weights(graph, forward)
    else:
        _warn_of_idle_weights(view, links, forward, "weights")
        changes = changes.with_weights(graph, links, forward)
    if backward is None:
        return changes
    if back_links is None:
        back_links = np.arange(len(backward), dtype=Index)
    else:
        _warn_of_idle_weights(view, back_links, backward, "reverse")
    return changes.with_weights(graph, back_links, np.full(len(backward), np.nan), backward)


def with_links(view: ScenarioSolver, links: Any) -> Changes:
    graph, place = view.graph, row_of("links")
    read = _table_of_links if is_tabular(links, graph.labels) else _rows_of_links
    u, v, weights = read(graph, links)
    if not weights and graph.weighted and len(u):
        raise InputError(f"{place(0)}: the weight is missing; a new link is (u, v, weight)")

    def complain(row: int, problem: str) -> InputError:
        return InputError(f"{place(row)}: the weight {problem}")

    lengths = _lengths(view, weights[0], len(u), complain) if weights else np.ones(len(u))
    return view.changes.with_links(graph, u, v, lengths)


def _vertices(graph: InnerGraph, given: Any) -> Array:
    found = _plain(graph.labels, given)
    return vertices_of(graph, given, "vertices") if found is None else found


def _links(view: ScenarioSolver, given: Any) -> Array:
    if (found := _plain(view.link_labels, given)) is not None:
        return found
    return links_of(view.changed_graph if len(view.changes.new.u) else view.graph, given, "links")


def _weights(view: ScenarioSolver, given: Any, name: str) -> tuple[Array | None, Array]:
    """Return the links, or None for all in their order, and their lengths."""
    ids, links, index = view.link_labels, None, getattr(given, "index", None)
    is_by_id = hasattr(index, "dtype") and (index.name is not None or index.dtype.kind not in "iu")  # type: ignore[union-attr]
    if isinstance(given, Mapping) or (is_by_id and given.ndim == 1):
        keys, given = list(given.keys()), [value for _, value in given.items()]
        if (links := _plain(ids, keys)) is None:
            links = listed(keys, ids, name, "link")
    elif isinstance(given, str) or not hasattr(given, "__len__") or is_table(given):
        raise InputTypeError(
            f"{name}: expected a dict by link, or one value for each link, not {show(given)}"
        )
    elif len(given) not in (len(ids), len(view.graph.links)):
        raise InputError(
            f"{name}: expected one value for each of {len(ids):,} links, not {len(given):,}"
        )

    def complain(row: int, problem: str) -> InputError:
        link = ids.label(row if links is None else int(links[row]))
        return InputError(f"{name}: the weight of the link {show(link)} {problem}")

    return links, _lengths(view, given, len(given), complain)


def _lengths(view: ScenarioSolver, given: Any, size: int, complain: Complaint) -> Array:
    """Check weights as a graph's own are checked, but let infinity close a link."""
    numbers = as_numbers(given, size, complain)
    is_open = numbers != np.inf if numbers.dtype.kind == "f" and np.any(numbers == np.inf) else None
    return checked_lengths(numbers, size, is_open, view.graph.n_vertices, complain)


def _warn_of_idle_weights(view: ScenarioSolver, links: Array, lengths: Array, name: str) -> None:
    """A weight opens no direction that the input does not have."""
    rows = view.graph.links
    links = links[(lengths < np.inf) & (links < len(rows))]
    is_idle = np.ones(len(links), bool) if rows.backward is None else rows.backward[links] == np.inf
    if name == "weights":
        is_idle &= rows.forward is not None and rows.forward[links] == np.inf
    if is_idle.any():
        link = show(view.link_labels.label(int(links[is_idle.argmax()])))
        state = "is out of service" if name == "weights" else "does not lead backward"
        warn(f"{name}: the link {link} {state}, and a weight does not open it (with_links does)")


def _rows_of_links(graph: InnerGraph, links: Any) -> tuple[Array, Array, list[Any]]:
    """Return the ends of new links, and a list with the column of their weights, if any."""
    labels = graph.labels
    if isinstance(links, str) or not hasattr(links, "__iter__"):
        raise InputTypeError(f"links: expected rows (u, v, weight), not {show(links)}")
    rows = list(links.to_numpy(object) if hasattr(links, "columns") else links)
    if isinstance(links, tuple) and rows and (np.isscalar(rows[0]) or labels.is_one_label(rows[0])):
        rows = [links]
    for at, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 3):
            raise InputError(f"links, row {at}: expected (u, v, weight), not {show(row)}")
        if len(row) != len(rows[0]):
            short = at if len(row) == 2 else 0
            raise InputError(
                f"links, row {short}: the weight is missing; a new link is (u, v, weight)"
            )
    u, v, *weights = list(map(list, zip(*rows, strict=True))) or [[], []]
    return listed(u, labels, "links"), listed(v, labels, "links"), weights


def _table_of_links(graph: InnerGraph, links: Any) -> tuple[Array, Array, list[Any]]:
    """Its ends are named as in a table of closures or of links, or else come first."""
    table = load_table(links, "links")
    names = table.names
    ends = pair_position(list(map(fold, names)), roles.NEW_ENDS) or named_ends(names) or (0, 1)
    others = [at for at in range(table.width - table.n_index) if at not in ends]
    weight = [
        *candidates(names, roles.NEW_WEIGHT),
        weight_position(names),
        *others[: len(others) == 1],
    ]
    at = next((at for at in weight if at is not None), None)
    if table.width < 2 or (others and at is None):
        raise InputError(
            f"{table.where}: expected the columns u, v and weight; found {show(names)}"
        )
    u, v = (
        find_all(label_cells(table, end, graph.labels), graph.labels, table.place) for end in ends
    )
    return u, v, [] if at is None else [table.numbers(at, "weight")]


def require_edges(graph: InnerGraph, u: Array, v: Array, place: Place) -> None:
    if (bad := _edge_test(graph)(frozen(u, Index), frozen(v, Index))) >= 0:
        raise not_an_edge(graph, place(bad), u[bad], v[bad])


def closure_of(solver: Any, edges: Any, vertices: Any, links: Any) -> Changes:
    return without(ScenarioSolver(solver, Changes.of(solver.graph)), edges, vertices, links)


def _plain(labels: Labels, items: Any) -> Array | None:
    """Take a short way for a list of known, built-in labels."""
    kinds = set(map(type, items)) if type(items) is list else None
    if kinds is None or not kinds <= _PLAIN:
        return None
    if len(items) <= _FEW:
        found = list(map(labels.find_one, items))
        return None if None in found else np.array(found, Index)
    try:
        numbers = labels.find(np.array(items, np.int64)) if kinds == {int} else None
    except OverflowError:
        return None
    return None if numbers is None or numbers.max() == NONE else numbers


def _edges(view: ScenarioSolver, edges: Any) -> tuple[Array, Array]:
    graph, found = view.graph, None
    shape: tuple[int, ...]
    if isinstance(edges, tuple) and not _is_two_columns(graph.labels, edges):
        edges = list(edges)
    if type(edges) is list and set(map(type, edges)) == {tuple} and set(map(len, edges)) == {2}:
        found = _plain(graph.labels, [edge[0] for edge in edges] + [edge[1] for edge in edges])
    if found is not None:
        u, v, shape = found[: len(edges)], found[len(edges) :], (len(edges),)
    elif is_tabular(edges, graph.labels) and (ends := edges_of(graph, edges, "edges")):
        (u, v), shape = ends, ends[0].shape
    else:
        sides = edge_operands(graph, "edges", edges)
        shape = common_shape(sides)
        u, v = (np.broadcast_to(x.vertices().reshape(x.held), shape).flatten() for x in sides)
    if _edge_test(graph)(u, v) >= 0 and (bad := view.first_non_edge(u, v)) >= 0:
        raise not_an_edge(graph, place_in("edges", shape)(bad), u[bad], v[bad])
    return u, v


@per_object
def _edge_test(graph: InnerGraph) -> Callable[[Array, Array], int]:
    return bound(first_non_edge, graph.csr, example=(frozen(_NOTHING),) * 2)


def _is_two_columns(labels: Labels, edges: tuple[Any, ...]) -> bool:
    """Tell `(u, v)` from a tuple of pairs."""
    return len(edges) == 2 and all(
        not isinstance(x, tuple) or labels.is_one_label(x) for x in edges
    )
