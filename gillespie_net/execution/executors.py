"""One face for threads, `concurrent.futures` executors and Dask clients."""

from __future__ import annotations

import os
import threading
import time
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import lru_cache
from typing import Any, Protocol

from .._support import checks
from .._support.checks import InputError
from . import remote
from .remote import Block, Lacking, Parcel

# A parcel up to this size goes with every task.
_SMALL_BYTES = 2**15
_LOSSES: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)


class ExecutorLike(Protocol):
    """A `concurrent.futures` executor or a Dask `Client`."""

    def submit(self, function: Any, /, *arguments: Any) -> Any: ...


class WorkersLost(InputError):
    """The executor takes no more work."""

    def __init__(self, error: BaseException | str) -> None:
        said = f"{type(error).__name__}: {error}".strip(": .")
        super().__init__(
            error  # as it comes out of a pickle
            if isinstance(error, str)
            else f"The workers were lost ({said}). A worker or the scheduler may have been killed, "
            "or have run out of memory. Start a new pool or cluster, or use threads."
        )


class Threads:
    """Threads of this process, which share the network."""

    block_seconds, losses = 0.1, _LOSSES

    def __init__(self, workers: int, executor: Any = None) -> None:
        self.workers = workers
        self._own = executor is None
        self._executor = executor or ThreadPoolExecutor(workers, "gillespie-net")
        self._stop = threading.Event()

    def submit(self, block: Block, attempts: int, lacking: Lacking | None) -> Future:
        scenario, work, items = block
        return self._executor.submit(remote.run_block, scenario, items, work, self._stop)

    def halt(self, futures: list[Future]) -> None:
        """Stop these blocks. Those under way end at once, with the runs that they have finished."""
        self._stop.set()
        wait([future for future in futures if not future.cancel()])

    def close(self) -> None:
        if self._own:
            self._executor.shutdown(wait=False)


class Processes:
    """Any executor whose workers may live in other processes."""

    block_seconds, losses = 0.25, _LOSSES

    def __init__(self, workers: int, executor: Any) -> None:
        self.workers = workers
        self._executor = executor
        self._networks, self._others = lru_cache(4)(_pack), lru_cache(128)(_pack)

    def submit(self, block: Block, attempts: int, lacking: Lacking | None) -> Future:
        network = block.scenario.network
        parcels = [
            self._networks(_ByIdentity(network, None)),
            self._others(_ByIdentity(block.scenario, network)),
            self._others(_ByIdentity(block.work, network)),
        ]
        carried = [
            parcel
            for parcel in parcels
            if len(parcel.content) <= _SMALL_BYTES or self._must_carry(parcel, attempts, lacking)
        ]
        task = remote.Task([parcel.token for parcel in parcels], carried, block.items)
        return self._executor.submit(remote.run_task, task)

    def _must_carry(self, parcel: Parcel, attempts: int, lacking: Lacking | None) -> bool:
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
        from distributed import KilledWorker

        if client.asynchronous or client.status != "running":
            raise InputError(
                f"executor={client!r} is closed or asynchronous. Give an ordinary, open Client."
            )
        self._client, self._given, self.losses = client, workers, (*_LOSSES, KilledWorker)
        self._sent: dict[str, set[str]] = {}
        super().__init__(1, client.get_executor(pure=False))
        self._count_workers()

    def submit(self, block: Block, attempts: int, lacking: Lacking | None) -> Future:
        if self._client.status != "running":
            raise ConnectionError("the Dask scheduler is gone")
        if time.monotonic() > self._counted + 2:
            self._count_workers()
        return super().submit(block, attempts, lacking)

    def _count_workers(self) -> None:
        self.workers = self._given or max(sum(self._client.nthreads().values()), 1)
        self._counted = time.monotonic()

    def _must_carry(self, parcel: Parcel, attempts: int, lacking: Lacking | None) -> bool:
        if parcel.token not in self._sent:
            self._send(parcel, None)
        elif lacking and parcel.token in lacking.tokens:
            address = lacking.dask_address
            if address and address not in self._sent[parcel.token]:
                self._send(parcel, [address])
        return attempts > 2  # a worker that had it has dropped it

    def _send(self, parcel: Parcel, addresses: list[str] | None) -> None:
        reached = self._client.run(remote.keep, *parcel, workers=addresses, on_error="ignore")
        self._sent.setdefault(parcel.token, set()).update(reached)

    def close(self) -> None:
        if self._sent and self._client.status == "running":
            with suppress(OSError):
                self._client.run(remote.forget, list(self._sent), on_error="ignore")


class _ByIdentity:
    """A cache key for values that may not be hashable."""

    def __init__(self, *values: Any) -> None:
        self.values = values

    def __hash__(self) -> int:
        return id(self.values[0])

    def __eq__(self, other: Any) -> bool:
        return list(map(id, self.values)) == list(map(id, other.values))


def _pack(key: _ByIdentity) -> Parcel:
    return remote.pack(*key.values)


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
