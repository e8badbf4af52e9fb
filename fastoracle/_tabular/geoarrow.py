"""What an Arrow schema says about geometry, after the GeoArrow and GeoParquet specifications."""

import json
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.arrow import plain
from .._base.errors import InputError, require

Marks = dict[bytes, bytes]  # Arrow metadata

_EXTENSION, _DETAILS = b"ARROW:extension:name", b"ARROW:extension:metadata"
# Shapes that are stored as nested lists of coordinates.
_NATIVE = "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon"


def geometry_marks(kind: str, crs: Any) -> Marks:
    """Describe a column of "wkb" or "wkt". `crs` is text, PROJJSON, or pyproj's."""
    crs = crs.to_json_dict() if hasattr(crs, "to_json_dict") else crs
    details = json.dumps({"crs": crs if isinstance(crs, dict) else str(crs)} if crs else {})
    return {_EXTENSION: f"geoarrow.{kind}".encode(), _DETAILS: details.encode()}


def marks_of(schema: pa.Schema) -> tuple[dict[Any, Marks], dict[str, str]]:
    """Return the marks of a `Table`, and the columns that need `native_to_wkb`, with their kind."""
    marks: dict[Any, Marks] = {}
    native: dict[str, str] = {}
    with suppress(KeyError, TypeError, ValueError, AttributeError, RecursionError):
        geo = json.loads(schema.metadata[b"geo"].decode(errors="replace"))
        for name, entry in geo.get("columns", {}).items():
            if entry.get("encoding") in _NATIVE:
                native[name], entry["encoding"] = entry["encoding"], "WKB"
        marks = {None: {b"geo": json.dumps(geo).encode()}, geo["primary_column"]: {}}
    for field in schema:
        found = field.metadata or {}
        if isinstance(field.type, pa.ExtensionType):
            extension, details = field.type.extension_name, field.type.__arrow_ext_serialize__()
            found = {_EXTENSION: extension.encode(), _DETAILS: details}
        family, _, kind = found.get(_EXTENSION, b"").decode(errors="replace").partition(".")
        if family in ("geoarrow", "ogc") and kind in ("wkb", "wkt", *_NATIVE):
            if kind in _NATIVE:
                native[field.name], kind = kind, "wkb"
            details = found.get(_DETAILS, b"{}").decode(errors="replace").encode()
            marks[field.name] = geometry_marks(kind, None) | {_DETAILS: details}
    return marks, native


def native_to_wkb(column: Any, kind: str, where: str) -> pa.Array:
    shapely = require("shapely", f"the geometry of {where}")
    column = plain(column)
    column = column.storage if isinstance(column, pa.ExtensionArray) else column
    parts, offsets = column.drop_null(), []
    shapes = np.full(len(column), None, object)
    try:
        while pa.types.is_list(parts.type) or pa.types.is_large_list(parts.type):
            offsets.append(np.append(0, np.cumsum(parts.value_lengths().to_numpy())))
            parts = parts.flatten()
        if pa.types.is_struct(parts.type):
            axes = [at for at, field in enumerate(parts.type) if field.name != "m"]
            points = np.column_stack([parts.flatten()[at].to_numpy() for at in axes])
        else:
            n_axes = 2 if parts.type.value_field.name == "xym" else 3
            points = parts.flatten().to_numpy().reshape(-1, parts.type.list_size)[:, :n_axes]
        if len(points):
            shapes[np.asarray(column.is_valid())] = shapely.from_ragged_array(
                shapely.GeometryType[kind.upper()], points, offsets[::-1] or None
            )
    except (AttributeError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{where}: the geometry is not the {kind} that it claims") from error
    return pa.array(shapely.to_wkb(shapes), pa.large_binary())
