"""Amounts of memory as people write them. It imports nothing heavy, as `--help` needs it."""

import re


def parse_size(text: str) -> int:
    """Return the bytes of a size such as 500M, 4 GB or 1.5GiB, or 0 if it is none."""
    match = re.fullmatch(r"([0-9]{1,18}(?:\.[0-9]*)?) ?(?:([kmgt])(i?))?b?", text.lower())
    if not match:
        return 0
    amount, unit, binary = match.groups()
    return int(float(amount) * (1024 if binary else 1000) ** " kmgt".index(unit or " "))
