"""What commands say to a person."""

import re
import sys

from .._base.errors import printable

_FLAGS = (
    *("weight", "directed", "parallel", "format", "columns", "encoding"),
    *("link_id", "direction", "reverse_weight", "in_service", "circuits"),
    *("zones", "layer", "coordinates", "nodes"),
    *("layout", "overwrite", "vertex_failures", "memory", "threads"),
    *("demand", "sources", "nearest", "avoid_edge", "avoid_vertex", "avoid_link"),
    *("split", "tolerance", "cache", "closures", "outward", "among", "group", "within"),
    *("ties", "worst", "capacity", "replacements", "crs", "unit", "column"),
)
_NEGATED = "zones", "split", "link_id", "direction", "reverse_weight", "in_service", "circuits"
_OPPOSITES = {"weight": "--unweighted"} | {x: "--no-" + x.replace("_", "-") for x in _NEGATED}
# The library names options as Python does. Quoted text is the user's own, and is passed over.
_OPTION = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w/.-])"""
    rf"({'|'.join(_FLAGS)})="
    r"""(True|False|'[^']*'|\([^()]*\)|\d+(?:\.\d+)?(?:e[-+]?\d+)?|)"""
)


def tell(message: str) -> None:
    """Write one line to standard error."""
    print("fastoracle:", printable(with_flags(message)), file=sys.stderr, flush=True)


def with_flags(text: str) -> str:
    """Spell the options that a text names as flags."""
    return _OPTION.sub(_as_flag, text)


def _as_flag(match: re.Match[str]) -> str:
    name, value = match.groups()
    if name is None:
        return match[0]
    flag = "--" + name.replace("_", "-")
    if value == "False":
        return _OPPOSITES.get(name, f"no {flag}")
    if value.startswith("("):
        value = re.sub(r"""['"]|(?<=,) """, "", value[1:-1])
    elif re.fullmatch(r"'\w+'", value):
        value = value[1:-1]
    return flag if value in ("True", "") else f"{flag} {value}"


def number(value: float) -> str:
    if value != float("inf") and value == int(value):
        return f"{int(value):,}"
    return f"{value:,.10g}"
