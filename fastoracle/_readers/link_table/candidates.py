"""Which columns of a link table may play which part, going by names and options alone."""

import re
from collections.abc import Iterable, Sequence

from ..._base.errors import InputError, show
from ..._tabular.names import fold, refuse_twins, weight_position
from ..._tabular.table import Table
from ..options import Options
from .conventions import (
    CIRCUITS,
    CODES,
    COSTS,
    KEY,
    LINK_IDS,
    LOOKALIKES,
    NAMES,
    ROW_IDS,
    TWO_LENGTHS,
)
from .ends import find, locate

_USUAL_NAMES = {
    "link_id": (*LINK_IDS, *NAMES, *ROW_IDS),
    "key": (KEY,),
    "circuits": CIRCUITS,
} | {
    option: tuple(name for code in CODES if code.option == option for name in code.names)
    for option in ("direction", "in_service")
}
_BESIDE_DIRECTIONS = "from", "to", *(name for code in CODES for name, _ in code.implied_by)
_TWO_LENGTHS = [
    (re.compile(there.replace("_", "").format("(.+)")), back.replace("_", ""))
    for there, back in TWO_LENGTHS
]


class Roles:
    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.named = {role: locate(table, key, role) for role, key in options.named_roles.items()}
        refuse_twins(table.names, self.named.values(), table.where)
        self._folded = [fold(name) for name in table.names]
        self._free = set(table.usable) - set(self.named.values())

    def claim(self, role: str, positions: Iterable[int | None]) -> None:
        """Keep guesses off some columns. Only a link's id may have a second use."""
        for at in positions:
            for other in self.named:
                if self.named[other] == at and other not in ("link_id", "reverse_weight"):
                    name = show(self.table.name_of(at))
                    raise InputError(f"{self.table.where}: {name} is both {role} and {other}=")
            self._free.discard(at)

    def usual(self, role: str) -> list[int]:
        """Return the column that an option names, or else those with usual names, best first."""
        if role in self.named:
            return [self.named[role]]
        if self._is_off(role):
            return []
        found = (self.at(name) for name in dict.fromkeys(_USUAL_NAMES[role]))
        return [at for at in found if at is not None and at in self._free]

    def lookalikes(self, role: str) -> list[int]:
        if role in self.named or self._is_off(role):
            return []
        if role == "direction" and self.at("directed") is not None:  # GMNS has no other
            return []
        others = sorted(self._free - set(self.usual(role))) if self._folded else []
        return [at for at in others if re.fullmatch(LOOKALIKES[role], self._folded[at][:100])]

    def at(self, name: str) -> int | None:
        return self._folded.index(fold(name)) if fold(name) in self._folded else None

    def guessed(self) -> set[int]:
        """Return the columns whose names say that they are not lengths."""
        return {at for role in _USUAL_NAMES for at in self.usual(role)}

    def all(self) -> set[int]:
        """Return every column that may be looked at, but for ends and weights."""
        alike = {at for role in LOOKALIKES for at in self.lookalikes(role)}
        others = (*map(self.at, _BESIDE_DIRECTIONS), weight_position(self.table.names))
        consulted = {at for at in others if at is not None} if self.usual("direction") else set()
        return self.guessed() | alike | consulted | {*self.named.values(), *(self.costs() or ())}

    def costs(self) -> tuple[int, int] | None:
        """Find pgRouting's two costs."""
        there, back = map(self.at, COSTS)
        is_off = self._is_off("reverse_weight") or self._is_off("direction")
        return None if there is None or back is None or is_off else (there, back)

    def way_back(self, weight: int) -> int | None:
        """Find the lengths from head to tail that go with those from tail to head."""
        if "reverse_weight" in self.named:
            return self.named["reverse_weight"]
        if self._is_off("reverse_weight") or self._is_off("direction"):
            return None
        return next((back for _, back in self._pairs_from(weight)), None)

    def way_there(self, others: Sequence[int]) -> int | None:
        """Find the first of two columns of lengths by what they share, as time is in time_ab."""
        weight = self.options.weight
        stems = {stem: at for at in others for stem, _ in self._pairs_from(at)}
        if isinstance(weight, str):
            return stems.get(fold(weight)) if find(self.table, weight) is None else None
        usual = weight_position(list(stems))
        if usual is None:
            usual = next(
                (at for at, stem in enumerate(stems) if re.search("time|minu", stem)), None
            )
        return None if usual is None else list(stems.values())[usual]

    def _pairs_from(self, at: int) -> Iterable[tuple[str, int]]:
        for there, back in _TWO_LENGTHS if self._folded else ():
            match = there.fullmatch(self._folded[at])
            found = self.at(back.format(match[1])) if match else None
            if match and found is not None and found in self._free:
                yield match[1], found

    def _is_off(self, role: str) -> bool:
        value = self.options.roles.get(role)
        return value is False or (value is True and role == "direction")
