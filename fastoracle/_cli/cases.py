"""What fails in a command: the `--avoid-` flags, alone or with each scenario of `--closures`."""

from argparse import Namespace
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pyarrow as pa

from .._base.errors import InputError, show
from .._graphs.graph import inner_graph
from .._oracle import Oracle
from .inputs import Closed, failures


@dataclass(frozen=True)
class Case:
    """Asks the tables if one thing fails at most, and otherwise `Oracle.without`."""

    oracle: Oracle
    failures: Closed
    is_closure: bool
    scenario: Any = None  # its name, if it has one

    def distance(self, s: Any, t: Any) -> Any:
        return self.asked.distance(s, t, **self.avoided)

    def path(self, s: Any, t: Any) -> list[Any]:
        return self.asked.path(s, t, **self.avoided) or []

    def named(self, table: pa.Table) -> pa.Table:
        """Put the scenario before every row."""
        if self.scenario is None:
            return table
        return table.add_column(0, "scenario", pa.repeat(self.scenario, len(table)))

    @cached_property
    def asked(self) -> Any:
        return self.oracle.without(**self.failures._asdict()) if self.is_closure else self.oracle

    @property
    def avoided(self) -> dict[str, Any]:
        return {} if self.is_closure else self.failures.avoided()


def cases_of(oracle: Oracle, options: Namespace) -> list[Case]:
    """Return at least one."""
    flagged = failures(oracle.graph, options)
    if options.closures is None:
        return [Case(oracle, flagged, flagged.are_several)]
    from .._scenarios.files import UNNAMED, read_scenarios

    graph, cases = inner_graph(oracle.graph), []
    for name, closure in read_scenarios(graph, options.closures, encoding=options.encoding).items():
        u, v, vertices = (
            graph.labels.take(part).tolist() for part in (closure.u, closure.v, closure.vertices)
        )
        closed = Closed(
            [*flagged.edges, *zip(u, v, strict=True)],
            [*flagged.vertices, *vertices],
            [*flagged.links, *graph.links.labels.take(closure.links).tolist()],
        )
        cases.append(Case(oracle, closed, True, None if name == UNNAMED else name))
    if not cases:
        raise InputError(f"--closures: {show(options.closures)} has no scenario")
    return cases
