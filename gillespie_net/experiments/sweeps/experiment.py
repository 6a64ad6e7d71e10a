"""One scenario at many values of its parameters."""

from __future__ import annotations

import copy
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.files import writable
from ..._support.lazy import pd
from ..._support.seeds import Rng, as_seed, run_seeds
from ...execution.executors import ExecutorLike
from ...execution.runs import RunSet, as_arrays
from ...execution.scheduling import Job, Runner
from ...models import Schedule
from ...networks import Network, Recipe
from ...results import MEASURES, Result
from ...results.labels import count_columns
from ...scenario import Scenario
from ...scenario.resolved import Resolved, as_scenario
from ...storage.digest import digest
from ...storage.records import check_record_path, read_record
from .. import statistics
from ..base import Findings, Path, Source, aligned, as_runs, restored, warn
from ..ensembles import Ensemble
from ..parameters import Varier, maker
from ..statistics import Estimate, mean_of
from ..time_scales import end_of_record
from . import grid
from .checkpoints import Checkpoints
from .grid import Point

# Past this size in all, counted in edges, two to a spell and eight to a node, a sweep's networks
# are not kept but made again when their turn comes.
_MOST_KEPT = 100_000_000
_STORABLE = Recipe | Schedule
_MOST_POINTS_SHOWN = 40
_MOST_POINTS_CHECKED = 32


def sweep(
    scenario: Scenario | Callable[..., Scenario],
    over: Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]] | pd.DataFrame | None = None,
    *,
    runs: int = 100,
    rng: Rng = None,
    output: Path | None = None,
    major: float | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
    **more: Iterable[Any],
) -> Sweep:
    """Simulate a scenario at every combination of some parameters' values.

    Run i has the same seed at every point, as common random numbers. Every point is checked
    before the first run. Ctrl-C returns the runs that are finished.

    Args:
        scenario: A scenario, or a function that takes the parameters by name and makes one.
        over: The values by parameter, as in `{"beta": [0.1, 0.2], "network.n": [100, 1000]}`, or
            a list with a dict for each point. A name is a path into the scenario, such as
            `"model.beta.household"` or `"quarantine.duration"`, or any ending of it that is
            unique. Values given as a dict are shown by their keys.
        runs: The number of runs at each point.
        rng: None, a seed or a numpy Generator.
        output: A file in which the sweep is saved as it goes. If it exists, the sweep goes on
            from there, also to more `runs`. The file of another sweep is refused.
        major: The final size from which an outbreak is major. See `Ensemble.major_cutoff`.
        workers: As in `ensemble`.
        executor: As in `ensemble`.
        progress: As in `ensemble`.
        **more: Further values by parameter, as in `beta=[0.1, 0.2]`.
    """
    runs, major = as_runs(runs), statistics.as_major(major)
    points = grid.points(over, more, runs)
    earlier = None if output is None else _read_earlier(output)
    seed = earlier.seed if earlier is not None and rng is None else as_seed(rng)
    result = Sweep._plan(scenario, points, seed, run_seeds(seed, runs), major)
    if earlier is not None:
        result._resume(earlier, output)
    checkpoints = Checkpoints(result, output)
    left = sum(len(done.missing) for done in result._sets)
    runner = Runner("sweep", left, workers, executor, progress)
    try:
        with runner:
            runner.fill(result._jobs(), meanwhile=checkpoints.now_and_then)
    finally:
        result.complete = all(done.done.all() for done in result._sets)
        if runner.finished:
            checkpoints.finish()
    if not result.complete:
        way_on = "The same call goes on from there."
        if output is None:
            way_on = "To go on from there, save the result, and give that file as output=."
        warn(runner.stopped("The sweep", f"{result.runs:,} of {runs * len(points):,} runs", way_on))
    return result


