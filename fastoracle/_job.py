"""A checked request to build, and the choice of its layout."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from fastoracle_kernels.arrays import Array

from ._convert import as_graph
from ._errors import InputError, show
from ._gate import distinct_vertices
from ._graph import Graph
from ._layouts import Builder, Separate, SharedBuilder
from ._options import switch, whole_number
from ._workers import Result, in_order, progress_bar, thread_count

LayoutName: TypeAlias = Literal["auto", "separate", "shared"]


@dataclass(frozen=True)
class Job:
    graph: Graph
    sources: Array  # vertex numbers
    layout: LayoutName  # "auto" only where the shared layout is possible
    vertex_failures: bool
    threads: int
    seed: int
    progress: bool | None

    @classmethod
    def checked(
        cls,
        graph: Any,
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
        graph = as_graph(graph)
        features = {
            "weights": graph._weighted,
            "directed edges": graph.directed,
            "vertex failures": vertex_failures,
        }
        if beyond := [name for name, present in features.items() if present]:
            if layout == "shared":
                raise InputError(
                    f"the shared layout does not handle {' or '.join(beyond)}: it is for edge "
                    "failures in undirected, unweighted graphs; use layout='separate'"
                )
            layout = "separate"
        return cls(
            graph,
            distinct_vertices(graph, sources),
            layout,
            vertex_failures,
            thread_count(threads),
            whole_number("seed", 0 if seed is None else seed, least=0),
            None if progress is None else switch("progress", progress),
        )

    def builders(self, *, in_memory: bool) -> Iterator[Builder]:
        """Yield the builder to try first, and the one to go on with if it `outgrows` the bound."""
        if self.layout != "shared":
            yield Separate(self.graph, self.vertex_failures)
        yield SharedBuilder(self.graph, self.seed, self.over_sources, keep=in_memory)

    def outgrows(self, builder: Builder, cells: int, n_done: int) -> bool:
        """Whether separate tables, at their rate so far, would pass the paper's bound."""
        if self.layout != "auto" or not isinstance(builder, Separate):
            return False
        n, n_sources = self.graph.n_vertices, len(self.sources)
        # The second term is what the shared layout spends on near failures in any case.
        bound = math.sqrt(n_sources * n**3) + n_sources * n * math.log2(n)
        return cells / n_done * n_sources > bound

    def over_sources(
        self, work: Callable[[int], Result], title: str
    ) -> Generator[Result, None, None]:
        with progress_bar(title, len(self.sources), self.progress) as advance:
            for result in in_order(work, self.sources.tolist(), self.threads):
                advance(1)
                yield result
