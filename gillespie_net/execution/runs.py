"""The runs of one scenario, as arrays that fill up in any order."""

from __future__ import annotations

import functools
import threading
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError
from ..results import MEASURES
from ..scenario import Scenario
from .scheduling import Job, Runner

if TYPE_CHECKING:
    from ..engine import Runs

Rows = NDArray[np.intp]


def _simulate(scenario: Scenario, seeds: Any, stop: threading.Event, times: Any = None) -> Runs:
    from ..engine import run_many

    return run_many(scenario, seeds, times=times, stop=stop)


class RunSet:
    """A row for each seed. `done` says which rows are filled.

    With `times`, head counts at those times are kept too. `refusal` is why the engine would not
    run the scenario, if it was asked to carry on in that case.
    """

    def __init__(self, seeds: NDArray[np.int64], times: NDArray[np.float64] | None = None) -> None:
        self.seeds, self.times = seeds, times
        self.measures = np.zeros((len(seeds), len(MEASURES)))
        self.stopped_by = np.zeros(len(seeds), np.uint8)
        self.n_nodes = np.zeros(len(seeds), np.int64)
        self.done = np.zeros(len(seeds), bool)
        self.counts: NDArray[np.int32] | None = None
        self.refusal: str | None = None

    def job(self, scenario: Scenario, rows: Rows | None = None, *, may_refuse: bool = False) -> Job:
        """The job of filling these rows, by default all that are missing."""
        chosen = self.missing if rows is None else rows

        def refuse(error: InputError) -> None:
            self.refusal = str(error)

        return Job(
            scenario,
            _simulate if self.times is None else functools.partial(_simulate, times=self.times),
            self.seeds[chosen],
            lambda part, block: self.record(chosen[part], block),
            refuse if may_refuse else None,
        )

    def record(self, rows: Rows, block: Runs) -> int:
        """Keep a block of runs, which may have been cut short. Returns how many it has."""
        rows = rows[: len(block.measures)]
        self.measures[rows] = block.measures
        self.stopped_by[rows] = block.stopped_by
        self.n_nodes[rows] = block.n_nodes
        if block.counts is not None:
            if self.counts is None:
                self.counts = np.zeros((len(self.seeds), *block.counts.shape[1:]), np.int32)
            self.counts[rows] = block.counts
        self.done[rows] = True  # last, so that Ctrl-C cannot leave a row half filled
        return len(rows)

    @property
    def missing(self) -> Rows:
        return np.flatnonzero(~self.done)

    def measure(self, name: str) -> NDArray[np.float64]:
        """One measure of the finished runs."""
        return self.measures[self.done, MEASURES.index(name)]

    def reasons(self) -> NDArray[np.str_]:
        """Why each finished run's measures stop."""
        from ..engine import STOP_REASONS

        return np.array(STOP_REASONS)[self.stopped_by[self.done]]

    def columns(self) -> dict[str, NDArray[Any]]:
        """The finished runs, as the columns of a table."""
        measures = {name: self.measure(name) for name in MEASURES}
        return {"run": np.flatnonzero(self.done), **measures, "seed": self.seeds[self.done]}

    def agrees_with(self, rows: Any, measures: Any) -> bool:
        """Whether these rows, simulated again, came out as they are here."""
        return np.allclose(measures, self.measures[rows], rtol=1e-6)

    def is_repeated_by(self, scenario: Scenario) -> bool:
        """Whether the first run and the largest come out the same, so that new ones belong here."""
        rows = np.flatnonzero(self.done)
        if len(rows) == 0:
            return True
        rows = np.unique(rows[[0, int(self.measure("final_size").argmax())]])
        again = _simulate(scenario, self.seeds[rows], threading.Event())
        return self.agrees_with(rows, again.measures)

    def grow(self, seeds: NDArray[np.int64]) -> RunSet:
        """A set for more seeds, which starts with these runs."""
        grown = RunSet(seeds)
        for name in _FIELDS[1:]:
            getattr(grown, name)[: len(self.seeds)] = getattr(self, name)
        return grown

    @classmethod
    def of_arrays(cls, arrays: dict[str, NDArray[Any]], number: int = 0) -> Self:
        """One of the sets that `as_arrays` made."""
        runs = cls(arrays["seeds"], arrays.get("times"))
        for name in _FIELDS[1:]:
            getattr(runs, name)[...] = arrays[name][number]
        runs.counts = arrays.get("counts")
        return runs


_FIELDS = ("seeds", "measures", "stopped_by", "n_nodes", "done")


def keep_paired(sets: Collection[RunSet], runner: Runner) -> None:
    """Keep the seeds that all sets have finished, but for refused ones. It takes two to go on."""
    paired = np.logical_and.reduce([runs.done for runs in sets if runs.refusal is None])
    if paired.sum() < 2:
        runner.raise_if_interrupted()
    for runs in sets:
        runs.done = paired & (runs.refusal is None)


def as_arrays(sets: list[RunSet]) -> dict[str, NDArray[Any]]:
    """Sets that share their seeds, as arrays to store. Only a set on its own can have counts."""
    first = sets[0]
    arrays = {name: np.stack([getattr(runs, name) for runs in sets]) for name in _FIELDS[1:]}
    if first.times is not None and first.counts is not None:
        arrays |= {"times": first.times, "counts": first.counts}
    return {"seeds": first.seeds, **arrays}
