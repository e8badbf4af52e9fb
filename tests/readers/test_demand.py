"""Demand means the same in every form, and a fault in it is named by its row."""

import gzip
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy import sparse

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._inputs.demand import Demand

RING = fo.as_graph([(1, 2), (2, 3), (3, 4), (4, 1)])
LETTERS = fo.as_graph([("a", "i"), ("i", "j"), ("j", "b")])
ROWS = [(1, 2, 4), (2, 4, 0.5), (4, 1, 7), (1, 2, 1), (3, 1, 2)]
TRIPS = {(1, 2): 5, (2, 4): 0.5, (4, 1): 7, (3, 1): 2}
MATRIX = np.array([[0, 5, 0, 0], [0, 0, 0, 0.5], [2, 0, 0, 0], [7, 0, 0, 0]])
FRAME = pd.DataFrame(ROWS, columns=["origin", "destination", "volume"])
PIVOT = FRAME.pivot_table("volume", "origin", "destination", "sum", fill_value=0)
LABELLED = pd.DataFrame(MATRIX, [1, 2, 3, 4], [1, 2, 3, 4])
BODY = "1,2,4\n2,4,0.5\n4,1,7\n1,2,1\n3,1,2\n"
TNTP = """<NUMBER OF ZONES> 4
<TOTAL OD FLOW> 14.5
<END OF METADATA>

~ a comment
Origin 1
  1 : 0.0;  2 :   5.0;
Origin \t2
4:0.5;
Origin 3
1 \t: \t2; \t
Origin 4
  1 : 7
"""


def trips(given, graph=RING, **options):
    origins, destinations, volumes = Demand(given, **options).between_pairs(inner_graph(graph))
    total = Counter()
    for s, t, volume in zip(
        graph.labels[origins], graph.labels[destinations], volumes, strict=True
    ):
        total[s, t] += volume
    return +total


def people(given, graph=RING):
    vertices, volumes = Demand(given).at_vertices(inner_graph(graph))
    return np.bincount(vertices, volumes, graph.n_vertices).tolist()


OBJECTS = {
    "rows": ROWS,
    "generator": (row for row in ROWS),
    "lists": [list(row) for row in ROWS],
    "array of rows": np.array(ROWS),
    "records": FRAME.to_records(index=False),
    "dict of pairs": TRIPS,
    "dict of columns": FRAME.to_dict("list"),
    "pandas": FRAME,
    "shuffled": FRAME.iloc[::-1, ::-1],
    "nullable": FRAME.convert_dtypes(),
    "categories": FRAME.astype({"origin": "category"}),
    "unnamed": pd.DataFrame(ROWS),
    "grouped": FRAME.groupby(["origin", "destination"])["volume"].sum(),
    "polars": pl.from_pandas(FRAME),
    "arrow": pa.table(FRAME),
    "matrix": MATRIX,
    "nested lists": MATRIX.tolist(),
    "sparse": sparse.csr_array(MATRIX),
    "frame of a matrix": pd.DataFrame(MATRIX),
    "labelled matrix": LABELLED.iloc[::-1, [2, 0, 1, 3]],
    "pivot": PIVOT,
    "polars pivot": pl.from_pandas(PIVOT.rename(columns=str).reset_index()),
}
TEXTS = {
    "long": "origin,destination,volume\n" + BODY,
    "no header": BODY,
    "own names": "From Zone,To Zone,Trips (AM)\n" + BODY,
    "unknown names": "von,nach,fahrten\n" + BODY,
    "one other column": "o,d,cars\n" + BODY,
    "row numbers": FRAME.to_csv(),
    "more columns": FRAME.assign(mode="car", km=3).to_csv(index=False),
    "european": FRAME.to_csv(sep=";", decimal=",", index=False),
    "tntp": TNTP,
    "tntp from windows": "\ufeff" + TNTP.replace("\n", "\r\n"),
    "bare matrix": "0 5 0 0\n0 0 0 0.5\n2 0 0 0\n7 0 0 0\n",
    "labelled matrix": LABELLED.to_csv(),
    "european matrix": LABELLED.to_csv(sep=";", decimal=","),
    "only a header": LABELLED.to_csv(index=False),
    "pivot": PIVOT.to_csv(),
    "no corner": "1 2 3 4\n1 0 5 0 0\n2 0 0 0 0.5\n3 2 0 0 0\n4 7 0 0 0\n",
    "empty diagonal": "O/D,1,2,3,4\n1,,5,0,0\n2,0,,0,0.5\n3,2,0,,0\n4,7,0,0,\n",
}


