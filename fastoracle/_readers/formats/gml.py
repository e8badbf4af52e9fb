"""GML: pairs of a key and a value, where a value is a number, a string or a [ list ] of pairs."""

import html
import re
from collections.abc import Iterator
from html.entities import name2codepoint

import numpy as np

from ..._base.errors import InputError, show
from ..._base.limits import MAX_NESTING
from ..._graphs.edges import EdgeList
from ..._tabular.text import TextFile
from ..options import Options
from .attributed_elements import Elements, assemble

_GAP = rb"(?>(?:\s++|#[^\n]*+)*)"
_WORD = rb'[^\s\[\]"]++'
# GML has no escapes, but some writers put a backslash before a quote inside a string.
_STRING = rb'"(?>(?:[^"\\\n]++|\\.){0,999})"(?![^\s\]])|"[^"]*+"'
_VALUE = rb"(\[|" + _STRING + rb"|" + _WORD + rb")"
# A whole pair or a closing bracket at a time; anything else lands in the last group.
_ITEM = re.compile(_GAP + rb"(?:(" + _WORD + rb")" + _GAP + _VALUE + rb"|(\]|\Z)|(\S++))")
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{1,8});")
_IDS = ("id", "source", "target")
_IDENTIFYING = (*_IDS, "label")
_WHOLE = re.compile(rb"(?:\+|(-))?(\d+)(?:\.0*)?")

# A list that has ended: the keys that lead to it, its first line, and its plain values.
_List = tuple[tuple[str, ...], int, dict[str, str]]


def read(file: TextFile, options: Options) -> EdgeList:
    nodes, links = Elements(), Elements()
    graphs, drawing = [], {}
    for path, line, values in _lists(file):
        if path == ("graph", "node", "graphics"):
            drawing = {axis: values[axis] for axis in "xy" if axis in values}
        elif path == ("graph", "node"):
            nodes.add(line, values.get("id"), drawing | values)
            drawing = {}
        elif path == ("graph", "edge"):
            links.add(line, (values.pop("source", None), values.pop("target", None)), values)
        elif path == ("graph",):
            graphs.append(values)
            if len(graphs) > 1:
                raise file.error(line, "a second graph starts; save one on its own")
    if not graphs:
        raise InputError(f"{file.name} has no 'graph [ ... ]'")
    # In a mixed graph, Gephi gives each edge a direction of its own.
    default = graphs[0].get("directed", "0")
    arcs = [
        edge.get("directed", default).lower() not in ("0", "false") for edge in links.attributes
    ]
    return assemble(file, nodes, links, np.array(arcs, bool), options, "label")


def _lists(file: TextFile) -> Iterator[_List]:
    text = b"".join(file.chunks()).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    stack: list[_List] = [((), 1, {})]
    line, counted = 1, 0
    for item in _ITEM.finditer(text):
        key, value, close, stray = item.groups()
        start = item.start(1 if key else item.lastindex or 0)
        line, counted = line + text.count(b"\n", counted, start), start
        path, _, values = stack[-1]
        if value == b"[":
            if len(path) == MAX_NESTING:
                raise file.error(line, f"lists nest deeper than {MAX_NESTING}")
            stack.append(((*path, key.decode("latin-1").lower()), line, {}))
        elif key:
            name = key.decode("latin-1")
            # The first wins: a user's attribute "id" or "source" comes after the format's own.
            values.setdefault(name, _string(file, line, name, value))
        elif stray or (close and not path):
            found = show((stray or close).decode(errors="replace"))
            raise file.error(line, f"expected a key and its value, not {found}")
        elif close:
            yield stack.pop()
    if len(stack) > 1:
        raise file.error(stack[-1][1], "this list is never closed, so the file seems cut short")


def _string(file: TextFile, line: int, name: str, value: bytes) -> str:
    if value.startswith(b'"'):
        value = value[1:-1].replace(b'\\"', b'"')
    elif name in _IDS and (whole := _WHOLE.fullmatch(value)):  # a number, so 01 is 1
        digits = whole[2].lstrip(b"0")
        value = (whole[1] or b"") + digits if digits else b"0"
    text = file.decode(value, line) if name in _IDENTIFYING else value.decode(errors="replace")
    return _ENTITY.sub(_character, text) if "&" in text else text


def _character(entity: re.Match[str]) -> str:
    """Leave unknown names alone, of which html.unescape would replace a part."""
    known = entity[1].startswith("#") or entity[1] in name2codepoint or entity[1] == "apos"
    return html.unescape(entity[0]) if known else entity[0]
