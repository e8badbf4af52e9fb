"""What the caller asked for, and how `weight=` meets the weights that an input has."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.arrow import is_text, matches, plain
from .._base.errors import InputError, InputTypeError, show
from .._graphs.edges import EdgeList
from .._tabular import names


@dataclass(frozen=True)
class Options:
    columns: tuple[str | int, ...] | None
    weight: str | int | bool | None
    format: str | None  # None unless the caller named it
    # Those of link_id, direction, reverse_weight, in_service and circuits that are given.
    roles: Mapping[str, str | int | bool]

    @classmethod
    def checked(
        cls, columns: Any, weight: Any, format: str | None = None, **roles: Any
    ) -> "Options":
        if columns is not None:
            several = isinstance(columns, Iterable) and not isinstance(columns, str)
            columns = tuple(map(_built_in, columns if several else [columns]))
            if not all(type(column) in (str, int) for column in columns):
                raise InputTypeError(f"columns= takes names or positions, not {show(columns)}")
        weight = _built_in(weight)
        if not isinstance(weight, str | int | None):
            raise InputTypeError(f"weight= takes a name, a position or True, not {show(weight)}")
        roles = {role: _built_in(value) for role, value in roles.items() if value is not None}
        for role, value in roles.items():
            if not isinstance(value, str | int):
                raise InputTypeError(
                    f"{role}= takes a name, a position or False, not {show(value)}"
                )
        return cls(columns, weight, format, roles)

    @property
    def named_roles(self) -> dict[str, str | int]:
        return {role: value for role, value in self.roles.items() if not isinstance(value, bool)}

    @property
    def weighted(self) -> bool:
        return self.weight is not None and self.weight is not False

    def refuse_columns(self, place: str) -> None:
        if self.columns is not None:
            raise InputError(f"{place}: columns= does not apply, since this is not a table")

    def refuse_roles(self, place: str) -> None:
        for role in self.named_roles:
            raise InputError(f"{place}: {role}= does not apply, since its edges have no columns")

    def redirect(self, edges: EdgeList) -> EdgeList:
        """Follow `direction=True` or `False`, which mean the same for every format."""
        if self.roles.get("direction") is True:
            return replace(edges, arcs=True, ways=None, halves=None)
        if self.roles.get("direction") is False:
            return replace(edges, arcs=False if edges.arcs is False else None, halves=False)
        return edges

    def vertex_attribute(self, place: str) -> str | None:
        """Return the attribute that is to name the vertices, if the caller chose one."""
        if self.columns is not None and len(self.columns) != 1:
            raise InputError(f"{place}: columns= takes the one attribute that names vertices")
        return str(self.columns[0]) if self.columns else None

    def weight_among(self, known: Sequence[Any], place: str) -> int | None:
        """Find the attribute that is asked for or, if none is, the one that could have been."""
        if self.weight is False:
            return None
        if self.weight is None or self.weight is True:
            found = names.weight_position(known)
        else:
            found = names.position(known, self.weight)
        if found is None and self.weighted:
            raise self.no_weights(place, known)
        return found

    def no_weights(self, place: str, known: Sequence[Any] = ()) -> InputError:
        choice = f"; there are {', '.join(map(show, known[:30]))}" if known else ""
        return InputError(f"{place}: weight={show(self.weight)} finds no weights{choice}")

    def attach(self, edges: EdgeList, weights: Any, name: str | int = True) -> EdgeList:
        """Use the weights if any were asked for, or else note that they go unused."""
        if self.weighted:
            return replace(edges, weights=weights)
        if self.weight is False or weights is None or _all_ones(weights):
            return edges
        return replace(edges, unused_weight=name)

    def attach_own(self, edges: EdgeList, weights: Any, place: str) -> EdgeList:
        """Do as `attach` for a format with at most one weight per edge, which has no name."""
        fits = self.weight is True or names.weight_position([self.weight]) is not None
        if self.weighted and weights is None:
            raise self.no_weights(place)
        if self.weighted and not fits:
            raise InputError(f"{place}: the weights have no name; weight=True uses them")
        return self.attach(edges, weights)


def _built_in(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _all_ones(weights: Any) -> bool:
    if is_text(weights):
        return bool(matches(plain(weights), r"^(1(\.0*(e\+0+)?)?)?$").all())
    if isinstance(weights, list):
        return all(w is None or (isinstance(w, int | float) and w == 1) for w in weights)
    if isinstance(weights, pa.Array | pa.ChunkedArray):
        weights = plain(weights).drop_null()
    numbers = np.asarray(weights)
    return numbers.dtype.kind in "iufb" and bool(np.all(numbers == 1))
