"""From a file of closures to views of an oracle."""

from typing import Any

from .._oracle import Oracle, inner_solver
from .._scenarios.arguments import closure_of
from .._scenarios.files import UNNAMED, read_scenarios
from .._scenarios.view import Scenario


def scenarios_in(
    oracle: Oracle, path: str, encoding: str | None, also_closed: tuple[Any, Any, Any]
) -> dict[Any, Scenario]:
    """Return a view for each name, or for None if the file has no names.

    `also_closed` holds the edges, vertices and links that are closed in all of them.
    """
    solver, views = inner_solver(oracle), {}
    always = closure_of(solver, *also_closed)
    for name, changes in read_scenarios(solver.graph, path, encoding=encoding).items():
        joined = changes.then(solver.graph, always, at_once=True)
        views[None if name == UNNAMED else name] = Scenario(solver, joined)
    return views
