"""Which of OpenStreetMap's ways a car may use, in which directions, and how fast.

The tags are those of the OSM wiki's pages Key:highway, Key:access, Key:oneway and Key:maxspeed.
The choice of classes follows OSMnx's "drive" network. docs/streets.md shows all of this.
"""

import re
from collections.abc import Mapping
from functools import lru_cache

from ..._graphs.edges import Direction

# The classes of `highway` that are read, and their km/h where no limit is tagged.
SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 90,
    "trunk_link": 50,
    "primary": 65,
    "primary_link": 40,
    "secondary": 55,
    "secondary_link": 40,
    "tertiary": 45,
    "tertiary_link": 30,
    "unclassified": 35,
    "residential": 30,
    "road": 30,
    "living_street": 10,
}
ACCESS_KEYS = "motorcar", "motor_vehicle", "vehicle", "access"  # the first that is tagged decides
BARRED = (
    *("no", "private", "agricultural", "forestry", "delivery"),
    *("emergency", "military", "psv", "bus"),
)
NO_ROADS = {
    "area": ("yes",),
    "service": ("alley", "driveway", "emergency_access", "parking", "parking_aisle", "private"),
}
ONEWAY_KEYS = "oneway:motorcar", "oneway:motor_vehicle", "oneway"  # the first decides
ONEWAY = {
    Direction.FORWARD: ("yes", "true", "1"),
    Direction.BACKWARD: ("-1", "reverse"),
    Direction.BOTH: ("no", "false", "0", "reversible", "alternating"),
}
IMPLY_ONEWAY = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}
UNITS = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}  # in km/h
NAMED_SPEEDS = {"none": 130, "walk": 7}

# A number, perhaps in a zone's code such as DE:zone30, and perhaps with a unit.
_LIMIT = re.compile(rf"(?:[A-Z]{{2}}:(?:zone:?)?)?(\d{{1,3}}(?:\.\d+)?) ?({'|'.join(UNITS)})?")

Tags = Mapping[str, str]


def direction_of(tags: Tags) -> Direction:
    """Return where a car may drive along a way of one of the classes."""
    if _has_any(tags, NO_ROADS):
        return Direction.CLOSED
    oneway = next((tags[key] for key in ONEWAY_KEYS if key in tags), None)
    implied = Direction.FORWARD if _has_any(tags, IMPLY_ONEWAY) else Direction.BOTH
    direction = next((each for each, values in ONEWAY.items() if oneway in values), implied)
    for barred, suffix in (Direction.FORWARD, ":forward"), (Direction.BACKWARD, ":backward"):
        given = (tags[x] for key in ACCESS_KEYS for x in (key + suffix, key) if x in tags)
        if all(value.strip() in BARRED for value in next(given, "yes").split(";")):
            direction &= ~barred
    return direction


def speeds_of(tags: Tags) -> tuple[float, float]:
    """Return the km/h forward and backward."""
    usual = _limit(tags.get("maxspeed")) or SPEEDS[tags["highway"]]
    forward, backward = tags.get("maxspeed:forward"), tags.get("maxspeed:backward")
    return _limit(forward) or usual, _limit(backward) or usual


def _has_any(tags: Tags, values: Mapping[str, tuple[str, ...]]) -> bool:
    return any(tags.get(key) in listed for key, listed in values.items())


@lru_cache(maxsize=1000)
def _limit(text: str | None) -> float | None:
    """Return the lowest of the limits in a tag, or None if it has none that is understood."""
    limits: list[float] = []
    for part in re.split(r"\s*[;|]\s*", (text or "").strip()):
        if match := _LIMIT.fullmatch(part):
            unit = match[2] or ("mph" if part.startswith(("GB:", "UK:", "US:")) else "km/h")
            limits.append(float(match[1]) * UNITS[unit])
        elif part in NAMED_SPEEDS:
            limits.append(NAMED_SPEEDS[part])
    return min(filter(None, limits), default=None)
