"""What the comments at the top of a SNAP or KONECT edge list declare."""

import re
from dataclasses import dataclass

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import substitute
from ..._base.limits import check_size
from ..._base.numbers import as_text
from ..._labels import Column, Labels, Place, RangeLabels, encode
from ..._tabular.text import LINE_END, TextFile
from ..ids import typed_ids
from .numbered_vertices import vertex_numbers

_COUNT = rb"[ \t]+(\d{1,99})"
_KONECT = re.compile(
    rb"\s*%[ \t]*(?P<kind>sym|asym|bip)\b[ \t]*(?P<weights>\w*)[^\r\n]*"
    rb"(?:\s*%[ \t]*(\d{1,99})" + 2 * _COUNT + rb")?"
)
_SNAP_COUNTS = re.compile(rb"#[ \t]*Nodes:[ \t]*\d+[ \t]+Edges:[ \t]*(\d{1,99})[ \t]*[\r\n]")


@dataclass(frozen=True)
class Preamble:
    arcs: bool | None = None
    bipartite: bool = False
    n_edges: int = 0
    n_vertices: tuple[int, ...] = ()  # for each of the two columns
    line: int = 0  # of the counts
    weights: str = ""  # KONECT's word for what the third column holds

    @property
    def all_vertices(self) -> int:
        return sum(self.n_vertices) if self.bipartite else max(self.n_vertices, default=0)


def read_preamble(file: TextFile, n_lines: int) -> Preamble:
    top = b"\n".join(LINE_END.split(file.head, n_lines + 1)[:n_lines]) + b"\n"
    if konect := _KONECT.match(top):
        kind, counts = konect["kind"], [int(count) for count in konect.groups()[2:] if count]
        n_edges, *n_vertices = counts or [0]
        line = konect[0].count(b"\n") + 1
        sizes, weights = tuple(n_vertices), konect["weights"].decode().lower()
        preamble = Preamble(kind == b"asym", kind == b"bip", n_edges, sizes, line, weights)
        check_size(preamble.all_vertices, n_edges, file.place(line))
        return preamble
    arcs = True if re.match(rb"\s*#[ \t]*Directed graph", top) else None
    if snap := _SNAP_COUNTS.search(top):
        return Preamble(arcs, n_edges=int(snap[1]), line=top.count(b"\n", 0, snap.start()) + 1)
    return Preamble(arcs)


def number_ends(ends: list[Column], preamble: Preamble, place: Place) -> tuple[Labels, list[Array]]:
    """Return the labels, and both ends of every edge as vertex numbers."""
    sizes = preamble.n_vertices
    if sizes:
        ends = [vertex_numbers(ids, n, place) for ids, n in zip(ends, sizes, strict=True)]
        if not preamble.bipartite:
            return RangeLabels(range(1, preamble.all_vertices + 1)), ends
        ends = [ids.astype(np.int64) + 1 for ids in ends]
    else:
        ends = typed_ids(ends, place)
    if not preamble.bipartite:
        return encode(*ends)
    # Each column counts from 1, so the labels say which side they are on: L1 and R1.
    sides = [*ends, *(np.arange(1, n + 1) for n in sizes)]
    named = (
        substitute(as_text(ids), "(?s)^(.+)$", "LR"[at % 2] + r"\1") for at, ids in enumerate(sides)
    )
    labels, numbers = encode(*named)
    return labels, numbers[:2]
