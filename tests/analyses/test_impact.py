"""Every column of `impact` equals removing each link or vertex and searching again."""

import random
import re
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import fastoracle as fo
from fastoracle._graphs.graph import inner_graph
from tests.analyses.impact_truth import (
    COLUMNS,
    assert_columns,
    impact_on_access,
    impact_on_trips,
    summed,
    turned,
)
from tests.link_cases import Row, random_links


@pytest.fixture(params=["unit", "ties", "zeros", "floats"])
def cases(request):
    """Tables of every kind, each with a source of randomness."""
    return [
        (random_links(seed, weights=request.param, directed=directed, zones=zones), rng)
        for seed, rng in enumerate(map(random.Random, range(12)))
        for directed in (False, True)
        for zones in (False, True)
    ]


def assert_links_and_vertices(case, truth, **options):
    graph = case.graph()
    links, vertices = (fo.impact(graph, of=of, **options) for of in ("links", "vertices"))
    names = [(link, row.u, row.v) for link, row in enumerate(case.rows)]
    assert [tuple(row.values()) for row in links.select(["link", "u", "v"]).to_pylist()] == names
    assert vertices["vertex"].to_pylist() == list(range(case.n))
    assert_columns(links, [truth(links=[link]) for link in range(len(case.rows))], (case, options))
    assert_columns(vertices, [truth(vertices=[x]) for x in range(case.n)], (case, options))


def test_sources(cases):
    for case, rng in cases:
        sources = rng.choices(range(case.n), k=3)
        trips = [(s, t, 1) for s in set(sources) for t in range(case.n)]
        assert_links_and_vertices(case, partial(impact_on_trips, case, trips), sources=sources)


def test_nearest(cases):
    for case, rng in cases:
        facilities = rng.choices(range(case.n), k=rng.randint(1, 4))
        truth = partial(impact_on_access, case, facilities, [(x, 1) for x in range(case.n)])
        assert_links_and_vertices(case, truth, nearest=facilities)


@pytest.mark.filterwarnings("ignore:.*(has no route|has no volume)")
def test_sparse_demand(cases):
    for case, rng in cases:
        ends = [rng.choices(range(case.n), k=rng.choice([2, 9])) for _ in "od"]
        trips = [(*map(rng.choice, ends), rng.choice([0, 0.25, 1, 70])) for _ in range(12)]
        assert_links_and_vertices(case, partial(impact_on_trips, case, trips), demand=trips)


@pytest.mark.filterwarnings("ignore:.*has no route")
def test_population_and_the_nearest_facility(cases):
    for case, rng in cases[::3]:
        facilities = rng.choices(range(case.n), k=2)
        people = [(rng.randrange(case.n), rng.choice([0, 0.5, 30])) for _ in range(6)]
        truth = partial(impact_on_access, case, facilities, people)
        assert_links_and_vertices(case, truth, nearest=facilities, demand=people)


def test_outward(cases):
    for case, rng in cases[2::3]:
        facilities, people = rng.choices(range(case.n), k=2), [(x, 1) for x in range(case.n)]
        truth = partial(impact_on_access, turned(case), facilities, people)
        assert_links_and_vertices(case, truth, nearest=facilities, outward=True)


