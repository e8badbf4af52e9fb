"""Figures as the reports print them: to two digits, since the machine's noise allows no more."""

from pathlib import Path


def rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.10g}"


def gain(factor: float) -> str:
    return f"{rounded(factor)}×"


def duration(seconds: float) -> str:
    return _in_units(seconds, {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9})


def size(nbytes: float) -> str:
    return _in_units(nbytes, {"GB": 1e9, "MB": 1e6, "kB": 1e3, "bytes": 1})


def _in_units(number: float, units: dict[str, float]) -> str:
    name = next((name for name, unit in units.items() if number >= unit), list(units)[-1])
    return f"{rounded(number / units[name])} {name}"


def short_name(graph: str) -> str:
    return Path(graph).name.partition(".")[0]


def table(title: str, header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return f"**{title}**\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
