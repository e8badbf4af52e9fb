"""The flows under each scenario: rerouted where links only close or slow, or else loaded again."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._graphs.inner import InnerGraph
from ..._scenarios.changes import Changes
from ..run import Run
from .arcs import direction_lengths
from .loading import Loading
from .rerouting import Failures, rerouted
from .routing import Routing, Rules, is_exact
from .shifts import Shifts, merged

_FEW = 4  # so few scenarios are loaded again, with their searches spread over the threads


def scenario_shifts(
    graph: InnerGraph,
    rules: Rules,
    scenarios: Sequence[Changes],
    before: Array,
    peaks_only: bool,
    run: Run,
) -> Shifts:
    """Return the shifts from the flows `before`, or only the greatest on each link."""
    intact, failures, others = direction_lengths(graph.links, graph.directed), [], []
    for number, changes in enumerate(scenarios):
        lengths = direction_lengths(changes.applied_links(graph), graph.directed)
        if len(scenarios) <= _FEW or len(lengths) > len(intact) or np.any(lengths < intact):
            others.append((number, changes))
        else:
            directions = np.flatnonzero(lengths > intact)
            failures.append(
                Failures(np.full(len(directions), number), directions, lengths[directions])
            )

    reloads, merge = _Reloads(graph, rules, others, before), partial(merged, peaks_only)
    if len(others) <= _FEW:
        parts = [reloads(at, run) for at in range(len(others))]
    else:
        with run.results("scenarios", reloads, merge, "scenarios") as results:
            parts = [merge(results)]
    if failures:
        joined = Failures(*map(np.concatenate, zip(*failures, strict=True)))
        routing = Routing.of(rules, graph.links, is_exact(graph, np.append(intact, joined.length)))
        parts.append(rerouted(routing, before, joined, peaks_only, run))
    return merge(parts)


@dataclass(frozen=True)
class _Reloads:
    """Loads the whole network for one scenario at a time, on any thread or machine."""

    graph: InnerGraph
    rules: Rules
    scenarios: list[tuple[int, Changes]]  # with their numbers
    before: Array

    def __len__(self) -> int:
        return len(self.scenarios)

    def __call__(self, at: int, run: Run | None = None) -> Shifts:
        (number, changes), graph = self.scenarios[at], self.graph
        links = changes.applied_links(graph)
        exact = is_exact(graph, direction_lengths(links, graph.directed))
        after = Loading(Routing.of(self.rules, links, exact)).total(run).flows
        before = np.pad(self.before, (0, len(after) - len(self.before)))
        return Shifts.of(np.full(len(after), number), np.arange(len(after)), before, after)
