"""The shapes of links: the column that holds them, their ends and their lengths.

Finding the column needs only pyarrow. Reading it needs the `geo` extra.
"""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_blank, is_text, matches, plain, substitute
from .._base.errors import InputError, require, show, warn
from .crs import coordinate_system, degrees, distorts, fitting_system, geocentric, metres_in_a_unit
from .polylines import CHUNK, Polylines
from .roles import SHAPE

_KINDS = "(MULTI|COMPOUND)?(LINESTRING|POINT|POLYGON|CIRCULARSTRING|CURVE)"
_WKT = rf"""(?i)^[\s'"]*(SRID=\d+;\s*)?{_KINDS}\s*(Z?M?\s*\(|EMPTY)"""
_HEX_WKB = r"^(010[25]0000|00[02468AaCcEe]000000[25])([0-9A-Fa-f]{2}){5,}$"  # PostGIS's lines
_NOTHING = r"(?i)^(none|null|nan|na|\\N)$"
_EXTENSION, _DETAILS = b"ARROW:extension:name", b"ARROW:extension:metadata"
_LINE, _MULTILINE = 1, 5  # shapely's type ids


@dataclass(frozen=True, eq=False)
class Geometry:
    name: str
    column: pa.Array  # WKB, or text
    crs: str | None  # as pyproj reads it; None if unknown. Longitude always comes first.
    place: Callable[[int], str]  # names a row, for messages

    @cached_property
    def shapes(self) -> Array:
        """A shapely object for each row, or None where it has none."""
        shapely = require("shapely", f"the geometry in column {show(self.name)}")
        if is_text(self.column):
            texts = substitute(self.column, r"""(?i)^[\s'"]*(SRID=\d+;)?|[\s'"]*$""", "")
            given = ~(is_blank(texts) | matches(texts, _NOTHING))
            parse = shapely.from_wkb if matches(texts, _HEX_WKB).any() else shapely.from_wkt
            cells = np.array(texts.to_pylist(), object)
        else:
            cells, parse = np.array(self.column.to_pylist(), object), shapely.from_wkb
            given = cells.astype(bool)
        shapes = np.full(len(cells), None, object)
        try:
            with np.errstate(invalid="ignore", over="ignore"):
                shapes[given] = parse(cells[given], on_invalid="ignore")
        except NotImplementedError as error:
            advice = (
                "convert them to lines, as ST_CurveToLine and ogr2ogr -nlt CONVERT_TO_LINEAR do"
            )
            raise InputError(f"column {show(self.name)} holds curves; {advice}") from error
        self._refuse(given & shapely.is_missing(shapes), "is not a valid geometry")
        points, rows = shapely.get_coordinates(shapes, return_index=True)
        self._refuse(rows[~np.isfinite(points).all(axis=1)], "has a coordinate that is not finite")
        shapes[shapely.is_empty(shapes)] = None
        return shapes

    @cached_property
    def polylines(self) -> Polylines:
        """The lines, with the parts of each joined end to end where they can be."""
        if len(self.column) > CHUNK and "shapes" not in vars(self):
            starts = range(0, len(self.column), CHUNK)
            return Polylines.joined({at: self.part(at, CHUNK).polylines for at in starts})
        lines = self.lines().copy()
        import shapely

        # The parts of a line come in any order, and need not all run in the same direction.
        for directed in True, False:
            split = shapely.get_num_geometries(lines) > 1
            merged = shapely.line_merge(lines[split], directed=directed)
            lines[split] = np.where(shapely.get_num_geometries(merged) == 1, merged, lines[split])
        return Polylines.of(lines)

    def part(self, start: int, size: int) -> "Geometry":
        column = self.column[start : start + size]
        return replace(self, column=column, place=lambda row: self.place(start + row))

    def end_points(self) -> tuple[Array, Array]:
        """Return where each line starts and ends, as (m, 2) arrays. NaN if there is no line."""
        rows, starts, stops = self.polylines.row_ends()
        first, last = np.full((2, len(self.column), 2), np.nan)
        first[rows], last[rows] = (self.polylines.points[at, :2] for at in (starts, stops))
        return first, last

    def metres(self) -> Array:
        """Return each line's length on the ground, or NaN if there is no line."""
        lines = self.lines()
        import shapely

        self.warn_of_unknown_unit("lengths are")
        if self._unit:
            return np.asarray(shapely.length(lines) * self._unit)
        parts = Polylines.of(lines)
        row = parts.by_point(parts.row)
        within = np.ones(len(row), bool)
        within[parts.first[:-1]] = False
        lengths = np.bincount(row[within], self.steps(parts)[within[1:]], len(lines))
        return np.where(shapely.is_missing(lines), np.nan, lengths)

    def steps(self, lines: Polylines) -> Array:
        """Return the metres from each point of some of these lines to the next point."""
        if self._unit:
            return np.asarray(np.hypot(*np.diff(lines.points[:, :2], axis=0).T) * self._unit)
        x, y = degrees(lines.points[:, :2], self._system)
        beyond = lines.by_point(lines.row)[~(abs(y) <= 90)]
        self._refuse(beyond, f"lies beyond the poles of {self._system.name}")
        return np.asarray(self._system.get_geod().inv(x[:-1], y[:-1], x[1:], y[1:])[2])

    def in_metres(self, points: Array) -> Array:
        """Place points in a plane or in space, so that short distances are metres on the ground."""
        return points * self._unit if self._unit else geocentric(points, self._system)

    def warn_of_unknown_unit(self, subject: str) -> None:
        if self.crs is None:
            warn(
                f"column {show(self.name)} has no coordinate system, so {subject} in the units "
                "of its coordinates; if those are degrees, give it one (in WKT: SRID=4326;...)"
            )

    def lines(self) -> Array:
        """Return `shapes`, unless one of them is not a line."""
        shapes = self.shapes
        import shapely

        self._refuse(
            ~np.isin(shapely.get_type_id(shapes), (-1, _LINE, _MULTILINE)), "is not a line"
        )
        return shapes

    @cached_property
    def _system(self) -> Any:
        return coordinate_system(fitting_system(self.crs, self.polylines.points[:, :2]))

    @cached_property
    def _unit(self) -> float | None:
        """The metres in a unit of the map, or None if lengths must be taken on the ellipsoid."""
        if self.crs is None:
            return 1.0
        unit = metres_in_a_unit(self._system)
        return None if unit and distorts(self._system, self.polylines.points[:, :2]) else unit

    def _refuse(self, rows: Array, problem: str) -> None:
        """Raise for the first of these rows, which are numbers or a mask."""
        if len(rows := np.flatnonzero(rows) if rows.dtype == bool else rows):
            cell = self.column[int(rows[0])].as_py()
            what = show(cell) if isinstance(cell, str) else "the value"
            raise InputError(f"{self.place(rows[0])}: {what} in column {show(self.name)} {problem}")


