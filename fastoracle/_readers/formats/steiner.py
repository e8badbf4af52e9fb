"""SteinLib, as PACE 2018 uses it: `SECTION Graph`, `Nodes n`, `Edges m`, `E u v w`, `END`."""

import numpy as np

from ..._base.errors import InputError
from ..._graphs.edges import EdgeList
from ..._tabular.text import BLANKS, TextFile
from ..options import Options
from .numbered_vertices import NumberedEdges, check_count, read_counts


def read(file: TextFile, options: Options) -> EdgeList:
    options.refuse_columns(file.name)
    line, noun, counts = _read_top(file)
    n, m = read_counts(file, line, counts, f"Nodes N, {noun} M")
    edges = NumberedEdges(file, n)
    for rows in file.blocks(BLANKS, line):
        rows = rows.filled()
        words = np.flatnonzero(rows.width == 1).tolist()
        end = next((at for at in words if rows.as_line(at).cells[0].lower() == "end"), None)
        rows = rows.part(slice(end))
        tag = noun[0].upper()
        tagged = rows.start_with(f"{tag}{noun[0]}".encode())
        rows.refuse(~tagged | (rows.width < 4), f"expected '{tag} U V WEIGHT' or 'END'")
        edges.add_rows(rows, 1, 3)
        if end is not None:
            break
    check_count(file, line, m, len(edges), noun)
    return options.attach_own(edges.edge_list(noun == "arcs"), edges.weights(), file.name)


def _read_top(file: TextFile) -> tuple[int, str, list[str]]:
    """Return the line that counts the edges, what it calls them, and both counts."""
    nodes: list[str] = []
    for number, _, (key, *values) in file.sample(BLANKS):
        if key.lower() == "nodes":
            nodes = values
        elif key.lower() in ("edges", "arcs"):
            return number, key.lower(), [*nodes, *values]
    raise InputError(f"{file.name} has no lines 'Nodes N' and 'Edges M'")
