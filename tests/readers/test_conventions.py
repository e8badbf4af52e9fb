"""Link tables mean what the tools that write them mean."""

import io
from math import inf
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fastoracle as fo
from fastoracle._graphs.edges import Direction
from fastoracle._readers.link_table import conventions
from fastoracle._tabular import roles
from fastoracle._tabular.ends import END_MARKS, END_NOUNS, ENDS
from tests.readers.meaning import advice_in, arcs_of, distance, heard, lines
from tests.readers.samples import graphml

# 1 and 2 are joined both ways, 2 leads to 3, and 3 leads to 1.
TRIANGLE = {(1, 2): 1, (2, 1): 1, (2, 3): 1, (3, 1): 5}
TRIANGLES = [
    "link_id,from_node_id,to_node_id,directed,length / 1,1,2,0,1 / 2,2,3,1,1 / 3,3,1,1,5",
    "from_node_id,to_node_id,directed,dir_flag,length / 1,2,FALSE,0,1 / 2,3,TRUE,-1,1 / 3,1,,1,5",
    "link_id,a_node,b_node,direction,distance / 1,1,2,0,1 / 2,2,3,1,1 / 3,1,3,-1,5",
    "ID,Length,Dir,From ID,To ID / 1,1,0.0,1,2 / 2,1,1.0,2,3 / 3,5,-1.0,1,3",
    "ID,Dir,A,B,AB_Time,BA_Time / 1,0,1,2,1,1 / 2,1,2,3,1,0 / 3,-1,1,3,,5",
    "id,source,target,cost,reverse_cost / 1,1,2,1,1 / 2,2,3,1,-1 / 3,1,3,-1,5",
    "source,target,length,cost,reverse_cost,one_way / 1,2,1,7,7,2 / 2,3,1,7,-7,1 / 1,3,5,-7,7,-1",
    "u,v,oneway,length / 1,2,False,1 / 2,3,True,1 / 3,1,True,5",
    "u,v,oneway,length / 1,2,,1 / 2,3,yes,1 / 1,3,-1,5",
    "u,v,oneway,junction,length / 1,2,no,roundabout,1 / 2,3,,roundabout,1 / 1,3,-1,circular,5",
    "u,v,oneway,highway,length / 1,2,,path,1 / 2,3,,motorway,1 / 3,1,,motorway,5",
    "u,v,dir,length / 1,2,0,1 / 3,2,(1),1 / 1,3,1-,5",
    "u,v,oneway,length / 1,2,f,1 / 2,3,t,1 / 3,1,t,5",
    "u,v,One Way,length / 1,2,N,1 / 2,3,Y,1 / 3,1,Y,5",
    "u;v;oneway;length / 1;2;FALSCH;1 / 2;3;WAHR;1 / 3;1;WAHR;5",
    "u,v,oneway,length / 1,2,B,1 / 2,3,F,1 / 1,3,T,5",
    "u,v,key,oneway,length / 1,2,0,False,1 / 2,1,0,False,1 / 2,3,0,True,1 / 3,1,0,True,5",
    "u,v,key,oneway,length,from,to / 1,2,0,False,1,2,1 / 2,3,0,True,1,2,3 / 1,3,0,True,5,3,1",
    "OBJECTID,F_NODE,T_NODE,ONEWAY,Length / 1,1,2,,1 / 2,2,3,FT,1 / 3,1,3,TF,5 / 4,1,3,N,1",
    "FNODE_,TNODE_,FT_MINUTES,TF_MINUTES / 1,2,1,1 / 2,3,1,-1 / 1,3,-1,5",
    "from,to,two_way,length / 1,2,1,1 / 2,3,0,1 / 3,1,0,5",
    "Source,Target,Type,Weight / 1,2,Undirected,1 / 2,3,Directed,1 / 3,1,Directed,5",
]


@pytest.fixture(params=["text", "parquet", "pandas", "polars", "arrow"])
def table(request, save, tmp_path):
    """Read a table in each of the forms that it may come in."""

    def table(text, **options):
        path = save(lines(text), "links.csv")
        if request.param == "text":
            return fo.read_graph(path, **options)
        frame = pd.read_csv(path, sep=";" if ";" in text else ",")
        if request.param == "parquet":
            frame.to_parquet(tmp_path / "links.parquet")
            return fo.read_graph(tmp_path / "links.parquet", **options)
        convert = {"pandas": pd.DataFrame, "polars": pl.from_pandas, "arrow": pa.table}
        return fo.as_graph(convert[request.param](frame), **options)

    return table


