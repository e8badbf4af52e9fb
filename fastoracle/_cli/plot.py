"""`fastoracle plot`."""

from argparse import Namespace
from typing import Any

import fastoracle as fo

from .._base.errors import InputError
from .._writers.pictures import check_picture, picture
from . import inputs

_FILES = "result", "closures", "coordinates"
_AS_GIVEN = "result", "column", "closures", "top", "unit", "crs", "encoding", "threads"
_OF_AN_ORACLE = "source", "target", "avoid_edge", "avoid_vertex", "avoid_link"


def run(options: Namespace) -> None:
    is_trip = options.source is not None or options.target is not None
    if is_trip and options.sources is not None:
        raise InputError("--sources is for the impact of all edges, and not for one query")
    check_picture(options.output, [options.store, *(getattr(options, name) for name in _FILES)])
    network: fo.Graph | fo.Oracle | fo.Scenario = inputs.graph_or_oracle(options)
    arguments: dict[str, Any] = {name: getattr(options, name) for name in _AS_GIVEN}
    graph = fo.as_graph(network)
    for name in "sources", "nearest":
        if (text := getattr(options, name)) is not None:
            arguments[name] = inputs.listed_or_file(graph, f"--{name}", text)
    if isinstance(network, fo.Oracle):
        arguments["coordinates"] = options.coordinates
        if is_trip:
            arguments["s"], arguments["t"] = inputs.stored_trip(network, options)
        if (failures := inputs.failures(graph, options)).are_several:
            network = network.without(**failures._asdict())
        else:
            arguments |= failures.avoided()
    elif any(getattr(options, name) is not None for name in _OF_AN_ORACLE):
        advice = "fastoracle build makes one from a graph"
        raise InputError(f"a route or a failure is drawn from an oracle; {advice}")
    with picture(options.output) as ax:
        fo.plot(network, ax=ax, **arguments)
