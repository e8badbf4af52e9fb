"""GeoPackage, Shapefile, GeoJSON and workbooks, through pyogrio.

GDAL follows whatever a path or a file points to. So it gets only local files whose first bytes
are those of a format that points nowhere.
"""

import csv
import io
import json
import os
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from ..._base import limits
from ..._base.errors import FastOracleError, InputError, file_errors, printable, require, show, warn
from ..._base.options import file_path
from ..._graphs.edges import EdgeList
from ..._tabular.names import fold, position
from ..._tabular.text import TextFile
from ..._tabular.unpack import FilePath, Input, open_input
from ..frame import from_arrow
from ..link_table.ends import named_ends
from ..options import Options
from . import edge_list

CONTAINERS = "gpkg", "shp", "xlsx"

_MAGIC = {"gpkg": b"SQLite format 3\0", "shp": b"\0\0\x27\x0a", "feather": b"ARROW1"}
_ZIP = b"PK\3\4"
_WORKBOOKS = {"xl/workbook.xml": ".xlsx", "content.xml": ".ods"}
_LAYERS = "links", "edges", "link", "edge", "lines", "line", "branches", "branch", "roads", "pipes"
_TITLE_ROWS = 20  # that may stand above a header
_PLAIN_FIDS = "", "fid", "ogcfid", "objectid"


def sniff(path: FilePath) -> str | None:
    """Tell the binary formats that must be known before a file is opened as a stream."""
    place = file_path(path)
    with suppress(OSError, zipfile.BadZipFile):  # reported when the file is read
        if path != "-" and place.is_file():
            with place.open("rb") as file:
                start = file.read(16)
            if start.startswith(_ZIP):
                with zipfile.ZipFile(place) as archive:
                    names = archive.namelist()
                if _WORKBOOKS.keys() & set(names):
                    return "xlsx"
                if _shapefiles(names):
                    return "shp"
            if found := [format for format, magic in _MAGIC.items() if start.startswith(magic)]:
                return found[0]
    return "gpkg" if re.search(r"(?i)\.gpkg\.(gz|bz2|xz|zip)$", place.name) else None


def read_container(
    path: FilePath, format: str, options: Options, layer: str | int | None, encoding: str | None
) -> EdgeList:
    name = "standard input" if path == "-" else printable(os.fsdecode(path))
    with TemporaryDirectory() as folder, _gdal(name) as pyogrio:
        source = _local_file(path, format, name, Path(folder))
        if format == "shp":
            _refuse_cut_short(Path(source), name)
        if format == "xlsx":
            return _read_sheet(pyogrio, source, name, options, layer)
        table = _read_layer(pyogrio, source, name, options, layer, encoding)
    return from_arrow(table, options, name, lambda row: f"{name}, feature {row + 1}")


def read_geojson(file: TextFile, options: Options, layer: str | int | None) -> EdgeList:
    text, name = b"".join(file.chunks()), file.name
    if _links_to_its_crs(text):
        raise InputError(f"{name} links to its coordinate system; name it by its EPSG code")
    n_listed = _count_features(text, name)
    with TemporaryDirectory() as folder, _gdal(name) as pyogrio:
        copy = Path(folder, "links.geojson")
        copy.write_bytes(text)
        table = _read_layer(pyogrio, f"GeoJSON:{copy}", name, options, layer, None)
    if len(table) < n_listed:  # GDAL skips them in silence
        raise InputError(f"{name}: {n_listed - len(table):,} feature(s) lack the type 'Feature'")
    return from_arrow(table, options, name, lambda row: f"{name}, feature {row + 1}")


def _count_features(data: bytes, name: str) -> int:
    """Return 0 for what is not strictly JSON, some of which GDAL reads."""

    def count(members: dict[str, Any]) -> int:  # in place of each object, to save memory
        return len(found) if isinstance(found := members.get("features"), list) else 0

    try:
        return int(json.loads(data.decode(), object_hook=count))
    except UnicodeError as error:
        raise InputError(f"{name} is not UTF-8; encoding= names its code page") from error
    except (ValueError, RecursionError):
        return 0


def _links_to_its_crs(data: bytes) -> bool:
    """GDAL would fetch it. JSON may spell any letter as an escape."""
    letters = re.compile(r"\\u00([4-7][0-9a-fA-F])")
    text = letters.sub(lambda code: chr(int(code[1], 16)), data.decode("latin-1"))
    for member in re.finditer(r"""(?i)["']crs["']\s*:\s*(?=\{)""", text):
        try:
            crs = json.JSONDecoder().raw_decode(text, member.end())[0]
        except (ValueError, RecursionError):
            return True
        if re.search(r'(?i)"type": "(link|url)', json.dumps(crs)):
            return True
    return False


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


def _shapefiles(names: list[str]) -> list[str]:
    return [name for name in names if re.fullmatch(r"(?i)(?!__MACOSX/).*\.shp", name)]


def _refuse_cut_short(source: Path, name: str) -> None:
    """GDAL would give the lost features no shape, and go on."""
    for part in source.glob("*.[sS][hH][pP]") if source.is_dir() else [source]:
        with part.open("rb") as file:
            declared = 2 * int.from_bytes(file.read(28)[24:], "big")
        if part.stat().st_size < declared:
            raise InputError(f"{name} is cut short: its shapes should take {declared:,} bytes")


