"""The edge list is no catch-all: another format is refused by name, or at least doubted."""

import re

import igraph
import networkx as nx
import pytest

import fastoracle as fo

from .samples import edges_of

REPETITA = """NODES 3
label x y
A 0.0 0.0
B 1.0 0.0
C 0.0 1.0

EDGES 4
label src dest weight bw delay
e0 0 1 10 100 1
e1 1 0 10 100 1
e2 1 2 20 100 1
e3 2 1 20 100 1
"""
MATPOWER = "% a grid\nfunction mpc = case3\nmpc.version = '2';\nmpc.branch = [\n\t1\t2\t0.01;\n];\n"
EPANET = "[TITLE]\nA town\n\n[JUNCTIONS]\n;ID Elev\n 1 5\n 2 6\n\n[PIPES]\n 10 1 2 500 12\n[END]\n"
SNDLIB = "NODES (\n  A ( 0 0 )\n  B ( 1 1 )\n)\nLINKS (\n  L1 ( A B ) 0 0 0 0 ( 1 1 )\n)\n"

titles_aside = pytest.mark.filterwarnings("ignore:.* is skipped as a title")


@titles_aside
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (REPETITA, "a Repetita topology.*below EDGES"),
        ("# a\nb 2\n# b\nc 3\n", "LGL.*Read_Lgl"),
        ("#a\nb 2\n#b\nc 3\n", "LGL"),
        ("# 1\n2 2\n3 4\n# 2\n3 1\n", "LGL"),
        ("# a\nb\nc\n# d\ne\n", "LGL"),
        (MATPOWER, "a MATPOWER case.*matpowercaseframes"),
        (MATPOWER.replace("function mpc = case3\n", ""), "a MATPOWER case"),
        (EPANET, "an EPANET model.*wntr"),
        (EPANET.lower(), "an EPANET model"),
        (EPANET.replace("PIPES", "CONDUITS"), "an SWMM model"),
        ("?SNDlib native format; type: network; version: 1.0\n" + SNDLIB, "an SNDlib network"),
        ("# network tiny\n" + SNDLIB, "an SNDlib network"),
        ('<?xml version="1.0"?>\n<network xmlns="http://sndlib.zib.de/network">', "an SNDlib"),
        ("NAME: a\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n1 0 0\n2 3 4\n", "a TSPLIB problem"),
        ("# note\nLEDA.GRAPH\nstring\nint\n-1\n", "LEDA"),
        ("$VISION\n* Table: Links\n$LINK:NO;FROMNODENO;TONODENO\n1;1;2\n", "a Visum network"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_a_known_format_is_named(read, content, message, line_end):
    with pytest.raises(fo.FastOracleError, match=f"data is {message}"):
        read(content.replace("\n", line_end))


@pytest.mark.parametrize(
    ("name", "write"),
    [
        (
            "a.lgl",
            lambda graph, path: igraph.Graph.from_networkx(graph).write_lgl(path, None, None),
        ),
        ("a.gexf", nx.write_gexf),
        ("a.g6", nx.write_graph6),
        ("a.s6", nx.write_sparse6),
        ("a.adjlist", nx.write_adjlist),
    ],
)
def test_the_way_in_works(tmp_path, name, write):
    path = str(tmp_path / name)
    write(nx.cycle_graph(5), path)
    with pytest.raises(fo.FastOracleError) as caught:
        fo.read_graph(path)
    call = re.search("pass (.*) to as_graph", str(caught.value))[1]
    graph = fo.as_graph(eval(call, {"igraph": igraph, "networkx": nx, "path": path}))
    assert (graph.n_vertices, graph.n_edges) == (5, 5)


def test_the_way_in_for_repetita(read):
    edges = REPETITA.partition("EDGES 4\n")[2]
    graph = read(edges, columns=("src", "dest"), weight="weight", directed=True)
    assert edges_of(graph) == [(0, 1, 10), (1, 0, 10), (1, 2, 20), (2, 1, 20)]


@titles_aside
@pytest.mark.parametrize(
    "content",
    [
        "nodes\n1 0.5\n2 0.25\nedges\n1 2\n",
        "[stations]\na 1\nb 2\n[tracks]\na b\n",
        "@nodes\nlabel x\n0 5\n1 6\n@arcs\n0 1\n",
    ],
)
def test_sections_of_a_nameless_format_are_refused(read, content):
    with pytest.raises(fo.FastOracleError, match=r"line \d: .* starts another section"):
        read(content)


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("# a\nb 2\nc 3\n", "may be LGL"),
        ("1 10 20\n2 30 40\n3 50 60\n1 2 5\n2 3 5\n", "may describe vertices"),
        ("3 2\n1 10 20\n2 30 40\n3 50 60\n1 2 5\n2 3 5\n", "if it counts vertices and edges"),
        ("e1 1 2\ne2 2 3\ne3 3 1\n", "first two columns"),
        ("link 1 2\nlink 2 3\nlink 3 1\n", "first two columns"),
        ("a: b\nb: c\nc: a\n", "syntax of another format"),
        ("1 2 3\n2 1 3\n3 1 2\n", "several neighbours"),
        ("1 1 0 0\n1 0 1 0\n0 1 1 1\n", "adjacency matrix"),
    ],
)
def test_other_shapes_are_doubted(read, content, doubt):
    with pytest.warns(fo.FastOracleWarning) as caught:
        read(content, weight=False)
    assert any(doubt in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("content", "edges"),
    [
        ("#roads\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("#u,v\na,b\nb,c\n", [("a", "b"), ("b", "c")]),
        ("# roads\n1 2\n2 3\n", [(1, 2), (2, 3)]),
        ("# 1\n1 2\n1 3\n# 2\n2 3\n", [(1, 2), (1, 3), (2, 3)]),
        ("nodes edges\nedges links\n", [("edges", "links"), ("edges", "nodes")]),
        ("1 2\n2 3\n3 4\n4 1\n1 3\n", [(1, 2), (1, 3), (1, 4), (2, 3), (3, 4)]),
        ("a x\nb y\nc z\na y\n", [("a", "x"), ("a", "y"), ("b", "y"), ("c", "z")]),
    ],
)
def test_edge_lists_that_resemble_them_are_read_in_silence(read, content, edges):
    assert sorted(tuple(sorted(edge)) for edge in edges_of(read(content))) == edges


@pytest.mark.parametrize("seed", range(25))
def test_so_are_generated_ones(read, seed):
    shape = [nx.gnm_random_graph(8, 14, seed), nx.barabasi_albert_graph(12, 2, seed)][seed % 2]
    content = "".join(f"{u} {v} {u + v + 1}\n" for u, v in shape.edges)
    assert read(content, weight=True).n_edges == len(shape.edges)