@pytest.mark.parametrize("form", OBJECTS)
def test_objects(form):
    assert trips(OBJECTS[form]) == TRIPS


@pytest.mark.parametrize("form", TEXTS)
def test_texts(form, save):
    assert trips(save(TEXTS[form])) == TRIPS


def test_packed_and_parquet_files(save, tmp_path):
    assert trips(save(gzip.compress(TNTP.encode()), "trips.tntp.gz")) == TRIPS
    for frame in FRAME, FRAME.iloc[[4, 0, 2, 1, 3]], PIVOT.rename(columns=str):
        pq.write_table(pa.table(frame), tmp_path / "trips.parquet")
        assert trips(tmp_path / "trips.parquet") == TRIPS


def test_labels_that_are_text_or_tuples(save):
    truth = {("a", "j"): 2, ("b", "i"): 3}
    assert trips(save("from,to,trips\na,j,2\nb,i,3\n"), LETTERS) == truth
    matrix = ",a,b,i,j\na,0,0,0,2\nb,0,0,3,0\ni,0,0,0,0\nj,0,0,0,0\n"
    assert trips(save(matrix), LETTERS) == truth
    assert trips(pd.read_csv(save(matrix), index_col=0), LETTERS) == truth
    grid = fo.as_graph([((0, 0), (0, 1)), ((0, 1), (1, 1))])
    assert trips([((0, 0), (1, 1), 2)], grid) == {((0, 0), (1, 1)): 2}
    assert people({(0, 1): 3}, grid) == [0, 3, 0]


