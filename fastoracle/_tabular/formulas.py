"""The apostrophe that keeps a spreadsheet from running a cell, and its removal.

Text that already starts with apostrophes before a formula gets one more, so no two texts meet.
"""

import pyarrow as pa

from fastoracle_kernels.base.arrays import Array

from .._base.arrow import matches, substitute, where
from .._base.numbers import NUMBER


def needs_guard(texts: pa.Array) -> Array:
    risky = matches(texts, r"^['\s]*[-=+@]|^'*[\t\r]")
    return risky & ~matches(texts, NUMBER) if risky.any() else risky


def guard(texts: pa.Array) -> pa.Array:
    risky = needs_guard(texts)
    return where(risky, substitute(texts, r"(?s)^(.+)$", r"'\1"), texts) if risky.any() else texts


def unguard(texts: pa.Array) -> pa.Array:
    marked = matches(texts, "^'")
    if not marked.any():
        return texts
    bare = substitute(texts, r"(?s)^'(.*)$", r"\1")
    return where(marked & needs_guard(bare), bare, texts)


def unguard_all(texts: pa.Array) -> pa.Array:
    """Undo the guard if every formula has one. In any other file, an apostrophe is content."""
    bare = unguard(texts)
    return texts if bare is texts or (needs_guard(texts) & ~matches(texts, "^'")).any() else bare
