"""Maps, checked by what stands on the Axes."""

import io
import math
import re
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from matplotlib import pyplot

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._graphs.town import town
from fastoracle._reports.maps import route_map as trip
from fastoracle._reports.maps.changes import COLOURS
from fastoracle._reports.maps.classes import BLUES, WARM, intervals
from fastoracle._spatial.positions import Positions
from fastoracle._writers.pictures import picture
from tests.analyses.drawn import PLACES, ROADS, draw, legend, listed, roads, strokes, texts
from tests.analyses.test_export import graph_of, streets
from tests.link_cases import random_links

ANY_PAIR = "hubs", "overlay"


@pytest.fixture(scope="module")
def oracle():
    return fo.build(fo.as_graph(ROADS, weight=True), ["a"], vertex_failures=True)


@pytest.mark.parametrize("layout", ["separate", "shared", "hubs", "overlay"])
def test_an_oracle_shows_its_worst_edges_and_cuts(layout):
    graph = fo.as_graph([road[:2] for road in ROADS] + [tuple(x) for x in ("df", "fa", "bg", "eh")])
    oracle = fo.build(graph, None if layout in ANY_PAIR else ["a", "e"], layout=layout)
    ax = draw(oracle, coordinates=PLACES | {"f": (1, -1), "g": (0, 2), "h": (3, 1)}, top=2)
    rows = oracle.edge_impact().to_pylist()
    worst = sorted(rows, key=lambda row: -row["total_increase"])[:2]
    assert " ".join(f"{row['u']} \N{EN DASH} {row['v']}" for row in worst) in listed(ax)
    assert f"c \N{EN DASH} e cut off {rows[0]['disconnected']}" in listed(ax)
    assert ax.get_title().endswith("all pairs" if layout in ANY_PAIR else "2 sources")
    assert ("source" in legend(ax)) == (layout not in ANY_PAIR)


def test_cuts_are_drawn_by_how_much_they_cut_off():
    graph = fo.as_graph([("a", "b"), ("b", "c"), ("c", "e")])
    ax = draw(graph, fo.impact(graph, sources=["a"]), coordinates=[[0, 0], [0, 1], [1, 1], [2, 1]])
    assert (roads(ax, BLUES[-1]), roads(ax, BLUES[0])) == (["ab"], ["ce"])
    assert legend(ax) == ["other link", "Pairs cut off", "3", "2", "1"]


def test_detours_and_vertices_and_frames(oracle):
    graph = oracle.graph
    ax = draw(graph, fo.detours(graph).to_pandas().iloc[::-1], coordinates=PLACES)
    assert roads(ax, WARM[-1]) == ["ab", "cd"]
    assert "no way round" in legend(ax)
    ax = draw(graph, fo.impact(graph, sources=["a"], of="vertices"))
    assert "Worst cuts A vertex c cut off 1" in listed(ax)


@pytest.mark.parametrize("seed", range(20))
def test_every_positive_row_is_in_one_class(seed):
    random = np.random.default_rng(seed)
    values = random.lognormal(0, seed / 2 + 1e-3, 200).round(seed % 4) * random.integers(0, 2, 200)
    classes = intervals(values, 5)
    assert sorted(np.concatenate([rows for rows, _ in classes])) == np.flatnonzero(values).tolist()
    greatest = [values[rows].max() for rows, _ in classes]
    assert greatest == sorted(greatest, reverse=True)
    assert len({label for _, label in classes}) == len(classes) <= 5


@pytest.mark.parametrize(
    "values", [np.arange(1.0, 1000), np.r_[1:30, 9e5, 1e6], 1 + np.r_[:9] / 1e3]
)
def test_classes_leave_no_gap_and_few_are_worst(values):
    classes, above = intervals(values, 5), math.inf
    for rows, label in classes:
        numbers = [float(x.replace(",", "")) for x in re.findall(r"[\d.,]+", label)]
        assert above == math.inf or numbers[-1] == above
        below = 0 if label.startswith("up to") else numbers[0]
        assert below < values[rows].min() <= values[rows].max() <= above
        above = below
    assert len(classes[0][0]) <= len(values) / 3


def test_a_huge_weight_leaves_the_small_totals_readable():
    edges = [(0, 1, 1e18), (1, 3, 0.5), (0, 2, 2.5), (2, 3, 0.5), (0, 3, 1.5)]
    ax = draw(fo.build(fo.as_graph(edges, weight=True), [0]))
    assert {"1e+18", "3.5"} <= set(legend(ax))


def test_the_legend_names_the_unit(oracle):
    assert "Total increase in km" in legend(draw(oracle, unit="km"))
    assert "Route, in km" in legend(draw(oracle, s="a", t="c", unit="km"))


