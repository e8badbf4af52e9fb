"""What a graph means, by a plain search on its edges, and what reading it warns of."""

import math
import re
import warnings
from ast import literal_eval

import networkx as nx

import fastoracle as fo


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def heard(function, *arguments, **options):
    """Return a result and the warnings on the way to it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fo.FastOracleWarning)
        result = function(*arguments, **options)
    return result, " | ".join(str(warning.message) for warning in caught)


def advice_in(said):
    """Return the first value that warnings give for each option."""
    found = re.findall(r"(\w+)=(True|False|\d[\d.e-]*|'[^']*'|\([^)]*\))", said)
    return {name: literal_eval(value) for name, value in reversed(found)}


def arcs_of(graph):
    """Return the shortest length of each arc."""
    u, v = (end.tolist() for end in graph.edges())
    lengths = [1] * len(u) if graph.weights is None else graph.weights.tolist()
    arcs = [*zip(u, v, lengths, strict=True)]
    return shortest(arcs + ([] if graph.directed else [(b, a, x) for a, b, x in arcs]))


def shortest(arcs):
    best = {}
    for u, v, length in arcs:
        if u != v:
            best[u, v] = min(length, best.get((u, v), math.inf))
    return best


def search(arcs, source, zones=()):
    graph = nx.DiGraph()
    graph.add_node(source)
    passable = ((u, v, x) for (u, v), x in arcs.items() if u == source or u not in zones)
    graph.add_weighted_edges_from(passable)
    return nx.single_source_dijkstra_path_length(graph, source)


def distance(graph, s, t, **failure):
    return fo.build(graph, [s], layout="separate").distance(s, t, **failure)
