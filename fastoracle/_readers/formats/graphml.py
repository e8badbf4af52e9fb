"""GraphML, streamed through expat. Nested graphs are flattened, and entities are refused."""

import re
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from ..._base.errors import InputError, show
from ..._base.limits import MAX_NESTING
from ..._graphs.edges import EdgeList
from ..._tabular.text import TextFile
from ..options import Options
from .attributed_elements import Elements, assemble

_STRUCTURE = ("graphml", "graph", "node", "edge", "key")
_YED_LABEL = "NodeLabel"
_EXTERNAL_DTD = re.compile(rb"""(<!DOCTYPE\s+\S+\s+)(?:SYSTEM|PUBLIC)(?:\s+(?:"[^"]*"|'[^']*'))+""")


def read(file: TextFile, options: Options) -> EdgeList:
    document = _Document(file)
    # Given an external DTD, expat drops an unknown entity from an id without a word.
    file.head = _EXTERNAL_DTD.sub(lambda dtd: dtd[1] + b"\n" * dtd[0].count(b"\n"), file.head, 1)
    # Blank lines above the XML declaration are forbidden, but harmless below it.
    file.head = re.sub(rb"\A(\s+)(<\?xml[^>]*>)", rb"\2\1", file.head)
    try:
        for chunk in file.chunks():
            document.parser.Parse(chunk, False)
        document.parser.Parse(b"", True)
    except expat.ExpatError as error:
        problem = f"the XML is cut short or malformed: {expat.ErrorString(error.code)}"
        advice = " (if it is not UTF-8, encoding= says what it is)" * ("token" in problem)
        raise file.error(error.lineno, problem + advice) from error
    if not document.n_graphs:
        raise InputError(f"{file.name} has no <graph> element")
    # networkx writes the key of a multigraph's edge as its id, so ids that repeat are keys.
    role = "id" if len(set(document.ids)) == len(document.ids) else "key"
    for attributes, value in zip(document.edges.attributes, document.ids, strict=True):
        if value:
            attributes.setdefault(role, value)
    arcs, crs = np.array(document.arcs, bool), document.about.get("crs")
    return assemble(file, document.nodes, document.edges, arcs, options, crs=crs)


class _Document:
    """Collects nodes and edges from the events of the parser."""

    def __init__(self, file: TextFile) -> None:
        self.nodes, self.edges = Elements(), Elements()
        self.arcs: list[bool] = []
        self.ids: list[str] = []  # of the edges
        self.about: dict[str, str] = {}  # the attributes of the graph
        self.n_graphs = 0
        self._file = file
        self._names: dict[str, str] = {}  # of each key
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        # The open elements: tag, XML attributes, and the data of a node or an edge.
        self._open: list[tuple[str, dict[str, str], dict[str, str]]] = []
        self._text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self.parser.SkippedEntityHandler = self._refuse_entity
        self.parser.NotStandaloneHandler = lambda: self._refuse_entity("%name;")

    @property
    def _line(self) -> int:
        return self.parser.CurrentLineNumber

    def _refuse_entity(self, name: str, *_: object) -> NoReturn:
        raise self._file.error(self._line, f"XML entities such as {show(name)} are not accepted")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, data = name.rpartition(":")[2], {}
        if self._open and self._open[-1][0] == _YED_LABEL:
            self._note_label()
        self._text.clear()
        if len(self._open) == MAX_NESTING:
            raise self._file.error(self._line, f"elements nest deeper than {MAX_NESTING}")
        if not self._open and tag != "graphml":
            raise self._file.error(self._line, f"expected <graphml>, not {show(tag)}")
        if self._open and self._open[-1][0] not in _STRUCTURE:
            self._note_drawing(tag, attributes)
            tag = _YED_LABEL * (tag == _YED_LABEL)  # the content of <data> is not GraphML's own
        elif tag == "graph" and len(self._open) == 1:
            self.n_graphs, data = self.n_graphs + 1, self.about
            if self.n_graphs > 1:
                raise self._file.error(self._line, "a second graph starts; save one on its own")
        elif tag == "key":
            key = attributes.get("id", "")
            self._names[key] = attributes.get("attr.name", key)
        elif tag == "node":
            data = dict(self._defaults[tag])
            self.nodes.add(self._line, attributes.get("id"), data)
        elif tag == "edge":
            data = dict(self._defaults[tag])
            self.edges.add(self._line, (attributes.get("source"), attributes.get("target")), data)
            self.ids.append(attributes.get("id", ""))
            self.arcs.append(self._is_arc(attributes))
        elif tag in ("hyperedge", "locator"):
            raise self._file.error(self._line, f"<{tag}> is not supported")
        self._open.append((tag, attributes, data))

    def _end(self, _: str) -> None:
        tag, attributes, _data = self._open.pop()
        if tag == _YED_LABEL:
            self._note_label()
        if tag not in ("data", "default"):
            return
        parent, parent_attributes, data = self._open[-1]
        value = "".join(self._text).strip()
        if tag == "data" and value:
            key = attributes.get("key", "")
            data[self._names.get(key, key)] = value
        elif tag == "default" and parent == "key":
            for kind, defaults in self._defaults.items():
                if parent_attributes.get("for", "all") in (kind, "all"):
                    defaults[self._names[parent_attributes.get("id", "")]] = value

    def _is_arc(self, edge: dict[str, str]) -> bool:
        if "directed" in edge:
            return edge["directed"].strip().lower() in ("true", "1")
        graph = self._open[-1][1]
        return graph.get("edgedefault", "").strip().lower() == "directed"

    def _note_drawing(self, tag: str, attributes: dict[str, str]) -> None:
        """Take the position of a node from yEd's <y:Geometry>."""
        if tag == "Geometry":
            self._node().update({axis: attributes[axis] for axis in "xy" if axis in attributes})

    def _note_label(self) -> None:
        """Take the text that opens yEd's <y:NodeLabel>."""
        if label := "".join(self._text).strip():
            self._node().setdefault("label", label)

    def _node(self) -> dict[str, str]:
        return next((data for tag, _, data in reversed(self._open) if tag == "node"), {})
