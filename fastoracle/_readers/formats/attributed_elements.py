"""GraphML and GML, which describe each vertex and edge as an element with attributes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fastoracle_kernels.base.arrays import Array

from ..._base.arrow import text_array
from ..._base.errors import show
from ..._graphs.edges import EdgeList
from ..._labels import encode
from ..._tabular.text import TextFile
from ..attributes import with_attributes, with_coordinates
from ..ids import typed_names, vertex_names
from ..options import Options


@dataclass
class Elements:
    """The vertices or the edges of a file, in order."""

    lines: list[int] = field(default_factory=list)
    keys: list[Any] = field(default_factory=list)  # an id, or the ids of both ends
    attributes: list[dict[str, str]] = field(default_factory=list)

    def add(self, line: int, key: Any, attributes: dict[str, str]) -> None:
        self.lines.append(line)
        self.keys.append(key)
        self.attributes.append(attributes)


def assemble(
    file: TextFile,
    nodes: Elements,
    links: Elements,
    arcs: bool | Array,
    options: Options,
    name_attribute: str = "id",
    crs: str | None = None,
) -> EdgeList:
    """Join edges to their vertices. Those are known by `name_attribute`, if all differ in it."""
    position: dict[str, int] = {}
    for line, node in zip(nodes.lines, nodes.keys, strict=True):
        if not node:
            raise file.error(line, "the node has no id")
        if node in position:
            raise file.error(line, f"the node {show(node)} is declared twice")
        position[node] = len(position)
    ends = np.array([position.get(end, -1) for pair in links.keys for end in pair], np.int64)
    if np.any(ends < 0):
        link, side = divmod(int(ends.argmin()), 2)
        role, end = ("source", "target")[side], links.keys[link][side]
        problem = f"the {role} {show(end)} is not a declared node" if end else f"no {role} is given"
        raise file.error(links.lines[link], problem)

    asked = options.vertex_attribute(file.name)
    names = None
    if (key := asked or name_attribute) != "id":
        texts = text_array(attributes.get(key, "") for attributes in nodes.attributes)
        names = vertex_names(texts, len(texts), asked, file.name)
    if names is None:
        names = typed_names(text_array(nodes.keys))
    labels, (number,) = encode(names)
    place = file.places(np.array(links.lines))
    edges = EdgeList(labels, number[ends[0::2]], number[ends[1::2]], place, arcs=arcs)
    edges = with_coordinates(edges, nodes.attributes, number)
    return with_attributes(edges, links.attributes, options, file.name, crs, is_typed=False)
