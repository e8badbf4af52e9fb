"""Size in memory and on disk, and what streaming and loading cost."""

import pickle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import fastoracle as fo

from .common import QUICK, OnGraphs, folder_bytes, peak_bytes, ratio, sources_of, unit, with_weights

_FEW, _MANY = (2, 20) if QUICK else (20, 200)
_STREAM = """
import pickle, sys, fastoracle
with open(sys.argv[1], "rb") as file:
    fastoracle.build_to(sys.argv[2], *pickle.load(file), threads=2)
"""


class Store(OnGraphs):
    def setup(self, name: str, *_: Any) -> None:
        super().setup(name)
        self.scratch = TemporaryDirectory()
        self.folder = Path(self.scratch.name)
        self.store = fo.build_to(self.folder / "oracle", self.graph, self.sources)
        self.pairs = len(self.sources) * self.graph.n_vertices

    def teardown(self, _: str) -> None:
        self.scratch.cleanup()

    @unit("bytes per source and vertex")
    def track_size_in_memory(self, _: str) -> float:
        return fo.load(self.store).nbytes / self.pairs

    @unit("bytes per source and vertex")
    def track_size_with_weights(self, _: str) -> float:
        return fo.build(with_weights(self.graph), self.sources).nbytes / self.pairs

    @unit("bytes per source and vertex")
    def track_size_on_disk(self, _: str) -> float:
        graph = sum(folder_bytes(self.store, f"{name}.parquet") for name in ("labels", "edges"))
        return (folder_bytes(self.store) - graph) / self.pairs

    @unit("times the time to build")
    def track_load(self, _: str) -> float:
        return ratio(lambda: fo.load(self.store), lambda: fo.build(self.graph, self.sources))

    @unit("times the peak with a tenth of the sources")
    def track_streaming_memory(self, _: str) -> float:
        peaks = []
        for count in _FEW, _MANY:
            job = self.folder / "job.pickle"
            job.write_bytes(pickle.dumps((self.graph, sources_of(self.graph, count))))
            peaks.append(peak_bytes(_STREAM, job, self.folder / str(count)))
        return peaks[1] / peaks[0]

    @unit("times the time out of two")
    def track_load_one_of_many(self, _: str) -> float:
        sources = sources_of(self.graph, _MANY)
        many, two = (fo.build_to(self.folder / str(k), self.graph, sources[:k]) for k in (_MANY, 2))
        return ratio(
            *(lambda store=store: fo.load(store, sources=sources[1]) for store in (many, two))
        )
