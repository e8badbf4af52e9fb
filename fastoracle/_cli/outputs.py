"""Tables for people and for programs."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyarrow as pa

from .._base.errors import printable, show, warn
from .._writers.tables import TableWriter
from .messages import number

_LABELS = (
    *("u", "v", "vertex", "link", "source", "target", "scenario"),
    *("facility", "facility_after", "group", "cause"),
)
_NOT_TEXT = ".gpkg", ".geojson", ".geoparquet", ".shp", ".xlsx", ".feather", ".png", ".svg", ".pdf"


def is_for_a_person(output: str | None) -> bool:
    return output is None and sys.stdout.isatty()


def warn_of_misleading_suffix(output: str | None) -> None:
    """Any name is taken for a plain table, but some promise another format."""
    if Path(output or "").suffix.lower() in _NOT_TEXT:
        warn(f"{show(output)} gets CSV; see --help for the formats that this command writes")


def write_table(table: pa.Table, output: str | None, *, inputs: Iterable[object] = ()) -> None:
    if is_for_a_person(output):
        print_table(table)
        return
    with TableWriter(output, inputs=inputs) as writer:
        writer.write(table)


def print_table(table: pa.Table) -> None:
    columns = [
        [name.replace("_", " "), *(_cell(name, value) for value in table[name].to_pylist())]
        for name in table.column_names
    ]
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


def _cell(name: str, value: Any) -> str:
    if value is None:
        return ""
    is_amount = name not in _LABELS and type(value) in (int, float) and value == value
    return number(value) if is_amount else printable(str(value))
