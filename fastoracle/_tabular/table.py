"""A table whose columns are fetched by position, whatever file or library it comes from."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import plain, text_array, to_arrow, to_numpy
from .._base.numbers import is_number
from .._graphs.geometry import Geometry, find_geometry
from .._labels import Labels, Place, encode, flat_column

SAMPLE_ROWS = 200

_SHAPE_NAME = re.compile(r"(?i)(.*_)?(geom|geometry|shape|wkt|wkb)(_.*)?")
_EXTENSION, _DETAILS = b"ARROW:extension:name", b"ARROW:extension:metadata"
_SPELLINGS = {
    **dict.fromkeys(["none", "null", "nan", "na", "n/a", "<na>", "\\n", "<null>"], ""),
    **dict.fromkeys(["wahr", "vrai", "verdadero", "vero", "waar"], "true"),  # as Excel saves it
    **dict.fromkeys(["falsch", "faux", "falso", "onwaar"], "false"),
}

Marks = dict[bytes, bytes]  # Arrow metadata


class Table:
    """`names` is empty without a header. `where` is the table's place in messages."""

    is_typed = True
    arcs: bool | None = None  # whether the file says that all its rows are one-way

    def __init__(
        self,
        names: Sequence[Any],
        column: Callable[[int], Any],
        where: str,
        place: Place,
        *,
        width: int = 0,
        marks: dict[Any, Marks] | None = None,
    ) -> None:
        self.names, self.where, self.place = list(names), where, place
        self.usable = list(range(width or len(names)))
        self.marks = marks or {}  # of geometry: by name, and under None for the whole table
        self._column = column
        self._cells: dict[int, Any] = {}

    def fetch(self, ends: Sequence[int], others: Iterable[int]) -> None:
        """Announce the columns that will be asked for, since a text is read only once."""

    def cells(self, at: int) -> Any:
        """Return a column in any container."""
        if at not in self._cells:
            self._cells[at] = self._column(at)
        return self._cells[at]

    def number_ends(self, ends: Sequence[int]) -> tuple[Labels, list[Array]]:
        return encode(*(flat_column(self.cells(at), self.place) for at in ends))

    def sample(self, at: int) -> list[str]:
        return [str(cell) for cell in self.arrow(at)[:SAMPLE_ROWS].to_pylist()]

    def has_numbers(self, at: int) -> bool:
        """Tell whether a column could serve as weights."""
        cells = self.cells(at)
        first = cells[:SAMPLE_ROWS] if hasattr(cells, "__getitem__") else []
        values = first.to_pylist() if hasattr(first, "to_pylist") else list(first)
        texts = (value for value in values if value is not None)
        return any(not isinstance(text, str | tuple) or is_number(str(text)) for text in texts)

    def name_of(self, at: int) -> str | int:
        """Return what an option would call a column."""
        return str(self.names[at]) if self.names else at

    def arrow(self, at: int) -> pa.Array:
        return _as_arrow(self.cells(at))

    def words(self, at: int) -> tuple[list[str], Array]:
        """Return the distinct values as `word` spells them, and each row's place among them."""
        column = self.arrow(at)
        if pa.types.is_nested(column.type) or pa.types.is_null(column.type):
            column = as_texts(column.to_pylist())
        coded = column.dictionary_encode(null_encoding="encode")
        values = coded.dictionary.to_pylist()
        if {"t", "f"} & set(values) and set(values) <= {"t", "f", "", None}:  # as PostgreSQL writes
            values = [value and value == "t" for value in values]
        return [word(value) for value in values], to_numpy(coded.indices, np.int32)

    @cached_property
    def shape_columns(self) -> list[int]:
        """The columns that may hold geometry."""
        return [
            at
            for at, name in enumerate(self.names)
            if name in self.marks or _SHAPE_NAME.fullmatch(str(name))
        ]

    @cached_property
    def geometry(self) -> Geometry | None:
        if not self.shape_columns:
            return None
        return find_geometry(self.to_arrow(self.shape_columns), self.place)

    def to_arrow(self, positions: Iterable[int]) -> pa.Table:
        """Return some columns under names that differ, with what is known of their geometry."""
        fields: dict[str, pa.Field] = {}
        columns = []
        for at in positions:
            name = given = str(self.name_of(at)) or "unnamed"
            while name in fields:
                name += "_"
            columns.append(self._kept(at))
            fields[name] = pa.field(name, columns[-1].type, metadata=self.marks.get(given))
        schema = pa.schema(fields.values(), self.marks.get(None))
        return pa.Table.from_arrays(columns, schema=schema)

    def _kept(self, at: int) -> pa.Array:
        return self.arrow(at)


