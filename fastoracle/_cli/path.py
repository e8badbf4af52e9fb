"""`fastoracle path`."""

from argparse import Namespace

from .._analyses.routes import route
from .._querying.results import labelled_table
from .inputs import load_trip, open_store
from .messages import tell
from .outputs import is_for_a_person, write_table


def run(options: Namespace) -> None:
    solver, target, failure = load_trip(open_store(options), options)
    vertices = route(solver, 0, target, failure)
    distances = {"distance": solver.distances(0, vertices, failure)}
    if not len(vertices):
        tell("there is no route: the target is cut off from the source")
    if len(vertices) or not is_for_a_person(options.output):
        write_table(labelled_table(solver.graph, {"vertex": vertices}, distances), options.output)
