"""Links are the input's rows, through reading, building, saving and loading."""

import pickle
import random
from math import inf

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from fastoracle._graphs.mirrors import owners
from tests.link_cases import TRADES, TWO_LENGTHS, random_links, spelled, with_one_length
from tests.readers.meaning import distance, heard, lines
from tests.store.test_damage import sign


def check(oracle, case, ids):
    targets = np.arange(case.n)
    for source in range(min(case.n, 3)):
        found = oracle.distance(source, targets, avoid_link=np.array(ids)[:, None])
        assert found.tolist() == [case.distances(source, [row]) for row in range(len(ids))]


@pytest.mark.parametrize("layout", ["separate", "hubs"])
@pytest.mark.parametrize("trade", TRADES)
def test_random_tables(tmp_path, trade, layout):
    for seed in range(8):
        case = random_links(seed, zones=seed % 2)
        case = case if trade in TWO_LENGTHS else with_one_length(case)
        ids = random.Random(seed).sample(range(1000), len(case.rows))
        ids = ids if seed % 3 else [f"L{link}" for link in ids]
        table = {"link_id": ids} | spelled(case, trade)
        options = {"weight": True, "directed": True, "parallel": case.parallel, "zones": case.zones}
        if seed < 4:
            graph, _ = heard(fo.as_graph, table, **options)
        else:
            pd.DataFrame(table).to_csv(tmp_path / "links.csv", index=False)
            graph, _ = heard(fo.read_graph, tmp_path / "links.csv", **options)
        oracle = fo.build(graph, None if layout == "hubs" else range(case.n), layout=layout)
        check(oracle, case, ids)
        if seed % 4 == 1:
            oracle.save(tmp_path / str(seed))
            loaded = fo.load(tmp_path / str(seed))
            assert loaded.graph.links == graph.links
            check(loaded, case, ids)


@pytest.mark.parametrize("layout", ["separate", "shared", "hubs"])
@pytest.mark.parametrize("mirrored", [False, True])
def test_random_undirected_tables(tmp_path, layout, mirrored):
    for seed in range(6):
        case = random_links(seed, weights="unit" if layout == "shared" else "ties", directed=False)
        rows = [(u, v, length) for u, v, length, _ in case.rows]
        rows += [(v, u, length) for u, v, length in rows] * mirrored
        options = {"weight": case.weighted, "parallel": case.parallel, "direction": mirrored}
        graph, _ = heard(fo.as_graph, rows, **options)
        sources = None if layout == "hubs" else range(case.n)
        fo.build(graph, sources, layout=layout).save(tmp_path / str(seed))
        oracle = fo.load(tmp_path / str(seed))
        for start in range(0, len(rows), len(case.rows)):
            check(oracle, case, range(start, start + len(case.rows)))


def test_owners_pair_as_many_rows_as_can_be_and_equal_lengths_first():
    rng = np.random.default_rng(0)
    for _ in range(200):
        u, v, length = rng.integers(0, 3, (3, 12)).astype(np.uint32)
        owner = owners(u, v, length.astype(float), np.ones(12, bool))
        second = np.flatnonzero(owner != np.arange(12))
        first = owner[second]
        assert len({*first, *second}) == 2 * len(second)
        assert (u[first].tolist(), v[first].tolist()) == (v[second].tolist(), u[second].tolist())
        even = second[length[first] == length[second]]
        for paired, lengths in (second, 0 * length), (even, length):
            left = {(u[at], v[at], lengths[at]) for at in {*range(12)} - {*paired, *owner[paired]}}
            assert not any((b, a, x) in left for a, b, x in left if a != b)


STREETS = [(1, 2, 0, 5), (2, 1, 0, 5), (2, 3, 0, 4), (3, 2, 0, 4), (2, 3, 1, 9), (3, 2, 1, 9)]


