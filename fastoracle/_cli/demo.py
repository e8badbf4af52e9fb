"""`fastoracle demo`. It asks only for batches of distances, so its first run compiles little."""

import time
from argparse import Namespace

import numpy as np
import pyarrow as pa

import fastoracle as fo

from .._adapters.graphs import town
from .._base.arrow import to_arrow
from .._base.errors import printable
from .messages import number
from .outputs import print_table

_SIDE, _TRIPS, _WORST = 60, 250, 5


def run(options: Namespace) -> None:
    graph, random = town(_SIDE, options.seed), np.random.default_rng(options.seed)
    oracle = fo.build(graph)
    print(f"A generated town has {graph.n_vertices:,} crossings and {graph.n_edges:,} streets.")
    print("Its oracle knows the distance between any two, whichever street is closed.\n")

    s, t = (random.choice(graph.labels, (_TRIPS, 1)) for _ in range(2))
    u, v = graph.edges()
    before = oracle.distance(s, t)
    started = time.perf_counter()
    after = oracle.distance(s, t, avoid_edge=(u, v))  # a row for each trip, a column for a street
    seconds = time.perf_counter() - started
    increase = np.where(np.isinf(after), 0, after - before)

    trip, street = np.unravel_index(increase.argmax(), increase.shape)
    print(f"From {s[trip, 0]} to {t[trip, 0]} it is {number(before[trip, 0])} streets.")
    closed = f"({u[street]}, {v[street]})"
    print(f"If the street {closed} is closed, it is {number(after[trip, street])}.\n")
    print(f"Closing each street in turn for {_TRIPS} random trips is {after.size:,} questions.")
    print(f"They took {seconds:.3f} s.\n")
    if options.output is not None:
        oracle.save(options.output, overwrite=options.overwrite)
        print(f"The oracle is saved in {printable(options.output)}.\n")

    print("The most vital streets, by what they add to those trips:\n")
    impact = {
        "u": u,
        "v": v,
        "detoured": (increase > 0).sum(axis=0),
        "disconnected": np.isinf(after).sum(axis=0),
        "total_increase": increase.sum(axis=0),
        "max_increase": increase.max(axis=0),
    }
    worst = np.argsort(-impact["total_increase"], kind="stable")[:_WORST]
    print_table(pa.Table.from_arrays([to_arrow(x[worst]) for x in impact.values()], list(impact)))
