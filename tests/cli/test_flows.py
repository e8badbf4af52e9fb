"""`fastoracle flows`."""

import sys

import pytest

FILES = {
    "net": "id,from,to,km,gbps,duct,name / p,a,b,1,8,x,High Street / q,b,c,1,16,x, / "
    "r,a,d,2,4,y, / s,d,c,2,20,y,",
    "trips": "origin,destination,volume / a,c,8 / c,b,2",
    "works": "scenario,link,factor / shut,q, / slow,p,3",
}
FLOWS = "flows net.csv --weight km --demand trips.csv"


def test_results_stand_beside_the_input(shell):
    said = shell(f"{FLOWS} --worst --capacity gbps --group duct", **FILES)
    assert said.column("name")[0] == "High Street"
    assert said.column("forward") == ["8", "8", "0", "0"]
    assert said.column("cause") == ["", "", "x", "x"]
    assert said.column("worst_utilisation") == ["1", "0.5", "2", "0.4"]


def test_top_keeps_the_highest(shell):
    assert shell(f"{FLOWS} --worst --capacity gbps --top 2", **FILES).column("id") == ["r", "p"]


def test_scenarios_list_what_changes(shell):
    said = shell(f"{FLOWS} --closures works.csv", **FILES)
    assert said.column("scenario") == ["shut"] * 4 + ["slow"] * 4
    assert said.column("forward_after") == ["2", "0", "8", "8", "4", "4", "4", "4"]


def test_ecmp_shares_at_each_vertex(shell):
    files = {"net": "from,to / s,a / s,b / a,t / b,t / b,t", "trips": "o,d,volume / s,t,12"}
    command = "flows net.csv --parallel keep --demand trips.csv"
    assert shell(command, **files).column("forward") == ["4", "8", "4", "4", "4"]
    assert shell(f"{command} --ties ecmp").column("forward") == ["6", "6", "6", "3", "3"]


def test_an_oracle_counts_its_own_sources(shell):
    shell("build net.csv --weight km --sources a -o net.oracle", **FILES)
    assert shell("flows net.oracle").column("forward") == ["2", "1", "1", "0"]


@pytest.mark.parametrize(
    ("flags", "parts"),
    [
        ("", ["The greatest flow:", "High Street", "2 of 4 links are used."]),
        ("--worst --capacity gbps", ["200.0%", "Worst utilisation above 100%: 1."]),
        ("--closures works.csv --top 3", ["changes in flow", "and 5 more", "scenarios: 8."]),
    ],
)
def test_a_terminal_gets_a_summary(shell, monkeypatch, flags, parts):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = shell(f"{FLOWS} {flags}", **FILES).out
    assert [part for part in parts if part not in out] == []


def test_errors_speak_of_flags(shell):
    assert "needs --worst" in shell(f"{FLOWS} --group duct", 1, **FILES).err
    assert "no column 'mbps'" in shell(f"{FLOWS} --capacity mbps", 1).err
