"""What policies avert, and at what cost: scenarios on shared seeds against the first."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._support import checks
from .._support.checks import InputError
from .._support.lazy import pd, special
from .._support.seeds import Rng, as_seed, run_seeds
from ..clocks import first_tick, last_tick
from ..execution.executors import ExecutorLike
from ..execution.runs import RunSet, as_arrays, keep_paired
from ..execution.scheduling import Runner
from ..results import MEASURES
from ..results.labels import count_columns
from ..scenario import Scenario
from ..scenario.resolved import Resolved, as_scenario
from . import statistics
from .base import Findings, Source, aligned, as_runs, warn
from .ensembles import Ensemble
from .statistics import Estimate, Floats, mean_of, uncut_mean, with_interval
from .time_scales import end_of_record

# All scenarios take turns this often, so that Ctrl-C leaves pairs.
_ROUNDS = 8
_FEWEST_DIFFERENCES = 10


def contrast(
    scenarios: Mapping[Any, Scenario],
    *,
    runs: int = 200,
    rng: Rng = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
) -> Contrast:
    """Run scenarios on the same seeds, and give what each averts against the first.

    Runs with one seed have common random numbers. So the intervals of their differences are
    narrower than those from separate ensembles. Ctrl-C returns the seeds that all have finished.

    Args:
        scenarios: Two or more by name, as in `{"nothing": flu, "tracing": flu.replace(...)}`.
        runs: How many times to simulate each.
        rng: None, a seed or a numpy Generator.
        workers: As in `gn.ensemble`, like `executor` and `progress`.
    """
    if not isinstance(scenarios, Mapping) or len(scenarios) < 2:
        raise InputError(
            f"scenarios={checks.brief(scenarios)} has nothing to contrast. Give a dict of two or "
            'more, as in {"nothing": flu, "tracing": flu.replace(interventions=[...])}.'
        )
    for name, scenario in scenarios.items():
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"{name!r} is {checks.brief(scenario)}, which is not a scenario. For a policy, "
                "give scenario.replace(interventions=[policy])."
            )
    given = [as_scenario(scenario) for scenario in scenarios.values()]
    runs, seed = as_runs(runs, least=2, sets=len(given)), as_seed(rng)
    seeds = run_seeds(seed, runs)
    sets = [RunSet(seeds) for _ in given]
    with Runner("contrast", runs * len(sets), workers, executor, progress) as runner:
        runner.fill(
            done.job(scenario, rows)
            for rows in np.array_split(np.arange(runs), _ROUNDS)
            for scenario, done in zip(given, sets, strict=True)
        )
    keep_paired(sets, runner)
    firsts = [Resolved(scenario, int(seeds[0])) for scenario in given]
    about = {
        "names": list(scenarios),
        "doses": [_doses_per_head(resolved) for resolved in firsts],
        "ends": [end_of_record(resolved.network) for resolved in firsts],
        "shares_network": [scenario.network is given[0].network for scenario in given],
    }
    result = Contrast(given, seed, sets, about)
    result._how = {"workers": None if executor else workers, "progress": progress}
    if not result.complete:
        so_far = f"{result.runs:,} of {runs:,} runs of each scenario"
        warn(runner.stopped("The contrast", so_far, "The result keeps those."))
    return result


def _doses_per_head(resolved: Resolved) -> float:
    """The doses that are given up to `t_max`, the wasted ones included."""
    network, doses = resolved.network, 0
    for dose in resolved.immunisations:
        if first_tick(resolved.clock, dose.time) > last_tick(resolved.clock, resolved.t_max):
            continue
        if dose.fraction is None:
            doses += len(dose.choose(network, exempt=resolved.exempt_from(dose)))
        else:
            doses += statistics.doses_of(dose, network.n_nodes)
    return doses / max(network.n_nodes, 1)


def _price(cost: Floats, averted: Floats) -> Estimate:
    """The mean cost over the mean that is averted, with Fieller's (1954) interval.

    There is none if nothing is averted, and no interval if that could be so.
    """
    a, b, n = float(cost.mean()), float(averted.mean()), len(cost)
    if b <= 0:
        return Estimate(math.nan, math.nan, math.nan)
    (aa, ab), (_, bb) = np.cov(cost, averted) * special.stdtrit(n - 1, 0.975) ** 2 / n
    if (room := b * b - bb) <= 0:
        return Estimate(a / b, math.nan, math.nan)
    half = math.sqrt(max((a * b - ab) ** 2 - room * (a * a - aa), 0))
    return Estimate(a / b, (a * b - ab - half) / room, (a * b - ab + half) / room)


class Contrast(Findings):
    """Scenarios against the first of them, as `gn.contrast` returns them.

    Attributes:
        names: Those of the scenarios, in order. `scenario` is the first.
    """

    _kind = "contrast"

    def __init__(
        self, sources: Sequence[Source], seed: int, sets: list[RunSet], about: dict[str, Any]
    ) -> None:
        super().__init__(sources[0], seed, bool(sets[0].done.all()))
        self._others, self._sets, self._about = sources[1:], sets, about
        self.names: tuple[Hashable, ...] = tuple(about["names"])
        self._how: dict[str, Any] = {}

    @property
    def runs(self) -> int:
        """The number of finished runs of each scenario."""
        return int(self._sets[0].done.sum())

    @cached_property
    def scenarios(self) -> dict[Hashable, Scenario]:
        """What was simulated, by name."""
        others = [
            x if isinstance(x, Scenario) else x.load(self.scenario.network if shares else None)
            for x, shares in zip(self._others, self._about["shares_network"][1:], strict=True)
        ]
        return dict(zip(self.names, [self.scenario, *others], strict=True))

    def ensemble(self, name: Hashable) -> Ensemble:
        """The runs of one scenario, for its curves, incidence and risk."""
        at = self.names.index(checks.one_of("scenario", name, self.names))
        scenario, runs = self.scenarios[name], self._sets[at]
        major = statistics.major_cutoff(scenario, runs.n_nodes[runs.done])
        columns, end = count_columns(scenario), self._about["ends"][at]
        return Ensemble(scenario, self.seed, runs, major, columns, end).using(**self._how)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per scenario, by name. All but `cases_averted` and the two times is per head.

        | Column | Meaning |
        |---|---|
        | `final_size`, `peak` and the other measures | The mean |
        | `averted` | The first scenario's final size less this one's |
        | `peak_averted`, `duration_averted`, ... | The same for the other measures. It is negative where this one has more |
        | `cases_averted` | `averted` in heads |
        | `doses` | The doses of its campaigns, the wasted ones included |
        | `quarantine_per_averted`, `doses_per_averted` | The time in quarantine and the doses, beyond the first scenario's, per case averted. NaN if none is averted |

        Each but `doses` has a 95% interval, as in `averted_low` and `averted_high`.
        """  # noqa: E501
        rows: list[dict[str, float]] = [{} for _ in self.names]
        for row, estimates in zip(rows, self._estimates, strict=True):
            for name, found in estimates.items():
                row |= with_interval(name, *found)
        table = pd.DataFrame(rows, pd.Index(self.names, name="scenario", tupleize_cols=False))
        return table.assign(doses=self._about["doses"])

    def summary(self) -> pd.DataFrame:
        """The table in a tidy form: `mean`, `low` and `high` by scenario and quantity."""
        rows = [
            (name, quantity, *found)
            for name, row in zip(self.names, self._estimates, strict=True)
            for quantity, found in row.items()
        ]
        table = pd.DataFrame(rows, columns=["scenario", "quantity", *Estimate._fields])
        return table.set_index(["scenario", "quantity"])

    def caveats(self) -> list[str]:
        """What to keep in mind when reading the table, a sentence each."""
        caveats, first = [], self._sets[0].measure("final_size")
        for name, runs, end in zip(self.names, self._sets, self._about["ends"], strict=True):
            averted, said = first - runs.measure("final_size"), []
            differing = np.count_nonzero(averted)
            if runs is not self._sets[0] and differing < min(_FEWEST_DIFFERENCES, self.runs):
                said.append(
                    f"The final size differs in only {differing} of the runs, so the interval may "
                    "be too narrow. Use ten times the runs."
                )
            elif statistics.has_heavy_tail(averted) or statistics.has_heavy_tail(-averted):
                said.append(
                    "A few runs differ far more than the rest, so the interval is unsure. "
                    "Use ten times the runs."
                )
            said += statistics.short_record_caveats([(runs, end)])
            if cut := int((runs.reasons() == "t_max").sum()):
                said.append(f"t_max ended {cut:,} of the runs, so cases may be only put off.")
            caveats += [f"{name}: {sentence}" for sentence in said]
        return caveats

    @cached_property
    def _estimates(self) -> list[dict[str, Estimate]]:
        first, rows = self._sets[0], []
        for runs, doses in zip(self._sets, self._about["doses"], strict=True):
            row, less = {}, {m: first.measure(m) - runs.measure(m) for m in MEASURES}
            for measure in MEASURES:
                row[measure] = mean_of(runs.measure(measure), measure)
                row[_averted(measure)] = uncut_mean(less[measure])
            heads = [x.measure("final_size") * x.n_nodes[x.done] for x in (first, runs)]
            row["cases_averted"] = uncut_mean(heads[0].round() - heads[1].round())
            row["quarantine_per_averted"] = _price(0 - less["quarantine_time"], less["final_size"])
            more_doses = np.full(self.runs, doses - self._about["doses"][0])
            rows.append(row | {"doses_per_averted": _price(more_doses, less["final_size"])})
        return rows

    def _parts(self) -> dict[str, Any]:
        others = self._others
        if not isinstance(others[0], Scenario) and self._network is not None:
            others = list(self.scenarios.values())[1:]
        return {"metadata": self._about, "arrays": as_arrays(self._sets), "others": others}

    @classmethod
    def _of_record(cls, record: Any) -> Self:
        sets = [RunSet.of_arrays(record.arrays, k) for k in range(len(record.metadata["names"]))]
        return cls([record.scenario, *record.others], record.seed, sets, record.metadata)

    def _findings(self) -> dict[str, Any]:
        return {"runs": self.runs, "scenarios": self.table.reset_index(), "caveats": self.caveats()}

    def _report(self) -> list[str]:
        def lines(*quantities: str) -> list[str]:
            rows = [
                [str(name), *(str(row[quantity]) for quantity in quantities)]
                for name, row in zip(self.names, self._estimates, strict=True)
            ]
            return aligned([["", *quantities], *rows])

        prices = ["quarantine_per_averted"] * bool(self.table["quarantine_time"].any())
        prices += ["doses_per_averted"] * any(self._about["doses"])
        return [
            f"Contrast with {str(self.names[0])!r}: {self.runs:,} paired runs, seed {self.seed}. "
            "Means with 95% intervals:",
            *lines("final_size", "averted", "peak"),
            "",
            *lines("cases_averted", *prices),
            *self.caveats(),
        ]


def _averted(measure: str) -> str:
    """The column with the first scenario's value of a measure less each one's own."""
    return "averted" if measure == "final_size" else f"{measure}_averted"
