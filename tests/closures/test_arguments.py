"""What `with_weights` and `with_links` take and refuse."""

from math import inf, nan

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import fastoracle as fo

ROADS = {"id": ["R1", "R2", "R3"], "from": ["a", "b", "a"], "to": ["b", "c", "c"], "km": [1, 2, 9]}


@pytest.fixture(scope="module", params=["hubs", "overlay"])
def oracle(request):
    return fo.build(fo.as_graph(ROADS, weight="km"), layout=request.param)


@pytest.mark.parametrize(
    "weights",
    [
        {"R2": 5},
        pd.Series({"R2": 5.0}),
        pd.Series([9, 5, 1], ["R3", "R2", "R1"]),
        [1, 5, 9],
        np.array([1, 5, 9], np.uint8),
        pd.Series([1, 5, 9]),
        pa.array([1.0, 5, inf]),
    ],
    ids=type,
)
def test_forms_of_weights(oracle, weights):
    assert oracle.with_weights(weights).distance(["a", "c"], ["c", "a"]).tolist() == [6, 6]


@pytest.mark.parametrize(
    "links",
    [
        [("c", "a", 2)],
        ("c", "a", 2),
        iter([["c", "a", 2]]),
        {"u": ["c"], "v": ["a"], "weight": [2]},
        pd.DataFrame({"new_weight": [2], "new_u": ["c"], "new_v": ["a"]}),
        pd.DataFrame({"km": [2], "from": ["c"], "to": ["a"]}),
        pd.DataFrame([("c", "a", 2)]),
    ],
    ids=type,
)
def test_forms_of_links(links):
    view = fo.build(fo.as_graph(ROADS, weight="km")).with_links(links)
    assert view.distance("a", "c") == 2
    assert view.graph.links.to_pylist()[3] == {"link": "new_1", "u": "c", "v": "a"}
    assert view.distance("a", "c", avoid_link="new_1") == 3
    assert view.without(links=["new_1"]).with_weights({"new_1": 1}).distance("a", "c") == 1


@pytest.mark.parametrize(
    ("call", "given", "message"),
    [
        ("with_weights", {"R9": 1}, "weights, row 0: 'R9' is not a link"),
        ("with_weights", {"R2": -1}, "the weight of the link 'R2' is -1"),
        ("with_weights", {"R2": None}, "the link 'R2' is missing"),
        ("with_weights", {"R2": "far"}, "the link 'R2' is 'far', not a number"),
        ("with_weights", [1, 2, nan], "the link 'R3' is missing"),
        ("with_weights", [1, -inf, 1], "the link 'R2' is -inf"),
        ("with_weights", [1, 2], "one value for each of 3 links, not 2"),
        ("with_weights", [[1], [2], [3]], "not a number"),
        ("with_weights", 2, "expected a dict by link"),
        ("with_links", [("a", "z", 1)], "links, row 0: 'z' is not a vertex"),
        ("with_links", [("a", "c")], "row 0: the weight is missing"),
        ("with_links", [("a", "c", 1), ("b", "c")], "row 1: the weight is missing"),
        ("with_links", [("a", "c", -2)], "row 0: the weight is -2"),
        ("with_links", ["ac"], r"row 0: expected \(u, v, weight\)"),
    ],
)
def test_what_is_wrong_is_named(oracle, call, given, message):
    with pytest.raises(fo.FastOracleError, match=message):
        getattr(oracle, call)(given)


def test_the_last_word_stands(oracle):
    closed = oracle.without(edges=[("a", "b")], links=["R3"])
    assert closed.distance("a", "c") == inf
    assert closed.with_weights({"R1": 4}).distance("a", "c") == 6
    assert closed.with_weights([4, 4, 7]).distance("a", "c") == 7
    assert oracle.with_weights({"R1": 4}).without(links="R1").distance("a", "c") == 9
    assert repr(closed.with_weights({"R3": 1}).with_links([("a", "c", 1)])) == (
        "<Scenario: without 1 edge(s), 0 vertices, 0 link(s); 1 new weight(s); 1 new link(s)>"
    )


def test_directions(oracle):
    streets = fo.build(fo.as_graph(ROADS | {"oneway": [0, 1, 0]}, weight="km", directed=True))
    both_ways = (["a", "b"], ["b", "a"])
    assert streets.with_weights({"R1": 4}).distance(*both_ways).tolist() == [4, 4]
    assert streets.with_weights({"R1": 4}, reverse={"R1": 5}).distance(*both_ways).tolist() == [
        4,
        5,
    ]
    assert streets.with_weights({}, reverse={"R1": 5}).distance(*both_ways).tolist() == [1, 5]
    with pytest.warns(fo.FastOracleWarning, match="'R2' does not lead backward"):
        assert streets.with_weights({}, reverse={"R2": 1}).distance("c", "b") == 10
    assert streets.with_links([("c", "b", 1)]).distance(["c", "b"], ["b", "c"]).tolist() == [1, 2]
    with pytest.raises(fo.FastOracleError, match="needs a directed graph"):
        oracle.with_weights({"R1": 4}, reverse={"R1": 5})


def test_mirrored_rows_are_one_street():
    arcs = {"u": [0, 1, 1, 2], "v": [1, 0, 2, 1], "km": [1, 1, 2, 2]}
    oracle = fo.build(fo.as_graph(arcs, weight="km"))
    for weights in {1: 5}, {0: 5, 1: 7}, [7, 5, 2, 2]:
        view = oracle.with_weights(weights)
        assert view.distance(0, 2) == fo.build(view.graph).distance(0, 2) == 7
        assert view.distance(0, 2, avoid_link=0) == inf


def test_circuits_and_rows_out_of_service():
    lines = ROADS | {"circuits": [2, 1, 1], "in_service": [True, True, False]}
    oracle = fo.build(fo.as_graph(lines, weight="km", parallel="keep"))
    assert oracle.with_weights({"R1": 4}).distance("a", "c", avoid_link="R1") == 6
    assert oracle.with_weights([1, 2, 1]).distance("a", "c") == 3
    with pytest.warns(fo.FastOracleWarning, match="'R3' is out of service"):
        assert oracle.with_weights({"R3": 1}).distance("a", "c") == 3


@pytest.mark.parametrize(("parallel", "left"), [("keep", 2), ("merge", 10)])
def test_an_edge_with_a_new_parallel_link(tmp_path, parallel, left):
    built = fo.build(fo.as_graph(ROADS, weight="km", parallel=parallel))
    built.save(tmp_path / "oracle")
    for oracle in built, fo.load(tmp_path / "oracle"):
        assert oracle.with_links([("b", "c", 1)]).distance("b", "c", avoid_edge=("b", "c")) == left


def test_a_scenario_stands_for_its_graph(oracle):
    view = oracle.without(links=["R3"]).with_links([("a", "c", 5)])
    assert isinstance(view, fo.Scenario)
    assert fo.detours(view)["detour"].to_pylist()[:2] == [7, 6]
    assert fo.impact(view, sources=["a"])["total_increase"].to_pylist() == [8, 2, 0, 0]
    assert fo.flows(view, demand=[("a", "c", 1)])["forward"].to_pylist() == [1, 1, 0, 0]


def test_an_error_names_the_argument_and_leaves_the_label_as_it_is():
    oracle = fo.build([("a", "b"), ("b", "c")])
    with pytest.raises(fo.NotFoundError, match=r"^edges.*'avoid_edge' is not"):
        oracle.without(edges=[["a", "avoid_edge"]])
