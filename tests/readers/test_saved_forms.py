"""Files as people and their programs save them."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import numpy as np
import pytest

import fastoracle as fo
from fastoracle import FastOracleWarning
from fastoracle._tabular.text import TextFile
from fastoracle._tabular.unpack import open_input

from .samples import EDGES, SAMPLES, WEIGHTED, edges_of


def zipped(data, **others):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, content in {"folder/graph": data, "README.txt": "hello", **others}.items():
            # ZipInfo has a fixed date. These bytes name a test, on which all workers must agree.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return sink.getvalue()


FORMS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
    "zip": zipped,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": lambda text: text[:-1],
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "trailing blank lines": lambda text: text + "\n \n\n",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.filterwarnings("ignore:the direction:fastoracle.FastOracleWarning")
def test_every_format_in_every_form(read, form):
    for name, (content, n_vertices) in SAMPLES.items():
        graph = read(FORMS[form](content), weight=True)
        assert (edges_of(graph), graph.n_vertices) == (WEIGHTED, n_vertices), name


@pytest.mark.parametrize(
    "content",
    [
        "source;target\n1;2\n1;3\n2;3\n3;4\n",
        "sep=|\n1|2\n1|3\n2|3\n3|4\n",
        '"source","target"\n"1","2"\n"1","3"\n"2","3"\n"3","4"\n',
        " SOURCE , Target \n1, 2\n 1 ,3\n2 , 3\n3,4\n",
        "note,to,from\nx,2,1\n,3,1\ny,3,2\n,4,3\n",
        "Roads from here to there\n\nsource,target\n1,2\n1,3\n2,3\n3,4\n",
        '# he said, "hello\n%\nsource,target\n1,2\n1,3\n# the last two\n2,3\n3,4\n',
        "source,target,,\n1,2,,\n,,,\n1,3,,\n\n2,3,,\n3,4,,\n,,,\n",
        'source,target,note\n1,2,"two\nlines, ""quoted"""\n1,3,5" pipe\n2,3,\n3,4\n',
        "from_stop,to_stop\n1,2\n1,3\n2,3\n3,4\n",
        ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
        "0,1,weight\n1,2,1\n1,3,1\n2,3,1\n3,4,1\n",
        "\t1\t2\n\t1\t3\n\t2\t3\n\t3\t4\n",
        "1,2\n1,3,a bridge,old\n2,3\n3,4\n",
        "source,target,\n1,2,\n1,3,a bridge\n2,3,\n3,4,\n",
        "cost,here,there,\n1,1,2,7\n1,1,3,8\n1,2,3,9\n1,3,4,10\n",
        ",here,there,cost\n0,1,2,\n1,1,3,\n2,2,3,\n3,3,4,\n",
        '"V1" "V2"\n"1" 1 2\n"2" 1 3\n"3" 2 3\n"4" 3 4\n',
        '"from"\t"to"\n"1"\t1\t2\n"2"\t1\t3\n"3"\t2\t3\n"4"\t3\t4\n',
        "Roads,all of them,\nsource,target,note\n1,2,a\n1,3,b\n2,3,c\n3,4,d\n",
        "here,there\n1,2\n1,3\n2,3\n3,4\n",
        "#source target\n1 2\n1\t3\n  2   3 # a remark\n3 4\n",
        "1\t\t2\n1\t\t3\n2\t\t3\n3\t\t4\n",
        "1.0,2\n1.0,3\n2.0,3\n3.0,4\n",
        "1.000e+00 2.000e+00\n1e+00 3.0\n2 3\n3 4\n",
        "1 2 {}\n1 3 {}\n2 3 {}\n3 4 {}\n",
        b"# Stra\xdfen\n1 2\n1 3\n2 3\n3 4\n",
    ],
)
def test_untidy_tables(read, content):
    assert edges_of(read(content)) == EDGES


@pytest.mark.parametrize(
    "labels",
    [
        ["NA", "NaN", "None", "null"],
        ["007", "07", "7", "7.0"],
        ["#a", "#b", "%c", "d#"],
        ["A", "a", "e\u0301", "é"],
        ["1E5", "1e5", "100000", "true"],
        ["'=1", "=1", "-x", "O'Neil"],
        [-(2**63), -1, 0, 2**63 - 1],
        [1, 10**18, 2**64, 10**30],
    ],
)
@pytest.mark.parametrize("delimiter", [",", " ", "\t"])
@pytest.mark.filterwarnings("ignore:.*(vertices are text|look alike)")
def test_labels_stay_as_typed(read, labels, delimiter):
    pairs = [(labels[u - 1], labels[v - 1]) for u, v in EDGES]
    graph = read("".join(f"{u}{delimiter}{v}\n" for u, v in pairs))
    assert set(map(frozenset, edges_of(graph))) == set(map(frozenset, pairs))


def test_labels_with_spaces_and_delimiters(read):
    assert edges_of(read("Le Mans,New York\nNew York,St Ives\n"))[0] == ("Le Mans", "New York")
    assert edges_of(read("u,v\n(a,b)\n")) == [("(a", "b)")]
    assert edges_of(read('"a b" "c, d"\n"c, d" e\n'))[0] == ("a b", "c, d")
    assert edges_of(read("0,0 0,1\n0,1 1,1\n", format="edgelist"))[0] == ("0,0", "0,1")


