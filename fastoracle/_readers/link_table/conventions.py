"""How the tools of each trade name and code the columns of a link table. Only data.

Names match however they are capitalised or punctuated. docs/input.md shows all of this.
"""

from typing import NamedTuple

from ..._graphs.edges import Way

BLANK = ""


class Convention(NamedTuple):
    option: str  # of `read_graph`, which names such a column or turns it off
    origin: str
    names: tuple[str, ...]
    meanings: dict[Way, tuple[str, ...]]  # a row in service counts as `Way.BOTH`
    # In a grid, whose ends are buses, a closed line conducts. None holds for any network.
    in_grids: bool | None = None
    is_vague: bool = False  # the name has other uses, so strange values alone are no cause to warn
    # Other columns, and their values that make a row one-way if its own cell is blank.
    implied_by: tuple[tuple[str, str], ...] = ()


_YES, _NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")
_ON, _OFF = ("in service", "active", "on"), ("out of service", "inactive", "off")

# Of those that know a column's name, the first that knows most of its values is followed.
CODES = (
    Convention(
        "direction",
        "GMNS",
        ("directed", "is_directed"),
        {Way.FORWARD: (*_YES, "directed", BLANK), Way.BOTH: (*_NO, "undirected")},
    ),
    Convention(
        "direction",
        "AequilibraE, TransCAD",
        ("direction", "dir"),
        {
            Way.FORWARD: ("1", "AB", "FT", "forward", "one-way"),
            Way.BACKWARD: ("-1", "BA", "TF", "backward", "reverse"),
            Way.BOTH: ("0", "both", "two-way", BLANK),
        },
    ),
    Convention(
        "direction",
        "OSM, OSMnx",
        ("oneway", "is_oneway"),
        {
            Way.FORWARD: _YES,
            Way.BACKWARD: ("-1", "reverse", "reversed"),
            Way.BOTH: (*_NO, "reversible", "alternating", "unknown", BLANK),
        },
        implied_by=(("junction", "roundabout"), ("junction", "circular"), ("highway", "motorway")),
    ),
    Convention(
        "direction",
        "ArcGIS, Geofabrik",
        ("oneway", "dir_travel"),
        {
            Way.FORWARD: ("FT", "F"),
            Way.BACKWARD: ("TF", "T"),
            Way.BOTH: ("B", "both", BLANK),
            Way.CLOSED: ("N",),
        },
    ),
    Convention(
        "direction",
        "others",
        ("two_way", "bidirectional", "undirected"),
        {Way.FORWARD: _NO, Way.BOTH: (*_YES, BLANK)},
    ),
    Convention(
        "direction",
        "Gephi",
        ("type",),
        {Way.FORWARD: ("directed", BLANK), Way.BOTH: ("undirected", "mutual")},
        is_vague=True,
    ),
    Convention(
        "in_service",
        "pandapower, PyPSA, MATPOWER",
        ("in_service", "active", "is_active", "enabled", "br_status"),
        {Way.BOTH: (*_YES, *_ON, BLANK), Way.CLOSED: (*_NO, *_OFF)},
    ),
    Convention(
        "in_service",
        "grids",
        ("status", "closed"),
        {Way.BOTH: (*_YES, *_ON, "closed", BLANK), Way.CLOSED: (*_NO, *_OFF, "open")},
        in_grids=True,
        is_vague=True,
    ),
    Convention(
        "in_service",
        "roads and pipes",
        ("status",),
        {Way.BOTH: (*_ON, "open", BLANK), Way.CLOSED: (*_OFF, "closed")},
        in_grids=False,
        is_vague=True,
    ),
    Convention(
        "in_service",
        "others",
        ("out_of_service", "inactive", "disabled", "closed", "is_closed"),
        {Way.BOTH: (*_NO, BLANK), Way.CLOSED: _YES},
    ),
)

# Folded names that are not followed, but may mean the same. GMNS's dir_flag is about the shape.
LOOKALIKES = {
    "direction": r".*(oneway|twoway|direction|directed).*|dirflag|(trav|traf|flow|link).*dir",
    "in_service": r".*(inserv|ofservice|outage).*|(line|link|branch|service|op\w*)stat(us|e)",
    "circuits": r".*(parallel|circuits).*",
}

CIRCUITS = ("parallel", "num_parallel", "circuits", "n_circuits", "num_circuits")

# The lengths of a row's two ways, where {} is any name. Blank or negative means no way.
TWO_LENGTHS = (
    ("{}", "reverse_{}"),
    ("{}", "{}_reverse"),
    ("{}", "rev_{}"),
    ("{}_ab", "{}_ba"),
    ("ab_{}", "ba_{}"),
    ("ft_{}", "tf_{}"),
    ("{}_ft", "{}_tf"),
    ("{}_forward", "{}_backward"),
    ("forward_{}", "backward_{}"),
)
COSTS = "cost", "reverse_cost"  # pgRouting's, which say where a row leads whatever the weight is

# In order of trust. These are never taken for an end.
LINK_IDS = (
    *("link_id", "edge_id", "uid", "id", "line_id", "branch_id", "segment_id", "arc_id"),
    *("pipe_id", "link", "edge"),
)
ROW_IDS = "objectid", "gid", "fid", "ogc_fid"  # that a database has handed out
NAMES = ("name",)  # which are ids only if they look the part
KEY = "key"
