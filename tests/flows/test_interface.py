"""The options of `flows`, and the kinds of link that tables have."""

import math

import numpy as np
import pandas as pd
import pytest

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from tests.flows.truth import both_ways

SQUARE = {
    "id": ["p", "q", "r", "s"],
    "from": ["a", "b", "a", "d"],
    "to": ["b", "c", "d", "c"],
    "km": [1, 1, 2, 2],
    "lanes": [8, 16, 4, 0],
}
TRIPS = [("a", "c", 8), ("c", "b", 2)]


def flows(table=SQUARE, demand=TRIPS, **options):
    return fo.flows(
        fo.as_graph(table, weight="km", parallel="keep"), demand=demand, **options
    ).to_pydict()


def test_utilisation_is_that_of_the_busier_direction():
    assert flows(worst=True, capacity="lanes") == {
        "link": ["p", "q", "r", "s"],
        "u": SQUARE["from"],
        "v": SQUARE["to"],
        "forward": [8, 8, 0, 0],
        "backward": [0, 2, 0, 0],
        "utilisation": [1, 0.5, 0, 0],
        "worst": [8, 8, 8, 8],
        "cause": [None, None, "p", "p"],
        "worst_utilisation": [1, 0.5, 2, math.inf],
    }
    assert flows(capacity=[16, math.inf, 1, 1])["utilisation"] == [0.5, 0, 0, 0]


def test_capacity_needs_no_ids(read):
    graph = read("from,to,metric,capacity\n1,2,5,4\n2,3,5,8\n", "net.csv", weight="metric")
    assert fo.flows(graph, capacity="capacity")["utilisation"].to_pylist() == [0.5, 0.25]


def test_a_new_link_has_no_id_and_no_capacity():
    closures = {"scenario": ["bypass"], "new_u": ["c"], "new_v": ["a"], "new_weight": [2]}
    assert flows(closures=closures, capacity="lanes") == {
        "scenario": ["bypass"] * 3,
        "link": ["p", "q", None],
        "u": ["a", "b", "c"],
        "v": ["b", "c", "a"],
        "forward": [8, 8, 0],
        "backward": [0, 2, 0],
        "forward_after": [4, 4, 0],
        "backward_after": [0, 2, 4],
        "utilisation": [1, 0.5, None],
        "utilisation_after": [0.5, 0.25, None],
    }


def test_a_scenario_that_moves_nothing_has_no_rows():
    table = flows(closures={"link": ["r"]}, capacity="lanes")
    assert len(table) == 10
    assert not any(table.values())


