"""What the caller asked for, and how `weight=` meets the weights that an input has."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from .._base.arrow import is_text, matches, plain
from .._base.errors import InputError, InputTypeError, show
from .._base.options import switch
from .._graphs.edges import EdgeList
from .._tabular import names

_UNIT = re.compile(
    r"(?i)(?:^|[\s_(\[])(k?m|mi|ft|m?s|sec|min|h|miles|met(?:re|er)s|minutes|seconds)[)\]]?$"
)


@dataclass(frozen=True)
class Options:
    columns: tuple[str | int, ...] | None
    weight: str | int | bool | None
    format: str | None  # None unless the caller named it
    # Those of link_id, direction, reverse_weight, in_service and circuits that are given.
    roles: Mapping[str, str | int | bool]
    directed: bool = False
    split: bool | None = None  # None leaves it open, so that a warning may suggest it
    tolerance: float | None = None  # metres

    @classmethod
    def checked(
        cls,
        columns: Any,
        weight: Any,
        format: str | None = None,
        directed: Any = False,
        split: Any = None,
        tolerance: Any = None,
        **roles: Any,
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
        split = None if split is None else switch("split", split)
        return cls(
            columns, weight, format, roles, switch("directed", directed), split, _metres(tolerance)
        )

    @property
    def joining(self) -> str | None:
        """The option that asks for lines to be joined, if one does."""
        return "split=" if self.split else "tolerance=" if self.tolerance else None

    @property
    def named_roles(self) -> dict[str, str | int]:
        return {role: value for role, value in self.roles.items() if not isinstance(value, bool)}

    @property
    def weighted(self) -> bool:
        return self.weight is not None and self.weight is not False

    def refuse_columns(self, place: str) -> None:
        if self.columns is not None:
            raise InputError(f"{place}: columns= does not apply, since this is not a table")

    def refuse_joining(self, place: str) -> None:
        if self.joining:
            raise InputError(
                f"{place}: {self.joining} does not apply, since this is no table of lines"
            )

    def refuse_roles(self, place: str) -> None:
        self.refuse_joining(place)
        for role in self.named_roles:
            raise InputError(f"{place}: {role}= does not apply, since its edges have no columns")

    def redirect(self, edges: EdgeList) -> EdgeList:
        """Follow `direction=True` or `False`, which mean the same for every format."""
        if self.roles.get("direction") is True:
            edges = edges.noting(direction="every row is one-way, by direction=True")
            return replace(edges, arcs=True, directions=None, halves=None)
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
            edges = replace(edges, weights=weights)
            if not isinstance(name, str):
                return edges.noting(weight="the input's own")
            unit = _UNIT.search(name)
            return edges.noting(
                weight=show(name), **{"unit": f"{unit[1]}, by its name"} if unit else {}
            )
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


def _metres(tolerance: Any) -> float | None:
    if (tolerance := _built_in(tolerance)) is None:
        return None
    if isinstance(tolerance, bool) or not isinstance(tolerance, int | float):
        raise InputTypeError(f"tolerance= takes a number of metres, not {show(tolerance)}")
    if not 0 <= tolerance < 1e300:
        raise InputError(f"tolerance= is finite and not negative, not {show(tolerance)}")
    return float(tolerance)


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