@pytest.mark.parametrize("parallel", ["merge", "keep"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("u,v,key,length", "{0},{1},{2},{3}"),
        ("u,v,key,oneway,length", "{0},{1},{2},False,{3}"),
        ("from,to,length", "{0},{1},{3}"),
        ("from_node_id,to_node_id,directed,length", "{0},{1},1,{3}"),
        ("p sp 3 6", "a {0} {1} {3}"),
    ],
)
def test_mirrored_rows_are_one_street(read, header, row, parallel):
    text = "\n".join([header, *(row.format(*street) for street in STREETS)])
    graph, said = heard(read, text, weight=True, parallel=parallel)
    assert ("parallel='keep'" in said, "direction" in said) == (parallel == "merge", False)
    oracle = fo.build(graph, [1])
    assert oracle.distance(1, 3, avoid_link=range(6)).tolist() == [inf, inf, 14, 14, 9, 9]
    found = oracle.distance(1, 3, avoid_edge=[(1, 2), (2, 3)]).tolist()
    assert found == [inf, 14 if parallel == "keep" else inf]


@pytest.mark.parametrize(
    "text",
    [
        "bus0,bus1,length / 1,2,5 / 2,1,5 / 2,3,4 / 3,2,4",
        "u,v,key,length / 1,2,0,5 / 2,1,1,5 / 2,3,0,4 / 3,2,1,4",
        "a_node,b_node,direction,length / 1,2,0,5 / 2,1,0,5 / 2,3,0,4 / 3,2,0,4",
        "from,to,length / 1,2,5 / 2,1,5 / 2,3,4",
        "from,to,length / 1,2,5 / 2,1,5",
    ],
)
def test_parallel_links_with_opposite_ends_are_not(read, text):
    graph = heard(read, lines(text), weight=True, parallel="keep")[0]
    assert graph.n_edges == text.count(" / ")
    assert distance(graph, 1, 2, avoid_link=[0, 1]).tolist() == [5, 5]


def test_roads_as_arcs_beside_two_way_paths():
    u, v = [1, 2, 2, 3, 3, 4, 4], [2, 1, 3, 2, 4, 3, 5]
    table = {"from_node_id": u, "to_node_id": v, "directed": [1] * 6 + [0]}
    graph, said = heard(fo.as_graph, table, parallel="keep")
    assert (graph.n_edges, said.count("6 edge(s)")) == (4, 1)


def test_every_row_is_a_link_with_its_ends_as_written(read):
    text = lines("from,to,length,in_service / 2,1,1,1 / 2,3,1,1 / 3,3,7,1 / 3,1,1,0")
    graph = read(text, weight=True)
    links = {"link": [0, 1, 2, 3], "u": [2, 2, 3, 3], "v": [1, 3, 3, 1]}
    assert graph.links.to_pydict() == links
    assert fo.impact(graph).select(["link", "u", "v"]).to_pydict() == links
    assert pickle.loads(pickle.dumps(graph)).links == graph.links


def test_an_input_without_rows_has_a_link_for_each_edge(read):
    metis = read("3 2\n3 2\n1\n1\n")
    assert metis.links.to_pydict() == {"link": [0, 1], "u": [1, 1], "v": [2, 3]}
    assert fo.as_graph(metis.to_scipy()).links["v"].to_pylist() == [1, 2]


def test_nothing_is_kept_that_nobody_needs(read):
    assert inner_graph(fo.as_graph([(0, 1), (0, 2), (1, 2)])).given_links is None
    links = inner_graph(read("u,v,remark\n2,1,x\n1,2,y\n")).links
    assert (links.columns, links.forward, links.tail.itemsize) == (None, None, 4)
    assert "owner" not in vars(links)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_keys_are_not_advised_as_weights(kind):
    multi = kind([(1, 2), (1, 2), (2, 3), (3, 4), (3, 4)])
    multi.remove_edge(3, 4, 0)
    for rows in list(multi.edges), multi.edges, list(multi.edges(keys=True, data=True)), multi:
        graph = fo.as_graph(rows, parallel="keep", directed=multi.is_directed())
        assert (graph.n_edges, graph.weights) == (4, None)
        assert inner_graph(graph).links.columns["key"].to_pylist() == [0, 1, 0, 1]
    assert fo.as_graph([(1, 2, "road"), (2, 3, "rail")]).n_edges == 2
    assert "weight=True" in heard(fo.as_graph, [(1, 2, 0), (2, 3, 1), (3, 4, 7)])[1]


