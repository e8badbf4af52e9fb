"""TNTP networks: `<TAG> value` metadata, `~` comments, and one link per line up to a `;`."""

import re

from .._edges import EdgeList
from .._errors import InputError
from .._tables.names import fold
from .._tables.text import BLANKS, TextFile
from .columns import choose_weight
from .declared import NumberedEdges, check_count, read_counts
from .options import Options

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
    weight = choose_weight(names, range(2, len(names)), options, file.name)
    edges = NumberedEdges(file, n)
    for rows in file.blocks(BLANKS, top):
        rows = rows.filled()
        edges.add_rows(rows.where(~rows.start_with(b"~")), 0, weight)
    check_count(file, links_line, m, len(edges), "links")
    return options.attach(edges.edge_list(True), edges.weights(), names[weight or 0])


def _read_top(file: TextFile) -> tuple[dict[str, tuple[int, str]], list[str], int]:
    """Return the tags with their lines and values, the column names, and the last line of all."""
    tags, names, top = {}, list(_STANDARD_NAMES), 0
    headers = []
    for number, line in enumerate(file.head.splitlines(), 1):
        text = line.decode(errors="replace").strip()
        if tag := re.match(r"<([^>]*)>\s*(\S*)", text):
            tags[fold(tag[1])] = number, tag[2]
        elif text.startswith("~"):
            headers = [re.split(gap, text[1:].strip()) for gap in (r"\s*\t\s*", r"\s+")]
        elif text:
            names = next((cells for cells in headers if len(cells) == len(text.split())), names)
            break
        top = number
    return tags, names, top
