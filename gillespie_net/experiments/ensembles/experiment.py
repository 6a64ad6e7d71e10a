"""An ensemble: its runs, their summary, and its printed and stored forms."""

from __future__ import annotations

import copy
import math
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import checks
from ..._support.checks import InputError
from ..._support.lazy import pd
from ..._support.seeds import Rng, as_seed, run_seeds
from ...execution.executors import ExecutorLike
from ...execution.runs import RunSet, as_arrays
from ...execution.scheduling import Runner
from ...results import MEASURES
from ...results.labels import count_columns
from ...scenario import Scenario
from ...scenario.resolved import Resolved, as_scenario
from .. import statistics
from ..base import aligned, as_runs, warn
from ..statistics import Estimate, mean_of, spread, standard_error
from ..time_scales import end_of_record
from .reruns import NOT_THE_SAME, Reruns, as_grid


def ensemble(
    scenario: Scenario,
    *,
    runs: int = 100,
    rng: Rng = None,
    times: ArrayLike | None = None,
    major: float | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
) -> Ensemble:
    """Simulate a scenario many times.

    No events are kept. The result depends on `rng` alone, not on who did the work, and more runs
    with the same `rng` start with the same ones. Ctrl-C returns the runs that are finished.

    Args:
        scenario: What to simulate.
        runs: How many times.
        rng: None, a seed or a numpy Generator.
        times: Times at which to keep each run's head counts. Without them, `bands` and `counts`
            simulate the runs again when they are called.
        major: The final size from which an outbreak is major. See `Ensemble.major_cutoff`.
        workers: The number of threads; by default, one per core. With an executor, how many
            workers to keep busy.
        executor: A `concurrent.futures` executor or a Dask `Client`, in place of threads.
        progress: Whether to show a bar. By default, long work in a terminal or notebook has one.
    """
    scenario, runs, major = as_scenario(scenario), as_runs(runs), statistics.as_major(major)
    seed = as_seed(rng)
    done = RunSet(run_seeds(seed, runs), None if times is None else as_grid(times, runs))
    return _finish(scenario, seed, done, major, (workers, executor, progress))


def _finish(scenario: Scenario, seed: int, done: RunSet, major: float | None, how: Any) -> Ensemble:
    """Simulate the runs that are missing. `how` is the workers, the executor and the progress."""
    with Runner("ensemble", len(done.missing), *how) as runner:
        runner.fill([done.job(scenario)])
    if major is None:
        major = statistics.major_cutoff(scenario, done.n_nodes[done.done])
    end = end_of_record(Resolved(scenario, int(done.seeds[0])).network)
    result = Ensemble(scenario, seed, done, major, count_columns(scenario), end)
    result._how = how
    if not result.complete:
        so_far = f"{len(result):,} of {len(done.seeds):,} runs"
        way_on = "The result keeps those, also when saved, and its resume() does the rest."
        warn(runner.stopped("The ensemble", so_far, way_on), depth=2)
    return result


