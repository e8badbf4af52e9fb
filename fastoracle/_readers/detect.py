"""Tell the format of a text file: by its content where that is plain, or else by its name."""

import re
from itertools import islice

from fastoracle_kernels.tokens import PLAIN

from .._errors import InputError
from .._tables.numbers import is_count
from .._tables.text import BLANKS, TextFile
from .metis import line_shape

_GML_PAIR = rb'[a-z_]\w*\s+(?:"[^"]*"|[-+.\d]\S*)\s+'
_SIGNATURES = {
    "mtx": rb"\s*%+\s*MatrixMarket",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?graphml[\s>])",
    "tntp": rb"(?:\s*[~<][^\r\n]*+)*?\s*<(NUMBER OF \w+|END OF METADATA)>",
    "dimacs": rb"(?:\s*[c#%][^\r\n]*+)*+\s*p[ \t]+[a-z]\S*[ \t]+[-+.\d]+[ \t]+[-+.\d]",
    "pajek": rb"(?:\s*[%#][^\r\n]*+)*+\s*\*(network|vertices)\s",
    "gml": rb"\s*(?:#[^\r\n]*+\s*|" + _GML_PAIR + rb"){0,999}+graph\s*\[",
}
_SUFFIXES = {".graphml": "graphml", ".gml": "gml", ".tntp": "tntp", ".mtx": "mtx"}
_METIS_SUFFIXES = (".graph", ".metis", ".chaco")


def detect_format(file: TextFile) -> str:
    for format, signature in _SIGNATURES.items():
        if re.match(signature, file.head, re.IGNORECASE):
            return format
    if re.match(rb'\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{]|<html)', file.head):
        raise InputError(f"{file.name} holds JSON or HTML, which are not read as graphs")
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
    lines = [line.cells for line in islice(file.sample(BLANKS), 1000) if line.kind == PLAIN]
    if not lines or not all(map(is_count, lines[0])):
        return False
    header, *body = lines
    widths = {len(cells) for cells in body}
    shape = line_shape(header)
    if shape is None:
        return named and widths != {len(header)}
    n, m = int(header[0]), int(header[1])
    if widths == {len(header)}:  # as in an edge list, but also in METIS for a cycle
        return named and (len(body) <= n or n == m > 0)
    if named:
        return True
    neighbours = [cell for cells in body for cell in cells[shape.skip :: shape.stride]]
    if not neighbours or len(body) > n or not all(map(is_count, neighbours)):
        return False
    if len(neighbours) > 2 * m or not all(1 <= int(cell) <= n for cell in neighbours):
        return False
    # Lines of many lengths are METIS even if the counts are off, which is then an error.
    return len(neighbours) == 2 * m or len(widths) > 2 or len(body) > 900
