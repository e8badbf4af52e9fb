"""From text that somebody typed to labels, and from labels to the columns of a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from .._graphs.graph import Graph, inner_graph
from .._inputs.lists import distinct_vertices
from .._inputs.vertices import parse_labels, split_list
from .._labels import Labels
from .._querying.validation import require_edge

__all__ = ["edge", "link_column", "links", "split_list", "vertex_column", "vertices", "vertices_in"]


def vertices(graph: Graph, flag: str, texts: Sequence[str]) -> list[Any]:
    """Errors name `flag` as the place."""
    return _parse(inner_graph(graph).labels, flag, texts, "vertex")


def links(graph: Graph, flag: str, texts: Sequence[str]) -> list[Any]:
    return _parse(inner_graph(graph).links.labels, flag, texts, "link")


def edge(graph: Graph, flag: str, ends: Sequence[str]) -> tuple[Any, Any]:
    inner = inner_graph(graph)
    numbers = parse_labels(ends, inner.labels, lambda _: flag)
    require_edge(inner, flag, *numbers.tolist())
    u, v = inner.labels.take(numbers).tolist()
    return u, v


def vertices_in(graph: Graph, flag: str, path: str, encoding: str | None) -> Any:
    """Return the vertices that a file lists, or that are nearest to its points."""
    inner, file = inner_graph(graph), path if path == "-" else Path(path)
    return inner.labels.take(distinct_vertices(inner, file, flag, encoding))


def vertex_column(graph: Graph, labels: Sequence[Any]) -> pa.Array:
    """Return some labels in the type that every table gives them."""
    return _column(inner_graph(graph).labels, labels)


def link_column(graph: Graph, ids: Sequence[Any]) -> pa.Array:
    return _column(inner_graph(graph).links.labels, ids)


def _parse(labels: Labels, flag: str, texts: Sequence[str], noun: str) -> list[Any]:
    return list(labels.take(parse_labels(texts, labels, lambda _: flag, noun)).tolist())


def _column(labels: Labels, known: Sequence[Any]) -> pa.Array:
    return labels.take_arrow(np.array([labels.find_one(label) for label in known], np.int64))
