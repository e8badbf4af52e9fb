"""The work that the last release's benchmarks time, in public calls that any release can run.

Each function prepares one workload in the current folder, and returns it. As a program, this runs
the named one for every line on its input, and prints the seconds.
"""

import io
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet

import fastoracle as fo

from . import common, reading, shapes
from .common import QUICK, graph_named, on_path_questions, sources_of, town, with_weights

Work = Callable[[], object]

_ROAD = next((name for name in common.GRAPHS if name.startswith("NY.")), "road")
_BATCH, _SIDE = (1_000, 10) if QUICK else (1_000_000, 200)


def _road() -> tuple[fo.Graph, Any]:
    graph = graph_named(_ROAD)
    return graph, sources_of(graph, 1)[0]


def _built_source(count: int, **options: Any) -> tuple[fo.Oracle, common.Questions]:
    graph, source = _road()
    return fo.build(graph, source, **options), on_path_questions(graph, source, count)


def _any_pair(count: int) -> tuple[fo.Oracle, common.Questions]:
    graph = fo.as_graph(town(_SIDE))
    return fo.build(graph), common.any_pair_questions(graph, 50, max(count // 50, 1))


def _rows(questions: common.Questions) -> list[list[int]]:
    return np.column_stack(questions).tolist()


def command(count: int, suffix: str) -> Work:
    graph = graph_named(_ROAD) if count > 1 else fo.as_graph(town(10))
    [source] = sources_of(graph, 1)
    fo.build_to("oracle", graph, source)
    table = pa.table(list(on_path_questions(graph, source, count)), ["source", "target", "u", "v"])
    (csv.write_csv if suffix == ".csv" else parquet.write_table)(table, f"queries{suffix}")
    words = "-m", "fastoracle", "query", "oracle", f"queries{suffix}", "-o", f"answers{suffix}"
    return partial(subprocess.run, [sys.executable, *words], check=True, capture_output=True)


def edge_list() -> Work:
    return partial(fo.read_graph, reading.write_edge_list(reading.SMALL))


def link_table() -> Work:
    graph = with_weights(_road()[0])
    columns = np.arange(graph.n_edges), *graph.edges(), graph.weights
    csv.write_csv(pa.table(columns, ["link_id", "from_node", "to_node", "length"]), "links.csv")
    return partial(fo.read_graph, "links.csv", weight="length")


def build(weighted: bool = False, **options: Any) -> Work:
    graph, source = _road()
    return partial(fo.build, with_weights(graph) if weighted else graph, source, **options)


def build_town(side: int, sources: slice | None, weighted: bool = False) -> Work:
    graph = with_weights(fo.as_graph(town(side))) if weighted else fo.as_graph(town(side))
    return partial(fo.build, graph, sources and graph.labels[sources], threads=1)


def load() -> Work:
    return partial(fo.load, fo.build_to("oracle", *_road()))


def batch(prepare: Any, **options: Any) -> Work:
    oracle, questions = prepare(_BATCH, **options)
    return partial(questions.ask, oracle)


def text_labels() -> Work:
    def named(numbers: Any) -> pa.Array:
        return pa.array(np.strings.add("node ", np.asarray(numbers).astype(str)))

    graph, source = _road()
    oracle = fo.build(fo.Graph.from_edges(*map(named, graph.edges())), named([source]))
    questions = common.Questions(*map(named, on_path_questions(graph, source, _BATCH)))
    return partial(questions.ask, oracle)


def one_at_a_time(prepare: Any) -> Work:
    oracle, questions = prepare(_BATCH // 100)
    rows = _rows(questions)
    return lambda: [oracle.distance(s, t, avoid_edge=(u, v)) for s, t, u, v in rows]


def route(length: int) -> Work:
    oracle = fo.build([*shapes.cycle(_BATCH).tolist(), [0, length]], 0)
    return lambda: [oracle.path(0, length, avoid_edge=(0, length)) for _ in range(10)]


def closure(prepare: Any, all_targets: bool = False) -> Work:
    """One edge of the route, and one of its replacement."""
    oracle, questions = prepare(10 if all_targets else 200)
    asked = []
    for s, t, u, v in _rows(questions)[: 10 if all_targets else None]:
        if around := oracle.path(s, t, avoid_edge=(u, v)):
            edges = [(u, v), tuple(around[len(around) // 2 - 1 :][:2])]
            asked.append((s, oracle.graph.labels if all_targets else t, edges))
    return lambda: [oracle.without(edges=edges).distance(s, t, threads=1) for s, t, edges in asked]


def affected(prepare: Any) -> Work:
    oracle, questions = prepare(50)
    rows = _rows(questions)
    return lambda: [oracle.affected(s, avoid_edge=(u, v)) for s, _, u, v in rows]


def edge_impact() -> Work:
    return partial(fo.build(*_road()).edge_impact, threads=1)


def impact(kind: str) -> Work:
    graph, source = _road()
    links = np.random.default_rng(0).choice(graph.links["link"], 1_000)
    options: dict[str, Any] = {
        "nearest": {"nearest": sources_of(graph, 100)},
        "scenarios": {"sources": source, "of": {"scenario": np.arange(1_000) // 10, "link": links}},
    }
    return partial(fo.impact, graph, threads=1, **options[kind])


def detours() -> Work:
    return partial(fo.detours, _road()[0], threads=1)


def drawing() -> Work:
    from matplotlib.figure import Figure

    graph = fo.Graph.from_edges(*town(_SIDE // 3).edges()[:2])
    ranked = fo.impact(graph, sources=graph.labels[:5])

    def draw() -> None:
        figure = Figure()
        fo.plot(graph, ranked, ax=figure.add_subplot())
        figure.savefig(io.BytesIO(), format="png")

    return draw


WORKLOADS: dict[str, Callable[[], Work]] = {
    "warm_command": partial(command, 1, ".csv"),
    "query_csv": partial(command, _BATCH, ".csv"),
    "query_parquet": partial(command, _BATCH, ".parquet"),
    "edge_list": edge_list,
    "link_table": link_table,
    "build": partial(build, threads=1),
    "build_weighted": partial(build, weighted=True, threads=1),
    "build_vertex_failures": partial(build, vertex_failures=True, threads=1),
    "build_many_sources": partial(build_town, _SIDE // 3, slice(200)),
    "build_hubs": partial(build_town, _SIDE, None),
    "build_hubs_weighted": partial(build_town, _SIDE, None, weighted=True),
    "build_hubs_tiny": partial(build_town, _SIDE // 5, None),
    "load": load,
    "batch": partial(batch, _built_source),
    "batch_shared": partial(batch, _built_source, layout="shared"),
    "batch_hubs": partial(batch, _any_pair),
    "batch_text_labels": text_labels,
    "scalar": partial(one_at_a_time, _built_source),
    "scalar_hubs": partial(one_at_a_time, _any_pair),
    "route_short": partial(route, 100),
    "route_long": partial(route, _BATCH // 10),
    "closure": partial(closure, _built_source),
    "closure_hubs": partial(closure, _any_pair),
    "closure_all_targets": partial(closure, _built_source, all_targets=True),
    "closure_all_targets_hubs": partial(closure, _any_pair, all_targets=True),
    "affected": partial(affected, _built_source),
    "affected_hubs": partial(affected, _any_pair),
    "edge_impact": edge_impact,
    "impact_nearest": partial(impact, "nearest"),
    "impact_scenarios": partial(impact, "scenarios"),
    "detours": detours,
    "drawing": drawing,
}

if __name__ == "__main__":
    work = WORKLOADS[sys.argv[1]]()
    for _ in sys.stdin:
        print(*common.seconds(work, rounds=1), flush=True)
