"""Matrix Market: a banner, the line `rows columns [entries]`, and then the entries.

Entry (i, j) is an edge from i to j. Every symmetry but "general" stores one triangle only.
"""

import re

import numpy as np

from fastoracle_kernels.tokens import PLAIN

from .._edges import EdgeList
from .._errors import InputError, show
from .._tables.numbers import concatenate, parse_numbers
from .._tables.text import BLANKS, TextFile
from .declared import NumberedEdges, check_count, read_counts
from .options import Options

_BANNER = re.compile(
    r"%+ ?matrixmarket matrix (coordinate|array) (real|double|integer|complex|pattern)"
    r"(?: (general|symmetric|skew-symmetric|hermitian)\b.*)?"
)
_VALUES = {"pattern": 0, "complex": 2}  # cells per entry; otherwise one


def read(file: TextFile, options: Options) -> EdgeList:
    options.refuse_columns(file.name)
    layout, field, symmetry = _banner(file)
    size = next((line for line in file.sample(BLANKS) if line.kind == PLAIN), None)
    if size is None:
        raise InputError(f"{file.name} has no line with the size of the matrix")
    line, _, cells = size
    dense = layout == "array"
    form = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
    n, m = read_counts(file, line, cells if dense else cells[1:], form)
    if cells[0] != cells[1]:
        raise file.error(line, f"an adjacency matrix is square, not {show(' by '.join(cells[:2]))}")
    if options.weighted and (field == "complex" or symmetry == "skew-symmetric"):
        raise InputError(f"{file.name}: a {field} {symmetry} matrix does not hold lengths")

    edges = NumberedEdges(file, n)
    if dense:
        _read_array(file, line, n, symmetry, edges)
    else:
        n_values = _VALUES.get(field, 1)
        for rows in file.blocks(BLANKS, line):
            rows = rows.filled()
            rows.refuse(rows.width < 2 + n_values, f"expected {2 + n_values} numbers")
            edges.add_rows(rows, 0, 2 if n_values == 1 else None)
        check_count(file, line, m, len(edges), "entries")
    return options.attach_own(edges.edge_list(symmetry == "general"), edges.weights(), file.name)


def _banner(file: TextFile) -> tuple[str, str, str]:
    first = next(file.sample(BLANKS), None)
    words = " ".join(first.cells).lower() if first else ""
    if banner := _BANNER.fullmatch(words):
        return banner[1], banner[2], banner[3] or "general"
    raise file.error(
        first.number if first else 1,
        "expected a banner such as '%%MatrixMarket matrix coordinate real general' but found "
        f"{show(words)}; format= names another format",
    )


def _read_array(file: TextFile, line: int, n: int, symmetry: str, edges: NumberedEdges) -> None:
    """Read every value, column by column; those that are not zero are edges."""
    blocks = [rows.filled() for rows in file.blocks(BLANKS, line)]
    for rows in blocks:
        rows.refuse(rows.width != 1, "expected one real number")
    lines = np.concatenate([rows.line for rows in blocks])
    gap = symmetry == "skew-symmetric"
    expected = n * n if symmetry == "general" else n * (n + 1) // 2 - gap * n
    check_count(file, line, expected, len(lines), "entries")
    cells = concatenate([rows.column(0) for rows in blocks])
    values = parse_numbers(cells, lambda at, problem: file.error(lines[at], f"the entry {problem}"))
    stored = np.flatnonzero(values)
    if symmetry == "general":
        column, row = np.divmod(stored, n)
    else:
        column, row = (axis[stored] for axis in np.triu_indices(n, int(gap)))
    edges.add(row + 1, column + 1, lines[stored], values[stored])
