"""The flows on one network: a search from each origin or destination, in batches."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fastoracle_kernels.base.arrays import Array
from fastoracle_kernels.base.jit import bound
from fastoracle_kernels.flows.loading import load

from ..._base.reuse import Pool
from ..run import Run
from .routing import Routing

# A batch may scan so many arcs. It does not follow the threads, so they change no digit of a sum.
_BATCH_ARCS = 1 << 20


class Load(NamedTuple):
    flows: Array  # by direction
    unrouted: float  # the volume without a route


class Loading:
    """Loads one batch at a time, on any thread or machine."""

    def __init__(self, routing: Routing) -> None:
        self._routing = routing
        self._size = 1 + _BATCH_ARCS // (sum(routing.size) + 1)
        self._kernels = Pool(partial(_kernel, routing))

    def __reduce__(self) -> tuple[Any, ...]:
        return Loading, (self._routing,)

    def __len__(self) -> int:
        return max(-(-self._routing.n_searches // self._size), 1)

    def __call__(self, batch: int) -> Load:
        start, flows = batch * self._size, np.zeros(self._routing.n_directions + 1)
        stop = min(start + self._size, self._routing.n_searches)
        return Load(flows[:-1], self._kernels.run(lambda kernel: kernel(start, stop, flows)))

    def total(self, run: Run | None = None) -> Load:
        """Load every batch; without a `run`, on this thread."""
        if run is None:
            return _sum(map(self, range(len(self))))
        with run.results("flows", self, _sum, "batches") as loads:
            return _sum(loads)


def _kernel(routing: Routing) -> Callable[[int, int, Array], float]:
    lengths = routing.network.csr.weight
    uniform = bool(len(lengths) and 0 < lengths.min() == lengths.max())
    return bound(load, *routing.for_a_thread(copies=1), uniform, example=(0, 0, np.zeros(1)))


def _sum(loads: Iterable[Load]) -> Load:
    flows: Any = 0.0
    unrouted = 0.0
    for part in loads:
        flows += part.flows
        unrouted += part.unrouted
    return Load(flows, unrouted)
