"""Read a store, trusting nothing in it.

Each file is read once and checked against the manifest before it is parsed. Kernels check no
bounds, so the columns are checked too, in case they were written by another program.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import NONE, Array, Index, indices
from fastoracle_kernels.shared import forest
from fastoracle_kernels.tables.extent import Extent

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
from .._layouts import Columns, Layout, Separate, Shared
from .._layouts.solver import Solver
from . import manifest, parquet
from .graph import read_graph
from .manifest import Manifest
from .staging import partial_folder

_ADVICE = "load(path, sources=...) reads only some"


class Store:
    """An open store. The graph is in memory; the tables of sources are read on request."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = _read_manifest(folder)
        self.graph = read_graph(self.manifest, self._table)
        self.layout = self._read_layout()
        self.sources, self.extents = self._read_sources()
        self._ordinal_of = indices(self.graph.n_vertices, NONE)
        self._ordinal_of[self.sources] = np.arange(len(self.sources))

    @property
    def nbytes(self) -> int:
        """The memory that all tables take."""
        return self.layout.common_bytes + self.bytes_needed(range(len(self.extents)))

    def ordinals_of(self, vertices: Array, place: Place) -> Array:
        ordinals = self._ordinal_of[vertices]
        if ordinals.max(initial=0) == NONE:
            at = int(ordinals.argmax())
            label = show(self.graph.labels.label(vertices[at]))
            raise NotFoundError(f"{place(at)}: {label} is not a source of {self.folder}")
        return np.asarray(ordinals)

    def bytes_needed(self, ordinals: Iterable[int]) -> int:
        return sum(self.layout.bytes_needed(self.extents[ordinal]) for ordinal in ordinals)

    def groups(self, ordinals: Array, budget: int) -> Iterator[Array]:
        """Split rising ordinals into runs, never empty, whose tables fit a budget."""
        start = held = 0
        for at, ordinal in enumerate(ordinals.tolist()):
            held += self.bytes_needed([ordinal])
            if held > budget and at > start:
                yield ordinals[start:at]
                start, held = at, self.bytes_needed([ordinal])
        if len(ordinals):
            yield ordinals[start:]

    def pages(self, ordinals: Array, budget: int, threads: int | None) -> Iterator[Solver]:
        """Yield solvers that each fit a budget. Drop each one before asking for the next.

        The answer for a source is the least among the solvers that have it as a source.
        """
        for group in self.groups(ordinals, budget):
            yield self.load(group, threads)

    def one_source(self, ordinal: int) -> Solver:
        """Return a solver that has this source alone, and a tree for it."""
        return self.load(np.array([ordinal]))

    def load(self, ordinals: Array, threads: int | None = None) -> Solver:
        """Return a solver for some distinct ordinals, in their order."""
        wanted, per_part = ordinals.tolist(), self.manifest.sources_per_part
        needed = self.bytes_needed(wanted)
        if needed > 1 << 26:  # less is not worth the time that asking takes
            memory.require_room(needed, memory.available(), len(wanted), _ADVICE)
        place = {ordinal: at for at, ordinal in enumerate(wanted)}
        parts = [
            list(run) for _, run in groupby(sorted(wanted), lambda ordinal: ordinal // per_part)
        ]

        def fill(run: list[int]) -> None:
            with self._parsing(manifest.part_name("tree", run[0] // per_part)):
                for ordinal, columns in zip(run, self._read_part(run), strict=True):
                    if self.layout.measure(columns) != self.extents[ordinal]:
                        raise ValueError("its size differs from that in sources.parquet")
                    self.layout.fill(tables, place[ordinal], columns)
                    if columns.vertex[0] != self.sources[ordinal]:
                        raise ValueError("it belongs to another source")

        with memory.memory_errors(_ADVICE):
            tables = self.layout.allocate([self.extents[ordinal] for ordinal in wanted])
            for_each(fill, parts, thread_count(threads))
        return Solver(self.layout, self.sources[ordinals], tables)

    def _read_part(self, ordinals: list[int]) -> list[Columns]:
        fields: list[dict[str, Array]] = [{} for _ in ordinals]
        for stem, schema in self.layout.schemas().items():
            name = manifest.part_name(stem, ordinals[0] // self.manifest.sources_per_part)
            with self._table(name) as table:
                source, wanted = to_numpy(table["source"], Index), np.array(ordinals, Index)
                starts, stops = (source.searchsorted(wanted, side) for side in ("left", "right"))
                for field, dtype in schema.items():
                    column = to_numpy(table[field], dtype)
                    for found, start, stop in zip(fields, starts, stops, strict=True):
                        found[field] = column[start:stop]
        return [self.layout.columns_class(**found) for found in fields]

    def _read_layout(self) -> Layout:
        about = self.manifest
        with self._parsing(manifest.NAME):
            if about.sources_per_part < 1 or about.layout not in (Separate.name, Shared.name):
                raise ValueError("it names no known layout")
            if about.layout == Separate.name:
                return Separate(self.graph, about.vertex_failures)
            if about.directed or about.weighted or about.vertex_failures:
                raise ValueError("it asks more of the shared layout than that can do")
        with self._table("forest.parquet") as table:
            nodes = np.empty(len(table), forest.NODE)
            for name in forest.NODE.names or ():
                nodes[name] = to_numpy(table[name], Index)
            if not forest.is_sound(nodes):
                raise ValueError("its nodes do not form a forest")
        return Shared(self.graph, nodes)

    def _read_sources(self) -> tuple[Array, list[Extent]]:
        with self._table("sources.parquet") as table:
            sources = to_numpy(table["vertex"], Index)
            counts = [to_numpy(table[name], np.int64) for name in ("cells", "terminals")]
            if not 0 < len(set(sources.tolist())) == len(sources) == self.manifest.sources:
                raise ValueError("sources are missing or repeated")
            if sources.max() >= self.graph.n_vertices or np.min(counts) < 0:
                raise ValueError("a number is out of range")
            columns = [column.tolist() for column in (*counts, to_numpy(table["short"], bool))]
        return sources, list(map(Extent, *columns))

    @contextmanager
    def _table(self, name: str) -> Iterator[pa.Table]:
        path = self.folder / name
        if name not in self.manifest.files or not path.is_file():
            raise StoreError(f"{self.folder} is incomplete: {name} is missing")
        with file_errors("read", path):
            data = path.read_bytes()
        if manifest.digest(data) != self.manifest.files[name]:
            raise StoreError(f"{self.folder} is damaged: {name} does not match its checksum")
        with self._parsing(name):
            yield parquet.decode(data)

    @contextmanager
    def _parsing(self, name: str) -> Iterator[None]:
        try:
            yield
        except (FastOracleError, MemoryError):
            raise
        except (ValueError, KeyError, TypeError, OSError, pa.ArrowException) as error:
            raise StoreError(f"{self.folder} is damaged: in {name}, {error}") from error


def _read_manifest(folder: Path) -> Manifest:
    with file_errors("read", folder):
        if (folder / manifest.NAME).is_file():
            return Manifest.from_bytes((folder / manifest.NAME).read_bytes(), str(folder))
        if partial_folder(folder).is_dir():
            raise StoreError(f"{folder} is unfinished; run the same build again to resume it")
        if not folder.exists():
            raise MissingFileError(f"cannot read {folder}: there is no such oracle")
    raise StoreError(f"{folder} is not an oracle: it holds no {manifest.NAME}")