def _local_file(path: FilePath, format: str, name: str, folder: Path) -> str:
    """Return a path for GDAL: the file itself, or else an unpacked copy in `folder`."""
    place = file_path(path)
    if path != "-" and place.is_file() and zipfile.is_zipfile(place) and format != "gpkg":
        return _unzipped(place, format, name, folder)
    if format == "shp" and sniff(path) == "shp":
        # The other files of the set lie beside it, and pyogrio takes a "!" for an archive's.
        if "!" not in str(place.absolute()) and place.suffix.lower() == ".shp":
            return str(place.absolute())
        for part in place.parent.iterdir():
            if part.stem == place.stem and part.is_file():
                (folder / f"links{part.suffix}").write_bytes(part.read_bytes())
        return str(folder)
    copy = folder / "links.gpkg"
    with open_input(path) as source, copy.open("wb") as file:
        file.writelines(source.chunks())
    if sniff(copy) != format:
        raise InputError(f"{name} is not of the format {show(format)}")
    with copy.open("rb") as file:
        is_package = file.read(72)[68:].startswith(b"GP")
    return str(copy if is_package else copy.rename(copy.with_suffix(".sqlite")))


def _unzipped(place: Path, format: str, name: str, folder: Path) -> str:
    with zipfile.ZipFile(place) as archive:
        names, size = archive.namelist(), sum(member.file_size for member in archive.infolist())
        if size > max(limits.FREELY_UNPACKED_BYTES, limits.MAX_EXPANSION * place.stat().st_size):
            raise InputError(f"{name} unpacks to more than {limits.MAX_EXPANSION} times its size")
        if format == "xlsx":
            suffix = next((_WORKBOOKS[part] for part in names if part in _WORKBOOKS), ".xlsx")
            copy = folder / f"links{suffix}"
            copy.write_bytes(place.read_bytes())
            return str(copy)
        stems = {shapes.rpartition(".")[0] for shapes in _shapefiles(names)}
        for part in names:
            if part.rpartition(".")[0] in stems and re.search(r"(?i)\.(sh[px]|dbf|prj|cpg)$", part):
                (folder / re.split(r"[/\\:]", part)[-1]).write_bytes(archive.read(part))
    return str(folder)


def _read_layer(
    pyogrio: Any,
    source: str,
    name: str,
    options: Options,
    layer: str | int | None,
    encoding: str | None,
) -> pa.Table:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about measures, extensions and such
        layers = pyogrio.list_layers(source).tolist()
        lines = [title for title, kind in layers if re.search("Line|Curve|Unknown", kind or "")]
        chosen = _chosen([title for title, _ in layers], lines, layer, name)
        if chosen is None:
            found = ", ".join(map(show, lines or [title for title, _ in layers]))
            raise InputError(f"{name} has the layers {found}; layer= chooses one")
        about = pyogrio.read_info(source, layer=chosen)
        # A primary key is no field to GDAL. It is the user's if it has a name of its own.
        key, asked = about["fid_column"], options.roles.get("link_id")
        is_asked = isinstance(asked, str) and fold(asked) in (fold(key), "fid")
        with_key = (is_asked or fold(key) not in _PLAIN_FIDS) and key not in about["fields"]
        coded = {"encoding": encoding} if about["driver"] == "ESRI Shapefile" else {}
        _, table = pyogrio.read_arrow(source, layer=chosen, return_fids=with_key, **coded)
    table.validate(full=True)
    if with_key:  # last, where it shifts no position
        table = table.remove_column(0).append_column(key or "fid", table.column(0))
    limits.check_size(0, len(table), name)
    return table


def _chosen(titles: list[str], likely: list[str], layer: str | int | None, name: str) -> str | None:
    """Return the layer that is asked for, or else the one that holds links, if that is plain."""
    if layer is None:
        likely = likely or titles
        usual = [title for title in likely if fold(title) in _LAYERS]
        return next((found[0] for found in (likely, usual) if len(found) == 1), None)
    at = position(titles, layer) if isinstance(layer, str) else None
    if at is None and str(layer) in map(str, range(len(titles))):
        at = int(layer)
    if at is None:
        found = ", ".join(map(show, titles))
        raise InputError(f"{name}: layer= finds no layer {show(layer)}; there are {found}")
    return titles[at]


def _read_sheet(
    pyogrio: Any, source: str, name: str, options: Options, layer: str | int | None
) -> EdgeList:
    """Read a worksheet as the text that it would be saved as, so that titles make no difference."""
    titles = [title for title, _ in pyogrio.list_layers(source).tolist()]
    if not titles:
        raise InputError(f"{name} has no sheets")
    rows_of = partial(_rows_of_sheet, pyogrio, source)
    choices = titles if layer is None and len(titles) > 1 else []
    likely = [
        title for title in choices if any(map(named_ends, islice(rows_of(title), _TITLE_ROWS)))
    ]
    chosen = _chosen(titles, likely, layer, name)
    if chosen is None:
        chosen = (likely or titles)[0]
        warn(f"{name}: the sheet {show(chosen)} is read (layer= chooses another)")
    text = io.StringIO()
    csv.writer(text).writerows(rows_of(chosen))
    sheet = f"{name}, sheet {show(chosen)}"
    file = TextFile(Input(sheet, io.BytesIO(f"sep=,\n{text.getvalue()}".encode()), ExitStack()))
    file.place = lambda line: f"{sheet}, row {line - 1}"  # type: ignore[method-assign]
    return edge_list.read(file, replace(options, format="csv"))


def _rows_of_sheet(pyogrio: Any, source: str, title: str) -> Iterator[Sequence[Any]]:
    _, table = pyogrio.read_arrow(source, layer=title, HEADERS="DISABLE", FIELD_TYPES="STRING")
    # GDAL may take the first row for a header all the same.
    header = [re.sub(r"^Field\d+$", "", name) for name in table.column_names]
    if any(header):
        yield header
    for batch in table.to_batches(1000):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
