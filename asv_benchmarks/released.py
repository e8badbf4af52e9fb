"""Our time over that of the last release, which is taken from the project's history.

A shared machine changes its speed by the minute, more than most changes to the code do. So both
sides run within one benchmark, and on one core: warm work takes turns, and cold starts share it.
"""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory
from typing import Any

from .common import QUICK, some, unit
from .first_run import README_EXAMPLE, SIDES, TOUR
from .workloads import WORKLOADS

RELEASE = "4e17bf0"

_PROJECT = Path(__file__).resolve().parents[1]
_ROUNDS, _ENOUGH_SECONDS = 40, 15
_COLD = {
    "readme": ["-c", README_EXAMPLE],
    "demo": ["-m", "fastoracle", "demo"],
    **{f"tour_{side**2}": ["-c", TOUR, str(side)] for side in SIDES},
}


class AgainstRelease:
    def setup_cache(self) -> list[str]:
        """Return our path for imports, and the release's. The quick pass has ours on both sides."""
        release = Path("release").resolve()
        if not QUICK:
            archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_PROJECT)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(release, filter="data")
            (release / "kernels").rename(release / "fastoracle_kernels")
        # The package must come from the path, and the workloads from here.
        shared = Path("shared").resolve()
        shutil.copytree(_PROJECT / __package__, shared / __package__)
        return [str(shared), os.pathsep.join(map(str, (shared, release)))]

    def setup(self, *_: Any) -> None:
        if not hasattr(os, "sched_setaffinity"):
            raise NotImplementedError("the two sides cannot be held to one core")
        if not QUICK:
            os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])

    @unit("times the release's time")
    def track_warm(self, paths: list[str], workload: str) -> float:
        with ExitStack() as stack:
            arguments = "-m", f"{__package__}.workloads", workload
            sides = [_start(stack, arguments, PYTHONPATH=path) for path in paths]
            for side in sides:  # which compiles, or loads the kernels
                _seconds(side)
            rounds: list[list[float]] = []
            while len(rounds) < 5 or sum(map(sum, rounds)) < _ENOUGH_SECONDS:
                rounds.append([_seconds(side) for side in sides])
                if QUICK or len(rounds) == _ROUNDS:
                    break
        return median(ours / theirs for ours, theirs in rounds)

    track_warm.params = (list(WORKLOADS),)  # type: ignore[attr-defined]
    track_warm.param_names = ("workload",)  # type: ignore[attr-defined]

    @unit("times the release's CPU time")
    def track_cold(self, paths: list[str], program: str) -> float:
        """We start again for as long as the release runs, so that neither has the core alone."""
        with ExitStack() as stack:

            def start(path: str) -> int:
                empty = {} if QUICK else {"NUMBA_CACHE_DIR": "cache"}
                return _start(stack, _COLD[program], PYTHONPATH=path, **empty).pid

            release, seconds = start(paths[1]), {}
            while release not in seconds:
                ours = start(paths[0])
                while ours not in seconds:
                    ended, status, usage = os.wait4(-1, 0)
                    if status:
                        raise AssertionError(f"{program} failed")
                    seconds[ended] = usage.ru_utime + usage.ru_stime
        theirs = seconds.pop(release)
        return fmean(seconds.values()) / theirs

    track_cold.params = some(_COLD)  # type: ignore[attr-defined]
    track_cold.param_names = ("program",)  # type: ignore[attr-defined]


def _start(stack: ExitStack, arguments: Any, **variables: str) -> subprocess.Popen[str]:
    """Start Python in a folder of its own."""
    folder, pipe = stack.enter_context(TemporaryDirectory()), subprocess.PIPE
    options = {"env": os.environ | variables, "stdin": pipe, "stdout": pipe, "text": True}
    return stack.enter_context(
        subprocess.Popen([sys.executable, *arguments], cwd=folder, **options)
    )


def _seconds(side: Any) -> float:
    print(file=side.stdin, flush=True)
    return float(side.stdout.readline())
