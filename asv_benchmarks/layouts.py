"""The size of both layouts on the two families of graphs that are hardest for them."""

from typing import Any

import fastoracle as fo

from .common import QUICK, some, unit
from .shapes import many_combs, one_comb

FAMILIES = {"A": one_comb, "B": many_combs}


def entries(oracle: fo.Oracle) -> int:
    """Count what the paper's bound is about: intervals, or the nodes of the shared forest."""
    tables = oracle._solver.tables
    return len(tables.forest if oracle.layout == "shared" else tables.profiles) - 1


class Families:
    params = (
        some(FAMILIES),
        some([1_024, 4_096, 16_384]),
        some([4, 16, 64]),
        ["separate", "shared"],
    )
    param_names = ("family", "vertices", "sources", "layout")

    def setup(self, family: str, n: int, n_sources: int, layout: Any) -> None:
        self.oracle = fo.build(*FAMILIES[family](n, n_sources), layout=layout)

    @unit("entries")
    def track_entries(self, *_: Any) -> int:
        return entries(self.oracle)

    @unit("bytes")
    def track_bytes(self, *_: Any) -> int:
        return self.oracle.nbytes


class Default:
    @unit("times smaller than separate")
    def track_saving_on_family_a(self) -> float:
        graph = one_comb(*((1_024, 4) if QUICK else (16_384, 64)))
        return fo.build(*graph, layout="separate").nbytes / fo.build(*graph).nbytes
