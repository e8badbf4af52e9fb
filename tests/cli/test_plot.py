"""The command `plot`."""

import errno
from pathlib import Path

import pytest

from tests.cli.test_commands import run  # noqa: F401


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--sources c --top 1", "costs 1 source"),
        ("-s a -t c --avoid-link 1", "after: 5 (+1.5)"),
        ("-s a -t c --avoid-edge a b --avoid-edge c d", "after: no route"),
        ("--avoid-link 0 --avoid-vertex d", "without 1 link, 1 vertex"),
        ("-s a -t c --closures floods.csv", "low: 5"),
        ("--closures floods.csv --memory 1", "each scenario costs 2 sources"),
        ("-s a -t c --closures works.csv --unit km", "Route, in km"),
        ("-s a -t c --closures works.csv", "slower: 1 link"),
        ("--result own.csv --column lanes --nearest a", "facility"),
        ("--coordinates xy.csv --crs EPSG:25832", "200 m"),
    ],
)
def test_flags(run, flags, words):  # noqa: F811
    Path("floods.csv").write_text("scenario,link\nlow,0\nhigh,0\nhigh,2\n")
    Path("works.csv").write_text("link,factor\n0,9\n")
    Path("own.csv").write_text("link,lanes,age\n0,2,30\n1,4,\n")
    Path("xy.csv").write_text("id,x,y\na,0,0\nb,0,1000\nc,1000,1000\nd,1000,0\n")
    run(f"plot o {flags} -o map.svg")
    assert words in Path("map.svg").read_text("utf-8")


def test_an_oracle_for_any_pair(run):  # noqa: F811
    run("build roads.csv --weight km -o all")
    for flags, words in ("", "all pairs"), ("-s d -t b --avoid-edge b c", "after: 5 (+1.5)"):
        run(f"plot all {flags} -o map.svg")
        assert words in Path("map.svg").read_text("utf-8")


def test_a_graph_file_shows_a_column_but_no_route(run):  # noqa: F811
    run("plot roads.csv --column km -o map.svg")
    assert "Highest" in Path("map.svg").read_text("utf-8")
    assert "from an oracle" in run("plot roads.csv -s a -t c -o map.svg", 1)


def test_a_full_disk_spares_the_old_picture(run, monkeypatch):  # noqa: F811
    def fill(path, content):
        path.write_text("half")
        raise OSError(errno.ENOSPC, "")

    Path("old.png").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill)
    assert "cannot write old.png: No space" in run("plot o -o old.png", 1)
    assert Path("old.png").read_text() == "old"
    assert sorted(path.name for path in Path().iterdir()) == ["o", "old.png", "roads.csv"]
