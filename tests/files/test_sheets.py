"""Query, source and coordinate files, and the tables that are written."""

import csv
import gzip
import io
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle import FastOracleError, FastOracleWarning
from fastoracle._inputs.coordinates import placed_vertices
from fastoracle._inputs.lists import vertices_of
from fastoracle._inputs.queries import read_queries
from fastoracle._inputs.vertices import parse_labels, split_list
from fastoracle._writers.tables import TableWriter
from fastoracle_kernels.base.arrays import NONE

AWKWARD = ["=1+1", "'=1+1", "+x", "-5", "'-5", "@a", " pad ", "a,b", 'say "hi"', "two\r\nlines"]
AWKWARD += ["\ttab", "#tag", "# 1", "NA", "007", "7", "'", "source", "é;ü"]


def labels_of(vertices):
    return fo.Graph.from_edges([], [], vertices=list(vertices))._inner.labels


DIGITS = labels_of(range(10))


def graph_of(labels):
    return fo.Graph.from_edges([], [], vertices=labels.array)._inner


def queries(path, labels=DIGITS, batch_bytes=1 << 20):
    return list(read_queries(path, graph_of(labels), batch_bytes=batch_bytes))


def read_coordinates(path, labels):
    return placed_vertices(path, labels)[0]


def read_sources(path, labels):
    return vertices_of(graph_of(labels), path, "sources")


def numbers(batches, *roles):
    found = [vars(q) | q.failures._asdict() for q in batches]
    return [np.concatenate([q[role] for q in found]).tolist() for role in roles]


@pytest.mark.parametrize(
    "content",
    [
        "source,target,u,v\n1,2,3,4\n5,6,,\n",
        "V;U;Target;SOURCE;note\r\n4;3;2;1;x\r\n;;;;\r\n;;6.0;5;\r\n",
        "My queries\n# by me\ns\tt\tu\tv\n1\t2\t3\t4\n5\t6\t\t\n".encode("utf-16"),
        "From Node,To Node,U Node,V Node,\n1,2,3,4,a note\n5,6,,,\n",
        gzip.compress(b"1 2 3 4\n5 6\n", mtime=0),
    ],
)
@pytest.mark.parametrize("batch_bytes", [1, 1000])
def test_edge_queries(save, content, batch_bytes):
    batches = queries(save(content), batch_bytes=batch_bytes)
    assert numbers(batches, "source", "target", "u", "v") == [[1, 5], [2, 6], [3, NONE], [4, NONE]]
    assert numbers(batches, "vertex") == [[NONE, NONE]]
    assert all(q.table.schema == batches[0].table.schema for q in batches)


@pytest.mark.parametrize("header", ["", "source,target,vertex\n", "s,t,x\n", "s,t,avoid_vertex\n"])
def test_vertex_queries(save, header):
    batches = queries(save(header + "1,2,3\n4,5,\n"))
    assert numbers(batches, "u", "vertex") == [[NONE, NONE], [3, NONE]]


def test_parquet_queries_keep_their_columns(tmp_path):
    table = pa.table({"id": [0.5, 1.5], "source": [1, 5], "target": ["2", "6"]})
    table = table.append_column("u", [[3.0, np.nan]]).append_column("v", [[4, None]])
    pq.write_table(table, tmp_path / "q")
    batches = queries(tmp_path / "q", batch_bytes=1)
    assert numbers(batches, "source", "target", "u", "v") == [[1, 5], [2, 6], [3, NONE], [4, NONE]]
    assert batches[1].table["id"].to_pylist() == [1.5]
    assert batches[1].place(0).endswith("q, row 2")


def test_a_header_alone_is_one_empty_batch(save, tmp_path):
    pq.write_table(pa.table({"source": pa.nulls(0), "target": pa.nulls(0)}), tmp_path / "q")
    for path in save("source,target\n"), tmp_path / "q":
        (batch,) = queries(path)
        assert (batch.table.column_names, len(batch.source)) == (["source", "target"], 0)


