"""`graph.snap` equals a geodesic search over all vertices, wherever on Earth they lie."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import fastoracle as fo
from tests.depth import seeds

GEOD = pyproj.Geod(ellps="WGS84")
# The middle, the radius in metres, and the systems of the graph and of the points.
PLACES = {
    "equator": ((30, 0), 3e3, 4326, 32636),
    "Oslo": ((10.7, 60), 3e3, 4326, 4326),
    "Svalbard on a web map": ((15, 79), 3e4, 3857, 4326),
    "New York in feet": ((-74, 40.7), 2e3, 2263, 3857),
    "Paris in grads": ((2.3, 48.8), 2e3, 4807, 2154),
    "Fiji": ((180, -17), 3e4, 4326, 3460),
    "the pole": ((0, 90), 1e5, 4326, 3413),
    "a continent": ((20, 50), 2e6, 3035, 4326),
    "the world": ((0, 0), 2e7, 4326, 4326),
}


def scattered(middle, radius, count, rng):
    starts = np.full((count, 2), middle, float).T
    return np.column_stack(
        GEOD.fwd(*starts, 360 * rng.random(count), radius * rng.random(count))[:2]
    )


def layer(degrees, crs=4326, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapely.points(degrees), crs=4326).to_crs(crs)


def road_through(degrees, crs=4326):
    """Return a path whose vertex i lies at the place i."""
    lines = shapely.linestrings(np.stack([degrees[:-1], degrees[1:]], axis=1))
    ends = {"u": range(len(lines)), "v": range(1, len(degrees))}
    return gpd.GeoDataFrame(ends, geometry=lines, crs=4326).to_crs(crs)


STOPS = np.array([(10.700, 60), (10.702, 60), (10.704, 60), (10.704, 60.001)])
ROAD = fo.as_graph(road_through(STOPS))
IN_METRES = fo.as_graph(road_through(STOPS, 32632))
BARE = fo.as_graph([("a", "b"), ("b", "c")], coordinates={"a": (0, 0), "b": (4, 0), "c": (4, 3)})


@pytest.mark.filterwarnings("ignore:.*from the nearest vertex")
@pytest.mark.parametrize("place", PLACES)
def test_against_every_geodesic(place):
    middle, radius, graph_crs, points_crs = PLACES[place]
    for seed in seeds(2):
        rng = np.random.default_rng(seed)
        vertices, points = scattered(middle, radius, 60, rng), scattered(middle, radius, 400, rng)
        found = fo.as_graph(road_through(vertices, graph_crs)).snap(layer(points, points_crs))
        pairs = np.repeat(points, 60, axis=0), np.tile(vertices, (400, 1))
        truth = GEOD.inv(*pairs[0].T, *pairs[1].T)[2].reshape(400, 60)
        assert found.column_names == ["vertex", "gap"]
        assert found["vertex"].to_pylist() == truth.argmin(axis=1).tolist()
        np.testing.assert_allclose(found["gap"], truth.min(axis=1), rtol=0, atol=0.01)


@pytest.mark.filterwarnings("ignore:.*from the nearest vertex")
def test_the_geodesic_decides_where_the_straight_line_disagrees():
    """A meridian bends more than the equator, so the longer arc has the shorter chord."""
    north, east = GEOD.fwd(0, 0, 0, 900_002)[:2], GEOD.fwd(0, 0, 90, 900_000)[:2]
    [row] = fo.as_graph(road_through(np.array([north, east]))).snap(layer([(0, 0)])).to_pylist()
    assert row == {"vertex": 1, "gap": pytest.approx(900_000, abs=1e-6)}


def test_every_kind_of_points(tmp_path):
    degrees = STOPS[[2, 0]] + (0, 0.0001)
    points, projected = layer(degrees, 3857), layer(degrees, 32632)
    kinds = [points, points.geometry, {"lat": degrees[:, 1], "lon": degrees[:, 0]}]
    kinds += [projected.get_coordinates(), projected.get_coordinates().to_numpy()]
    kinds += [gpd.GeoDataFrame(geometry=projected.buffer(5, cap_style="square"))]
    for name in "a.gpkg", "a.shp", "a.geojson":
        points.to_file(tmp_path / name)
        kinds.append(tmp_path / name)
    points.to_parquet(tmp_path / "a.parquet")
    pd.DataFrame(degrees, columns=["longitude", "latitude"]).to_csv(tmp_path / "a.csv")
    for given in *kinds, tmp_path / "a.parquet", str(tmp_path / "a.csv"):
        found = IN_METRES.snap(given)
        assert found["vertex"].to_pylist() == [2, 0]
        assert found["gap"].to_pylist() == pytest.approx([11.14, 11.14], abs=0.01)
    assert len(ROAD.snap(points[:0])) == 0


def test_coordinates():
    x, y = STOPS.T.tolist()
    assert ROAD.coordinates.to_pydict() == {"vertex": [0, 1, 2, 3], "x": x, "y": y}
    assert fo.as_graph([(1, 2)]).coordinates is None
    partly = fo.as_graph([(1, 2), (2, 3)], coordinates={1: (0, 0), 3: (8, 6)})
    assert partly.coordinates["x"].to_pylist() == [0, None, 8]
    assert partly.snap({"x": [5], "y": [2]}).to_pylist() == [{"vertex": 3, "gap": 5}]


def test_the_parts_of_a_line_come_in_any_order():
    line = "MULTILINESTRING ((150 100, 200 100), (100 100, 150 100))"
    graph = fo.as_graph({"u": ["a"], "v": ["b"], "geometry": [line]})
    assert graph.coordinates["x"].to_pylist() == [100, 200]


def test_coordinates_named_lon_and_lat_are_on_the_ground():
    """At 60 degrees north, a degree to the east is half as long as one to the north."""
    places = {"id": ["east", "north"], "lon": [10.0015, 10], "lat": [60, 60.001]}
    graph = fo.as_graph([("east", "north")], coordinates=pd.DataFrame(places))
    for points in {"lon": [10], "lat": [60]}, {"x": [10], "y": [60]}, layer([(10, 60)], 3857):
        assert graph.snap(points).to_pylist() == [
            {"vertex": "east", "gap": pytest.approx(83.7, 1e-3)}
        ]
    flat = fo.as_graph([(0, 1)], coordinates={0: (10.0015, 60), 1: (10, 60.001)})
    with pytest.warns(fo.FastOracleWarning, match="if those are degrees, name the columns"):
        flat.snap({"x": [10], "y": [60]})


def test_degrees_under_the_name_of_a_projected_system():
    graph = fo.as_graph(road_through(STOPS).set_crs(32632, allow_override=True))
    with pytest.warns(fo.FastOracleWarning, match="UTM zone 32N, does not fit its coordinates"):
        assert graph.snap(layer(STOPS))["vertex"].to_pylist() == [0, 1, 2, 3]


def test_a_far_point_is_named_with_its_gap():
    points = layer([STOPS[0], (10.7, 60.1), (10.7, 59.95)])
    message = (
        r"^points, row 1: the point is 11,0\d\d m from the nearest vertex, 3; points, row 2 is 5,5"
    )
    with pytest.warns(fo.FastOracleWarning, match=message):
        assert ROAD.snap(points)["vertex"].to_pylist() == [0, 3, 0]


@pytest.mark.parametrize(
    ("graph", "points", "message"),
    [
        (fo.as_graph([(1, 2)]), layer(STOPS), "the graph has no coordinates"),
        (BARE, layer(STOPS), "the graph has no coordinate system"),
        (ROAD, gpd.GeoDataFrame(geometry=shapely.points(STOPS)), "points has no coordinate system"),
        (ROAD, {"x": [10.7, 594_000], "y": [60, 6_650_000]}, "row 1: .* does not fit the coord"),
        (IN_METRES, {"x": [10.7], "y": [60]}, "coordinate system .* look like degrees"),
        (ROAD, {"x": STOPS[:, 1], "y": STOPS[:, 0]}, "coordinate system .* x and y swapped"),
        (ROAD, {"x": [10.7, None], "y": [60, 60]}, "row 1: the point has no coordinates"),
        (ROAD, gpd.GeoSeries([None, shapely.Point(STOPS[0])], crs=4326), "row 0: the point has no"),
        (ROAD, {"east": ["a"]}, "expected a geometry, or the columns x and y"),
        (ROAD, road_through(STOPS), "row 0: expected a point or a polygon, and not a line"),
        (ROAD, 7, "points is a file, a table or a matrix"),
    ],
)
def test_points_that_cannot_be_placed(graph, points, message):
    with pytest.raises(fo.FastOracleError, match=message):
        graph.snap(points)


def test_points_serve_wherever_vertices_do():
    clinics, homes = layer(STOPS[[0]], 3857), layer(STOPS[[3, 1]] + 1e-4, population=[5, 7])
    assert fo.impact(ROAD, sources=homes).equals(fo.impact(ROAD, sources=[3, 1]))
    by_label = fo.impact(ROAD, nearest=0, demand={3: 5, 1: 7})
    assert fo.impact(ROAD, nearest=clinics, demand=homes).equals(by_label)
    assert list(fo.build(ROAD, homes).sources) == list(fo.build(ROAD, [3, 1]).sources)


def test_results_go_back_onto_the_points(tmp_path):
    own = {"name": ["far", "near"], "population": [5, 7], "before": [1990, 2005]}
    homes = layer(STOPS[[3, 1]] + 1e-4, 3857, **own)
    found = fo.access(
        ROAD, nearest=0, demand=homes, closures={"scenario": ["a", "b"], "link": [2, 0]}
    )
    assert found.column_names[-5:] == ["gap", "name", "population", "input_before", "geometry"]
    fo.export(ROAD, found.slice(1), tmp_path / "homes.gpkg")
    for back in gpd.read_file(tmp_path / "homes.gpkg"), gpd.GeoDataFrame.from_arrow(found)[1:]:
        assert back.crs == homes.crs
        assert list(back.geometry) == list(homes.geometry[[1, 0, 1]])
        assert list(back["name"]) == ["near", "far", "near"]
        assert list(back["after"]) == [1, np.inf, np.inf]


def test_points_that_name_their_vertices_keep_their_shapes():
    homes = layer(STOPS[:1], node_id=[3], population=[5])
    found = gpd.GeoDataFrame.from_arrow(fo.access(ROAD, nearest=0, demand=homes))
    assert (list(found["vertex"]), list(found.geometry)) == ([3], list(homes.geometry))
