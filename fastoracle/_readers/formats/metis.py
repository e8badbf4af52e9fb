"""METIS: the header `n m [fmt [ncon]]`, then one line of neighbours for each vertex.

The three digits of fmt say whether a line starts with the vertex's size, whether ncon vertex
weights follow, and whether each neighbour is followed by the weight of the edge.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.text.tokens import PLAIN

from ..._base.errors import InputError, show
from ..._base.numbers import parse_numbers
from ..._graphs.edges import EdgeList
from ..._tabular.text import BLANKS, TextFile
from ..options import Options
from .numbered_vertices import NumberedEdges, check_count, read_counts


class LineShape(NamedTuple):
    skip: int  # cells before the first neighbour
    stride: int  # cells per neighbour


def line_shape(header: list[str]) -> LineShape | None:
    """Return what a header says about the lines below it, or None if it is not one."""
    if not re.fullmatch(r"[0-9]+ [0-9]+( 0*[01]{1,3}( [0-9]{1,6})?)?", " ".join(header)):
        return None
    sizes, vertex_weights, edge_weights = map(int, "".join(["000", *header[2:3]])[-3:])
    ncon = max(int(header[3]), 1) if header[3:] else 1
    return LineShape(sizes + vertex_weights * ncon, 1 + edge_weights)


def read(file: TextFile, options: Options) -> EdgeList:
    options.refuse_columns(file.name)
    header = next((line for line in file.sample(BLANKS) if line.kind == PLAIN), None)
    if header is None or (shape := line_shape(header.cells)) is None:
        found = show(header.cells) if header else "nothing"
        problem = f"expected the METIS header 'VERTICES EDGES [FMT [NCON]]' but found {found}"
        raise file.error(header.number if header else 1, f"{problem}; format= names another format")
    n, m = read_counts(file, header.number, header.cells[:2], "VERTICES EDGES")
    listed = _read_neighbours(file, header.number, n, shape)
    arcs = listed.edge_list(False)
    loops = int(np.count_nonzero(arcs.tails == arcs.heads))
    if len(listed) + loops != 2 * m:  # some writers list a loop once
        check_count(file, header.number, 2 * m, len(listed), "neighbours (two per edge)")

    def complain(arc: int, problem: str) -> InputError:
        return InputError(f"{arcs.place(arc)}: the weight of edge {_ends(arcs, arc)} {problem}")

    weights = parse_numbers(listed.weights(), complain) if shape.stride == 2 else None
    once = _one_arc_per_edge(arcs, weights if options.weighted else None)
    edges = replace(
        arcs, tails=arcs.tails[once], heads=arcs.heads[once], place=lambda e: arcs.place(once[e])
    )
    edges = replace(edges, has_rows=False)
    return options.attach_own(edges, None if weights is None else weights[once], file.name)


def _read_neighbours(file: TextFile, header: int, n: int, shape: LineShape) -> NumberedEdges:
    edges, seen = NumberedEdges(file, n), 0
    for rows in file.blocks(BLANKS, header):
        rows = rows.where(rows.kind == PLAIN)  # a blank line is a vertex without neighbours
        vertex = seen + 1 + np.arange(len(rows))
        seen += len(rows)
        surplus = f"the METIS header declares {n:,} vertices, one per line, blank lines included"
        rows.refuse((vertex > n) & (rows.width > 0), surplus)
        uneven = (rows.width < shape.skip) | ((rows.width - shape.skip) % shape.stride > 0)
        rows.refuse(uneven & (vertex <= n), "a weight that the header announces is missing")
        cells, row = rows.spread(*shape)
        lines = rows.line[row]
        weights = rows.values(cells + 1, lines) if shape.stride == 2 else None
        edges.add(vertex[row], rows.values(cells, lines), lines, weights)
    if seen < n - (not shape.skip):  # a blank last line may lack its line end
        check_count(file, header, n, seen, "vertices")
    return edges


def _one_arc_per_edge(arcs: EdgeList, weights: Array | None) -> Array:
    """Check that both ends list each edge, and return the arcs that lead to the higher one."""
    low, high = np.minimum(arcs.tails, arcs.heads), np.maximum(arcs.tails, arcs.heads)
    key = low.astype(np.int64) << 32 | high
    up, down = np.flatnonzero(arcs.tails < arcs.heads), np.flatnonzero(arcs.tails > arcs.heads)
    if weights is None and np.array_equal(np.sort(key[up]), np.sort(key[down])):
        return up
    length = np.zeros(len(key)) if weights is None else np.nan_to_num(weights.astype(float))
    up, down = (side[np.lexsort((length[side], key[side]))] for side in (up, down))
    shared = min(len(up), len(down))
    a, b = up[:shared], down[:shared]
    differ = np.flatnonzero((key[a] != key[b]) | (length[a] != length[b]))
    at = differ[0] if len(differ) else shared
    if unmatched := [*up[at : at + 1], *down[at : at + 1]]:
        arc = min(unmatched, key=lambda arc: key[arc])
        problem = "is not listed alike at its other end, as METIS requires"
        raise InputError(f"{arcs.place(arc)}: the edge {_ends(arcs, arc)} {problem}")
    return up


def _ends(arcs: EdgeList, arc: int) -> str:
    return f"({arcs.tails[arc] + 1}, {arcs.heads[arc] + 1})"
