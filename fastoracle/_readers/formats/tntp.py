"""TNTP networks: `<TAG> value` metadata, `~` comments, and one link per line up to a `;`."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import to_arrow
from ..._base.errors import InputError, show
from ..._base.numbers import as_text, concatenate, is_count, parse_numbers
from ..._graphs.edges import EdgeList
from ..._graphs.links import ColumnNames
from ..._labels import Column, Labels, encode
from ..._tabular.ends import named_ends
from ..._tabular.names import fold, weight_position
from ..._tabular.table import Table
from ..._tabular.text import BLANKS, TextFile
from ..link_table.ends import choose_weight, last_resort
from ..options import Options
from .numbered_vertices import NumberedEdges, check_count, read_counts

_STANDARD_NAMES = (
    *("init_node", "term_node", "capacity", "length", "free_flow_time"),
    *("b", "power", "speed", "toll", "link_type"),
)


def read(file: TextFile, options: Options) -> EdgeList:
    options.refuse_columns(file.name)
    file.blank_out(b";")
    tags, names, top = _read_top(file)
    try:
        (line, nodes), (links_line, links) = tags["numberofnodes"], tags["numberoflinks"]
    except KeyError:
        needed = "<NUMBER OF NODES> and <NUMBER OF LINKS>"
        raise InputError(f"{file.name} is not a TNTP network, which declares {needed}") from None
    n, m = read_counts(file, line, [nodes, links], "<NUMBER OF NODES> n, <NUMBER OF LINKS> m")
    ends = named_ends(names) or (0, 1)
    others = [at for at in range(len(names)) if at not in ends]
    header = Table(names, lambda _: [], file.name, file.place)
    weight = choose_weight(header, others, options)
    if weight is None and options.weighted:
        weight = last_resort(header, others, options)
    blocks = [rows.filled() for rows in file.blocks(BLANKS, top)]
    blocks = [rows.where(~rows.start_with(b"~")) for rows in blocks]
    lines = np.concatenate([rows.line for rows in blocks])
    width = max((int(rows.width.max(initial=0)) for rows in blocks), default=0)
    columns = {
        at: concatenate([rows.column(at, decode=False) for rows in blocks])
        for at in sorted({*range(min(width, len(names))), *ends, weight or 0})
    }
    tails, heads = (columns[at] for at in ends)
    edges = _with_own_ids(file, n, tails, heads, lines)
    if edges is None:
        numbered = NumberedEdges(file, n)
        numbered.add(tails, heads, lines)
        edges = numbered.edge_list(True)
    check_count(file, links_line, m, len(lines), "links")
    kept = pa.Table.from_arrays([*map(_typed, columns.values())], [names[at] for at in columns])
    edges = replace(edges, names=ColumnNames(*(names[at] for at in ends)), columns=kept)
    unused = [at for at in columns if at not in ends and (at != weight or not options.weighted)]
    edges = edges.noting(unused=", ".join(show(names[at]) for at in unused))
    if "firstthrunode" in tags:
        edges = replace(edges, zones=_zones(file, edges.labels, *tags["firstthrunode"]))
    return options.attach(edges, None if weight is None else columns[weight], names[weight or 0])


def _typed(column: Column) -> pa.Array:
    with suppress(InputError):
        if (numbers := parse_numbers(column, lambda *_: InputError())).dtype != object:
            return to_arrow(numbers)
    return as_text(column)


def _with_own_ids(
    file: TextFile, n: int, tails: Column, heads: Column, lines: Array
) -> EdgeList | None:
    """Some networks keep a survey's ids. A few beyond n, however, are mistakes."""
    if not isinstance(tails, np.ndarray) or not isinstance(heads, np.ndarray):
        return None
    ids = np.union1d(tails, heads)
    if not 2 * np.count_nonzero(ids > n) > n >= len(ids):
        return None
    labels, (tails, heads) = encode(tails, heads)
    return EdgeList(labels, tails, heads, file.places(lines), arcs=True)


def _zones(file: TextFile, labels: Labels, line: int, first_thru_node: str) -> Array | None:
    if not is_count(first_thru_node):
        doubt = f"the first thru node {show(first_thru_node)} is ignored (zones= lists the zones)"
        file.warn_once("zones", line, doubt)
        return None
    # Some networks count their nodes from 0, and say 1 to mean that all are passed through.
    return labels.array < int(first_thru_node) if int(first_thru_node) > 1 else None


def _names_columns(cells: list[str]) -> bool:
    return named_ends(cells) is not None or weight_position(cells) is not None


def _read_top(file: TextFile) -> tuple[dict[str, tuple[int, str]], list[str], int]:
    """Return the tags with their lines and values, the column names, and the last line of all."""
    tags, names, top = {}, list(_STANDARD_NAMES), 0
    headers: list[list[str]] = []
    for number, line in enumerate(file.head.splitlines(), 1):
        text = line.decode(errors="replace").strip()
        if tag := re.match(r"<([^>]*)>\s*(\S*)", text):
            tags[fold(tag[1])] = number, tag[2]
        elif text.startswith("~"):
            splits = (re.split(gap, text[1:].strip()) for gap in (r"\s*\t\s*", r"\s+"))
            headers = [cells for cells in splits if _names_columns(cells)] or headers
        elif text:
            names = next((cells for cells in headers if len(cells) == len(text.split())), names)
            break
        top = number
    return tags, names, top
