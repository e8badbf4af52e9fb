"""Work out from its first rows how a text table is laid out: delimiter, header and title."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.text.tokens import COMMENT, MARKED, PLAIN, UNCLOSED

from .._base.errors import show
from .._base.numbers import is_number
from . import headers
from .headers import Recogniser, has_attributes, starts_with_numbers, usual_width
from .text import BLANKS, BLOCK_BYTES, Line, Rows, TextFile

DELIMITERS = ("\t", ";", ",", BLANKS, "|")  # the likelier first, where several fit
CSV_DELIMITERS = (",", ";", "\t", "|", BLANKS)

_SAMPLE_ROWS = 200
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
        return len(self.names) or usual_width(self.sample)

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
    lines = headers.with_unnamed_columns(file, samples[delimiter], delimiter, recognise)
    numeric = _is_numeric([line for line in lines if line.kind == PLAIN])
    width = usual_width(_uncommented(lines))
    rows = [line for line in lines if _may_be_data(line, delimiter, width, numeric)]

    at = headers.known_header(rows, delimiter, recognise)
    if at is None:
        titles, rows = headers.split_titles(rows, delimiter, width, numeric)
        at = 0 if headers.looks_like_header(rows) else None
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
        names = headers.commented_header(above, width)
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


def _uncommented(lines: list[Line]) -> list[Line]:
    plain = [line for line in lines if line.kind in (PLAIN, UNCLOSED)]
    return plain or [line for line in lines if line.kind == MARKED]


def _fitness(lines: list[Line], delimiter: str, recognise: Recogniser) -> tuple[float, ...]:
    rows = _uncommented(lines)
    named = headers.known_header(rows, delimiter, recognise) is not None
    numeric = sum(map(starts_with_numbers, rows)) if _is_numeric(rows) else 0
    n_split = sum(len(line.cells) > 1 and line.cells[0][:1] != '"' for line in rows)
    split = n_split / max(len(rows), 1)
    if delimiter == BLANKS and not has_attributes(rows):
        split = min(split, 0.5)  # labels and titles have spaces too
    # In "a;b;0,5" and in "a,b,x;y" the commoner mark is the delimiter. A tab is never content.
    columns = usual_width(rows) if delimiter in ",;" else np.inf if delimiter == "\t" else 0
    return named, numeric, split, has_attributes(rows), columns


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


def _is_numeric(rows: list[Line]) -> bool:
    """Tell whether the rows start with numbers from some row on, and most of them if not all."""
    body = rows[len(list(takewhile(lambda line: not starts_with_numbers(line), rows))) :]
    if any(cell.startswith(("#", "%")) for line in body for cell in line.cells[1:2]):
        return False
    return 2 * sum(map(starts_with_numbers, body)) > len(body) >= min(len(rows) / 4, 20)


def _may_be_data(line: Line, delimiter: str, width: int, numeric: bool) -> bool:
    if line.kind != MARKED:
        return line.kind != COMMENT
    if not min(width, 2) <= len(line.cells) <= width:
        return False
    # Among numbers, "#1 2" is switched off and "#from,to" is a header, but "#N/A,2" is data.
    first, second = [*line.cells, ""][:2]
    switched_off = delimiter == BLANKS or (delimiter == "\t" and is_number(first[1:]))
    return not numeric or (is_number(second) and not switched_off)
