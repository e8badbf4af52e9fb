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
from fastoracle_kernels.containers.csr import build_csr
from fastoracle_kernels.shared import forest
from fastoracle_kernels.tables.extent import Extent

from .._base import memory
from .._base.arrow import plain, to_numpy
from .._base.errors import (
    FastOracleError,
    MissingFileError,
    NotFoundError,
    StoreError,
    file_errors,
    show,
)
from .._base.threads import for_each, thread_count
from .._graphs.graph import Graph
from .._labels import Place, labels_from_arrow
from .._layouts import Columns, Layout, Separate, Shared
from .._layouts.solver import Solver
from . import manifest, parquet
from .manifest import Manifest
from .staging import partial_folder

_ADVICE = "load(path, sources=...) reads only some"


class Store:
    """An open store. The graph is in memory; the tables of sources are read on request."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = _read_manifest(folder)
        self.graph = self._read_graph()
        self.layout = self._read_layout()
        self.sources, self.extents = self._read_sources()
        self._row_of = indices(self.graph.n_vertices, NONE)
        self._row_of[self.sources] = np.arange(len(self.sources))

    def rows_of(self, vertices: Array, place: Place) -> Array:
        rows = self._row_of[vertices]
        if rows.max(initial=0) == NONE:
            at = int(rows.argmax())
            label = show(self.graph._labels.label(vertices[at]))
            raise NotFoundError(f"{place(at)}: {label} is not a source of {self.folder}")
        return np.asarray(rows)

    def bytes_needed(self, rows: Iterable[int]) -> int:
        return sum(self.layout.bytes_needed(self.extents[row]) for row in rows)

    def groups(self, rows: Array, budget: int) -> Iterator[Array]:
        """Split rising rows into runs whose tables fit a budget, with at least one row in each."""
        start = held = 0
        for at, row in enumerate(rows.tolist()):
            held += self.bytes_needed([row])
            if held > budget and at > start:
                yield rows[start:at]
                start, held = at, self.bytes_needed([row])
        if len(rows):
            yield rows[start:]

    def load(self, rows: Array, threads: int | None = None) -> Solver:
        """Return a solver for some distinct rows, in their order."""
        wanted, per_part = rows.tolist(), self.manifest.sources_per_part
        needed = self.bytes_needed(wanted)
        if needed > 1 << 26:  # less is not worth the time that asking takes
            memory.require_room(needed, memory.available(), len(wanted), _ADVICE)
        place = {row: at for at, row in enumerate(wanted)}
        parts = [list(run) for _, run in groupby(sorted(wanted), lambda row: row // per_part)]

        def fill(run: list[int]) -> None:
            with self._parsing(manifest.part_name("tree", run[0] // per_part)):
                for row, columns in zip(run, self._read_part(run), strict=True):
                    if self.layout.measure(columns) != self.extents[row]:
                        raise ValueError("its size differs from that in sources.parquet")
                    self.layout.fill(tables, place[row], columns)
                    if columns.vertex[0] != self.sources[row]:
                        raise ValueError("it belongs to another source")

        with memory.memory_errors(_ADVICE):
            tables = self.layout.allocate([self.extents[row] for row in wanted])
            for_each(fill, parts, thread_count(threads))
        return Solver(self.layout, self.sources[rows], tables)

    def _read_part(self, rows: list[int]) -> list[Columns]:
        fields: list[dict[str, Array]] = [{} for _ in rows]
        for stem, schema in self.layout.schemas().items():
            name = manifest.part_name(stem, rows[0] // self.manifest.sources_per_part)
            with self._table(name) as table:
                source, wanted = to_numpy(table["source"], Index), np.array(rows, Index)
                starts, stops = (source.searchsorted(wanted, side) for side in ("left", "right"))
                for field, dtype in schema.items():
                    column = to_numpy(table[field], dtype)
                    for found, start, stop in zip(fields, starts, stops, strict=True):
                        found[field] = column[start:stop]
        return [self.layout.columns_class(**found) for found in fields]

    def _read_graph(self) -> Graph:
        about, coordinates = self.manifest, None
        with self._table("labels.parquet") as table:
            column = plain(table["label"])
            labels = labels_from_arrow(about.labels, column)
            if len(labels) != about.vertices or column.null_count:
                raise ValueError("labels are missing")
            if "x" in table.column_names:
                coordinates = np.column_stack([to_numpy(table[axis], np.float64) for axis in "xy"])
        with self._table("edges.parquet") as table:
            u, v = to_numpy(table["u"], Index), to_numpy(table["v"], Index)
            weight = to_numpy(table["weight"], np.float64) if about.weighted else None
            if len(u) != about.edges or max(u.max(initial=0), v.max(initial=0)) >= len(labels):
                raise ValueError("edges are missing, or end at no vertex")
            if weight is not None and not np.all(np.isfinite(weight) & (weight >= 0)):
                raise ValueError("a weight is negative or not finite")
        csr, _ = build_csr(len(labels), u, v, weight, directed=about.directed, merge=False)
        return Graph(labels, csr, about.directed, coordinates)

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
