"""Which columns of a link table may play which part, going by names and options alone."""

import re
from collections.abc import Iterable, Sequence

from ..._base.errors import InputError, show
from ..._tabular.names import fold, refuse_repeated_names, weight_position
from ..._tabular.roles import KEY, LINK_IDS, NAMES, ROW_IDS
from ..._tabular.table import Table
from ..options import Options
from ..streets.pieces import Pieces
from .conventions import CIRCUITS, CODES, COSTS, CUT_WORDS, LOOKALIKES, OPPOSITE_WORDS, TWO_LENGTHS
from .ends import find, is_cut_from, locate

_USUAL_NAMES = {
    "link_id": (*LINK_IDS, *NAMES, *ROW_IDS),
    "key": (KEY,),
    "circuits": CIRCUITS,
} | {
    option: tuple(name for code in CODES if code.option == option for name in code.names)
    for option in ("direction", "in_service")
}
_TWO_LENGTHS = [
    (re.compile(there.replace("_", "").format("(.+)")), back.replace("_", ""))
    for there, back in TWO_LENGTHS
]


class Roles:
    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.named = {role: locate(table, key, role) for role, key in options.named_roles.items()}
        refuse_repeated_names(table.names, self.named.values(), table.where)
        self._folded = [_completed(name) for name in table.names]
        self.pieces: Pieces | None = None  # into which the rows will be cut
        self.used: dict[str, list[int]] = {}  # the columns that were followed, by topic
        self._free = set(table.usable) - set(self.named.values())

    def claim(self, role: str, positions: Iterable[int | None]) -> None:
        """Keep guesses off some columns. Only a link's id may have a second use."""
        for at in positions:
            for other in self.named:
                if self.named[other] == at and other not in ("link_id", "reverse_weight"):
                    name = show(self.table.name_of(at))
                    raise InputError(f"{self.table.where}: {name} is both {role} and {other}=")
            self._free.discard(at)

    def use(self, topic: str, *positions: int | None) -> None:
        self.used.setdefault(topic, []).extend(at for at in positions if at is not None)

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
        usual = self.usual(role) if role in _USUAL_NAMES else []
        others = sorted(self._free - set(usual)) if self._folded else []
        return [at for at in others if re.fullmatch(LOOKALIKES[role], self._folded[at][:100])]

    def at(self, name: str) -> int | None:
        """Find a column by its name, or by the ten letters that a Shapefile leaves of it."""
        if fold(name) in self._folded:
            return self._folded.index(fold(name))
        return next((at for at, own in enumerate(self.table.names) if is_cut_from(own, name)), None)

    def guessed(self) -> set[int]:
        """Return the columns whose names say that they are not lengths."""
        return {at for role in _USUAL_NAMES for at in self.usual(role)}

    def costs(self) -> tuple[int, int] | None:
        """Find pgRouting's two costs."""
        there, *backs = map(self.at, COSTS)
        back = next((at for at in backs if at is not None), None)
        is_off = self._is_off("reverse_weight") or self._is_off("direction")
        return None if there is None or back is None or is_off else (there, back)

    def backward_weight(self, weight: int) -> int | None:
        """Find the lengths from head to tail that go with those from tail to head."""
        if "reverse_weight" in self.named:
            return self.named["reverse_weight"]
        if self._is_off("reverse_weight") or self._is_off("direction"):
            return None
        if (costs := self.costs()) and costs[0] == weight and costs[1] in self._free:
            return costs[1]
        return next((back for _, back in self._pairs_from(weight)), None)

    def doubtful_backs(self, weight: int) -> list[int]:
        """Return the columns that are not followed, but may hold the lengths from head to tail."""
        if self._is_off("reverse_weight") or not self._folded:
            return []
        own, names = self.table.names[weight], self.table.names
        opposites = [at for at in sorted(self._free) if _are_opposites(own, names[at])]
        found = opposites + self.lookalikes("reverse_weight")
        return [at for at in found if self.table.has_numbers(at)]

    def forward_weight(self, others: Sequence[int]) -> int | None:
        """Find the first of two columns of lengths by what they share, as time is in time_ab."""
        weight = self.options.weight
        stems = {stem: at for at in others for stem, _ in self._pairs_from(at)}
        if isinstance(weight, str):
            return stems.get(fold(weight)) if find(self.table, weight) is None else None
        usual = weight_position(list(stems))
        if usual is None:
            usual = next(
                (at for at, stem in enumerate(stems) if re.search("time|minu|metric", stem)), None
            )
        return None if usual is None else list(stems.values())[usual]

    def _pairs_from(self, at: int) -> Iterable[tuple[str, int]]:
        for there, back in _TWO_LENGTHS if self._folded else ():
            match = there.fullmatch(self._folded[at])
            found = self.at(back.format(match[1])) if match else None
            if match and found is not None and found != at and found in self._free:
                yield match[1], found

    def _is_off(self, role: str) -> bool:
        value = self.options.roles.get(role)
        return value is False or (value is True and role == "direction")


def _words(name: object) -> list[str]:
    return [word.lower() for word in re.split(r"[\W_]|(?<=[a-z])(?=[A-Z])", str(name))]


def _are_opposites(first: object, second: object) -> bool:
    """Tell names such as fw_time and bw_time, t_12 and t_21, or a_to_z and z_to_a."""
    ours, theirs = _words(first), _words(second)
    if len(ours) != len(theirs) or ours == theirs:
        return False
    (a, b), *others = [pair for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]]
    return others == [(b, a)] or (not others and (a == b[::-1] or {a, b} in OPPOSITE_WORDS))


def _completed(name: object) -> str:
    """Fold a name. If a Shapefile has cut it within a word that we know, complete that word."""
    last = _words(name)[-1]
    words = (word for word in CUT_WORDS if len(last) > 1 and word.startswith(last))
    return fold(name) + (next(words, last)[len(last) :] if len(str(name)) == 10 else "")
