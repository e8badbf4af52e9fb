"""Matrix Market: a banner, the line `rows columns [entries]`, and then the entries.

Entry (i, j) is an edge from i to j. Every symmetry but "general" stores one triangle only.
"""

import re
from itertools import takewhile

import numpy as np

from fastoracle_kernels.text.tokens import PLAIN

from ..._base.errors import InputError, show
from ..._base.numbers import concatenate, is_count, parse_numbers
from ..._graphs.edges import EdgeList
from ..._tabular.text import BLANKS, Line, TextFile
from ..options import Options
from .numbered_vertices import NumberedEdges, check_count, read_counts

_BANNER = re.compile(
    r"%+ ?matrixmarket matrix (coordinate|array) "
    r"(real|double|(?:unsigned-)?integer|complex|pattern)"
    r"(?: (general|symmetric|skew-symmetric|hermitian)\b.*)?"
)
_VALUES = {"pattern": 0, "complex": 2}  # cells per entry; otherwise one


def read(file: TextFile, options: Options) -> EdgeList:
    options.refuse_columns(file.name)
    storage, field, symmetry = _banner(file)
    dense = storage == "array"
    line, _, cells = _size_line(file, dense)
    form = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
    if len(cells) != len(form.split()):
        raise file.error(line, f"expected {form!r}; found {show(cells)}")
    n, m = read_counts(file, line, cells[-2:], form)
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
            # Network Repository calls many matrices patterns that do have values.
            if not len(edges) and len(rows) and field == "pattern" and np.all(rows.width == 3):
                n_values = 1
            edges.add_rows(rows, 0, 2 if n_values == 1 else None)
        check_count(file, line, m, len(edges), "entries")
    arcs = symmetry == "general" if symmetry else None
    return options.attach_own(edges.edge_list(arcs), edges.weights(), file.name)


def _banner(file: TextFile) -> tuple[str, str, str]:
    """Return the storage, the field, and the symmetry, which is empty without a banner."""
    for line in takewhile(lambda line: line.kind != PLAIN, file.sample(BLANKS)):
        words = " ".join(line.cells).lower()
        if banner := _BANNER.fullmatch(words):
            return banner[1], banner[2], banner[3] or "general"
        if re.match("%+ ?matrixmarket", words):
            expected = "a banner such as '%%MatrixMarket matrix coordinate real general'"
            problem = f"expected {expected} but found {show(words)}; format= names another format"
            raise file.error(line.number, problem)
    return "coordinate", "pattern", ""


def _size_line(file: TextFile, dense: bool) -> Line:
    """Find the size, which Network Repository may put in a comment."""
    commented = None
    for line in file.sample(BLANKS):
        if line.kind == PLAIN:
            square = len(line.cells) == 3 and line.cells[0] == line.cells[1]
            return line if dense or square or commented is None else commented
        cells = " ".join(line.cells).lstrip("% ").split()
        if len(cells) == 3 and cells[0] == cells[1] and all(map(is_count, cells)):
            commented = line._replace(cells=cells)
    raise InputError(f"{file.name} has no line with the size of the matrix")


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
