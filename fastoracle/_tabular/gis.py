"""GeoPackage, Shapefile, FlatGeobuf, GeoJSON and workbooks, through pyogrio."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .._base import limits
from .._base.arrow import matches, plain
from .._base.errors import FastOracleError, InputError, file_errors, printable, require, show, warn
from .frames import from_arrow
from .gdal_input import feature_ids, local_file
from .geoarrow import geometry_marks
from .headers import Recogniser
from .names import fold, position
from .table import RowIds, Table, as_arrow
from .text import TextFile
from .unpack import FilePath, Input

_TITLE_ROWS = 20  # that may stand above a header
_PLAIN_FIDS = "", "fid", "ogcfid", "objectid"
_NO_SYSTEM = r'\w+\["Undefined[ _](geographic[ _]|cartesian[ _])?SRS'  # GeoPackage's 0, -1, 99999
_CURVE = r"^\x01([\x08-\x0c]\x00|[\xf0-\xf4]\x03|[\xd8-\xdc]\x07|[\xc0-\xc4]\x0b)"  # WKB's 8 to 12


class Sought(NamedTuple):
    """How to tell the table that is wanted among the layers or sheets of a file."""

    header: Recogniser
    shapes: str  # a pattern for its kind of geometry
    titles: Sequence[str]
    advice: str = ""  # how to choose another, if an option can


def read_container(
    path: FilePath, format: str, sought: Sought, layer: str | int | None, encoding: str | None
) -> Table | TextFile:
    name = "standard input" if path == "-" else printable(os.fsdecode(path))
    with TemporaryDirectory() as folder, _gdal(name) as pyogrio:
        source = str(local_file(path, format, name, Path(folder)))
        if format == "xlsx":
            return _read_sheet(pyogrio, source, name, sought, layer)
        return _read_layer(pyogrio, source, name, sought, layer, encoding)


def read_geojson(file: TextFile, sought: Sought, layer: str | int | None) -> Table:
    text, name = b"".join(file.chunks()), file.name
    ids = feature_ids(text, name)
    with TemporaryDirectory() as folder, _gdal(name) as pyogrio:
        copy = Path(folder, "links.geojson")
        copy.write_bytes(text)
        table = _read_layer(pyogrio, f"GeoJSON:{copy}", name, sought, layer, None)
    if (n_lost := len(ids) - table.n_rows) > 0:  # GDAL skips them in silence
        raise InputError(f"{name}: {n_lost:,} feature(s) lack the type 'Feature'")
    if any(isinstance(one, int) for one in ids):  # of any others, GDAL makes a column
        table.row_ids = RowIds("id", as_arrow(ids))
    return table


@contextmanager
def _gdal(name: str) -> Iterator[Any]:
    pyogrio = require("pyogrio", f"reading {name}")
    try:
        with file_errors("read", name):
            yield pyogrio
    except (FastOracleError, MemoryError):
        raise
    except (RuntimeError, ValueError, LookupError, zipfile.BadZipFile, pa.ArrowException) as error:
        cause = printable(str(error).partition("; It might help")[0])
        raise InputError(f"{name} is damaged, or is not of the format it seems: {cause}") from error


def _read_layer(
    pyogrio: Any,
    source: str,
    name: str,
    sought: Sought,
    layer: str | int | None,
    encoding: str | None,
) -> Table:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about measures, extensions and such
        kinds = dict(pyogrio.list_layers(source).tolist())
        likely = [one for one in kinds if re.search(f"{sought.shapes}|Unknown", kinds[one] or "")]
        chosen = _chosen(list(kinds), likely, sought, layer, name)
        if chosen is None:
            found = ", ".join(map(show, likely or kinds))
            advice = sought.advice or "save the one that is meant in a file of its own"
            raise InputError(f"{name} has the layers {found}; {advice}")
        try:
            about = pyogrio.read_info(source, layer=chosen)
            is_coded = about["driver"] == "ESRI Shapefile"
            options = {"layer": chosen, "encoding": encoding if is_coded else None}
            # A primary key is no field to GDAL, unless a field has the same name.
            key = about["fid_column"]
            with_key = key not in about["fields"]
            meta, rows = pyogrio.read_arrow(source, return_fids=with_key, **options)
            rows.validate(full=True)
        except (UnicodeError, pa.ArrowInvalid) as error:
            if not re.search("(?i)utf-?8", str(error)):
                raise
            raise InputError(f"{name} is not UTF-8; encoding= names its code page") from error
        shape = meta["geometry_name"] or "wkb_geometry"
        if shape in rows.column_names and _has_curves(rows[shape]):
            # Without Arrow, pyogrio has GDAL approximate curves by straight pieces.
            lines = pyogrio.raw.read(source, columns=[], **options)[2]
            at = rows.column_names.index(shape)
            rows = rows.set_column(at, rows.field(at), pa.array(lines, pa.binary()))
    limits.check_size(0, len(rows), name)
    fids = RowIds(key or "fid", plain(rows.column(0))) if with_key else None
    rows = rows.remove_column(0) if with_key else rows
    table = from_arrow(rows.schema, rows.column, len(rows), name)
    table.place, table.row_ids = (lambda row: f"{name}, feature {row + 1}"), fids
    if re.match(_NO_SYSTEM, meta["crs"] or "", re.IGNORECASE):
        table.marks[shape] = geometry_marks("wkb", None)
    if fold(key) not in _PLAIN_FIDS:  # a key with a name of its own is the user's column
        table = table.with_row_ids()
        table.row_ids, table.n_index = None, 0
    return table


def _has_curves(column: Any) -> bool:
    column = plain(column)
    return bool(np.any(matches(getattr(column, "storage", column), _CURVE)))


def _chosen(
    titles: list[str], likely: list[str], sought: Sought, layer: str | int | None, name: str
) -> str | None:
    """Return the layer that is asked for, or else the one that is sought, if that is plain."""
    if layer is None:
        likely = likely or titles
        usual = [title for title in likely if fold(title) in sought.titles]
        return next((found[0] for found in (likely, usual) if len(found) == 1), None)
    at = position(titles, layer) if isinstance(layer, str) else None
    if at is None and str(layer) in map(str, range(len(titles))):
        at = int(layer)
    if at is None:
        found = ", ".join(map(show, titles))
        raise InputError(f"{name}: layer= finds no layer {show(layer)}; there are {found}")
    return titles[at]


def _read_sheet(
    pyogrio: Any, source: str, name: str, sought: Sought, layer: str | int | None
) -> TextFile:
    """Read a worksheet as the text that it would be saved as, so that titles make no difference."""
    titles = [title for title, _ in pyogrio.list_layers(source).tolist()]
    if not titles:
        raise InputError(f"{name} has no sheets")
    rows_of = partial(_rows_of_sheet, pyogrio, source)
    choices = titles if layer is None and len(titles) > 1 else []
    likely = [
        title
        for title in choices
        for rows in [islice(rows_of(title), _TITLE_ROWS)]
        if any(sought.header([cell or "" for cell in row]) for row in rows)
    ]
    chosen = _chosen(titles, likely, sought, layer, name)
    if chosen is None:
        chosen, advice = (likely or titles)[0], sought.advice or "to read another, put it first"
        warn(f"{name}: the sheet {show(chosen)} is read ({advice})")
    text = io.StringIO()
    csv.writer(text).writerows(rows_of(chosen))
    sheet = f"{name}, sheet {show(chosen)}"
    file = TextFile(Input(sheet, io.BytesIO(f"sep=,\n{text.getvalue()}".encode()), ExitStack()))
    file.place = lambda line: f"{sheet}, row {line - 1}"  # type: ignore[method-assign]
    file.is_sheet = True
    return file


def _rows_of_sheet(pyogrio: Any, source: str, title: str) -> Iterator[Sequence[Any]]:
    _, table = pyogrio.read_arrow(source, layer=title, HEADERS="DISABLE", FIELD_TYPES="STRING")
    # GDAL may take the first row for a header all the same.
    header = [re.sub(r"^Field\d+$", "", name) for name in table.column_names]
    if any(header):
        yield header
    for batch in table.to_batches(1000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
