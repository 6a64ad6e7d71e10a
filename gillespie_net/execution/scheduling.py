"""Handing blocks of seeds to workers, with a progress bar, until all are done or Ctrl-C comes.

A run depends on its scenario and seed alone, so how the blocks are cut changes no result.
"""

from __future__ import annotations

import functools
import math
import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any, NamedTuple, Self

from .._support.checks import InputError
from ..scenario import Scenario
from .executors import Order, backend
from .progress import Bar
from .remote import Lacking
from .runs import Rows, RunSet


class Job(NamedTuple):
    """These rows of `runs` are to be filled by simulating `scenario`."""

    scenario: Scenario
    runs: RunSet
    rows: Rows


class _Pace:
    """How long the runs of a scenario take, with most weight on the latest."""

    def __init__(self) -> None:
        self.seen, self._runs, self._seconds = 0, 0.0, 0.0

    def note(self, runs: int, seconds: float) -> None:
        self.seen += runs
        self._runs = self._runs / 2 + runs
        self._seconds = self._seconds / 2 + seconds

    def runs_in(self, seconds: float) -> int:
        return max(int(seconds * self._runs / max(self._seconds, 1e-9)), 1)


@functools.cache
def _warm_up() -> None:
    from ..engine import warm_up

    warm_up()


class Runner:
    """Fills run sets. As a context, it turns Ctrl-C into `interrupted` once a run has finished.

    Args:
        title: What the progress bar says.
        total: The number of runs to come, if that is known.
    """

    def __init__(
        self, title: str, total: int | None, workers: int | None, executor: Any, progress: Any
    ) -> None:
        self._bar = Bar(title, total, progress)
        self._backend = backend(workers, executor)
        self._pending: dict[Future, Order] = {}
        self._ready: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._paces: dict[RunSet, _Pace] = {}
        self._latest = _Pace()
        self.finished = 0
        self.interrupted = False

    def __enter__(self) -> Self:
        _warm_up()
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> bool:
        try:
            self._backend.halt(list(self._pending))
            for future, order in self._pending.items():
                if future.done() and not future.cancelled() and future.exception() is None:
                    self._record(order, future.result())
        finally:
            self._bar.close()
            self._backend.close()
        self.interrupted = kind is KeyboardInterrupt
        return self.interrupted and self.finished > 0

    def fill(
        self,
        jobs: Iterable[Job],
        *,
        may_refuse: bool = False,
        meanwhile: Callable[[], None] = lambda: None,
    ) -> None:
        """Do the jobs in order.

        Args:
            jobs: They are taken one at a time, as workers come free.
            may_refuse: Note an `InputError` in the run set's `refusal`, and go on to the others.
            meanwhile: Called often, between blocks.
        """
        orders = (order for job in jobs for order in self._orders(job))
        while True:
            while len(self._pending) < 2 * self._backend.workers and (order := next(orders, None)):
                self._submit(order)
            if not self._pending:
                return
            self._collect(may_refuse)
            meanwhile()

    def _orders(self, job: Job) -> Iterator[Order]:
        pace, start = self._paces.setdefault(job.runs, _Pace()), 0
        while start < len(job.rows) and job.runs.refusal is None:
            size = self._block_size(pace, len(job.rows) - start)
            yield Order(job.scenario, job.runs, job.rows[start : start + size])
            start += size

    def _block_size(self, pace: _Pace, left: int) -> int:
        """Enough runs to hide the overhead, and few enough for all workers to end together."""
        seconds = self._backend.block_seconds
        if not pace.seen:
            return min(self._latest.runs_in(seconds), 8)
        share = max(math.ceil(left / (3 * self._backend.workers)), pace.runs_in(seconds / 20))
        # A few short outbreaks say little about the next ones.
        return min(pace.runs_in(seconds), share, 8 * pace.seen)

    def _submit(self, order: Order, lacking: Lacking | None = None) -> None:
        order.attempts += 1
        future = self._backend.submit(order, lacking)
        self._pending[future] = order
        future.add_done_callback(self._ready.put)

    def _collect(self, may_refuse: bool) -> None:
        try:
            future = self._ready.get(timeout=0.2)
        except queue.Empty:
            self._bar.advance(0)
            return
        order = self._pending[future]
        if may_refuse and isinstance(error := future.exception(), InputError):
            order.runs.refusal = str(error)
        elif isinstance(answer := future.result(), Lacking):
            self._submit(order, answer)
        else:
            self._record(order, answer)
        del self._pending[future]

    def _record(self, order: Order, block: Any) -> None:
        if isinstance(block, Lacking):
            return
        runs = order.runs.record(order.rows, block.runs)
        self.finished += runs
        self._latest = self._paces[order.runs]
        self._latest.note(runs, block.seconds)
        self._bar.advance(runs)
