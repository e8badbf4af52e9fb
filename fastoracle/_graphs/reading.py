"""`Graph.reading`: what a reader decided, and counts by which a user can judge it."""

from collections.abc import Iterator

import numpy as np

from fastoracle_kernels.base.arrays import NONE
from fastoracle_kernels.containers.csr import arc_tails

from .._base.errors import printable, show
from .components import component_sizes
from .inner import InnerGraph

_TOPICS = ("input", "ends", "link ids", "weight", "unit", "direction", "service", "circuits")


def describe(graph: InnerGraph) -> str:
    notes = _evident(graph) | {key.replace("_", " "): x for key, x in (graph.notes or {}).items()}
    lines = [(topic, notes.get(topic)) for topic in (*_TOPICS, "key", "shapes")]
    lines += [
        *_counts(graph),
        ("unused columns", notes.get("unused")),
        ("left out", notes.get("left out")),
    ]
    return "\n".join(printable(f"{topic}: {text}") for topic, text in lines if text)


def _evident(graph: InnerGraph) -> dict[str, str]:
    """Return what the graph shows by itself, which is all that is known of a loaded one."""
    links, names, notes = graph.links, graph.links.names, {}
    if graph.notes is None:
        notes["input"] = "made or saved earlier; the roles of other columns are not on record"
    if names.u:
        notes["ends"] = f"{show(names.u)} and {show(names.v)}"
    if links.ids is not None:
        notes["link ids"] = show(names.link) if names.link else "given"
    elif links.rows is not None:
        notes["link ids"] = "links are pieces of rows, numbered from 0; 'row' tells which row"
    else:
        notes["link ids"] = "none, so links are numbered by row, from 0"
    notes["unit"] = "that of the weights" if graph.weighted else "links, since there is no weight"
    return notes


def _counts(graph: InnerGraph) -> Iterator[tuple[str, str]]:
    links, n = graph.links, graph.n_vertices
    forward = np.ones(len(links), bool) if links.forward is None else links.forward < np.inf
    backward = False if links.backward is None else links.backward < np.inf
    idle = ~(forward | backward) | (links.tail == links.head)
    n_one_way = np.count_nonzero((forward != backward) & ~idle) if graph.directed else 0
    yield (
        "links",
        f"{len(links):,}, read as {'directed' if graph.directed else 'undirected'}: "
        f"{n_one_way:,} one-way, {_count_parallel(graph):,} parallel, "
        f"{np.count_nonzero(idle):,} idle (out of service, or self-loops)",
    )
    yield "vertices", f"{n:,}, with {np.count_nonzero(graph.zones):,} zones"
    ends = graph.edges()[:2]
    pieces = component_sizes(n, *ends)
    strong = component_sizes(n, *ends, directed=True) if graph.directed else pieces
    yield "pieces", f"{len(pieces):,}, the largest with {pieces.max(initial=0):,} vertices"
    yield "largest strong component", f"{strong.max(initial=0):,} vertices"


def _count_parallel(graph: InnerGraph) -> int:
    """Count the links that lead from one vertex to another as some other link does."""
    csr, link = graph.multigraph.csr, graph.multigraph.link
    is_link = link != NONE  # and not a spare circuit
    tails, heads, link = arc_tails(csr)[is_link], csr.head[is_link], link[is_link]
    repeats = (tails[1:] == tails[:-1]) & (heads[1:] == heads[:-1])
    return len(np.union1d(link[1:][repeats], link[:-1][repeats]))
