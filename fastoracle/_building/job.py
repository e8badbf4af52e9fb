"""A checked request to build, and the choice of its layout."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from fastoracle_kernels.base.arrays import Array, indices

from .._base.errors import InputError, show, warn
from .._base.options import switch, whole_number
from .._base.threads import Result, in_order, progress_bar, thread_count
from .._graphs.graph import Graph, inner_graph
from .._graphs.inner import InnerGraph
from .._inputs.lists import distinct_vertices
from .._layouts import Builder, Outgrown, SeparateBuilder, SharedBuilder

LayoutName: TypeAlias = Literal["auto", "hubs", "overlay", "separate", "shared"]


@dataclass(frozen=True)
class Job:
    graph: InnerGraph
    sources: Array  # vertex numbers; none for any pair
    layout: LayoutName  # "auto" only where the shared layout is possible
    vertex_failures: bool
    threads: int
    seed: int
    progress: bool | None
    is_chosen: bool  # whether the user has named the layout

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
        if not isinstance(layout, str) or layout not in get_args(LayoutName):
            raise InputError(
                f"layout is 'auto', 'hubs', 'overlay', 'separate' or 'shared', not {show(layout)}"
            )
        vertex_failures = switch("vertex_failures", vertex_failures)
        inner = inner_graph(graph)
        return cls(
            inner,
            indices(0) if sources is None else distinct_vertices(inner, sources),
            _possible_layout(inner, sources is not None, layout, vertex_failures),
            vertex_failures,
            thread_count(threads),
            whole_number("seed", 0 if seed is None else seed, least=0),
            None if progress is None else switch("progress", progress),
            layout != "auto",
        )

    def run(
        self, attempt: Callable[[Builder], Result], *, keep: Callable[[], None] | None = None
    ) -> Result:
        """Call `attempt` with the builder for named sources, whose layout "auto" finds by trying.

        With `keep`, which checks that there is room, a shared builder keeps its columns in memory.
        """
        graph, sources = self.graph, self.sources
        if self.layout == "separate":
            return attempt(SeparateBuilder(graph, sources, self.vertex_failures))
        if self.layout == "auto":
            with suppress(Outgrown):
                return attempt(SeparateBuilder(graph, sources, False, self._share_of_bound()))
        if keep:
            keep()
        return attempt(
            SharedBuilder(graph, sources, self.seed, self._over_sources, keep=bool(keep))
        )

    def over(
        self, work: Callable[[int], Result], items: Sequence[int], title: str
    ) -> Generator[Result, None, None]:
        """Map over sources or trees, on threads and with progress."""
        with self.counting(title, len(items)) as advance:
            for result in in_order(work, items, self.threads):
                advance(1)
                yield result

    def counting(
        self, title: str, total: int, unit: str = ""
    ) -> AbstractContextManager[Callable[[int], object]]:
        unit = unit or ("sources" if len(self.sources) else "trees")
        return progress_bar(title, total, self.progress, unit)

    def _over_sources(self, work: Callable[[int], Result], title: str) -> Iterator[Result]:
        return self.over(work, self.sources.tolist(), title)

    def _share_of_bound(self) -> float:
        """Return the intervals that each source may have if all are to keep the paper's bound."""
        n = self.graph.n_vertices
        # The second term is what the shared layout spends on near failures in any case.
        return math.sqrt(n**3 / len(self.sources)) + n * math.log2(n)


def _possible_layout(
    graph: InnerGraph, has_sources: bool, layout: LayoutName, vertex_failures: bool
) -> LayoutName:
    if not has_sources:
        if layout not in ("auto", "hubs", "overlay"):
            raise InputError(f"the {layout} layout needs sources; layout='hubs' answers any pair")
        if not graph.n_vertices:
            raise InputError("the graph has no vertices")
        return "hubs" if layout == "auto" else layout
    if layout in ("hubs", "overlay"):
        name = "the hub layout" if layout == "hubs" else "the overlay"
        raise InputError(f"{name} answers for every source, and so takes no list of them")
    features = {
        "weights": graph.weighted,
        "directed edges": graph.directed,
        "vertex failures": vertex_failures,
    }
    beyond = [name for name, present in features.items() if present]
    if layout == "shared" and beyond:
        raise InputError(
            f"the shared layout does not handle {' or '.join(beyond)}: it is for edge "
            "failures in undirected, unweighted graphs; use layout='separate'"
        )
    if layout == "shared" and len(graph.zones):
        warn("the shared layout does not handle zones, so the tables are separate")
    return "separate" if beyond or len(graph.zones) else layout
