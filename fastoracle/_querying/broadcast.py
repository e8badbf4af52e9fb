"""Broadcasting, a chunk at a time: nothing but the result is ever as large as the result."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from fastoracle_kernels.base.arrays import Array, indices

from .._base import memory
from .._base.errors import InputError, TooLargeError

Shape: TypeAlias = tuple[int, ...]
Chunks: TypeAlias = Callable[[int, int], Array]  # from a start and a stop in the flat result


class Shaped(Protocol):
    name: str
    shape: Shape  # as it was given
    held: Shape  # of the items that are held, which repeat to fill `shape`


def without_repeats(values: Any) -> Any:
    """Undo `np.broadcast_to`, whose repeats take no memory until they are flattened."""
    if type(values) is not np.ndarray or all(values.strides):
        return values
    return values[tuple(slice(None if stride else 1) for stride in values.strides)]


def common_shape(operands: Sequence[Shaped]) -> Shape:
    """Broadcast by numpy's rule. Its own function takes too many items for a mismatch."""
    axes = max(len(operand.shape) for operand in operands)
    padded = [(1,) * (axes - len(operand.shape)) + operand.shape for operand in operands]
    lengths = [set(axis) - {1} or {1} for axis in zip(*padded, strict=True)]
    if any(len(axis) > 1 for axis in lengths):
        shapes = ", ".join(f"{operand.name} {operand.shape}" for operand in operands)
        raise InputError(f"these shapes do not broadcast together: {shapes}")
    return tuple(axis.pop() for axis in lengths)


def require_memory(needed: float, shape: Shape, what: str) -> None:
    """Refuse at once what the system would grant, and later fail to deliver."""
    if needed > 1 << 26 and needed > (free := memory.available()):  # asking takes a while
        raise TooLargeError(
            f"the arguments broadcast to the shape {shape}, whose {what} "
            f"{memory.size_text(needed)} of memory, and {memory.size_text(free)} is free; "
            "ask for fewer at a time"
        )


def new_result(shape: Shape) -> Array:
    require_memory(8 * math.prod(shape), shape, "distances need")
    return np.empty(shape)


def spread(numbers: Array, operand: Shaped, shape: Shape, axes: Shape | None = None) -> Chunks:
    """Give any chunk of an operand's numbers, all of which are known.

    The chunks count through the result with its `axes` in that order.
    """
    if operand.held == shape and axes is None:
        return lambda start, stop: numbers[start:stop]
    if len(numbers) == 1:
        return lambda start, stop: indices(stop - start, numbers[0])
    view = np.broadcast_to(numbers.reshape(operand.held), shape).transpose(
        axes or range(len(shape))
    )

    def chunk(start: int, stop: int) -> Array:
        out = indices(stop - start)
        for given, flat in flat_pieces(view, start, out):
            flat[:] = given
        return out

    return chunk


def flat_pieces(view: Array, start: int, flat: Array) -> Iterator[tuple[Array, Array]]:
    """Pair `view.flat[start:]`, which is slow, with `flat`: as whole rows and two ragged ends."""
    width = math.prod(view.shape[1:])
    row, skipped = divmod(start, width)
    if skipped:
        yield from flat_pieces(view[row], skipped, flat[: width - skipped])
        row, flat = row + 1, flat[width - skipped :]
    rows, left = divmod(len(flat), width)
    yield view[row : row + rows], flat[: rows * width].reshape(rows, *view.shape[1:])
    if left:
        yield from flat_pieces(view[row + rows], 0, flat[-left:])
