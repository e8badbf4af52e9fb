"""Many lines as one array of points, so that numpy can work on all of them at once."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

CHUNK = 50_000  # lines that exist as shapely objects at one time, since those take much memory


class Polylines(NamedTuple):
    points: Array  # x, y and perhaps z, which is NaN on a line without heights
    first: Array  # the points of line i are first[i] to first[i + 1] - 1, and at least two
    row: Array  # by line, in rising order; a row may have no line, or several

    @classmethod
    def of(cls, shapes: Array) -> "Polylines":
        """Take shapely's lines apart. Each part of a multi-line is a line."""
        import shapely

        points = shapely.get_coordinates(shapes, include_z=bool(shapely.has_z(shapes).any()))
        offsets = np.append(0, np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64))
        is_multiple = shapely.get_num_geometries(shapes) > 1
        part_sizes = shapely.get_num_coordinates(shapely.get_parts(shapes[is_multiple]))
        in_parts = np.flatnonzero(np.repeat(is_multiple, np.diff(offsets)))
        starts = np.zeros(len(points) + 1, bool)
        starts[offsets] = True
        starts[in_parts[(np.cumsum(part_sizes) - part_sizes)[part_sizes > 0]]] = True
        first = np.flatnonzero(starts)
        return cls(points, first, np.searchsorted(offsets, first[:-1], side="right") - 1)

    @classmethod
    def joined(cls, parts: Mapping[int, "Polylines"]) -> "Polylines":
        """Put together the lines of several ranges of rows, each under its first row."""
        width = max(part.points.shape[1] for part in parts.values())
        first = np.cumsum(np.concatenate([[0], *(np.diff(part.first) for part in parts.values())]))
        points, start = np.full((first[-1], width), np.nan), 0
        for own, _, _ in parts.values():
            points[start : start + len(own), : own.shape[1]] = own
            start += len(own)
        return cls(points, first, np.concatenate([part.row + at for at, part in parts.items()]))

    def by_point(self, values: Array) -> Array:
        """Repeat a value of each line for its points."""
        return np.repeat(values, np.diff(self.first))

    def is_end(self) -> Array:
        marks = np.zeros(len(self.points), bool)
        marks[self.first[:-1]] = marks[self.first[1:] - 1] = True
        return marks

    def row_ends(self) -> tuple[Array, Array, Array]:
        """Return the rows that have a line, and the first and the last point of each."""
        lines = np.flatnonzero(np.diff(self.row, prepend=-1, append=-1))
        return self.row[lines[:-1]], self.first[lines[:-1]], self.first[lines[1:]] - 1

    def total(self, steps: Array) -> Array:
        """Add up, by line, the steps from each point to the next."""
        line = self.by_point(np.arange(len(self.row)))
        within = line[:-1] == line[1:]
        return np.bincount(line[1:][within], steps[within], len(self.row))

    def cut(self, is_cut: Array) -> tuple["Polylines", Array, Array]:
        """Cut lines at some points. Return the pieces, and where each starts and stops here."""
        cuts = np.flatnonzero(is_cut | self.is_end())
        line = np.searchsorted(self.first, cuts, side="right") - 1
        within = line[:-1] == line[1:]
        starts, stops = cuts[:-1][within], cuts[1:][within]
        first = np.append(0, np.cumsum(stops + 1 - starts))
        taken = np.arange(first[-1]) + np.repeat(starts - first[:-1], np.diff(first))
        return Polylines(self.points[taken], first, self.row[line[1:][within]]), starts, stops

    def to_wkb(self) -> pa.Array:
        import shapely

        chunks = [pa.nulls(0, pa.large_binary())]
        for start in range(0, len(self.row), CHUNK):
            first = self.first[start : start + CHUNK + 1]
            points = self.points[first[0] : first[-1]]
            line = np.repeat(np.arange(len(first) - 1), np.diff(first))
            shapes = shapely.linestrings(points, indices=line)
            is_flat = np.isnan(points[first[:-1] - first[0], -1])
            shapes[is_flat] = shapely.force_2d(shapes[is_flat])
            chunks.append(pa.array(shapely.to_wkb(shapes, flavor="iso"), pa.large_binary()))
        return pa.concat_arrays(chunks)
