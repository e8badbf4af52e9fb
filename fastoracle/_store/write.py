"""Write a store: parts that each hold a few trees, and then the files that describe them."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.tables.extent import Extent

from .._base.threads import in_order, thread_count
from .._layouts import Columns, Layout
from .._layouts.solver import Solver
from . import manifest, parquet
from .graph import graph_files
from .manifest import Manifest
from .staging import Staging, staged, write_file

_VERTICES_PER_PART = 1 << 18  # small graphs put several trees in a file


class Receipt(NamedTuple):
    """The proof of a finished part."""

    files: dict[str, str]  # the SHA-256 of each
    extents: list[Extent]


class Draft:
    """A store while it is written. Parts may be written on any thread, or by any machine."""

    def __init__(self, staging: Staging, name: str, layout: Layout, roots: Array) -> None:
        self.folder = staging.root / name
        self.layout, self.roots = layout, roots
        self.per_part = max(1, _VERTICES_PER_PART // layout.size_of(0))
        self.parts = range(-(-len(roots) // self.per_part))
        self.folder.mkdir(exist_ok=True)

    def ordinals_in(self, part: int) -> range:
        return range(len(self.roots))[part * self.per_part :][: self.per_part]

    def write_part(self, columns_of: Callable[[int], Columns], part: int) -> Receipt:
        """`columns_of` takes an ordinal."""
        layout, ordinals = self.layout, np.array(self.ordinals_in(part), Index)
        made = [layout.stored(columns_of(ordinal)) for ordinal in ordinals.tolist()]
        files: dict[str, str] = {}
        for stem, schema in layout.schemas(layout.version).items():
            pieces = {name: [getattr(columns, name) for columns in made] for name in schema}
            source = np.repeat(ordinals, [len(piece) for piece in next(iter(pieces.values()))])
            table = {"source": source} | {name: _joined(p) for name, p in pieces.items()}
            files |= self._write(manifest.part_name(stem, part), table)
        receipt = Receipt(files, [layout.measure(columns) for columns in made])
        write_file(self._receipt_path(part), json.dumps(receipt).encode(), self.folder.parent)
        return receipt

    def bytes_in(self, receipt: Receipt) -> int:
        return sum((self.folder / name).stat().st_size for name in receipt.files)

    def finished_part(self, part: int) -> Receipt | None:
        """Return the receipt of a part that an earlier run left, if its files are still sound."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            files, extents = json.loads(self._receipt_path(part).read_bytes())
            found = {name: manifest.digest((self.folder / name).read_bytes()) for name in files}
            if found == files:
                return Receipt(files, [Extent(*extent) for extent in extents])
        return None

    def finish(self, receipts: Sequence[Receipt]) -> None:
        layout, graph = self.layout, self.layout.graph
        files: dict[str, str] = {}
        for name, table in _common_files(layout, self.roots, receipts).items():
            files |= self._write(f"{name}.parquet", table)
        for receipt in receipts:
            files |= receipt.files
        for stray in self.folder.iterdir():
            if stray.name not in files:
                stray.unlink()
        contents = Manifest(
            version=layout.version,
            layout=layout.name,
            vertices=graph.n_vertices,
            edges=graph.n_edges,
            labels=graph.labels.kind,
            directed=graph.directed,
            weighted=graph.weighted,
            vertex_failures=layout.vertex_failures,
            sources=len(self.roots),
            sources_per_part=self.per_part,
            files=files,
        )
        write_file(self.folder / manifest.NAME, contents.to_bytes(), self.folder.parent)

    def _write(self, name: str, table: parquet.Content) -> dict[str, str]:
        data = parquet.encode(table)
        write_file(self.folder / name, data, self.folder.parent)
        return {name: manifest.digest(data)}

    def _receipt_path(self, part: int) -> Path:
        return self.folder.with_name(f"{self.folder.name}-{part}.json")


def save(solver: Solver, target: Path, overwrite: bool) -> None:
    layout = solver.layout

    def write_part(part: int) -> Receipt:
        return draft.write_part(lambda ordinal: layout.export(solver.tables, ordinal), part)

    with staged(target, overwrite) as staging:
        staging.check_target()
        try:
            draft = Draft(staging, "save", layout, layout.roots_of(solver.sources))
            draft.finish(list(in_order(write_part, draft.parts, thread_count(None))))
            staging.commit(draft.folder)
        finally:
            with suppress(OSError):
                staging.discard("save")


def _joined(pieces: list[Array]) -> Array:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _common_files(
    layout: Layout, roots: Array, receipts: Sequence[Receipt]
) -> dict[str, parquet.Content]:
    extents = [extent for receipt in receipts for extent in receipt.extents]
    cells, terminals, width = np.array(extents, np.int64).reshape(-1, 3).T
    sources = {
        "source": np.arange(len(roots), dtype=Index),
        "vertex": roots,
        "cells": cells,
        "terminals": terminals,
        "width": width.astype(np.uint8),
    }
    return graph_files(layout.graph) | {"sources": sources} | layout.common_files()
