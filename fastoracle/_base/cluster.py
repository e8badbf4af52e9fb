"""Map on Dask, which does all scheduling and retrying.

Dask waits in silence for what will never come, so the cluster is watched meanwhile.
"""

import asyncio
import secrets
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name
from time import monotonic, sleep
from typing import Any

from fastoracle_kernels.base import jit

from .errors import ClusterError, FastOracleError, FileError, InputError, InputTypeError, show, warn
from .threads import Item, Result, result_of

# Asked for through the standard library, so that a machine without fastoracle can answer too.
_RELEASE = f"{__name__}:jit.SOURCE_KEY"
_PATIENCE = 30  # seconds without any worker
_PATIENCE_SETTING = "distributed.scheduler.no-workers-timeout"


def check(client: Any) -> None:
    """Refuse a cluster that could not do our work, before any is spent on it."""
    if not all(hasattr(client, method) for method in ("submit", "map", "cancel")):
        raise InputTypeError(f"client is a dask.distributed.Client, not {show(client)}")
    if client.asynchronous:
        raise InputTypeError("client is a Client that blocks, and not an asynchronous one")
    with _cluster_errors(client, ""):
        watch = _Watch(client)
        watch.check_scheduler()
        while not watch.has_workers() and not watch.expects_workers():
            sleep(0.1)


def in_order(
    client: Any, work: Callable[[Item], Result], items: Iterable[Item], folder: Path | None = None
) -> Generator[Result, None, None]:
    """Map on the workers. `work` holds the graph, and leaves this process once.

    `folder` is where a build that can be resumed writes; every worker must see it.
    """
    advice = "; finished parts are kept, so run the same build again to resume" if folder else ""
    with _cluster_errors(client, advice):
        # Scattered data dies with the workers that hold it. A task's result is made again.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            parcel = client.submit(_Parcel.arrive, _Parcel(work, folder), key=_key("graph"))
        futures = deque(client.map(_run, list(items), parcel=parcel, key=_key("part"), pure=False))
        watch = _Watch(client)
        try:
            while futures:
                yield _fetched(client, futures[0], watch)
                futures.popleft()  # which lets the worker drop the result
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.cancel([parcel, *futures])


def _fetched(client: Any, future: Any, watch: "_Watch") -> Any:
    """Watch until the result is here: a finished one can still be lost with its worker."""
    arriving = client.gather(future, asynchronous=True)
    fetch = asyncio.run_coroutine_threadsafe(arriving, client.loop.asyncio_loop)
    try:
        return result_of(fetch, watch.has_workers)
    finally:
        if client.status == "running":
            fetch.cancel()


class _Watch:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._checked: set[str] = set()
        self._last_seen, self._warned = monotonic(), False

    def check_scheduler(self) -> None:
        """It unpacks the tasks, so it imports what they hold."""
        try:
            self._client.run_on_scheduler(resolve_name, _RELEASE)
        except (ImportError, AttributeError) as error:
            if self._client.status != "running":
                raise
            raise _lacks_us("the Dask scheduler", error) from error

    def has_workers(self) -> bool:
        """Check the workers that are new, and give up if there has been none for too long."""
        workers = set(self._client.nthreads())
        if new := sorted(workers - self._checked):
            releases = self._client.run(resolve_name, _RELEASE, workers=new, on_error="return")
            for address, release in releases.items():
                # One that cannot be reached has just died, which Dask deals with.
                if release != jit.SOURCE_KEY and not isinstance(release, OSError):
                    raise _lacks_us(f"the Dask worker at {address}", release)
            self._checked.update(new)
        if workers:
            self._last_seen = monotonic()
        else:
            self._do_without(monotonic() - self._last_seen)
        return bool(workers)

    def expects_workers(self) -> bool:
        """Whether workers wait in a queue, or will be started once there are tasks."""
        cluster = self._client.cluster
        if getattr(cluster, "_adaptive", None) or _set_patience() is not None:
            return True
        # A worker that this machine has started and lost stays in the plan for good.
        return type(cluster).__name__ != "LocalCluster" and bool(getattr(cluster, "plan", None))

    def _do_without(self, seconds: float) -> None:
        patience = _set_patience() or (float("inf") if self.expects_workers() else _PATIENCE)
        if seconds > patience:
            raise ClusterError(
                f"the Dask cluster has had no worker for {seconds:.0f} s; start one, "
                f"or wait longer with Dask's setting {_PATIENCE_SETTING}"
            )
        if seconds > _PATIENCE and not self._warned:
            self._warned = True
            warn("the Dask cluster has no worker yet; waiting for one")


def _set_patience() -> float | None:
    from dask import config, utils

    return utils.parse_timedelta(config.get(_PATIENCE_SETTING, None))  # type: ignore[no-any-return]


def _lacks_us(who: str, answer: object) -> ClusterError:
    failed = isinstance(answer, BaseException)
    problem = f"cannot import fastoracle ({answer})" if failed else "runs another fastoracle"
    return ClusterError(f"{who} {problem}; install this release on the scheduler and every worker")


@contextmanager
def _cluster_errors(client: Any, advice: str) -> Iterator[None]:
    """Tell what happened to the cluster. An error of the work itself passes as it is."""
    from distributed import KilledWorker

    lost = f"the connection to the Dask scheduler is closed{advice}"
    if client.status != "running":
        raise ClusterError(lost)
    try:
        yield
    except ClusterError as error:
        raise ClusterError(f"{error}{advice}") from error.__cause__
    except FastOracleError:
        raise
    except KilledWorker as error:
        cause = "Dask workers keep dying on one task, perhaps for lack of memory (see their logs)"
        raise ClusterError(f"{cause}{advice}") from error
    except (Exception, asyncio.CancelledError) as error:  # asyncio's is no Exception
        if client.status != "running":
            raise ClusterError(lost) from error
        is_dasks = type(error).__module__.startswith("distributed.")
        if is_dasks or isinstance(error, CancelledError | asyncio.CancelledError | OSError):
            cause = f"{type(error).__name__}: {error}"
            raise ClusterError(f"the Dask cluster gave up the work ({cause}){advice}") from error
        raise


class _Parcel:
    """Dask looks inside tuples and partial functions, but leaves this alone."""

    def __init__(self, work: Callable[[Any], Any], folder: Path | None) -> None:
        self.work, self.folder, self.source_key = work, folder, jit.SOURCE_KEY

    def arrive(self) -> "_Parcel":
        return self


def _key(name: str) -> str:
    return f"fastoracle-{name}-{secrets.token_hex(8)}"


def _run(item: Any, parcel: _Parcel) -> Any:
    if parcel.source_key != jit.SOURCE_KEY:  # one that joined since the last look
        raise InputError("a Dask worker runs another version of fastoracle")
    if parcel.folder and not parcel.folder.is_dir():
        raise FileError(f"a Dask worker cannot see {parcel.folder.parent}; all must share it")
    return parcel.work(item)
