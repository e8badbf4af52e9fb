"""The package runs outside the checkout, however it was installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.depth import slow

ROOT = Path(__file__).parents[1]
PREAMBLE = """
import fastoracle, fastoracle_kernels, fastoracle._cli as cli
print(fastoracle.__file__, fastoracle_kernels.__file__)
open("g.txt", "w").write("1 2\\n2 3\\n3 1\\n")
"""
BUILD_AND_QUERY = """
cli.main("build g.txt --sources 1 -o o --overwrite".split())
cli.main("query o -s 1 -t 2 --avoid-edge 1 2".split())
"""


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done


def pip(*arguments):
    run(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-build-isolation", "--no-index")


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for folder in "fastoracle", "kernels":
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(ROOT / file, copy)
    return copy


def use(site, program, prints, **environment):
    """Run a program with the installed copy, and return what it said on standard error."""
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    environment = inherited | environment | {"PYTHONPATH": str(site)}
    done = run(sys.executable, "-c", PREAMBLE + program, cwd=site.parent, env=environment)
    assert done.stdout.count(str(site)) == 2
    assert done.stdout.endswith(f"\n{prints}\n")
    return done.stderr


@slow
def test_from_git_it_compiles_once(source, tmp_path):
    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"
    for command in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]:
        run(*git, *command)
    pip("install", "--target", tmp_path / "site", f"git+{source.as_uri()}")
    assert "compiling" in use(tmp_path / "site", BUILD_AND_QUERY, 2)
    assert use(tmp_path / "site", BUILD_AND_QUERY, 2) == ""
    # pip would not remove them from there.
    inside = (tmp_path / "site" / "fastoracle_kernels").rglob("*.*")
    assert {file.suffix for file in inside} == {".py", ".pyc", ".typed"}


def test_editable_past_what_an_earlier_release_left(source, tmp_path):
    site = tmp_path / "site"
    pip("install", "--target", site, "--editable", source)
    (site / "fastoracle_kernels" / "containers" / "__pycache__").mkdir(parents=True)
    program = (
        f"import site; site.addsitedir({str(site)!r})\n"
        "import fastoracle, fastoracle_kernels.containers as found; print(found.__file__)"
    )
    found = run(sys.executable, "-S", "-c", program, cwd=tmp_path).stdout.strip()
    assert Path(found) == source / "kernels" / "containers" / "__init__.py"


@slow
def test_from_a_wheel_with_nowhere_to_write(source, tmp_path):
    site = tmp_path / "site"
    pip("wheel", "--wheel-dir", tmp_path, source)
    pip("install", "--no-compile", "--target", site, *tmp_path.glob("*.whl"))
    for ours, installed in ("fastoracle", "fastoracle"), ("kernels", "fastoracle_kernels"):
        for file in [*(source / ours).rglob("*.py"), source / ours / "py.typed"]:
            assert (site / installed / file.relative_to(source / ours)).is_file()
    # Permissions do not stop root, but a file in the place of the cache folder does.
    (site / "__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], os.devnull)
    assert "compiling" in use(site, BUILD_AND_QUERY, 2, **nowhere)
    assert not [file for file in tmp_path.rglob("*") if file.suffix in (".kernel", ".nbi")]
