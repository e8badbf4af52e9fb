"""Tell the header of a text table from its titles and its data."""

import re
from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from itertools import pairwise, takewhile
from string import digits
from typing import TypeAlias

from fastoracle_kernels.text.tokens import PLAIN

from .._base.numbers import is_number
from .names import weight_position
from .text import BLANKS, LINE_END, Line, TextFile

# R's write.table quotes the header and the row numbers, and gives those no name.
_R_HEADER, _R_ROW = re.compile(rb'".*"$'), re.compile(rb'"1"[ \t]')


class Match(IntEnum):
    """Whether a row holds column names that the caller knows."""

    NO = 0
    LIKELY = 1  # unless the rows below use the same words for vertices, as with "u v"
    SURE = 2


Recogniser: TypeAlias = Callable[[list[str]], Match]


def known_header(rows: list[Line], delimiter: str, recognise: Recogniser) -> int | None:
    for at, line in enumerate(rows[:20]):
        # Split at blanks, a sentence such as "roads from A to B" holds column names too.
        widths = {len(row.cells) for row in rows[at + 1 :]}
        is_prose = delimiter == BLANKS and widths and len(line.cells) not in widths
        match = Match.NO if is_prose else recognise(line.cells)
        sure = match == Match.SURE or (match and _heads_numbers(line, rows[at + 1 :]))
        if match and not _recurs(line, rows[:at] if sure else rows):
            return at
        if starts_with_numbers(line):
            break
    return None


def split_titles(
    rows: list[Line], delimiter: str, width: int, numeric: bool
) -> tuple[list[Line], list[Line]]:
    """Split off the leading rows that have the shape of neither a header nor data."""

    def is_title(line: Line) -> bool:
        if _recurs(line, [row for row in rows if len(row.cells) == width]):
            return False
        if len(line.cells) == 1:
            return not is_number(line.cells[0])
        if numeric:
            return len(line.cells) != width and not starts_with_numbers(line)
        return delimiter == BLANKS and len(line.cells) > width + 1 and not has_attributes([line])

    titles = list(takewhile(is_title, rows[:-1]))
    rest = rows[len(titles) :]
    # A header is wider than its rows if its last columns are empty.
    wider = titles and delimiter != BLANKS and len(titles[-1].cells) > width
    if wider and looks_like_header([titles[-1], *rest]):
        return titles[:-1], [titles[-1], *rest]
    return titles, rest


def looks_like_header(rows: list[Line]) -> bool:
    """Tell whether the first row has words where the others have numbers."""
    if len(rows) < 2:
        return False
    cells, below = rows[0].cells, rows[1:]
    if _is_pandas_header(cells, below):
        return True
    if any(map(is_number, cells)) or _recurs(rows[0], below):
        return False
    return _heads_numbers(rows[0], below)


def commented_header(above: list[Line], width: int) -> list[str]:
    """Return the cells of the last line above the data, if they could name its columns."""
    if not above:
        return []
    first, *others = above[-1].cells
    names = [*filter(None, [first.lstrip("#% ")]), *others]
    return names if len(names) == width else []


def with_unnamed_columns(
    file: TextFile, lines: list[Line], delimiter: str, recognise: Recogniser
) -> list[Line]:
    """Give a header the empty names that it leaves out, so that it is as wide as its rows."""
    plain = [line for line in lines if line.kind == PLAIN]
    for at, (line, below) in enumerate(pairwise(plain[:21]), 1):
        if len(line.cells) < 2 or any(map(is_number, line.cells)):
            continue
        raw = LINE_END.split(file.head, below.number)
        text, numeric = raw[line.number - 1].rstrip(b" "), starts_with_numbers(below)
        # Among words, a cell too many may be a label that was split.
        width = max(len(row.cells) for row in plain[at:]) if numeric else usual_width(plain[at:])
        missing = width - len(line.cells)
        left_open = missing > 0 and text.endswith(delimiter.encode() * missing)
        if missing == 1 and _R_HEADER.match(text) and _R_ROW.match(raw[below.number - 1]):
            cells = ["", *line.cells]
        elif left_open and (numeric or recognise(line.cells)):
            cells = line.cells + [""] * missing
        else:
            continue
        return [row._replace(cells=cells) if row is line else row for row in lines]
    return lines


def has_attributes(rows: list[Line]) -> bool:
    """Tell whether rows end in a dict, as in the edge lists that networkx writes."""
    ends = (line.cells[2:] or [""] for line in rows)
    return bool(rows) and all(end[0].startswith("{") and end[-1].endswith("}") for end in ends)


def starts_with_numbers(line: Line) -> bool:
    cells = [cell for cell in line.cells if cell][:2]
    return len(cells) == 2 and all(map(is_number, cells))


def usual_width(rows: list[Line]) -> int:
    widths = Counter(len(line.cells) for line in rows)
    return max(widths, key=lambda width: (width > 1, widths[width], width), default=0)


def _is_pandas_header(cells: list[str], below: list[Line]) -> bool:
    """pandas calls unnamed columns 0, 1 and so on, and leaves that of row numbers without name."""
    if cells[:3] == ["", "0", "1"]:
        return all(line.cells[0] for line in below)
    if cells[:2] != ["0", "1"]:
        return False
    wordy = not any(is_number(cell) for line in below for cell in line.cells[:2])
    return wordy or weight_position(cells) is not None


def _recurs(row: Line, others: list[Line]) -> bool:
    """Tell whether a row has words that others have as vertices, taking node1 for node2."""
    words = {_stem(cell) for cell in row.cells if cell and not is_number(cell)}
    ends = (cell for line in others if line.cells != row.cells for cell in line.cells[:2])
    return any(_stem(cell) in words for cell in ends)


def _stem(word: str) -> tuple[str, bool]:
    return word.rstrip(digits), word[-1:].isdigit()


def _heads_numbers(row: Line, below: list[Line]) -> bool:
    """Tell whether a row has a word above a column of numbers."""
    words = (at for at, cell in enumerate(row.cells) if not is_number(cell))
    columns = ([line.cells[at] for line in below if line.cells[at:]] for at in words)
    return any(column and all(map(is_number, column)) for column in columns)
