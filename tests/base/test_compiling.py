"""The cache of compiled kernels, on both of the ways to numba. A toy kernel keeps it quick."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numba
import pytest

import fastoracle_kernels
from fastoracle_kernels.base import caching, pauses

TOY = """
from fastoracle_kernels.base.jit import kernel, step

@step
def doubled(x):
    return 2 * x

@kernel
def total(x, y):
    return doubled(x) + y
"""
PROGRAM = """
from fastoracle_kernels.base.jit import SHORTCUTS
from toy.sums import total

for x in {numbers}:
    assert total(x, 1) == 2 * x + 1
print(sum(total.stats.cache_misses.values()), "shortcuts" if SHORTCUTS else "public")
"""
WITHOUT_COMPILE_EXTRA = """
import numba.core.compiler as compiler

renamed = vars(compiler).pop("compile_extra")
import fastoracle_kernels.base.jit
compiler.compile_extra = renamed  # numba itself would know the new name
"""
ANOTHER_RELEASE = """
import numba

numba.version_info = numba.version_info._replace(short=(0, 999))
"""
both_ways = pytest.mark.parametrize("public", ["", "1"], ids=["usual", "public"])


@pytest.fixture
def start(tmp_path):
    """Start a process that calls the toy, and prints how often it compiled, and in which way."""
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "sums.py").write_text(TOY)

    def start(public="", numbers=(3,), before=""):
        environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        environment |= {"NUMBA_CACHE_DIR": "cache", "FASTORACLE_PUBLIC_NUMBA": public}
        command = sys.executable, "-c", before + PROGRAM.format(numbers=numbers)
        return subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE)

    return start


def finish(process):
    printed, _ = process.communicate()
    assert process.returncode == 0
    compiled, way = printed.decode().split()
    return int(compiled), way


@both_ways
def test_a_damaged_file_is_a_miss_and_is_replaced(start, tmp_path, public):
    finish(start(public))
    for suffixes, keep in ((".kernel", ".nbi"), 0), ((".kernel", ".nbc"), 500):
        [file] = (file for file in tmp_path.rglob("*") if file.suffix in suffixes)
        file.write_bytes(file.read_bytes()[:keep])
        assert finish(start(public))[0] == 1
    assert finish(start(public))[0] == 0


@both_ways
def test_processes_at_once_compile_each_signature_once(start, public):
    orders = (3, 0.5, 2j), (0.5, 2j, 3), (3, 2j, 0.5)
    processes = [start(public, numbers) for numbers in orders]
    assert sum(finish(process)[0] for process in processes) == 3
    assert finish(start(public, orders[0]))[0] == 0


@pytest.mark.parametrize("before", [WITHOUT_COMPILE_EXTRA, ANOTHER_RELEASE], ids=["gone", "new"])
def test_an_unknown_numba_gets_the_public_interface(start, before):
    assert finish(start(before=before)) == (1, "public")


def test_line_endings_do_not_change_the_key(tmp_path):
    copy = shutil.copytree(Path(fastoracle_kernels.__file__).parent, tmp_path / "crlf")
    for file in copy.rglob("*.py"):
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    command = sys.executable, "-c", "from crlf.base import caching; print(caching.source_key())"
    assert subprocess.check_output(command, cwd=tmp_path).decode().strip() == caching.source_key()


def test_a_folder_that_cannot_be_written_is_still_read(tmp_path, monkeypatch):
    def refuse_but_at_home(dir):
        if tmp_path / "home" not in dir.parents:
            raise PermissionError
        return (dir / "probe").open("w")

    monkeypatch.setattr(caching, "TemporaryFile", refuse_but_at_home)
    monkeypatch.setattr(caching, "_ROOT", tmp_path / "site" / "package")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    installed, own = tmp_path / "site/__pycache__/fastoracle", tmp_path / "home/fastoracle"
    assert caching.folders.__wrapped__() == ([installed, own], own)


def test_short_waits_add_up_to_one_that_is_explained(monkeypatch):
    lines, waits = [], pauses.Pauses()
    monkeypatch.setattr(pauses, "say", lines.append)
    with waits.explained("nothing"):
        pass
    assert lines == []
    for _ in range(5):
        with waits.explained("a part"):
            time.sleep(0.22)
    with waits.explained("the rest"):
        time.sleep(1.1)
    assert lines[0].startswith("fastoracle: compiling a part for this machine")
    assert lines[1:] == ["fastoracle: compiling the rest"]
