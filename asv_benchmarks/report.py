"""Run fastoracle beside its peers, and write the tables and plots of docs/performance.md.

python -m asv_benchmarks.report {searches,cch,closures} [GRAPH_FILE ...]
"""

import argparse
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import fastoracle as fo

from . import report_cch
from .common import QUICK, graph_named, on_path_questions, seconds, sources_of, uniform_questions
from .layouts import FAMILIES, entries
from .markdown import duration, gain, rounded, short_name, table
from .rivals import RIVALS, checked_run

_BATCH, _SAMPLE, _FAILURES = (2_000, 5, 2) if QUICK else (1_000_000, 20, 5)
_US = "fastoracle"
_TASKS = {
    "on-path": "One query, for an edge on a shortest path",
    "uniform": "One query, for any edge",
    "all targets": "All targets, under one failure on a shortest path",
}


@dataclass
class Result:
    name: str
    n_vertices: int
    build: float  # seconds, like all times here
    times: dict[str, dict[str, float]]  # by task and program

    def best_rival(self, task: str) -> float:
        return min(time for program, time in self.times[task].items() if program != _US)


def measure(name: str) -> Result:
    """Time one source on one thread. Every answer of a rival is compared with the oracle's."""
    graph = graph_named(name)
    [source] = sources_of(graph, 1)
    oracle = fo.build(graph, source)
    [build] = seconds(partial(fo.build, graph, source, threads=1), rounds=3)
    batches = {
        "on-path": on_path_questions(graph, source, _BATCH),
        "uniform": uniform_questions(graph, source, _BATCH),
    }
    s, _, u, v = batches["on-path"].head(_FAILURES)

    def all_targets() -> list[Any]:
        ask = partial(oracle.distance, source, graph.labels, threads=1)
        return [ask(avoid_edge=edge) for edge in zip(u, v, strict=True)]

    times = {task: {_US: _each(partial(q.ask, oracle), _BATCH)} for task, q in batches.items()}
    times["all targets"] = {_US: _each(all_targets, _FAILURES)}
    for kind in RIVALS:
        rival = kind(graph)
        for task, questions in batches.items():
            few = questions.head(_SAMPLE)
            run = checked_run(rival.one, graph, few, few.ask(oracle))
            times[task][rival.name] = _each(run, _SAMPLE)
        run = checked_run(rival.all, graph, (s, u, v), all_targets())
        times["all targets"][rival.name] = _each(run, _FAILURES)
    return Result(short_name(name), graph.n_vertices, build, times)


def _each(task: Any, count: int) -> float:
    """The first run may set things up, so a second is made unless that would take long."""
    [first] = seconds(task, rounds=1)
    return (first if first > 3 else min(first, *seconds(task, rounds=2))) / count


def tables(results: list[Result]) -> str:
    texts = []
    for task, title in _TASKS.items():
        rows = [
            [
                r.name,
                *map(duration, r.times[task].values()),
                gain(r.best_rival(task) / r.times[task][_US]),
            ]
            for r in results
        ]
        texts.append(table(title, ["Graph", *results[0].times[task], "Gain on the best"], rows))
    header = ["Graph", "Vertices", "Build", "On-path queries that pay it back"]
    rows = [
        [
            r.name,
            f"{r.n_vertices:,}",
            duration(r.build),
            rounded(r.build / (r.best_rival("on-path") - r.times["on-path"][_US])),
        ]
        for r in results
    ]
    return "\n".join([*texts, table("One source", header, rows)])


def plot_peers(results: list[Result], path: Path) -> None:
    figure = Figure((10, 1.6 + 0.3 * len(results)), layout="constrained")
    panels = figure.subplots(1, len(_TASKS), sharey=True)
    for axes, task in zip(panels, _TASKS, strict=True):
        for program, marker in zip(results[0].times[task], "os^Dv", strict=True):
            times = [result.times[task][program] for result in results]
            axes.scatter(times, [result.name for result in results], marker=marker, label=program)
        axes.set(title=task, xscale="log", xlabel="seconds")
        axes.grid(alpha=0.3)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=100)


def plot_families(path: Path) -> None:
    sizes, counts = ([512, 1_024], [4]) if QUICK else ([1_024, 4_096, 16_384], [4, 16, 64])
    figure = Figure((9, 6.5), layout="constrained")
    for panels, (family, make) in zip(
        figure.subplots(2, 2, sharex=True).T, FAMILIES.items(), strict=True
    ):
        for layout, colour in ("separate", "C1"), ("shared", "C0"):
            for count, marker in zip(counts, "os^", strict=False):
                oracles = (fo.build(*make(n, count), layout=layout) for n in sizes)  # type: ignore[arg-type]
                found = np.array([(entries(oracle), oracle.nbytes) for oracle in oracles])
                for axes, figures in zip(panels, found.T, strict=True):
                    shares = figures / (count**0.5 * np.array(sizes) ** 1.5)
                    axes.loglog(
                        sizes, shares, marker + "-", c=colour, label=f"{layout}, {count} sources"
                    )
        panels[0].set(title=f"Family {family}", ylabel=r"entries / $\sigma^{0.5} n^{1.5}$")
        panels[1].set(xlabel="vertices, n", ylabel=r"bytes / $\sigma^{0.5} n^{1.5}$")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(path, dpi=100)


def _searches(graphs: list[str], images: Path) -> str:
    results = [measure(name) for name in graphs]
    plot_peers(results, images / "peers.png")
    plot_families(images / "families.png")
    return tables(results)


_PARTS: dict[str, Callable[[list[str], Path], str]] = {
    "searches": _searches,
    "cch": lambda graphs, _: report_cch.against_cch(graphs),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=_PARTS)
    parser.add_argument("graphs", nargs="*", default=["road"])
    parser.add_argument("--docs", type=Path, default=Path(__file__).parents[1] / "docs")
    options = parser.parse_args()
    part, page = options.part, options.docs / "performance.md"
    text = _PARTS[part](options.graphs, options.docs / "images")
    between_marks = re.compile(rf"(?<=<!-- {part} -->\n).*(?=<!-- end of {part} -->)", re.DOTALL)
    page.write_text(between_marks.sub(lambda _: text, page.read_text("utf-8")), "utf-8")
    print(text)


if __name__ == "__main__":
    main()
