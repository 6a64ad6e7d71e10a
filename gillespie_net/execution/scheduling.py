"""Handing blocks of work to workers, with a progress bar, until all are done or Ctrl-C comes.

A run depends on its scenario and seed alone, so how the blocks are cut changes no result.
"""

from __future__ import annotations

import contextlib
import math
import queue
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Self
from weakref import WeakKeyDictionary

from .._support.checks import InputError
from ..scenario import Scenario
from .executors import ExecutorLike, WorkersLost, backend
from .progress import Bar
from .remote import Answer, Block, Lacking, Work


@dataclass
class Job:
    """Work on a scenario that can be cut into blocks of items, such as seeds.

    Attributes:
        work: `work(scenario, some_items, stop)` does one block on a worker, so it and its answer
            must be picklable. It may return early once the event `stop` is set.
        items: An array or a list, with an item for each run.
        take: `take(part, answer)` gets the answer for `items[part]` in the caller's thread, in any
            order. If the work may return early, it returns the number of finished items.
        refuse: Gets the work's `InputError`, which then ends only this job.
    """

    scenario: Scenario
    work: Work
    items: Any
    take: Callable[[slice, Any], int | None]
    refuse: Callable[[InputError], None] | None = None
    refused: bool = False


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


@dataclass
class _Order:
    """A part of a job that has been handed out."""

    job: Job
    part: slice
    attempts: int = 0


def _warm_up(scenario: Scenario) -> None:
    """Compile here, where Ctrl-C is seen, and once for all the workers on this machine."""
    from ..engine import warm_up

    with contextlib.suppress(InputError):  # the work itself will say so
        warm_up(scenario)


class Runner:
    """Does jobs on one pool of workers.

    It is a context. Once a run has finished, Ctrl-C or the loss of the workers ends the context
    without an error, and sets `interrupted`.

    Args:
        title: What the progress bar says.
        total: The number of runs to come, if that is known.
    """

    def __init__(
        self,
        title: str,
        total: int | None,
        workers: int | None,
        executor: ExecutorLike | None,
        progress: bool | None,
    ) -> None:
        self._bar = Bar(title, total, progress)
        self._backend = backend(workers, executor)
        self._pending: dict[Future, _Order] = {}
        self._ready: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._paces: WeakKeyDictionary[Scenario, _Pace] = WeakKeyDictionary()
        self._latest = _Pace()
        self._interruption: BaseException | None = None
        self.finished = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        try:
            self._backend.halt(list(self._pending))
            for future, order in self._pending.items():
                if future.done() and not future.cancelled() and future.exception() is None:
                    self._record(order, future.result())
        finally:
            self._bar.close()
            self._backend.close()
        if isinstance(error, KeyboardInterrupt | WorkersLost):
            self._interruption = error
        return self.interrupted and self.finished > 0

    @property
    def interrupted(self) -> bool:
        return self._interruption is not None

    def raise_if_interrupted(self) -> None:
        """For a caller that has no use for the runs that were finished."""
        if self._interruption is not None:
            raise self._interruption

    def stopped(self, what: str, progress: str, way_on: str) -> str:
        """The warning that `what` ended early: after how much, why, and how to go on."""
        cause = f" {self._interruption}" if isinstance(self._interruption, WorkersLost) else ""
        return f"{what} was stopped after {progress}.{cause} {way_on}"

    def fill(self, jobs: Iterable[Job], *, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Do the jobs in order. Call it again for each further round.

        Args:
            jobs: They are taken one at a time, as workers come free.
            meanwhile: Called often, between blocks.
        """
        orders = (order for job in jobs for order in self._orders(job))
        while True:
            while len(self._pending) < 2 * self._backend.workers and (order := next(orders, None)):
                if not (self.finished or self._pending):
                    _warm_up(order.job.scenario)
                self._submit(order)
            if not self._pending:
                return
            self._collect()
            meanwhile()

    def _orders(self, job: Job) -> Iterator[_Order]:
        pace, start = self._paces.setdefault(job.scenario, _Pace()), 0
        while start < len(job.items) and not job.refused:
            left = len(job.items) - start
            end = start + min(self._block_size(pace, left), left)
            yield _Order(job, slice(start, end))
            start = end

    def _block_size(self, pace: _Pace, left: int) -> int:
        """Enough runs to hide the overhead, and few enough for all workers to end together."""
        seconds = self._backend.block_seconds
        if not pace.seen:
            return min(self._latest.runs_in(seconds), 8)
        share = max(math.ceil(left / (3 * self._backend.workers)), pace.runs_in(seconds / 20))
        # A few short outbreaks say little about the next ones.
        return min(pace.runs_in(seconds), share, 8 * pace.seen)

    def _submit(self, order: _Order, lacking: Lacking | None = None) -> None:
        order.attempts += 1
        block = Block(order.job.scenario, order.job.work, order.job.items[order.part])
        try:
            future = self._backend.submit(block, order.attempts, lacking)
        except InputError:
            raise
        except Exception as error:  # each kind of executor has its own way to say that it is gone
            raise WorkersLost(error) from error
        self._pending[future] = order
        future.add_done_callback(self._ready.put)

    def _collect(self) -> None:
        try:
            future = self._ready.get(timeout=0.2)
        except queue.Empty:
            self._bar.advance(0)
            return
        # Ctrl-C may lose this block, but can never have it taken twice.
        order = self._pending.pop(future)
        try:
            answer = future.result()
        except self._backend.losses as error:
            raise WorkersLost(error) from error
        except InputError as error:
            if order.job.refuse is None:
                raise
            order.job.refused = True
            order.job.refuse(error)
            return
        if isinstance(answer, Lacking):
            self._submit(order, answer)
        self._record(order, answer)

    def _record(self, order: _Order, answer: Answer | Lacking) -> None:
        if isinstance(answer, Lacking):
            return
        taken = order.job.take(order.part, answer.value)
        runs = order.part.stop - order.part.start if taken is None else taken
        self.finished += runs
        self._latest = self._paces[order.job.scenario]
        self._latest.note(runs, answer.seconds)
        self._bar.advance(runs)
