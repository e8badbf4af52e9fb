"""A damaged store is an error: never a wrong answer, and never a crash."""

import hashlib
import json
import random
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._cli import main

WITH_TREES = ["separate", "shared", "hubs"]


@pytest.fixture(params=["separate", "shared", "hubs", "overlay"])
def layout(request):
    return request.param


@pytest.fixture
def store(tmp_path, road, layout, small_parts):
    sources = None if layout in ("hubs", "overlay") else [9, 0, 50, 120, 7]
    return fo.build_to(tmp_path / "oracle", road, sources, layout=layout)


def flipped(data, rng):
    at = rng.randrange(len(data))
    return data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]


def sign(store, **changes):
    """Write the checksums anew, as another program that follows docs/format.md would."""
    fields = json.loads((store / "manifest.json").read_text())
    del fields["checksum"]
    for name in fields["files"]:
        fields["files"][name] = hashlib.sha256((store / name).read_bytes()).hexdigest()
    text = json.dumps(fields | changes, sort_keys=True, separators=(",", ":"))
    checksum = hashlib.sha256(text.encode()).hexdigest()
    (store / "manifest.json").write_text(json.dumps(fields | changes | {"checksum": checksum}))


def rewrite(path, name, change):
    table = pq.read_table(path)
    column = pa.array(change(table[name].to_numpy().copy()), table[name].type)
    pq.write_table(table.set_column(table.column_names.index(name), name, column), path)


def assert_all_damage_is_refused(store):
    rng, files, sources = random.Random(0), sorted(store.iterdir()), fo.load(store).sources
    for file, other in zip(files, files[1:] + files[:1], strict=True):
        data = file.read_bytes()
        flips = [flipped(data, rng) for _ in range(300 if file.suffix == ".json" else 3)]
        for damaged in b"", data[:-1], data + b"x", other.read_bytes(), *flips:
            file.write_bytes(damaged)
            with pytest.raises(fo.FastOracleError, match="oracle"):
                fo.load(store)
        file.unlink()
        with pytest.raises(fo.FastOracleError, match=file.name):
            fo.load(store)
        file.write_bytes(data)
    assert np.array_equal(fo.load(store).sources, sources)


def test_every_file_flipped_cut_swapped_or_missing(store):
    assert_all_damage_is_refused(store)


@pytest.mark.parametrize("name", ["separate", "shared", "weighted"])
def test_the_same_in_format_version_1(tmp_path, name):
    original = Path(__file__).parent / "version_1" / name
    assert_all_damage_is_refused(shutil.copytree(original, tmp_path / "oracle"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 4}, "format version 4.*upgrade"),
        ({"layout": "other"}, "no known layout"),
        ({"sources_per_part": 0}, "damaged"),
        ({"sources_per_part": 1}, "damaged"),
        ({"vertices": 10**12}, "damaged"),
        ({"sources": "5"}, "no valid 'sources'"),
        ({"labels": "json"}, "damaged"),
        ({"weighted": True}, "damaged"),
        ({"vertex_failures": True}, "damaged"),
        ({"files": {}}, "incomplete"),
    ],
)
@pytest.mark.parametrize("layout", WITH_TREES)
def test_a_manifest_that_does_not_fit(store, changes, message):
    sign(store, **changes)
    with pytest.raises(fo.FastOracleError, match=message):
        fo.load(store)


@pytest.mark.parametrize("layout", ["overlay"])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 2}, "no known layout"),
        ({"layout": "hubs"}, "hubs.parquet is missing"),
        ({"layout": "separate"}, "damaged"),
        ({"sources": 1}, "damaged"),
        ({"weighted": True}, "damaged"),
    ],
)
def test_a_manifest_that_does_not_fit_an_overlay(store, changes, message):
    sign(store, **changes)
    with pytest.raises(fo.FastOracleError, match=message):
        fo.load(store)


@pytest.mark.parametrize("layout", ["overlay"])
@pytest.mark.parametrize(
    ("column", "value", "rule"),
    [
        ("vertex", 10**6, "a vertex of the graph"),
        ("vertex", 9, "only once"),
        ("entrance", 1, "a zone"),
    ],
)
def test_junctions_that_cannot_be(store, column, value, rule):
    rewrite(store / "junctions.parquet", column, lambda cells: np.full_like(cells, value))
    sign(store)
    with pytest.raises(fo.FastOracleError, match=rule):
        fo.load(store)


@pytest.mark.parametrize("layout", ["overlay"])
def test_any_order_of_any_junctions_is_right(store, road):
    expected = fo.load(store).distance(road.labels[:, None], road.labels)
    rewrite(store / "junctions.parquet", "vertex", lambda old: np.arange(len(old), dtype=old.dtype))
    sign(store)
    assert np.array_equal(fo.load(store).distance(road.labels[:, None], road.labels), expected)


def test_paths_that_hold_no_store(tmp_path):
    with pytest.raises(FileNotFoundError, match="no such oracle"):
        fo.load(tmp_path / "nothing")
    (tmp_path / "file").touch()
    for path in tmp_path, tmp_path / "file":
        with pytest.raises(fo.FastOracleError, match="not an oracle"):
            fo.load(path)


def test_wrong_numbers_under_right_checksums_do_not_crash(store, road):
    rng, refused = random.Random(0), 0

    def spoil(column):
        at, values = rng.randrange(len(column)), [0, 1, 199, 200, 2**16, 2**32 - 1]
        column[at] = np.array(rng.choice([*values, rng.choice(column)])).astype(column.dtype)
        return column

    files = [file for file in sorted(store.glob("*.parquet")) if pq.read_metadata(file).num_rows]
    for _ in range(150):
        file = rng.choice(files)
        data = file.read_bytes()
        rewrite(file, rng.choice(pq.read_schema(file).names), spoil)
        sign(store)
        refused += 1
        with suppress(fo.FastOracleError):
            oracle = fo.load(store)
            refused -= 1
            some = oracle.sources[:: len(oracle.sources) // 5]
            oracle.distance(some[:, None, None], road.labels[:, None], avoid_edge=road.edges())
            oracle.edge_impact(some)
            oracle.path(9, 100, avoid_edge=(9, 14))
        file.write_bytes(data)
    assert refused > 25


@pytest.mark.parametrize("layout", ["separate", "hubs"])
@pytest.mark.parametrize(
    ("column", "value", "rule"),
    [
        ("size", 0, "a subtree is not empty"),
        ("vertex", 10**6, "a tree holds vertices of the graph"),
        ("rank", 200, "a rank is that of the parent plus"),
    ],
)
def test_the_loader_names_the_rule_that_is_broken(store, column, value, rule):
    def spoil(cells):
        cells[3] = value
        return cells

    rewrite(store / "tree-00000.parquet", column, spoil)
    sign(store)
    with pytest.raises(fo.FastOracleError, match=f"position 3 breaks the rule that {rule}"):
        fo.load(store)


@pytest.mark.parametrize("layout", WITH_TREES)
def test_verify_finds_wrong_answers(store, layout, capsys):
    assert main(["verify", str(store)]) == 0
    stem, name = ("near", "near") if layout == "shared" else ("intervals", "excess")
    for file in store.glob(f"{stem}-*"):
        rewrite(file, name, lambda excess: np.where(excess < 1000, excess + 1, excess))
    sign(store)
    assert main(["verify", str(store)]) == 1
    assert "a fresh search finds" in capsys.readouterr().err