@pytest.mark.parametrize("text", TRIANGLES)
def test_directions(table, text):
    graph = table(text, weight=True, directed=True)
    assert (arcs_of(graph), graph.n_edges) == (TRIANGLE, 4)
    assert len(graph.links) == text.count(" / ")
    assert arcs_of(table(text, weight=False, directed=True)) == dict.fromkeys(TRIANGLE, 1)


@pytest.mark.parametrize("text", TRIANGLES)
def test_without_directed_the_one_way_rows_are_counted(read, text):
    graph, said = heard(read, lines(text), weight=True)
    assert said == "the direction of 2 edge(s) is ignored (directed=True keeps it)"
    assert arcs_of(graph) == TRIANGLE | {(3, 2): 1, (1, 3): 5}


@pytest.mark.parametrize(
    ("header", "weight"),
    [
        ("cost,reverse_cost", True),
        ("cost_s,reverse_cost_s", "cost_s"),
        ("travel_time_ab,travel_time_ba", "travel_time"),
        ("travel_time_ab,travel_time_ba", "travel_time_ab"),
        ("length_forward,length_backward", True),
    ],
)
def test_a_length_for_each_way(table, header, weight):
    text = f"source,target,{header} / 1,2,1,3 / 2,3,2,2"
    graph = table(text, weight=weight, directed=True)
    assert arcs_of(graph) == {(1, 2): 1, (2, 1): 3, (2, 3): 2, (3, 2): 2}
    with pytest.warns(fo.FastOracleWarning, match=r"^1 edge.* shorter.*directed=True"):
        assert table(text, weight=weight).weights.tolist() == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "from_bus,to_bus,length_km,parallel,in_service / 0,1,1,2,True / 1,2,1,1,True / 0,2,,,False",
        "bus0,bus1,length,num_parallel,active / 0,1,1,2.0,True / 1,2,1,0.5,True / 0,2,5,1,False",
        "bus0,bus1,length,num_parallel / 0,1,1,3 / 1,2,1,1 / 0,2,5,0",
        "fbus,tbus,length,circuits,status / 0,1,1,2,1 / 1,2,1,,1 / 0,2,5,2,0",
        "F_BUS,T_BUS,length,circuits,closed / 0,1,1,2,True / 1,2,1,1,True / 0,2,5,1,False",
        "from,to,length,circuits,closed / 0,1,1,2,no / 1,2,1,1,no / 0,2,5,1,yes",
        "from_bus_stop,to_bus_stop,length,circuits,closed / 0,1,1,2,0 / 1,2,1,1,0 / 0,2,5,1,1",
        "node1,node2,length,circuits,Status / 0,1,1,2,Open / 1,2,1,1,Open / 0,2,5,1,Closed",
    ],
)
def test_circuits_and_service(table, text):
    kept = fo.build(table(text, weight=True, parallel="keep"), [0])
    assert kept.distance(0, [2, 1], avoid_edge=[(1, 2), (0, 1)]).tolist() == [inf, 1]
    graph, said = heard(table, text, weight=True)
    assert "parallel='keep'" in said
    for oracle in kept, fo.build(graph, [0]):
        assert oracle.distance(0, 2, avoid_link=[0, 1, 2]).tolist() == [2, inf, 2]


@pytest.mark.parametrize(
    "header",
    [
        "name,bus0,bus1",
        "OBJECTID,F_NODE,T_NODE",
        "uid,From Bus,To Bus",
        "name,hv_bus,lv_bus",
        "name,bus_from,bus_to",
        "line_id,town_a,town_b",
        "name,here,there",
        "id,us_node_id,ds_node_id",
        "fid,inode,jnode",
    ],
)
def test_a_column_of_row_ids_is_no_end(table, header):
    graph = table(f"{header},length / 1,1,2,10 / 2,1,3,10 / 3,3,2,30", weight=True)
    assert graph.links.to_pydict() == {"link": [1, 2, 3], "u": [1, 1, 3], "v": [2, 3, 2]}


@pytest.mark.parametrize("rows", ["1,2,2 / 1,3,4 / 2,3,3", "1,2,7 / 2,3,7", "1,2, / 2,3,2"])
def test_users_and_items_are_ends(table, rows):
    graph = heard(table, f"uid,item,rating / {rows}")[0]
    assert graph.links["u"].to_pylist() == [int(row[0]) for row in rows.split(" / ")]


@pytest.mark.parametrize("ends", ["highway,junction", "u,to", "rev_length,y"])
def test_ends_may_have_the_name_of_another_role(read, ends):
    text = lines(f"{ends},oneway,length,from,remark / 1,2,,1,9,x / 2,3,yes,1,9,x / 3,1,yes,5,9,x")
    assert arcs_of(read(text, columns=(0, 1), weight=True, directed=True)) == TRIANGLE


