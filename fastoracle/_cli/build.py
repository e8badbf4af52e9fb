"""`fastoracle build`."""

import time
from argparse import Namespace
from typing import Any

import numpy as np

import fastoracle as fo

from .._adapters import labels, stores
from .._base.errors import InputError, NotFoundError, printable
from .._base.memory import size_text
from .flags.build import ANY_PAIR
from .inputs import dask_client, listed, read_graph


def run(options: Namespace) -> None:
    started = time.perf_counter()
    stores.check_target(options.output, options.overwrite)  # reading the graph may take long
    graph = read_graph(options.graph, options)
    sources = _sources(graph, options)
    with dask_client(options.scheduler) as client:
        folder = fo.build_to(
            options.output,
            graph,
            sources,
            layout=options.layout,
            vertex_failures=options.vertex_failures,
            threads=options.threads,
            seed=options.seed,
            overwrite=options.overwrite,
            client=client,
        )
    size = size_text(sum(file.stat().st_size for file in folder.iterdir()))
    scope = "any pair" if sources is None else f"{len(set(sources)):,} source(s)"
    print(
        f"{printable(str(folder))}: {scope}, {graph.n_vertices:,} vertices, "
        f"{graph.n_edges:,} edges, {size}, {time.perf_counter() - started:.1f} s"
    )


def _sources(graph: fo.Graph, options: Namespace) -> Any:
    """Return their labels, or None for any pair."""
    n = graph.n_vertices
    if options.sources_file is not None:
        return labels.vertices_in(graph, "sources", options.sources_file, options.encoding)
    if options.all_sources:
        return None if options.layout in ANY_PAIR else graph.labels
    if options.random_sources is not None:
        if options.random_sources > n:
            raise InputError(f"--random-sources: the graph has only {n:,} vertices")
        random = np.random.default_rng(options.seed)
        return graph.labels[np.sort(random.choice(n, options.random_sources, replace=False))]
    try:
        return None if options.sources is None else listed(graph, "--sources", options.sources)
    except NotFoundError as error:
        if "," in options.sources or options.sources.isdigit():
            raise
        advice = "see also --sources-file, and without sources any pair is answered"
        raise NotFoundError(f"{error}; {advice}") from None
