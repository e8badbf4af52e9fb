"""The options `zones=` and `coordinates=`, which say more about an input's vertices."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._graphs.edges import EdgeList


def with_places(edges: EdgeList, zones: Any, coordinates: Any, encoding: str | None) -> EdgeList:
    if isinstance(zones, bool | np.bool_):
        edges = edges if zones else replace(edges, zones=None)
    elif zones is not None:
        from .._inputs.zones import read_zones

        marks = np.zeros(len(edges.labels), bool)
        marks[read_zones(zones, edges.labels, encoding)] = True
        edges = replace(edges, zones=marks)
    if coordinates is not None:
        from .._inputs.coordinates import placed_vertices

        points, crs = placed_vertices(coordinates, edges.labels, encoding)
        edges = replace(edges, coordinates=points, crs=crs)
    return edges
