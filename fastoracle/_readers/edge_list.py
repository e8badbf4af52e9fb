"""Text with one edge per line: plain edge lists, SNAP, KONECT, CSV and TSV."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import matches, substitute
from .._base.errors import InputError
from .._base.limits import check_size, check_unlinked
from .._base.numbers import as_text, concatenate, is_count, is_number
from .._files.dialect import CSV_DELIMITERS, Dialect, Match, find_dialect, has_attributes
from .._files.names import position
from .._files.text import BLANKS, Rows, TextFile
from .._graphs.edges import EdgeList
from .._labels import Column
from .columns import choose_ends, choose_weight, direction_position, directions, named_ends
from .doubts import question_labels, question_shape, refuse_other_shapes, refuse_second_header
from .options import Options
from .preamble import number_ends, read_preamble

_DELIMITERS = {"csv": CSV_DELIMITERS[:-1], "tsv": ["\t"]}


def read(file: TextFile, options: Options) -> EdgeList:
    dialect = _dialect(file, options)
    names, preamble = dialect.names, read_preamble(file, dialect.start)
    if not names and not dialect.sample:
        raise InputError(f"{file.name} has no edges: it is empty, or all comments")
    if not options.columns:
        refuse_other_shapes(dialect)
    usable = _usable_columns(dialect)
    ends = choose_ends(names, usable, options, dialect.where)
    attributes = not names and has_attributes(dialect.sample)
    others = [at for at in usable if at not in ends]
    weight = None if attributes else _weight_position(dialect, others, options)

    readers = {end: partial(Rows.column, position=at) for end, at in zip("uv", ends, strict=True)}
    if attributes:
        key = options.weight if isinstance(options.weight, str) else "weight"
        readers["weight"] = partial(_attribute, key=key)
    for role, at in ("weight", weight), ("type", direction_position(names)):
        if at is not None:
            readers[role] = partial(Rows.column, position=at, decode=False)
    widest = None if attributes or (options.columns and not names) else max(usable) + 1
    cells, lines = _collect(dialect, readers, widest)

    if len(lines) < preamble.n_edges and options.format != "edgelist":
        counts = f"the file declares {preamble.n_edges:,} edges but has {len(lines):,}"
        advice = "format='edgelist' reads it as it is"
        raise file.error(preamble.line, f"{counts}, so it seems cut short ({advice})")
    if options.format == "edgelist":
        preamble = replace(preamble, n_vertices=())
    check_unlinked(preamble.all_vertices, len(lines), file.place(preamble.line))
    place = file.places(lines)
    refuse_second_header(dialect, ends, cells["u"], cells["v"], lines)
    labels, (tails, heads) = number_ends([cells.pop("u"), cells.pop("v")], preamble, place)
    arcs = directions(as_text(cells["type"])) if "type" in cells else preamble.arcs
    edges = EdgeList(labels, tails, heads, place, arcs=arcs)
    if not names and not options.columns:
        question_shape(dialect, edges)
    question_labels(dialect, labels)
    name = names[weight] if names and weight is not None else True
    return options.attach(edges, cells.get("weight"), name)


def _dialect(file: TextFile, options: Options) -> Dialect:
    asked = [key for key in options.columns or () if isinstance(key, str) and not key.isdecimal()]
    weight = options.weight if not is_number(str(options.weight)) else None

    def recognise(cells: list[str]) -> Match:
        for names in asked, ["source", "target"]:
            if names and all(position(cells, name) is not None for name in names):
                return Match.SURE
        return Match(named_ends(cells) is not None or weight in cells[2:])

    delimiters = _DELIMITERS.get(options.format or "")
    if options.format == "edgelist" and re.search(rb"(?m)^[^#%\s]*[^\s,;][ \t]+[^\s,;]", file.head):
        delimiters = [BLANKS]
    return find_dialect(file, recognise, delimiters)


def _usable_columns(dialect: Dialect) -> list[int]:
    if dialect.names:
        return list(range(len(dialect.names)))
    width, rows = dialect.width, [line.cells for line in dialect.sample]
    # Some rows may add a weight or a remark; more words than usual may be a label that was split.
    extra = [cells[width:] for cells in rows if cells[width:]]
    weights = width == 2 and all(len(cells) == 1 and is_number(cells[0]) for cells in extra)
    remarks = dialect.numeric and not any(all(map(is_count, cells)) for cells in extra)
    if weights or remarks:
        width = max(map(len, rows))
    filled = [at for at in range(width) if any(any(cells[at : at + 1]) for cells in rows)]
    # Tabs also line columns up, which leaves empty ones between them.
    return filled if dialect.delimiter == "\t" else list(range(min(filled, default=0), width))


def _weight_position(dialect: Dialect, others: list[int], options: Options) -> int | None:
    at = choose_weight(dialect.names, others, options, dialect.where)
    if at is None or options.weighted:
        return at
    cells = (cell for line in dialect.sample for cell in line.cells[at : at + 1])
    return at if any(is_number(cell.replace(",", ".")) for cell in cells) else None


def _collect(
    dialect: Dialect, readers: dict[str, partial[Column]], widest: int | None
) -> tuple[dict[str, Column], Array]:
    parts: dict[str, list[Column]] = {role: [] for role in readers}
    lines, count = [], 0
    for rows in dialect.blocks(widest):
        count += len(rows)
        check_size(0, count, dialect.file.name)
        lines.append(rows.line.copy())  # a view would keep its block's buffer
        for role, reader in readers.items():
            parts[role].append(reader(rows))
    return {role: concatenate(parts.pop(role)) for role in readers}, np.concatenate(lines)


def _attribute(rows: Rows, key: str) -> Column:
    """Take one value from the dict that ends each row; it is empty where the key is absent."""
    cells, row = rows.spread(2)
    texts = as_text(rows.values(cells, rows.line[row], decode=False))
    keys = np.flatnonzero(matches(texts, rf"""^\{{?['"]{re.escape(key)}['"]:$"""))
    chosen = np.zeros(len(rows), np.int64)
    chosen[row[keys]] = cells[keys] + 1
    chosen[chosen >= rows.first + rows.width] = 0
    values = as_text(rows.values(chosen, rows.line, decode=False))
    return substitute(values, r"^np\.\w+\(|\)?[,}]$", "")
