"""The truth, by searching again. It shares no code with the library."""

import heapq
import math
from dataclasses import dataclass

import fastoracle as fo


@dataclass
class Case:
    """A graph on the vertices 0 to n - 1. Each edge is (u, v, length), and repeats are spares."""

    n: int
    edges: list
    directed: bool = False
    weighted: bool = False

    def graph(self):
        u, v, lengths = zip(*self.edges, strict=True) if self.edges else ([], [], [])
        return fo.Graph.from_edges(
            list(u),
            list(v),
            vertices=range(self.n),
            weights=list(lengths) if self.weighted else None,
            directed=self.directed,
            parallel="keep",
        )

    def pair(self, u, v):
        return (u, v) if self.directed else (min(u, v), max(u, v))

    def pairs(self):
        return sorted({self.pair(u, v) for u, v, _ in self.edges})

    def without(self, edge=None, vertex=None):
        """Return the edges that are left. An edge failure takes the shortest copy."""
        left = [e for e in self.edges if e[0] != vertex != e[1]]
        if edge is not None:
            u, v = edge
            ends = {(u, v)} if self.directed else {(u, v), (v, u)}
            if copies := [e for e in left if (e[0], e[1]) in ends]:
                left.remove(min(copies, key=lambda e: e[2]))
        return left

    def distances(self, source, edge=None, vertex=None):
        return self.distances_from([source], edge, vertex)[0]

    def distances_from(self, sources, edge=None, vertex=None):
        onward = [[] for _ in range(self.n)]
        for u, v, length in self.without(edge, vertex):
            onward[u].append((v, length))
            if not self.directed:
                onward[v].append((u, length))
        return [[math.inf] * self.n if s == vertex else search(onward, s) for s in sources]


def search(onward, source):
    best, queue = [math.inf] * len(onward), [(0, source)]
    while queue:
        distance, x = heapq.heappop(queue)
        if best[x] == math.inf:
            best[x] = distance
            for y, length in onward[x]:
                if best[y] == math.inf:
                    heapq.heappush(queue, (distance + length, y))
    return best
