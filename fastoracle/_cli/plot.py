"""`fastoracle plot`."""

from argparse import Namespace
from typing import Any

from .._base.errors import InputError
from .._reports.image_files import check_picture, write_picture
from . import inputs

_AS_GIVEN = "closures", "coordinates", "top", "threads"


def run(options: Namespace) -> None:
    is_trip = options.source is not None or options.target is not None
    if is_trip and options.sources is not None:
        raise InputError("--sources is for the impact of all edges, and not for one query")
    check_picture(options.output, [options.coordinates, options.closures])
    oracle = inputs.open_oracle(options)
    arguments: dict[str, Any] = {name: getattr(options, name) for name in _AS_GIVEN}
    if is_trip:
        arguments["s"], arguments["t"] = inputs.stored_trip(oracle, options)
    if options.sources is not None:
        arguments["sources"] = inputs.listed(oracle.graph, "--sources", options.sources)
    failures = inputs.failures(oracle.graph, options)
    if failures.are_several:
        write_picture(options.output, oracle.without(**failures._asdict()), **arguments)
    else:
        write_picture(options.output, oracle, **arguments, **failures.avoided())
