"""Graphs from arrays and from the objects of other libraries, and back."""

import pickle
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from fastoracle import FastOracleError, FastOracleWarning, Graph, as_graph, read_graph

from .samples import EDGES, WEIGHTED, edges_of

nx, igraph, pd, pl, sparse = map(
    pytest.importorskip, ["networkx", "igraph", "pandas", "polars", "scipy.sparse"]
)
U, V, W = map(list, zip(*WEIGHTED, strict=True))
COLUMNS = {"weight": W, "target": V, "source": U}


def named_igraph():
    return igraph.Graph.TupleList(WEIGHTED, weights=True)


OBJECTS = {
    "networkx": lambda: nx.Graph((u, v, {"weight": w}) for u, v, w in WEIGHTED),
    "networkx, text weights": lambda: nx.Graph((u, v, {"length": str(w)}) for u, v, w in WEIGHTED),
    "igraph": named_igraph,
    "arrow": lambda: pa.table(COLUMNS),
    "record batch": lambda: pa.record_batch(COLUMNS),
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "pandas, nullable": lambda: pd.DataFrame(COLUMNS).convert_dtypes(),
    "pandas, categories": lambda: pd.DataFrame(COLUMNS).astype("category"),
    "pandas, unnamed": lambda: pd.DataFrame(WEIGHTED),
    "pandas, indexed": lambda: pd.DataFrame(COLUMNS).set_index(["source", "target"]),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "dict": lambda: COLUMNS,
    "records": lambda: np.array(WEIGHTED, [("u", "i4"), ("v", "u1"), ("cost", "f4")]),
    "array": lambda: np.array(WEIGHTED, float),
    "tuples": lambda: iter(WEIGHTED),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_objects(kind):
    assert edges_of(as_graph(OBJECTS[kind](), weight=True)) == WEIGHTED
    with pytest.warns(FastOracleWarning, match="weights are ignored"):
        assert edges_of(as_graph(OBJECTS[kind]())) == EDGES


@pytest.mark.parametrize("frame", [pa.table, pd.DataFrame, pl.DataFrame])
def test_text_columns_and_gaps(frame):
    assert edges_of(as_graph(frame({"a": ["7"], "b": ["NA"]}))) == [("7", "NA")]
    for column in ["x", None], [1, None]:
        with pytest.raises(FastOracleError, match="row 1: the vertex is missing"):
            as_graph(frame({"u": column[:1] * 2, "v": column}))


def test_networkx_keeps_tuples_direction_loners_and_positions():
    grid = nx.grid_2d_graph(2, 2)
    nx.set_node_attributes(grid, {node: node for node in grid}, "pos")
    graph = as_graph(grid)
    assert nx.utils.edges_equal(graph.to_networkx().edges, grid.edges)
    assert graph._inner.coordinates.tolist() == [list(node) for node in graph.labels]
    arcs = nx.DiGraph({2: [1], "alone": []})
    assert (edges_of(as_graph(arcs)), as_graph(arcs).n_vertices) == ([(2, 1)], 3)
    with pytest.warns(FastOracleWarning, match="directed=True"):
        assert not as_graph(arcs, directed=False).directed


def test_multigraphs():
    twice = nx.MultiGraph([(1, 2, {"weight": 5}), (2, 1, {"weight": 3})])
    with pytest.warns(FastOracleWarning, match="parallel='keep'"):
        assert edges_of(as_graph(twice, weight="weight")) == [(1, 2, 3)]
    kept = as_graph(twice, weight="weight", parallel="keep")
    assert sorted(kept.to_networkx().edges(data="weight")) == [(1, 2, 3), (1, 2, 5)]
    assert kept.to_scipy().toarray().tolist() == [[0, 3], [3, 0]]


def test_igraph_without_names_or_with_repeated_ones():
    graph = igraph.Graph(3, [(1, 0)], directed=True)
    assert (edges_of(as_graph(graph)), as_graph(graph).n_vertices) == ([(1, 0)], 3)
    graph.vs["name"] = ["a", "b", "a"]
    with pytest.raises(FastOracleError, match="two vertices named 'a'"):
        as_graph(graph)
    assert edges_of(as_graph(graph, columns="id")) == [(1, 0)]


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_sparse_matrices(form):
    original = Graph.from_edges(U, V, weights=W, vertices=[0])
    matrix = original.to_scipy().asformat(form)
    assert edges_of(as_graph(matrix, weight=True, parallel="keep")) == WEIGHTED
    assert edges_of(as_graph(sparse.triu(matrix), weight=True, directed=True)) == WEIGHTED


def test_a_zero_weight_survives_scipy():
    matrix = Graph.from_edges([0], [1], weights=[0]).to_scipy()
    assert edges_of(as_graph(matrix, weight=True)) == [(0, 1, 0)]


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        ("roads.csv", "read_graph"),
        (7, "cannot make a graph"),
        (np.zeros((2, 5)), "transpose"),
        (np.ones((3, 3)) - np.eye(3), "may be a matrix"),
        ([(1, 2), (3,)], "row 1: expected a pair"),
        ([(1, 2.5)], "row 0: the vertex 2.5 is not a whole number"),
        ({1: [2], 2: [1]}, "'source' and 'target'"),
        (sparse.csr_array((2, 3)), "square"),
        (nx.Graph([(frozenset(), 1)]), "integers, strings or tuples"),
    ],
)
def test_what_is_not_a_graph(obj, message):
    with pytest.raises(FastOracleError, match=message):
        as_graph(obj)


