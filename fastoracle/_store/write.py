"""Write a store: parts that each hold a few sources, and then the files that describe them."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array, Index
from fastoracle_kernels.tables.extent import Extent

from .._base.threads import in_order, thread_count
from .._layouts import Columns, Layout, Shared
from .._layouts.solver import Solver
from . import manifest, parquet
from .graph import graph_files
from .manifest import Manifest
from .staging import Staging, staged, write_file

_VERTICES_PER_PART = 1 << 18  # small graphs put several sources in a file


class Receipt(NamedTuple):
    """The proof of a finished part."""

    files: dict[str, str]  # the SHA-256 of each
    extents: list[Extent]


class Draft:
    """A store while it is written. Parts may be written on any thread, or by any machine."""

    def __init__(self, staging: Staging, name: str, n_vertices: int, sources: Array) -> None:
        self.folder = staging.root / name
        self.sources = sources
        self.per_part = max(1, _VERTICES_PER_PART // n_vertices)
        self.parts = range(-(-len(sources) // self.per_part))
        self.folder.mkdir(exist_ok=True)

    def write_part(
        self, layout: Layout, columns_of: Callable[[int], Columns], part: int
    ) -> Receipt:
        """`columns_of` takes an ordinal."""
        ordinals = np.arange(len(self.sources), dtype=Index)[part * self.per_part :][
            : self.per_part
        ]
        made = [columns_of(ordinal) for ordinal in ordinals.tolist()]
        files: dict[str, str] = {}
        for stem, schema in layout.schemas().items():
            pieces = {name: [getattr(columns, name) for columns in made] for name in schema}
            source = np.repeat(ordinals, [len(piece) for piece in next(iter(pieces.values()))])
            table = {"source": source} | {name: _joined(p) for name, p in pieces.items()}
            files |= self._write(manifest.part_name(stem, part), table)
        receipt = Receipt(files, [layout.measure(columns) for columns in made])
        write_file(self._receipt_path(part), json.dumps(receipt).encode(), self.folder.parent)
        return receipt

    def finished_part(self, part: int) -> Receipt | None:
        """Return the receipt of a part that an earlier run left, if its files are still sound."""
        with suppress(OSError, ValueError, TypeError, AttributeError):
            files, extents = json.loads(self._receipt_path(part).read_bytes())
            found = {name: manifest.digest((self.folder / name).read_bytes()) for name in files}
            if found == files:
                return Receipt(files, [Extent(*extent) for extent in extents])
        return None

    def finish(self, layout: Layout, receipts: Sequence[Receipt]) -> None:
        graph = layout.graph
        files: dict[str, str] = {}
        for name, table in _common_files(layout, self.sources, receipts).items():
            files |= self._write(f"{name}.parquet", table)
        for receipt in receipts:
            files |= receipt.files
        for stray in self.folder.iterdir():
            if stray.name not in files:
                stray.unlink()
        contents = Manifest(
            layout=layout.name,
            vertices=graph.n_vertices,
            edges=graph.n_edges,
            labels=graph.labels.kind,
            directed=graph.directed,
            weighted=graph.weighted,
            vertex_failures=layout.vertex_failures,
            sources=len(self.sources),
            sources_per_part=self.per_part,
            files=files,
        )
        write_file(self.folder / manifest.NAME, contents.to_bytes(), self.folder.parent)

    def _write(self, name: str, table: dict[str, Any]) -> dict[str, str]:
        data = parquet.encode(table)
        write_file(self.folder / name, data, self.folder.parent)
        return {name: manifest.digest(data)}

    def _receipt_path(self, part: int) -> Path:
        return self.folder.with_name(f"{self.folder.name}-{part}.json")


def save(solver: Solver, target: Path, overwrite: bool) -> None:
    layout = solver.layout

    def write_part(part: int) -> Receipt:
        return draft.write_part(layout, lambda ordinal: layout.export(solver.tables, ordinal), part)

    with staged(target, overwrite) as staging:
        staging.check_target()
        try:
            draft = Draft(staging, "save", solver.graph.n_vertices, solver.sources)
            draft.finish(layout, list(in_order(write_part, draft.parts, thread_count(None))))
            staging.commit(draft.folder)
        finally:
            with suppress(OSError):
                staging.discard("save")


def _joined(pieces: list[Array]) -> Array:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _common_files(
    layout: Layout, sources: Array, receipts: Sequence[Receipt]
) -> dict[str, dict[str, Any]]:
    cells, terminals, short = np.array([e for r in receipts for e in r.extents], np.int64).T
    files = graph_files(layout.graph) | {
        "sources": {
            "source": np.arange(len(sources), dtype=Index),
            "vertex": sources,
            "cells": cells,
            "terminals": terminals,
            "short": short.astype(bool),
        },
    }
    if isinstance(layout, Shared):
        files["forest"] = {name: layout.forest[name] for name in layout.forest.dtype.names or ()}
    return files
