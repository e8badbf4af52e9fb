"""`fastoracle detours`."""

from argparse import Namespace

import numpy as np

import fastoracle as fo

from . import inputs, ranking
from .outputs import is_for_a_person


def run(options: Namespace) -> None:
    graph = inputs.graph_of(inputs.graph_or_oracle(options), options)
    ranking.check_output(graph, options)
    table = fo.detours(graph, threads=options.threads)
    length, detour = (ranking.column(table, name) for name in ("length", "detour"))
    in_service = length < np.inf
    added = np.subtract(detour, length, out=np.full(len(table), -np.inf), where=in_service)
    order = ranking.worst_first(added, length)
    if not is_for_a_person(options.output):
        ranking.write(graph, table, order, options)
        return
    summary = ranking.Summary(graph, table, options.top)
    is_cut, is_longer = added == np.inf, (added > 0) & (added < np.inf)
    summary.print_worst("No way round:", order, is_cut)
    summary.print_worst("The way round adds the most:", order, is_longer)
    summary.print_counts({"No way round": is_cut, "A longer way round": is_longer})
