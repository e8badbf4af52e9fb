"""Signs that a text which parses as an edge list is meant as something else."""

import re
import unicodedata

import numpy as np
import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import matches, to_arrow
from ..._base.errors import InputError, show, warn
from ..._base.numbers import is_count, is_number
from ..._graphs.edges import EdgeList
from ..._labels import Column, Labels
from ..._labels.kinds import TextLabels
from ..._tabular.dialect import Dialect
from ..._tabular.ends import named_ends
from ..._tabular.headers import has_attributes
from ..._tabular.text import BLANKS
from ..ids import DASHES
from . import lookalikes
from .unsupported import LGL, refusal

_BEYOND_CHANCE = 10  # edges


def refuse_other_shapes(dialect: Dialect) -> None:
    """Refuse a table whose first two columns are certainly not the ends of edges."""
    advice = "columns=(0, 1) reads it as a list of edges"
    if lookalikes.lgl_evidence(dialect) > 1:
        raise refusal(dialect.file, LGL, advice)
    if heading := lookalikes.later_heading(dialect):
        problem = f"{show(heading[1])} starts another section, so this is not a list of edges"
        raise dialect.file.error(heading[0], f"{problem}; save the edges on their own ({advice})")
    rows = [line.cells for line in dialect.sample]
    top, body = (dialect.names, rows) if dialect.names else (rows[0], rows[1:])
    corner, *across = top
    if len(body) > 1 and not corner and across[: len(body)] == [cells[0] for cells in body]:
        if all(is_number(cell) for cells in body for cell in cells[1:] if cell):
            problem = "this is an adjacency matrix; as_graph takes one as a scipy.sparse matrix"
            raise InputError(f"{dialect.where}: {problem} (columns= reads it as a list of edges)")
    elif not dialect.names and all(map(_splits_brackets, rows)):
        problem = f"{show(rows[0][0])} is cut off inside brackets; remove them or quote each label"
        raise dialect.file.error(
            dialect.sample[0].number, f"{problem} (columns= reads it as it is)"
        )
    elif body and len(top) == 1 and is_count(corner) and dialect.width > 1:
        raise InputError(f"{dialect.where}: a vertex is missing (start a line of counts with #)")


def refuse_second_header(
    dialect: Dialect, ends: tuple[int, int], tails: Column, heads: Column, lines: Array
) -> None:
    if dialect.names and isinstance(tails, pa.Array) and isinstance(heads, pa.Array):
        tail, head = (f"^{re.escape(dialect.names[at])}$" for at in ends)
        if (again := matches(tails, tail) & matches(heads, head)).any():
            raise dialect.file.error(lines[again.argmax()], "the header appears again")


def warn_of_odd_shape(dialect: Dialect, edges: EdgeList) -> None:
    """Warn of a table without a header that may have one after all, or may be something else."""
    first, rows = dialect.sample[0], [line.cells for line in dialect.sample]
    confirm = "columns=(0, 1) confirms that every line is an edge"
    if lookalikes.is_matrix(rows, dialect.width, len(edges.tails)):
        doubt = "this may be an adjacency matrix (columns=(0, 1) confirms that it lists edges)"
    elif _may_be_counts(dialect, edges):
        doubt = "this line is read as an edge (start it with # if it counts vertices and edges)"
    elif lookalikes.lists_neighbours(rows):
        doubt = "lines may list several neighbours, but one is read (columns=(0, 1) confirms that)"
    elif lookalikes.lgl_evidence(dialect):
        doubt = f"this may be LGL, where '# a' names a vertex; if so, {LGL.way_in} ({confirm})"
    elif lookalikes.starts_with_vertices(dialect, edges):
        doubt = f"the first lines may describe vertices; if so, remove them ({confirm})"
    elif _may_be_triples(dialect) or lookalikes.starts_with_tags(rows):
        doubt = "edges are read from the first two columns (columns= chooses, counting from 0)"
        if dialect.delimiter in ",;|" and all(" " in "".join(cells[:2]) for cells in rows):
            doubt += "; format='edgelist' splits at blanks instead"
    elif lookalikes.has_syntax(rows):
        doubt = f"the vertices look like the syntax of another format ({confirm})"
    elif _may_be_header(dialect, edges):
        advice = f"columns={show(tuple(first.cells[:2]))} if it is a header, or else columns=(0, 1)"
        doubt = f"this line is read as an edge ({advice})"
    else:
        return
    dialect.file.warn_once("shape", first.number, doubt)


def warn_of_odd_labels(dialect: Dialect, labels: Labels) -> None:
    """Warn of a label that may stand for none, or of two that look the same on a screen."""
    if not isinstance(labels, TextLabels):
        return
    every = labels.to_arrow()
    texts = every.filter(to_arrow(matches(every, r"^[-?.]+$|[^\x00-\x7f]")))
    # Among numbers, it has been pointed out as the reason that they are text.
    if (dashes := matches(texts, f"^({DASHES})$")).any() and not matches(every, r"^\d+$").any():
        dash = show(texts[int(dashes.argmax())].as_py())
        dialect.file.warn_once("shape", None, f"{dash} is read as a vertex, and not as a gap")
    for text in texts.to_pylist():
        lookalike = unicodedata.normalize("NFC", text).strip("\xa0\u200b\ufeff")
        if lookalike != text and labels.find_one(lookalike) is not None:
            pair = f"{text[:80]!a} and {lookalike[:80]!a}"
            warn(f"{dialect.file.name}: {pair} look alike but are two vertices")
            return


def _splits_brackets(cells: list[str]) -> bool:
    opens = re.fullmatch(r"[(\[][^)\]]*", cells[0])
    return bool(opens) and any(re.match(r"[^(\[]*[)\]]", cell) for cell in cells[1:])


def _may_be_counts(dialect: Dialect, edges: EdgeList) -> bool:
    cells, n_others = dialect.sample[0].cells, len(edges.tails) - 1
    if not all(map(is_count, cells)):
        return False
    if len(cells) == 2 < dialect.width and sum(map(int, cells)) == n_others:
        return True  # a line for each vertex, and then one for each edge
    if int(cells[-1]) != n_others:
        return False
    telling = n_others >= _BEYOND_CHANCE or len(cells) < dialect.width
    return telling and len(edges.labels) <= int(cells[0]) + 2


def _may_be_triples(dialect: Dialect) -> bool:
    """Tell whether rows are three words or more, as in "a -> b", or tagged, as in "e 1 2"."""
    if dialect.numeric or dialect.width < 3 or has_attributes(dialect.sample):
        return False
    if all(re.fullmatch(r"[aep]( [-.\d]+)+", " ".join(line.cells)) for line in dialect.sample):
        return True
    thirds = (cell for line in dialect.sample for cell in line.cells[2:3])
    return not any(is_number(cell.replace(",", ".")) for cell in thirds)


def _may_be_header(dialect: Dialect, edges: EdgeList) -> bool:
    """Tell whether the first edge is two usual names, or two words that no other edge has."""
    first = dialect.sample[0]
    if dialect.delimiter != BLANKS and named_ends(first.cells):
        return True
    if len(edges.tails) < 3 or any(map(is_number, first.cells)):
        return False
    # Lists with blanks seldom have a header, unless it looks like "gene1 gene2".
    paired = re.match(r"(?i)(\S{3,})(1 \1[2]|a \1b)\b", " ".join(first.cells))
    if dialect.delimiter == BLANKS and not first.kind and not paired:
        return False
    ends = [edges.tails[0], edges.heads[0]]
    return not any(np.isin(others[1:], ends).any() for others in (edges.tails, edges.heads))
