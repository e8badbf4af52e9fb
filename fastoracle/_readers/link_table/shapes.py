"""Whether the ends of a table's rows are in two of its columns, or where its lines meet."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..._base.arrow import substitute, to_numpy
from ..._base.errors import InputError, MissingPackageError, warn
from ..._tabular.ends import Ends, candidate_ends
from ..._tabular.geometry import Geometry
from ..._tabular.names import fold
from ..._tabular.table import Table
from ..options import Options
from ..streets.evidence import Fit, fit
from ..streets.lines import Lines, join_lines
from ..streets.overture import connector_column, join_segments
from .ends import columns_option, find, possible_ends

_SAMPLE_ROWS = 10_000
# Shares of the lines' ends that agree with two columns.
_NEARLY_ALL = 0.9
_HALF = 0.5


def ends_by_shapes(
    table: Table, options: Options, taken: Collection[int]
) -> Lines | Sequence[int] | None:
    """Return the joined lines, or two columns that fit them; or None to go by names alone."""
    is_named = _names_geometry(table, options)
    if options.columns is not None and not is_named:
        if options.joining:
            raise InputError(f"{options.joining} joins lines, so columns= cannot name their ends")
        return None
    candidates = candidate_ends(table.names)
    if table.shape_columns:
        table.fetch([at for ends in candidates for at in ends[:2]], table.usable)
    if (geometry := table.geometry) is None:
        options.refuse_joining(table.where)
        if is_named:
            raise InputError(f"{table.where}: columns= finds no geometry, such as WKT or WKB")
        return None
    if not (is_named or options.tolerance) and (at := connector_column(table)) is not None:
        return join_segments(table, replace(geometry, crs=geometry.crs or "OGC:CRS84"), at, options)
    if is_named or options.joining:
        return join_lines(table, geometry, options)
    others = [at for at in table.usable if at not in taken and at not in table.shape_columns]
    unnamed = [] if candidates else possible_ends(table.names, others, table.sample)[:2]
    try:
        if candidates and (ends := _named_ends(table, geometry, candidates)):
            return ends[:2]
        found = _fit(table, geometry, unnamed) if len(unnamed) == 2 else None
        if found and found.one_name >= _NEARLY_ALL and found.least >= _NEARLY_ALL:
            return unnamed
        geometry.lines()
    except (InputError, MissingPackageError):  # the shapes cannot be read, so they cannot judge
        if not candidates and (len(unnamed) < 2 or table.marks):
            raise
        return None
    return join_lines(table, geometry, options)


def _names_geometry(table: Table, options: Options) -> bool:
    """ "geometry" serves whatever a format calls that column."""
    if options.columns is None or len(options.columns) != 1:
        return False
    [key] = options.columns
    return fold(key) == "geometry" or find(table, key) in table.shape_columns


def _named_ends(table: Table, geometry: Geometry, candidates: Sequence[Ends]) -> Ends | None:
    """Return the first pair that the lines bear out, or at least do not rule out."""
    if len(geometry.column) > _SAMPLE_ROWS:
        geometry = geometry.part(0, _SAMPLE_ROWS)
    fits = [(ends, _fit(table, geometry, ends[:2])) for ends in candidates]
    for ends, found in fits:
        if ends.is_property:
            if found and found.one_name == found.least == 1:
                return ends
        elif (
            found is None or found.least > _HALF
            if ends.is_sure
            else found and found.least >= _NEARLY_ALL
        ):
            return ends
    for ends, found in fits:
        if ends.is_property or found is None:
            continue
        if ends.is_sure or found.least > _HALF or np.isnan(found.one_name):
            warn(
                f"{table.where}: the lines do not all end where the columns of vertices say, and "
                f"the columns are followed (columns='geometry' joins the lines where they meet; "
                f"{columns_option(table, ends[:2])} keeps the columns)"
            )
            return ends
    return None if len(geometry.polylines.row) else candidates[0]


def _fit(table: Table, geometry: Geometry, ends: Sequence[int]) -> Fit | None:
    """Compare cells as text, since house numbers and cross streets need not be valid labels."""
    size = len(geometry.column)
    try:
        texts = [table.arrow(at)[:size].cast(pa.large_string()) for at in ends]
    except pa.ArrowException:  # lists, or the like
        return None
    codes = substitute(pa.concat_arrays(texts), r"\.0+$", "").dictionary_encode("encode").indices
    return fit(geometry, *to_numpy(codes, np.int32).reshape(2, size))
