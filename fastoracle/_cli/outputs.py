"""Tables for people and for programs."""

import sys
from typing import Any

import pyarrow as pa

from .._base.errors import printable
from .._files import TableWriter
from .messages import number


def is_for_a_person(output: str | None) -> bool:
    return output is None and sys.stdout.isatty()


def write_table(table: pa.Table, output: str | None) -> None:
    if is_for_a_person(output):
        print_table(table)
        return
    with TableWriter(output) as writer:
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
    return printable(str(value)) if name in ("u", "v", "vertex") else number(value)
