"""Exact shortest-path distances under one failed edge or vertex, at memory speed."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._base import leftovers as _leftovers
from ._base.errors import (
    ClusterError,
    ExistingFileError,
    FastOracleError,
    FastOracleWarning,
    FileError,
    ForbiddenFileError,
    InputError,
    InputTypeError,
    MissingFileError,
    MissingPackageError,
    NotFoundError,
    StoreError,
    TooLargeError,
)

_leftovers.import_if_shadowed("fastoracle_kernels")

__version__ = "0.1.0"
__all__ = [
    "ClusterError",
    "ExistingFileError",
    "FastOracleError",
    "FastOracleWarning",
    "FileError",
    "ForbiddenFileError",
    "Graph",
    "InputError",
    "InputTypeError",
    "MissingFileError",
    "MissingPackageError",
    "NotFoundError",
    "Oracle",
    "Scenario",
    "StoreError",
    "TooLargeError",
    "access",
    "as_graph",
    "build",
    "build_to",
    "detours",
    "export",
    "flows",
    "impact",
    "load",
    "plot",
    "read_graph",
]

if TYPE_CHECKING:
    from ._analyses.access import access
    from ._analyses.detours import detours
    from ._analyses.flows.assignment import flows
    from ._analyses.impact.ranking import impact
    from ._building.in_memory import build
    from ._building.to_disk import build_to
    from ._graphs.graph import Graph
    from ._oracle import Oracle, load
    from ._readers import read_graph
    from ._readers.objects import as_graph
    from ._reports.export import export
    from ._reports.plot import plot
    from ._scenarios.view import Scenario
else:
    # Imported on use, so that `fastoracle --help` does not wait for numba.
    _HOMES = {
        "Graph": "._graphs.graph",
        "Oracle": "._oracle",
        "Scenario": "._scenarios.view",
        "as_graph": "._readers.objects",
        "build": "._building.in_memory",
        "build_to": "._building.to_disk",
        "detours": "._analyses.detours",
        "export": "._reports.export",
        "impact": "._analyses.impact.ranking",
        "plot": "._reports.plot",
        "flows": "._analyses.flows.assignment",
        "access": "._analyses.access",
        "load": "._oracle",
        "read_graph": "._readers",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return __all__
