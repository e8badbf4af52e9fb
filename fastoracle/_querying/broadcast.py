"""Broadcasting, a stretch at a time: nothing but the result is ever as large as the result."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from fastoracle_kernels.base.arrays import Array, indices

from .._base import memory
from .._base.errors import InputError, TooLargeError

Shape: TypeAlias = tuple[int, ...]
Stretches: TypeAlias = Callable[[int, int], Array]  # from a start and a stop in the flat result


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


def new_result(shape: Shape) -> Array:
    """Refuse at once what the system would grant, and later fail to deliver."""
    needed = 8 * math.prod(shape)
    if needed > 1 << 26 and needed > (free := memory.available()):  # asking takes a while
        raise TooLargeError(
            f"the arguments broadcast to the shape {shape}, whose distances need "
            f"{memory.size_text(needed)} of memory, and {memory.size_text(free)} is free; "
            "ask for fewer at a time"
        )
    return np.empty(shape)


def stretches(operand: Shaped, shape: Shape, find: Callable[..., Array]) -> Stretches:
    """Give any stretch of an operand's numbers. `find` looks up a stretch, or by default all."""
    return find if operand.held == shape else spread(find(), operand, shape)


def spread(numbers: Array, operand: Shaped, shape: Shape) -> Stretches:
    """Give any stretch of an operand's numbers, all of which are known."""
    if operand.held == shape:
        return lambda start, stop: numbers[start:stop]
    if len(numbers) == 1:
        return lambda start, stop: indices(stop - start, numbers[0])
    view = np.broadcast_to(numbers.reshape(operand.held), shape)

    def stretch(start: int, stop: int) -> Array:
        out = indices(stop - start)
        _copy_flat(view, start, out)
        return out

    return stretch


def _copy_flat(view: Array, start: int, out: Array) -> None:
    """Fill `out` from `view.flat[start:]`, which is slow, by whole rows and two ragged ends."""
    width = math.prod(view.shape[1:])
    row, skipped = divmod(start, width)
    if skipped:
        _copy_flat(view[row], skipped, out[: width - skipped])
        row, out = row + 1, out[width - skipped :]
    rows, left = divmod(len(out), width)
    out[: rows * width].reshape(rows, *view.shape[1:])[:] = view[row : row + rows]
    if left:
        _copy_flat(view[row + rows], 0, out[-left:])
