"""The rules of the format that a source's columns may break."""

from enum import IntEnum


class Rule(IntEnum):
    KEPT = 0
    ROOT = 1
    VERTEX = 2
    NESTING = 3
    RANK = 4
    DISTANCE = 5
    INTERVALS = 6
    LAST_INTERVAL = 7
    PIVOT = 8
    ENTRY = 9
    NEAR = 10


_WORDS = {
    Rule.ROOT: "a tree starts with its source, whose size is the whole and whose other cells are 0",
    Rule.VERTEX: "a tree holds vertices of the graph, each at most once",
    Rule.NESTING: "a subtree is not empty, and lies inside that of its parent",
    Rule.RANK: "a rank is that of the parent plus the failures between the two",
    Rule.DISTANCE: "a distance is 1 more than the parent's across a critical edge, or else greater",
    Rule.INTERVALS: "the values of row_length add up to the number of intervals",
    Rule.LAST_INTERVAL: "the last interval of a profile is infinite",
    Rule.PIVOT: "a pivot comes before its vertex, and is nearer to the source",
    Rule.ENTRY: "an entry is a row of the forest",
    Rule.NEAR: "there is a near excess for each edge between a vertex and its pivot",
}


def enforce(rule: Rule, position: int) -> None:
    if rule != Rule.KEPT:
        raise ValueError(f"position {position} breaks the rule that {_WORDS[rule]}")
