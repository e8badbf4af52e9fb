"""`fastoracle plot`."""

from argparse import Namespace

from .._analyses.plot import Canvas
from .._base.errors import InputError
from .._files import read_coordinates
from .impact import impact_of
from .inputs import chosen_ordinals, has_trip, load_trip, open_store


def run(options: Namespace) -> None:
    if has_trip(options) and options.sources is not None:
        raise InputError("--sources is for the impact of all edges, and not for one query")
    store = open_store(options)
    graph, points = store.graph, store.graph.coordinates
    if options.coordinates is not None:
        points = read_coordinates(options.coordinates, graph.labels)
    canvas = Canvas(graph, points, options.output)
    if has_trip(options):
        canvas.draw_failure(*load_trip(store, options))
    else:
        canvas.draw_impact(
            impact_of(store, options), store.sources[chosen_ordinals(store, options)]
        )
    canvas.save()