def test_names_never_cover_each_other():
    graph = fo.as_graph([(f"north {at}", "south") for at in range(20)])
    ax = draw(graph, coordinates={name: (0, name == "south") for name in graph.labels})
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent().padded(-2) for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert f"No room for {21 - len(boxes)} names" in ax.get_xlabel()


def test_a_vertex_lies_where_its_lines_nearly_meet():
    lines = ["0 1, 99 1", "99 -1, 0 -1", "100 0, 100 -99", "100 0, 100 -99", "101 0, 200 0"]
    table = {"u": [1, 2, 2, 3, 2], "v": [2, 1, 3, 2, 4], "wkt": [f"LINESTRING({x})" for x in lines]}
    positions = Positions.of(inner_graph(fo.as_graph(pa.table(table), directed=True)))
    assert positions.points == pytest.approx(
        np.array([[0, 0], [100, 0], [100, -99], [200, 0]]), abs=1
    )


def test_a_padded_tntp_node_file_places_the_vertices(tmp_path):
    (nodes := tmp_path / "node.tntp").write_text(
        "Node \tX \tY \t;\n1  \t0 \t \t5 \t \t; \n2  \t3 \t \t9 \t \t; \n"
    )
    ax = draw(fo.as_graph([(1, 2)]), coordinates=nodes)
    assert strokes(ax, ax.lines[0].get_color()) == [{(0, 5), (3, 9)}]


def test_letters_that_the_font_lacks_give_one_warning(tmp_path):
    with pytest.warns(fo.FastOracleWarning) as caught, picture(tmp_path / "map.png") as ax:
        fo.plot(fo.as_graph([("東京", "大阪")]), ax=ax)
    assert ["font lacks" in str(warning.message) for warning in caught] == [True]


@pytest.mark.parametrize(
    ("failure", "words", "closed"),
    [
        ({"avoid_edge": ("b", "a")}, "('b', 'a')", ["ab"]),
        ({"avoid_link": 1}, "link 1", ["bc"]),
        ({"avoid_vertex": "b"}, "'b'", []),
    ],
)
def test_one_failure_and_its_detour(oracle, failure, words, closed):
    ax = draw(oracle, s="a", t="e", coordinates=PLACES, **failure)
    assert ax.get_title() == f"From 'a' to 'e' without {words}"
    assert roads(ax, trip.BEFORE) == ["ab", "bc", "ce"]
    assert roads(ax, trip.AFTER) == ["ad", "cd", "ce"]
    assert roads(ax, COLOURS["closed"]) == closed
    assert {"before: 4.5", "after: 6 (+1.5)"} <= set(legend(ax))
    assert set(PLACES) <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize("directed", [False, True])
def test_the_legend_agrees_with_a_plain_search(directed):
    for seed in range(6):
        case = random_links(seed, size=8, directed=directed, zones=seed % 2)
        oracle, t, closed = fo.build(case.graph(), [0]), case.n - 1, [0, seed % len(case.rows)]
        ax = draw(oracle.without(links=closed), s=0, t=t)
        [text] = [text for text in legend(ax) if text.startswith("after")]
        shown = math.inf if "no route" in text else float(text.split()[1])
        assert shown == pytest.approx(case.distances(0, closed)[t])


def test_closures(oracle):
    closed = oracle.without(edges=[("a", "b")], links=[2])
    ax = draw(closed, s="a", t="c", coordinates=PLACES)
    assert roads(ax, COLOURS["closed"]) == ["ab", "cd"]
    assert "after: no route" in legend(ax)
    assert draw(closed).get_title() == "The network without 2 links"


def test_scenarios(oracle):
    floods = pd.DataFrame({"scenario": ["low", "high", "high"], "link": [0, 0, 2]})
    ax = draw(oracle, s="a", t="c", closures=floods)
    assert "scenario high low changes 2 links 1 link increase cut off +1.5" in listed(ax)
    ax = draw(oracle, s="a", t="c", closures=floods, avoid_vertex="d")
    assert {"low: no route", "high: no route"} <= set(legend(ax))
    ranked = fo.impact(oracle.graph, sources=["a"], of=floods)
    for ax in draw(oracle, closures=floods), draw(oracle.graph, ranked, closures=floods):
        assert "detours scenario low changes 1 link increase 9.5" in listed(ax)
        assert "cuts scenario high changes 2 links cut off 3" in listed(ax)


