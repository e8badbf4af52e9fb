"""A column is chosen by its role, and the user is told where that is in doubt."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastoracle as fo
from tests.readers.meaning import heard

from .network import ROADS, coordinates, increases, scenarios, zones

TO_4 = [15, 40, 75, 0]  # what each link's failure adds to all trips to vertex 4
NETWORK = "id,from,to,min / 1,1,2,5 / 2,2,3,5 / 3,3,4,5 / 4,1,4,30"


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("id,name,node_id / 1,General,4", ""),
        ("OBJECTID,Name,Node No / 1,General,4", ""),
        ("id,name / 4,General", ""),
        ("hospital,source / General,4", ""),
        ("node_id,node / 4,4", ""),
        ("source,node_id / survey,4", ""),
        ("id,nearest_node / 1,4", "'nearest_node' is read as the vertex, and not 'id'"),
        ("id,bus / 1,4", "'bus' is read as the vertex, and not 'id'"),
        ("node,vertex / 4,2", "'node' is read as the vertex, and not 'vertex'"),
        ("id,x,y / 4,0,0", "'id' is read as the vertex, since the graph has no coordinates"),
    ],
)
def test_facilities(roads, csv, text, warning):
    for given in csv(text), str(csv(text)), pd.read_csv(csv(text)):
        found, said = heard(increases, roads, nearest=given)
        assert (found, warning in said, bool(said)) == (TO_4, True, bool(warning))


def test_a_counter_beside_an_unknown_name_is_questioned(roads, csv):
    with pytest.warns(fo.FastOracleWarning, match="'id' is read as the vertex, and not 'site'"):
        increases(roads, nearest=csv("id,name,site / 1,General,4"))
    assert increases(roads, nearest=csv("id,beds / 4,2")) == TO_4


def test_lists_that_are_no_tables(roads):
    frames = pd.DataFrame([[4]]), pd.DataFrame({"depot": [4]}), pd.Series([4], [2])
    for given in 4, [4], {4}, {4: "General"}, {4: (0, 1)}, np.array([[4]]), *frames:
        assert increases(roads, nearest=given) == TO_4
    letters = fo.as_graph([("x", "y"), ("y", "node")])
    assert fo.build(letters, {"node": ["x"]}, layout="separate").sources.tolist() == ["node"]
    with pytest.raises(ValueError, match="expected a column 'vertex', or points; found"):
        increases(roads, nearest=pd.DataFrame({"beds": [4], "ambulances": [2]}))


def test_tables_and_masks_in_without(roads, csv):
    oracle = fo.build(roads, [1], layout="separate")
    mask = [False, False, False, True]
    masks = mask, np.array(mask), pd.Series(mask), pl.Series(mask), pa.array(mask)
    tables = {"link": [4], "days": [1]}, {"u": [4], "v": [1]}, {"mine": [4]}
    for links in (
        *masks,
        *map(pd.DataFrame, tables),
        csv("link,days / 4,1"),
        pd.DataFrame(ROADS)[3:],
    ):
        view = oracle.without(links=links)
        assert (view.distance(1, 4), view.distance(1, 4, avoid_link=1)) == (15, np.inf)
    assert oracle.without(vertices=pd.DataFrame({"node_id": [3], "days": [2]})).distance(1, 2) == 5
    assert (
        oracle.without(edges=pd.DataFrame({"days": [1], "u": [2], "v": [3]})).distance(1, 4) == 30
    )
    for bad, message in ([True], "1 values for 4 links"), ([True, None, 1, 0], "True or False"):
        with pytest.raises(ValueError, match=message):
            oracle.without(links=bad)


def test_a_batch_of_failed_links(roads):
    oracle = fo.build(roads, [1], layout="separate")
    assert oracle.distance(1, 4, avoid_link=[1, None]).tolist() == [30, 15]
    with pytest.raises(fo.FastOracleError, match="without"):
        oracle.distance(1, 4, avoid_link={1, 2})


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("id,node_id,is_centroid / 1,4,1 / 2,3,0", [4], ""),
        ("node_id,is_centroi / 4,1 / 3,0", [4], ""),
        ("node_id,taz / 1, / 2,7 / 3, / 4,8", [2, 4], ""),
        ("node_id,name / 2,North", [2], ""),
        ("zone_id / 2", [2], ""),
        ("name,source / North,2", [2], ""),
        ("node_id,zone_id / 1,7 / 2,NA / 3,NULL", [1], ""),
        ("node_id,x_coord,y_coord / 1,0,0 / 2,0,1 / 3,1,1 / 4,1,0 / 5,2,2", [], "none is marked"),
    ],
)
def test_zones(csv, text, expected, warning):
    for given in csv(text), pd.read_csv(csv(text)):
        found, said = heard(zones, given)
        assert (found, warning in said, bool(said)) == (expected, True, bool(warning))


@pytest.mark.parametrize(
    "text",
    [
        "id,node_id,x,y / 1,2,8,50",
        "stop_id,stop_lat,stop_lon / 2,50,8",
        "stop_id,stop_name,stop_lat,stop_lon / 2,Mill,50,8",
        "node,Northing,Easting / 2,50,8",
        "Y (m),X (m),node / 50,8,2",
        "id,POINT_Y,POINT_X / 2,50,8",
        "id,lat_dd,lon_dd / 2,50,8",
        "id,parent_node,x,y / 2,,8,50",
        "node_id,geometry / 2,POINT (8 50)",
    ],
)
def test_coordinates(csv, text):
    for given in csv(text), pd.read_csv(csv(text)):
        assert coordinates(given) == [[8, 50]]


def test_coordinates_by_the_index_or_the_keys():
    assert coordinates(pd.DataFrame({"y": [50], "x": [8]}, [2])) == [[8, 50]]
    graph = fo.as_graph([("x", "y")], coordinates={"x": (0, 1), "y": (2, 3)})
    assert graph.coordinates.to_pydict() == {"vertex": ["x", "y"], "x": [0, 2], "y": [1, 3]}


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("id,scenario,link_id / 1,flood,4", {"flood": 0}, ""),
        ("id,scenario / 1,flood", {"flood": 15}, ""),
        ("id,node_id / 4,2", {"": 15}, "'id' is ignored"),
        ("id,vertex / 4, / ,2", {"": None}, ""),
        ("srlg,link / a,1 / b,4", {"a": 15, "b": 0}, ""),
        ("return_period,link / 10,1 / 100,4", {10: 15, 100: 0}, ""),
        ("duct,link / a,1 / b,4", {"": None}, "'duct' is not named 'scenario'"),
        ("link,hazard / 1,fire / 4,flood", {"": None}, "'hazard' is not named 'scenario'"),
        ("case,event,link / a,x,1 / a,y,4", {"a": None}, "'case' is read as the scenario"),
        ("scenario,link,link2 / a,1,4 / b,1,", {"a": None, "b": 15}, ""),
        ("link_1,link_2 / 1,4", {"": None}, ""),
        ("u,v,u2,v2 / 1,2,1,4", {"": 15}, "'u2' is ignored"),
        ("scenario,link,closed / a,1,true / a,4,false / b,1,0", {"a": 15, "b": 0}, ""),
        ("link,status / 1,closed / 4,open", {"": None}, "'status' is ignored"),
        ("link,speed_factor / 1,0.5", {"": 15}, "call it factor or new_weight"),
        ("link,weight,length,start,end / 1,6,6,2020,2021", {"": 15}, ""),
        ("avoid_u,avoid_v / 2,3", {"": 15}, ""),
        ("link,u,v / 4,2,3", {"": 15}, "the link has other ends, so only u,v fails"),
    ],
)
def test_closures(roads, csv, text, expected, warning):
    for given in csv(text), pd.read_csv(csv(text)):
        found, said = heard(scenarios, roads, given)
        assert (found, warning in said, bool(said)) == (expected, True, bool(warning))


def test_one_value_holds_for_every_row(roads):
    assert scenarios(roads, {"scenario": "works", "link": [1, 2], "factor": 2}) == {"works": 10}


def test_volumes_that_are_spelled_badly_do_not_count_one(roads, csv):
    with pytest.raises(ValueError, match="thousands marked"):
        heard(increases, roads, demand=csv("origin,destination,kg / 1,4,1 000"))


def test_a_dict_of_a_matrix(roads):
    matrix = {at: [int(at == 4), 0, 0, 0] for at in (1, 2, 3, 4)}
    assert increases(roads, demand=matrix) == [15, 15, 15, 0]


def test_rows_of_the_link_table_close_whatever_else_they_say():
    table = pd.DataFrame({"street": list("abcd"), **ROADS, "closed": False})
    assert scenarios(fo.as_graph(table, weight="min"), table[:2]) == {"": 15}


@pytest.mark.parametrize(
    ("text", "volume", "warning"),
    [
        ("trip_id,origin,destination,hour / 1,1,4,17", 17, "'hour' is read as the volume"),
        ("origin,destination,cars / 1,4,17", 17, ""),
        ("origin,destination / 1,4 / 1,4", 2, ""),
        ("trip_id,origin,destination,mode / 7,1,4,car", 1, ""),
        ("origin,destination,start_time / 1,4,17", 1, "each row counts once"),
        ("origin,destination,source,volume / 1,4,survey,3", 3, ""),
        ("origin,destination,from,to,volume / 1,4,2,3,3", 3, "and not ['from', 'to']"),
    ],
)
def test_volumes(roads, csv, text, volume, warning):
    for given in csv(text), pd.read_csv(csv(text)):
        found, said = heard(increases, roads, demand=given)
        assert (found[0], warning in said, bool(said)) == (15 * volume, True, bool(warning))


@pytest.mark.parametrize(
    "ends", ["o_zone_id,d_zone_id", "from_zone_id,to_zone_id", "orig_taz,dest_taz"]
)
def test_zone_ids_go_by_the_node_table(roads, csv, shell, ends):
    demand = csv(f"{ends},volume / 2,3,1", "demand.csv")
    shell("build g.csv --weight min -o o", g=NETWORK)
    found, said = heard(increases, roads, demand=demand)
    assert (found, "zone ids are read as vertices" in said) == ([0, 35, 0, 0], True)
    said = shell("query o demand.csv")
    assert (said.column(), "zone ids are read as vertices" in said.err) == (["5"], True)
    csv("node_id,zone_id,is_zone / 1,2,1 / 2,2,0 / 3,3,0 / 4,3,1", "node.csv")
    assert increases(roads, demand=demand) == [15, 15, 15, 0]
    assert shell("query o demand.csv") == (f"{ends},volume,distance\n2,3,1,15\n", "")
    people = csv("zone_id,population / 2,1")
    assert increases(roads, demand=people, nearest=[4]) == [15, 15, 15, 0]