def test_three_rows_of_three(save):
    triangle = fo.as_graph([(1, 2), (2, 3), (3, 1)])
    rows = [(1, 2, 3), (2, 3, 1), (3, 1, 2)]
    assert trips(rows, triangle) == {(1, 2): 3, (2, 3): 1, (3, 1): 2}
    assert trips(np.array(rows), triangle)[1, 2] == 2
    assert trips(save("0,1,2\n0,0,0\n3,0,0\n"), triangle) == {(1, 2): 1, (1, 3): 2, (3, 1): 3}
    with pytest.raises(ValueError, match="could be trips or a matrix"):
        trips(save("1,2,3\n2,3,1\n3,1,2\n"), triangle)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("o,d,volume\n1,2,3\n1,9,3\n", "line 3: 9 is not a vertex"),
        ("o,d,volume\n1,2,3\n,2,3\n", "line 3: a vertex is missing"),
        (",2,3\n1,2,3\n1,4,3\n", "line 1: a vertex is missing"),
        ("o,d,volume\n1,2,3\n\n1,3,-1\n", "line 4: the volume is -1"),
        ("o,d,volume\n1,2,\n1,3,1\n", "line 2: the volume is missing"),
        ("o,d,volume\n1,2,1\n1,3\n", "line 3: the volume is missing"),
        ("o,d,volume\n1,2,1\n1,3,inf\n", "line 3: the volume is inf"),
        ("o,d,volume\n1,2,1\n1,3,many\n", "line 3: the volume is 'many', not a number"),
        ("o,d,am,pm\n1,2,1,2\n", r"line 1: cannot tell the volumes among \['am', 'pm'\]"),
        ("o,d,volume,volume\n1,2,1,2\n", "more than one column is named 'volume'"),
        ("1,2\n2,3\n", "expected origin, destination and volume"),
        ("", "is empty"),
        (pd.DataFrame(ROWS).to_csv().replace("0,1,2,4", "0,1,2,3"), "line 1: "),
        (",1,2,3,9\n1,0,1,1,1\n2,1,0,1,1\n", "line 1: '9' is not a vertex"),
        (",1,2,3\n1,0,1,1\n9,1,0,1\n", "line 3: '9' is not a vertex"),
        (",1,2,3\n1,0,1,1\n2,1,0,-1\n", "line 3, column '3': the volume is -1"),
        (",1,2,3\n1,0,,1\n2,1,0,1\n", "line 2, column '2': the volume is missing"),
        ("0 1 1 1 1\n" * 5, "the matrix is 5 × 5, but the graph has 4 vertices"),
        (TNTP.replace("4:0.5", "9:0.5"), "line 9: 9 is not among the 4 zones"),
        (TNTP.replace("Origin 3", "Origin 0"), "line 10: 0 is not a vertex"),
        (TNTP.replace("5.0;", "-5;"), "line 7: the volume is -5"),
        (TNTP.replace("0.0;", ";").replace("5.0;", "; 3 : ;"), "line 7: expected 'destination :"),
        (TNTP.replace("4:0.5", "4 0.5"), "line 9: expected 'destination : volume;'"),
        (TNTP.replace("Origin 1\n", ""), "line 6: expected a line 'Origin N'"),
        ("<NUMBER OF ZONES> 4\n<NUMBER OF LINKS> 4\n1 2 ;\n", "is a TNTP network"),
    ],
)
def test_faults_in_files(save, text, message):
    with pytest.raises(fo.FastOracleError, match=message):
        trips(save(text))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([(1, 2, 3), (1, 9, 3)], "demand, row 1: 9 is not a vertex"),
        ([(1, 2, 3), (1, None, 3)], "demand, row 1: the vertex is missing"),
        ([(1, 2, 3), (1, 3, None)], "demand, row 1: the volume is missing"),
        ([(1, 2, "3")], "demand, row 0: the volume is '3', not a number"),
        ([(1, 2, 10**400)], "demand, row 0: the volume is inf"),
        ([(1, 2, 3), (1, 2)], "demand, row 1: .* differs in length"),
        (FRAME.assign(volume=[1, 1, np.nan, 1, 1]), "demand, row 2: the volume is missing"),
        (FRAME.assign(volume=pd.array([1, None, 1, 1, 1])), "row 1: the volume is missing"),
        (FRAME.assign(origin=[1, 1, 1, np.nan, 1]), "demand, row 3: a vertex is missing"),
        (PIVOT.replace(0, np.nan), "row 1, column 1: the volume is missing; write 0"),
        (-MATRIX, "demand, row 2, column 0: the volume is -2"),
        (np.ma.masked_equal(MATRIX, 5), "demand, row 0, column 1: the volume is missing"),
        (sparse.csr_array(-MATRIX), "demand, row 0, column 1: the volume is -5"),
        (sparse.eye_array(3), "the matrix is 3 × 3, but the graph has 4 vertices"),
        (np.ones((2, 2, 2)), "not an array of shape"),
        ({"origin": [1], "destination": [2, 3], "volume": [1]}, "the columns differ in length"),
        (7, "demand is a file, a table or a matrix, not 7"),
    ],
)
def test_faults_in_objects(given, message):
    with pytest.raises(fo.FastOracleError, match=message):
        trips(given)


def test_a_fault_far_down_a_file_keeps_its_line(save):
    with pytest.raises(ValueError, match="line 200002: the volume is -1"):
        trips(save("o,d,volume\n" + "1,2,3\n" * 200_000 + "1,2,-1\n"))


def test_a_tntp_file_that_is_cut_short(save):
    with pytest.warns(fo.FastOracleWarning, match="declares a total of 14.5, but .* up to 7.5"):
        trips(save(TNTP.partition("Origin 4")[0]))


GMNS = "o_zone_id,d_zone_id,volume\n1,2,5\n2,1,3\n"


