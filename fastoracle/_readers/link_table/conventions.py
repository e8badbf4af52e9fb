"""How the tools of each trade name and code the columns of a link table. Only data.

Names match however they are capitalised or punctuated. docs/input.md shows all of this.
"""

from typing import NamedTuple

from ..._graphs.edges import Direction

BLANK = ""


class Convention(NamedTuple):
    option: str  # of `read_graph`, which names such a column or turns it off
    origin: str
    names: tuple[str, ...]
    meanings: dict[Direction, tuple[str, ...]]  # a row in service counts as `Direction.BOTH`
    # In a grid, known by `GRID_ENDS`, a closed line conducts. None holds for any network.
    in_grids: bool | None = None
    is_vague: bool = False  # the name has other uses, so strange values alone are no cause to warn
    # Other columns, and their values that make a row one-way if its own cell is blank.
    implied_by: tuple[tuple[str, str], ...] = ()


_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
_ON, _OFF = ("in service", "active", "on", "up"), ("out of service", "inactive", "off", "down")

# Of those that know a column's name, the first that knows most of its values is followed.
CODES = (
    Convention(
        "direction",
        "GMNS",
        ("directed", "is_directed"),
        {Direction.FORWARD: (*_YES, "directed", BLANK), Direction.BOTH: (*_NO, "undirected")},
    ),
    Convention(
        "direction",
        "AequilibraE, TransCAD",
        ("direction", "dir"),
        {
            Direction.FORWARD: ("1", "AB", "FT", "forward", "one-way"),
            Direction.BACKWARD: ("-1", "BA", "TF", "backward", "reverse"),
            Direction.BOTH: ("0", "both", "two-way", BLANK),
        },
    ),
    Convention(
        "direction",
        "OSM, OSMnx",
        ("oneway", "is_oneway"),
        {
            Direction.FORWARD: _YES,
            Direction.BACKWARD: ("-1", "reverse", "reversed"),
            Direction.BOTH: (*_NO, "reversible", "alternating", "unknown", BLANK),
        },
        implied_by=(("junction", "roundabout"), ("junction", "circular"), ("highway", "motorway")),
    ),
    Convention(
        "direction",
        "ArcGIS, Geofabrik",
        ("oneway", "dir_travel"),
        {
            Direction.FORWARD: ("FT", "F"),
            Direction.BACKWARD: ("TF", "T"),
            Direction.BOTH: ("B", "both", BLANK),
            Direction.CLOSED: ("N",),
        },
    ),
    Convention(
        "direction",
        "others",
        ("two_way", "bidirectional", "is_bidirectional", "undirected"),
        {Direction.FORWARD: _NO, Direction.BOTH: (*_YES, BLANK)},
    ),
    Convention(
        "direction",
        "Gephi",
        ("type",),
        {Direction.FORWARD: ("directed", BLANK), Direction.BOTH: ("undirected", "mutual")},
        is_vague=True,
    ),
    Convention(
        "in_service",
        "pandapower, PyPSA, MATPOWER",
        ("in_service", "active", "is_active", "enabled", "br_status"),
        {Direction.BOTH: (*_YES, *_ON, BLANK), Direction.CLOSED: (*_NO, *_OFF)},
    ),
    Convention(
        "in_service",
        "power-grid-model",
        ("from_status", "to_status"),
        {Direction.BOTH: (*_YES, BLANK), Direction.CLOSED: _NO},
        is_vague=True,
    ),
    Convention(
        "in_service",
        "grids",
        ("status", "closed"),
        {Direction.BOTH: (*_YES, *_ON, "closed", BLANK), Direction.CLOSED: (*_NO, *_OFF, "open")},
        in_grids=True,
        is_vague=True,
    ),
    Convention(
        "in_service",
        "roads and pipes",
        ("status",),
        {Direction.BOTH: (*_ON, "open", BLANK), Direction.CLOSED: (*_OFF, "closed")},
        in_grids=False,
        is_vague=True,
    ),
    Convention(
        "in_service",
        "others",
        ("out_of_service", "inactive", "disabled", "closed", "is_closed"),
        {Direction.BOTH: (*_NO, BLANK), Direction.CLOSED: _YES},
    ),
)

# Folded names that are not followed, but may mean the same. GMNS's dir_flag is about the shape.
LOOKALIKES = {
    "direction": r".*(oneway|twoway|direction|directed).*|dirflag|(trav|traf|flow|link).*dir",
    "in_service": r".*(inserv|ofservice|outage).*|state"
    r"|(line|link|branch|switch|breaker|service|admin|op\w*)stat(us|e)",
    "circuits": r".*(parallel|circuits).*",
    "link_id": r"(link|edge|line|branch|arc|seg|segment|pipe|road|street|feature|row)"
    r"(no|nr|num|number|id|key|code|index)|no|nr|index|unnamed0",
    "reverse_weight": r"(r|rev|back)(cost|weight|len|dist|time|metric|min).*"
    r"|.*(reverse(?!d)|backward|bwd|return|opposite).*|.+(rev|back)",
}
# Folded names whose true is the opposite of that of `oneway` or `in_service`.
OPPOSITES = {
    "direction": r".*(twoway|bidir|undir|both).*",
    "in_service": r".*(out(of)?serv|notinserv|inactive|disabled).*",
}
MODES = "allowed_uses", "modes", "allowed_modes"  # GMNS's and AequilibraE's, which are not followed
GRID_ENDS = r"bus(?!stop|station|iness)|substation|feeder|breaker"

CIRCUITS = ("parallel", "num_parallel", "circuits", "n_circuits", "num_circuits")

# The lengths of a row's two arcs, where {} is any name. Blank or negative means no arc.
TWO_LENGTHS = (
    ("{}", "reverse_{}"),
    ("{}", "{}_reverse"),
    ("{}", "rev_{}"),
    ("{}", "{}_rev"),
    ("{}", "{}_backward"),
    ("{}_ab", "{}_ba"),
    ("ab_{}", "ba_{}"),
    ("ft_{}", "tf_{}"),
    ("{}_ft", "{}_tf"),
    ("{}_forward", "{}_backward"),
    ("forward_{}", "backward_{}"),
    ("{}_forward", "{}_reverse"),
    ("forward_{}", "reverse_{}"),
    ("{}_fwd", "{}_rev"),
    ("{}_fwd", "{}_bwd"),
    ("fwd_{}", "rev_{}"),
    ("fwd_{}", "bwd_{}"),
)
# Words that may tell two such columns apart in other names. Those are not followed.
OPPOSITE_WORDS = (
    *({"f", "b"}, {"f", "r"}, {"fw", "bw"}, {"up", "down"}, {"in", "out"}, {"pos", "neg"}),
    *({"nb", "sb"}, {"eb", "wb"}, {"tx", "rx"}, {"inbound", "outbound"}),
)
# pgRouting's cost, and the names of its reverse. They say where a row leads whatever the weight is.
COSTS = "cost", "reverse_cost", "rcost"
# What the last word of a name may have been, before a Shapefile cut the name to ten letters.
CUT_WORDS = (
    "forward",
    "backward",
    "reverse",
    "cost",
    "length",
    "weight",
    "distance",
    "time",
    "minutes",
)
