"""The quick run and the deep one. CI sets FASTORACLE_SLOW, and so runs everything at full depth."""

import os

import pytest

IS_DEEP = bool(os.environ.get("FASTORACLE_SLOW"))

slow = pytest.mark.skipif(not IS_DEEP, reason="only in the deep run: set FASTORACLE_SLOW=1")


def slow_case(*values):
    return pytest.param(*values, marks=slow)


def seeds(count):
    """The quick run takes the first fifth of the deep run's seeds."""
    return range(count * 5 // 2 if IS_DEEP else -(-count // 2))
