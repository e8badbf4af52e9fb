import pytest

import fastoracle as fo
from tests.cli.conftest import shell  # noqa: F401 - a fixture
from tests.readers.meaning import lines

from .network import ROADS


@pytest.fixture
def roads():
    return fo.as_graph(ROADS, weight="min")


@pytest.fixture
def csv(save):
    """Write a file whose lines end at " / "."""
    return lambda text, name="table.csv": save(lines(text), name)