def test_a_graph_passes_through_unchanged():
    graph = Graph.from_edges(U, V)
    assert as_graph(graph) is graph
    with pytest.raises(FastOracleError, match="already made"):
        as_graph(graph, directed=True)


def test_no_other_library_is_imported():
    code = (
        "import sys, fastoracle as fo; fo.as_graph([('a', 'b')]);"
        "print({'pandas', 'polars', 'networkx', 'igraph', 'scipy.sparse'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    "labels",
    [[5, 6, 7], [-9, 0, 10**18], [1, 2**64, 2**99], ["", "7", "é"], [7, "7", (7, ("x", 0.5))]],
)
def test_labels_of_every_kind(labels):
    a, b, c = labels
    graph = pickle.loads(pickle.dumps(Graph.from_edges([a], [b], vertices=[c])))
    assert set(graph.labels.tolist()) == set(labels)
    assert edges_of(graph) == [(a, b)]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("parallel", ["merge", "keep"])
@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
def test_from_edges_agrees_with_a_plain_model(directed, parallel):
    u, v, w = np.random.default_rng(0).integers(0, 12, (3, 200))
    copies = {}
    for *ends, weight in zip(u.tolist(), v.tolist(), w.tolist(), strict=True):
        if ends[0] != ends[1]:
            copies.setdefault(tuple(ends if directed else sorted(ends)), []).append(weight)
    kept = {ends: all_ if parallel == "keep" else [min(all_)] for ends, all_ in copies.items()}
    graph = Graph.from_edges(u, v, weights=w, directed=directed, parallel=parallel)
    assert sorted(edges_of(graph)) == sorted((*ends, w) for ends in kept for w in kept[ends])


def test_only_losses_are_warned_of():
    assert Graph.from_edges([1, 2, 2], [2, 1, 2]).n_edges == 1
    with pytest.warns(FastOracleWarning, match="repeated edges"):
        Graph.from_edges([1, 1], [2, 2])
    with pytest.warns(FastOracleWarning, match="direction of 1 edge"):
        Graph.from_edges([1, 2, 2], [2, 1, 3])


@pytest.mark.parametrize("weight", [-1, np.nan, np.inf, None, "3", 2**53 + 1, 1e308])
def test_bad_weights_name_their_edge(weight):
    with pytest.raises(FastOracleError, match=r"row 1: the weight of edge \('b', 'c'\)"):
        Graph.from_edges(["a", "b"], ["b", "c"], weights=[1, weight])


def test_the_edge_views_of_networkx():
    original = nx.MultiGraph()
    original.add_weighted_edges_from(WEIGHTED)
    for view in original.edges, original.edges(data=True):
        assert edges_of(as_graph(view, weight=True)) == WEIGHTED


@pytest.mark.parametrize("nodes", [range(3), range(4), "abcd"])
def test_a_frame_that_is_an_adjacency_matrix(nodes):
    with pytest.raises(FastOracleError, match="may be a matrix"):
        as_graph(nx.to_pandas_adjacency(nx.path_graph(nodes)))


def test_the_index_of_a_frame_is_an_end_only_by_its_name(tmp_path):
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "x": [5, 6]})
    assert edges_of(as_graph(frame.set_index("source"))) == [(1, 2), (2, 3)]
    pd.DataFrame({"a": [1, 2, 4], "b": [2, 3, 5]}, index=[7, 3, 9]).to_parquet(tmp_path / "edges")
    assert edges_of(read_graph(tmp_path / "edges")) == [(1, 2), (2, 3), (4, 5)]