def test_among_and_group(cases):
    for case, rng in cases[::3]:
        links, sources = range(len(case.rows)), rng.choices(range(case.n), k=2)
        group = [rng.choice([None, "", "a", "b", "c", f"only {link}"]) for link in links]
        among = rng.choice([links, sorted(rng.sample(links, 1 + len(links) // 2))])
        trips = [(s, t, 1) for s in set(sources) for t in range(case.n)]
        found = fo.impact(case.graph(), sources=sources, group=group, among=among)
        assert found["group"].to_pylist() == [name or None for name in group]
        failing = [
            [x for x in among if group[x] == group[at]] if group[at] else [at] for at in among
        ]
        truth = [impact_on_trips(case, trips, links) for links in failing]
        assert_columns(found.take(list(among)), truth, (case, group, among))
        assert {found[name].null_count for name in COLUMNS} == {len(links) - len(among)}


def test_a_group_is_a_column_of_any_table_and_among_a_mask_too(read):
    graph = read("from,to,Street\n1,2,A\n2,3,A\n1,3,B\n3,4,\n", "roads.csv")
    found = fo.impact(graph, demand=[(2, 4, 7)], group="street")
    assert found["disconnected"].to_pylist() == [7, 7, 0, 7]
    mask = np.array([False, True, True, False])
    found = fo.impact(fo.build(graph), demand=[(2, 4, 7)], among=mask)
    assert found["detoured"].to_pylist() == [None, 7, 0, None]
    assert found.equals(fo.impact(graph, demand=[(2, 4, 7)], among={"link": [1, 2]}))


def test_by_default_every_vertex_is_a_source():
    case = random_links(3)
    trips = [(s, t, 1) for s in range(case.n) for t in range(case.n)]
    assert_links_and_vertices(case, partial(impact_on_trips, case, trips))
    assert fo.impact(case.graph()).schema.field("detoured").type == "int64"


def test_mirrored_rows_fail_together(read):
    graph = read("p sp 3 6\na 1 2 1\na 2 3 1\na 1 3 5\na 2 1 1\na 3 2 1\na 3 1 5\n", weight=True)
    table = fo.impact(graph, demand=[(1, 3, 2), (2, 1, 10)])
    assert table["total_increase"].to_pylist() == [56, 6, 0] * 2
    assert fo.detours(graph)["detour"].to_pylist() == [6, 6, 2] * 2


@pytest.mark.parametrize("directed", [False, True])
def test_spare_circuits_and_rows_out_of_service(directed):
    for seed in range(10):
        case, rng = random_links(seed, directed=directed), random.Random(seed)
        case.rows = [Row(*row[:2], None, None) if rng.random() < 0.1 else row for row in case.rows]
        inner, spare = inner_graph(case.graph()), np.array([rng.random() < 0.3 for _ in case.rows])
        graph = fo.Graph(replace(inner, given_links=replace(inner.links, spare=spare)))
        doubled = replace(case, rows=[*case.rows, *compress(case.rows, spare)])
        trips, links = [(0, t, 1) for t in range(case.n)], [[at] for at in range(len(spare))]
        truth = [impact_on_trips(doubled, trips, link) for link in links]
        assert_columns(fo.impact(graph, sources=0), truth)
        truth = [
            impact_on_access(doubled, [0], [trip[1:] for trip in trips], link) for link in links
        ]
        assert_columns(fo.impact(graph, nearest=0), truth)


def test_totals_are_as_exact_as_their_own_terms():
    edges = [(0, 1, 1e18), (1, 3, 0.5), (0, 2, 2.5), (2, 3, 0.5), (0, 3, 1.5), (0, 4, 1.0)]
    demand = [(0, 1, 0.25), (0, 3, 1), (0, 4, 1e18), (0, 2, 0)]
    table = fo.impact(fo.as_graph(edges, weight=True), demand=demand)
    rows = {(row["u"], row["v"]): row for row in table.to_pylist()}
    assert (rows[0, 3]["detoured"], rows[0, 3]["total_increase"]) == (1.25, 1.875)
    assert (rows[0, 2]["detoured"], rows[0, 4]["disconnected"]) == (0, 1e18)


def test_threads_change_no_digit():
    graph = random_links(4, size=60, weights="floats").graph()
    assert fo.impact(graph, threads=1).equals(fo.impact(graph, threads=3))


def test_volume_that_cannot_count_is_reported():
    graph = fo.as_graph([(1, 2), (3, 4)])
    with pytest.warns(fo.FastOracleWarning, match="^2.5 of a volume of 9.5 has no route"):
        assert fo.impact(graph, demand=[(1, 2, 7), (1, 3, 2.5)])["disconnected"].to_pylist() == [
            7,
            0,
        ]
    with pytest.warns(fo.FastOracleWarning, match="^3 of a volume of 4 has no route"):
        fo.impact(graph, nearest=1, demand={2: 1, 4: 3})
    with pytest.warns(fo.FastOracleWarning, match="no volume between different vertices"):
        assert fo.impact(graph, demand=[(1, 1, 7)])["disconnected"].to_pylist() == [0, 0]


def test_a_graph_without_edges():
    graph = fo.Graph.from_edges([], [], vertices=[1, 2])
    assert len(fo.impact(graph)) == len(fo.impact(graph, nearest=1)) == len(fo.detours(graph)) == 0
    assert fo.impact(graph, of="vertices")["detoured"].to_pylist() == [0, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": 1, "demand": [(1, 2, 3)]}, "pass sources= or demand=, not both"),
        ({"sources": 1, "nearest": 2}, "pass sources= or nearest=, not both"),
        ({"nearest": [1, 9]}, "^nearest, row 1: 9 is not a vertex"),
        ({"nearest": []}, "^nearest: expected at least one vertex"),
        ({"nodes": "node.csv"}, "demand=, which is missing"),
        ({"demand": "nowhere.csv"}, "cannot read nowhere.csv"),
        ({"outward": True}, "nearest=, which is missing"),
        ({"nearest": 1, "outward": "yes"}, "outward is True or False"),
        ({"closures": {"link": [0]}, "of": {"link": [1]}}, "closures= or of=, not both"),
        ({"closures": {"link": [0]}, "of": "vertices"}, "closures= or of=, not both"),
        ({"among": [0], "of": "vertices"}, "among= is for links"),
        ({"group": [1, 1], "closures": {"link": [0]}}, "group= is for links"),
        ({"among": [0, 7]}, "^among, row 1: 7 is not a link"),
        ({"group": "street"}, "the graph has no column 'street'"),
        ({"group": [1, 2, 3]}, "group has 3 values for 2 links"),
        ({"group": {0: "a", 1: "a"}}, "group is the name of a column, or a value for each link"),
        ({"group": ["nan", " "]}, "has no value in any row"),
        ({"group": 1}, "group is the name of a column, or a value for each link"),
        ({"progress": 0}, "progress is True or False"),
        ({"client": "localhost"}, "client is a dask.distributed.Client"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(fo.FastOracleError, match=message):
        fo.impact([(1, 2), (2, 3)], **options)


def test_progress_shows_the_time_left(capsys):
    fo.impact([(1, 2), (2, 3)], progress=True)
    assert "0/3 [00:00<" in capsys.readouterr().err


@pytest.mark.parametrize("weight", ["length", "free_flow_time"])
def test_all_links_of_anaheim(real_networks, weight):
    network, demand = (real_networks / f"Anaheim_{name}.tntp" for name in ("net", "trips"))
    rows = np.loadtxt(network, comments=["<", "~", ";"])
    lengths, volume = rows[:, 3 if weight == "length" else 4], np.zeros((38, 38))
    for origin, text in enumerate(demand.read_text().split("Origin")[1:]):
        for destination, amount in re.findall(r"(\d+) : +([\d.]+)", text):
            volume[origin, int(destination) - 1] = float(amount)
    tails, heads = rows[:, :2].T.astype(np.int32) - 1
    heads[heads < 38] += 416  # a zone is entered at a second vertex, from which no arc leads

    def between_zones(link):
        kept = np.arange(914) != link
        matrix = csr_array((lengths[kept], (tails[kept], heads[kept])), shape=(454, 454))
        return dijkstra(matrix, indices=range(38))[:, 416:].ravel()

    before, truth = between_zones(None), []
    for after in map(between_zones, range(914)):
        affected = after != before
        truth.append(
            summed(zip(volume.ravel()[affected], before[affected], after[affected], strict=True))
        )
    graph = fo.read_graph(network, weight=weight, directed=True)
    assert_columns(fo.impact(graph, demand=demand), truth)
