"""One face for threads, `concurrent.futures` executors and Dask clients."""

from __future__ import annotations

import os
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from .._support import checks
from .._support.checks import InputError
from ..scenario import Scenario
from . import remote
from .remote import Lacking, Parcel
from .runs import Rows, RunSet

# A parcel up to this size goes with every task.
_SMALL_BYTES = 2**15


@dataclass
class Order:
    """A block of runs that has been handed out."""

    scenario: Scenario
    runs: RunSet
    rows: Rows
    attempts: int = 0


class Threads:
    """Threads of this process, which share the network."""

    block_seconds = 0.1

    def __init__(self, workers: int, executor: Any = None) -> None:
        self.workers = workers
        self._own = executor is None
        self._executor = executor or ThreadPoolExecutor(workers, "gillespie-net")
        self._stop = threading.Event()

    def submit(self, order: Order, lacking: Lacking | None = None) -> Future:
        seeds, times = order.runs.seeds[order.rows], order.runs.times
        return self._executor.submit(remote.run_block, order.scenario, seeds, times, self._stop)

    def halt(self, futures: list[Future]) -> None:
        """Stop these blocks. Those under way end at once, with the runs that they have finished."""
        self._stop.set()
        wait([future for future in futures if not future.cancel()])

    def close(self) -> None:
        if self._own:
            self._executor.shutdown(wait=False)


class Processes:
    """Any executor whose workers may live in other processes."""

    block_seconds = 0.25

    def __init__(self, workers: int, executor: Any) -> None:
        self.workers = workers
        self._executor = executor
        self._network = lru_cache(4)(lambda held: remote.pack(held.value))
        self._rest = lru_cache(64)(lambda it: remote.pack(it, without=it.network))

    def submit(self, order: Order, lacking: Lacking | None = None) -> Future:
        parcels = self._network(_ByIdentity(order.scenario.network)), self._rest(order.scenario)
        carried = [
            parcel
            for parcel in parcels
            if len(parcel.content) <= _SMALL_BYTES or self._must_carry(parcel, order, lacking)
        ]
        tokens = parcels[0].token, parcels[1].token
        task = remote.Task(tokens, carried, order.runs.seeds[order.rows], order.runs.times)
        return self._executor.submit(remote.simulate_block, task)

    def _must_carry(self, parcel: Parcel, order: Order, lacking: Lacking | None) -> bool:
        return lacking is not None

    def halt(self, futures: list[Future]) -> None:
        for future in futures:
            future.cancel()

    def close(self) -> None:
        """The executor is the caller's, and stays open."""


class Cluster(Processes):
    """A Dask client. Large parcels go straight to the workers, and to latecomers when they ask."""

    block_seconds = 0.5

    def __init__(self, workers: int | None, client: Any) -> None:
        if client.asynchronous or client.status != "running":
            raise InputError(
                f"executor={client!r} is closed or asynchronous. Give an ordinary, open Client."
            )
        self._client, self._given = client, workers
        self._sent: dict[str, set[str]] = {}
        super().__init__(1, client.get_executor(pure=False))
        self._count_workers()

    def submit(self, order: Order, lacking: Lacking | None = None) -> Future:
        if time.monotonic() > self._counted + 2:
            self._count_workers()
        return super().submit(order, lacking)

    def _count_workers(self) -> None:
        self.workers = self._given or max(sum(self._client.nthreads().values()), 1)
        self._counted = time.monotonic()

    def _must_carry(self, parcel: Parcel, order: Order, lacking: Lacking | None) -> bool:
        if parcel.token not in self._sent:
            self._send(parcel, None)
        elif lacking and parcel.token in lacking.tokens:
            address = lacking.dask_address
            if address and address not in self._sent[parcel.token]:
                self._send(parcel, [address])
        return order.attempts > 2  # a worker that had it has dropped it

    def _send(self, parcel: Parcel, addresses: list[str] | None) -> None:
        reached = self._client.run(remote.keep, *parcel, workers=addresses, on_error="ignore")
        self._sent.setdefault(parcel.token, set()).update(reached)

    def close(self) -> None:
        if self._sent and self._client.status == "running":
            with suppress(OSError):
                self._client.run(remote.forget, list(self._sent), on_error="ignore")


class _ByIdentity:
    """A cache key for a value that may not be hashable."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and self.value is other.value


def backend(workers: int | None, executor: Any) -> Threads | Processes:
    """What runs the blocks, for a user's `workers` and `executor`."""
    if workers is not None:
        workers = checks.count("workers", workers, least=1)
    if executor is None:
        return Threads(workers or _cores())
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise InputError(
            f"executor={executor!r} is not an executor. Give one from concurrent.futures, such as "
            "ProcessPoolExecutor(), or a Dask Client."
        )
    if hasattr(executor, "get_executor"):
        return Cluster(workers, executor)
    workers = workers or getattr(executor, "_max_workers", None) or _cores()
    return (Threads if type(executor) is ThreadPoolExecutor else Processes)(workers, executor)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