def test_names_that_recur_are_vertices_not_a_header(read):
    assert edges_of(read("u v\nv w\n")) == [("u", "v"), ("v", "w")]
    assert edges_of(read("u v\nx y\n")) == [("x", "y")]
    assert edges_of(read("u,v\nu1,v1\nu2,v1\n")) == [("u1", "v1"), ("u2", "v1")]
    assert edges_of(read("u,v,cost\nu,x,3\n", weight=True)) == [("u", "x", 3)]
    assert read("node1 node2\nnode3 node4\n").n_edges == 2
    assert read("start a\na end\nstart end\n").n_edges == 3
    assert read("start,end\nstart,a\n", columns=("start", "end")).n_edges == 1


def test_columns_by_name_or_position(read):
    table = "road,here,there,km\nA1,x,y,3\nA2,y,z,4\n"
    expected = [("x", "y", 3), ("y", "z", 4)]
    assert edges_of(read(table, columns=("Here", "there"), weight="km")) == expected
    assert edges_of(read(table, columns=(1, "2"), weight=3)) == expected


def test_decimal_commas(read):
    assert read("u;v;cost\n1;2;0,5\n2;3;1,250\n", weight=True).weights.tolist() == [0.5, 1.25]
    assert edges_of(read("a;b;0,5\n", "a.csv", weight=True)) == [("a", "b", 0.5)]
    assert edges_of(read("a b 0,5\nb c 2\n", weight=True)) == [("a", "b", 0.5), ("b", "c", 2)]
    assert edges_of(read("Le Mans\t5\nSt Ives\t5\n")) == [("5", "Le Mans"), ("5", "St Ives")]


def test_a_zip_file_with_tables_about_its_graph(read):
    sink = io.BytesIO()
    with zipfile.ZipFile(sink, "w") as archive:
        archive.writestr("a.node_labels", "3 4\n")
        archive.writestr("a.edges", "1 2\n")
    assert edges_of(read(sink.getvalue())) == [(1, 2)]


def test_code_pages(read):
    with pytest.warns(FastOracleWarning, match="line 1: 'Köln' .*Windows-1252.*encoding="):
        assert edges_of(read("Bonn Köln\n".encode("cp1252"))) == [("Bonn", "Köln")]
    assert edges_of(read("Омск Тула\n".encode("cp1251"), encoding="cp1251")) == [("Омск", "Тула")]
    xml = '<?xml version="1.0" encoding="GBK"?><graphml><graph><node id="北京"/></graph></graphml>'
    assert read(xml.encode("gbk")).labels.tolist() == ["北京"]


@pytest.mark.parametrize(
    ("content", "message", "n_edges"),
    [
        ("# top\n  -1 (is a customer)\n# more\n1 2\n2 3\n", "line 2: .* skipped as a title", 2),
        ("Exported,today\nsource,target\n1,2\n", "line 1: .* skipped as a title", 1),
        ("1 2\n#2 3\n3 4\n", "line 2: .* read as a comment", 2),
        ("boss,aide\nann,bob\nbob,cy\n", r"line 1: .*columns=\('boss', 'aide'\)", 3),
        ("a,b,c\n1,2,3\n", "from 'a' and 'b' .columns=", 1),
        ("1,2\n2,3\n3,4\nTotal,9\n", "line 4: 'Total' is not an integer", 4),
        ("4 2\n1 2 1\n2 3 1\n", "line 1: .* counts vertices and edges", 3),
        ("0 1 2\n1 0 2\n2 2 0\n", "line 1: .* adjacency matrix", 1),
        ("#1 2\n2 3\n3 4\n", "line 1: .* read as a comment", 2),
        ("1,2\n#N/A,3\n3,4\n", "line 2: '#N/A' is not an integer", 3),
        ("a é\nb e\u0301\n", "look alike", 2),
        ("a -> b\nb -> c\n", "line 1: .* first two columns", 2),
        ("u,v\nu,x\n", r"line 1: .*columns=\('u', 'v'\)", 2),
        ("e 1 2\ne 2 3\n", "line 1: .* first two columns", 2),
        ("1 2 3\n2 4\n3 4 5 6\n", "line 1: .* several neighbours", 3),
        ("gene1 gene2\na b\nb c\n", r"line 1: .*columns=\('gene1', 'gene2'\)", 3),
        ("Roads, all, by me\nhere,there\n1,2\n2,3\n", "line 1: .* skipped as a title", 2),
        (",,km\n1,2,7\n2,3,8\n", "edges are read from '' and ''", 2),
        ("p edge 3 4\ne 1 2\ne 2 3\n", "half of them listed", 2),
    ],
)
def test_doubts_are_not_silent(read, content, message, n_edges):
    with pytest.warns(FastOracleWarning, match=message):
        assert read(content, weight=False).n_edges == n_edges


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"1 2\n"))))
    assert edges_of(fo.read_graph("-")) == [(1, 2)]


def test_a_file_of_many_blocks_whose_last_label_is_text(read):
    path = "".join(f"{i} {i + 1}\r\n" for i in range(200_000))
    with pytest.warns(FastOracleWarning, match="line 200001: 'end'"):
        graph = read(path + "0 end\n")
    assert (graph.n_vertices, graph.n_edges) == (200_002, 200_001)


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_the_tokenizer_agrees_with_the_csv_module(save, size):
    random = np.random.default_rng(size)
    pieces = ["a", "é", ",", '"', "\n", "\r\n", "\r", " ", "#"]
    table = [["".join(random.choice(pieces, 4)) for _ in range(3)] for _ in range(200)]
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(table)
    reader = csv.reader(io.StringIO(text.getvalue(), newline=""))
    ends = [reader.line_num for _ in reader]
    with open_input(save(text.getvalue())) as source:
        blocks = TextFile(source).blocks(",", size=size)
        lines = [rows.as_line(row) for rows in blocks for row in range(len(rows))]
    assert [line.cells for line in lines] == table
    assert [line.number - 1 for line in lines] == [0, *ends[:-1]]
