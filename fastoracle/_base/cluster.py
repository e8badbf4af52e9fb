"""Map on Dask, which does all scheduling and retrying."""

import secrets
import warnings
from collections.abc import Callable, Generator, Iterable
from pathlib import Path
from typing import Any

from fastoracle_kernels.base import jit

from .errors import FileError, InputError, InputTypeError, show
from .threads import Item, Result


def check(client: Any) -> None:
    if not all(hasattr(client, method) for method in ("submit", "map", "cancel")):
        raise InputTypeError(f"client is a dask.distributed.Client, not {show(client)}")


def in_order(
    client: Any, work: Callable[[Item], Result], items: Iterable[Item], folder: Path | None = None
) -> Generator[Result, None, None]:
    """Map on the workers. `work` holds the graph, and leaves this process once.

    Every worker must see `folder`, if there is one.
    """
    # Scattered data dies with the workers that hold it. A task's result is made again.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        parcel = client.submit(_Parcel.arrive, _Parcel(work, folder), key=_key("graph"))
    futures = [client.submit(_run, item, parcel, key=_key("part")) for item in items]
    try:
        for future in futures:
            yield future.result()
    finally:
        client.cancel([parcel, *futures])


class _Parcel:
    """Dask looks inside tuples and partial functions, but leaves this alone."""

    def __init__(self, work: Callable[[Any], Any], folder: Path | None) -> None:
        self.work, self.folder, self.source_key = work, folder, jit.SOURCE_KEY

    def arrive(self) -> "_Parcel":
        return self


def _key(name: str) -> str:
    return f"fastoracle-{name}-{secrets.token_hex(8)}"


def _run(item: Any, parcel: _Parcel) -> Any:
    if parcel.source_key != jit.SOURCE_KEY:
        raise InputError("a Dask worker runs another version of fastoracle")
    if parcel.folder and not parcel.folder.is_dir():
        raise FileError(f"a Dask worker cannot see {parcel.folder.parent}; all must share it")
    return parcel.work(item)
