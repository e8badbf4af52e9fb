"""Stores of every released format open, whole. Their files must never be written again."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest

import fastoracle as fo
from tests.brute import Case
from tests.checks import assert_every_answer
from tests.link_cases import LinkCase

HERE = Path(__file__).parent


def opened(version, name, kind):
    folder = HERE / f"version_{version}"
    return fo.load(folder / name), kind(**json.loads((folder / f"{name}.json").read_text()))


@pytest.mark.parametrize("name", ["separate", "shared", "weighted"])
def test_version_1(name):
    oracle, case = opened(1, name, Case)
    assert (len(oracle.sources), oracle.vertex_failures) == (2, name == "weighted")
    assert_every_answer(oracle, case, oracle.sources.tolist())


@pytest.mark.parametrize(
    ("version", "name"),
    [*((2, name) for name in ("separate", "shared", "hubs", "city", "fractions")), (3, "overlay")],
)
def test_later_versions(version, name):
    oracle, case = opened(version, name, LinkCase)
    sources, every = oracle.sources, np.arange(case.n)
    assert sources.tolist() == ([3, 1] if name in ("separate", "shared") else every.tolist())
    assert oracle.vertex_failures == (name in ("hubs", "city", "overlay"))
    assert oracle.graph.zones.tolist() == sorted(case.zones)

    links = np.array(oracle.graph.links["link"].to_pylist())
    answers = oracle.distance(sources[:, None, None], every, avoid_link=links[:, None])
    truth = [[case.distances(s, links=[row]) for row in range(len(case.rows))] for s in sources]
    np.testing.assert_allclose(answers, truth, rtol=1e-12)
    if oracle.vertex_failures:
        answers = oracle.distance(sources[:, None, None], every, avoid_vertex=every[:, None])
        assert answers.tolist() == [[case.distances(s, (), [x]) for x in every] for s in sources]


def test_version_2_keeps_ids_columns_and_geometry(tmp_path):
    oracle, case = opened(2, "city", LinkCase)
    fo.export(oracle.graph, fo.detours(oracle.graph), tmp_path / "links.parquet")
    found = gpd.read_parquet(tmp_path / "links.parquet")
    assert found.crs.to_epsg() == 25832
    assert found["id"].tolist() == [f"L{row}" for row in range(len(case.rows))]
    assert found["cost"].tolist() == [-1 if row[2] is None else row[2] for row in case.rows]
    lines = [[(u, u * u), (v, v * v)] for u, v, *_ in case.rows]
    assert [list(line.coords) for line in found.geometry] == lines
