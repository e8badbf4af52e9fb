"""`fastoracle compile`. numba compiles on one thread, so processes share out the warm-up jobs."""

import os
import subprocess
import sys
import threading
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from .._adapters.compiler import cache_folder
from .._base import memory
from .._base.errors import FastOracleError, printable
from .._base.threads import progress_bar, thread_count
from .warm_up import JOBS

_BYTES_PER_PROCESS = 10**9
_POLL = 0.1  # seconds


def run(options: Namespace) -> None:
    started, cache = time.perf_counter(), cache_folder()
    count = options.processes or min(thread_count(None), memory.available() // _BYTES_PER_PROCESS)
    count = max(1, min(count, len(JOBS)))
    print(f"fastoracle: compiling in {count} process(es), for some minutes", file=sys.stderr)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        workers = [stack.enter_context(_worker(folder)) for _ in range(count)]
        advance = stack.enter_context(progress_bar("compiling", len(JOBS), None, "jobs"))
        done = 0
        while (statuses := {worker.poll() for worker in workers}) != {0}:
            if failed := statuses - {0, None}:
                last_words = (folder / "log").read_text(errors="replace").splitlines()[-1:]
                cause = "".join(f": {line}" for line in last_words if "compiling" not in line)
                raise FastOracleError(f"a process ended with the status {failed.pop()}{cause}")
            time.sleep(_POLL)
            before, done = done, len(list(folder.glob("*/done")))
            advance(done - before)
    print(f"{printable(str(cache))}: all kernels, {time.perf_counter() - started:.0f} s")


@contextmanager
def _worker(folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    command = sys.executable, "-P", "-m", __name__, str(folder)
    with (
        (folder / "log").open("ab") as log,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def _work(folder: Path) -> None:
    """Do each job that no other process has claimed by making its folder."""
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for number, job in enumerate(JOBS):
        claim = folder / str(number)
        try:
            claim.mkdir()
        except FileExistsError:
            continue
        job(claim)
        (claim / "done").touch()


def _end_with_parent() -> None:
    """Standard input closes when the parent ends, even if it is killed."""
    with suppress(OSError):
        os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
