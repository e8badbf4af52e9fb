"""The examples in docstrings, the README and the docs do what they show."""

import doctest
import importlib
import inspect
import os
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import fastoracle as fo
from fastoracle._cli.arguments import make_parser
from tests.checks import assert_same, use_low_terminals
from tests.shapes import random_case

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_docstrings():
    names = [module.name for module in pkgutil.walk_packages(fo.__path__, "fastoracle.")]
    results = [doctest.testmod(importlib.import_module(n)) for n in names if "__main__" not in n]
    assert sum(result.attempted for result in results) > 5
    assert not any(result.failed for result in results)


@pages_with("python")
def test_python_examples(page):
    text = "\n".join(blocks(page, "python"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert result.attempted
    assert not result.failed


@pages_with("console")
def test_shell_examples(page):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for example in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, expected = re.split(r"(?<!\\)\n", example, maxsplit=1)
        done = subprocess.run(
            command, shell=True, text=True, capture_output=True, env=os.environ | {"PATH": path}
        )
        assert done.returncode == 0, f"{command}\n{done.stderr}"
        is_right = doctest.OutputChecker().check_output(expected, done.stdout, doctest.ELLIPSIS)
        assert is_right, f"{command}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_names_everything_public():
    commands = make_parser()._subparsers._group_actions[0].choices
    flags = {
        a.option_strings[-1] for c in commands.values() for a in c._actions if a.option_strings
    }
    classes = fo.Graph, fo.Oracle, fo.Scenario
    members = {
        name: getattr(kind, name) for kind in classes for name in dir(kind) if name[0] != "_"
    }
    calls = [getattr(fo, name) for name in fo.__all__] + list(members.values())
    public = [call for call in calls if inspect.isfunction(call) and call.__name__[0] != "_"]
    options = {name for call in public for name in inspect.signature(call).parameters} - {"self"}
    words = re.findall(r"[\w-]+", (ROOT / "docs" / "reference.md").read_text("utf-8"))
    assert sorted({*fo.__all__, *members, *options, *commands, *flags} - set(words)) == []


@pytest.mark.parametrize(
    ("seed", "options"), [(4, {}), (15, {"weights": "ties"}), (24, {"directed": True})]
)
def test_duckdb_answers_from_the_files_alone(monkeypatch, seed, options):
    use_low_terminals(monkeypatch)
    case, _ = random_case(seed, size=30, **options)
    s = case.edges[0][0]
    fo.build_to("town.oracle", case.graph(), [case.edges[-1][1], s], vertex_failures=case.directed)
    [sql], affected = blocks(ROOT / "docs" / "format.md", "sql"), 0
    for u, v in case.pairs():
        before, after = case.distances(s), case.distances(s, (u, v))
        t = max(range(case.n), key=lambda t: (after[t] > before[t], (t + u) % 7))
        [(answer,)] = duckdb.execute(sql, {"s": s, "t": t, "u": u, "v": v}).fetchall()
        assert_same(answer, after[t], case)
        affected += after[t] > before[t]
    assert affected >= 2