TNTP = lines(
    "<NUMBER OF NODES> 5 / <FIRST THRU NODE> 4 / <NUMBER OF LINKS> 5 / <END OF METADATA>"
    " / ~ init_node term_node length ; / 1 4 1 ; / 4 5 10 ; / 5 2 1 ; / 4 3 1 ; / 3 5 1 ;"
)


def test_no_route_passes_a_zone_of_tntp(read, tmp_path):
    graph = read(TNTP, weight=True, directed=True)
    fo.build(graph, [1]).save(tmp_path / "oracle")
    oracle = fo.load(tmp_path / "oracle")
    assert oracle.graph.zones.tolist() == [1, 2, 3]
    assert (oracle.distance(1, 2), oracle.distance(1, 2, avoid_edge=(4, 5))) == (12, inf)
    assert distance(read(TNTP, weight=True, directed=True, zones=False), 1, 2) == 4


@pytest.mark.parametrize(
    "listing",
    [
        "1 / 3",
        "node_id,x,y,is_centroid / 1,0,0,1 / 2,0,0,0 / 3,0,0,1 / 9,0,0,1",
        "node_id,node_type,zone_id / 1,centroid,7 / 2,signal,7 / 3,Centroid,8",
        "node_id,zone_id / 1,7 / 2, / 3,8",
        "node_id,zone_id / 1,1 / 2,1 / 3,3",
    ],
)
def test_zones_from_a_file_or_a_table(save, listing):
    path = save(lines(listing), "nodes.csv")
    for zones in path, str(path), [1, 3], ["1", "3"], *[pd.read_csv(path)] * ("," in listing):
        assert fo.as_graph([(1, 2), (2, 3)], zones=zones).zones.tolist() == [1, 3]


def test_coordinates(save):
    points = [[0, 1], [2, 3]]
    frame = pd.DataFrame(points, pd.Index([5, 7], name="osmid"), ["x", "y"])
    for given in save(frame.to_csv()), frame[::-1], {7: (2, 3), 5: (0, 1), 9: (4, 4)}, points:
        assert inner_graph(fo.as_graph([(7, 5)], coordinates=given)).coordinates.tolist() == points


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zones": [1, 9]}, "zones: 9 is not a vertex"),
        ({"zones": "no such file"}, "is not a vertex"),
        ({"zones": pa.table({"node_id": [1], "is_centroid": [0]})}, "no node is marked"),
        ({"coordinates": [[0, 0]]}, "shape"),
        ({"coordinates": object()}, "coordinates= takes"),
        ({"coordinates": {9: (0, 0)}}, "no vertex"),
    ],
)
def test_bad_zones_and_coordinates(options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.as_graph([(1, 2)], **options)


@pytest.mark.parametrize(
    ("file", "name", "values"),
    [
        ("links", "u", [0, 9]),
        ("links", "v", [2, 2]),
        ("links", "link", [7, 7]),
        ("links", "forward", [1.0, np.nan]),
        ("links", "forward", [1.0, 5.0]),
        ("links", "backward", [1.0, 2.0]),
        ("columns", "id", [7]),
        ("labels", "zone", [True, None, False]),
    ],
)
def test_links_that_do_not_fit_their_store_are_refused(tmp_path, file, name, values):
    table = {"id": [7, 8], "u": [1, 2], "v": [2, 3], "dir": [0, 1], "length": [1, 2]}
    graph = fo.as_graph(table, weight=True, directed=True, zones=[1])
    fo.build(graph, [1]).save(store := tmp_path / "oracle")
    saved = pq.read_table(path := store / f"{file}.parquet")[: len(values)]
    at, field = saved.column_names.index(name), saved.field(name)
    pq.write_table(saved.set_column(at, field, pa.array(values, field.type)), path)
    sign(store)
    with pytest.raises(fo.FastOracleError, match=f"damaged: in {file}.parquet"):
        fo.load(store)
