"""Oracles whose scenarios take a given method, however small their graph is."""

from unittest.mock import patch

import fastoracle as fo
from fastoracle._layouts import overlay
from fastoracle._oracle import inner_solver
from fastoracle._scenarios import methods

# "plain" is the hub layout with plain searches. The others search an overlay.
LAYOUTS = ["separate", "hubs", "overlay", "plain"]


def build(graph, sources, layout, **options):
    if layout in ("separate", "shared"):
        oracle = fo.build(graph, sources, layout=layout, **options)
    else:
        oracle = fo.build(graph, layout=layout.replace("plain", "hubs"), **options)
    with (
        patch.object(methods, "FEWEST_ARCS", 0),
        patch.object(methods, "is_small_world", lambda _: layout == "plain"),
        patch.object(overlay, "is_small_world", lambda _: False),
    ):
        assert (methods.method_of(inner_solver(oracle)).junctions is None) == (layout == "plain")
    return oracle
