"""A checked request to build, and the choice of its layout."""

import math
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from fastoracle_kernels.base.arrays import Array

from .._base.errors import InputError, show, warn
from .._base.options import switch, whole_number
from .._base.threads import Result, in_order, progress_bar, thread_count
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._layouts import Builder, Outgrown, SeparateBuilder, SharedBuilder
from .._querying.gate import distinct_vertices

LayoutName: TypeAlias = Literal["auto", "separate", "shared"]


@dataclass(frozen=True)
class Job:
    graph: InnerGraph
    sources: Array  # vertex numbers
    layout: LayoutName  # "auto" only where the shared layout is possible
    vertex_failures: bool
    threads: int
    seed: int
    progress: bool | None

    @classmethod
    def checked(
        cls,
        graph: Graph,
        sources: Any,
        layout: LayoutName,
        vertex_failures: Any,
        threads: Any,
        seed: Any,
        progress: Any,
    ) -> "Job":
        if not isinstance(layout, str) or layout not in ("auto", "separate", "shared"):
            raise InputError(f"layout is 'auto', 'separate' or 'shared', not {show(layout)}")
        vertex_failures = switch("vertex_failures", vertex_failures)
        inner = inner_graph(graph)
        features = {
            "weights": inner.weighted,
            "directed edges": inner.directed,
            "vertex failures": vertex_failures,
        }
        if beyond := [name for name, present in features.items() if present]:
            if layout == "shared":
                raise InputError(
                    f"the shared layout does not handle {' or '.join(beyond)}: it is for edge "
                    "failures in undirected, unweighted graphs; use layout='separate'"
                )
            layout = "separate"
        if len(inner.zones):
            if layout == "shared":
                warn("the shared layout does not handle zones, so the tables are separate")
            layout = "separate"
        return cls(
            inner,
            distinct_vertices(inner, sources),
            layout,
            vertex_failures,
            thread_count(threads),
            whole_number("seed", 0 if seed is None else seed, least=0),
            None if progress is None else switch("progress", progress),
        )

    def run(self, attempt: Callable[[Builder], Result], *, in_memory: bool) -> Result:
        """Call `attempt` with the builder of the right layout, which "auto" finds by trying."""
        if self.layout == "separate":
            return attempt(SeparateBuilder(self.graph, self.vertex_failures))
        if self.layout == "auto":
            with suppress(Outgrown):
                return attempt(SeparateBuilder(self.graph, False, self._share_of_bound()))
        return attempt(SharedBuilder(self.graph, self.seed, self.over_sources, keep=in_memory))

    def over_sources(
        self, work: Callable[[int], Result], title: str
    ) -> Generator[Result, None, None]:
        with progress_bar(title, len(self.sources), self.progress) as advance:
            for result in in_order(work, self.sources.tolist(), self.threads):
                advance(1)
                yield result

    def _share_of_bound(self) -> float:
        """Return the intervals that each source may have if all are to keep the paper's bound."""
        n = self.graph.n_vertices
        # The second term is what the shared layout spends on near failures in any case.
        return math.sqrt(n**3 / len(self.sources)) + n * math.log2(n)
