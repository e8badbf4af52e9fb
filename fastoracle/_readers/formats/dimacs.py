"""DIMACS (`p sp n m` with `a u v w`, or `p edge n m` with `e u v`) and PACE (bare `u v`)."""

import numpy as np

from fastoracle_kernels.text.tokens import PLAIN

from ..._base.errors import InputError
from ..._base.numbers import is_count
from ..._graphs.edges import EdgeList
from ..._tabular.text import BLANKS, Line, TextFile
from ..options import Options
from .numbered_vertices import NumberedEdges, check_count, read_counts

# Comments, and lines that describe a vertex or a drawing.
_OTHER_LINES = b"cCnvdx"
_COLOURING = ("edge", "edges", "col")
_NOT_GRAPHS = ("cnf", "wcnf", "hs")


def read(file: TextFile, options: Options) -> EdgeList:
    options.refuse_columns(file.name)
    line, _, cells = _problem_line(file)
    problem = "".join(cells[1:2]).lower()
    if problem in _NOT_GRAPHS:
        raise file.error(line, f"'p {problem}' lists sets or clauses, not the edges of a graph")
    counts, order = cells[2:4], 0
    if problem == "ocr" and len(cells) > 4 and all(map(is_count, cells[2:])):
        # `p ocr n0 n1 m` has two layers. A cutwidth after it announces a line per vertex.
        counts = [str(int(cells[2]) + int(cells[3])), cells[4]]
        order = int(counts[0]) * (len(cells) > 5)
    n, m = read_counts(file, line, counts, "p PROBLEM VERTICES EDGES")
    weight = 4 if problem == "min" else 2  # a flow arc is `u v lower upper cost`
    edges = NumberedEdges(file, n)
    arcs = has_weights = False
    for rows in file.blocks(BLANKS, line):
        rows = rows.filled()
        rows = rows.where(~rows.start_with(_OTHER_LINES))
        rows.refuse(rows.start_with(b"pP"), "a file holds one problem line")
        if order:
            rows.refuse((np.arange(len(rows)) < order) & (rows.width > 1), "expected one vertex")
            rows, order = rows.part(slice(order, None)), max(order - len(rows), 0)
        tail = rows.start_with(b"aAeE").astype(np.int64)
        tag_length = np.diff(rows.cells.offsets)[rows.first] * tail
        rows.refuse((tag_length > 1) | ((tail == 0) & (rows.width > 3)), "expected one edge")
        edges.add_rows(rows, tail, tail + weight)
        arcs |= bool(rows.start_with(b"aA").any())
        has_weights |= bool(np.any(rows.width > tail + weight))

    # Colouring instances disagree on whether an edge counts once or once per direction.
    if problem in _COLOURING and m == 2 * len(edges) > 0:
        doubt = f"{m:,} edges are declared and half of them listed; is the file cut short?"
        file.warn_once("count", line, doubt)
    elif not (problem in _COLOURING and 2 * m == len(edges)):
        check_count(file, line, m, len(edges), "edges")
    weights = edges.weights() if has_weights or not m else None
    return options.attach_own(edges.edge_list(arcs), weights, file.name)


def _problem_line(file: TextFile) -> Line:
    for line in file.sample(BLANKS):
        if line.cells[0] in ("p", "P"):
            return line
        if line.kind == PLAIN and not line.cells[0].startswith(("c", "C")):
            raise file.error(line.number, "expected the line 'p PROBLEM VERTICES EDGES' first")
    raise InputError(f"{file.name} has no line 'p PROBLEM VERTICES EDGES'")
