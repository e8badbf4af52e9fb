"""Work out from its first rows how a text table is laid out: delimiter, header and title."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise, takewhile
from string import digits
from typing import TypeAlias

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.text.tokens import COMMENT, MARKED, PLAIN, UNCLOSED

from .._base.errors import show
from .._base.numbers import is_number
from .names import weight_position
from .text import BLANKS, BLOCK_BYTES, Line, Rows, TextFile


class Match(IntEnum):
    """Whether a row holds column names that the caller knows."""

    NO = 0
    LIKELY = 1  # unless the rows below use the same words for vertices, as with "u v"
    SURE = 2


Recogniser: TypeAlias = Callable[[list[str]], Match]

DELIMITERS = ("\t", ";", ",", BLANKS, "|")  # the likelier first, where several fit
CSV_DELIMITERS = (",", ";", "\t", "|", BLANKS)

_SAMPLE_ROWS = 200
_LINE_END = re.compile(rb"\r\n?|\n")
# R's write.table quotes the header and the row numbers, and gives those no name.
_R_HEADER, _R_ROW = re.compile(rb'".*"$'), re.compile(rb'"1"[ \t]')
_EXCEL_HINT = re.compile(rb'"?sep=([,;|\t])"?[\r\n]')


@dataclass(frozen=True)
class Dialect:
    file: TextFile
    delimiter: str
    names: list[str]  # empty without a header
    sample: list[Line]  # the first rows of data
    start: int  # the last line above the data
    numeric: bool  # whether rows start with numbers, so that "#1" is no label

    @property
    def width(self) -> int:
        return len(self.names) or _usual_width(self.sample)

    @property
    def where(self) -> str:
        """The place of the header or else of the first row, for messages."""
        if self.names:
            return self.file.place(self.start)
        return self.file.place(self.sample[0].number) if self.sample else self.file.name

    def blocks(self, widest: int | None, size: int = BLOCK_BYTES) -> Iterator[Rows]:
        """Yield the rows of data. One with more than `widest` cells is an error."""
        for rows in self.file.blocks(self.delimiter, self.start, size):
            rows = rows.where(rows.width > 0)
            if rows.kind.any():
                rows.refuse(rows.kind == UNCLOSED, "a quote is never closed")
                rows = rows.where(~self._comments(rows))
            if widest is not None:
                advice = "quote a value that holds the delimiter"
                rows.refuse(rows.width > widest, f"expected at most {widest} cells ({advice})")
            yield rows

    def _comments(self, rows: Rows) -> Array:
        comments = np.asarray((rows.kind == COMMENT) | (rows.kind == MARKED))
        fits = (rows.width >= min(self.width, 2)) & (rows.width <= self.width)
        if not self.numeric:  # spares a file full of hashtags the loop below
            comments &= ~(fits & (rows.kind == MARKED))
        for row in np.flatnonzero(comments & fits).tolist():
            line = rows.as_line(row)
            if _may_be_data(line, self.delimiter, self.width, self.numeric):
                comments[row] = False
            elif line.kind == MARKED or self.delimiter != BLANKS:
                warn_of_comment(self.file, line)
        return comments


def warn_of_comment(file: TextFile, line: Line) -> None:
    message = f"{show(line.cells)} is read as a comment (quoting the first cell keeps it)"
    file.warn_once("comment", line.number, message)


def find_dialect(
    file: TextFile, recognise: Recogniser, delimiters: Sequence[str] | None = None
) -> Dialect:
    hint = _EXCEL_HINT.match(file.head)
    if hint:
        delimiters = [hint[1].decode()]
    delimiters = delimiters or (CSV_DELIMITERS if file.suffix == ".csv" else DELIMITERS)
    present = [d for d in delimiters if d == BLANKS or d.encode() in file.head] or delimiters
    _notice_single_quotes(file, present)
    samples = {delimiter: _sample(file, delimiter, bool(hint)) for delimiter in present}
    if _has_decimal_commas(_uncommented(samples.get(BLANKS, []))):
        samples.pop(",", None)
    for mark in ",;|":
        if mark in samples and _is_inside_labels(mark, samples[mark], samples.get(BLANKS, [])):
            del samples[mark]
    delimiter = max(samples, key=lambda d: _fitness(samples[d], d, recognise))
    lines = _with_unnamed_columns(file, samples[delimiter], delimiter, recognise)
    numeric = _is_numeric([line for line in lines if line.kind == PLAIN])
    width = _usual_width(_uncommented(lines))
    rows = [line for line in lines if _may_be_data(line, delimiter, width, numeric)]

    at = _known_header(rows, delimiter, recognise)
    if at is None:
        titles, rows = _split_titles(rows, delimiter, width, numeric)
        at = 0 if _looks_like_header(rows) else None
    else:
        # What is narrower than a header above it is a title, and cannot be lost data.
        titles = [line for line in rows[:at] if len(line.cells) == len(rows[at].cells)]
    if titles:
        more = f", as are {len(titles) - 1} more line(s)" * (len(titles) > 1)
        message = f"{show(' '.join(titles[0].cells))} is skipped as a title{more}"
        file.warn_once("title", titles[0].number, message)

    if at is not None:
        (start, _, names), rows = rows[at], rows[at + 1 :]
    else:
        start = rows[0].number - 1 if rows else max((line.number for line in lines), default=0)
        above = [line for line in lines if line.number <= start]
        for line in above:
            if line.kind == MARKED and len(line.cells) == width > 1 and is_number(line.cells[1]):
                warn_of_comment(file, line)
        names = _commented_header(above, width)
        names = names if names and recognise(names) else []
    return Dialect(file, delimiter, names, rows, max(start, bool(hint)), _is_numeric(rows))


def _notice_single_quotes(file: TextFile, delimiters: Sequence[str]) -> None:
    """An apostrophe is a quote only if that spares some rows from having too many cells."""
    for mark in delimiters if b"'" in file.head else ():
        if mark != BLANKS and f"{mark}'".encode() in file.head.replace(b"\n", mark.encode()):
            split = file.head_rows(mark).filled().width
            file.has_single_quotes = True
            widest = file.head_rows(mark).filled().width.max(initial=0)
            if 1 < widest < split.max(initial=0) and np.ptp(split):
                return
            file.has_single_quotes = False


def _sample(file: TextFile, delimiter: str, skip: int) -> list[Line]:
    lines: list[Line] = []
    count = 0
    for line in file.sample(delimiter):
        if line.number > skip:
            lines.append(line)
            count += line.kind == PLAIN
        if count == _SAMPLE_ROWS or len(lines) == 50 * _SAMPLE_ROWS:
            break
    return lines


def _with_unnamed_columns(
    file: TextFile, lines: list[Line], delimiter: str, recognise: Recogniser
) -> list[Line]:
    """Give a header the empty names that it leaves out, so that it is as wide as its rows."""
    plain = [line for line in lines if line.kind == PLAIN]
    for at, (line, below) in enumerate(pairwise(plain[:21]), 1):
        if len(line.cells) < 2 or any(map(is_number, line.cells)):
            continue
        raw = _LINE_END.split(file.head, below.number)
        text, numeric = raw[line.number - 1].rstrip(b" "), _starts_with_numbers(below)
        # Among words, a cell too many may be a label that was split.
        width = max(len(row.cells) for row in plain[at:]) if numeric else _usual_width(plain[at:])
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


def _uncommented(lines: list[Line]) -> list[Line]:
    plain = [line for line in lines if line.kind in (PLAIN, UNCLOSED)]
    return plain or [line for line in lines if line.kind == MARKED]


def _fitness(lines: list[Line], delimiter: str, recognise: Recogniser) -> tuple[float, ...]:
    rows = _uncommented(lines)
    named = _known_header(rows, delimiter, recognise) is not None
    numeric = sum(map(_starts_with_numbers, rows)) if _is_numeric(rows) else 0
    n_split = sum(len(line.cells) > 1 and line.cells[0][:1] != '"' for line in rows)
    split = n_split / max(len(rows), 1)
    if delimiter == BLANKS and not has_attributes(rows):
        split = min(split, 0.5)  # labels and titles have spaces too
    # In "a;b;0,5" and in "a,b,x;y" the commoner mark is the delimiter. A tab is never content.
    columns = _usual_width(rows) if delimiter in ",;" else np.inf if delimiter == "\t" else 0
    return named, numeric, split, has_attributes(rows), columns


def has_attributes(rows: list[Line]) -> bool:
    """Tell whether rows end in a dict, as in the edge lists that networkx writes."""
    ends = (line.cells[2:] or [""] for line in rows)
    return bool(rows) and all(end[0].startswith("{") and end[-1].endswith("}") for end in ends)


def _has_decimal_commas(rows: list[Line]) -> bool:
    """Tell whether rows that were split at blanks are like "a b 0,5"."""
    texts = [" ".join(row.cells) for row in rows]
    return bool(texts) and all(re.fullmatch(r"[^ ,;]+ [^ ,;]+ \d+(,\d+)?", text) for text in texts)


def _is_inside_labels(mark: str, at_mark: list[Line], at_blanks: list[Line]) -> bool:
    """Tell whether rows are like "Rome,IT Oslo,NO 2.5", which only blanks split into vertices."""
    rows = [line.cells for line in _uncommented(at_blanks)]
    if len(set(map(len, rows))) != 1 or len(rows[0]) < 2:
        return False
    split = [line.cells for line in _uncommented(at_mark)]
    if _at_both_ends(split) or any(cell.endswith(mark) for cells in rows for cell in cells[:2]):
        return False
    if any(mark in label for label in _at_both_ends(rows)):
        return True
    weighted = all(len(cells) == 3 and is_number(cells[2]) for cells in rows)
    # A whole number could end a name, as in "Rome,New York,Route 66".
    return weighted and any(mark in u and mark in v and "." in length for u, v, length in rows)


def _at_both_ends(rows: list[list[str]]) -> set[str]:
    return {cells[0] for cells in rows} & {cell for cells in rows for cell in cells[1:2]}


def _starts_with_numbers(line: Line) -> bool:
    cells = [cell for cell in line.cells if cell][:2]
    return len(cells) == 2 and all(map(is_number, cells))


def _is_numeric(rows: list[Line]) -> bool:
    """Tell whether the rows start with numbers from some row on, and most of them if not all."""
    body = rows[len(list(takewhile(lambda line: not _starts_with_numbers(line), rows))) :]
    if any(cell.startswith(("#", "%")) for line in body for cell in line.cells[1:2]):
        return False
    return 2 * sum(map(_starts_with_numbers, body)) > len(body) >= min(len(rows) / 4, 20)


def _usual_width(rows: list[Line]) -> int:
    widths = Counter(len(line.cells) for line in rows)
    return max(widths, key=lambda width: (width > 1, widths[width], width), default=0)


def _may_be_data(line: Line, delimiter: str, width: int, numeric: bool) -> bool:
    if line.kind != MARKED:
        return line.kind != COMMENT
    if not min(width, 2) <= len(line.cells) <= width:
        return False
    # Among numbers, "#1 2" is switched off and "#from,to" is a header, but "#N/A,2" is data.
    first, second = [*line.cells, ""][:2]
    switched_off = delimiter == BLANKS or (delimiter == "\t" and is_number(first[1:]))
    return not numeric or (is_number(second) and not switched_off)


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


def _known_header(rows: list[Line], delimiter: str, recognise: Recogniser) -> int | None:
    for at, line in enumerate(rows[:20]):
        # Split at blanks, a sentence such as "roads from A to B" holds column names too.
        widths = {len(row.cells) for row in rows[at + 1 :]}
        is_prose = delimiter == BLANKS and widths and len(line.cells) not in widths
        match = Match.NO if is_prose else recognise(line.cells)
        sure = match == Match.SURE or (match and _heads_numbers(line, rows[at + 1 :]))
        if match and not _recurs(line, rows[:at] if sure else rows):
            return at
        if _starts_with_numbers(line):
            break
    return None


def _split_titles(
    rows: list[Line], delimiter: str, width: int, numeric: bool
) -> tuple[list[Line], list[Line]]:
    """Split off the leading rows that have the shape of neither a header nor data."""

    def is_title(line: Line) -> bool:
        if _recurs(line, [row for row in rows if len(row.cells) == width]):
            return False
        if len(line.cells) == 1:
            return not is_number(line.cells[0])
        if numeric:
            return len(line.cells) != width and not _starts_with_numbers(line)
        return delimiter == BLANKS and len(line.cells) > width + 1 and not has_attributes([line])

    titles = list(takewhile(is_title, rows[:-1]))
    rest = rows[len(titles) :]
    # A header is wider than its rows if its last columns are empty.
    wider = titles and delimiter != BLANKS and len(titles[-1].cells) > width
    if wider and _looks_like_header([titles[-1], *rest]):
        return titles[:-1], [titles[-1], *rest]
    return titles, rest


def _looks_like_header(rows: list[Line]) -> bool:
    """Tell whether the first row has words where the others have numbers."""
    if len(rows) < 2:
        return False
    cells, below = rows[0].cells, rows[1:]
    if _is_pandas_header(cells, below):
        return True
    if any(map(is_number, cells)) or _recurs(rows[0], below):
        return False
    return _heads_numbers(rows[0], below)


def _is_pandas_header(cells: list[str], below: list[Line]) -> bool:
    """pandas calls unnamed columns 0, 1 and so on, and leaves that of row numbers without name."""
    if cells[:3] == ["", "0", "1"]:
        return all(line.cells[0] for line in below)
    if cells[:2] != ["0", "1"]:
        return False
    wordy = not any(is_number(cell) for line in below for cell in line.cells[:2])
    return wordy or weight_position(cells) is not None


def _commented_header(above: list[Line], width: int) -> list[str]:
    """Return the cells of the last line above the data, if they could name its columns."""
    if not above:
        return []
    first, *others = above[-1].cells
    names = [*filter(None, [first.lstrip("#% ")]), *others]
    return names if len(names) == width else []
