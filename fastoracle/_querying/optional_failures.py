"""The `avoid_` arguments of a bulk call, in which a row may be empty and then fails nothing."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.tables.queries import EDGE

from .._base.errors import InputError, InputTypeError
from .paged import AnyAnswerer
from .validation import Operand, failure_operands

_PLURALS = {"avoid_edge": "edges", "avoid_vertex": "vertices", "avoid_link": "links"}


def row_failures(solver: AnyAnswerer, *avoid: Any) -> tuple[int, list[Operand]]:
    """Do as `failure_operands` does. An empty row gives NONE, or for an edge a self-loop."""
    try:
        kind, operands = failure_operands(solver, *avoid)
    except (InputError, InputTypeError):
        if (found := _with_empty_rows(solver, *avoid)) is None:
            raise
        kind, operands = found
    for (name, plural), given in zip(_PLURALS.items(), avoid, strict=True):
        if isinstance(given, set | frozenset) and math.prod(operands[0].shape) > 1:
            raise InputTypeError(
                f"{name} is a set, whose answers would come in no order: pass a list to fail each "
                f"in turn, or use oracle.without({plural}=...) to close them all at once"
            )
    return kind, operands


def _with_empty_rows(solver: AnyAnswerer, *avoid: Any) -> tuple[int, list[Operand]] | None:
    """Put a known label in each empty cell, and have the operands skip those."""
    named = [(at, given) for at, given in enumerate(avoid) if given is not None]
    if len(named) != 1:
        return None
    [(at, given)] = named
    labels = solver.link_labels if at == 2 else solver.graph.labels
    if not len(labels):
        return None
    filler = labels.label(0)
    if at != 0:
        filled, empty = _filled(given, filler, labels.has_tuples)
    elif isinstance(given, tuple) and len(given) == 2:
        (u, empty), (v, other) = (_filled(end, filler, labels.has_tuples) for end in given)
        filled, empty = (u, v), empty if np.array_equal(empty, other) else np.zeros(0, bool)
    else:
        if isinstance(given, list):
            given = [(None, None) if pair is None else pair for pair in given]
            given = [list(pair) if isinstance(pair, tuple) else pair for pair in given]
        filled, halves = _filled(given, filler, labels.has_tuples)
        whole = halves.shape[-1:] == (2,) and np.array_equal(halves[..., 0], halves[..., 1])
        empty = halves[..., 0] if whole else np.zeros(0, bool)
    if not empty.any():
        return None
    kind, operands = failure_operands(solver, *(filled if i == at else None for i in range(3)))
    for operand in operands:
        operand.skipped = None if kind == EDGE else empty.reshape(-1)
    return kind, operands


def _filled(values: Any, filler: Any, tuples: bool) -> tuple[Any, Array]:
    """Return the labels as nested lists without empty cells, and where those were."""
    for method in "to_pylist", "to_list", "tolist":
        with suppress(AttributeError):
            values = getattr(values, method)()
            break
    if not isinstance(values, list) and (tuples or not isinstance(values, tuple)):
        return (filler, np.array(True)) if _is_empty(values) else (values, np.array(False))
    if any(isinstance(value, list) for value in values):
        rows = [_filled(value, filler, tuples) for value in values]
        shapes = {empty.shape for _, empty in rows}
        return [row for row, _ in rows], np.array([e for _, e in rows] * (len(shapes) == 1), bool)
    empty = list(map(_is_empty, values))
    return [filler if gap else x for x, gap in zip(values, empty, strict=True)], np.array(
        empty, bool
    )


def _is_empty(value: Any) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return value is None or is_nan or type(value).__name__ == "NAType"  # pandas need not be there
