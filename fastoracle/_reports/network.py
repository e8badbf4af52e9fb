"""What `plot` and `export` are given: a graph, an oracle or a scenario, and further changes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError, show
from .._graphs.graph import inner_graph
from .._graphs.inner import InnerGraph
from .._oracle import Oracle, inner_solver
from .._querying.validation import one_failure
from .._readers.objects import as_graph
from .._scenarios.changes import Changes
from .._scenarios.files import read_scenarios
from .._scenarios.solver import ScenarioSolver
from .._scenarios.view import Scenario, inner_scenario
from .elements import Changed, changed_by

_ALWAYS = object()
_AVOID = "avoid_edge", "avoid_vertex", "avoid_link"


@dataclass(frozen=True, eq=False)
class Network:
    intact: InnerGraph
    graph: InnerGraph  # the same, with the new links of all changes appended
    oracle: Oracle | None  # of the intact graph
    avoided: Mapping[str, Any]  # the `avoid_` argument, if it is the only change
    always: Changed | None  # by a scenario that was given as the network, and by that argument
    scenarios: Mapping[Any, Changed] | None  # from `closures=`; each includes `always`

    @classmethod
    def of(
        cls, network: Any, avoided: Mapping[str, Any], closures: Any, encoding: str | None
    ) -> "Network":
        oracle, always = network if isinstance(network, Oracle) else None, None
        if isinstance(network, Scenario):
            solver, always = inner_scenario(network)
            oracle = Oracle(solver)
        intact = inner_graph(as_graph(network) if oracle is None else oracle.graph)
        if avoided := {name: value for name, value in avoided.items() if value is not None}:
            if oracle is None:
                raise InputError("a failure is drawn from an oracle, and this is a graph")
            solver, before = inner_solver(oracle), Changes.of(intact) if always is None else always
            asked = solver if always is None else ScenarioSolver(solver, always)
            failure = one_failure(asked, *map(avoided.get, _AVOID))
            avoided = avoided if always is None and closures is None else {}
            always = before.then_failing(intact, failure, at_once=True)
        cases: dict[Any, Changes] = {} if always is None else {_ALWAYS: always}
        if closures is not None:
            for name, one in read_scenarios(intact, closures, encoding=encoding).items():
                cases[name] = one if always is None else always.then(intact, one, at_once=True)
        graph, changed = changed_by(intact, always, cases)
        common = changed.pop(_ALWAYS, None)
        return cls(intact, graph, oracle, avoided, common, None if closures is None else changed)

    def named(self, names: list[Any]) -> list[Changed]:
        """Find the scenarios of a result, whose names a file may have turned into text."""
        by_text = {str(name): changed for name, changed in (self.scenarios or {}).items()}
        texts = ["" if name is None else str(name) for name in names]
        if unknown := [text for text in texts if text not in by_text]:
            raise InputError(f"pass closures= that say what the scenario {show(unknown[0])} closes")
        return [by_text[text] for text in texts]