def test_a_name_may_be_an_end(read):
    graph, said = heard(read, lines("name,friend,since / a,b,1990 / b,c,1991"))
    assert arcs_of(graph).keys() >= {("a", "b"), ("b", "c")}
    assert "columns=" in said


@pytest.mark.parametrize("quote", ["'", '"', ""])
@pytest.mark.parametrize("ends", ["bus0,bus1", "from,to"])
def test_wkt_in_any_quotes(read, quote, ends):
    text = (
        f"link_id,{ends},geometry,length / 7,1,2,'LINESTRING(0 0,1 1)',10"
        " / 8,2,3,'LINESTRING(1 1, 3 3, 2 2)',20 / 9,3,4,,5"
    )
    graph = read(lines(text).replace("'", quote), weight=True)
    assert graph.weights.tolist() == [10, 20, 5]
    assert graph.links["link"].to_pylist() == [7, 8, 9]


def test_a_surplus_cell_is_not_taken_for_wkt(read):
    text = "u,v,geometry,length / 1,2,LINESTRING(0 0,1 1),10 / 2,3,LINESTRING(1 1,2 2),2,5"
    with pytest.raises(fo.FastOracleError, match="line 3: there are too many cells"):
        read(lines(text), weight=True)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("u,v,name / 1,2,Elm / 2,3,Oak", ["Elm", "Oak"]),
        ("u,v,name / 1,2,Elm / 2,3,Elm", [0, 1]),
        ("u,v,name,edge_id / 1,2,Elm,9 / 2,3,Oak,4", [9, 4]),
        ("u,v,id,name / 1,2,5,Elm / 2,3,,Oak", ["Elm", "Oak"]),
        ("u,v,uid / 1,2,3.0 / 2,3,2.0", [3, 2]),
        ("u,v,link_id / 1,2, / 2,3,", [0, 1]),
    ],
)
def test_ids(table, text, ids):
    graph = table(text)
    assert graph.links["link"].to_pylist() == ids
    assert [distance(graph, 1, 2, avoid_link=link) for link in ids] == [inf, 1]
    assert table(text, link_id=False).links["link"].to_pylist() == [0, 1]


def test_options_name_columns_or_turn_them_off(table):
    text = "nr,x,y,way,ok,n,there,back / 5,1,2,0,1,2,1,3 / 6,3,2,-1,1,1,9,4 / 7,1,3,0,0,1,1,1"
    named = {"link_id": "nr", "direction": "way", "in_service": "ok", "circuits": "n"}
    graph = table(
        text, weight="there", reverse_weight="back", directed=True, parallel="keep", **named
    )
    assert (arcs_of(graph), graph.n_edges) == ({(1, 2): 1, (2, 1): 3, (2, 3): 4}, 5)
    text = "id,u,v,dir,active,parallel,cost,reverse_cost / 5,1,2,-1,0,2,1,3"
    graph = table(
        text, weight=True, directed=True, reverse_weight=False, **dict.fromkeys(named, False)
    )
    assert arcs_of(graph) == {(1, 2): 1}


