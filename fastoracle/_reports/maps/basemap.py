"""What a map is drawn on: where the graph lies, and what its coordinates mean."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import FastOracleError, InputError, warn
from ..._graphs.inner import InnerGraph
from ..._inputs.coordinates import placed_vertices
from ..._spatial.positions import Positions
from ..._tabular.crs import coordinate_system, metres_in_a_unit
from .graph_layout import arrange

SMALL = 40  # up to this many vertices, each has its name
_METRES_IN_A_DEGREE = 111_250
_BOW = 0.16  # between parallel links, of their length


@dataclass(frozen=True, eq=False)
class Basemap:
    graph: InnerGraph
    n_links: int  # of the network itself; the new links of scenarios follow them
    positions: Positions
    origin: Literal["graph", "argument", "layout"]  # of the positions

    @classmethod
    def of(
        cls, graph: InnerGraph, coordinates: Any, crs: str | None, encoding: str | None
    ) -> "Basemap":
        if not graph.n_vertices:
            raise InputError("the graph has no vertices to draw")
        if crs is not None:
            coordinate_system(crs)
        if coordinates is None:
            positions = _own_positions(graph)
        else:
            points, own_crs = placed_vertices(coordinates, graph.labels, encoding=encoding)
            positions = Positions(graph.links, points, crs=own_crs)
        if positions is None or np.isnan(positions.points).all():
            return cls(graph, len(graph.links), Positions(graph.links, arrange(graph)), "layout")
        positions = replace(positions, crs=crs or positions.crs)
        return cls(
            graph, len(graph.links), positions, "graph" if coordinates is None else "argument"
        )

    def with_links_of(self, graph: InnerGraph) -> "Basemap":
        """Take the same graph with new links, which are straight."""
        positions, shapes = self.positions, self.positions.shapes
        if shapes is not None:
            shapes = np.append(shapes, np.full(len(graph.links) - len(shapes), None))
        kind = _Sketch if shapes is None and graph.n_vertices <= SMALL else Positions
        positions = kind(graph.links, positions.points, shapes, positions.crs)
        return replace(self, graph=graph, positions=positions)

    def scale(self, middle: Array) -> tuple[float, float | None]:
        """Return the aspect at a point, and the metres in one unit of x there, if that is known."""
        if self.positions.crs:
            system = coordinate_system(self.positions.crs)
            if not system.is_geographic:
                return 1.0, metres_in_a_unit(system)
            shrunk = float(np.cos(np.radians(min(abs(middle[1]), 80))))
            return 1 / shrunk, _METRES_IN_A_DEGREE * shrunk
        degree = None if self.origin == "layout" else _likely_degree(self.positions.points)
        return 1 / float(np.cos(np.radians(middle[1] / degree))) if degree else 1.0, None


class _Sketch(Positions):
    """A small graph without geometry. Parallel links bow apart, so that each can be seen."""

    def trace(self, links: Array) -> Array:
        ends = self._ends(links) @ [1, 1j]
        share = np.append(np.linspace(0, 1, 17), np.nan)
        curve = share + 4j * self._bows[links, None] * share * (1 - share)
        points = (ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * curve).ravel()
        return np.column_stack([points.real, points.imag])

    @cached_property
    def _bows(self) -> Array:
        links = self.links
        owner = np.arange(len(links)) if links.owner is None else links.owner
        parallel: dict[frozenset[int], list[int]] = {}
        for link in np.unique(owner).tolist():
            parallel.setdefault(frozenset((links.tail[link], links.head[link])), []).append(link)
        bows = np.zeros(len(links))
        for group in parallel.values():
            bows[group] = np.linspace(-1, 1, len(group)) * _BOW / 2 * min(len(group) - 1, 3)
        return np.where(links.tail < links.head, bows[owner], -bows[owner])


def _likely_degree(points: Array) -> float | None:
    """Guess the unit of longitude and latitude. A region is small beside its distance from 0."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    middle = abs(low + high) / 2
    degree = 1e6 if middle.min() > 2.1e7 else 1.0  # DIMACS's millionths outrun any map grid
    return degree if np.all(middle / degree < (180, 80)) and np.all(high - low < middle) else None


def _own_positions(graph: InnerGraph) -> Positions | None:
    try:
        positions = Positions.of(graph)
        if positions and positions.crs:
            coordinate_system(positions.crs)
    except FastOracleError as error:
        warn(f"the map does without the links' geometry and coordinate system: {error}")
        return None if graph.coordinates is None else Positions(graph.links, graph.coordinates)
    return positions
