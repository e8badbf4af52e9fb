"""What fails in a command: the `--avoid-` flags, alone or with each scenario of `--closures`."""

from argparse import Namespace
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

import fastoracle as fo

from .._base.errors import InputError, show
from .inputs import Closed, failures


@dataclass(frozen=True)
class Case:
    """Asks the oracle's tables if one thing fails at most, and otherwise a view."""

    oracle: fo.Oracle
    failures: Closed  # those of the flags
    asked: Any  # the oracle, or an `fo.Scenario` that has all the changes
    scenario: Any = None  # its name, if it has one

    @property
    def is_closure(self) -> bool:
        return self.asked is not self.oracle

    @property
    def avoided(self) -> dict[str, Any]:
        """The keyword that tells `asked` of a failure which it does not know already."""
        return {} if self.is_closure else self.failures.avoided()

    @property
    def view(self) -> Any:
        """The oracle if nothing changes, and otherwise a view with every change."""
        is_pending = not self.is_closure and any(self.failures)
        return self.oracle.without(**self.failures._asdict()) if is_pending else self.asked

    def routes(self, s: Any, t: Any, replacements: bool = False) -> pa.Table:
        return self.asked.routes(s, t, replacements=replacements, **self.avoided)

    def distance(self, s: Any, t: Any) -> Any:
        return self.asked.distance(s, t, **self.avoided)

    def path(self, s: Any, t: Any) -> list[Any]:
        return self.asked.path(s, t, **self.avoided) or []

    def named(self, table: pa.Table) -> pa.Table:
        """Put the scenario before every row."""
        if self.scenario is None:
            return table
        return table.add_column(0, "scenario", pa.repeat(self.scenario, len(table)))


def cases_of(oracle: fo.Oracle, options: Namespace) -> list[Case]:
    """Return at least one."""
    flagged = failures(oracle.graph, options)
    if options.closures is None:
        asked = oracle.without(**flagged._asdict()) if flagged.are_several else oracle
        return [Case(oracle, flagged, asked)]
    from .._adapters.scenarios import scenarios_in

    views = scenarios_in(oracle, options.closures, options.encoding, flagged)
    if not views:
        raise InputError(f"--closures: {show(options.closures)} has no scenario")
    return [Case(oracle, flagged, view, name) for name, view in views.items()]
