"""Which rows a list shows as one run."""

import networkx as nx
import numpy as np
import pytest

from fastoracle._writers.runs import components, runs


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(2, 3, 5), (0, 1, 5), (2, 1, 5), (3, 4, 6)], [0, 0, 0, 3]),  # in any order and direction
        ([(0, 1, 0.1 + 0.2), (1, 2, 0.3)], [0, 0]),
        ([(0, 1, 5), (2, 3, 5)], [0, 1]),
        ([(0, 1, 5), (1, 2, 5), (1, 3, 0)], [0, 0, 2]),  # past a side street that nobody takes
        ([(0, 1, 9), (1, 2, 5), (1, 3, 5)], [0, 1, 2]),  # two dead ends
        ([(0, 1, 5), (1, 0, 5), (1, 2, 5), (1, 3, 5)], [0, 0, 2, 3]),
        ([(0, 1, 5), (1, 2, 5), (2, 1, 7), (1, 0, 7)], [0, 0, 2, 2]),  # each direction apart
        ([(0, 1, np.nan), (1, 2, np.nan)], [0, 1]),
        ([], []),
    ],
)
def test_runs(rows, expected):
    u, v, amounts = np.reshape(rows, (-1, 3)).T
    assert runs(u.astype(np.uint32), v.astype(np.uint32), [amounts]).tolist() == expected


def test_a_one_way_run_passes_a_junction_but_two_dead_ends_do_not():
    u, v, amounts = np.array([(0, 1, 5), (1, 2, 5), (3, 1, 8), (1, 4, 3), (5, 1, 6), (6, 1, 6)]).T
    assert runs(u, v, [amounts], directed=True).tolist() == [0, 0, 2, 3, 4, 5]


def test_components_are_those_of_networkx():
    for seed in range(30):
        u, v = np.random.default_rng(seed).integers(0, 60, (2, 2 * seed))
        graph, root = nx.Graph(zip(u, v, strict=True)), components(60, u, v)
        graph.add_nodes_from(range(60))
        assert root.tolist() == [min(nx.node_connected_component(graph, x)) for x in range(60)]
