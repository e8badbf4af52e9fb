"""Each command's help has examples, and they are valid."""

import shlex
from importlib import import_module
from pathlib import Path

import pytest

from fastoracle._cli.arguments import make_parser
from fastoracle._cli.flags import COMMANDS, module_of

ROADS = "from,to,km / 1,4,1 / 4,5,1 / 5,9,1 / 1,9,7 / 4,9,3"
POINTS = "id,lon,lat / 1,0,0 / 4,0,1 / 5,1,1 / 9,1,0"


def examples(command):
    text = import_module(f"fastoracle._cli.flags.{module_of(command)}").EXAMPLES.replace("\\\n", "")
    return [line.removeprefix("fastoracle ") for line in text.splitlines()]


@pytest.mark.parametrize("command", COMMANDS)
def test_examples_are_shown_and_parse(shell, command):
    assert f"examples:\n  fastoracle {command}" in shell(f"{command} --help").out
    for example in examples(command):
        assert make_parser().parse_args(shlex.split(example, comments=True)).command == command


def test_examples_run(shell):
    files = {"roads": ROADS, "xy": POINTS, "trips": "source,target,link / 1,9,1"}
    files["floods"] = "scenario,link / north,1 / north,4 / south,3"
    shell(f"{examples('build')[0]} --coordinates xy.csv", **files)
    for command in "build", "query", "path", "info", "verify":
        for example in examples(command)[command == "build" :]:
            said = shell(example)
            assert said.out or Path(example.split()[-1]).exists()


def test_info_on_any_pair(shell):
    assert "o: any pair, 4 vertices" in shell("build g.csv --zones 4,5 -o o", g=ROADS).out
    facts = dict(line.split(maxsplit=1) for line in shell("info o").out.splitlines())
    assert (facts["sources"], facts["layout"]) == ("every vertex", "hubs")
    assert (facts["links"], facts["zones"]) == ("5, numbered from 0", "2 (4, 5)")
    assert facts["format"] == "version 2"


def test_info_gives_the_version_of_the_store(shell, request):
    store = request.path.parents[1] / "store" / "version_1" / "shared"
    assert shell(f"info {shlex.quote(str(store))}").out.endswith("version 1\n")


@pytest.mark.parametrize(
    ("flags", "distance"),
    [("", "3"), ("--zones 5", "4"), ("--zones z.csv", "7"), ("--no-zones", "3")],
)
def test_zones(shell, flags, distance):
    shell(f"build g.csv --weight km {flags} -o o", g=ROADS, z="4")
    assert shell("query o -s 1 -t 9").out.strip() == distance


@pytest.mark.parametrize(
    ("flags", "query", "distance"),
    [
        ("", "", "1"),
        ("--no-direction", "", "6"),
        ("--direction mine", "", "6"),
        ("--reverse-weight back --no-direction", "", "2"),
        ("--in-service used", "", "6"),
        ("--link-id code", "--avoid-link a", "6"),
        ("--no-link-id", "--avoid-link 0", "6"),
        ("--circuits count", "--avoid-link 7", "1"),
    ],
)
def test_columns_of_a_link_table(shell, flags, query, distance):
    rows = "7,1,2,1,0,1,2,0,a,2 / 8,2,3,1,1,1,9,1,b,1 / 9,3,1,5,1,1,9,1,c,1"
    table = f"link_id,from,to,length,oneway,mine,back,used,code,count / {rows}"
    shell(f"build g.csv --weight --directed {flags} -o o", g=table)
    assert shell(f"query o -s 2 -t 1 {query}").out.strip() == distance


@pytest.mark.parametrize("command", ["query -o a.geojson", "path -o a.png", "path -o a.xlsx"])
def test_a_name_that_promises_another_format(shell, command):
    shell("build g.csv --weight km -o o", g=ROADS)
    assert "gets CSV" in shell(f"{command} o -s 1 -t 9").err
    assert Path(command.split()[-1]).read_text().endswith("9,3\n")


def test_a_graph_in_the_place_of_an_oracle(shell):
    assert "fastoracle build makes one" in shell("query g.csv -s 1 -t 9", 1, g=ROADS).err