class Ensemble(Reruns):
    """The runs of one scenario, as `gn.ensemble` returns them.

    Attributes:
        major_cutoff: The final size from which an outbreak counts as major. By default, with k
            first cases and m other nodes open to infection, the first cases must lead to
            max(m^(2/3), 10 k) more, or to m / 2 if that is less.
    """

    _kind = "ensemble"

    @property
    def runs(self) -> int:
        """The number of finished runs."""
        return int(self._runs.done.sum())

    def __len__(self) -> int:
        return self.runs

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per run, with the six measures and the run's `seed`."""
        return pd.DataFrame(self._runs.columns()).set_index("run")

    @property
    def stopped_by(self) -> pd.Series:
        """Why each run's measures stop, as in `Result.stopped_by`."""
        return self._by_run(self._runs.reasons(), "stopped_by")

    @property
    def is_major(self) -> pd.Series:
        """Whether each run was a major outbreak."""
        return self._by_run(self._majors(), "is_major")

    @property
    def major_probability(self) -> Estimate:
        """The share of outbreaks that were major, with Wilson's 95% interval."""
        return statistics.share_of(self._majors())

    def summary(
        self, *, confidence: float = 0.95, major: float | None = None, tidy: bool = False
    ) -> pd.DataFrame:
        """A row per measure, with its `mean` and the interval from `low` to `high`.

        The columns `sd`, `se` and `runs` follow. Then come the mean, interval and runs of the minor
        and the major outbreaks apart, as `minor_mean`, `major_low` and so on. `heavy_tail` is True
        where the runs are too few for the measure's long tail, and its interval may lie too low.

        Args:
            confidence: The level of the intervals, which are Student's, leaning with the skewness.
            major: Another final size from which an outbreak is major.
            tidy: Give a row per measure and kind of `outbreaks` (all, minor and major, as far as
                there are any), with only `mean`, `low`, `high`, `sd` and `runs`. It fits a screen.
        """
        level, majors = statistics.as_confidence(confidence), self._majors(major)
        if checks.flag("tidy", tidy):
            found = {
                (measure, kind): (*mean_of(some, measure, level), spread(some), len(some))
                for measure in MEASURES
                for kind, chosen in _kinds(majors).items()
                if len(some := self._runs.measure(measure)[chosen])
            }
            index = pd.MultiIndex.from_tuples(list(found), names=["measure", "outbreaks"])
            return pd.DataFrame(list(found.values()), index, [*Estimate._fields, "sd", "runs"])
        rows = []
        for measure in MEASURES:
            values = self._runs.measure(measure)
            row = mean_of(values, measure, level)._asdict()
            row |= {"sd": spread(values), "se": standard_error(values), "runs": len(values)}
            for kind, some in (("minor", values[~majors]), ("major", values[majors])):
                apart = mean_of(some, measure, level)._asdict() | {"runs": len(some)}
                row |= {f"{kind}_{name}": value for name, value in apart.items()}
            rows.append(row | {"heavy_tail": statistics.has_heavy_tail(values)})
        return pd.DataFrame(rows, index=pd.Index(MEASURES, name="measure"))

    def resume(
        self,
        *,
        workers: int | None = None,
        executor: ExecutorLike | None = None,
        progress: bool | None = None,
    ) -> Ensemble:
        """The whole of an ensemble that was stopped. The options are as in `gn.ensemble`."""
        if not self._runs.is_repeated_by(self.scenario):
            raise InputError(NOT_THE_SAME)
        runs, how = copy.deepcopy(self._runs), (workers, executor, progress)
        return _finish(self.scenario, self.seed, runs, self.major_cutoff, how)

    @property
    def n_nodes(self) -> float:
        """The number of nodes; its mean, if each run has a network of its own."""
        return float(self._runs.n_nodes[self._runs.done].mean())

    def _by_run(self, values: NDArray[Any], name: str) -> pd.Series:
        return pd.Series(values, pd.Index(np.flatnonzero(self._runs.done), name="run"), name=name)

    def _parts(self) -> dict[str, Any]:
        metadata = {"major_cutoff": self.major_cutoff, "columns": self._columns}
        metadata["end_of_record"] = self._end_of_record
        return {"metadata": metadata, "arrays": as_arrays([self._runs])}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        runs, kept = RunSet.of_arrays(record.arrays), record.metadata
        about = kept["major_cutoff"], kept["columns"], kept.get("end_of_record", math.inf)
        return cls(record.scenario, record.seed, runs, *about)

    def _findings(self) -> dict[str, Any]:
        majors = self._majors()
        findings: dict[str, Any] = {"runs": self.runs}
        for measure, row in self.summary().iterrows():
            findings[str(measure)] = {
                name: row[name] for name in (*Estimate._fields, "sd", "se", "heavy_tail")
            } | {
                kind: {name: row[f"{kind}_{name}"] for name in Estimate._fields}
                for kind in ("minor", "major")
            }
        findings["outbreaks"] = {
            "cutoff": self.major_cutoff,
            "minor": (~majors).sum(),
            "major": majors.sum(),
            "major_probability": self.major_probability,
        }
        return findings | {"caveats": self.caveats()}

    def _report(self) -> list[str]:
        majors = self._majors()
        groups = _kinds(majors)
        if majors.all() or not majors.any():
            groups = {"major" if majors.any() else "minor": groups["all"]}
        rows = [["", *(f"{name} ({chosen.sum():,})" for name, chosen in groups.items())]]
        for measure in MEASURES:
            values = self._runs.measure(measure)
            if measure != "quarantine_time" or values.any():
                rows.append([measure, *(str(mean_of(values[g], measure)) for g in groups.values())])
        return [
            f"Ensemble of {self.runs:,} run{'s' * (self.runs != 1)}, seed {self.seed}. "
            "Means with 95% intervals:",
            *aligned(rows),
            f"Chance of a major outbreak (final size {self.major_cutoff:.3g} or more): "
            f"{self.major_probability}",
            *self.caveats(),
        ]

    def caveats(self) -> list[str]:
        """What to keep in mind when reading the summary, a sentence each."""
        caveats, majors = [], self._majors()
        near = np.abs(self._runs.measure("final_size") / (self.major_cutoff or 1) - 1) < 0.2
        fewer = min(majors.sum(), (~majors).sum())
        if fewer and near.sum() > max(fewer / 4, 2):
            caveats.append(
                "No gap parts minor from major here, so the split depends on the cutoff."
            )
        if heavy := [m for m in MEASURES if statistics.has_heavy_tail(self._runs.measure(m))]:
            caveats.append(statistics.heavy_tail_caveat(", ".join(heavy)))
        caveats += statistics.short_record_caveats([(self._runs, self._end_of_record)])
        if cut := int((self.stopped_by == "t_max").sum()):
            caveats.append(f"t_max ended {cut:,} of the runs.")
        if lifelong := int((self.stopped_by == "last infection").sum()):
            caveats.append(f"In {lifelong:,} of the runs, the measures stop at the last infection.")
        return caveats


def _kinds(majors: NDArray[np.bool_]) -> dict[str, NDArray[np.bool_]]:
    return {"all": np.ones_like(majors), "minor": ~majors, "major": majors}