def test_options_take_positions(read):
    graph = read("5 1 2 -1 7\n6 2 3 0 8\n", link_id=0, direction=3, weight=True, directed=True)
    assert arcs_of(graph) == {(2, 1): 7, (2, 3): 8, (3, 2): 8}
    assert graph.links["link"].to_pylist() == [5, 6]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("u,v,x / 1,2,7 / 2,3,7", {"link_id": "x"}, "line 3: the id 7 in 'x' repeats"),
        ("u,v,x / 1,2,7 / 2,3,", {"link_id": "x"}, "line 3: the link has no id"),
        ("u,v,x / 1,2,0 / 2,3,5", {"direction": "x"}, "line 3: 5 in column 'x' is not understood"),
        ("u,v,x / 1,2,0 / 2,3,5", {"in_service": "x"}, "line 3: 5 in column 'x' is not understood"),
        ("u,v,x / 1,2,1 / 2,3,-2", {"circuits": "x"}, "line 3: -2 in column 'x' is not understood"),
        ("u,v / 1,2", {"direction": "x"}, "direction= finds no column 'x'"),
        ("u,v / 1,2", {"direction": "v"}, "'v' is both an end and direction="),
        ("u,v / 1,2", {"direction": 1.5}, "direction= takes a name"),
        ("u,v,x / 1,2,3", {"reverse_weight": "x"}, "needs weight="),
        ("u,v / 1,2", {"layer": "x"}, "no layers"),
        ("p sp 2 1 / a 1 2 3", {"link_id": "x"}, "link_id= does not apply"),
        ("to,km / 1,2 / 2,3", {"weight": "km"}, "cannot find two columns of vertices"),
        ("u,v / 1,2", {"weight": "v"}, "'v' is both an end and weight="),
        ("u,v,cost,reverse_cost / 1,2,,", {"weight": True}, "line 2: .* is missing"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        read(lines(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        *TRIANGLES,
        "u,v,travel_dir,length / 1,2,0,1 / 2,3,1,1 / 1,3,-1,5",
        "u,v,dir_flag,length / 1,2,0,1 / 2,3,1,1 / 1,3,-1,5",
        "u,v,dir,length,status / 1,2,0,1,1 / 2,3,1,1,1 / 1,3,-1,5,1 / 1,3,0,1,0",
        "u,v,dir,length,is_in_service / 1,2,0,1,y / 2,3,1,1,y / 1,3,-1,5,y / 1,3,0,1,n",
    ],
)
def test_following_every_warning_gives_the_right_network(read, text):
    options = {}
    for _ in range(3):
        graph, said = heard(read, lines(text), **options)
        options |= advice_in(said)
    assert not said
    assert (arcs_of(graph), graph.n_edges) == (TRIANGLE, 4)


@pytest.mark.parametrize(
    ("column", "values", "option"),
    [
        ("direction", "N S E", "direction"),
        ("direction", "0 1 2", "direction"),
        ("oneway", "yes no maybe", "direction"),
        ("flow_direction", "up down up", "direction"),
        ("is_two_way", "1 0 1", "direction"),
        ("in_service", "yes soon no", "in_service"),
        ("status", "built closed planned", "in_service"),
        ("parallel", "0 1 0", "circuits"),
        ("circuits", "1 two 1", "circuits"),
        ("parallel_lines", "1 2 1", "circuits"),
        ("link_id", "1 2 1", "link_id"),
    ],
)
def test_a_column_that_is_not_understood(table, column, values, option):
    text = "u,v,{} / 1,2,{} / 2,3,{} / 3,4,{}".format(column, *values.split())
    graph, said = heard(table, text, directed=True)
    assert repr(column) in said
    assert f"{option}=" in said
    assert arcs_of(graph) == arcs_of(table(text, directed=True, **{option: False}))


@pytest.mark.parametrize("column", ["type", "status", "directions_url", "wind_direction"])
def test_other_uses_of_a_name_pass_in_silence(read, column):
    rows = "".join(f"{at},{at + 1},word{at}\n" for at in range(9))
    assert read(f"u,v,{column}\n{rows}", directed=True).n_edges == 9


@pytest.mark.parametrize(
    ("values", "guess", "written", "other"),
    [
        ("F T", {(1, 2), (3, 2)}, "false true", {(1, 2), (2, 1), (2, 3)}),
        ("N ", {(1, 2), (2, 1), (2, 3), (3, 2)}, "N B", {(2, 3), (3, 2)}),
    ],
)
def test_codes_that_two_trades_share(table, values, guess, written, other):
    text = "u,v,oneway / 1,2,{} / 2,3,{}".format
    graph, said = heard(table, text(*values.split(" ")), directed=True)
    confirmed = table(text(*values.split(" ")), directed=True, **advice_in(said))
    assert arcs_of(graph).keys() == arcs_of(confirmed).keys() == guess
    assert arcs_of(table(text(*written.split()), directed=True)).keys() == other


def test_a_column_without_values(table):
    for name, n_edges in ("oneway", 4), ("direction", 2), ("directed", 2):
        assert table(f"u,v,{name} / 1,2, / 2,3,", directed=True).n_edges == n_edges


def test_a_few_strange_values_do_not_void_a_column(read):
    rows = "".join(f"{at},{at + 1},yes\n" for at in range(30))
    graph, said = heard(read, f"u,v,oneway\n{rows}40,41,yes;no\n", directed=True)
    assert "line 32: 'yes;no'" in said
    assert graph.n_edges == 32


def test_attributes_count_as_columns(read):
    keys = "".join(f'<key id="{k}" for="edge" attr.name="{k}"/>' for k in ("link_id", "in_service"))
    edge = '<edge source="1" target="{}"><data key="link_id">{}</data>{}</edge>'
    body = edge.format(2, 8, "") + edge.format(3, 9, '<data key="in_service">False</data>')
    nodes = "".join(f'<node id="{node}"/>' for node in (1, 2, 3))
    graph = read(graphml(nodes + body).replace("<graph ", keys + "<graph "))
    assert (graph.n_edges, graph.links["link"].to_pylist()) == (1, [8, 9])


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("% sym dynamic / 1 2 +1 10 / 2 3 +1 11 / 1 3 +1 12 / 3 1 -1 13", {(1, 2), (2, 3)}),
        ("% sym dynamic / 1 2 +1 30 / 1 2 -1 20 / 1 2 +1 10 / 2 3 -1 9 / 2 3 +1 8", {(1, 2)}),
        ("% asym dynamic / 1 2 1 / 2 1 1 / 2 1 -1", {(1, 2)}),
    ],
)
@pytest.mark.parametrize("weight", [None, True])
def test_konect_events(read, text, arcs, weight):
    graph = read(lines(text), directed="asym" in text, weight=weight)
    assert set(zip(*(end.tolist() for end in graph.edges()), strict=True)) == arcs