class Sweep(Findings):
    """The runs at each point of a sweep, as `gn.sweep` returns them.

    Attributes:
        parameters: The columns that hold the parameters. One that is named like a measure has
            the suffix `_parameter`.
    """

    _kind = "sweep"

    def __init__(
        self,
        source: Source,
        seed: int,
        sets: list[RunSet],
        points: list[Point],
        plan: dict[str, Any],
    ) -> None:
        super().__init__(source, seed, all(runs.done.all() for runs in sets))
        self._sets, self._points, self._kept = sets, points, plan
        self.parameters = tuple(map(grid.column, points[0].labels))
        self._scenarios: dict[int, Scenario] = {}
        self._make: Callable[[Mapping[str, Any]], Any] | None = None

    @property
    def runs(self) -> int:
        """The number of finished runs at all points together."""
        return sum(int(runs.done.sum()) for runs in self._sets)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per run at each point: the parameters, `run`, the six measures and `seed`."""
        parts = [runs.columns() for runs in self._sets]
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        labels = self._labels().take(self._point_of_rows()).reset_index(drop=True)
        return labels.assign(**columns)

    def summary(self, *, confidence: float = 0.95) -> pd.DataFrame:
        """A row per point that has runs: the parameters, `runs`, and the mean of each measure.

        A measure such as `peak` comes with `peak_low`, `peak_high` and `peak_sd`. The chance and
        the mean final size of major outbreaks are `major_probability` and `major_size`.
        `heavy_tail` marks the points with too few runs for the long tail of the final size.
        """
        level, rows = statistics.as_confidence(confidence), {}
        for number, runs in enumerate(self._sets):
            if runs.done.any():
                rows[number] = _summarise(runs, self._kept["cutoffs"][number], level)
        means = pd.DataFrame.from_dict(rows, orient="index")
        return self._labels().join(means, how="inner").reset_index(drop=True)

    def ensemble(self, point: Mapping[str, Any] | None = None, /, **more: Any) -> Ensemble:
        """The runs at one point, as in `swept.ensemble(beta=0.2)`."""
        numbers = list(range(len(self._points)))
        for given, wanted in {**(point or {}), **more}.items():
            name = self.parameter(given)
            there = [self._points[number].labels[name] for number in numbers]
            numbers = [n for n, x in zip(numbers, there, strict=True) if _same(x, wanted)]
            if not numbers:
                raise checks.unknown(f"point with {name} =", wanted, list(dict.fromkeys(there)))
        if len(numbers) > 1:
            raise InputError(f"{len(numbers)} points fit. Give each of {self.parameters}.")
        if not self._sets[numbers[0]].done.any():
            raise InputError(f"The sweep was stopped before {self._points[numbers[0]]}.")
        return self._ensemble(numbers[0])

    def replay(self, row: int) -> Result:
        """Simulate the run in this row of `table` again, in full."""
        points = self._point_of_rows()
        if checks.count("row", row, least=-len(points)) >= len(points):
            raise InputError(f"There is no row {row}. Choose from 0 to {len(points) - 1}.")
        run = np.concatenate([np.flatnonzero(runs.done) for runs in self._sets])[row]
        return self._ensemble(points[row]).replay(run)

    def parameter(self, given: str) -> str:
        """The swept parameter that goes by this name or column."""
        names = {key: name for name in self._points[0].labels for key in (name, grid.column(name))}
        return names[checks.one_of("swept parameter", given, names)]

    def _labels(self) -> pd.DataFrame:
        return pd.DataFrame([point.labels for point in self._points]).rename(columns=grid.column)

    def _point_of_rows(self) -> Any:
        return np.repeat(np.arange(len(self._sets)), [runs.done.sum() for runs in self._sets])

    def _ensemble(self, number: int) -> Ensemble:
        kept, runs = self._kept, self._sets[number]
        is_at_hand = self._make is not None or kept["replayable"]
        source: Any = self._scenario_at(number) if is_at_hand else _Unavailable()
        about = (kept[name][number] for name in ("cutoffs", "columns", "ends"))
        return Ensemble(source, self.seed, runs, *about)

    def _scenario_at(self, number: int) -> Scenario:
        if number in self._scenarios:
            return self._scenarios[number]
        point = self._points[number]
        self._make = self._make or Varier(self.scenario, list(point.values))
        try:
            return as_scenario(self._make(point.values))
        except InputError as error:
            raise InputError(f"At {point}: {error}") from error

    # Running and resuming.

    @classmethod
    def _plan(
        cls, given: Any, points: list[Point], seed: int, seeds: Any, major: float | None
    ) -> Self:
        """A sweep with no runs yet, each of whose scenarios has been made and described."""
        plan: dict[str, Any] = {"digests": [], "cutoffs": [], "columns": [], "ends": []}
        plan["replayable"] = isinstance(given, Scenario) and not any(
            isinstance(value, Network) or (callable(value) and not isinstance(value, _STORABLE))
            for point in points
            for value in point.values.values()
        )
        result = cls(given, seed, [RunSet(seeds) for _ in points], points, plan)
        result._make = maker(given, list(points[0].values))
        sizes: dict[str, int] = {}
        described: WeakKeyDictionary[Network, str] = WeakKeyDictionary()
        for number in range(len(points)):
            scenario = result._scenario_at(number)
            network = Resolved(scenario, int(seeds[0])).network
            cutoff = statistics.major_cutoff(scenario, network.n_nodes)
            if network not in described:
                described[network] = digest(network)
            function = None if network is scenario.network else scenario.network
            rest = [getattr(scenario, field.name) for field in fields(scenario)[1:]]
            plan["digests"].append(digest(described[network], function, rest))
            plan["cutoffs"].append(cutoff if major is None else major)
            plan["ends"].append(end_of_record(network))
            plan["columns"].append(count_columns(scenario))
            if function is None:
                size = network.n_edges + 8 * network.n_nodes + 2 * getattr(network, "n_spells", 0)
                sizes[f"{id(network)} {described[network]}"] = size
            if number == 0 or sum(sizes.values()) <= _MOST_KEPT:
                result._scenarios[number] = scenario
            else:
                result._release()
        if not isinstance(given, Scenario):
            result._source = result._scenarios[0]
        return result

    def _release(self) -> None:
        if isinstance(self._make, Varier):
            self._make.release()

    def _jobs(self) -> Iterator[Job]:
        for number, runs in enumerate(self._sets):
            if len(runs.missing):
                # The engine's tables live as long as their scenario, so it gets a passing copy.
                yield runs.job(copy.copy(self._scenario_at(number)))
                self._release()

    def _resume(self, earlier: Sweep, output: Any) -> None:
        had, seeds = len(earlier._sets[0].seeds), self._sets[0].seeds
        if [p.labels for p in earlier._points] != [p.labels for p in self._points]:
            fault = "other parameters or values"
        elif earlier.seed != self.seed:
            fault = f"rng={earlier.seed}"
        elif earlier._kept["digests"] != self._kept["digests"]:
            fault = "another scenario or network"
        elif had > len(seeds):
            fault = f"runs={had}, which is more"
        else:
            if not self._gives_the_runs_of(earlier):
                warn(
                    f"output={os.fspath(output)!r} has runs that this version of gillespie-net "
                    "does not repeat. They are kept, and only the missing ones are added. For a "
                    "sweep by this version alone, choose another file."
                )
            self._sets = [runs.grow(seeds) for runs in earlier._sets]
            return
        raise InputError(
            f"output={os.fspath(output)!r} holds a sweep with {fault}. "
            "Choose another file, or delete this one to start again."
        )

    def _gives_the_runs_of(self, earlier: Sweep) -> bool:
        """Whether stored runs come out the same, at points from all over the grid."""
        begun = [number for number, runs in enumerate(earlier._sets) if runs.done.any()]
        for number in begun[:: len(begun) // _MOST_POINTS_CHECKED + 1]:
            if not earlier._sets[number].is_repeated_by(copy.copy(self._scenario_at(number))):
                return False
            self._release()
        return True

    # Storing and showing.

    def _parts(self) -> dict[str, Any]:
        points = [
            [point.values if self._kept["replayable"] else {}, point.labels]
            for point in self._points
        ]
        return {"metadata": {"points": points, "plan": self._kept}, "arrays": as_arrays(self._sets)}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        points = [Point(*point) for point in record.metadata["points"]]
        sets = [RunSet.of_arrays(record.arrays, number) for number in range(len(points))]
        plan = {"ends": [math.inf] * len(points), **record.metadata["plan"]}
        return cls(record.scenario, record.seed, sets, points, plan)

    def _findings(self) -> dict[str, Any]:
        each = len(self._sets[0].seeds)
        found = {"parameters": self.parameters, "runs": each, "points": self.summary()}
        return found | {"caveats": self.caveats()}

    def _report(self) -> list[str]:
        shown = ("final_size", "peak", "major_probability")
        summary = self.summary()
        rows = [[*self.parameters, "runs", *shown]]
        for row in summary.head(_MOST_POINTS_SHOWN).to_dict("records"):
            labels = [row[name] for name in (*self.parameters, "runs")]
            means = [Estimate(row[name], row[f"{name}_low"], row[f"{name}_high"]) for name in shown]
            rows.append([f"{x:g}" if isinstance(x, float) else str(x) for x in (*labels, *means)])
        more = len(summary) - _MOST_POINTS_SHOWN
        return [
            f"Sweep of {len(self._points):,} points, seed {self.seed}. Means with 95% intervals:",
            *aligned(rows),
            *([f"... and {more:,} more points, which the summary has."] if more > 0 else []),
            *self.caveats(),
        ]

    def caveats(self) -> list[str]:
        """What to keep in mind when reading the summary, a sentence each."""
        heavy = sum(statistics.has_heavy_tail(runs.measure("final_size")) for runs in self._sets)
        where = f"final_size at {heavy:,} of the points (see heavy_tail in the summary)"
        short = statistics.short_record_caveats([*zip(self._sets, self._kept["ends"], strict=True)])
        return [statistics.heavy_tail_caveat(where), *short] if heavy else short


class _Unavailable:
    """Stands in for a scenario that a saved sweep cannot make again."""

    def load(self, network: Any) -> Scenario:
        raise InputError(
            "This sweep was made with a function or a list of networks, which its file does not "
            "hold. Call gn.sweep as before with output= this file, to load it whole."
        )


def _read_earlier(output: Path) -> Sweep | None:

    check_record_path(output)
    path = writable(output)
    if not path.exists() or path.stat().st_size == 0:
        return None
    try:
        record = read_record(output)
        earlier = restored(record, output) if record.kind == Sweep._kind else None
    except InputError as error:
        raise InputError(f"{error} It is left as it is: choose another output.") from error
    if earlier is None:
        raise InputError(f"output={os.fspath(output)!r} holds no sweep. Choose another file.")
    return earlier


def _summarise(runs: RunSet, cutoff: float, level: float) -> dict[str, float]:
    sizes = runs.measure("final_size")
    majors = statistics.is_major(sizes, cutoff)
    means = {name: mean_of(runs.measure(name), name, level) for name in MEASURES}
    means["major_probability"] = statistics.share_of(majors, level)
    means["major_size"] = mean_of(sizes[majors], "major_size", level)
    row: dict[str, float] = {"runs": len(sizes)}
    for name, mean in means.items():
        row |= statistics.with_interval(name, *mean)
        if name in MEASURES:
            row[f"{name}_sd"] = statistics.spread(runs.measure(name))
    return row | {"heavy_tail": statistics.has_heavy_tail(sizes)}


def _same(label: Any, wanted: Any) -> bool:
    if isinstance(label, float) and isinstance(wanted, int | float):
        return bool(np.isclose(label, wanted, rtol=1e-12, atol=0))
    return label in (wanted, repr(wanted))