@pytest.mark.parametrize(
    "nodes",
    [
        "node_id,zone_id\n1,\n2,\n3,2\n4,1\n",
        "node_id,zone_id\n1,\n2,\n3,2.0\n4,1.0\n",
        "node_id,zone_id,node_type\n1,1,\n2,2,signal\n3,2,Centroid\n4,1,centroid\n",
        "zone_id,node_id,is_centroid\n1,1,0\n2,2,0\n2,3,1\n1,4,1\n",
    ],
)
def test_gmns_zones_go_by_the_node_table(save, nodes):
    truth, demand = {(4, 3): 5, (3, 4): 3}, save(GMNS, "demand.csv")
    path = save(nodes, "elsewhere.csv")
    assert trips(demand, nodes=path) == truth
    assert trips(pd.read_csv(demand), nodes=pd.read_csv(path)) == truth
    assert trips(save(",1,2\n1,0,5\n2,3,0\n"), nodes=path) == truth
    save(nodes, "node.csv")
    assert trips(demand) == truth


def test_gmns_zones_that_are_numbered_as_their_centroids(save):
    nodes = save("node_id,zone_id\n1,1\n2,2\n3,1\n4,2\n", "node.csv")
    assert trips(save(GMNS + "3,1,1\n"), nodes=nodes) == {(1, 2): 5, (2, 1): 3, (3, 1): 1}


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("node_id,zone_id\n2,\n3,1\n", "line 3: '2' is not a zone of .*nodes.csv$"),
        ("node_id,zone_id\n3,1\n4,1\n1,2\n", r"line 2: zone '1' has the nodes \['3', '4'\]"),
        ("node_id,zone_id\n3,1\n9,2\n", "line 3: zone '2' has no node in the graph"),
        ("node_id,x,y\n1,0,0\n", "expected the columns node_id and zone_id"),
    ],
)
def test_faults_in_gmns_zones(save, nodes, message):
    with pytest.raises(fo.FastOracleError, match=message):
        trips(save(GMNS), nodes=save(nodes, "nodes.csv"))


def test_gmns_zones_without_a_node_table(save):
    with pytest.warns(fo.FastOracleWarning, match="zone ids are read as vertices"):
        assert trips(save(GMNS)) == {(1, 2): 5, (2, 1): 3}


def test_population(save):
    frame = pd.DataFrame({"name": list("xyz"), "node_id": [4, 2, 4], "population": [1, 2.5, 3]})
    for given in (
        frame,
        {2: 2.5, 4: 4},
        pd.Series({2: 2.5, 4: 4}),
        [(2, 2.5), (4, 4)],
        [0, 2.5, 0, 4],
        np.array([0, 2.5, 0, 4]),
        save(frame.to_csv(), "named"),
        save("2 2.5\n4 4\n", "bare"),
        save("village,einwohner\n2,2.5\n4,4\n", "unknown"),
    ):
        assert people(given) == [0, 2.5, 0, 4]
    for given, message in (
        (FRAME, "a table of vertex and volume"),
        ([1, 2, 3], "3 volumes for 4 vertices"),
        ({2: -1}, "row 0: the volume is -1"),
    ):
        with pytest.raises(fo.FastOracleError, match=message):
            people(given)


@pytest.mark.parametrize(
    ("network", "demand", "n_pairs", "total"),
    [
        ("Anaheim_net.tntp", "Anaheim_trips.tntp", 1406, 104694.4),
        ("berlin-center_net.tntp.xz", "berlin-center_trips.tntp.xz", 49688, 168222.302),
        ("gmns_lima_link.csv", "gmns_lima_demand.csv", 13000, 32041),
    ],
)
def test_real_files(real_networks, network, demand, n_pairs, total):
    graph = fo.read_graph(real_networks / network, weight=True, directed=True, parallel="keep")
    found = trips(real_networks / demand, graph)
    assert (len(found), found.total()) == (n_pairs, pytest.approx(total))


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("text", ["from;to;trips\n1;2;7\n2;1;1.400\n", ";1;2\n1;0;7\n2;1.400;0\n"])
def test_a_point_that_may_mark_thousands(save, text, delimiter):
    graph, expected = fo.as_graph([(1, 2)]), {(1, 2): 7, (2, 1): 1.4}
    with pytest.warns(fo.FastOracleWarning, match=r"line 3: the volume '1\.400' is read as 1\.4;"):
        assert trips(save(text.replace(";", delimiter)), graph) == expected
    for clear in text.replace(";", ","), text.replace(";", delimiter).replace("7", "7.0"):
        assert trips(save(clear), graph) == expected
