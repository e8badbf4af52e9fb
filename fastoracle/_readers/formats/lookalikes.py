"""Shapes that other formats have and an edge list does not, whatever those formats are called."""

import re
from itertools import groupby, islice

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.text.tokens import COMMENT, MARKED, PLAIN

from ..._base.numbers import is_count, is_number
from ..._graphs.edges import EdgeList
from ..._tabular.dialect import Dialect
from ..._tabular.text import BLANKS
from .unsupported import TOP_BYTES

_START, _END = rb"(?<![^\r\n])[ \t]*", rb"[ \t]*(?![^\r\n])"
_HEADING = re.compile(
    _START
    + rb"(\[[a-z][\w ]*\]|[*@$]?(?:nodes|vertices|edges|arcs|links)[ \t:=,;(\[{]*\d*)"
    + _END,
    re.IGNORECASE,
)
_SYNTAX = re.compile(r"[=:{}()\[\]<>|*/\\;]+|[-=<]+>|<[-=]+|--+|\w+:|\w+=\S*|</?\w+>|\w+\(\w*")
_TAG = re.compile(r"(?i)[a-z]|nodes?|vertex|edges?|links?|arcs?|lines?|bus|branch")
_GROUP_LINES = 2000
_EARLY_ROWS = 1 << 14  # in which most lists of edges repeat a vertex


def later_heading(dialect: Dialect) -> tuple[int, str] | None:
    """Find a line such as "EDGES 4" or "[LINKS]" among the rows, if another comes before it."""
    head = dialect.file.head
    first = _HEADING.search(head, 0, TOP_BYTES // 16)
    if first is None:
        return None
    top = sum(map(len, head.splitlines(keepends=True)[: dialect.start]))
    for heading in _HEADING.finditer(head, max(first.end(), top)):
        if heading[1][:4] != first[1][:4]:  # or else it is a vertex of that name
            return len(head[: heading.end()].splitlines()), heading[1].decode()
    return None


def lgl_evidence(dialect: Dialect) -> int:
    """Rate from 0 to 2 how surely each "# a" names a vertex, with its neighbours below."""
    if not re.match(rb"\s*#[ \t]*[^\s#]+[ \t]*[\r\n]", dialect.file.head):
        return 0
    tails: list[str] = []
    arcs: list[tuple[str, list[str]]] = []
    for _, kind, cells in islice(dialect.file.sample(BLANKS), _GROUP_LINES):
        if kind == COMMENT and len(cells) == 2:
            tails.append(cells[1])
        elif kind == MARKED and len(cells) == 1:
            tails.append(cells[0][1:])
        elif kind == PLAIN and tails and len(cells) <= 2 and all(map(is_number, cells[1:])):
            arcs.append((tails[-1], cells))
        else:
            return 0
    loops = sum(tail == cells[0] for tail, cells in arcs)
    if (dialect.delimiter not in " \t" and dialect.width > 1) or 2 * loops >= len(arcs):
        return 0  # a table, or an edge list under the names of its own tails
    heads = {cells[0] for _, cells in arcs}
    groups = {tail for tail, _ in arcs}
    if len(groups) > 1 and (dialect.width == 1 or (not loops and heads & set(tails))):
        return 2
    alike = len({is_number(name) for name in heads | set(tails)}) == 1
    return int(alike and (len(groups) > 1 or not dialect.numeric))


def starts_with_vertices(dialect: Dialect, edges: EdgeList) -> bool:
    """Tell whether the first rows describe each vertex once, and the others join those."""
    tails, heads = edges.tails, edges.heads
    n = _first_repeat(tails[:_EARLY_ROWS]) or _first_repeat(tails[: len(edges.labels) + 1])
    if n < 3:
        return False
    listed, joined = np.zeros((2, len(edges.labels)), bool)
    listed[tails[:n]] = True
    if not listed[heads[n]]:
        return False
    joined[tails[n:]] = joined[heads[n:]] = True
    if np.any(joined & ~listed) or 2 * joined.sum() <= n:
        return False
    shapes = groupby((len(cells), is_number(cells[1])) for _, _, cells in dialect.sample)
    changes_there = len(list(next(shapes)[1])) == n < len(dialect.sample)
    strangers = np.unique(heads[:n][~listed[heads[:n]]])
    return changes_there or 2 * len(strangers) > n


def _first_repeat(vertices: Array) -> int:
    """Return the position of the first vertex that has come before, or 0 if none has."""
    places, seen_at = np.arange(len(vertices)), np.empty(int(vertices.max()) + 1, np.int64)
    seen_at[vertices[::-1]] = places[::-1]
    return int((seen_at[vertices] != places).argmax())


def starts_with_tags(rows: list[list[str]]) -> bool:
    """Tell whether the ends follow a row's kind or name, as in "link a b" or "e7 1 2"."""
    wide = [cells for cells in rows if len(cells) > 2]
    firsts = {cells[0] for cells in rows}
    seconds, thirds = ({cells[at] for cells in wide} for at in (1, 2))
    if firsts & seconds or not seconds & thirds or any(map(is_number, firsts)):
        return False
    stems = {re.sub(r"\d+", "", name) for name in firsts}
    is_serial = len(firsts) == len(rows) and len(stems) == 1
    return is_serial or (len(firsts) < min(len(rows), 5) and all(map(_TAG.fullmatch, firsts)))


def has_syntax(rows: list[list[str]]) -> bool:
    """Tell whether many ends are bits of a language, such as "=", "->" or "name:"."""
    return 4 * sum(any(map(_SYNTAX.fullmatch, cells[:2])) for cells in rows) > len(rows)


def lists_neighbours(rows: list[list[str]]) -> bool:
    """Tell whether rows have the many lengths of an adjacency list, or each other's first cells."""
    if not all(is_count(cell) for cells in rows for cell in cells):
        return False
    if len(set(map(len, rows))) > 2:
        return True
    listed = {cells[0]: cells[1:] for cells in rows}
    later = [(u, v) for u, cells in listed.items() for v in cells[1:] if v in listed and v != u]
    return len(listed) == len(rows) and len(later) > 2 and all(u in listed[v] for u, v in later)


def is_matrix(rows: list[list[str]], width: int, n_rows: int) -> bool:
    """Tell whether rows are square with an empty diagonal or symmetric, or all zeros and ones."""
    if width < 3 or n_rows < 3:
        return False
    if width > 3 and all(cell in ("0", "1", "-1") for cells in rows for cell in cells):
        return True
    if width != n_rows:
        return False
    corner = [cells[: len(rows)] for cells in rows]
    diagonal = (cells[at] for at, cells in enumerate(rows) if cells[at:])
    symmetric = corner == list(map(list, zip(*corner, strict=False)))
    return symmetric or all(is_number(cell) and not float(cell) for cell in diagonal)
