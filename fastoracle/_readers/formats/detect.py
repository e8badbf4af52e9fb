"""Tell the format of a text file: by its content where that is plain, or else by its name."""

import re
from itertools import islice

from fastoracle_kernels.text.tokens import PLAIN

from ..._base.errors import InputError
from ..._base.numbers import is_count
from ..._tabular.text import BLANKS, TextFile
from .metis import line_shape
from .unsupported import TOP_BYTES, XML_PROLOGUE, refuse_foreign

# Groups are atomic, and not possessive, since Python before 3.11.5 gets the latter wrong.
_GML_PAIR = rb'[a-z_]\w*\s+(?:"[^"]*"|[-+.\d]\S*)\s+'
_SIGNATURES = {
    "mtx": rb"(?:\s*[%#][^\r\n]*+)*?\s*%++\s*MatrixMarket",
    "osm": XML_PROLOGUE + rb"<osm[\s>]",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml[\s>])",
    "tntp": rb"(?:\s*[~<][^\r\n]*+)*?\s*<(NUMBER OF \w+|END OF METADATA)>",
    "dimacs": rb"(?>(?:\s*[c#%][^\r\n]*+)*)\s*p[ \t]+[a-z]\S*[ \t]+[-+.\d]+[ \t]+[-+.\d]",
    "stp": rb"\s*(33D32945 STP|SECTION[ \t]+(Graph|Comments?)\s+(Nodes|Name)\s)",
    "pajek": rb"(?>(?:\s*[%#][^\r\n]*+)*)\s*\*(network|vertices)\s",
    "gml": rb"\s*(?>(?:#[^\r\n]*+\s*|" + _GML_PAIR + rb"){0,999})graph\s*\[",
}
_SUFFIXES = {".graphml": "graphml", ".gml": "gml", ".tntp": "tntp"}
_METIS_SUFFIXES = (".graph", ".metis", ".chaco")
_METIS_SAMPLE = 1000  # lines


def detect_format(file: TextFile) -> str:
    refuse_foreign(file)
    for format, mark in _SIGNATURES.items():
        if re.match(mark, file.head, re.IGNORECASE):
            return format
    if re.search(rb"(?i)[\r\n][ \t]*\*vertices[ \t]+\d", file.head[:TOP_BYTES]):  # below prose
        return "pajek"
    # People strip the banner, or both it and the size, for tools that take edge lists only.
    if file.suffix == ".mtx" and re.match(
        rb"(?>(?:\s*%[^\r\n]*+)*)\s*(\d+)[ \t]+\1[ \t]+\d", file.head
    ):
        return "mtx"
    if file.suffix == ".parquet":
        raise InputError(f"{file.name} is not a Parquet file; format= says what it is")
    # An edge list that is misnamed has pairs of numbers only. These formats never do.
    if file.suffix in (".gr", ".col", ".dimacs") and re.search(rb"(?m)^[aep] \w+ \d", file.head):
        return "dimacs"
    if file.suffix in (".net", ".paj") and re.search(rb"(?m)^\s*\*[a-zA-Z]", file.head):
        return "pajek"
    return _SUFFIXES.get(file.suffix) or ("metis" if _is_metis(file) else "edgelist")


def _is_metis(file: TextFile) -> bool:
    """Tell METIS, which has no signature, from an edge list."""
    if file.suffix in (".csv", ".tsv"):
        return False
    named = file.suffix in _METIS_SUFFIXES
    sample = islice(file.sample(BLANKS), _METIS_SAMPLE)
    lines = (line.cells for line in sample if line.kind == PLAIN)
    header = next(lines, None)
    if not header or not all(map(is_count, header)):
        return False
    # One line more than there are vertices is enough to rule it out.
    body = list(islice(lines, None if named else min(int(header[0]) + 1, _METIS_SAMPLE)))
    widths = {len(cells) for cells in body}
    shape = line_shape(header)
    if shape is None:
        return named and widths != {len(header)}
    n, m = int(header[0]), int(header[1])
    even = widths == {len(header)}  # as in an edge list, but also in METIS for a cycle
    if named:
        return not even or len(body) <= n or n == m > 0
    listed = [cells[shape.skip :: shape.stride] for cells in body]
    neighbours = [cell for cells in listed for cell in cells]
    if not neighbours or len(body) > n or not all(map(is_count, neighbours)):
        return False
    if len(neighbours) > 2 * m or not all(1 <= int(cell) <= n for cell in neighbours):
        return False
    if even:
        return len(neighbours) * n == 2 * m * len(body) and _is_mutual(listed)
    # Lines of many lengths are METIS even if the counts are off, which is then an error.
    return len(neighbours) == 2 * m or len(widths) > 2 or len(body) > 0.9 * _METIS_SAMPLE


def _is_mutual(listed: list[list[str]]) -> bool:
    """Tell whether the first vertices of a METIS file have edges, each listed at both ends."""
    arcs = {(u, int(v)) for u, cells in enumerate(listed, 1) for v in cells}
    arcs = {(u, v) for u, v in arcs if u != v <= len(listed)}
    return bool(arcs) and all((v, u) in arcs for u, v in arcs)
