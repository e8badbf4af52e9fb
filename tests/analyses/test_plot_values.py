"""Maps of flows, of access and of the user's own numbers, and the lists beside them."""

import math

import geopandas as gpd
import pandas as pd
import pytest

import fastoracle as fo
from fastoracle._reports.maps.changes import COLOURS
from fastoracle._reports.maps.classes import BLUES, GREENS, WARM
from fastoracle._reports.maps.measures import AS_BEFORE, FLOW, NO_ROUTE
from fastoracle._reports.maps.sidebar import INK
from fastoracle._reports.maps.value_map import FACILITY
from tests.analyses.drawn import PLACES, ROADS, dots, draw, legend, listed, roads, texts
from tests.analyses.test_export import graph_of, streets

TRIPS = [("a", "e", 30), ("e", "c", 10), ("a", "d", 4)]


@pytest.fixture(scope="module")
def graph():
    table = pd.DataFrame(ROADS, columns=["from", "to", "km"]).assign(lanes=[25, 50, 9, 40, 45])
    return fo.as_graph(table, weight="km", coordinates=PLACES)


def widths(ax):
    """Return the width of each road's flow, as a share of the widest."""
    names = {place: name for name, place in PLACES.items()}
    found = {
        "".join(sorted(names[tuple(end)] for end in part[[0, -2]].round(9))): line.get_linewidth()
        for line in ax.lines
        if line.get_color() == FLOW
        for part in line.get_xydata().reshape(-1, 18, 2)
    }
    return {road: width / max(found.values()) for road, width in found.items()}


def test_flow_in_both_directions_sets_the_width(graph):
    ax = draw(graph, fo.flows(graph, demand=[*TRIPS[:2], ("a", "d", 20)]))
    assert widths(ax) == pytest.approx({"ab": 0.75, "bc": 0.75, "ce": 1, "ad": 0.5})
    assert legend(ax) == ["other link", "Flow", "20", "10", "5"]


def test_two_mirrored_rows_carry_the_flow_of_their_street():
    rows = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "b")]
    graph = fo.as_graph(rows)
    ax = draw(graph, fo.flows(graph, demand=[("a", "c", 5), ("b", "a", 2)]))
    assert listed(ax).endswith("link 0 2 ends a \N{EN DASH} b b \N{EN DASH} c flow 7 5")


def test_utilisation_has_fixed_classes(graph):
    ax = draw(graph, fo.flows(graph, demand=TRIPS, capacity="lanes"))
    drawn = [roads(ax, colour) for colour in (WARM[4], WARM[2], WARM[1], GREENS[0])]
    assert drawn == [["ab"], [], ["bc", "ce"], ["ad"]]
    assert "over 100%" in legend(ax)
    assert listed(ax).endswith("120% 67% 60% 10%")


def test_the_worst_load_is_listed_with_its_cause(graph):
    table = fo.flows(graph, demand=TRIPS, capacity="lanes", worst=True)
    assert listed(draw(graph, table, top=1)).endswith("c \N{EN DASH} d cause 0 load 333%")
    assert "Flow" in legend(draw(graph, table, column="worst"))


def test_gains_and_losses_under_a_scenario(graph):
    plans = {"scenario": ["works", "ford"], "link": [1, None]}
    plans |= {"new_u": [None, "a"], "new_v": [None, "c"], "new_weight": [None, 1]}
    table = fo.flows(graph, demand=TRIPS, closures=plans).to_pandas()
    ax = draw(graph, table[table.scenario == "works"], closures=plans)
    assert (roads(ax, WARM[2]), roads(ax, BLUES[2])) == (["ad", "cd"], ["ab", "bc"])
    assert (roads(ax, INK), ax.get_title()) == (["bc"], "Where the traffic moves: works")
    ax = draw(graph, table[table.scenario == "ford"], closures=plans)
    assert roads(ax, WARM[-1]) == roads(ax, COLOURS["new"]) == ["ac"]
    assert {"works", "ford"} <= set(texts(draw(graph, table)))
    assert draw(graph, table[:0]).has_data()


def test_routes_are_as_wide_as_their_trips_are_many(graph):
    oracle = fo.build(graph, ["a", "b"])
    ax = draw(oracle, oracle.routes(["a", "b"], "c"))
    assert widths(ax) == pytest.approx({"ab": 0.5, "bc": 1})


def test_a_column_of_the_users_own(graph, tmp_path):
    own = pd.DataFrame({"link": range(5), "change": [2, -7, None, 0, math.inf]})
    own.to_csv(tmp_path / "own.csv", index=False)
    for ax in draw(graph, own), draw(graph, tmp_path / "own.csv", column="change"):
        drawn = [roads(ax, colour) for colour in (WARM[2], BLUES[2], "black")]
        assert drawn == [["ab"], ["bc"], ["ce"]]
        assert listed(ax).endswith("change \N{MINUS SIGN}7")
    assert roads(draw(graph, column="lanes"), WARM[-1]) == ["bc"]
    assert list(dots(draw(graph, {"vertex": ["e"], "beds": [3]}), WARM[2])) == [PLACES["e"]]


def test_a_table_may_name_links_as_the_input_does():
    ax = draw(graph_of(streets()), {"link_id": [20, 30], "age": [1, 60]})
    assert "link 30 20" in listed(ax)


