"""`fastoracle demo`."""

import time
from argparse import Namespace

import numpy as np

from .._base.errors import printable
from .._building.in_memory import build
from .._graphs.town import town
from .._oracle import Oracle
from .messages import number
from .outputs import print_table

_SIDE, _SOURCES, _QUERIES = 60, 4, 1_000_000


def run(options: Namespace) -> None:
    graph, random = town(_SIDE, options.seed), np.random.default_rng(options.seed)
    oracle = build(graph, np.sort(random.choice(graph.labels, _SOURCES, replace=False)))
    print(f"A generated town has {graph.n_vertices:,} crossings and {graph.n_edges:,} streets.")
    print(f"The sources are {', '.join(map(str, oracle.sources))}.\n")
    _show_a_failure(oracle)
    _show_speed(oracle, random)
    if options.output is not None:
        oracle.save(options.output, overwrite=options.overwrite)
        print(f"The oracle is saved in {printable(options.output)}.\n")
    print("The most vital edges, by the (source, target) pairs that they take farther apart:\n")
    print_table(oracle.edge_impact().sort_by([("total_increase", "descending")]).slice(0, 5))


def _show_a_failure(oracle: Oracle) -> None:
    s = int(oracle.sources[0])
    impact = oracle.edge_impact([s])
    worst = impact.sort_by([("total_increase", "descending")]).slice(0, 1).to_pylist()[0]
    edge = worst["u"], worst["v"]
    changed = [
        row for row in oracle.affected(s, avoid_edge=edge).to_pylist() if row["after"] < np.inf
    ]
    row = changed[len(changed) // 2]
    print(f"From {s} to {row['target']} it is {number(row['before'])} streets.")
    print(f"If the street {edge} is closed, it is {number(row['after'])}.\n")


def _show_speed(oracle: Oracle, random: np.random.Generator) -> None:
    s, t = (random.choice(labels, _QUERIES) for labels in (oracle.sources, oracle.graph.labels))
    closed = random.integers(oracle.graph.n_edges, size=_QUERIES)
    u, v = (end[closed] for end in oracle.graph.edges())
    started = time.perf_counter()
    oracle.distance(s, t, avoid_edge=(u, v))
    print(f"{_QUERIES:,} random questions like that took {time.perf_counter() - started:.3f} s.\n")
