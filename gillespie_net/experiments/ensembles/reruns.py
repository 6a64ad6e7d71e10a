"""What an ensemble tells by simulating its runs again: their courses, and the tables of cases."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import checks
from ..._support.checks import InputError
from ..._support.lazy import pd
from ..._support.limits import check_limit
from ...clocks import Discrete, first_tick, times_of
from ...execution.executors import ExecutorLike, WorkersLost
from ...execution.runs import Rows, RunSet
from ...execution.scheduling import Job, Runner
from ...models.structure import recurs
from ...results import MEASURES, Result
from ...results.event_log import as_times
from ...results.infections import as_interval, entry_columns, interval_ends
from ...scenario.resolved import Resolved
from .. import statistics
from ..base import Findings, Source
from ..statistics import Floats
from . import tables
from .tallies import Reader, Tally

_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_TALLIES_KEPT = 4
_GRID_STEPS = 200
NOT_THE_SAME = (
    "The same seed now gives another run. Either the network's function draws from something "
    "other than its rng, or the runs were made by another version of gillespie-net."
)


class Reruns(Findings):
    """The part of `Ensemble` that needs more of each run than its measures."""

    def __init__(
        self,
        source: Source,
        seed: int,
        runs: RunSet,
        major_cutoff: float,
        columns: list[str],
        end: float,
    ) -> None:
        super().__init__(source, seed, bool(runs.done.all()))
        self._runs, self.major_cutoff, self._columns = runs, major_cutoff, columns
        self._end_of_record = end
        self._how: tuple[Any, Any, Any] = (None, None, None)
        self._replayed: RunSet | None = None
        self._tallies: dict[tuple[Reader, str], pd.DataFrame] = {}

    def replay(self, run: int) -> Result:
        """Simulate the run with this number again, in full: its events, counts and tree."""
        from ...engine import simulate

        number = checks.count("run", run, least=-len(self._runs.seeds))
        if number >= len(self._runs.seeds):
            raise InputError(
                f"There is no run {run}. Choose from 0 to {len(self._runs.seeds) - 1}."
            )
        result = simulate(self.scenario, rng=int(self._runs.seeds[number]))
        again = list(result.measures.values())
        if self._runs.done[number] and not self._runs.agrees_with(number, again):
            raise InputError(NOT_THE_SAME)
        return result

    def bands(
        self,
        times: ArrayLike | None = None,
        *,
        quantiles: Iterable[float] = _QUANTILES,
        outbreaks: str = "all",
        runs: int | None = None,
    ) -> pd.DataFrame:
        """The mean and quantiles of the head counts, indexed by time.

        The columns have two levels: `bands["I"]["mean"]`, `bands["I"][0.95]`. They describe the
        runs at each time by itself, so no single run need follow one of the curves.

        Args:
            times: By default those that were recorded, or a grid over the length of the runs.
            quantiles: Numbers from 0 to 1.
            outbreaks: `"all"`, or only the `"major"` or `"minor"` ones.
            runs: Use at most this many of them, to save time.
        """
        levels = _as_levels(quantiles)
        at, counts = self._counts(times, outbreaks, runs)
        layers = np.concatenate([[counts.mean(axis=0)], np.quantile(counts, levels, axis=0)])
        return _as_bands(layers, at, self._columns, levels)

    def counts(self, times: ArrayLike | None = None, *, outbreaks: str = "all") -> pd.DataFrame:
        """The mean head counts, with a column per compartment. The arguments are as in `bands`."""
        at, counts = self._counts(times, outbreaks, None)
        return pd.DataFrame(counts.mean(axis=0), pd.Index(at, name="time"), self._columns)

    def incidence(
        self,
        every: float = 1,
        *,
        quantiles: Iterable[float] = _QUANTILES,
        outbreaks: str = "all",
    ) -> pd.DataFrame:
        """The mean and quantiles of the runs' `Result.incidence`, in the form of `bands`.

        So `incidence["infections"]["mean"]` is the mean number of infections in (t - `every`, t].
        A run that is over counts with 0. The options are as in `bands`.
        """
        every, levels, rows = as_interval(every), _as_levels(quantiles), self._rows(outbreaks)
        names = entry_columns(self._columns)
        found = self._tally(tables.Entries(every, tuple(self._columns)), outbreaks)
        at = self._interval_ends(found, rows, every)
        return _as_bands(
            tables.bands(found, len(rows), len(at), len(names), levels), at, names, levels
        )

    def reproduction_number(
        self, every: float = 1, *, confidence: float = 0.95, outbreaks: str = "all"
    ) -> pd.DataFrame:
        """`R`, the mean offspring of all runs' `cases` infected in (t - `every`, t], indexed by t.

        Its interval, from `R_low` to `R_high`, takes the `runs` with such cases as independent, and
        not the cases. `censored` marks the rows with a case that `t_max` cut off, whose `R` is too
        low, and `censored_cases` counts those. Major `outbreaks` alone have a higher early `R`.
        """
        every, level = as_interval(every), statistics.as_confidence(confidence)
        found = self._tally(tables.Cohorts(every), outbreaks)
        at = self._interval_ends(found, self._rows(outbreaks), every)
        return tables.reproduction_number(found, at, level)

    def offspring(self, *, outbreaks: str = "all") -> pd.Series:
        """How many cases in all runs had each number of offspring, without the censored ones."""
        found = self._tally(tables.Offspring(), outbreaks)["cases"]
        return found.reindex(range(max(found.index, default=0) + 1), fill_value=0)

    def risk(self, *, confidence: float = 0.95, outbreaks: str = "all") -> pd.DataFrame:
        """A row per node, by name: `risk`, the share of the runs in which it was ever infected.

        Wilson's interval is from `risk_low` to `risk_high`. `infected_at` is the mean time of its
        first infection, in the runs that had one. If each run has a network of its own, nodes are
        matched by name, and `runs` says how many had the node.
        """
        level, rows = statistics.as_confidence(confidence), self._rows(outbreaks)
        reader = tables.FirstInfections(tables.tick_for(self._longest(rows), len(rows)))
        return reader.risk(self._tally(reader, outbreaks), self.scenario, len(rows), level)

    def by_group(
        self, attribute: str, *, confidence: float = 0.95, outbreaks: str = "all"
    ) -> pd.DataFrame:
        """The mean `nodes`, `infected` and `attack_rate` for each value of a node attribute.

        The interval from `attack_rate_low` to `attack_rate_high` comes from the spread of the runs.
        """
        level = statistics.as_confidence(confidence)
        network = Resolved(self.scenario, int(self._runs.seeds[0])).network
        reader = tables.Groups(checks.one_of("node attribute", attribute, network.attributes))
        return reader.attack_rates(self._tally(reader, outbreaks), self.scenario, level)

    def using(
        self,
        *,
        workers: int | None = None,
        executor: ExecutorLike | None = None,
        progress: bool | None = None,
    ) -> Self:
        """The same ensemble, with these options of `gn.ensemble` for simulating its runs again.

        By default its tables use the workers that made it, or threads once those are gone.
        """
        other = copy.copy(self)
        other._how = (workers, executor, progress)
        return other

    def __getstate__(self) -> dict[str, Any]:
        workers, executor, progress = self._how
        return vars(self) | {"_how": (None if executor else workers, None, progress)}

    def _majors(self, major: float | None = None) -> NDArray[np.bool_]:
        cutoff = statistics.as_major(major)
        sizes = self._runs.measure("final_size")
        return statistics.is_major(sizes, self.major_cutoff if cutoff is None else cutoff)

    def _rows(self, outbreaks: str) -> Rows:
        rows = np.flatnonzero(self._runs.done)
        if checks.one_of("choice of outbreaks=", outbreaks, ("all", "major", "minor")) != "all":
            rows = rows[self._majors() == (outbreaks == "major")]
        if len(rows) == 0:
            raise InputError(f"No outbreak was {outbreaks}. Use outbreaks='all'.")
        return rows

    def _counts(
        self, times: ArrayLike | None, outbreaks: str, most: int | None
    ) -> tuple[Floats, NDArray[np.int32]]:
        """The times, and the head counts by run, time and compartment."""
        rows = self._rows(outbreaks)[
            : None if most is None else checks.count("runs", most, least=1)
        ]
        if times is None:
            times = self._default_times(rows) if self._runs.times is None else self._runs.times
        at = as_times(times)
        grid = as_grid(at, len(rows))
        for kept in (self._runs, self._replayed):
            if kept and kept.times is not None and kept.counts is not None:
                where = np.flatnonzero(np.isin(kept.seeds, self._runs.seeds[rows]))
                if np.isin(grid, kept.times).all() and len(where) == len(rows):
                    return at, kept.counts[where][:, np.searchsorted(kept.times, at)]
        again = self._simulate_again(rows, grid)
        assert again.counts is not None
        return at, again.counts[:, np.searchsorted(grid, at)]

    def _simulate_again(self, rows: Rows, grid: Floats) -> RunSet:
        again = RunSet(self._runs.seeds[rows], grid)
        self._rerun("replay", again.job(self.scenario))
        if not self._runs.agrees_with(rows, again.measures):
            raise InputError(NOT_THE_SAME)
        self._replayed = again
        return again

    def _tally(self, reader: Reader, outbreaks: str) -> pd.DataFrame:
        """What `reader` counts in the events of these outbreaks. No events are kept."""
        rows, key = self._rows(outbreaks), (reader, outbreaks)
        if key not in self._tallies:
            total = Tally(reader)

            def take(part: slice, answer: tuple[Floats, Tally]) -> int:
                measures, tally = answer
                if not self._runs.agrees_with(rows[part][: len(measures)], measures):
                    raise InputError(NOT_THE_SAME)
                total.absorb(tally)
                return len(measures)

            is_cut = self._runs.done.copy()
            is_cut[is_cut] = self._runs.reasons() == "t_max"
            runs = np.column_stack([self._runs.seeds, is_cut])[rows]
            self._rerun(reader.title, Job(self.scenario, reader.read, runs, take))
            self._tallies = dict([*self._tallies.items(), (key, total.table())][-_TALLIES_KEPT:])
        return self._tallies[key]

    def _rerun(self, title: str, job: Job) -> None:
        """Do a job on the ensemble's workers, or on threads if its executor has been closed."""
        _, executor, progress = self._how
        if getattr(executor, "status", "running") == "running":
            try:
                with Runner(title, len(job.items), *self._how) as runner:
                    runner.fill([job])
            except WorkersLost:  # it passes only if no run has finished
                if executor is None:
                    raise
            else:
                return runner.raise_if_interrupted()
        self._how = (None, None, progress)
        return self._rerun(title, job)

    def _interval_ends(self, found: pd.DataFrame, rows: Rows, every: float) -> pd.Index:
        """Up to the end of the longest run, or to the last interval in a tally."""
        intervals = found.index.get_level_values("interval").to_numpy()
        return interval_ends(intervals, self._longest(rows), every)

    def _longest(self, rows: Rows) -> float:
        return float(self._runs.measures[rows, MEASURES.index("duration")].max())

    def _default_times(self, rows: Rows) -> Floats:
        """A grid up to when nearly all runs are over, and the major ones too."""
        measures = dict(zip(MEASURES, self._runs.measures[rows].T, strict=True))
        sizes, durations = measures["final_size"], measures["duration"]
        majors = statistics.is_major(sizes, self.major_cutoff)
        end = float(np.quantile(durations[majors] if majors.any() else durations, 0.95)) or 1.0
        clock, model = self.scenario.clock, self.scenario.model
        if recurs(model):
            end = self.scenario.t_max
        if not isinstance(clock, Discrete):
            return np.linspace(0, end, _GRID_STEPS + 1)
        steps = first_tick(clock, end)
        return times_of(clock, np.unique(np.linspace(0, steps, _GRID_STEPS + 1).round()))


def as_grid(times: ArrayLike, runs: int) -> Floats:
    grid = np.unique(as_times(times))
    if len(grid) == 0:
        raise InputError("times is empty. Give at least one time.")
    check_limit("events", len(grid) * runs, f"the table of {len(grid):,} times by {runs:,} runs")
    return grid


def _as_levels(quantiles: Any) -> list[float]:
    given = quantiles if isinstance(quantiles, Iterable) else [quantiles]
    return [checks.chance("quantiles", level) for level in given]


def _as_bands(layers: Floats, at: Any, columns: list[str], levels: list[float]) -> pd.DataFrame:
    """A table from the mean and each quantile, by time and column."""
    return pd.DataFrame(
        layers.transpose(1, 2, 0).reshape(len(at), -1),
        index=pd.Index(at, name="time"),
        columns=pd.MultiIndex.from_product([columns, ["mean", *levels]]),
    )