def word(value: Any) -> str:
    """Spell a code in one way: 1.0 is "1", "Two-Way" is "twoway", and any gap is ""."""
    text = re.sub(r"[\s_]|(?<=\w)-(?=\w)", "", str(value).casefold().replace("\N{MINUS SIGN}", "-"))
    text = re.sub(r"^([\d.,]+)-$|^\(([\d.,]+)\)$", r"-\1\2", text)  # as accountants write it
    text = re.sub(r"^\+?(-?\d+)([.,]0*)?$", r"\1", text)
    return _SPELLINGS.get(text, text)


def geometry_marks(kind: str, crs: Any) -> Marks:
    """Describe a column of "wkb" or "wkt" as GeoArrow does. `crs` is text, or pyproj's."""
    crs = crs.to_json_dict() if hasattr(crs, "to_json_dict") else str(crs or "")
    details = json.dumps({"crs": crs} if crs else {})
    return {_EXTENSION: f"geoarrow.{kind}".encode(), _DETAILS: details.encode()}


def marks_of(schema: pa.Schema) -> dict[Any, Marks]:
    """Collect what a schema says about geometry."""
    marks: dict[Any, Marks] = {}
    if geo := (schema.metadata or {}).get(b"geo"):
        marks[None] = {b"geo": geo.decode(errors="replace").encode()}
        if primary := re.search(rb'"primary_column"\s*:\s*"([^"]*)"', geo):
            marks[primary[1].decode(errors="replace")] = {}
    for field in schema:
        found = field.metadata or {}
        if isinstance(field.type, pa.ExtensionType):
            kind, details = field.type.extension_name, field.type.__arrow_ext_serialize__()
            found = {_EXTENSION: kind.encode(), _DETAILS: details}
        if found.get(_EXTENSION) in (b"geoarrow.wkb", b"geoarrow.wkt", b"ogc.wkb"):
            details = found.get(_DETAILS, b"{}").decode(errors="replace").encode()
            marks[field.name] = {_EXTENSION: found[_EXTENSION], _DETAILS: details}
    return marks


def _as_arrow(cells: Any) -> pa.Array:
    """Convert any column to a type that Parquet holds; as a last resort, to text."""
    if isinstance(cells, np.ndarray) and cells.ndim == 1 and cells.dtype.kind in "iufb":
        if not np.ma.isMaskedArray(cells) and cells.dtype.isnative and cells.itemsize <= 8:
            return to_arrow(cells.astype(np.float32) if cells.dtype == np.float16 else cells)
        cells = cells.tolist()
    if not isinstance(cells, pa.Array | pa.ChunkedArray):
        cells = _from_objects(cells)
    column = plain(cells)
    if isinstance(column, pa.ExtensionArray):
        column = plain(column.storage)
    if column.type == pa.binary_view():
        return column.cast(pa.large_binary())
    is_odd = re.search(r"struct<>|union|interval|view|run_end", str(column.type))
    return as_texts(column.to_pylist()) if is_odd else column


def _from_objects(cells: Any) -> Any:
    shapely = sys.modules.get("shapely")  # its objects can only be there if it is imported
    if shapely and any(isinstance(cell, shapely.Geometry) for cell in cells):
        cells = [cell.wkb if isinstance(cell, shapely.Geometry) else None for cell in cells]
    try:
        return pa.array(cells, from_pandas=True)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return as_texts(cells)


def as_texts(values: Iterable[Any]) -> pa.Array:
    texts = ("" if value is None else str(value) for value in values)
    return text_array(text.encode(errors="replace").decode() for text in texts)
