"""What a time step does to a result."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.seeds import Rng, as_seed, run_seeds
from ...clocks import Clock, Continuous, Discrete
from ...execution.executors import ExecutorLike
from ...execution.runs import RunSet, as_arrays
from ...execution.scheduling import Job, Runner
from ...scenario import Scenario
from ...scenario.resolved import as_scenario
from .. import statistics
from ..base import Findings, aligned, as_list, as_runs, warn
from ..time_scales import infectious_period, time_infected
from . import bias, verdict
from .bias import COMPARED, Paired

if TYPE_CHECKING:
    import pandas as pd

# All clocks advance together, in this many rounds, so that Ctrl-C leaves pairs.
_ROUNDS = 10


class _Pair(NamedTuple):
    """A discrete clock, and the continuous one that it is held against."""

    stepped: Discrete
    exact: Continuous


def compare(
    scenario: Scenario,
    *,
    dt: float | Iterable[float] | None = None,
    mappings: str | Iterable[str] | None = None,
    mapping: str | Iterable[str] | None = None,
    rule: str | None = None,
    runs: int = 200,
    tolerance: float = 0.05,
    measures: str | Iterable[str] = ("final_size", "peak"),
    major: float | None = None,
    rng: Rng = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Simulate a scenario in continuous time and in steps, on the same seeds, and find the bias.

    A mapping that is refused at some step is reported, and the rest goes on. Ctrl-C returns the
    runs that are finished under all clocks.

    Args:
        scenario: What to simulate. A per-step model is held against the continuous model that
            each mapping makes of it.
        dt: The steps to try. By default four, each half the last, from the scenario's own step or
            from half the mean infectious period.
        mappings: Any of `"hazard"`, `"linear"` and `"matched"`. By default the clock's own.
        mapping: Another name for `mappings`.
        rule: `"edge"` or `"node"`. By default that of the scenario's clock, if it has one.
        runs: The number of runs under each clock.
        tolerance: The bias that is acceptable, as a share of the continuous value.
        measures: Those that `largest_dt` and the verdict rest on: any of the six, and
            `"major_probability"` and `"major_size"`. The table always has all.
        major: The final size from which an outbreak is major. See `Ensemble.major_cutoff`.
        rng: None, a seed or a numpy Generator.
        workers: As in `ensemble`.
        executor: As in `ensemble`.
        progress: As in `ensemble`.
    """
    scenario, major = as_scenario(scenario), statistics.as_major(major)
    if mappings is not None and mapping is not None:
        raise InputError("mapping= and mappings= are one option. Give only one of them.")
    pairs = _pairs(scenario, dt, mapping if mappings is None else mappings, rule)
    judged = tuple(checks.one_of("measure", m, COMPARED) for m in as_list("measures", measures))
    tolerance = checks.number("tolerance", tolerance, positive=True)
    runs, seed = as_runs(runs, least=2, sets=len(pairs) + 1), as_seed(rng)
    seeds = run_seeds(seed, runs)
    sets = {clock: RunSet(seeds) for pair in pairs for clock in reversed(pair)}
    scenarios = _under_each_clock(scenario, sets)
    _refuse_if_all_are(pairs, sets)
    with Runner("compare", runs * len(scenarios), workers, executor, progress) as runner:
        runner.fill(_jobs(scenarios, sets))
    _refuse_if_all_are(pairs, sets)
    ran = [done for done in sets.values() if done.refusal is None]
    finished = np.logical_and.reduce([done.done for done in ran])
    if finished.sum() < 2:
        runner.raise_if_interrupted()
    for done in sets.values():
        done.done = finished & (done.refusal is None)
    steps = sorted({pair.stepped.dt for pair in pairs}, reverse=True)
    cutoff = statistics.major_cutoff(scenario, ran[0].n_nodes[finished])
    settings = {
        "tolerance": tolerance,
        "measures": judged,
        "cutoff": cutoff if major is None else major,
        "period": _period(scenario),
        "warnings": verdict.warnings_from_rules(scenario, pairs[0].stepped.rule, steps),
    }
    result = Comparison(scenario, seed, pairs, sets, settings)
    for message in result.warnings:
        warn(message)
    if not result.complete:
        so_far = f"{result.runs:,} of {runs:,} runs of each clock"
        way_on = f"The result keeps those. The same call with rng={seed} gives them and the rest."
        warn(runner.stopped("The comparison", so_far, way_on))
    return result