def test_access_shows_facilities_people_and_who_is_cut_off():
    graph = fo.as_graph([*ROADS, ("f", "g", 1)], weight=True)
    places, flood = PLACES | {"f": (2, 0), "g": (3, 0)}, {"link": [1, 4]}
    people = {"vertex": ["b", "c", "e", "f"], "volume": [100, 900, 400, 25]}
    table = fo.access(graph, nearest=["a"], demand=people, closures=flood)
    ax = draw(graph, table, closures=flood, coordinates=places, unit="km")
    drawn = [dots(ax, colour) for colour in (FACILITY, AS_BEFORE, WARM[2], BLUES[2], NO_ROUTE)]
    assert [list(found) for found in drawn] == [[places[name]] for name in "abcef"]
    assert drawn[2][places["c"]] / drawn[3][places["e"]] == pytest.approx(1.5)
    assert roads(ax, INK) == ["bc", "ce"]
    assert {"cut off (400)", "Increase in km", "1.5 (900)", "as before (100)"} <= set(legend(ax))


def test_access_compares_scenarios_in_panels(graph):
    floods = {"scenario": ["low", "high", "high"], "link": [1, 1, 2]}
    ax = draw(graph, fo.access(graph, nearest=["a"], closures=floods), closures=floods)
    assert {"low", "high: 2 cut off"} <= set(texts(ax))
    assert listed(ax).endswith("scenario low high cut off 0 2 farther 2 0")


def test_people_are_drawn_at_their_own_points():
    graph = graph_of(streets())
    places = gpd.points_from_xy([500210], [5800110], crs=25832).to_crs(4326)
    homes = gpd.GeoDataFrame({"name": ["Overby"], "population": [30]}, geometry=places)
    ax = draw(graph, fo.access(graph, nearest=[1], demand=homes), nearest=[1, 2])
    assert list(dots(ax, BLUES[2])) == [pytest.approx((500210, 5800110), abs=1e-3)]
    assert len(dots(ax, FACILITY)) == 2
    assert "name Overby volume 30" in listed(ax)


@pytest.mark.parametrize("name", ["r.csv", "r.geojson", "r.gpkg", "pandas"])
def test_access_is_drawn_alike_after_a_way_through_a_file_or_a_frame(tmp_path, name):
    graph = graph_of(streets())
    places = gpd.points_from_xy([500200, 500100], [5800100, 5800000], crs=25832).to_crs(4326)
    table = fo.access(graph, nearest=[1], demand=gpd.GeoDataFrame(geometry=places))
    if name != "pandas":
        fo.export(graph, table, tmp_path / name)
    ax = draw(graph, table.to_pandas() if name == "pandas" else tmp_path / name)
    assert list(dots(ax, BLUES[2])) == [pytest.approx((500200, 5800100), abs=1e-3)]
    assert legend(ax) == legend(draw(graph, table))


def test_infinite_values_leave_the_others_readable(graph):
    ax = draw(graph, {"link": [0, 1], "forward": [math.inf, 0], "backward": [0, None]})
    assert widths(ax) == {"ab": 1}
    assert roads(draw(graph, {"link": [0, 1], "x": [-math.inf, 2]}), WARM[2]) == ["bc"]


def test_affected_vertices(graph):
    view = fo.build(graph, ["a"]).without(links=[1, 4])
    ax = draw(view, view.affected("a"), sources="a")
    assert (list(dots(ax, WARM[2])), list(dots(ax, BLUES[2]))) == ([PLACES["c"]], [PLACES["e"]])
    assert "closed: 2 links" in legend(ax)


@pytest.mark.parametrize(("directed", "ends"), [(True, "0 → 3"), (False, "0 \N{EN DASH} 3")])
def test_a_run_of_links_is_listed_once(directed, ends):
    rows = [(1, 2, 1), (2, 3, 1), (0, 1, 1), (0, 3, 9), (3, 4, 1), (3, 4, 2), (1, 5, 1)]
    graph = fo.as_graph(rows, weight=True, directed=directed, parallel="keep")
    ax = draw(graph, fo.impact(graph, demand=[(0, 4, 1)]))
    assert listed(ax).startswith(f"Worst detours 1 2 link 0 + 2 more 4 ends {ends} 3")


def test_a_group_is_listed_once_and_links_that_may_not_fail_stay_grey():
    table = pd.DataFrame(ROADS, columns=["from", "to", "km"]).assign(
        duct=["x", None, "x", None, None]
    )
    graph = fo.as_graph(table, weight="km", coordinates=PLACES)
    ax = draw(graph, fo.impact(graph, sources=["a"], group="duct"))
    assert "link 0 + 1 more 4" in listed(ax)
    ax = draw(graph, fo.impact(graph, sources=["a"], among=[1]))
    assert [road for colour in WARM + BLUES for road in roads(ax, colour)] == ["bc"]


@pytest.mark.parametrize(
    ("name", "shown"),
    [("nan", "B 7"), (None, "B 7"), (math.nan, "B 7"), ("['Mill', 'Ford']", "Mill / Ford")],
)
def test_a_missing_name_is_not_shown(name, shown):
    graph = graph_of(streets(name=[name] * 4, ref=["B 7"] * 4).drop(columns="street"))
    assert f"name {shown} ends" in listed(draw(graph, fo.detours(graph), top=1))
