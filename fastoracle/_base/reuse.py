"""Things that are costly to make, and so are used again."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

Item = TypeVar("Item")
Owner = TypeVar("Owner")
Result = TypeVar("Result")


class Pool(Generic[Item]):
    """Holds an item for each thread that uses it at once."""

    def __init__(self, make: Callable[[], Item]) -> None:
        self._make = make
        self._idle: list[Item] = []

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Call `work` with an item first. If it fails, the item is not used again."""
        try:
            item = self._idle.pop()
        except IndexError:
            item = self._make()
        result = work(item, *arguments)
        self._idle.append(item)
        return result


def per_object(make: Callable[[Owner], Item]) -> Callable[[Owner], Item]:
    """Keep what `make` gives for as long as its argument lives. It must not refer to that."""
    made: WeakKeyDictionary[Owner, Item] = WeakKeyDictionary()

    def get(owner: Owner) -> Item:
        known = made.get(owner)
        return made.setdefault(owner, make(owner)) if known is None else known

    return get
