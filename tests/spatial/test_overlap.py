"""`graph.links_in` finds the links that shapes touch, whatever the two coordinate systems."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import fastoracle as fo
from tests.depth import seeds
from tests.spatial.test_snapping import BARE, ROAD, STOPS, layer, road_through, scattered

ON_FIRST = shapely.box(10.7005, 59.9995, 10.7015, 60.0005)
ON_LAST_TWO = shapely.box(10.7035, 59.9995, 10.7045, 60.0005)
BESIDE = shapely.box(10.7005, 60.0005, 10.7015, 60.0015)


def shapes(*geometry, crs=4326, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(geometry), crs=crs)


def links(graph, given):
    return graph.links_in(given)["link"].to_pylist()


@pytest.mark.parametrize(
    ("graph_crs", "shapes_crs"), [(4326, 32632), (3857, 32632), (32632, 32632)]
)
def test_against_every_pair(graph_crs, shapes_crs):
    for seed in seeds(3):
        rng = np.random.default_rng(seed)
        road = road_through(scattered((10, 60), 300, 40, rng), graph_crs)
        ponds = layer(scattered((10, 60), 300, 6, rng), shapes_crs).buffer(40)
        found = fo.as_graph(road).links_in(
            shapes(*ponds, crs=shapes_crs, pond=range(6)), scenario="pond"
        )
        lines = road.to_crs(shapes_crs).geometry
        touched = [[at for at, line in enumerate(lines) if line.intersects(pond)] for pond in ponds]
        truth = [(name, link) for name, some in enumerate(touched) for link in some or [None]]
        assert [tuple(row.values()) for row in found.to_pylist()] == truth


def test_scenarios_keep_their_order_and_one_that_touches_nothing_keeps_its_name():
    floods = shapes(ON_LAST_TWO, BESIDE, ON_FIRST, ON_FIRST, storm=["b", "c", "b", "b"])
    found = ROAD.links_in(floods, scenario="storm")
    assert found.to_pydict() == {"scenario": ["b", "b", "b", "c"], "link": [0, 1, 2, None]}
    assert ROAD.links_in(floods).to_pydict() == {"link": [0, 1, 2]}
    floods = floods.rename(columns={"storm": "scenario"})
    assert ROAD.links_in(floods).equals(found)
    for analyse in fo.impact, fo.access:
        expected = analyse(ROAD, nearest=0, closures=found)
        assert analyse(ROAD, nearest=0, closures=floods.to_crs(3857)).equals(expected)


def test_a_layer_that_slows_links_does_so_as_a_table_too():
    works = shapes(ON_FIRST, ON_LAST_TWO, factor=[2, 5])
    for closures in works, ROAD.links_in(works):
        assert fo.access(ROAD, 0, closures=closures)["after"].to_pylist() == [0, 2, 7, 12]


def test_lines_holes_and_polygons_that_cross_themselves():
    assert links(ROAD, shapes(shapely.LineString([(10.703, 59.9), (10.703, 60.1)]))) == [1]
    assert links(
        ROAD, shapes(shapely.box(10, 59, 11, 61) - shapely.box(10.6, 59.9, 10.703, 60.1))
    ) == [1, 2]
    bow_tie = shapely.Polygon([(10.6, 59.9), (10.8, 60.1), (10.8, 59.9), (10.6, 60.1)])
    assert links(ROAD, shapes(bow_tie, None)) == [0, 1, 2]
    assert links(ROAD, shapes(BESIDE)) == []


def test_a_link_follows_its_own_line_and_without_one_is_straight():
    bent = shapes(shapely.LineString([STOPS[0], (10.701, 60.001), STOPS[1]]), u=[0], v=[1])
    assert links(fo.as_graph(bent), shapes(BESIDE)) == [0]
    assert links(BARE, shapes(shapely.box(3, 1, 5, 2), crs=None)) == [1]


def test_the_side_of_a_large_polygon_is_straight_in_its_own_system():
    """In UTM, a straight line between two corners at 60 degrees north runs well north of that."""
    graph = fo.as_graph(road_through(np.array([(9, 60.1), (9, 60.01), (9, 60.005)]), 32632))
    assert links(graph, shapes(shapely.box(0, 50, 18, 60))) == []
    assert links(graph, shapes(shapely.box(-180, 60.05, 180, 90))) == [0]


@pytest.mark.parametrize("crs", [4326, 3460])
def test_a_link_across_the_180th_meridian_goes_the_short_way(crs):
    graph = fo.as_graph(road_through(np.array([(179.9, -17), (-179.9, -17), (-179.8, -17)]), crs))
    for west in 179.95, -179.96:
        assert links(graph, shapes(shapely.box(west, -18, west + 0.01, -16))) == [0]
    assert links(graph, shapes(shapely.box(179, -18, 179.5, -16))) == []


def test_shapes_far_away_get_a_warning():
    with pytest.warns(fo.FastOracleWarning, match="check its coordinate system"):
        assert links(ROAD, shapes(ON_FIRST, crs=32632)) == []


@pytest.mark.parametrize(
    ("graph", "given", "options", "message"),
    [
        (fo.as_graph([(1, 2)]), shapes(BESIDE), {}, "the graph has no coordinates"),
        (BARE, shapes(BESIDE), {}, "the graph has no coordinate system"),
        (ROAD, shapes(BESIDE, crs=None), {}, "shapes has no coordinate system"),
        (ROAD, shapes(shapely.box(5e5, 6e6, 6e5, 7e6)), {}, "does not fit the coordinate system"),
        (ROAD, layer(STOPS), {}, "row 0: expected a polygon or a line"),
        (ROAD, {"link": [1]}, {}, "expected polygons or lines"),
        (ROAD, shapes(BESIDE), {"scenario": "storm"}, "no column 'storm'"),
        (ROAD, shapes(BESIDE, storm=[None]), {"scenario": "storm"}, "row 0: the scenario has no"),
    ],
)
def test_shapes_that_cannot_be_placed(graph, given, options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        graph.links_in(given, **options)
