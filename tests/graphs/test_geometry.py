"""Finding the geometry of a table, and its ends and lengths."""

import io
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._tabular.crs import coordinate_system
from fastoracle._tabular.geometry import find_geometry, with_geometry

geopandas = pytest.importorskip("geopandas")
shapely = pytest.importorskip("shapely")

LINE = shapely.LineString([(0, 0), (3, 0), (3, 4)])
POSTGIS = shapely.to_wkb(shapely.set_srid(LINE, 25832), hex=True, include_srid=True)
NAN = [np.nan, np.nan]


def from_texts(*texts, name="geometry"):
    return find_geometry(pa.table({"id": range(len(texts)), name: list(texts)}))


def in_system(crs, *shapes):
    table = pa.table({"g": pa.array(shapely.to_wkb(shapes), pa.binary())})
    return find_geometry(with_geometry(table, "g", crs))


@pytest.mark.parametrize(
    ("name", "cell", "crs"),
    [
        ("geometry", LINE.wkt, None),
        ("WKT", f" '{LINE.wkt.lower()}' ", None),
        ("the_geom", f'"SRID=3035;{LINE.wkt}"', "EPSG:3035"),
        ("wkt_srid_4326", LINE.wkt, "EPSG:4326"),
        ("shape", "LINESTRING Z (0 0 1, 3 0 2, 3 4 3)", None),
        ("geom", POSTGIS, "EPSG:25832"),
        ("geom", LINE.wkb, None),
    ],
)
def test_usual_spellings(name, cell, crs):
    geometry = from_texts(None, cell, cell[:0], name=name)
    assert (geometry.name, geometry.crs) == (name, crs)
    np.testing.assert_array_equal(geometry.end_points(), [[NAN, [0, 0], NAN], [NAN, [3, 4], NAN]])


def test_other_columns_are_not_geometry():
    table = pa.table({"shape": ["round"], "geometry_id": [1], "geom": [""], "note": [LINE.wkt]})
    assert find_geometry(table) is None


@pytest.mark.parametrize("crs", ["EPSG:2263", None])
def test_metadata_agrees_with_geopandas(crs):
    frame, file = geopandas.GeoDataFrame({"a": [1]}, geometry=[LINE], crs=crs), io.BytesIO()
    frame.rename_geometry("route").to_parquet(file)
    for table in pq.read_table(file), pa.table(frame.to_arrow()):
        geometry = find_geometry(table)
        assert list(geometry.shapes) == [LINE]
        assert (geometry.crs and coordinate_system(geometry.crs)) == frame.crs
    pq.write_table(with_geometry(pa.table({"g": [LINE.wkb]}), "g", crs), file := io.BytesIO())
    back = geopandas.read_parquet(file)
    assert (back.crs, list(back.geometry)) == (frame.crs, [LINE])


def test_parts_join_in_any_order():
    first, last = from_texts(
        "MULTILINESTRING((0 0, 1 0))",
        "MULTILINESTRING((1 0, 2 0), (0 0, 1 0))",
        "MULTILINESTRING((0 0, 1 0), (3 0, 1 0))",
        "LINESTRING EMPTY",
    ).end_points()
    np.testing.assert_array_equal(first, [[0, 0], [0, 0], [0, 0], NAN])
    np.testing.assert_array_equal(last, [[1, 0], [2, 0], [3, 0], NAN])
    apart = "MULTILINESTRING((0 0, 1 0), (2 0, 3 0))"
    np.testing.assert_array_equal(from_texts(apart).end_points(), [[[0, 0]], [[3, 0]]])
    with pytest.warns(fo.FastOracleWarning, match="do not join.*row 0"):
        assert fo.as_graph({"geometry": [apart]}, weight=False).n_edges == 1


def test_metres():
    degree = 2 * np.pi * 6_378_137 / 360  # on the equator
    gapped = shapely.MultiLineString([[(0, 0), (1, 0)], [(5, 0), (7, 0)]])
    np.testing.assert_allclose(in_system(4326, None, gapped).metres(), [np.nan, 3 * degree])
    np.testing.assert_allclose(in_system(25832, LINE, None).metres(), [7, np.nan])
    np.testing.assert_allclose(in_system(2263, LINE).metres(), [7 * 1200 / 3937])  # survey feet
    oslo = geopandas.GeoSeries([shapely.LineString([(10.7, 60), (10.8, 60)])], crs=4326)
    np.testing.assert_allclose(in_system(3857, *oslo.to_crs(3857)).metres(), [5580], rtol=1e-4)
    with pytest.warns(fo.FastOracleWarning, match="no coordinate system"):
        assert in_system(None, LINE).metres() == [7]


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("LINESTRING(0 0, 1", "not a valid geometry"),
        ("LINESTRING(0 0)", "not a valid geometry"),
        ("LINESTRING(0 0, 1e999 1)", "not finite"),
        ("POINT(0 0)", "not a line"),
        ("LINESTRING(0 0, 1 4698346)", "beyond the poles"),
    ],
)
def test_bad_geometry_names_its_row(cell, problem):
    with pytest.raises(fo.FastOracleError, match=f"row 2: .* 'geometry' .*{problem}"):
        from_texts(f"SRID=4326;{LINE.wkt}", cell).metres()


def test_finding_needs_no_extra():
    program = """if True:
        import sys
        sys.modules["shapely"] = sys.modules["pyproj"] = None
        import pyarrow as pa
        from fastoracle._tabular.geometry import find_geometry
        geometry = find_geometry(pa.table({"wkt": ["SRID=4326;LINESTRING(0 0, 1 1)"]}))
        print(geometry.crs)
        geometry.metres()
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.strip() == "EPSG:4326"
    assert "needs shapely" in done.stderr


def test_real_lengths(real_networks):
    table = pyarrow.feather.read_table(real_networks / "ra2ce_network.feather")
    np.testing.assert_allclose(find_geometry(table).metres(), table["length"], atol=0.51)