@pytest.mark.parametrize(
    ("lanes", "problem"),
    [
        ([1, 1, None, 1], "is missing"),
        ([1, 1, math.nan, 1], "is missing"),
        ([1, 1, -3, 1], "is -3"),
        (["1", "1", "", "1"], "is missing"),
        (["1", "1", "10G", "1"], "is '10G', not a number"),
    ],
)
def test_a_bad_capacity_names_its_row(lanes, problem):
    with pytest.raises(ValueError, match=rf"row 2 .*link 'r' \('a', 'd'\) {problem}"):
        flows(pd.DataFrame(SQUARE | {"lanes": lanes}), capacity="lanes")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ties": "even"}, "ties is 'routes' or 'ecmp', not 'even'"),
        ({"worst": "yes"}, "worst is True or False"),
        ({"capacity": "mbps"}, "no column 'mbps'"),
        ({"capacity": [1, 2]}, "2 values for 4 links"),
        ({"group": "lanes"}, "needs worst=True"),
        ({"group": "lanes", "worst": True, "closures": {"link": ["p"]}}, "not both"),
        ({"sources": ["a"]}, "not both"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        flows(**options)


def test_volume_without_a_route_is_told():
    graph = fo.as_graph(SQUARE, weight="km", directed=True)
    for ties in "routes", "ecmp":
        with pytest.warns(fo.FastOracleWarning, match="2 of a volume of 10 has no route"):
            assert fo.flows(graph, demand=TRIPS, ties=ties)["forward"].to_pylist() == [8, 8, 0, 0]


def test_mirrored_rows_carry_their_own_directions_and_fail_together():
    ends = [(0, 1), (1, 0), (2, 1), (1, 2), (0, 2), (2, 0)]
    graph, demand = fo.as_graph(ends), [(0, 1, 5), (1, 0, 3)]
    table = fo.flows(graph, demand=demand, worst=True)
    assert both_ways(table).tolist() == [[5, 0], [3, 0], *[[0, 0]] * 4]
    assert table["worst"].to_pylist() == [5, 3, 5, 3, 5, 3]
    assert table["cause"].to_pylist() == [None, None, 0, 0, 0, 0]
    for link in 0, 1:
        shifts = fo.flows(graph, demand=demand, closures={"link": [link]})
        assert shifts["forward_after"].to_pylist() == [0, 0, 5, 3, 5, 3]


def test_a_link_with_a_spare_circuit_is_one_link_that_stays():
    table = SQUARE | {"km": [1, 1, 1, 1], "circuits": [2, 1, 1, 1]}
    found = flows(table, [("a", "c", 8)], worst=True)
    assert found["forward"] == [4, 4, 4, 4]
    assert found["cause"] == ["r", "r", "q", "q"]
    assert flows(table, [("a", "c", 8)], closures={"link": ["p"]})["link"] == []


def test_a_link_out_of_service_carries_nothing():
    found = flows(SQUARE | {"in_service": [False, True, True, True]}, worst=True)
    assert (found["forward"], found["worst"]) == ([0, 0, 8, 8], [0, 2, 8, 8])


def test_groups_of_numbers_keep_their_type():
    assert flows(worst=True, group=[7, 7, 9, 9])["cause"] == [None, None, 7, 7]


@pytest.mark.parametrize("edges", [[(0, 0)], np.empty((0, 2), int)], ids=["loop", "empty"])
def test_a_graph_without_arcs(edges):
    graph = fo.Graph.from_edges(*np.transpose(edges), vertices=[0, 1])
    assert fo.flows(graph, worst=True)["worst"].to_pylist() == [0] * len(graph.links)


def test_a_backbone_under_its_worst_failure(real_studies):
    links = pd.read_csv(real_studies / "rf1755_links.csv")
    options = {"demand": pd.read_csv(real_studies / "rf1755_demand.csv.xz"), "ties": "ecmp"}
    graph = fo.as_graph(links, weight="metric", directed=True)
    table = fo.flows(graph, worst=True, capacity="capacity", **options).to_pandas()
    worst = table.loc[table.worst_utilisation.idxmax()]
    rest = fo.as_graph(links[links.link_id != worst.cause], weight="metric", directed=True)
    again = fo.flows(rest, capacity="capacity", **options).to_pandas().set_index("link")
    assert again.utilisation[worst.link] == pytest.approx(worst.worst_utilisation)
    assert worst.worst_utilisation > table.utilisation.max()


def test_a_city_with_zones_and_cycles_of_zero_length(real_networks):
    """All trips together are as long as their shortest routes, and no zone is passed through."""
    path = real_networks / "berlin-center_net.tntp.xz"
    graph = fo.read_graph(path, weight=True, directed=True, parallel="keep")
    origins, zones = graph.zones[::200], graph.zones
    distances = fo.build(graph, origins).distance(origins[:, None], zones)
    trips = [(origins[s], zones[t], 1) for s, t in np.argwhere(distances < math.inf)]
    lengths = inner_graph(graph).links.forward
    for ties in "routes", "ecmp":
        table = fo.flows(graph, demand=trips, ties=ties).to_pandas()
        assert table.forward @ lengths == pytest.approx(distances[distances < math.inf].sum())
        arrivals = table.forward[table.v.isin(zones)].sum()
        assert arrivals == pytest.approx(len(trips) - len(origins))
