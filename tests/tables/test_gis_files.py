"""The forms that GIS files come in, and what must not reach GDAL."""

import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import pytest
from shapely import LineString, MultiLineString

import fastoracle as fo
from tests.readers.meaning import heard

LINES = [LineString([(0, 0), (30, 40)]), LineString([(30, 40), (30, 60)])]


def roads(**columns):
    return gpd.GeoDataFrame({"u": [1, 2], "v": [2, 3], **columns}, geometry=LINES, crs=32632)


def weights(path, **options):
    return fo.read_graph(path, **{"weight": True, "link_id": False} | options).weights.tolist()


def test_edits_that_are_still_in_the_log(tmp_path):
    pyogrio.write_dataframe(
        pd.DataFrame({"u": [1], "v": [2], "cost": [5]}), path := tmp_path / "r.gpkg"
    )
    with closing(sqlite3.connect(path)) as editor:
        editor.executescript("PRAGMA journal_mode=WAL; UPDATE r SET cost = 7;")
        assert weights(path) == [7]


def test_namesakes_in_an_archive(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "years.zip", "w") as archive:
        for year in 2019, 2024:
            roads(cost=[year, 1]).to_file(tmp_path / "roads.shp")
            for part in tmp_path.glob("roads.*"):
                archive.write(part, f"{year}/{part.name}")
    with pytest.raises(ValueError, match=r"(?=.*2019_roads)(?=.*2024_roads).*layer="):
        weights(path)
    assert [weights(path, layer=f"{year}/roads")[0] for year in (2019, 2024)] == [2019, 2024]


def test_a_curve(tmp_path):
    half_circle = struct.pack("<BII6d", 1, 8, 3, 0, 0, 100, 100, 200, 0)
    table = pa.table({"u": [1, 2], "v": [2, 3], "shape": [half_circle, LINES[1].wkb]})
    options = {"geometry_name": "shape", "geometry_type": "Unknown", "crs": "EPSG:32632"}
    pyogrio.write_arrow(table, path := tmp_path / "curves.gpkg", **options)
    assert weights(path) == pytest.approx([100 * np.pi, 20], rel=1e-3)


@pytest.mark.parametrize("is_multi", [False, True])
def test_shapes_as_lists_of_coordinates(tmp_path, is_multi):
    frame = (
        roads().set_geometry([MultiLineString([x]) for x in LINES], crs=32632)
        if is_multi
        else roads()
    )
    frame.to_parquet(path := tmp_path / "roads.parquet", geometry_encoding="geoarrow")
    assert weights(path) == pytest.approx([50, 20], rel=1e-2)
    for interleaved in False, True:
        table = pa.table(frame.to_arrow(geometry_encoding="geoarrow", interleaved=interleaved))
        assert fo.as_graph(table, weight=True).weights.tolist() == weights(path)


def test_a_shapefile_that_does_not_name_its_code_page(tmp_path):
    roads(name=["Köln", "Ulm"]).to_file(path := tmp_path / "roads.shp", encoding="cp1252")
    path.with_suffix(".cpg").unlink()
    with pytest.raises(ValueError, match="is not UTF-8; encoding="):
        weights(path)
    assert fo.read_graph(path, weight=True, encoding="cp1252").links["link"][0].as_py() == "Köln"


def test_flatgeobuf(tmp_path):
    roads(cost=[3, 4]).to_file(path := tmp_path / "roads.fgb")
    assert weights(path) == [3, 4]


@pytest.mark.parametrize("srs_id", [0, -1])
def test_an_undefined_system_is_none(tmp_path, srs_id):
    roads().to_file(path := tmp_path / "roads.gpkg")
    with closing(sqlite3.connect(path)) as editor:
        for table in "gpkg_geometry_columns", "gpkg_contents":
            editor.executescript(f"UPDATE {table} SET srs_id = {srs_id};")
    found, said = heard(weights, path)
    assert (found, "no coordinate system" in said) == ([50, 20], True)


def test_the_ids_that_a_container_gives_its_rows(tmp_path):
    frame = roads(cost=[3, 4]).set_axis([7, 5])
    frame.to_file(tmp_path / "roads.gpkg", index=False)
    frame.to_parquet(tmp_path / "roads.parquet")
    layer = json.loads(frame.to_json())
    for feature in layer["features"]:
        feature["id"] = int(feature["id"])
    (tmp_path / "roads.geojson").write_text(json.dumps(layer))
    for suffix, name, ids in (
        ("gpkg", "fid", [1, 2]),
        ("geojson", "id", [7, 5]),
        ("parquet", "index", [7, 5]),
    ):
        graph = fo.read_graph(tmp_path / f"roads.{suffix}", weight=True, link_id=name)
        assert graph.links["link"].to_pylist() == ids
    assert fo.as_graph(frame, weight=True, link_id="index").links["link"].to_pylist() == [7, 5]


@pytest.fixture
def no_gdal(monkeypatch):
    def reached(*_, **__):
        raise AssertionError("the file reached GDAL")

    return lambda: [monkeypatch.setattr(pyogrio, f, reached) for f in ("list_layers", "read_info")]


@pytest.mark.parametrize(
    "sql",
    [
        "CREATE VIRTUAL TABLE other USING VirtualOGR('other.csv')",
        "create /* rtree */ virtual /**/ table other using VirtualText(other)",
        'CREATE VIRTUAL TABLE "other" /* USING rtree(id) */ USING VirtualShape(other)',
    ],
)
def test_virtual_tables_are_refused(tmp_path, no_gdal, sql):
    roads().to_file(path := tmp_path / "roads.gpkg")
    with closing(sqlite3.connect(path)) as editor, editor:
        editor.execute("PRAGMA writable_schema=ON")
        editor.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [sql])
    no_gdal()
    with pytest.raises(ValueError, match="has the virtual table 'other'"):
        weights(path)


@pytest.mark.parametrize("loose", ["NaN", "1,", "'a'", "1 /* one */", "01"])
def test_loose_json_is_refused(save, no_gdal, loose):
    text = roads(cost=[777, 1]).to_json().replace("777", loose)
    no_gdal()
    with pytest.raises(ValueError, match="is not valid JSON"):
        weights(save(text, "roads.geojson"))