def test_overlapping_scenarios_get_a_panel_each(oracle):
    floods = {"scenario": ["low", "high", "high"], "link": [0, 0, 2]}
    ax = draw(oracle, closures=floods, coordinates=PLACES)
    assert {"low", "high: 3 cut off"} <= set(texts(ax))
    low, *high = strokes(ax, COLOURS["closed"])
    assert low == {PLACES["a"], PLACES["b"]}
    first, second = (patch.get_bbox() for patch in ax.patches)
    assert not first.overlaps(second)
    assert [all(second.contains(*end) for end in ends) for ends in high] == [True, True]
    assert {"low: +1.5", "high: cut off"} <= set(texts(draw(oracle, s="a", t="c", closures=floods)))
    assert len(draw(oracle.graph, closures=floods).patches) == 2


def test_scenarios_that_lie_apart_share_a_map(oracle):
    ax = draw(oracle, closures={"scenario": ["west", "east"], "link": [0, 4]}, coordinates=PLACES)
    assert not ax.patches
    assert (roads(ax, WARM[2]), roads(ax, BLUES[2])) == (["ab"], ["ce"])
    assert "1 scenario west changes 1 link increase 9.5" in listed(ax)


def test_of_many_scenarios_those_that_matter_most_get_panels():
    graph = fo.Graph.from_edges(range(12), range(1, 13))
    rows = [(f"to {last}", link) for last in range(12) for link in (11, last)]
    ax = draw(fo.build(graph, [0]), closures=pd.DataFrame(rows, columns=["scenario", "link"]))
    titles = [text for text in texts(ax) if text.startswith("to ")]
    assert titles == [f"to {last}: {12 - last} cut off" for last in range(9)]
    assert "9 of 12 scenarios" in ax.get_xlabel()


CHANGES = {
    "link": [1, 3, 4, None],
    "new_u": [None, None, None, "d"],
    "new_v": [None, None, None, "e"],
    "new_weight": [9, 2, math.inf, 1],
}


@pytest.mark.parametrize("layout", ["separate", "hubs", "overlay"])
@pytest.mark.parametrize("is_view", [True, False])
def test_slower_faster_and_new_links(layout, is_view):
    graph = fo.as_graph(ROADS, weight=True)
    oracle = fo.build(graph, ["a"] if layout == "separate" else None, layout=layout)
    view = oracle.with_weights({1: 9, 3: 2, 4: math.inf}).with_links([("d", "e", 1)])
    network, closures = (view, None) if is_view else (oracle, CHANGES)
    for ends in {}, {"s": "a", "t": "e"}:
        ax = draw(network, closures=closures, coordinates=PLACES, **ends)
        drawn = {kind: roads(ax, colour) for kind, colour in COLOURS.items()}
        assert drawn == {"closed": ["ce"], "slower": ["bc"], "faster": ["ad"], "new": ["de"]}
        assert ax.get_title().endswith("with 4 links changed")
    assert roads(ax, trip.AFTER) == ["ad", "de"]
    assert "after: 3 (\N{MINUS SIGN}1.5)" in legend(ax)
    assert "5 links" in ax.get_xlabel()


def test_of_new_weights_for_all_links_only_the_differences_show(oracle):
    view = oracle.with_weights(np.array([1, 2.5, 7, 4, 1])).with_links([("b", "d", 1)])
    ax = draw(view.without(vertices=["e"], links=[5]), coordinates=PLACES)
    assert [roads(ax, colour) for colour in COLOURS.values()] == [[], ["cd"], [], []]
    assert "closed: 1 vertex" in legend(ax)


@pytest.mark.parametrize("failure", [{"avoid_link": 5}, {"avoid_edge": ("a", "e")}])
def test_a_new_link_may_fail_and_a_closed_one_be_rebuilt(oracle, failure):
    view = oracle.without(edges=[("a", "b")]).with_links([("a", "e", 1), ("a", "b", 0.5)])
    ax = draw(view, s="a", t="e", coordinates=PLACES, **failure)
    assert (roads(ax, COLOURS["new"]), roads(ax, trip.AFTER)) == (["ab"], ["ab", "bc", "ce"])
    assert "after: 4 (\N{MINUS SIGN}0.5)" in legend(ax)


def test_a_scenario_that_shortens_trips_has_its_own_list(oracle):
    plans = {"scenario": ["bypass", "ford"], "new_u": ["a", "b"], "new_v": ["e", "d"]}
    ax = draw(oracle, closures=plans | {"new_weight": [1, 2.5]}, coordinates=PLACES)
    assert "Best gains a b scenario bypass ford changes 1 link 1 link decrease 6 0.5" in listed(ax)


