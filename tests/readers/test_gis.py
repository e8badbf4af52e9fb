"""GIS files, workbooks and frames with geometry, as the tools that write them mean them."""

import gzip
import json
import sys
import zipfile

import geopandas as gpd
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from shapely import LineString, Point

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._tabular.crs import coordinate_system
from fastoracle._tabular.geometry import find_geometry
from tests.readers.meaning import arcs_of, heard

CORNERS = np.array([[0, 0], [300, 0], [300, 400]]) + np.array([500_000, 5_000_000])
LINES = [LineString(CORNERS[pair]) for pair in ([0, 1], [1, 2], [2, 0])]
FORMS = [".gpkg", ".gpkg.gz", ".shp", ".zip", ".geojson", ".geojson.gz", ".parquet", ".feather"]


def roads(**columns):
    return gpd.GeoDataFrame(columns, geometry=LINES, crs=32632)


@pytest.fixture(params=[*FORMS, "frame"])
def through(request, tmp_path):
    def through(frame, **options):
        if request.param == "frame":
            return fo.as_graph(frame, **options)
        path = tmp_path / f"roads!{request.param}"
        plain = tmp_path / ("roads" + request.param.removesuffix(".gz").replace(".zip", ".shp"))
        writers = {".parquet": frame.to_parquet, ".feather": frame.to_feather}
        writers.get(request.param, frame.to_file)(plain)
        if request.param == ".zip":
            with zipfile.ZipFile(path, "w") as archive:
                for part in tmp_path.glob("roads.*"):
                    archive.write(part, f"inner/{part.name}")
        elif request.param.endswith(".gz"):
            path.write_bytes(gzip.compress(plain.read_bytes()))
        else:
            for part in list(tmp_path.glob("roads.*")):
                part.rename(part.with_stem("roads!"))
        return fo.read_graph(path, **options)

    return through


def test_columns_of_vertices_and_all_else_last_through_a_store(through, tmp_path):
    frame = roads(a_node=[7, 8, 9], b_node=[8, 9, 7], dir=[0, 1, -1], name=["x", "y", "ü"])
    graph = through(frame, weight=True, directed=True)
    assert arcs_of(graph) == {(7, 8): 300, (8, 7): 300, (8, 9): 400, (7, 9): 500}
    fo.build(graph, [7]).save(tmp_path / "oracle")
    links = inner_graph(fo.load(tmp_path / "oracle").graph).links
    assert links.names == ("a_node", "b_node", "name", "")
    assert links.columns["name"].to_pylist() == ["x", "y", "ü"]
    geometry = find_geometry(links.columns)
    assert geometry.shapes.tolist() == LINES
    assert coordinate_system(geometry.crs).to_epsg() == 32632


def test_bare_lines_join_where_their_ends_meet(through):
    graph = through(
        roads(lanes=[1, 2, 1], speed=[2, 1, 1], length=[9, 9, 9]), weight=True, link_id=False
    )
    assert graph.links.to_pydict() == {"link": [0, 1, 2], "u": [0, 1, 2], "v": [1, 2, 0]}
    assert graph.weights.tolist() == [300, 500, 400]
    assert inner_graph(graph).coordinates.tolist() == CORNERS.tolist()


def test_degrees_become_metres():
    graph = fo.as_graph(roads().to_crs(4326), weight=True)
    assert graph.weights == pytest.approx([300, 500, 400], rel=1e-3)
    assert "weight=True" in heard(fo.as_graph, roads())[1]


def test_strange_names_are_ends_if_the_lines_agree(read):
    frame = roads(von=[7, 8, 7], nach=[8, 9, 9])
    assert fo.as_graph(frame).labels.tolist() == [7, 8, 9]
    assert read(frame.to_csv(index=False)).labels.tolist() == [7, 8, 9]
    assert fo.as_graph(frame, columns="geometry", weight=False).labels.tolist() == [0, 1, 2]


@pytest.mark.parametrize("header", ["WKT,name", "geometry,name"])
def test_bare_lines_in_text(read, header):
    rows = [f'"SRID=32632;{line.wkt}",{name}\n' for line, name in zip(LINES, "xyz", strict=True)]
    graph = read(f"{header}\n{''.join(rows)}", weight=True)
    assert (graph.weights.tolist(), graph.links["link"][2].as_py()) == ([300, 500, 400], "z")


