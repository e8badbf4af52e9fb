import os
from pathlib import Path

import pytest

import fastoracle as fo
from asv_benchmarks.shapes import thin_road
from fastoracle._layouts import solver
from fastoracle._store import write
from fastoracle_kernels.base import pauses


@pytest.fixture(autouse=True)
def _compile_in_silence(monkeypatch):
    """Or what a test finds on standard error would depend on the tests before it."""
    monkeypatch.setattr(pauses, "say", lambda _: None)


@pytest.fixture(autouse=True)
def _staged_at_once(monkeypatch):
    """Few tests ask enough to reach the batch kernels. Tiny graphs still test the scalar one."""
    monkeypatch.setattr(solver, "_STAGED_FROM", 0)


@pytest.fixture(scope="session")
def real_graphs():
    """The folder of public graphs, which may not be redistributed with the project."""
    default = Path(__file__).parents[2] / "shared" / "graphs"
    folder = Path(os.environ.get("FASTORACLE_GRAPHS", default))
    if not (folder / "index.tsv").exists():
        pytest.skip("no real graphs: point FASTORACLE_GRAPHS at a folder with an index.tsv")
    return folder


def _beside(real_graphs, name):
    folder = real_graphs.parent / name
    if not (folder / "index.tsv").exists():
        pytest.skip(f"no real {name}: expected a folder {name!r} beside FASTORACLE_GRAPHS")
    return folder


@pytest.fixture(scope="session")
def real_networks(real_graphs):
    """The folder of public link tables."""
    return _beside(real_graphs, "networks")


@pytest.fixture(scope="session")
def real_studies(real_graphs):
    """The folder of public street layers, backbones with their traffic, and a flood."""
    return _beside(real_graphs, "studies")


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, exactly as given."""

    def save(content, name="data"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    return lambda content, name="data", **options: fo.read_graph(save(content, name), **options)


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