def find_geometry(
    table: pa.Table, place: Callable[[int], str] = lambda row: f"row {row + 1}"
) -> Geometry | None:
    """Return the column that metadata calls the geometry, or else one that looks like it."""
    described = _json((table.schema.metadata or {}).get(b"geo"))
    primary = described.get("primary_column")
    found: list[tuple[int, Geometry]] = []
    for field, column in zip(table.schema, table.columns, strict=True):
        extension, details = _extension(field)
        is_declared = extension in ("geoarrow.wkb", "geoarrow.wkt", "ogc.wkb")
        if not (is_declared or field.name == primary or re.fullmatch(SHAPE, field.name)):
            continue
        column = plain(column)
        column = plain(column.storage) if isinstance(column, pa.ExtensionArray) else column
        is_binary = column.type in (pa.binary(), pa.large_binary(), pa.binary_view())
        if field.name == primary and is_binary:
            # In GeoParquet, no entry means degrees, and null means unknown.
            entry = _json(_json(described.get("columns")).get(primary))
            rank, crs = 0, entry.get("crs", "OGC:CRS84")
        elif is_declared and (is_binary or is_text(column)):
            rank, crs = 1, details.get("crs")
        elif (is_binary or is_text(column)) and _looks_like_geometry(column):
            rank, crs = 2, _srid(field.name, column)
        else:
            continue
        crs = json.dumps(crs) if isinstance(crs, dict) else str(crs or "") or None
        found.append((rank, Geometry(field.name, column, crs, place)))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def with_geometry(table: pa.Table, column_name: str, crs: object) -> pa.Table:
    """Mark a column of WKB as the geometry, as GeoParquet and GeoArrow do.

    `crs` is anything that pyproj reads, or None if it is unknown.
    """
    described = _json(crs) or (coordinate_system(crs, whole=True).to_json_dict() if crs else None)
    place = table.column_names.index(column_name)
    details = json.dumps({"crs": described} if described else {})
    field = table.field(place).with_metadata({_EXTENSION: "geoarrow.wkb", _DETAILS: details})
    entry: dict[str, Any] = {"encoding": "WKB", "geometry_types": [], "crs": described}
    geo = {"version": "1.0.0", "primary_column": column_name, "columns": {column_name: entry}}
    metadata = {**(table.schema.metadata or {}), b"geo": json.dumps(geo)}
    return table.set_column(place, field, table.column(place)).replace_schema_metadata(metadata)


def _extension(field: pa.Field) -> tuple[str, dict[str, Any]]:
    """An extension is a type where some library has registered it, and else metadata."""
    if isinstance(field.type, pa.ExtensionType):
        return field.type.extension_name, _json(field.type.__arrow_ext_serialize__())
    metadata = field.metadata or {}
    return metadata.get(_EXTENSION, b"").decode(errors="replace"), _json(metadata.get(_DETAILS))


def _looks_like_geometry(column: pa.Array) -> bool:
    if is_text(column):
        return bool(matches(column, f"{_HEX_WKB}|{_WKT}").any())
    first = next((cell for scalar in column if (cell := scalar.as_py())), b"")
    return len(first) >= 9 and first[0] <= 1  # WKB starts with its byte order


def _srid(name: str, column: pa.Array) -> str | None:
    """Find an EPSG code in PostGIS's extended WKT or WKB, or else in the column's name."""
    first = next((cell for scalar in column if len(cell := scalar.as_py() or "") > 8), "")
    if isinstance(first, str) and re.match(_HEX_WKB, first):
        first = bytes.fromhex(first[:18])
    if isinstance(first, bytes):
        order: Any = "little" if first[0] else "big"
        has_code = int.from_bytes(first[1:5], order) & 0x2000_0000
        code = int.from_bytes(first[5:9], order) if has_code else 0
    else:
        stated = re.search(r"(?i)(?:srid|epsg)[=_]?(\d{1,9})", f"{first[:40]} {name}")
        code = int(stated[1]) if stated else 0
    return f"EPSG:{code}" if code else None


def _json(value: object) -> dict[str, Any]:
    """Return a JSON object, or an empty one for anything else."""
    try:
        value = json.loads(value) if isinstance(value, str | bytes) else value
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}
