"""Files and tables of closures."""

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._scenarios.files import UNNAMED, read_scenarios

ROADS = "link_id,a_node,b_node,length\nA1,x,y,1\nA2,y,z,2\nA3,x,y,5\nA4,z,w,1\n"


@pytest.fixture
def roads(read):
    return read(ROADS, "roads.csv", parallel="keep", weight="length")


def closed_by(graph, data):
    """Return each scenario's edges, vertices and links, as labels."""
    inner, found = inner_graph(graph), {}
    for name, closure in read_scenarios(inner, data).items():
        u, v, vertices = (
            inner.labels.take(x).tolist() for x in (closure.u, closure.v, closure.vertices)
        )
        links = inner.links.labels.take(closure.links).tolist()
        found[name] = list(zip(u, v, strict=True)), vertices, links
    return found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("link\nA1\nA4\n", ([], [], ["A1", "A4"])),
        ("link_id\nA2\n", ([], [], ["A2"])),
        ("u,v\ny,x\n", ([("y", "x")], [], [])),
        ("From;To\nz;w\n", ([("z", "w")], [], [])),
        ("b_node,a_node\nw,z\n", ([("z", "w")], [], [])),
        ("node\nz\n", ([], ["z"], [])),
        ("link,u,v,detoured\nA3,x,y,7\n", ([], [], ["A3"])),
        ("u,v,key\nx,y,1\ny,z,\n", ([("y", "z")], [], ["A3"])),
        ("link,u,v,vertex\nA1,,,\n,y,z,\n,,,w\n", ([("y", "z")], ["w"], ["A1"])),
        ("vertex\n", ([], [], [])),
    ],
)
def test_one_closure(roads, save, text, expected):
    assert closed_by(roads, save(text, "closed.csv")) == {UNNAMED: expected}


def parquet_file(columns, folder):
    pq.write_table(pa.table(columns), folder / "closed.parquet")
    return folder / "closed.parquet"


def csv_file(columns, folder):
    pd.DataFrame(columns).to_csv(folder / "closed.csv", index=False)
    return folder / "closed.csv"


@pytest.mark.parametrize(
    "form", [dict, pa.table, pd.DataFrame, pl.DataFrame, parquet_file, csv_file]
)
def test_scenarios_keep_their_order(form, tmp_path):
    graph = fo.as_graph([(1, 2), (2, 3), (3, 4)])
    columns = {
        "scenario": ["flood", "calm", "fire", "flood"],
        "u": [1, None, None, None],
        "v": [2, None, None, None],
        "vertex": [None, None, 3, 4],
    }
    data = form(columns, tmp_path) if form in (parquet_file, csv_file) else form(columns)
    assert list(closed_by(graph, data).items()) == [
        ("flood", ([(1, 2)], [4], [])),
        ("calm", ([], [], [])),
        ("fire", ([], [3], [])),
    ]


def test_names_stay_as_written(roads, save):
    assert list(closed_by(roads, save("scenario,link\n2,A1\n1,A2\n", "a.csv"))) == [2, 1]
    assert list(closed_by(roads, save("scenario,link\n01,A1\n1,A2\n", "b.csv"))) == ["01", "1"]
    assert closed_by(roads, save("scenario,link\n", "c.csv")) == {}


def test_tuples_as_labels():
    graph = fo.Graph.from_edges([(0, 0), (0, 1)], [(0, 1), (1, 1)])
    table = pd.DataFrame({"vertex": [(0, 1), None]})
    assert closed_by(graph, table) == {UNNAMED: ([], [(0, 1)], [])}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link\nA1\nB7\n", "line 3: 'B7' is not a link"),
        ("vertex\nq\n", "line 2: 'q' is not a vertex"),
        ("u,v,vertex\n,,x\nx,w,\n", r"line 3: \('x', 'w'\) is not an edge"),
        ("u,v\nx,\n", "line 2: a vertex is missing"),
        ("scenario,link\na,A1\n,A2\n", "line 3: the scenario has no name"),
        ("u,vertex\nx,y\n", "expected the columns"),
        ("link,link\nA1,A2\n", "more than one column"),
        ("x,y\ny,z\n", "expected the columns"),
        ("", "expected the columns"),
    ],
)
def test_bad_files(roads, save, text, message):
    with pytest.raises(fo.FastOracleError, match=message):
        closed_by(roads, save(text, "closed.csv"))


def test_a_link_that_contradicts_its_ends(roads, save):
    with pytest.warns(fo.FastOracleWarning, match="line 2: the link has other ends"):
        found = closed_by(roads, save("link,u,v\nA1,y,z\n", "closed.csv"))
    assert found == {UNNAMED: ([("y", "z")], [], [])}


def test_bad_tables(roads):
    with pytest.raises(TypeError, match="a path or a table"):
        closed_by(roads, [("x", "y")])
    with pytest.raises(TypeError, match="not a column"):
        closed_by(roads, {"link": "A1"})
    with pytest.raises(fo.FastOracleError, match="differ in length"):
        closed_by(roads, {"u": ["x"], "v": []})
    with pytest.raises(fo.FastOracleError, match="row numbers, not ids"):
        closed_by(fo.as_graph([(0, 1)]), {"link_id": [0]})


def test_a_misspelt_scenario_column_is_questioned(roads):
    with pytest.warns(fo.FastOracleWarning, match="all rows are closed at once"):
        assert list(closed_by(roads, {"scenarios": ["a"], "link": ["A1"]})) == [UNNAMED]