def test_a_long_file_comes_in_bounded_batches_in_order(save):
    rows = np.random.default_rng(0).integers(0, 10, (400_000, 2))
    batches = queries(save("".join(f"{s},{t}\n" for s, t in rows.tolist())), batch_bytes=50_000)
    assert numbers(batches, "source", "target") == rows.T.tolist()
    assert max(len(q.source) for q in batches) <= 25_000
    assert batches[-1].place(len(batches[-1].source) - 1).endswith("line 400000")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target\n1,2\n\n1,77\n", "line 4: 77 is not a vertex"),
        ("source,target\n1,2\n1,02\n", "line 3: '02' is not a vertex"),
        ("source,target,u,v\n1,2,3,\n", "line 2: a vertex is missing"),
        ("source,target,u,v,vertex\n1,2,3,4,5\n", "line 2: .* not both"),
        ("source,target,u\n1,2,3\n", "line 1: expected the columns"),
        ("a,b\n1,2\n", "line 1: expected the columns"),
        ("1,2,3,4,5\n", "5 column.* no header"),
        ("source,target\n1,2,3,4\n", "line 2: expected at most 2 cells"),
        ("", "is empty"),
    ],
)
def test_bad_queries(save, content, message):
    with pytest.raises(FastOracleError, match=message):
        queries(save(content))


@pytest.mark.parametrize("names", ["closed_road,note", "from,to", "tail,head"])
def test_a_misnamed_failure_is_not_passed_over(save, names):
    with pytest.warns(FastOracleWarning, match=f"nothing fails.*{names[:4]}"):
        queries(save(f"source,target,{names}\n1,2,3,4\n"))


def test_a_header_that_could_be_a_query_is_reported(save):
    with pytest.warns(FastOracleWarning, match="line 1: .* read as the header"):
        (batch,) = queries(save("s,t\na,b\n"), labels_of("abst"))
    assert (batch.source.tolist(), batch.target.tolist()) == ([0], [1])


@pytest.mark.parametrize(
    "content",
    [
        "1\n5\n9",
        "1, 5, 9\n",
        "1 5 9",
        "# depots\nSource\n1\n\n5.0\n 9 \n",
        "Depots\n\nname;source;\nx;1;\ny;5;\nz;9;\n",
        ",id\n0,1\n1,5\n2,9\n",
        '"1"\r\n"5"\r\n"9"\r\n'.encode("utf-16"),
    ],
)
def test_sources(save, content):
    assert read_sources(save(content), DIGITS).tolist() == [1, 5, 9]


def test_the_graph_decides_how_sources_are_split(save, tmp_path):
    labels = labels_of(["#1", "Washington, DC", "id", "x"])
    assert read_sources(save("id\nWashington, DC\n#1\n# note\n"), labels).tolist() == [2, 1, 0]
    assert read_sources(save("x,id\n"), labels).tolist() == [3, 2]
    assert read_sources(save("(0, 1)\n"), labels_of([(0, 0), (0, 1)])).tolist() == [1]
    pq.write_table(pa.table({"depot": ["x"]}), tmp_path / "s")
    assert read_sources(tmp_path / "s", labels).tolist() == [3]


@pytest.mark.parametrize(
    ("content", "message"),
    [("1\n77\n", "line 2: '77' is not a vertex"), ("source\n", "no sources")],
)
def test_bad_sources(save, content, message):
    with pytest.raises(FastOracleError, match=message):
        read_sources(save(content), DIGITS)


def test_a_source_that_is_taken_for_a_comment_is_reported(save):
    with pytest.warns(FastOracleWarning, match="line 2: .*#N/A.* comment"):
        assert read_sources(save("1\n#N/A\n"), DIGITS).tolist() == [1]


def test_accents_that_are_stored_another_way_are_explained(save):
    with pytest.raises(FastOracleError, match=r"line 1: .* spells 'e\\u0301' as '\\xe9'"):
        read_sources(save("e\u0301\n"), labels_of(["é"]))


def test_typed_labels():
    assert split_list('1, 5,"a,b",(0, 1),(2,3),') == ["1", "5", "a,b", "(0, 1)", "(2, 3)"]
    labels = labels_of([7, "x", (0, 1), 2**70])
    assert parse_labels(["(0,1)", "7", "x", str(2**70)], labels, str).tolist() == [2, 0, 1, 3]
    with pytest.raises(KeyError, match="--sources: 'y' is not a vertex"):
        parse_labels(["y"], labels, lambda _: "--sources")