def test_links_follow_their_geometry_and_have_a_scale():
    graph = graph_of(streets())
    ax = draw(fo.build(graph, [1]), s=1, t=2, avoid_link=40)
    [after] = [line for line in ax.lines if line.get_color() == trip.AFTER]
    assert after.get_xydata()[1].tolist() == [500050, 5799900]
    assert ax.get_aspect() == 1
    assert "20 m" in [text.get_text() for text in ax.texts]
    assert "Computed" not in ax.get_xlabel()
    assert "name Öst" in listed(draw(graph, fo.detours(graph), top=1))


def test_degrees_of_longitude_shrink(oracle):
    north = {name: (10 + x / 100, 60 + y / 100) for name, (x, y) in PLACES.items()}
    assert draw(oracle, coordinates=north).get_aspect() == pytest.approx(2, rel=1e-3)
    assert draw(oracle, coordinates=PLACES).get_aspect() == 1


def test_a_named_system_gives_a_scale_and_any_table_gives_places(oracle):
    places = pd.DataFrame([(name, 1e3 * y, 1e3 * x) for name, (x, y) in PLACES.items()])
    places.columns = "node", "northing", "easting"
    ax = draw(oracle.graph, coordinates=places, crs="EPSG:25832")
    assert {(1000, 1000), (2000, 1000)} in strokes(ax, ax.lines[0].get_color())
    assert "200 m" in texts(ax)


def test_a_computed_layout_says_so_and_keeps_neighbours_near():
    u, v = town(25).edges()
    graph = fo.Graph.from_edges([*u, -1, -3, -4], [*v, -2, -4, -5], vertices=[-9])
    ax = draw(graph)
    assert "Computed layout" in ax.get_xlabel()
    lengths = [math.dist(*ends) for ends in strokes(ax, ax.lines[0].get_color())]
    assert len(lengths) == graph.n_edges
    assert 0.3 < min(lengths) <= max(lengths) < 3
    assert np.ptp(ax.get_xlim()) > 20


def test_names_stay_text():
    names = [r"$\frac{$", "_hidden", "\x1b[2J", "x" * 500]
    graph = fo.Graph.from_edges(names, [*names[1:], names[0]])
    closures = pa.table({"scenario": names, "link": range(4)})
    oracle = fo.build(graph, names[:1])
    for ax in draw(oracle), draw(oracle, s=names[0], t=names[1], closures=closures):
        ax.figure.savefig(io.BytesIO(), format="svg")
        assert {*names[:2], r"\x1b[2J"} <= {text.get_text() for text in ax.texts}
    assert "_hidden: 1" in legend(ax)


@pytest.mark.parametrize("edges", [[(0, 0)], [(0, 1)], [(0, 1), (2, 3)], [((0, 1), (1, 2))]])
def test_a_new_figure_holds_everything(edges):
    graph = fo.as_graph(edges)
    figure = fo.plot(graph, fo.impact(graph)).figure
    pyplot.close(figure)
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)


def test_an_empty_graph_is_refused():
    with pytest.raises(fo.FastOracleError, match="no vertices"):
        draw(fo.Graph.from_edges([], []))


def test_vertices_without_a_place_are_counted(oracle):
    with pytest.warns(fo.FastOracleWarning, match="2 vertices have no coordinates"):
        ax = draw(oracle, coordinates={name: PLACES[name] for name in "abc"})
    assert ax.get_xlim()[1] < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"s": "a"}, "both s and t"),
        ({"s": "b", "t": "a"}, "not a source"),
        ({"sources": ["b"]}, "not a source"),
        ({"avoid_edge": ("a", "c")}, "not an edge"),
        ({"result": {"link": [0]}}, "a table from impact"),
        ({"result": {"scenario": [1], "disconnected": [1], "total_increase": [1]}}, "closures="),
        ({"coordinates": [1, 2]}, r"shape \(5, 2\)"),
        ({"coordinates": {"z": (0, 0)}}, "'z' is not a vertex"),
        ({"column": "lanes"}, "no column"),
        ({"result": {"link": [0], "x": [1]}, "column": "y"}, "no column is called 'y'"),
        ({"result": {"link": [0], "x": ["wide"]}, "column": "x"}, "'wide'"),
        ({"result": {"link": [0], "x": [1], "y": [2]}}, "column="),
        ({"result": {"x": [1]}}, "the column link"),
        ({"crs": "nowhere"}, "not a known coordinate system"),
        ({"top": -1}, "at least 0"),
    ],
)
def test_refusals_leave_no_figure(oracle, options, message):
    figures = pyplot.get_fignums()
    with pytest.raises(fo.FastOracleError, match=message):
        fo.plot(oracle, **options)
    assert pyplot.get_fignums() == figures
