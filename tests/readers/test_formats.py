"""Each format against its own specification."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle import FastOracleWarning

from .samples import EDGES, NODES, SAMPLES, WEIGHTED, edges_of, graphml, rows

pytestmark = pytest.mark.filterwarnings("ignore:the direction:fastoracle.FastOracleWarning")


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("named", [True, False])
def test_format_is_told_by_content(read, name, named):
    content, n_vertices = SAMPLES[name]
    graph = read(content, name if named else "data", weight=True)
    assert edges_of(graph) == WEIGHTED
    assert graph.labels.tolist() == list(range(1, n_vertices + 1))


@pytest.mark.parametrize("name", SAMPLES)
def test_unused_weights_warn_once_unless_declined(read, name):
    with pytest.warns(FastOracleWarning, match="weights are ignored.*weight=") as caught:
        assert edges_of(read(SAMPLES[name][0], name)) == EDGES
    assert len(caught) == 1
    assert edges_of(read(SAMPLES[name][0], name, weight=False)) == EDGES


@pytest.mark.parametrize("name", ["edges.graph", "edges.gr", "edges.net", "edges.csv", "e.mtx"])
def test_a_misnamed_edge_list(read, name):
    assert edges_of(read("1 2\n1 3\n2 3\n3 4\n", name)) == EDGES


def test_format_settles_what_is_both_metis_and_an_edge_list(read):
    triangle = "3 3\n2 3\n1 3\n1 2\n"
    assert edges_of(read(triangle, format="metis")) == EDGES[:3]
    assert edges_of(read(triangle + "3 4\n", "a.graph", format="edgelist")) == EDGES


@pytest.mark.parametrize("n", [3, 4, 2000])
def test_a_metis_cycle_is_told_by_its_mutual_neighbours(read, n):
    lines = "".join(f"{(v - 2) % n + 1} {v % n + 1}\n" for v in range(1, n + 1))
    cycle = sorted([(1, n), *((v, v + 1) for v in range(1, n))])
    assert edges_of(read(f"{n} {n}\n{lines}")) == cycle


def test_an_edge_list_that_only_starts_like_metis(read):
    assert edges_of(read("4 4\n1 2\n1 3\n2 3\n3 4\n")) == EDGES


@pytest.mark.parametrize(
    "top",
    [
        "%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n",
        "%%MatrixMarket matrix coordinate real symmetric\n% 5 5 4\n",
        "% a note\n%%MatrixMarket matrix coordinate real symmetric\n% 9 9 9\n5 5 4\n",
        "5 5 4\n",
    ],
)
def test_matrix_market_as_collections_save_it(read, top):
    graph = read(top + rows("{1} {0} {2}"), "a.mtx", weight=True)
    assert (edges_of(graph), graph.n_vertices) == (WEIGHTED, 5)


@pytest.mark.parametrize("top", ["p ocr 2 3 2\n", "p ocr 2 3 2 1\n1\n3\n2\n4\n5\n"])
def test_pace_with_two_layers(read, top):
    graph = read(top + "1 3\n2 4\n")
    assert (edges_of(graph), graph.n_vertices) == ([(1, 3), (2, 4)], 5)


@pytest.mark.parametrize(
    ("links", "expected"),
    [
        ("7501 7620 900 4 ;\n", (7501, 7620, 4)),
        ("~ link_id init_node term_node length ;\n1 2 3 4 ;\n", (2, 3, 4)),
        ("~ made by me today\n1 2 900 4 ;\n", (1, 2, 4)),
    ],
)
def test_tntp_ids_and_columns(read, links, expected):
    top = "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n"
    assert edges_of(read(top + links, weight=True)) == [expected]


def test_pajek_relations_and_times(read):
    network = "*Vertices 3\n*Edges\n1 2 [1-3]\n9: 2 3 5\n"
    assert edges_of(read(network, weight=True)) == [(1, 2, 1), (2, 3, 5)]


@pytest.mark.parametrize(
    ("typed", "label"),
    [(r"say \"hi\"", 'say "hi"'), ("C:\\", "C:\\"), ("&auml;&#228;&notit;", "ää&notit;")],
)
def test_gml_strings(read, typed, label):
    content = f'graph [ node [ id 1 label "{typed}" id "mine" ] edge [ source 1 target 1 x "" ] ]'
    assert read(content).labels.tolist() == [label]


def test_graphml_from_yed(read):
    shape = '<data key="d6"><y:ShapeNode><y:NodeLabel>{}<y:Model/>\n</y:NodeLabel></y:ShapeNode>'
    nodes = "".join(f'<node id="n{c}">{shape.format(c)}</data></node>' for c in "AB")
    document = "\n" + graphml(nodes + '<edge source="nA" target="nB"/>')
    document = document.replace("?>", '?><!DOCTYPE graphml SYSTEM "graphml.dtd">')
    assert edges_of(read(document)) == [("nA", "nB")]
    assert edges_of(read(document, columns="label")) == [("A", "B")]


def test_parquet(tmp_path):
    u, v, length = zip(*WEIGHTED, strict=True)
    pq.write_table(pa.table({"length": length, "dst": v, "src": u}), tmp_path / "edges")
    assert edges_of(fo.read_graph(tmp_path / "edges", weight="length")) == WEIGHTED


@pytest.mark.parametrize(
    ("fmt", "prefix"),
    [("", ""), ("0", ""), ("10", "9"), ("010 2", "9 8"), ("100", "9"), ("110 3", "9 8 7 6")],
)
@pytest.mark.parametrize("weighted", [False, True])
def test_metis_weight_formats(read, fmt, prefix, weighted):
    lines = (
        ["2 7 3 2", "1 7 3 1", "1 2 2 1 4 5", "3 5"] if weighted else ["2 3", "1 3", "1 2 4", "3"]
    )
    code, _, ncon = fmt.partition(" ")
    header = f"4 4 {code[:-1] + '1' if weighted else code} {ncon}\n"
    graph = read(header + "".join(f"{prefix} {line}\n" for line in lines), weight=weighted)
    assert edges_of(graph) == (WEIGHTED if weighted else EDGES)


def test_metis_lists_each_edge_twice_but_has_no_spare_links(read):
    assert read("3 2\n2\n1 3\n2\n", parallel="keep").n_edges == 2


def test_konect_bipartite_has_two_id_spaces(read):
    graph = read("% bip unweighted\n% 2 2 3\n1 1\n2 1\n")
    assert graph.labels.tolist() == ["L1", "L2", "R1", "R2", "R3"]
    assert edges_of(graph) == [("L1", "R1"), ("L2", "R1")]


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        ("1 2\n3 2\n", [(1, 2), (3, 2)]),
        ("% asym\n2 1\n", [(2, 1)]),
        ("% sym\n2 1\n", [(1, 2), (2, 1)]),
        ("p sp 2 1\na 2 1 1\n", [(2, 1)]),
        ("p edge 2 1\ne 2 1\n", [(1, 2), (2, 1)]),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n", [(2, 1)]),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", [(1, 2), (2, 1)]),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n1\n0\n0\n", [(2, 1)]),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n", [(1, 2), (2, 1)]),
        ("Source,Target,Type\n1,2,Undirected\n3,2,Directed\n", [(1, 2), (2, 1), (3, 2)]),
        ("Source,Target,Type\n1,2,Mutual\n3,2,\n", [(1, 2), (2, 1), (3, 2)]),
        ("33D32945 STP File\nSection Graph\nNodes 2\nArcs 1\nA 2 1 1\nEnd\n", [(2, 1)]),
        ("% top\n%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1", [(1, 2), (2, 1)]),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 directed 1 ] ]", [(2, 1)]),
        ("*Vertices 3\n*Edges\n1 2\n*Arcs\n3 2\n", [(1, 2), (2, 1), (3, 2)]),
        ("*vertices 3\n*arcslist\n1 2 3\n*edgeslist\n2 3\n", [(1, 2), (1, 3), (2, 3), (3, 2)]),
        ("*Vertices 2\n*Matrix\n0 0\n1 0\n*Partition p\n*Vertices 2\n1\n1\n", [(2, 1)]),
        ("*Vertices 3 1\n*Matrix\n0 1\n", [(1, 3), (3, 1)]),
        ("graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 ] ]", [(2, 1)]),
        (
            graphml(
                '<edge source="1" target="2" directed="false"/><edge source="3" target="2"/>'
                + NODES,
                "directed",
            ),
            [(1, 2), (2, 1), (3, 2)],
        ),
    ],
)
def test_direction(read, content, arcs):
    assert edges_of(read(content, directed=True)) == arcs


def test_tntp_weight_by_name_with_a_zero(read):
    links = "<NUMBER OF NODES> 2\n<NUMBER OF LINKS> 1\n<END OF METADATA>\n1 2 900 3 0 ;\n"
    assert edges_of(read(links, weight="Free Flow Time", directed=True)) == [(1, 2, 0)]


def test_graphml_defaults_nesting_and_names(read):
    document = """<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
      <g:key id="w" for="edge" attr.name="cost"><g:default>4</g:default></g:key>
      <g:key id="n" for="node" attr.name="city"/>
      <g:graph edgedefault="undirected">
        <g:node id="a"><g:data key="n">Aa &amp; Bb</g:data>
          <g:graph><g:node id="a:b"><g:data key="n">Cc</g:data></g:node></g:graph></g:node>
        <g:edge source="a" target="a:b"><g:data key="x"><g:node id="foreign"/></g:data></g:edge>
      </g:graph></g:graphml>"""
    assert edges_of(read(document, weight=True)) == [("a", "a:b", 4)]
    assert edges_of(read(document, weight=False, columns=["city"])) == [("Aa & Bb", "Cc")]


@pytest.mark.parametrize(
    "form",
    [
        'graph [ node [ id 1 label "{}" ] node [ id 2 label "{}" ] edge [ source 1 target 2 ] ]',
        '*Vertices 2\n1 "{}"\n2 "{}"\n*Edges\n1 2\n',
    ],
)
def test_names_are_used_if_they_tell_vertices_apart(read, form):
    assert edges_of(read(form.format("New York", "Bonn"))) == [("Bonn", "New York")]
    assert edges_of(read(form.format("New York", "Bonn"), columns="id")) == [(1, 2)]
    assert edges_of(read(form.format("Bonn", "Bonn"))) == [(1, 2)]
    with pytest.raises(fo.FastOracleError, match="a name of its own"):
        read(form.format("Bonn", "Bonn"), columns="label")


@pytest.mark.parametrize(
    "content",
    [
        "graph [ node [ id 2 ] node [ id 1 Latitude 4.5 Longitude -3 ] ]",
        "graph [ node [ id 1 graphics [ x -3 y 4.5 ] ] node [ id 2 ] ]",
        '*Vertices 2\n2 "b"\n1 "a" -3 4.5 0.5\n',
        graphml(
            '<node id="2"/><node id="1"><data key="x">-3</data><data key="y">4.5</data></node>'
        ),
    ],
)
def test_coordinates(read, content):
    np.testing.assert_array_equal(read(content)._inner.coordinates, [[-3, 4.5], [np.nan, np.nan]])


@pytest.mark.parametrize("writer", ["gml", "graphml", "pajek", "edgelist", "weighted_edgelist"])
def test_what_networkx_writes(tmp_path, writer):
    nx = pytest.importorskip("networkx")
    original = nx.les_miserables_graph()
    getattr(nx, f"write_{writer}")(original, tmp_path / "graph")
    graph = fo.read_graph(tmp_path / "graph", weight=True)
    assert edges_of(graph) == edges_of(fo.as_graph(original, weight=True))


@pytest.mark.parametrize("writer", ["gml", "graphml", "graphmlz", "pajek", "edgelist", "ncol"])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_what_igraph_writes(tmp_path, writer):
    original = pytest.importorskip("igraph").Graph.Famous("Zachary")
    original.write(str(tmp_path / "graph"), writer)
    degrees = dict(fo.read_graph(tmp_path / "graph").to_networkx().degree)
    assert sorted(degrees.values()) == sorted(original.degree())
