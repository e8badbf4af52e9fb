"""What reaches GDAL, which follows whatever a path or a file points to.

It gets only local files that start as a known format does, and that point nowhere.
"""

import json
import re
import shutil
import zipfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._base import limits
from .._base.errors import InputError, show
from .._base.options import file_path
from .unpack import FilePath, open_input

CONTAINERS = "gpkg", "shp", "fgb", "xlsx"

_MAGIC = {"gpkg": b"SQLite format 3\0", "shp": b"\0\0\x27\x0a", "fgb": b"fgb\3fgb"}
_ZIP = b"PK\3\4"
_WORKBOOKS = {"xl/workbook.xml": ".xlsx", "content.xml": ".ods"}
_VIRTUAL = r"(?i)\bvirtual\s*(table\b|/\*|--)"
# A spatial index, or one of SpatiaLite's own tables, which take no argument to name a file with.
_HARMLESS = (
    r"""(?i)CREATE VIRTUAL TABLE ("[^"]*"|'[^']*'|\w+) USING """
    r"(rtree\s*\([\w\s,]*\)|Virtual(SpatialIndex|Elementary|KNN2?)\(\))"
)


def sniff(path: FilePath) -> str | None:
    """Tell the binary formats that must be known before a file is opened as a stream."""
    place = file_path(path)
    with suppress(OSError, ValueError, NotImplementedError, zipfile.BadZipFile):  # told on reading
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
    packed = re.search(r"\.(gpkg|fgb)\.(gz|bz2|xz|zip)$", place.name.lower())
    return packed[1] if packed else None


def local_file(path: FilePath, format: str, name: str, folder: Path) -> Path:
    """Return a path for GDAL: the file itself, or else an unpacked copy in `folder`."""
    place = file_path(path)
    if path != "-" and place.is_file() and format in ("shp", "xlsx") and zipfile.is_zipfile(place):
        return _unzipped(place, format, name, folder)
    if format == "shp" and sniff(path) == "shp":
        _refuse_cut_short(place, name)
        # The other files of the set lie beside it, and pyogrio takes a "!" for an archive's.
        if "!" not in str(place.absolute()) and place.suffix.lower() == ".shp":
            return place.absolute()
        for part in place.parent.iterdir():
            if part.stem == place.stem and part.is_file():
                shutil.copyfile(part, folder / f"links{part.suffix}")
        return folder
    copy = folder / f"links.{format}"
    with open_input(path) as source, copy.open("wb") as file:
        file.writelines(source.chunks())
    if sniff(copy) != format:
        raise InputError(f"{name} is not of the format {show(format)}")
    if format == "gpkg":
        copy = copy if source.start[68:70] == b"GP" else copy.rename(copy.with_suffix(".sqlite"))
        for log in "-wal", "-journal":  # while a GIS has the file open, its edits are there
            if path != "-" and (beside := Path(f"{place.resolve()}{log}")).is_file():
                shutil.copyfile(beside, f"{copy}{log}")
        _refuse_virtual_tables(copy, name)
    return copy


class _JsonObject(NamedTuple):
    """What is kept of an object, to save memory."""

    is_link: bool
    id: Any
    features: Any


def feature_ids(data: bytes, name: str) -> list[Any]:
    """Check GeoJSON, which GDAL must parse as we do, and return the id of each feature."""

    def summary(members: list[tuple[str, Any]]) -> _JsonObject:
        keys = [(key.partition("\0")[0].lower(), value) for key, value in members]
        if any(key == "crs" and getattr(value, "is_link", False) for key, value in keys):
            raise InputError(f"{name} links to its coordinate system; name it by its EPSG code")
        kinds = (str(value).lower() for key, value in keys if key == "type")
        found = dict(members)
        is_link = any(kind.startswith(("link", "url")) for kind in kinds)
        return _JsonObject(is_link, found.get("id"), found.get("features"))

    def refuse(word: str) -> None:
        raise ValueError(f"{word} is no number of JSON's; write null")

    try:
        top = json.loads(data.decode(), object_pairs_hook=summary, parse_constant=refuse)
    except InputError:
        raise
    except UnicodeError as error:
        raise InputError(f"{name} is not UTF-8; encoding= names its code page") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}") from error
    features = getattr(top, "features", None)
    return [getattr(one, "id", None) for one in features] if isinstance(features, list) else []


def _refuse_virtual_tables(path: Path, name: str) -> None:
    import sqlite3

    try:
        with closing(sqlite3.connect(path)) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            schema = database.execute(
                "SELECT name, CAST(sql AS TEXT) FROM sqlite_master"
            ).fetchall()
    except (sqlite3.Error, UnicodeError) as error:
        raise ValueError(str(error)) from error
    for title, sql in schema:
        if re.search(_VIRTUAL, sql or "") and not re.fullmatch(_HARMLESS, sql):
            raise InputError(
                f"{name} has the virtual table {show(title)}, which could point to another file "
                "or an address; save the layer in a file of its own"
            )


def _shapefiles(names: list[str]) -> list[str]:
    return [name for name in names if re.fullmatch(r"(?i)(?!__MACOSX/).*\.shp", name)]


def _refuse_cut_short(shapes: Path, name: str) -> None:
    """GDAL would give the lost features no shape, and go on."""
    with shapes.open("rb") as file:
        declared = 2 * int.from_bytes(file.read(28)[24:], "big")
    if shapes.stat().st_size < declared:
        raise InputError(f"{name} is cut short: its shapes should take {declared:,} bytes")


def _unzipped(place: Path, format: str, name: str, folder: Path) -> Path:
    with zipfile.ZipFile(place) as archive:
        names, size = archive.namelist(), sum(member.file_size for member in archive.infolist())
        if size > max(limits.FREELY_UNPACKED_BYTES, limits.MAX_EXPANSION * place.stat().st_size):
            raise InputError(f"{name} unpacks to more than {limits.MAX_EXPANSION} times its size")
        if format == "xlsx":
            suffix = next((_WORKBOOKS[part] for part in names if part in _WORKBOOKS), ".xlsx")
            return Path(shutil.copyfile(place, folder / f"links{suffix}"))
        stems = {shapes[:-4]: re.split(r"[/\\:]", shapes[:-4]) for shapes in _shapefiles(names)}
        # Namesakes in different folders become layers that are named after their paths.
        kept = -1 if len({path[-1].lower() for path in stems.values()}) == len(stems) else 0
        for part in names:
            if part[:-4] in stems and re.search(r"(?i)\.(sh[px]|dbf|prj|cpg)$", part):
                copy = folder / ("_".join(stems[part[:-4]][kept:]) + part[-4:])
                copy.write_bytes(archive.read(part))
                if part.lower().endswith(".shp"):
                    _refuse_cut_short(copy, name)
    return folder
