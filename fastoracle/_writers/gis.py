"""Results with a shape for each row, as GeoPackage or GeoJSON."""

import io
import json
import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import is_text, matches, plain, to_arrow
from .._base.errors import FileError, InputError, printable, require, show, warn
from .atomic import replacing

DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON"}
_KINDS = {0: "Point", 1: "LineString", 5: "MultiLineString"}  # by shapely's type id


def write_gis(table: pa.Table, shapes: Array, crs: Any, path: Path) -> None:
    """Write one layer. `shapes` are shapely objects or None, and `crs` is pyproj's or None."""
    pyogrio = require("pyogrio", f"writing {path.suffix}")
    import shapely

    driver = DRIVERS[path.suffix.lower()]
    taken = {"ogc_fid"}  # GDAL would take this column for its own row numbers
    columns = {
        _unused(name, taken): column
        for field, given in zip(table.schema, table.columns, strict=True)
        for name, column in _fields(field.name, plain(given), is_json=driver == "GeoJSON")
    }
    _refuse_nul(columns, path)
    shape_name, (shapes, kind) = _unused("geom", taken), _of_one_kind(shapes)
    columns[shape_name] = pa.array(shapely.to_wkb(shapes, flavor="iso"), pa.binary())
    if driver == "GPKG":
        # The user's own `fid` may repeat or be text. Older GIS programs warn of versions past 1.2.
        options = {"FID": _unused("fid", taken), "GEOMETRY_NAME": shape_name, "VERSION": "1.2"}
    else:
        options = {"AUTODETECT_JSON_STRINGS": "NO"}
        if crs:  # RFC 7946 allows only degrees on WGS 84, and by default GDAL rounds to 1 cm
            if crs.geodetic_crs is None:
                problem = f"GeoJSON is in degrees, and {show(crs.name)} is not tied to the Earth"
                raise InputError(f"{printable(path.name)}: {problem}; write .gpkg")
            options |= {"RFC7946": "YES", "COORDINATE_PRECISION": "12"}
    if crs is None:
        warn(f"{printable(path.name)} has no coordinate system, as the input names none")
    content = io.BytesIO()  # not every driver notices a full disk
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            pyogrio.write_arrow(
                pa.table(columns),
                content,
                layer=re.sub(r"(?i)^(gpkg|sqlite|\W)+", "", path.stem) or "result",
                driver=driver,
                geometry_name=shape_name,
                geometry_type=kind,
                crs=crs and crs.to_wkt(),
                **options,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise FileError(printable(f"cannot write {path}: {error}")) from error
    with replacing(path) as temporary:
        temporary.write_bytes(content.getbuffer())


def _refuse_nul(columns: dict[str, pa.Array], path: Path) -> None:
    """GDAL would cut the text short there."""
    for name, column in columns.items():
        if is_text(column) and (found := matches(column, r"\x00")).any():
            row = int(found.argmax())
            raise InputError(
                f"{printable(path.name)} cannot hold the NUL in {show(column[row].as_py())}, in "
                f"row {row} of column {show(name)}; write .parquet"
            )


def _of_one_kind(shapes: Array) -> tuple[Array, str]:
    """A layer has one kind of shape, so one line in several parts makes all of them so."""
    import shapely

    ids = shapely.get_type_id(shapes)
    kinds = set(ids[ids >= 0].tolist())
    if kinds == {1, 5}:
        shapes, kinds = shapes.copy(), {5}
        shapes[ids == 1] = shapely.multilinestrings(shapes[ids == 1, None])
    if len(kinds) != 1 or (kind := _KINDS.get(kinds.pop())) is None:
        return shapes, "Unknown"
    return (
        (shapely.force_3d(shapes), f"{kind} Z") if shapely.has_z(shapes).any() else (shapes, kind)
    )


def _fields(name: str, column: pa.Array, *, is_json: bool) -> Iterator[tuple[str, pa.Array]]:
    """Yield a column in a type that the format holds without loss."""
    import pyarrow.compute as pc

    kind = column.type
    if pa.types.is_floating(kind):
        column = column.cast(pa.float64())
        values = column.to_numpy(zero_copy_only=False)
        if is_json:  # which has no infinity
            yield name, pa.array(values, mask=~np.isfinite(values))
            if np.isinf(values).any():
                yield f"{name}_is_infinite", to_arrow(np.isinf(values))
        else:
            yield name, column
    elif pa.types.is_integer(kind):
        # Most readers of JSON round longer integers, and these are ids.
        limit = 2**53 if is_json else 2**63
        fits = all(abs(end or 0) < limit for end in pc.min_max(column).as_py().values())
        yield name, column.cast(pa.int64() if fits else pa.string())
    elif is_text(column) or kind in (pa.bool_(), pa.date32()) or pa.types.is_timestamp(kind):
        yield name, column
    else:
        yield name, pa.array(_texts(column.to_pylist()), pa.string())


def _texts(values: Iterable[object]) -> Iterator[str | None]:
    for value in values:
        if isinstance(value, list | dict):
            yield json.dumps(value, ensure_ascii=False, default=str)
        else:
            yield value.hex() if isinstance(value, bytes) else None if value is None else str(value)


def _unused(name: str, taken: set[str]) -> str:
    """Claim a name, with a number after it if need be. GIS formats ignore case."""
    chosen = name = printable(name) or "column"
    number = 1
    while chosen.lower() in taken:
        number += 1
        chosen = f"{name}_{number}"
    taken.add(chosen.lower())
    return chosen
