"""The line on standard error that explains a wait for the compiler."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Timer
from time import monotonic

_PATIENCE = 0.8  # seconds
_FIRST_TIME = " for this machine; later runs reuse it, and `fastoracle compile` does all at once"


class Pauses:
    """Adds up the waits, since several short ones make a long one. For one thread at a time."""

    def __init__(self) -> None:
        self._unexplained = 0.0  # seconds
        self._lines = 0

    @contextmanager
    def explained(self, subject: str) -> Iterator[None]:
        started, lines = monotonic(), self._lines
        timer = Timer(_PATIENCE - self._unexplained, self._explain, [subject])
        with suppress(RuntimeError):  # no thread can be started
            timer.start()
        try:
            yield
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()
            waited = monotonic() - started
            self._unexplained = self._unexplained + waited if self._lines == lines else 0

    def forget(self) -> None:
        """The last waits were not for the compiler after all."""
        self._unexplained = 0

    def _explain(self, subject: str) -> None:
        self._lines += 1
        say(f"fastoracle: compiling {subject}{_FIRST_TIME if self._lines == 1 else ''}")


def say(line: str) -> None:
    with suppress(AttributeError, OSError, ValueError):  # standard error is absent, full or closed
        sys.stderr.write(f"{line}\n")
        sys.stderr.flush()
