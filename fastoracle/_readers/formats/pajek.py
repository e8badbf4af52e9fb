"""Pajek: `*Vertices n`, then sections of arcs and edges as pairs, lists or a matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import matches, substitute, to_arrow, to_numpy, where
from ..._base.errors import InputError, show
from ..._base.numbers import NUMBER, as_text, concatenate, is_count, parse_numbers
from ..._graphs.edges import EdgeList
from ..._labels import Column, encode
from ..._tabular.text import BLANKS, Line, Rows, TextFile
from ..attributes import located
from ..ids import vertex_names
from ..options import Options
from .numbered_vertices import NumberedEdges, check_count, read_counts, vertex_numbers

_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
# A project file follows its network with these, each of which has a *Vertices line of its own.
_EXTRAS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Section:
    name: str
    header: Line
    blocks: list[Rows] = field(default_factory=list)


def read(file: TextFile, options: Options) -> EdgeList:
    vertices, *links = _network(file)
    line, _, (_, *counts) = vertices.header
    n, _ = read_counts(file, line, [*counts[:1], "0"], "*Vertices N")
    first_mode = int(counts[1]) if counts[1:] and is_count(counts[1]) else 0
    if not links and (described := sum(map(len, vertices.blocks))):
        check_count(file, line, max(n, described), described, "vertices")
    numbered, one_way = NumberedEdges(file, n), [np.empty(0, bool)]
    for section in links:
        before = len(numbered)
        if section.name == "matrix":
            if first_mode > n:
                raise file.error(line, f"the first mode has {first_mode:,} of only {n:,} vertices")
            _add_matrix(file, section, n, first_mode, numbered)
        else:
            for rows in section.blocks:
                (_add_lists if section.name.endswith("list") else _add_pairs)(rows, numbered)
        # Pajek does not count links, but other programs write "*Edges m".
        _, *declared = section.header.cells
        if section.name in ("arcs", "edges") and len(declared) == 1 and is_count(declared[0]):
            found = len(numbered) - before
            check_count(file, section.header.number, max(int(declared[0]), found), found, "links")
        arcs = section.name.startswith("arcs") or (section.name == "matrix" and not first_mode)
        one_way.append(np.full(len(numbered) - before, arcs))
    edges = numbered.edge_list(np.concatenate(one_way))
    edges = _describe_vertices(file, vertices.blocks, edges, options)
    return options.attach_own(edges, numbered.weights(), file.name)


def _sections(file: TextFile) -> Iterator[_Section]:
    section = _Section("", Line(0, 0, []))
    for rows in file.blocks(BLANKS):
        rows, start = rows.filled(), 0
        for at in np.flatnonzero(rows.start_with(b"*")).tolist():
            section.blocks.append(rows.part(slice(start, at)))
            yield section
            header, start = rows.as_line(at), at + 1
            section = _Section(header.cells[0][1:].lower(), header)
        section.blocks.append(rows.part(slice(start, None)))
    yield section


def _network(file: TextFile) -> list[_Section]:
    """Return the section of vertices, and then those of links."""
    network: list[_Section] = []
    previous = ""
    for section in _sections(file):
        name, line = section.name, section.header.number
        if not network and name not in ("vertices", *_LINKS, *_EXTRAS):
            _skip_prose(file, section)
        elif name == "network":
            for rows in section.blocks:
                rows.refuse(rows.width > 0, "expected '*Vertices N'")
        elif name in _EXTRAS or (name == "vertices" and previous in _EXTRAS):
            pass
        elif name == "vertices" and network:
            raise file.error(line, "a second network starts; save the one to read on its own")
        elif name == "vertices" or (name in _LINKS and network):
            network.append(section)
        else:
            expected = "*Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix" if network else "*Vertices"
            raise file.error(line, f"expected {expected}; found {show(section.header.cells[0])}")
        previous = name
    if not network:
        raise InputError(f"{file.name} has no line '*Vertices N'")
    return network


def _skip_prose(file: TextFile, section: _Section) -> None:
    for rows in section.blocks:
        ends = (matches(as_text(rows.column(at, decode=False)), "^[0-9]+$") for at in (0, 1))
        if (like_links := np.logical_and(*ends)).any():
            line = int(rows.line[like_links.argmax()])
            file.warn_once(
                "title", line, "all above '*Vertices' is skipped, though this has numbers"
            )


def _add_pairs(rows: Rows, edges: NumberedEdges) -> None:
    firsts = rows.column(0, decode=False)
    # In a network of several relations, a line may start with its own: "2: u v".
    tail = 0 if isinstance(firsts, np.ndarray) else matches(firsts, r"^[0-9]+:$").astype(np.int64)
    weights = rows.column(tail + 2, decode=False)
    if not isinstance(weights, np.ndarray):  # the default is 1, also before options and times
        absent = matches(weights, r"^([a-zA-Z]\w?|lphi|fos|font|\[.*)?$")
        weights = where(absent, as_text(np.ones(len(rows), np.int64)), weights)
    edges.add(rows.column(tail), rows.column(tail + 1), rows.line, weights)


def _add_lists(rows: Rows, edges: NumberedEdges) -> None:
    cells, row = rows.spread(1)
    lines = rows.line[row]
    tails, heads = rows.values(rows.first[row], lines), rows.values(cells, lines)
    edges.add(_unsigned(tails), _unsigned(heads), lines, np.ones(len(row), np.int64))


def _unsigned(ids: Column) -> Column:
    """In a list, a minus sign is a mark on the link and no part of the vertex."""
    return abs(ids) if isinstance(ids, np.ndarray) else substitute(ids, "^-", "")


def _add_matrix(
    file: TextFile, section: _Section, n: int, first_mode: int, edges: NumberedEdges
) -> None:
    """With two modes, rows are the first vertices and columns are the others."""
    height, width, seen = first_mode or n, max(n - first_mode, 1), 0
    widths = np.concatenate([rows.width for rows in section.blocks])
    row_to_a_line = len(widths) == height and widths.min(initial=width) >= width
    for rows in section.blocks:
        if row_to_a_line:
            rows = _without_surplus(rows, width, bool(first_mode))
        cells, row = rows.spread(0)
        lines = rows.line[row]
        texts = rows.values(cells, lines)
        stored = np.flatnonzero(_entries(file, texts, lines))
        tails, heads = np.divmod(seen + stored, width)
        weights = rows.values(cells[stored], lines[stored])
        edges.add(tails + 1, heads + first_mode + 1, lines[stored], weights)
        seen += len(cells)
    check_count(file, section.header.number, height * width, seen, "matrix entries")


def _without_surplus(rows: Rows, width: int, two_modes: bool) -> Rows:
    """Drop the columns beyond the last vertex. As in igraph, only two modes excuse a link there."""
    cells, row = rows.spread(width)
    lines = rows.line[row]
    stray = np.flatnonzero(_entries(rows.file, rows.values(cells, lines), lines))
    if len(stray):
        line, problem = int(lines[stray[0]]), f"an entry lies beyond the {width:,} declared columns"
        if not two_modes:
            raise rows.file.error(line, problem)
        rows.file.warn_once("surplus", line, f"{problem}, and is skipped")
    return replace(rows, width=np.minimum(rows.width, width))


def _entries(file: TextFile, cells: Column, lines: Array) -> Array:
    return parse_numbers(cells, lambda at, problem: file.error(lines[at], f"the entry {problem}"))


def _describe_vertices(
    file: TextFile, blocks: list[Rows], edges: EdgeList, options: Options
) -> EdgeList:
    """Take names and coordinates from the optional lines `id "name" x y`."""
    n, lines = len(edges.labels), np.concatenate([rows.line for rows in blocks])
    place = file.places(lines)
    vertices = vertex_numbers(concatenate([rows.column(0) for rows in blocks]), n, place)
    if len(np.unique(vertices)) < len(vertices):
        again = np.setdiff1d(np.arange(len(vertices)), np.unique(vertices, return_index=True)[1])
        raise file.error(lines[again[0]], "the vertex is described again; is *Edges missing?")
    key = options.vertex_attribute(file.name)
    if key not in (None, "id", "label"):
        raise InputError(f"{file.name}: columns= is 'id' or 'label' for Pajek, not {show(key)}")
    if key != "id" and (len(vertices) == n or key):
        order = np.argsort(vertices)
        texts = as_text(concatenate([rows.column(1) for rows in blocks])).take(to_arrow(order))
        names = vertex_names(texts, n, key, file.name)
        if names is not None:
            labels, (number,) = encode(names)
            ends = number[edges.tails], number[edges.heads]
            edges = replace(edges, labels=labels, tails=ends[0], heads=ends[1])
            vertices = number[vertices]
    return located(edges, vertices, np.column_stack([_axis(blocks, at) for at in (2, 3)]))


def _axis(blocks: list[Rows], position: int) -> Array:
    texts = as_text(concatenate([rows.column(position, decode=False) for rows in blocks]))
    given, values = matches(texts, NUMBER), np.full(len(texts), np.nan)
    values[given] = to_numpy(texts.filter(to_arrow(given)).cast("float64"), np.float64)
    return values
