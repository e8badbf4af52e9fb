"""What people call the column with each role. Only data; docs/tables.md shows it.

A role is a sequence of ranks, the most trusted first. A rank is space-separated patterns for
names that are reduced to their letters and digits. Columns of the first rank that is present are
the candidates. Names count by role: `from,to` is a trip among queries, and an edge among closures.
"""

from itertools import product
from typing import TypeAlias

Role: TypeAlias = tuple[str, ...]
Pairs: TypeAlias = tuple[tuple[str, str], ...]

# A Shapefile cuts these to ten letters.
LONG_NAMES = (
    "destination destination_id is_centroid nearest_node from_zone_id inhabitants scenario_id "
    "scenario_name contingency return_period avoid_vertex closed_link closed_node closed_vertex "
    "failed_link failed_node failed_vertex failed_from closed_from"
)

# Links. In order of trust, and never taken for an end.
LINK_IDS = (
    *("link_id", "edge_id", "uid", "id", "line_id", "branch_id", "segment_id", "arc_id"),
    *("pipe_id", "link", "edge"),
)
ROW_IDS = "objectid", "gid", "fid", "ogc_fid"  # that a database has handed out
NAMES = ("name",)  # which are ids only if they look the part
KEY = "key"
WEIGHTS = "weight", "length", "cost", "distance", "dist", "len", "w", "value"
LINK_LAYERS = (
    *("link", "edge", "line", "branch"),
    *("links", "edges", "lines", "branches", "roads", "pipes"),
)
SHAPE = r"(?i)(.*_)?(geom|geometry|shape|wkt|wkb)(_.*)?"  # of the name as it is written
SHAPE_NAME = ("(the|wkb)?(geom|geometry) wkt shape",)

# What any table may call its own rows, or pandas its index.
COUNTER = (r"u{0,2}id [fg]id objectid ogcfid index indexlevel\d+ unnamed\d+ row no ref ()",)
TITLE = ("label name labels names",)

# Vertices.
_NUMBER = "(ids?|no|nr|num|number)?"
_VERTEX = f"(node|vertex){_NUMBER} nodes vertices"
_QUALIFIED = f".+(node|vertex){_NUMBER}"  # as in nearest_node
_SOURCE = f"sources?(node|vertex)?{_NUMBER} src s"
_OTHER_NOUNS = f"(bus|junction|router|stop|station|substation){_NUMBER}"
_OWN_ID = f"ids? osmid {TITLE[0]} (node|vertex)name"
VERTEX = (_VERTEX,)
ZONE = (f"(zone|taz){_NUMBER}",)
CENTROID = ("iscentroid centroid iszone nodetype",)
CENTROID_MARKS = "1", "true", "yes", "y", "centroid"
NODE = (_VERTEX, f"{_OWN_ID} {_QUALIFIED} {_OTHER_NOUNS}")  # in a table about the nodes themselves
MAYBE_VERTEX = (f"{_SOURCE} {_QUALIFIED}",)
LISTED_VERTEX = (f"{_SOURCE} {_VERTEX}", f"{_QUALIFIED} {_OTHER_NOUNS} {_OWN_ID}")
HOME = (_VERTEX, f"{ZONE[0]} origins?", LISTED_VERTEX[1])  # of some volume, such as population

# The names of x and y, which may share any other word, as in stop_lon and stop_lat.
DEGREES: Pairs = ("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat")
AXES: Pairs = (
    *DEGREES,
    *(("x", "y"), ("easting", "northing"), ("east", "north"), ("rechtswert", "hochwert")),
)

# Trips. Their ends may carry these words, as in o_zone_id.
TRIP_FILLER = "zones?|taz|centroids?|nodes?|vertex|ids?|number|no|nr|code|name"
_ORIGINS = "origin", "source", "from", "src", "s"
_DESTINATIONS = "destination", "target", "to", "dst", "t"
QUERY_ENDS: Pairs = ("source", "target"), ("s", "t"), ("src", "dst")
TRIP_ENDS: Pairs = (
    *zip(_ORIGINS, _DESTINATIONS, strict=True),
    *(("origins", "destinations"), ("orig", "dest"), ("o", "d"), ("i", "j")),
    *product(_ORIGINS, (*_DESTINATIONS, "dest")),
)
VOLUME = (
    "volume",
    "volumes vol trips demand flows? count total passengers vehicles population pop people "
    "residents weight value",
    "cars trucks persons households inhabitants jobs ton(ne)?s traffic [kmg]?bps",
)
NOT_AMOUNT = (f"{COUNTER[0]} .*id .*index.* [xyz] shape(area|leng(th)?) {ZONE[0]} {TITLE[0]}",)
NOT_VOLUME = (f"{NOT_AMOUNT[0]} length cost dist(ance)? .*time year",)

# Failures. Each name may start with one of these words, as in avoid_link.
FAILED = "avoid|failed|fail|closed|removed"
_FAILED = f"({FAILED})?"
EDGE_ENDS: Pairs = (
    ("u", "v"),
    ("from", "to"),
    ("source", "target"),
    ("src", "dst"),
    ("tail", "head"),
)
LINK = (f"{_FAILED}links?",)
LINK_ID = (f"{_FAILED}link(ids?|no|nr|number) {_FAILED}edgeids?",)
FAILED_VERTEX = (f"{_FAILED}(vertex|node){_NUMBER} {_FAILED}(vertices|nodes)",)
FURTHER_LINK = (rf"{_FAILED}(link|linkid|edgeid)(\d+|[ab])",)
FURTHER_FAILURE = (
    f"{FURTHER_LINK[0]} ({FAILED})(edge|link|line|road|node|vertex|bus|[uv]$).* "
    rf"{_FAILED}(u|v|vertex|node)(id)?\d+",
)
MAYBE_FAILURE = (
    ".*(fail|avoid|remov|block|clos|outage|contingenc).* "
    ".*(edge|link|line|road|branch|pipe|segment|street|arc|bus).* "
    "(node|vertex)?([abyuv12]|key|from|to|src|dst|origin|destination|tail|head|start|end)"
    "(node|vertex)?(id)?",
)

# Closures.
SCENARIO = (
    *("scenario", "scenarioid", "scenarioname"),
    "(contingency|case|closure|event|srlg|riskgroup|returnperiod)(id|name)?",
)
MAYBE_SCENARIO = (
    "scen.* .*(group|period).* (hazard|flood|storm|outage|incident|fault|alternative|option"
    "|variant|phase|stage|plan|run|set|rp)(id|name|no)?",
)
IS_CLOSED = ("(is)?(closed|failed|blocked)",)
MAYBE_IS_CLOSED = (
    f"{IS_CLOSED[0]} status state action (is)?(open|active|enabled|flooded|passable) inservice",
)
FACTOR, NEW_WEIGHT = ("factor",), ("newweight",)
NEW_ENDS: Pairs = (("newu", "newv"),)
MAYBE_CHANGE = (".+factor multiplier slowdown delay penalty new(length|cost|time|speed|km|min.*)",)
NOT_SCENARIO = (f"{COUNTER[0]} {FACTOR[0]} {NEW_WEIGHT[0]} {MAYBE_IS_CLOSED[0]} step rank",)
