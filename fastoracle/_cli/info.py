"""`fastoracle info`."""

from argparse import Namespace

from .._base.errors import StoreError, file_errors, printable, show
from .._base.memory import size_text
from .._store.manifest import VERSION
from .inputs import open_store

_SOURCES_SHOWN = 8


def run(options: Namespace) -> None:
    store = open_store(options)
    graph, about = store.graph, store.manifest
    with file_errors("read", store.folder):
        files = [file for file in store.folder.iterdir() if file.is_file()]
        on_disk = sum(file.stat().st_size for file in files)
    if missing := sorted(about.files.keys() - {file.name for file in files}):
        raise StoreError(f"{store.folder} is incomplete: {missing[0]} is missing")
    names = [show(graph.labels.label(source)) for source in store.sources[:_SOURCES_SHOWN]]
    names += ["..."] * (about.sources > _SOURCES_SHOWN)
    facts = {
        "oracle": printable(str(store.folder)),
        "vertices": f"{graph.n_vertices:,}",
        "edges": f"{graph.n_edges:,}, {'directed' if about.directed else 'undirected'}",
        "distances": "add up weights" if about.weighted else "count edges",
        "failures": "an edge or a vertex" if about.vertex_failures else "an edge",
        "sources": f"{about.sources:,} ({', '.join(names)})",
        "layout": about.layout,
        "in memory": size_text(store.nbytes),
        "on disk": size_text(on_disk),
        "format": f"version {VERSION}",
    }
    for name, fact in facts.items():
        print(f"{name:<10} {fact}")
