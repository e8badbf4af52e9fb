"""Files that other tools accept are read as they do, and a complaint names the true cause."""

import io
import re
import sys
from pathlib import Path

import igraph
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import fastoracle as fo
from fastoracle._base import limits

from .samples import SAMPLES, WEIGHTED, edges_of


@pytest.mark.parametrize("mark", ",;|")
@pytest.mark.parametrize("gap", [" ", "\t"])
def test_a_delimiter_inside_labels(read, mark, gap):
    a, b, c, d = (name.replace(",", mark) for name in ("Aa,+Xx1", "Bb,+Yy2", "Cc,+Z", "Dd,+W"))
    for edges in [(a, b, 2.5), (b, c, 1.5)], [(a, b, 2.5), (c, d, 1.5)]:
        content = "".join(gap.join(map(str, edge)) + "\n" for edge in edges)
        assert edges_of(read(content, weight=True, directed=True)) == edges


def test_where_either_could_be_the_delimiter(read):
    content = "Rome,New York,Route 66\n"
    with pytest.warns(fo.FastOracleWarning, match="format='edgelist' splits at blanks"):
        assert edges_of(read(content, directed=True)) == [("Rome", "New York")]
    graph = read(content, format="edgelist", weight=True, directed=True)
    assert edges_of(graph) == [("Rome,New", "York,Route", 66)]


def test_a_blank_inside_labels(read):
    graph = read("New York,San Jose\nSan Jose,El Paso\n", directed=True)
    assert sorted(edges_of(graph)) == [("New York", "San Jose"), ("San Jose", "El Paso")]


@pytest.mark.parametrize("gap", ["-", "--", "\N{EM DASH}", "?", ".", "n/a", "NULL", r"\N", "#REF!"])
def test_a_mark_for_a_missing_vertex(read, gap):
    with pytest.warns(fo.FastOracleWarning, match=f"line 5: {re.escape(repr(gap))} is not an int"):
        read(f"source,target\n1,2\n2,3\n3,1\n3,{gap}\n4,{gap}\n")


def test_a_dash_among_words(read):
    with pytest.warns(fo.FastOracleWarning, match="'-' is read as a vertex"):
        read("source,target\na,b\nb,c\nc,-\n")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # igraph's
@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("Ties, as collected\nin 1977.\n\n*Vertices 3\n*Arcs\n1 2\n", [(1, 2)]),
        ("*Network a\n*Vertices 3\n*Arcslist\n1 -2 3\n", [(1, 2), (1, 3)]),
        ("*Vertices 3\n*Arcslist\n-1 2\n2 -3\n", [(1, 2), (2, 3)]),
        ("*Vertices 2\n*Matrix\n0 1 0\n0 0 0\n", [(1, 2)]),
    ],
)
def test_pajek_as_igraph_reads_it(save, content, edges):
    path = save(content)
    theirs = igraph.Graph.Read_Pajek(str(path)).get_edgelist()
    assert edges_of(fo.read_graph(path, directed=True)) == edges
    assert [(u + 1, v + 1) for u, v in theirs] == edges


def test_pajek_loses_no_link_in_silence(read):
    with pytest.raises(fo.FastOracleError, match="line 3: an entry lies beyond the 2 declared"):
        read("*Vertices 2\n*Matrix\n0 1 1\n1 0 0\n")
    with pytest.warns(fo.FastOracleWarning, match="line 3: an entry lies beyond .* skipped"):
        assert edges_of(read("*Vertices 3 2\n*Matrix\n1 1\n1 0\n")) == [(1, 3), (2, 3)]
    with pytest.warns(fo.FastOracleWarning, match=r"line 1: all above '\*Vertices' is skipped"):
        assert edges_of(read("2 3\n*Vertices 3\n*Edges\n1 2\n")) == [(1, 2)]


@pytest.mark.parametrize("first_mode", [4, 10**30])
def test_a_pajek_mode_larger_than_the_network(read, first_mode):
    with pytest.raises(fo.FastOracleError, match=f"line 1: the first mode has {first_mode:,} of"):
        read(f"*Vertices 3 {first_mode}\n*Matrix\n1 2\n")


@pytest.mark.parametrize("kind", [np.uint8, np.uint32, np.uint64, np.int16, np.float32])
@pytest.mark.parametrize("form", [scipy.sparse.coo_array, np.array])
def test_every_type_that_scipy_writes(tmp_path, kind, form):
    scipy.io.mmwrite(tmp_path / "a.mtx", form(np.array([[0, 7, 0], [0, 0, 2], [0, 0, 0]], kind)))
    graph = fo.read_graph(tmp_path / "a.mtx", weight=True, directed=True)
    assert edges_of(graph) == [(1, 2, 7), (2, 3, 2)]


@pytest.mark.parametrize(("declared", "used"), [("01", "1"), ("1", "+001"), ("1.0", "1")])
def test_a_gml_id_is_a_number(read, declared, used):
    nodes = f"node [ id {declared} ] node [ id -00 ]"
    assert edges_of(read(f"graph [ {nodes} edge [ source {used} target 0 ] ]")) == [(0, 1)]


def test_a_quoted_gml_id_is_text(read):
    graph = read('graph [ node [ id "01" ] node [ id "1" ] edge [ source "01" target "1" ] ]')
    assert edges_of(graph) == [("01", "1")]


def test_gml_on_standard_input(monkeypatch):
    content = io.BytesIO(SAMPLES["graph.gml"][0].encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(content))
    assert edges_of(fo.read_graph("-", weight=True)) == WEIGHTED


def test_no_pattern_has_a_possessive_group():
    """Python before 3.11.5, which Debian 12 ships, matches them wrongly. Atomic groups work."""
    possessive = re.compile(r"(?<!\\)\)([*+?]|\{[\d,]+\})\+")
    sources = Path(fo.__file__).with_name("_readers").rglob("*.py")
    assert [path.name for path in sources if possessive.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("1.204,5", "has its thousands marked"),
        ("1 204,5", "has its thousands marked"),
        ("1'204.5", "has its thousands marked"),
        ("1.5", "with a point, though '2,5' has a decimal comma"),
        ("far", "not a number"),
    ],
)
def test_the_odd_number_is_blamed_and_not_a_decimal_comma(read, cell, problem):
    with pytest.raises(fo.FastOracleError, match=f"line 3: .*{re.escape(cell)}.*{problem}"):
        read(f"u;v;cost\n1;2;2,5\n2;3;{cell}\n", weight="cost")


def test_a_long_first_line_is_blamed(read, monkeypatch):
    content = "a" * (20 << 20) + " b\nb c\n"
    with pytest.raises(fo.FastOracleError, match=r"line 1: the first row runs past .* 16 MiB"):
        read(content)
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 18 << 20)
    with pytest.raises(fo.FastOracleError, match=r"line 1: the line, .* limit of 18 MiB"):
        read(content)


def test_rows_below_megabytes_of_comments(read):
    assert edges_of(read(f"# {'a' * 998}\n" * 3000 + "1 2\n2 3\n")) == [(1, 2), (2, 3)]
