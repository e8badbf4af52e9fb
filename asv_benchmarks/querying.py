"""What a query costs: against memory itself, against searching again, and by kind of label."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa

import fastoracle as fo

from .common import QUICK, OnGraphs, Questions, graph_named, on_path_questions, ratio, seconds, unit
from .rivals import Networkit, checked_run

_BATCH = 10_000 if QUICK else 2_000_000


class Query(OnGraphs):
    """On one thread, and always for an edge on a shortest path: a random one hardly matters."""

    def setup(self, name: str, *_: Any) -> None:
        super().setup(name)
        self.oracle = fo.build(self.graph, self.sources[0])
        self.questions = on_path_questions(self.graph, self.sources[0], _BATCH)
        self.ask = partial(self.questions.ask, self.oracle)
        self.ask()

    def time_bulk(self, _: str) -> None:
        self.ask()

    @unit("times three gathers")
    def track_against_gathers(self, _: str) -> float:
        x = np.random.default_rng(0).random(self.graph.n_vertices)
        t, u, v = np.searchsorted(self.graph.labels, self.questions[1:])
        return ratio(self.ask, lambda: (x[t], x[u], x[v]), rounds=9)

    @unit("times as fast as BidirectionalBFS")
    def track_against_networkit(self, _: str) -> float:
        few = self.questions.head(60)
        rival = checked_run(Networkit(self.graph).one, self.graph, few, few.ask(self.oracle))
        return ratio(rival, self.ask, rounds=3) * _BATCH / len(few.s)

    @unit("times the separate layout's time")
    def track_shared_layout(self, _: str) -> float:
        shared, separate = (
            fo.build(self.graph, self.sources, layout=x) for x in ("shared", "separate")
        )
        batches = [on_path_questions(self.graph, s, _BATCH // 4) for s in self.sources]
        mixed = Questions(*np.random.default_rng(0).permutation(np.hstack(batches), axis=1).copy())
        if not np.array_equal(mixed.ask(shared), mixed.ask(separate)):
            raise AssertionError("the layouts disagree")
        return ratio(partial(mixed.ask, shared), partial(mixed.ask, separate))

    @unit("microseconds")
    def track_one_at_a_time(self, _: str) -> float:
        rows, distance = np.column_stack(self.questions.head(10_000)).tolist(), self.oracle.distance
        [time] = seconds(lambda: [distance(s, t, avoid_edge=(u, v)) for s, t, u, v in rows])
        return 1e6 * time / len(rows)

    @unit("times the time with consecutive integers")
    def track_sparse_labels(self, _: str) -> float:
        return self._relabelled(lambda numbers: numbers * 1_000_003)

    @unit("times the time with consecutive integers")
    def track_string_labels(self, _: str) -> float:
        return self._relabelled(
            lambda numbers: pa.array(np.strings.add("node ", numbers.astype(str)))
        )

    @unit("times the time with consecutive integers")
    def track_string_objects(self, _: str) -> float:
        return self._relabelled(lambda numbers: numbers.astype(str).astype(object))

    def _relabelled(self, rename: Any) -> float:
        def name(labels: Any) -> Any:
            return rename(np.searchsorted(self.graph.labels, labels))

        graph = fo.Graph.from_edges(*map(name, self.graph.edges()))
        oracle, questions = (
            fo.build(graph, name(self.sources[:1])),
            Questions(*map(name, self.questions)),
        )
        return ratio(partial(questions.ask, oracle), self.ask)


class Command:
    @unit("times importing numba and pyarrow.parquet")
    def track_warm_query(self) -> float:
        with TemporaryDirectory() as folder:
            graph = fo.as_graph(np.column_stack(graph_named("road").edges())[:5_000])
            [u, *_], [v, *_] = graph.edges()
            fo.build_to(Path(folder, "oracle"), graph, u)
            Path(folder, "q.csv").write_text(f"source,target,u,v\n{u},{v},{u},{v}\n")
            run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
            query = partial(run, [sys.executable, "-m", "fastoracle", "query", "oracle", "q.csv"])
            query()
            return ratio(
                query, partial(run, [sys.executable, "-c", "import numba, pyarrow.parquet"])
            )
