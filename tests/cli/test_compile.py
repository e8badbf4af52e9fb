"""`fastoracle compile` reaches every kernel, and leaves no process behind."""

import os
import pkgutil
import subprocess
import sys
import time
from dis import get_instructions
from functools import cache
from importlib import import_module
from inspect import isfunction

import psutil
from numba.extending import is_jitted

import fastoracle_kernels
from asv_benchmarks.first_run import README_EXAMPLE, SIDES, TOUR
from fastoracle_kernels.base import caching
from tests.depth import slow

COMMAND = sys.executable, "-m", "fastoracle", "compile", "--processes", "2"

# Other tests fill the same cache, so it cannot tell what a process has used.
RECORD_KERNELS = """
import atexit, os, sys

@atexit.register
def record():
    from numba.extending import is_jitted

    modules = [module for name, module in sys.modules.items() if "fastoracle_kernels" in name]
    kernels = {item for module in modules for item in vars(module).values() if is_jitted(item)}
    with open(os.path.join(os.environ["RECORDS"], str(os.getpid())), "w") as file:
        for kernel in kernels:
            for signature in kernel.signatures:
                print(f"{kernel.__module__}.{kernel.__name__}", *signature, file=file)
"""


def kernels_used(folder, *commands):
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(RECORD_KERNELS)
    environment = os.environ | {"PYTHONPATH": str(folder), "RECORDS": str(folder)}
    for command in commands:
        subprocess.run(command, env=environment, cwd=folder, check=True)
    return {line for file in folder.glob("[0-9]*") for line in file.read_text().splitlines()}


def kernels_for_python():
    """One that another kernel calls is cached within that."""
    found = pkgutil.walk_packages(fastoracle_kernels.__path__, "fastoracle_kernels.")
    items = (item for module in found for item in vars(import_module(module.name)).values())
    kernels = {item.py_func for item in items if is_jitted(item)}
    inner = set().union(*map(called_by, kernels))
    return {f"{kernel.__module__}.{kernel.__name__}" for kernel in kernels - inner}


@cache
def called_by(function):
    loads = (step for step in get_instructions(function) if step.opname == "LOAD_GLOBAL")
    named = (function.__globals__.get(load.argval) for load in loads)
    direct = {
        getattr(item, "py_func", item) for item in named if is_jitted(item) or isfunction(item)
    }
    direct = {item for item in direct if item.__module__.startswith("fastoracle_kernels")}
    return direct.union(*map(called_by, direct - {function}))


@slow
def test_it_misses_no_kernel(tmp_path):
    compiled = kernels_used(tmp_path / "compile", COMMAND)
    assert kernels_for_python() - {line.split()[0] for line in compiled} == set()
    python = sys.executable, "-c"
    tours = (*python, README_EXAMPLE), *((*python, TOUR, str(side)) for side in SIDES)
    needed = kernels_used(tmp_path / "tour", *tours)
    assert len(needed) > 30
    assert needed - compiled == set()


def test_its_processes_end_when_it_is_killed(tmp_path):
    parent = psutil.Popen(COMMAND, env=os.environ | {"TMPDIR": str(tmp_path)})
    while len(workers := parent.children()) < 2:
        assert parent.poll() is None
        time.sleep(0.02)
    parent.kill()
    parent.wait()
    deadline = time.monotonic() + 20
    while any(map(is_at_work, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_process_that_fails_says_why(shell, monkeypatch):
    before = psutil.Process().children()
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert "unset NUMBA_DISABLE_JIT" in shell("compile", 1).err
    assert set(psutil.Process().children()) <= set(before)


def test_with_nowhere_to_write(shell, monkeypatch, tmp_path):
    monkeypatch.setattr(caching, "folders", lambda: caching.Folders([tmp_path], None))
    assert "set NUMBA_CACHE_DIR" in shell("compile", 1).err
