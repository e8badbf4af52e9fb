"""A table whose columns are fetched by position, whatever file or library it comes from."""

import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import plain, text_array, to_arrow, to_numpy
from .._base.errors import InputError, show, warn
from .._base.numbers import Complaint, is_number, to_floats
from .._labels import Column, Labels, Place, encode, flat_column
from .._labels.columns import to_list, to_objects
from . import roles
from .formulas import unguard
from .geoarrow import Marks
from .geometry import Geometry, find_geometry
from .names import axis_positions, candidates, refuse_repeated_names

SAMPLE_ROWS = 200

_SPELLINGS = {
    **dict.fromkeys(["none", "null", "nan", "na", "n/a", "<na>", "\\n", "<null>"], ""),
    **dict.fromkeys(["wahr", "vrai", "verdadero", "vero", "waar"], "true"),  # as Excel saves it
    **dict.fromkeys(["falsch", "faux", "falso", "onwaar"], "false"),
}


class RowIds(NamedTuple):
    """What a container calls its rows outside of any column: fid, id or index."""

    name: str
    cells: pa.Array


class Table:
    """`names` is empty without a header. `where` is the place of the header, for messages."""

    is_typed = True
    delimiter = ""  # of a text
    form: Literal["table", "array", "tuples"] = "table"  # which hints at what bare numbers mean
    arcs: bool | None = None  # whether the file says that all its rows are one-way
    n_index = 0  # of the last columns, which are or were the index of a data frame
    row_ids: RowIds | None = None
    stream: Callable[[int], Iterator["Table"]] | None = None  # `batches`, if a file can give them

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
        self.name = where  # of the whole file
        self.width = width or len(names)
        self.usable = list(range(self.width))
        self.marks = marks or {}  # of geometry: by name, and under None for the whole table
        self._column = column
        self._cells: dict[int, Any] = {}

    @property
    def n_rows(self) -> int:
        return len(self.cells(0)) if self.width else 0

    def fetch(self, ends: Sequence[int], others: Iterable[int]) -> None:
        """Announce the columns that will be asked for, since a text is read only once."""

    def load(self) -> "Table":
        """Read every column, so that the file may be closed."""
        for at in range(self.width):
            self.cells(at)
        return self

    def batches(self, size: int) -> Iterator["Table"]:
        """Yield all rows, in at least one table: from about `size` bytes, if the file streams."""
        return self.stream(size) if self.stream else iter([self])

    def with_columns(self, names: Sequence[Any], column: Callable[[int], Any]) -> "Table":
        """Return a table of the same kind and from the same place, with other columns."""
        table = Table(names, column, self.where, self.place, width=len(names) or self.width)
        for shared in "name", "marks", "is_typed", "delimiter", "form", "row_ids":
            setattr(table, shared, copy(getattr(self, shared)))
        return table

    def with_row_ids(self) -> "Table":
        """Make the container's own ids the last column."""
        if (ids := self.row_ids) is None:
            return self
        width = self.width
        table = self.with_columns(
            [*(self.names or range(width)), ids.name],
            lambda at: self.cells(at) if at < width else ids.cells,
        )
        table.n_index = self.n_index + 1
        return table

    def with_index_first(self) -> "Table":
        if not self.n_index:
            return self
        order = np.roll(np.arange(self.width), self.n_index).tolist()
        return self.with_columns([self.names[at] for at in order], lambda at: self.cells(order[at]))

    def choose(
        self,
        role: roles.Role,
        noun: str,
        taken: Collection[int] = (),
        fits: Callable[[int], bool] = lambda _: True,
    ) -> int | None:
        """Return the column with a role, and say so if the cells of another one fit as well."""
        found = candidates(self.names, role, taken)
        refuse_repeated_names(self.names, found, self.where)
        if len(found) > 1:
            first, *others = found = [at for at in found if fits(at)] or found[:1]
            if rivals := [at for at in others if self.sample(at) != self.sample(first)]:
                chosen, rival = show(self.names[first]), show(self.names[rivals[0]])
                advice = f"remove or rename {chosen} if that is wrong"
                self.warn(f"{chosen} is read as {noun}, and not {rival} ({advice})")
        return found[0] if found else None

    def cells(self, at: int) -> Any:
        """Return a column in any container."""
        if at not in self._cells:
            self._cells[at] = self._column(at)
        return self._cells[at]

    def column(self, at: int) -> Column:
        """Return a column as int64, as Arrow, or as objects with None in the gaps."""
        cells = self.cells(at)
        if isinstance(cells, pa.Array | pa.ChunkedArray):
            return plain(cells)
        if type(cells) is np.ndarray and cells.ndim == 1 and cells.dtype.kind in "iuf":
            return cells if cells.dtype == np.int64 else plain(as_arrow(cells))
        values = cells.tolist() if isinstance(cells, np.ndarray) else cells
        return to_objects(None if _is_gap(value) else value for value in values)

    def values(self, at: int) -> list[Any]:
        """Return a column as Python's values, as they were before any guard against formulas."""
        cells = self.column(at)
        return to_list(cells if self.is_typed or isinstance(cells, np.ndarray) else unguard(cells))

    def numbers(self, at: int, noun: str) -> Array:
        """Return a column as float64, with NaN where a cell is empty."""
        return to_floats(self.column(at), self.complaint(noun))

    def complaint(self, noun: str) -> Complaint:
        return lambda row, problem: InputError(f"{self.place(row)}: the {noun} {problem}")

    def refuse(self, bad: Array, problem: str, rows: Array | None = None) -> None:
        """Raise for the first row that is bad, or for the first such item of `rows`."""
        if bad.any():
            row = bad.argmax() if rows is None else rows[bad.argmax()]
            raise InputError(f"{self.place(int(row))}: {problem}")

    def warn(self, message: str) -> None:
        warn(f"{self.where}: {message}")

    def lacks(self, expected: str, hint: str = "") -> InputError:
        """Make the error for a table without the columns that it needs."""
        found = show(self.names) if self.names else f"{self.width} column(s) and no header"
        found = found if self.width else "nothing"
        return InputError(f"{self.where}: expected {expected}; found {found}{hint}")

    def number_ends(self, ends: Sequence[int]) -> tuple[Labels, list[Array]]:
        return encode(*(flat_column(self.cells(at), self.place) for at in ends))

    def sample(self, at: int) -> list[str]:
        """Return the first cells of a column as text, without reading more of a file."""
        head = self if at in self._cells else next(self.batches(8 * SAMPLE_ROWS * self.width))
        return [str(cell) for cell in head.arrow(at)[:SAMPLE_ROWS].to_pylist()]

    def has_numbers(self, at: int) -> bool:
        """Tell whether a column could serve as weights."""
        cells = self.cells(at)
        first = cells[:SAMPLE_ROWS] if hasattr(cells, "__getitem__") else []
        values = first.to_pylist() if hasattr(first, "to_pylist") else list(first)
        texts = (value for value in values if value is not None)
        return any(not isinstance(text, str | tuple) or is_number(str(text)) for text in texts)

    def counts_rows(self, at: int) -> bool:
        return self.values(at) in ([*range(start, start + self.n_rows)] for start in (0, 1))

    def name_of(self, at: int) -> str | int:
        """Return what an option would call a column."""
        return str(self.names[at]) if self.names else at

    def arrow(self, at: int) -> pa.Array:
        return as_arrow(self.cells(at))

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
            if name in self.marks or re.fullmatch(roles.SHAPE, str(name))
        ]

    @cached_property
    def geometry(self) -> Geometry | None:
        if not self.shape_columns:
            return None
        return find_geometry(self.to_arrow(self.shape_columns), self.place)

    def points(self) -> tuple[Array, str | None] | None:
        """Return x and y of each row, or NaN, and their coordinate system. None without places."""
        axes = axis_positions(self.names)
        if self.geometry is not None and (not axes or self.geometry.shapes.astype(bool).any()):
            shapes = self.geometry.shapes
            import shapely

            spots = shapes.copy()
            others = shapely.get_type_id(shapes) > 0
            spots[others] = shapely.point_on_surface(shapes[others])
            return np.column_stack([shapely.get_x(spots), shapely.get_y(spots)]), self.geometry.crs
        if axes is None:
            return None
        crs = "OGC:CRS84" if axes == axis_positions(self.names, roles.DEGREES) else None
        return np.column_stack([self.numbers(at, "coordinate") for at in axes]), crs

    def to_arrow(self, positions: Iterable[int] | None = None) -> pa.Table:
        """Return the columns under names that differ, with what is known of their geometry."""
        fields: dict[str, pa.Field] = {}
        columns = []
        for at in self.usable if positions is None else positions:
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


def _is_gap(value: Any) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return is_nan or type(value).__name__ in ("NoneType", "NAType", "NaTType")


def as_arrow(cells: Any) -> pa.Array:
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