class Comparison(Findings):
    """The same runs under several clocks, as `gn.compare` returns them.

    Attributes:
        runs: The number of runs under each clock.
        tolerance: The acceptable bias, as a share of the continuous value.
        measures: The measures that `largest_dt` and `verdict` rest on.
        major_cutoff: The final size from which an outbreak counts as major.
    """

    _kind = "comparison"

    def __init__(
        self,
        source: Any,
        seed: int,
        pairs: list[_Pair],
        sets: dict[Clock, RunSet],
        settings: dict[str, Any],
    ) -> None:
        finished = np.logical_or.reduce([runs.done for runs in sets.values()])
        super().__init__(source, seed, bool(finished.all()))
        self._pairs, self._sets, self._settings = pairs, sets, settings
        self.runs = int(finished.sum())
        self.tolerance: float = settings["tolerance"]
        self.measures: tuple[str, ...] = settings["measures"]
        self.major_cutoff: float = settings["cutoff"]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per `mapping`, `dt` and `measure`.

        It has the `continuous` and the `discrete` mean, and their difference `bias` with its paired
        95% interval (`low`, `high`) and `se`. The three `relative` columns are shares of the
        continuous mean. `within` says whether that interval lies inside the tolerance: `"yes"`,
        `"no"`, or `"unclear"` if the runs are too few to tell.
        """
        import pandas as pd

        return pd.DataFrame(
            {"mapping": clock.mapping, "dt": clock.dt, "measure": measure}
            | found.estimate._asdict()
            | {"within": found.within(self.tolerance), "runs": self.runs}
            for (clock, measure), found in self._biases.items()
        )

    @cached_property
    def run_table(self) -> pd.DataFrame:
        """A row per run under each clock: `mapping`, `dt`, `run`, the six measures and `seed`.

        Continuous time has a `dt` of 0.
        """
        import pandas as pd

        tables = [
            pd.DataFrame(
                {"mapping": clock.mapping, "dt": getattr(clock, "dt", 0.0)} | runs.columns()
            )
            for clock, runs in self._sets.items()
            if runs.refusal is None
        ]
        return pd.concat(tables, ignore_index=True)

    @property
    def refused(self) -> pd.DataFrame:
        """The `mapping` and `dt` of each clock that could not be run, and the `reason`."""
        import pandas as pd

        rows = [(p.stepped.mapping, p.stepped.dt, _refusal(p, self._sets)) for p in self._pairs]
        return pd.DataFrame([row for row in rows if row[2]], columns=["mapping", "dt", "reason"])

    def summary(self) -> pd.DataFrame:
        """A row per `mapping` and `measure`, with the observed order and the largest step.

        `order` is the k in bias = C dt^k, from `order_low` to `order_high`. It is NaN unless two
        steps have a bias that is clear of the noise. `largest_dt` is the largest step that is shown
        to be within the tolerance, below any that is shown not to be; NaN if there is none.
        """
        import pandas as pd

        rows = []
        for (mapping, measure), part in self.table.groupby(["mapping", "measure"], sort=False):
            clocks = [c for c, name in self._biases if (c.mapping, name) == (mapping, measure)]
            order = bias.order([c.dt for c in clocks], [self._biases[c, measure] for c in clocks])
            rows.append((mapping, measure, *order, verdict.largest_step(part) or math.nan))
        return pd.DataFrame(rows, columns=["mapping", "measure", *bias.Order._fields, "largest_dt"])

    @property
    def largest_dt(self) -> dict[str, float | None]:
        """For each mapping, the largest step shown to keep all of `measures` within tolerance."""
        judged = self.table[self.table["measure"].isin(self.measures)]
        mappings = dict.fromkeys(pair.stepped.mapping for pair in self._pairs)
        return {name: verdict.largest_step(judged[judged["mapping"] == name]) for name in mappings}

    @property
    def verdict(self) -> str:
        """The findings in plain words, a line for each mapping."""
        return "\n".join(
            verdict.verdict(mapping, rows, self.measures, self.tolerance)
            for mapping, rows in self.table.groupby("mapping", sort=False)
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Where the clocks have no common limit, or differ in kind, or a step rounds a time."""
        seen = verdict.warnings_from_runs(self.table, self.summary(), self._settings["period"])
        return (*self._settings["warnings"], *seen)

    @cached_property
    def _biases(self) -> dict[tuple[Discrete, str], Paired]:
        found = {}
        for pair in self._pairs:
            if _refusal(pair, self._sets) is None:
                stepped, exact = (self._sets[c].measures[self._sets[c].done] for c in pair)
                for measure in COMPARED:
                    found[pair.stepped, measure] = bias.paired(
                        exact, stepped, measure, self.major_cutoff
                    )
        return found

    def _parts(self) -> dict[str, Any]:
        metadata = {
            "pairs": [list(pair) for pair in self._pairs],
            "clocks": [[clock, runs.refusal] for clock, runs in self._sets.items()],
            "settings": self._settings,
        }
        return {"metadata": metadata, "arrays": as_arrays(list(self._sets.values()))}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        kept, sets = record.metadata, {}
        for number, (clock, refusal) in enumerate(kept["clocks"]):
            sets[clock] = RunSet.of_arrays(record.arrays, number)
            sets[clock].refusal = refusal
        pairs = [_Pair(*pair) for pair in kept["pairs"]]
        return cls(record.scenario, record.seed, pairs, sets, kept["settings"])

    def _findings(self) -> dict[str, Any]:
        named = ("runs", "tolerance", "measures", "largest_dt", "refused", "warnings", "verdict")
        tables = {"bias": self.table, "convergence": self.summary()}
        return {name: getattr(self, name) for name in named} | tables

    def _report(self) -> list[str]:
        lines = [f"Steps against continuous time: {self.runs:,} paired runs, seed {self.seed}."]
        summary = self.summary().set_index(["mapping", "measure"])
        for measure in self.measures:
            rows = [["mapping", "dt", "continuous", "discrete", "bias (95% interval)", "within"]]
            part = self.table[self.table["measure"] == measure]
            rows += [_shown(row) for row in part.to_dict("records")]
            lines += ["", measure, *(f"  {line}" for line in aligned(rows))]
            for mapping in dict.fromkeys(part["mapping"]):
                order, low, high, _ = summary.loc[mapping, measure]
                if not math.isnan(order):
                    fit = f"{order:.2f} ({low:.2f} to {high:.2f})"
                    lines.append(f"  Order of convergence, {mapping}: {fit}")
        refusals = self.refused.groupby(["mapping", "reason"], sort=False)["dt"]
        remarks = [
            *self.verdict.splitlines(),
            *(
                f"Not run: {mapping} at dt={', '.join(f'{dt:g}' for dt in steps)}. {reason}"
                for (mapping, reason), steps in refusals
            ),
            *(f"Warning: {message}" for message in self.warnings),
        ]
        return [*lines, "", *(textwrap.fill(remark, 96) for remark in remarks)]


