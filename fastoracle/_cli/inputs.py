"""From the flags that several commands share to the arguments of public calls."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import fastoracle as fo

from .._adapters import graphs, stores
from .._adapters import labels as typed
from .._base import memory
from .._base.errors import FileError, InputError, NotFoundError, require, show
from .messages import with_flags

# The flags of `groups.reading`, each named as the option of `read_graph` that it sets.
_COLUMNS = "weight", "link_id", "direction", "reverse_weight", "in_service", "circuits"
_READING = (
    *("format", "columns", "directed", "parallel", "zones", "layer", "encoding", "coordinates"),
    *("split", "tolerance", *_COLUMNS),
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


def read_graph(path: str, options: Namespace, *, quietly: bool = False) -> fo.Graph:
    """Read a file as the flags of `groups.reading` say, and tell a person how it was understood."""
    given = _reading_options(options)
    if "columns" in given:
        given["columns"] = [_column(name) for name in typed.split_list(given["columns"])]
    for name in given.keys() & _COLUMNS:
        given[name] = _column(given[name])
    if given.get("zones") and not _is_file(given["zones"]):
        given["zones"] = typed.split_list(given["zones"])
    graph = fo.read_graph(path, **given)
    if not quietly and sys.stderr.isatty():
        print(with_flags(graph.reading), file=sys.stderr, flush=True)
    return graph


def open_oracle(options: Namespace) -> fo.Oracle:
    """Open the store without reading its tables, as one query or an analysis needs few or none."""
    if _is_file(options.store):
        advice = "fastoracle build makes one from a graph"
        raise InputError(f"{options.store} is not an oracle, which is a folder; {advice}")
    limit = getattr(options, "memory", None)
    if (cache := getattr(options, "cache", None)) is not None:
        return fo.load(options.store, memory=limit, cache=cache)
    budget = limit or memory.available() // 2
    return stores.open_unread(options.store, budget * 3 // 4)  # the rest is for queries


def graph_or_oracle(options: Namespace, *, quietly: bool = False) -> fo.Graph | fo.Oracle:
    """Open what `groups.graph_or_store` names. `graph_of` gives a store its `--coordinates`."""
    if not stores.is_store(path := options.store):
        return read_graph(path, options, quietly=quietly)
    if flags := [name for name in _reading_options(options) if name not in _FOR_OTHER_FILES]:
        raise InputError(f"{flags[0]}= is for reading a graph file, and {path} is an oracle")
    return open_oracle(options)


def graph_of(given: fo.Graph | fo.Oracle, options: Namespace) -> fo.Graph:
    graph = given if isinstance(given, fo.Graph) else given.graph
    if graph is not given and options.coordinates is not None:
        graph = graphs.with_coordinates(graph, options.coordinates, options.encoding)
    return graphs.with_system(graph, getattr(options, "crs", None))


def labels(graph: fo.Graph, flag: str, texts: Sequence[str]) -> list[Any]:
    """Return the labels of the vertices that somebody typed."""
    return typed.vertices(graph, flag, texts)


def listed(graph: fo.Graph, flag: str, text: str) -> list[Any]:
    """Do as `labels` does, for a list with commas."""
    if not (texts := typed.split_list(text)):
        raise InputError(f"{flag}: expected at least one vertex")
    return labels(graph, flag, texts)


def listed_or_file(graph: fo.Graph, flag: str, text: str | None) -> list[Any] | Path | None:
    """Read a flag that lists vertices, or else names a file of them."""
    try:
        return None if text is None else listed(graph, flag, text)
    except NotFoundError as error:
        if text and _is_file(text):
            return Path(text)
        raise NotFoundError(f"{error}, and no file has that name") from None


def trip(graph: fo.Graph, options: Namespace) -> tuple[Any, Any]:
    """Return the labels of the source and the target."""
    if options.source is None or options.target is None:
        raise InputError("one query needs both --source and --target")
    [source] = labels(graph, "--source", [options.source])
    [target] = labels(graph, "--target", [options.target])
    return source, target


def stored_trip(oracle: fo.Oracle, options: Namespace) -> tuple[Any, Any]:
    """Do as `trip` does, and check that the store has the source."""
    source, target = trip(oracle.graph, options)
    stores.require_source(oracle, options.store, "--source", source)
    return source, target


def failures(graph: fo.Graph, options: Namespace) -> Closed:
    """Return what the `--avoid-` flags close. Repeats count once."""
    edges = [typed.edge(graph, "--avoid-edge", ends) for ends in options.avoid_edge or []]
    vertices, links = options.avoid_vertex, options.avoid_link
    vertices = typed.vertices(graph, "--avoid-vertex", vertices) if vertices else []
    links = typed.links(graph, "--avoid-link", links) if links else []
    return Closed(*(list(dict.fromkeys(part)) for part in (edges, vertices, links)))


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


def _is_file(text: str) -> bool:
    return os.path.isfile(text)  # noqa: PTH113 - Path's own raises on a name that is too long
