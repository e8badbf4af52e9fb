"""Whether tables will fit, and what to do if they will not."""

import sys

import numpy as np

from .._base import memory
from .._base.errors import TooLargeError
from .._base.memory import size_text
from .base import Layout

NAME_SOURCES = "naming sources takes far less where a graph has no small separators"
_NOT_WORTH_ASKING = 1 << 20  # bytes, which take less time to fill than free memory takes to find


def free_memory(needed: float, few: int = _NOT_WORTH_ASKING) -> int:
    """Return the bytes that are free, or no limit if no more than a `few` can be needed."""
    return int(memory.available()) if needed > few else sys.maxsize


def require_room(n_sources: int | None, needed: float, free: int, medium: str, advice: str) -> None:
    """Raise TooLargeError unless the tables of so many sources fit. None stands for any pair."""
    if needed > free:
        whose = "every pair" if n_sources is None else f"{n_sources:,} source(s)"
        raise TooLargeError(
            f"the tables of {whose} need about {size_text(needed)} of {medium}, "
            f"and {size_text(free)} is free; {advice}"
        )


class Forecast:
    """Estimates what all trees will take from those that are made, which come in order."""

    def __init__(self, layout: Layout, n_trees: int, free: int, medium: str, advice: str) -> None:
        self._layout, self._free, self._medium = layout, free, medium
        self._sizes = np.cumsum([0, *map(layout.size_of, range(n_trees))])
        self._done = self._held = 0
        other = (
            NAME_SOURCES
            if layout.any_pair
            else "without sources, the hub layout answers any pair in far less on roads and grids"
        )
        self._advice = "; ".join(filter(None, [advice, other]))

    def expect(self, bytes_per_vertex: float) -> None:
        """Raise TooLargeError unless the trees still to come fit at this rate."""
        needed = self._held + bytes_per_vertex * (self._sizes[-1] - self._sizes[self._done])
        n_sources = None if self._layout.any_pair else len(self._sizes) - 1
        require_room(n_sources, needed, self._free, self._medium, self._advice)

    def add(self, n_trees: int, n_bytes: int, *, is_new: bool = True) -> None:
        """Count trees that are made. Those that are not new have their room already."""
        self._done, self._held = self._done + n_trees, self._held + n_bytes
        self._free += 0 if is_new else n_bytes
        if is_new and self._done < len(self._sizes) - 1:
            self.expect(self._layout.later_share * self._held / self._sizes[self._done])
