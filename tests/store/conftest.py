import pytest

import fastoracle as fo
from asv_benchmarks.shapes import thin_road
from fastoracle._store import write


@pytest.fixture
def small_parts(monkeypatch):
    """Put two sources of the road in each part."""
    monkeypatch.setattr(write, "_VERTICES_PER_PART", 400)


@pytest.fixture(scope="session")
def road():
    return fo.as_graph(thin_road(200))


@pytest.fixture(params=["separate", "shared"])
def layout(request):
    return request.param


@pytest.fixture
def store(tmp_path, road, layout, small_parts):
    return fo.build_to(tmp_path / "oracle", road, [9, 0, 50, 120, 7], layout=layout)
