"""Random tables of links, and the truth about them by searching again."""

import heapq
import math
import random
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import fastoracle as fo
from fastoracle._graphs.inner import InnerGraph
from fastoracle._graphs.links import Links
from fastoracle._labels import RangeLabels
from fastoracle_kernels.containers.sorting import build_csr
from tests.shapes import SHAPES, WEIGHTS


class Row(NamedTuple):
    """A length is None where the link does not lead that way."""

    u: int
    v: int
    forward: float | None
    backward: float | None


@dataclass
class LinkCase:
    """Links between the vertices 0 to n - 1, known by their row numbers."""

    n: int
    rows: list
    directed: bool
    weighted: bool
    zones: list
    parallel: str

    def graph(self):
        u, v, forward, backward = np.array(self.rows, float).T
        u, v = u.astype(np.uint32), v.astype(np.uint32)
        forward, backward = (np.nan_to_num(side, nan=np.inf) for side in (forward, backward))
        arcs = [(u, v, forward), (v, u, backward)][: 1 + self.directed]
        tails, heads, lengths = map(np.concatenate, zip(*arcs, strict=True))
        usable, merge = lengths < np.inf, self.parallel == "merge"
        edges = tails[usable], heads[usable], lengths[usable] if self.weighted else None
        csr, _ = build_csr(self.n, *edges, directed=self.directed, merge=merge)
        zones = np.isin(np.arange(self.n * bool(self.zones)), self.zones)
        links = Links(u, v, forward, backward if self.directed else None)
        labels = RangeLabels(range(self.n))
        return fo.Graph(InnerGraph(labels, csr, self.directed, None, zones, links))

    def distances(self, source, links=(), vertices=()):
        onward = [[] for _ in range(self.n)]
        for number, (u, v, forward, backward) in enumerate(self.rows):
            if number not in links and u not in vertices and v not in vertices:
                for x, y, length in (u, v, forward), (v, u, backward):
                    if length is not None:
                        onward[x].append((y, length))
        best, queue = [math.inf] * self.n, [] if source in vertices else [(0, source)]
        while queue:
            distance, x = heapq.heappop(queue)
            if best[x] == math.inf:
                best[x] = distance
                if x == source or x not in self.zones:
                    for y, length in onward[x]:
                        heapq.heappush(queue, (distance + length, y))
        return best


def random_links(seed, *, size=16, weights="ties", directed=True, zones=False):
    """Return a table with parallel links, self-loops and, if directed, rows of every direction."""
    rng, lengths = random.Random(seed), WEIGHTS[weights] or [1]
    pairs = [(0, 1), *SHAPES[seed % len(SHAPES)](rng, rng.randint(2, size))]
    pairs += [*rng.choices(pairs, k=len(pairs) // 4), (1, 1)]
    used = sorted({end for pair in pairs for end in pair})
    name, rows = dict(zip(used, rng.sample(range(len(used)), len(used)), strict=True)), []
    for pair in rng.sample(pairs, len(pairs)):
        u, v = (name[end] for end in rng.sample(pair, 2))
        there, back = rng.choices(lengths, k=2)
        kinds = [(there, there), (there, back), (there, back), (there, None), (None, back)]
        rows.append(Row(u, v, *(rng.choice(kinds) if directed else kinds[0])))
    chosen = rng.sample(range(len(used)), 1 + len(used) // 5) if zones else []
    parallel = rng.choice(["merge", "keep"])
    return LinkCase(len(used), rows, directed, weights != "unit", chosen, parallel)


def spelled(case, trade):
    """Write a case as the columns of a table. Only pgRouting and TransCAD have two lengths."""
    u, v, there, back = map(list, zip(*case.rows, strict=True))
    signs = [(a is not None) - (b is not None) for a, b in zip(there, back, strict=True)]
    length = [b if a is None else a for a, b in zip(there, back, strict=True)]
    if trade == "gmns":  # has no code for backward
        ends = [(b, a) if sign < 0 else (a, b) for a, b, sign in zip(u, v, signs, strict=True)]
        u, v = map(list, zip(*ends, strict=True))
    cost, reverse = ([-1 if x is None else x for x in side] for side in (there, back))
    return {
        "gmns": {"from_node_id": u, "to_node_id": v, "directed": list(map(bool, signs))},
        "aequilibrae": {"a_node": u, "b_node": v, "direction": signs},
        "osm": {"u": u, "v": v, "oneway": [("no", "yes", "-1")[sign] for sign in signs]},
        "arcgis": {"F_NODE": u, "T_NODE": v, "ONEWAY": [("", "FT", "TF")[sign] for sign in signs]},
        "pgrouting": {"source": u, "target": v, "cost": cost, "reverse_cost": reverse},
        "transcad": {"From ID": u, "To ID": v, "Dir": signs, "AB_Time": there, "BA_Time": back},
    }[trade] | ({} if trade in TWO_LENGTHS else {"length": length})


TWO_LENGTHS = "pgrouting", "transcad"
TRADES = "gmns", "aequilibrae", "osm", "arcgis", *TWO_LENGTHS


def with_one_length(case):
    rows = [row._replace(backward=row.forward) if None not in row else row for row in case.rows]
    return replace(case, rows=rows)