def test_konect_copies(read):
    text = lines("% sym positive / 1 2 3 / 2 3 1")
    graph, said = heard(read, text)
    assert advice_in(said) == {"parallel": "keep"}
    graph = read(text, parallel="keep")
    assert [distance(graph, 1, 3, avoid_edge=edge) for edge in [(1, 2), (2, 3)]] == [2, inf]
    assert "count copies" in heard(read, text, weight=True, parallel="keep")[1]


@pytest.mark.parametrize("home", [[1, 2, 7], [1, 2, 3], ["1", "2", "x"]])
@pytest.mark.parametrize("extra", [{}, {"length": [4, 5, 6]}])
def test_an_index_stays_the_first_column(read, home, extra):
    work = [type(home[0])(end) for end in (2, 3, 1)]
    frame = pd.DataFrame({"home": home, "work": work} | extra)
    ranged = frame.drop(columns="home").set_axis(pd.RangeIndex(1, 4, name="home"))
    for indexed in frame.set_index("home"), *[ranged] * (home == [1, 2, 3]):
        feather = io.BytesIO()
        with pa.ipc.new_file(feather, pa.table(indexed).schema) as writer:
            writer.write(pa.table(indexed))
        options = {"directed": True, "weight": bool(extra)}
        graphs = [read(data, **options) for data in (indexed.to_parquet(), feather.getvalue())]
        for graph in *graphs, fo.as_graph(indexed, **options):
            assert graph.links.to_pydict() == {"link": [0, 1, 2], "u": home, "v": work}


def test_an_index_may_hold_ids():
    frame = pd.DataFrame({"bus0": [1, 2], "bus1": [2, 3]}, pd.Index(["x", "y"], name="name"))
    assert fo.as_graph(frame).links["link"].to_pylist() == ["x", "y"]
    assert fo.as_graph(frame, columns=(1, 0)).links["u"].to_pylist() == [2, 3]


@pytest.mark.parametrize(("unit", "name"), [("s", "seconds"), ("ms", "milliseconds")])
def test_durations_name_their_unit(unit, name):
    frame = pd.DataFrame({"u": [1], "v": [2], "time": pd.array([90], f"timedelta64[{unit}]")})
    for table in frame, pa.table(frame):
        with pytest.warns(fo.FastOracleWarning, match=f"distances are in {name}"):
            assert fo.as_graph(table, weight="time").weights.tolist() == [90]


def test_the_home_folder(save, tmp_path, monkeypatch):
    save("1 2\n", "g.txt")
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path))
    assert fo.read_graph("~/g.txt").n_edges == 1


def listed(values):
    return ", ".join(f"`{value}`" if value else "blank" for value in values)


def test_the_docs_show_the_conventions():
    page = (Path(__file__).parents[2] / "docs" / "input.md").read_text("utf-8")
    columns = {
        "direction": [Direction.FORWARD, Direction.BACKWARD, Direction.BOTH, Direction.CLOSED]
    }
    columns["in_service"] = [Direction.BOTH, Direction.CLOSED]
    for code in conventions.CODES:
        values = [listed(code.meanings.get(way, ())) for way in columns[code.option]]
        assert f"| {' | '.join([code.origin, listed(code.names), *values])} |\n" in page
    prose = " ".join(page.split())
    for names in (
        (*roles.LINK_IDS, *roles.NAMES, *roles.ROW_IDS),
        conventions.CIRCUITS,
        ("=".join(pair) for code in conventions.CODES for pair in code.implied_by),
        END_NOUNS,
        map(",".join, ENDS),
        map(",".join, END_MARKS),
        (",".join(pair).format("X", "X") for pair in conventions.TWO_LENGTHS),
    ):
        assert listed(names) in prose