def _shown(row: Any) -> list[str]:
    means = [f"{row[name]:.4g}" for name in ("dt", "continuous", "discrete")]
    bias = f"{row['bias']:+.3g} ({row['low']:+.3g} to {row['high']:+.3g})"
    return [row["mapping"], *means, bias, row["within"]]


def _pairs(scenario: Scenario, dt: Any, mappings: Any, rule: str | None) -> list[_Pair]:
    clock = scenario.clock
    if dt is None:
        first = clock.dt if isinstance(clock, Discrete) else float(f"{_period(scenario) / 2:.2g}")
        if not math.isfinite(first):
            raise InputError(
                "This model has no infectious period to scale the steps by. Give them, "
                "as in dt=[1, 0.5, 0.1]."
            )
        dt = [first / 2**halvings for halvings in range(4)]
    steps = {checks.number("dt", step, positive=True) for step in as_list("dt", dt)}
    rule = getattr(clock, "rule", "edge") if rule is None else rule
    pairs = [
        _Pair(
            Discrete(step, rule=rule, mapping=mapping),
            Continuous(mapping=mapping) if scenario.model.is_per_step else Continuous(),
        )
        for mapping in as_list("mappings", clock.mapping if mappings is None else mappings)
        for step in sorted(steps, reverse=True)
    ]
    return list(dict.fromkeys(pairs))


def _period(scenario: Scenario) -> float:
    period = infectious_period(scenario.model)
    return time_infected(scenario.model) if math.isnan(period) else period


def _under_each_clock(scenario: Scenario, sets: dict[Clock, RunSet]) -> dict[Clock, Scenario]:
    """The scenario under each clock that takes it. The other clocks get their `refusal`."""
    scenarios = {}
    for clock, runs in sets.items():
        try:
            scenarios[clock] = scenario.replace(clock=clock)
        except InputError as error:
            runs.refusal = str(error)
    return scenarios


def _jobs(scenarios: dict[Clock, Scenario], sets: dict[Clock, RunSet]) -> Iterator[Job]:
    for rows in np.array_split(next(iter(sets.values())).missing, _ROUNDS):
        for clock, scenario in scenarios.items():
            if sets[clock].refusal is None:
                yield sets[clock].job(scenario, rows, may_refuse=True)


def _refusal(pair: _Pair, sets: dict[Clock, RunSet]) -> str | None:
    return sets[pair.exact].refusal or sets[pair.stepped].refusal


def _refuse_if_all_are(pairs: list[_Pair], sets: dict[Clock, RunSet]) -> None:
    if all(_refusal(pair, sets) for pair in pairs):
        raise InputError(f"No step can be compared. {_refusal(pairs[-1], sets)}")
