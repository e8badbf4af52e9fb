"""Whatever goes wrong, the command line says so in one line."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pytest

from fastoracle._cli import info, main


@pytest.fixture
def fail(monkeypatch, capsys):
    """Let a command raise. Return the exit status and what was said."""

    def fail(error):
        def run(_):
            raise error

        monkeypatch.setattr(info, "run", run)
        return main(["info", "o"]), capsys.readouterr().err

    monkeypatch.delenv("FASTORACLE_TRACEBACK", raising=False)
    return fail


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (
            pa.ArrowInvalid("bad page\nsee column 3"),
            "unexpected ArrowInvalid: bad page (FASTORACLE",
        ),
        (RecursionError(), "unexpected RecursionError"),
        (RuntimeError("\x1b[2J" + "x" * 9999), "unexpected RuntimeError: \\x1b[2J"),
        (pa.ArrowMemoryError("malloc"), "out of memory"),
        (OSError(errno.EIO, "Input/output error"), "[Errno 5] Input/output error"),
    ],
)
def test_an_error_of_any_library(fail, error, cause):
    status, said = fail(error)
    assert status == 1
    assert said.startswith(f"fastoracle: error: {cause}")
    assert said.count("\n") == 1
    assert len(said) < 500


def test_the_traceback_on_request(fail, monkeypatch):
    monkeypatch.setenv("FASTORACLE_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        fail(ZeroDivisionError())


def test_a_closed_pipe_is_no_error(fail, monkeypatch):
    assert fail(BrokenPipeError()) == (141, "")
    monkeypatch.setattr(sys, "platform", "win32")
    assert fail(OSError(errno.EINVAL, "Invalid argument")) == (141, "")
    assert fail(OSError(errno.EINVAL, "Invalid argument", "a?.csv"))[0] == 1


FULL = Path("/dev/full")
PROGRAM = """
import logging, sys, threading
from fastoracle._cli import info, run

def command(_):
    logging.getLogger("library").error("lost", exc_info=ValueError())
    thread = threading.Thread(target=lambda: 1 / 0)
    thread.start()
    thread.join()
    print("answer")

info.run, sys.argv[1:] = command, ["info", "o"]
run()
"""


@pytest.mark.skipif(not FULL.exists(), reason="needs a device that is always full")
def test_logs_threads_and_a_full_standard_output():
    with FULL.open("w") as full:
        done = subprocess.run([sys.executable, "-c", PROGRAM], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr.decode().splitlines() == [
        "fastoracle: warning: ZeroDivisionError('division by zero') in the background",
        "fastoracle: error: [Errno 28] No space left on device",
    ]


def test_numba_told_not_to_compile():
    command = sys.executable, "-m", "fastoracle", "demo"
    done = subprocess.run(command, capture_output=True, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert b"unset NUMBA_DISABLE_JIT" in line
