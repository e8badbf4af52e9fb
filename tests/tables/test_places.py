"""Points serve as vertices and demand, and polygons as closures."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point, box

import fastoracle as fo

from .network import ROADS, increases, scenarios

PLACES = {1: (8.0, 50.0), 2: (8.0, 50.01), 3: (8.01, 50.01), 4: (8.01, 50.0)}
TO_4 = [15, 40, 75, 0]


@pytest.fixture
def streets():
    lines = [
        LineString([PLACES[u], PLACES[v]]) for u, v in zip(ROADS["from"], ROADS["to"], strict=True)
    ]
    return gpd.GeoDataFrame(ROADS, geometry=lines, crs=4326)


@pytest.fixture
def graph(streets):
    return fo.as_graph(streets, weight="min")


@pytest.fixture(params=["frame", ".gpkg", ".shp", ".geojson", ".fgb", ".parquet"])
def layer(request, tmp_path):
    def layer(shapes, **columns):
        frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(32632)
        if request.param == "frame":
            return frame
        path = tmp_path / f"layer{request.param}"
        frame.to_parquet(path) if request.param == ".parquet" else frame.to_file(path)
        return path

    return layer


def near(vertex):
    return Point(PLACES[vertex][0] + 0.0002, PLACES[vertex][1])


def test_points(graph, layer):
    assert increases(graph, nearest=layer([near(4)], id=[1], source=["survey"])) == TO_4
    assert increases(graph, nearest=layer([near(1)], node_id=[4])) == TO_4
    people = layer([near(1), near(1)], id=[2, 3], population=[2, 1], area=[9, 9])
    assert increases(graph, nearest=[4], demand=people) == [45, 45, 45, 0]
    assert increases(graph, nearest=[4], demand=layer([near(1)] * 2)) == [30, 30, 30, 0]


def test_points_in_columns(graph, csv):
    for given in csv("id,lat,lon / 1,50,8.0102"), csv("x,y / 8.0102,50", "bare.csv"):
        assert increases(graph, nearest=given) == TO_4
    assert increases(graph, nearest=gpd.GeoSeries([near(4)], crs=4326)) == TO_4


def test_coordinates_keep_their_system(layer):
    nodes = layer([Point(spot) for spot in PLACES.values()], node_id=list(PLACES))
    graph = fo.as_graph(ROADS, weight="min", coordinates=nodes)
    assert increases(graph, nearest=pd.DataFrame({"lon": [8.0102], "lat": [50]})) == TO_4


def test_polygons(graph, layer):
    north, south = (box(8.004, y - 0.001, 8.006, y + 0.001) for y in (50.01, 50))
    dry = box(8.004, 50.004, 8.006, 50.006)
    floods = layer([north, south, north, dry], id=[4, 3, 2, 1], scenario=list("abbc"))
    assert scenarios(graph, floods) == {"a": 15, "b": None, "c": 0}
    assert scenarios(graph, layer([north], factor=[2])) == {"": 5}


def test_rows_of_the_link_layer_close_only_themselves(graph, streets):
    assert (
        scenarios(graph, streets[:1])
        == scenarios(graph, streets[:1][["id", "geometry"]])
        == {"": 15}
    )


def test_each_input_finds_its_layer(streets, tmp_path):
    path = tmp_path / "study.gpkg"
    streets.to_file(path, layer="streets")
    gpd.GeoSeries([near(4)], crs=4326).to_file(path, layer="hospitals")
    gpd.GeoSeries([box(8.004, 50.009, 8.006, 50.011)], crs=4326).to_file(path, layer="flood")
    graph = fo.read_graph(path, weight="min")
    assert (increases(graph, nearest=path), scenarios(graph, path)) == (TO_4, {"": 15})
    gpd.GeoSeries([near(1)], crs=4326).to_file(path, layer="schools")
    with pytest.raises(ValueError, match="has the layers 'hospitals', 'schools'; save the one"):
        increases(graph, nearest=path)
