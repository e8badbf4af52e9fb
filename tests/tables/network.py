"""One small network, and what each kind of table does to it, seen through public calls."""

import fastoracle as fo
from fastoracle._cli import main

# From 1 to 4 it is 15 along the first three links, and 30 on the last.
ROADS = {"id": [1, 2, 3, 4], "from": [1, 2, 3, 1], "to": [2, 3, 4, 4], "min": [5, 5, 5, 30]}


def increases(graph, **options):
    return fo.impact(graph, **options)["total_increase"].to_pylist()


def scenarios(graph, closures):
    """Return how much longer each scenario makes the trip from 1 to 4, or None if it is cut."""
    rows = fo.impact(graph, demand=[(1, 4, 1)], of=closures).to_pylist()
    return {row["scenario"]: None if row["disconnected"] else row["total_increase"] for row in rows}


def zones(given):
    return fo.as_graph(ROADS, weight="min", zones=given).zones.tolist()


def coordinates(given):
    points = fo.as_graph(ROADS, weight="min", coordinates=given).coordinates
    return points.select(["x", "y"]).to_pandas().dropna().to_numpy().tolist()


def answers(store, queries):
    output = store.with_name("answers.csv")
    assert main(["query", str(store), str(queries), "-o", str(output)]) == 0
    return [float(line.split(",")[-1]) for line in output.read_text().splitlines()[1:]]
