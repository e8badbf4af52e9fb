"""The tables that set fastoracle beside a contraction hierarchy, from the benchmarks' own code."""

from functools import partial

import fastoracle as fo

from . import all_pairs, closing
from .cch import Cch
from .common import QUICK, graph_named, on_path_questions, seconds, sources_of
from .markdown import duration, gain, rounded, short_name, size, table

_BATCH, _SAMPLE = (2_000, 5) if QUICK else (1_000_000, 1_000)
_HEADERS = {
    "Any pair": ["In a batch", "One at a time", "CCH", "Gain of a batch", "Pays back after"],
    "From a built source": ["In a batch", "CCH", "Gain"],
    "Preparing": ["Any pair", "In BFS runs", "One source", "CCH"],
    "Memory": ["Any pair", "Cells a vertex", "One source", "CCH"],
}
_CLOSURES = {
    "two_in_turn": "an edge of the route, and one of its replacement",
    "two_on_detour": "the same, with the second off the first route",
    "five_on_path": "five edges of the route",
    "area_on_path": "an area of 15 or more vertices on the route",
    "hundred_anywhere": "100 edges anywhere",
}


def single_failures(graphs: list[str]) -> str:
    found = [[[short_name(name), *row] for row in _rows(graph_named(name))] for name in graphs]
    return "\n".join(
        table(title, ["Graph", *header], list(rows))
        for (title, header), *rows in zip(_HEADERS.items(), *found, strict=True)
    )


def _rows(graph: fo.Graph) -> list[list[str]]:
    """Return a row for each table."""
    hubs, cch = all_pairs.measure(graph)
    any_pair, contracting = hubs["bulk"] / 1e6, hubs["bulk"] / 1e6 * hubs["cch"]
    payback = max(hubs["seconds"] - cch.preparing, 0) / (contracting - any_pair)

    [source] = sources_of(graph, 1)
    oracle, questions = fo.build(graph, source), on_path_questions(graph, source, _BATCH)
    building, asking = seconds(
        partial(fo.build, graph, source, threads=1), partial(questions.ask, oracle)
    )
    few = questions.head(_SAMPLE)
    theirs = min(cch.seconds(all_pairs.trips(graph, few), few.ask(oracle)) for _ in range(3))
    ours, theirs = asking / _BATCH, theirs / _SAMPLE
    return [
        [
            *map(duration, [any_pair, hubs["single"] / 1e6, contracting]),
            gain(hubs["cch"]),
            f"{rounded(payback)} queries",
        ],
        [duration(ours), duration(theirs), gain(theirs / ours)],
        [
            duration(hubs["seconds"]),
            rounded(hubs["searches"]),
            *map(duration, [building, cch.preparing]),
        ],
        [size(hubs["bytes"]), rounded(hubs["cells"]), size(oracle.nbytes), size(cch.nbytes)],
    ]


def closures(graphs: list[str]) -> str:
    header = ["Closed", "A trip", "Gain on CCH", "Gain on NetworKit", "All targets, in BFS runs"]
    texts = []
    for name in graphs:
        graph = graph_named(name)
        cch = Cch(graph)
        for title, sources in ("from a built source", sources_of(graph, 1)), ("any pair", None):
            rows = [
                [
                    _CLOSURES[kind],
                    duration(found["microseconds"] / 1e6),
                    gain(found["cch"]),
                    gain(found["networkit"]),
                    rounded(found["all_targets"]),
                ]
                for kind, found in closing.measure(fo.build(graph, sources), cch).items()
            ]
            texts.append(table(f"{short_name(name)}, {title}", header, rows))
    return "\n".join(texts)
