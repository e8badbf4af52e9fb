"""A store that is read a page at a time, so that it may be larger than memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np

from fastoracle_kernels.base.arrays import NONE, Array, Index, frozen

from .._base.errors import FileError, StoreError, file_errors
from .._labels.kinds import IntegerLabels, Labels
from .._layouts.answerer import Answerer, Failure, Trips
from .._layouts.solver import Solver
from .._store import manifest
from .._store.read import Store
from . import link_failures as links

InMemory = TypeVar("InMemory", bound=Answerer)

_TREES_PER_BUILD = 16  # about as many can be read while the tables of one source are built


class Pager:
    """Stands in for a `Solver`. An ordinal is a place in `sources`, which may omit some."""

    tables = None
    takes_links = False
    first_non_edge: Any = Answerer.first_non_edge

    def __init__(self, folder: Path, budget: int) -> None:
        self.budget = budget  # for the tables of one page
        self._stamp = _stamp(folder)
        with _unless_replaced(folder, self._stamp):
            self.store = Store(folder)
        self.graph, self.layout = self.store.graph, self.store.layout
        self.vertex_failures = self.layout.vertex_failures
        self._latest: Solver | None = None
        self.choose(self.store.sources)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_latest": None}

    def choose(self, sources: Array) -> None:
        """Have only these of the store's sources, given as vertices."""
        self.store.ordinals_of(sources, lambda _: "sources")
        self.sources = frozen(sources, Index)
        self.ordinals = IntegerLabels(frozen(sources, np.int64))

    @property
    def nbytes(self) -> int:
        """What the tables would take if they were loaded."""
        return self.store.bytes_for(self._stored(self.sources))

    @property
    def link_labels(self) -> Labels:
        return self.graph.links.labels

    def load(self, threads: int | None = None) -> Solver:
        """Read all pages at once."""
        with _unless_replaced(self.store.folder, self._stamp):
            return self.store.load(self._stored(self.sources), threads)

    def one_source(self, source: int) -> Solver:
        """Return a solver for one vertex alone. It is kept, as the next query often needs it."""
        solver = self._latest
        if solver is None or solver.sources[0] != source:
            solver = self._latest = None  # frees its memory
            [ordinal] = self._stored(np.array([source])).tolist()
            with _unless_replaced(self.store.folder, self._stamp):
                solver = self._latest = self.store.one_source(ordinal)
        return solver

    def answer_one(self, ordinal: int, *query: int) -> float:
        return float(self.one_source(int(self.sources[ordinal])).answer_one(0, *query))

    def each_page(
        self, sources: Array, threads: int | None, visit: Callable[[Solver], Any]
    ) -> None:
        """Show `visit` every page that knows of some distinct vertices."""
        self._latest = None
        with _unless_replaced(self.store.folder, self._stamp):
            for page in self.store.pages(np.sort(self._stored(sources)), self.budget, threads):
                visit(page)
                del page  # before the next is read

    def consult(self, sources: Array, threads: int | None, visit: Callable[[Solver], Any]) -> None:
        """Do as `each_page` does, but read a few sources one by one."""
        if len(sources) > max(self._few, 1):
            self.each_page(sources, threads, visit)
        else:
            for source in sources.tolist():
                visit(self.one_source(source))

    def narrowed(self, sources: Array, threads: int | None) -> "Solver | Pager":
        """Load all that some distinct vertices need, if that fits and beats going one by one."""
        if len(sources) <= self._few:
            return self
        some = copy(self)
        some.choose(sources)
        return some.load(threads) if some.nbytes <= self.budget else self

    def bytes_on_disk(self) -> int:
        """Raises StoreError if a file is missing."""
        folder = self.store.folder
        with _unless_replaced(folder, self._stamp), file_errors("read", folder):
            sizes = {file.name: file.stat().st_size for file in folder.iterdir() if file.is_file()}
            if missing := sorted(self.store.manifest.files.keys() - sizes.keys()):
                raise StoreError(f"{folder} is incomplete: {missing[0]} is missing")
        return sum(sizes.values())

    @property
    def _few(self) -> int:
        """So many sources are sooner built afresh than the hub tables are read."""
        return len(self.store.extents) // _TREES_PER_BUILD if self.layout.name == "hubs" else 0

    def _stored(self, sources: Array) -> Array:
        return self.store.ordinals_of(sources, lambda _: "sources")


AnySolver: TypeAlias = Solver | Pager
AnyAnswerer: TypeAlias = Answerer | Pager


def consult(
    solver: AnySolver, sources: Array, threads: int | None, visit: Callable[[Solver], Any]
) -> None:
    """Show `visit` all the tables that know of some distinct vertices."""
    if isinstance(solver, Pager):
        solver.consult(sources, threads, visit)
    else:
        visit(solver)


def in_memory(solver: InMemory | Pager, ordinal: int) -> tuple[InMemory | Solver, int]:
    """Return a solver whose tables hold a source, and the ordinal that it has there."""
    if not isinstance(solver, Pager):
        return solver, ordinal
    return solver.one_source(int(solver.sources[ordinal])), 0


def lower(page: Solver, sources: Array, targets: Array, failure: Failure, least: Array) -> None:
    """Lower `least` to a page's answers, in those valid queries whose source vertex it has."""
    ordinals = page.ordinals.find(sources.astype(np.int64))
    at = np.flatnonzero(ordinals != NONE)
    found = links.answered(page, Trips(ordinals, targets, failure).take(at))
    least[at] = np.minimum(least[at], found)


def _stamp(folder: Path) -> tuple[int, int] | None:
    """Tell one store from the next that takes its place."""
    try:
        status = (folder / manifest.NAME).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns


@contextmanager
def _unless_replaced(folder: Path, stamp: tuple[int, int] | None) -> Iterator[None]:
    """Files that contradict the manifest are not damaged if they belong to a later store."""
    try:
        yield
    except (StoreError, FileError) as error:
        if stamp is None or _stamp(folder) == stamp:
            raise
        what = "replaced" if _stamp(folder) else "removed"
        raise StoreError(f"{folder} was {what} while it was being read") from error
