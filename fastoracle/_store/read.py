"""Read a store, trusting nothing in it.

Each file is read once and checked against the manifest before it is parsed. Kernels check no
bounds, so the columns are checked too, in case they were written by another program.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices
from fastoracle_kernels.shared import forest
from fastoracle_kernels.tables.extent import WIDEST, Extent

from .._base import memory
from .._base.arrow import to_numpy
from .._base.errors import (
    FastOracleError,
    MissingFileError,
    NotFoundError,
    StoreError,
    file_errors,
    show,
)
from .._base.threads import for_each, thread_count
from .._labels import Place
from .._layouts import Columns, Hubs, Layout, Overlay, Separate, Shared
from .._layouts.forecast import free_memory, require_room
from .._layouts.overlay import OverlaySolver
from .._layouts.solver import Solver
from .._searching.cells import Junctions
from . import manifest, parquet
from .graph import read_graph
from .manifest import Manifest
from .staging import partial_folder

_ADVICE = "load(path, memory=...) reads a part at a time"
_FEW_BYTES = 1 << 26  # a command with a small store should not wait to learn how much is free


class Store:
    """An open store. The graph is in memory; the tables of sources are read on request."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = _read_manifest(folder)
        self.graph = read_graph(self.manifest, self._table)
        self.layout = self._read_layout()
        self._roots, self.extents = self._read_roots()
        self.sources = self.layout.sources_of(self._roots)
        self._ordinal_of = indices(self.graph.n_vertices, NONE)
        self._ordinal_of[self.sources] = np.arange(len(self.sources))

    @property
    def nbytes(self) -> int:
        """The memory that all tables take."""
        return self.bytes_for(np.arange(len(self.sources)))

    def bytes_for(self, ordinals: Array) -> int:
        """Return the memory that `load` takes."""
        return self.layout.common_bytes + self._bytes_in(self._trees_for(ordinals))

    def ordinals_of(self, vertices: Array, place: Place) -> Array:
        ordinals = self._ordinal_of[vertices]
        if ordinals.max(initial=0) == NONE:
            at = int(ordinals.argmax())
            label = show(self.graph.labels.label(vertices[at]))
            raise NotFoundError(f"{place(at)}: {label} is not a source of {self.folder}")
        return np.asarray(ordinals)

    def _bytes_in(self, trees: Iterable[int]) -> int:
        return sum(self.layout.bytes_needed(tree, self.extents[tree]) for tree in trees)

    def pages(self, ordinals: Array, budget: int, threads: int | None) -> Iterator[Solver]:
        """Yield solvers for rising ordinals that each fit a budget, or hold as little as can be.

        The answer for a source is the least among the solvers that have it as a source. Drop each
        one before asking for the next.
        """
        if isinstance(self.layout, Overlay) and len(ordinals):
            fits = self.layout.common_bytes <= budget
            yield self.load(ordinals) if fits else OverlaySolver(self.layout, self.sources, None)
        trees, step = self._trees_for(ordinals), self.layout.trees_at_once
        start = held = 0
        for at in range(0, len(trees), step):
            needed = self._bytes_in(trees[at : at + step])
            if held + needed > budget and at > start:
                yield self._load_trees(trees[start:at], threads)
                start, held = at, 0
            held += needed
        if trees:
            yield self._load_trees(trees[start:], threads)

    def one_source(self, ordinal: int) -> Solver:
        """Return a solver that has this source alone, and a tree for it."""
        if self.layout.any_pair:  # much quicker than reading every layer
            return Solver.afresh(self.graph, ordinal, self.layout.vertex_failures)
        return self._load_trees([ordinal], None)

    def load(self, ordinals: Array, threads: int | None = None) -> Solver:
        """Return a solver for some distinct sources, in their order; or else for any pair."""
        if isinstance(self.layout, Overlay):
            with memory.memory_errors(_ADVICE):
                return OverlaySolver(self.layout, self.sources, self.layout.allocate([], []))
        return self._load_trees(self._trees_for(ordinals), threads)

    def _trees_for(self, ordinals: Array) -> list[int]:
        if self.layout.any_pair and len(ordinals):
            return list(range(len(self._roots)))
        return list(ordinals.tolist())

    def _load_trees(self, trees: list[int], threads: int | None) -> Solver:
        layout, needed = self.layout, self._bytes_in(trees)
        n_sources = None if layout.any_pair else len(trees)
        require_room(n_sources, needed, free_memory(needed, _FEW_BYTES), "memory", _ADVICE)
        place = {tree: at for at, tree in enumerate(trees)}

        def remeasure(tree: int, columns: Columns) -> None:
            self.extents[tree] = layout.measure(columns)

        def fill(tree: int, columns: Columns) -> None:
            if layout.measure(columns) != self.extents[tree]:
                raise ValueError("a tree must have the size that sources.parquet gives")
            layout.fill(tables, place[tree], columns)
            if columns.vertex[0] != self._roots[tree]:
                raise ValueError("a tree must start at the vertex that sources.parquet gives")

        with memory.memory_errors(_ADVICE):
            if self.manifest.version == 1:
                self._for_each_tree(remeasure, trees, threads)
            tables = layout.allocate(trees, [self.extents[tree] for tree in trees])
            self._for_each_tree(fill, trees, threads)
        return Solver(layout, layout.sources_of(self._roots[trees]), layout.finished(tables))

    def _for_each_tree(
        self, work: Callable[[int, Columns], None], trees: list[int], threads: int | None
    ) -> None:
        per_part = self.manifest.sources_per_part

        def in_part(run: list[int]) -> None:
            with self._parsing(manifest.part_name("tree", run[0] // per_part)):
                for tree, columns in zip(run, self._read_part(run), strict=True):
                    work(tree, columns)

        runs = [list(run) for _, run in groupby(sorted(trees), lambda tree: tree // per_part)]
        for_each(in_part, runs, thread_count(threads))

    def _read_part(self, ordinals: list[int]) -> list[Columns]:
        fields: list[dict[str, Array]] = [{} for _ in ordinals]
        per_part = self.manifest.sources_per_part
        for stem, schema in self.layout.schemas(self.manifest.version).items():
            name = manifest.part_name(stem, ordinals[0] // per_part)
            with self._table(name, [*schema] if per_part == 1 else None) as table:
                shares = [slice(None)] if per_part == 1 else _rows_of(ordinals, table)
                for field, dtype in schema.items():
                    column = to_numpy(table[field], dtype)
                    for found, rows in zip(fields, shares, strict=True):
                        found[field] = column[rows]
        return [self.layout.columns_class(**found) for found in fields]

    def _read_layout(self) -> Layout:
        about = self.manifest
        with self._parsing(manifest.NAME):
            known = (Separate.name, Shared.name, Hubs.name, Overlay.name)[: about.version + 1]
            if about.sources_per_part < 1 or about.layout not in known:
                raise ValueError("it names no known layout")
            if about.layout == Separate.name:
                return Separate(self.graph, about.vertex_failures)
            beyond = about.directed or about.weighted or about.vertex_failures
            if about.layout == Shared.name and (beyond or len(self.graph.zones)):
                raise ValueError("it asks more of the shared layout than that can do")
        for kind, file in (Hubs, "hubs.parquet"), (Overlay, "junctions.parquet"):
            if about.layout == kind.name:
                with self._table(file) as table:
                    columns = to_numpy(table["vertex"], Index), to_numpy(table["entrance"], bool)
                    return kind.restored(self.graph, about.vertex_failures, Junctions(*columns))
        with self._table("forest.parquet") as table:
            nodes = np.empty(len(table), forest.NODE)
            for name in forest.NODE.names or ():
                nodes[name] = to_numpy(table[name], Index)
            if not forest.is_sound(nodes):
                raise ValueError("its nodes do not form a forest")
        return Shared(self.graph, nodes)

    def _read_roots(self) -> tuple[Array, list[Extent]]:
        layout = self.layout
        with self._table("sources.parquet") as table:
            roots = to_numpy(table["vertex"], Index)
            cells, terminals = (to_numpy(table[name], np.int64) for name in ("cells", "terminals"))
            if self.manifest.version == 1:  # these serve as estimates until the parts are read
                width = np.where(to_numpy(table["short"], bool), 0, WIDEST)
            else:
                width = to_numpy(table["width"], np.uint8)
            if len(roots) != self.manifest.sources or isinstance(layout, Overlay) == bool(
                len(roots)
            ):
                raise ValueError("there must be as many sources as the manifest counts")
            if not len(roots):
                return roots, []
            if isinstance(layout, Hubs):
                if not np.array_equal(roots, layout.virtual_sources):
                    raise ValueError("the sources must be those of the layers of hubs.parquet")
            elif len(np.unique(roots)) < len(roots) or roots.max() >= self.graph.n_vertices:
                raise ValueError("the sources must be distinct vertices of the graph")
            if min(cells.min(), terminals.min()) < 0 or width.max() > WIDEST:
                raise ValueError(f"a count must not be negative, nor a width above {WIDEST}")
        return roots, list(map(Extent, cells.tolist(), terminals.tolist(), width.tolist()))

    @contextmanager
    def _table(self, name: str, columns: list[str] | None = None) -> Iterator[pa.Table]:
        path = self.folder / name
        if name not in self.manifest.files or not path.is_file():
            raise StoreError(f"{self.folder} is incomplete: {name} is missing")
        with file_errors("read", path):
            data = path.read_bytes()
        if manifest.digest(data) != self.manifest.files[name]:
            raise StoreError(f"{self.folder} is damaged: {name} does not match its checksum")
        with self._parsing(name):
            yield parquet.decode(data, columns)

    @contextmanager
    def _parsing(self, name: str) -> Iterator[None]:
        try:
            yield
        except (FastOracleError, MemoryError):
            raise
        except (ValueError, KeyError, TypeError, OSError, pa.ArrowException) as error:
            raise StoreError(f"{self.folder} is damaged: in {name}, {error}") from error


def _rows_of(ordinals: list[int], table: pa.Table) -> list[slice]:
    source, wanted = to_numpy(table["source"], Index), np.array(ordinals, Index)
    return list(map(slice, source.searchsorted(wanted), source.searchsorted(wanted, "right")))


def _read_manifest(folder: Path) -> Manifest:
    with file_errors("read", folder):
        if (folder / manifest.NAME).is_file():
            return Manifest.from_bytes((folder / manifest.NAME).read_bytes(), str(folder))
        if partial_folder(folder).is_dir():
            raise StoreError(f"{folder} is unfinished; run the same build again to resume it")
        if not folder.exists():
            raise MissingFileError(f"cannot read {folder}: there is no such oracle")
    raise StoreError(f"{folder} is not an oracle: it holds no {manifest.NAME}")
