"""TNTP trips: a line `Origin 1`, and then `destination : volume;` any number of times."""

import re

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import InputError, warn
from ..._base.numbers import concatenate, is_number, to_floats
from ..._labels import Column
from ..._tabular.table import Table
from ..._tabular.text import BLANKS, Rows, TextFile

_SIGN = re.compile(rb"(?im)(^|\r)[ \t]*(<NUMBER OF ZONES>|Origin[ \t]+\d+[ \t]*[\r\n])")
_MISCOUNT = 1e-3  # of the declared total; rounded volumes add up to a little more or less


def read(file: TextFile) -> Table | None:
    """Return the columns origin, destination and volume, or None for another format."""
    if not _SIGN.search(file.head[:4096]):
        return None
    if _declared(file, "NUMBER OF LINKS") is not None:
        raise InputError(f"{file.name} is a TNTP network; its demand is in a file of trips")
    file.read_ahead()
    file.head = file.head.replace(b";", b" ").replace(b":", b" : ")
    blocks = [_read_block(rows.filled()) for rows in file.blocks(BLANKS)]
    origins, origin_lines, destinations, volumes, lines = map(
        concatenate, zip(*blocks, strict=True)
    )
    ordinals = origin_lines.searchsorted(lines) - 1
    if len(lines) and ordinals[0] < 0:
        raise file.error(lines[0], "expected a line 'Origin N' before the first trips")
    # Each origin is also a trip without volume, so that an unknown one is blamed on its own line.
    count, lines = len(origins), np.append(origin_lines, lines)
    place = file.places(lines)
    numbers = to_floats(
        volumes, lambda row, problem: InputError(f"{place(count + row)}: the volume {problem}")
    )
    columns = [
        origins.take(np.append(np.arange(count), ordinals)),
        concatenate([origins, destinations]),
        np.append(np.zeros(count), numbers),
    ]
    _check_declared(file, columns[1], numbers, lines)
    return Table(["origin", "destination", "volume"], columns.__getitem__, file.name, place)


def _read_block(rows: Rows) -> list[Column]:
    rows = rows.where(~rows.start_with(b"<~"))
    starts = rows.start_with(b"Oo")
    heads, body = rows.where(starts), rows.where(~starts)
    heads.refuse(heads.width != 2, "expected 'Origin N' on a line of its own")
    first, row = body.spread(0, 3)
    offsets, data = body.cells
    is_colon = (data[offsets[first + 1]] == ord(":")) & (data[offsets[first + 2]] != ord(":"))
    faulty = (body.width % 3 > 0) | (np.bincount(row[~is_colon], minlength=len(body)) > 0)
    body.refuse(faulty, "expected 'destination : volume;'")
    lines = body.line[row].astype(np.int64)
    destinations, volumes = (body.values(first + at, lines) for at in (0, 2))
    return [heads.column(1), heads.line.astype(np.int64), destinations, volumes, lines]


def _declared(file: TextFile, tag: str) -> float | None:
    found = re.search(rb"(?i)<%s>[ \t]*(\S+)" % tag.encode(), file.head[:4096])
    text = found[1].decode(errors="replace") if found else ""
    return float(text) if is_number(text) else None


def _check_declared(file: TextFile, zones: Column, volumes: Array, lines: Array) -> None:
    count = _declared(file, "NUMBER OF ZONES")
    if count and isinstance(zones, np.ndarray) and (beyond := zones > count).any():
        # Some files keep a survey's ids, so a high number alone is no mistake.
        n_zones, n_beyond = len(np.unique(zones)), len(np.unique(zones[beyond]))
        if n_zones > count > 2 * n_beyond:
            row = int(beyond.argmax())
            raise file.error(lines[row], f"{zones[row]} is not among the {count:,.0f} zones")
    total, found = _declared(file, "TOTAL OD FLOW"), float(volumes.sum())
    if total and (volumes >= 0).all() and abs(found - total) > _MISCOUNT * total:
        warn(
            f"{file.name} declares a total of {total:,.10g}, but its trips add up to {found:,.10g}"
        )
