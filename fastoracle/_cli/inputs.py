"""From the flags that several commands share to the arguments of public calls."""

import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from numpy.typing import NDArray

from .. import _readers
from .._base import memory
from .._base.errors import FileError, InputError, require, show
from .._base.options import folder_path
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._inputs.sources import split_list
from .._inputs.vertices import parse_labels
from .._oracle import Oracle, inner_solver, open_unread
from .._querying.paged import Pager
from .._querying.validation import require_edge
from .._store import manifest
from .._store.staging import partial_folder

# The flags of `groups.reading`, each named as the option of `read_graph` that it sets.
_COLUMNS = "weight", "link_id", "direction", "reverse_weight", "in_service", "circuits"
_READING = (
    *("format", "columns", "directed", "parallel", "zones", "layer", "encoding", "coordinates"),
    *_COLUMNS,
)
_FOR_OTHER_FILES = "encoding", "coordinates"  # these have a use beside a store too


class Closed(NamedTuple):
    """What the flags close, in labels. The fields are the arguments of `Oracle.without`."""

    edges: list[tuple[Any, Any]]
    vertices: list[Any]
    links: list[Any]

    @property
    def are_several(self) -> bool:
        return sum(map(len, self)) > 1

    def avoided(self) -> dict[str, Any]:
        """Return the `avoid_` argument for the one failure, if there is any."""
        named = zip(("avoid_edge", "avoid_vertex", "avoid_link"), self, strict=True)
        return {name: given[0] for name, given in named if given}


def read_graph(path: str, options: Namespace) -> Graph:
    """Read a file as the flags of `groups.reading` say."""
    given = _reading_options(options)
    if "columns" in given:
        given["columns"] = [_column(name) for name in split_list(given["columns"])]
    for name in given.keys() & _COLUMNS:
        given[name] = _column(given[name])
    if given.get("zones") and not os.path.isfile(given["zones"]):  # noqa: PTH113 - never raises
        given["zones"] = split_list(given["zones"])
    return _readers.read_graph(path, **given)


def open_oracle(options: Namespace) -> Oracle:
    """Open the store without reading its tables, as one query or an analysis needs few or none."""
    if os.path.isfile(options.store):  # noqa: PTH113 - never raises
        advice = "fastoracle build makes one from a graph"
        raise InputError(f"{options.store} is not an oracle, which is a folder; {advice}")
    budget = getattr(options, "memory", None) or memory.available() // 2
    return open_unread(options.store, budget * 3 // 4)  # the rest is for queries


def pager_of(oracle: Oracle) -> Pager:
    """Return the store behind what `open_oracle` gave."""
    pager = inner_solver(oracle)
    assert isinstance(pager, Pager)
    return pager


def graph_or_oracle(options: Namespace) -> Graph | Oracle:
    """Open what `groups.graph_or_store` names. With a store, `--coordinates` is the caller's."""
    path = folder_path(options.store)
    if not ((path / manifest.NAME).exists() or partial_folder(path).is_dir()):
        return read_graph(options.store, options)
    if flags := [name for name in _reading_options(options) if name not in _FOR_OTHER_FILES]:
        raise InputError(f"{flags[0]}= is for reading a graph file, and {path} is an oracle")
    return open_oracle(options)


def labels(graph: Graph, flag: str, texts: Sequence[str]) -> list[Any]:
    """Return the labels of the vertices that somebody typed."""
    inner = inner_graph(graph)
    return list(inner.labels.take(_vertices(inner, flag, texts)).tolist())


def listed(graph: Graph, flag: str, text: str) -> list[Any]:
    """Do as `labels` does, for a list with commas."""
    if not (texts := split_list(text)):
        raise InputError(f"{flag}: expected at least one vertex")
    return labels(graph, flag, texts)


def trip(graph: Graph, options: Namespace) -> tuple[Any, Any]:
    """Return the labels of the source and the target."""
    if options.source is None or options.target is None:
        raise InputError("one query needs both --source and --target")
    [source] = labels(graph, "--source", [options.source])
    [target] = labels(graph, "--target", [options.target])
    return source, target


def stored_trip(oracle: Oracle, options: Namespace) -> tuple[Any, Any]:
    """Do as `trip` does, and check that the store has the source."""
    ends, pager = trip(oracle.graph, options), pager_of(oracle)
    source = _vertices(pager.graph, "--source", [options.source])
    pager.store.ordinals_of(source, lambda _: "--source")
    return ends


def failures(graph: Graph, options: Namespace) -> Closed:
    """Return what the `--avoid-` flags close. Repeats count once."""
    inner, edges, closed, links = inner_graph(graph), [], [], []
    for ends in options.avoid_edge or []:
        require_edge(inner, "--avoid-edge", *_vertices(inner, "--avoid-edge", ends).tolist())
        edges.append(labels(graph, "--avoid-edge", ends))
    if options.avoid_vertex:
        closed = labels(graph, "--avoid-vertex", options.avoid_vertex)
    if options.avoid_link:
        ids = inner.links.labels
        numbers = parse_labels(options.avoid_link, ids, lambda _: "--avoid-link", noun="link")
        links = ids.take(numbers).tolist()
    return Closed(*(list(dict.fromkeys(part)) for part in (map(tuple, edges), closed, links)))


@contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    """Connect to the scheduler, if one is named."""
    if address is None:
        yield None
        return
    distributed = require("distributed", "--scheduler")
    try:
        connected = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise FileError(f"cannot reach a Dask scheduler at {show(address)}: {error}") from error
    with connected:
        yield connected


def _reading_options(options: Namespace) -> dict[str, Any]:
    return {name: value for name in _READING if (value := getattr(options, name)) is not None}


def _column(name: Any) -> Any:
    return int(name) if isinstance(name, str) and name.isascii() and name.isdigit() else name


def _vertices(graph: InnerGraph, flag: str, texts: Sequence[str]) -> NDArray[Any]:
    return parse_labels(texts, graph.labels, lambda _: flag)