@pytest.mark.parametrize(
    "content",
    [
        "id,x,y\n1,-3,4.5\n",
        "Lat;Lon;name;OSMID\n4,5;-3;here;1\n;;there;2\n",
        "1 -3 4.5\n",
        "c places\np aux sp co 1\nv 1 -3 4.5\n",
        "Node\tX\tY\t;\n1\t-3\t4.5\t;\n",
    ],
)
def test_coordinates(save, content):
    expected = np.full((10, 2), np.nan)
    expected[1] = -3, 4.5
    np.testing.assert_array_equal(read_coordinates(save(content), DIGITS), expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [("77,1,2\n", "no vertex of the graph"), ("id,x,y\n1,2,east\n", "line 2: the coordinate is")],
)
def test_bad_coordinates(save, content, message):
    with pytest.raises(FastOracleError, match=message):
        read_coordinates(save(content), DIGITS)


def test_coordinates_of_strangers_matter_only_if_vertices_go_without(save):
    path = save("id,x,y\n1,-3,4.5\n99,0,0\n")
    assert read_coordinates(path, labels_of([1])).tolist() == [[-3, 4.5]]
    with pytest.warns(FastOracleWarning, match="line 3: 99 is not a vertex .* 9 of its vertices"):
        read_coordinates(path, DIGITS)


def write(path, *tables):
    with TableWriter(path) as writer:
        for table in tables:
            writer.write(table)


def test_numbers_are_written_plainly(capsys):
    distances = [[3.0, np.inf, 0.1 + 0.2], [2.0**53, None, 0.5], [], [7.0]]
    write(None, *(pa.table({"d": pa.array(d, "f8"), "n": pa.nulls(len(d))}) for d in distances))
    cells = ["3", "inf", "0.30000000000000004", "9007199254740992", "", "0.5", "7"]
    assert capsys.readouterr().out == "d,n\n" + "".join(f"{cell},\n" for cell in cells)


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.csv.gz", "out.parquet"])
def test_awkward_labels_read_back(tmp_path, name):
    table = pa.table({"source": AWKWARD[:-1], "target": AWKWARD[1:]})
    write(tmp_path / name, table.slice(0, 3), table.slice(3))
    graph = fo.read_graph(tmp_path / name)
    assert graph.labels.tolist() == sorted(AWKWARD)
    (batch,) = queries(tmp_path / name, graph._inner.labels)
    assert graph.labels[batch.source].tolist() == AWKWARD[:-1]
    assert batch.table.to_pydict() == table.to_pydict()


def test_no_cell_is_a_formula(tmp_path):
    write(tmp_path / "out.csv", pa.table({"=name": AWKWARD, "list": [["=x"]] * len(AWKWARD)}))
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@\t\r"))] == ["-5"]


def test_a_terminal_gets_no_control_characters(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})()
    monkeypatch.setattr("sys.stdout", terminal)
    write("-", pa.table({"a\x07": ["\x1b[31mé\u202e"]}))
    assert terminal.getvalue() == "a\\x07\n\\x1b[31mé\\u202e\n"


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_a_failure_leaves_the_old_file(save, tmp_path, name):
    def fail_midway():
        with TableWriter(save("old", name)) as writer:
            writer.write(pa.table({"a": [1]}))
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "old")]
    with pytest.raises(FastOracleError, match="cannot write"):
        write(tmp_path / "absent" / name)


def test_a_small_query_file_needs_no_heavy_library(save):
    code = """if True:
        import sys, fastoracle as fo
        from fastoracle._writers.tables import TableWriter
        from fastoracle._inputs.queries import read_queries
        for ends in ([1], [2]), (["1"], ["2"]):
            graph = fo.Graph.from_edges(*ends)._inner
            with TableWriter(None) as writer:
                writer.write(next(read_queries(sys.argv[1], graph, batch_bytes=99)).table)
        print({"pandas", "pyarrow.dataset"} & set(sys.modules))"""
    content = "source,target,u,v,note\n1,2,,,'=x\n1,2,1,2,\n"
    output = subprocess.check_output([sys.executable, "-c", code, save(content)], text=True)
    assert output == 2 * content + "set()\n"