def test_pieces_are_counted():
    rng = np.random.default_rng(0)
    pairs = rng.integers(0, 200, (120, 2))
    noisy = [LineString([(u + rng.normal() * 1e-13, 1), (v, 1)]) for u, v in pairs]
    _, said = heard(fo.as_graph, gpd.GeoDataFrame(geometry=[*noisy, None], crs=32632))
    assert f"into {nx.number_connected_components(nx.Graph(pairs.tolist()))} pieces" in said
    assert "row 120: 1 row(s) have no line" in said


def test_layers(tmp_path):
    path = tmp_path / "town.gpkg"
    gpd.GeoDataFrame(geometry=[Point(0, 0)], crs=32632).to_file(path, layer="nodes")
    roads().to_file(path, layer="streets", FID="link_id")
    assert fo.read_graph(path, weight=False).links["link"].to_pylist() == [1, 2, 3]
    roads()[:1].to_file(path, layer="rail")
    assert fo.read_graph(path, weight=False, layer="Rail").n_edges == 1
    assert fo.read_graph(path, weight=False, layer=2, link_id="fid").links["link"][0].as_py() == 1
    refusals = {None: "'streets', 'rail'; layer=", "tram": "no layer", "nodes": "is not a line"}
    for layer, message in refusals.items():
        with pytest.raises(fo.FastOracleError, match=message):
            fo.read_graph(path, layer=layer)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["bus", "kV"])
    sheet = book.create_sheet("line")
    rows = [["Grid of 2024"], [], ["from_bus", "to_bus", "length_km", "in_service"]]
    for row in *rows, ["Köln", "Ulm, Ost", 1 / 3, True], ["Köln", "007", 2, False]:
        sheet.append(row)
    book.save(path := tmp_path / "grid.xlsx")
    graph = fo.read_graph(path, weight=True)
    assert graph.labels.tolist() == ["007", "Köln", "Ulm, Ost"]
    assert graph.weights == pytest.approx([1 / 3], rel=1e-14)
    pd.DataFrame({"u": [1, 2], "v": [2, 3], "length": [1, -1]}).to_excel(path, index=False)
    with pytest.raises(fo.FastOracleError, match="sheet 'Sheet1', row 3: the weight"):
        fo.read_graph(path, weight=True)


def test_the_sheet_with_the_links(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me"])
    for title, row in ("Winter", [7, 1, 2]), ("Summer", [7, 3, 4]):
        sheet = book.create_sheet(title)
        sheet.append(["lanes", "from", "to"])
        sheet.append(row)
        book.save(path)
        graph, said = heard(fo.read_graph, path)
        assert (graph.labels.tolist(), "layer=" in said) == ([1, 2], title == "Summer")
    assert fo.read_graph(path, layer="Summer").labels.tolist() == [3, 4]


def test_geojson_that_would_be_misread(read):
    text = roads(name=["x", "y", "ü"]).to_json(ensure_ascii=False, drop_id=True)
    with pytest.raises(fo.FastOracleError, match=r"1 feature.* lack the type"):
        read(text.replace('"Feature"', '"feature"', 1))
    with pytest.raises(fo.FastOracleError, match="encoding="):
        read(text.encode("cp1252"))
    assert (
        read(text.encode("cp1252"), encoding="cp1252", weight=True).links["link"][2].as_py() == "ü"
    )


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".feather"])
def test_a_file_that_is_cut_short(tmp_path, suffix):
    path, frame = tmp_path / f"roads{suffix}", roads()
    (frame.to_feather if suffix == ".feather" else frame.to_file)(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(fo.FastOracleError, match=f"roads{suffix}"):
        fo.read_graph(path, weight=True)


def test_a_coordinate_system_is_never_fetched(read):
    crs = {"type": "link", "properties": {"href": "roads.prj"}}
    with pytest.raises(fo.FastOracleError, match="links to its coordinate system"):
        read(json.dumps(json.loads(roads().to_json()) | {"crs": crs}))


def test_without_the_extra(tmp_path, read, monkeypatch):
    roads().to_file(tmp_path / "roads.gpkg")
    text = roads(von=[7, 8, 7], nach=[8, 9, 9]).to_csv(index=False)
    for module in "pyogrio", "shapely":
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match="needs pyogrio"):
        fo.read_graph(tmp_path / "roads.gpkg")
    assert heard(read, text)[0].labels.tolist() == [7, 8, 9]
