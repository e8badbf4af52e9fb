"""The line of each row of a text file, for messages."""

from bisect import bisect_right
from typing import Any

from fastoracle_kernels.base.arrays import Array


class LineNumbers:
    """Reads like an array, but a block of rows on consecutive lines takes no memory."""

    def __init__(self) -> None:
        self._starts = [0]
        self._blocks: list[Any] = []

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, row: int) -> int:
        block = bisect_right(self._starts, row) - 1
        return int(self._blocks[block][row - self._starts[block]])

    def extend(self, lines: Array) -> None:
        if len(lines):
            run = range(lines[0], lines[-1] + 1)
            is_run = len(run) == len(lines) and bool((lines[1:] > lines[:-1]).all())
            self._blocks.append(run if is_run else lines.copy())  # a view would keep its buffer
            self._starts.append(len(self) + len(lines))
