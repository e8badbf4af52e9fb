"""What a map is drawn on: where the graph lies, and what its coordinates mean."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.errors import FastOracleError, InputError, warn
from ..._graphs.geometry import coordinate_system, metres_in_a_unit
from ..._graphs.inner import InnerGraph
from ..._inputs.coordinates import read_coordinates
from ..._spatial.positions import Positions
from ..matching import numbers_of
from .graph_layout import arrange

SMALL = 40  # up to this many vertices, each has its name
_METRES_IN_A_DEGREE = 111_250
_BOW = 0.16  # between twins, of their length


@dataclass(frozen=True, eq=False)
class Basemap:
    positions: Positions
    is_computed: bool = False

    @classmethod
    def of(cls, graph: InnerGraph, coordinates: Any) -> "Basemap":
        if not graph.n_vertices:
            raise InputError("the graph has no vertices to draw")
        points = graph.coordinates if coordinates is None else _given(graph, coordinates)
        if coordinates is None:
            try:
                if (positions := Positions.of(graph)) and positions.shapes is not None:
                    if positions.crs:
                        coordinate_system(positions.crs)
                    return cls(positions)
            except FastOracleError as error:
                warn(f"the map does without the links' geometry: {error}")
        if points is not None and np.isnan(points).all():
            points = None
        kind = _Sketch if graph.n_vertices <= SMALL else Positions
        return cls(kind(graph.links, arrange(graph) if points is None else points), points is None)

    def scale(self, middle: Array) -> tuple[float, float | None]:
        """Return the aspect at a point, and the metres in one unit of x there, if that is known."""
        if self.positions.crs:
            system = coordinate_system(self.positions.crs)
            if not system.is_geographic:
                return 1.0, metres_in_a_unit(system)
            shrunk = float(np.cos(np.radians(min(abs(middle[1]), 80))))
            return 1 / shrunk, _METRES_IN_A_DEGREE * shrunk
        degree = None if self.is_computed else _likely_degree(self.positions.points)
        return 1 / float(np.cos(np.radians(middle[1] / degree))) if degree else 1.0, None


class _Sketch(Positions):
    """A small graph without geometry. Its twins bow apart, so that each can be seen."""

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
        twins: dict[frozenset[int], list[int]] = {}
        for link in np.unique(owner).tolist():
            twins.setdefault(frozenset((links.tail[link], links.head[link])), []).append(link)
        bows = np.zeros(len(links))
        for group in twins.values():
            bows[group] = np.linspace(-1, 1, len(group)) * _BOW / 2 * min(len(group) - 1, 3)
        return np.where(links.tail < links.head, bows[owner], -bows[owner])


def _likely_degree(points: Array) -> float | None:
    """Guess the unit of longitude and latitude. A region is small beside its distance from 0."""
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    middle = abs(low + high) / 2
    degree = 1e6 if middle.min() > 2.1e7 else 1.0  # DIMACS's millionths outrun any map grid
    return degree if np.all(middle / degree < (180, 80)) and np.all(high - low < middle) else None


def _given(graph: InnerGraph, coordinates: Any) -> Array:
    if isinstance(coordinates, str | os.PathLike):
        return read_coordinates(coordinates, graph.labels)
    points = np.full((graph.n_vertices, 2), np.nan)
    vertices = np.arange(graph.n_vertices)
    if isinstance(coordinates, Mapping):
        vertices = numbers_of(graph.labels, list(coordinates), "coordinates")
        coordinates = list(coordinates.values())
    try:
        given = np.asarray(coordinates, np.float64)
    except (TypeError, ValueError):
        given = np.empty(0)
    if given.shape != (len(vertices), 2):
        raise InputError(
            "coordinates is a file, a mapping from vertex to (x, y), or an array of the shape "
            f"({graph.n_vertices}, 2) in the order of graph.labels"
        )
    points[vertices] = np.where(np.isfinite(given).all(axis=1, keepdims=True), given, np.nan)
    return points
