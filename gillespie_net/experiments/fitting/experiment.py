"""`gn.fit`: its arguments, checked, and its runs."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._support.checks import InputError, brief
from ..._support.seeds import Rng, as_seed
from ...execution.executors import ExecutorLike
from ...execution.scheduling import Runner
from ...models.laws import Floats
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from ...tables.cases import Cases
from ..base import as_runs, warn
from ..parameters import find
from .noise import OF_NOISE, check_noise, noise_values
from .observations import as_data, check_against
from .priors import Prior, Priors
from .result import Fit, Setting
from .rounds import Rounds
from .simulator import Sampler, ScenarioLike, Versions, takes_only_integers

_MOST_RUNS, _FEWEST_RUNS, _NODES_IN_ALL = 200_000, 20_000, 100_000_000


def fit(
    scenario: ScenarioLike,
    data: Cases,
    *,
    priors: Mapping[str, Prior],
    observe: Mapping[str, str | None] | None = None,
    noise: str | None = None,
    reporting: float | Prior | None = None,
    dispersion: float | Prior | None = None,
    cumulative: bool | str | Iterable[str] | None = None,
    runs: int | None = None,
    rng: Rng = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    progress: bool | None = None,
    **reading: Any,
) -> Fit:
    """The posterior of a scenario's parameters, given the counts of one outbreak.

    The method is sequential approximate Bayesian computation (ABC), with learnt summaries and a
    regression adjustment. Each run ends at the last observation. The result depends on `rng` alone,
    not on who did the work. Ctrl-C returns the posterior of the runs that are finished. A warning
    says when the model cannot produce the data, or when the priors or too few runs limit the fit.

    Args:
        scenario: What to fit, or a function that makes it from the parameters, which is slower.
        data: A DataFrame indexed by time, or a file of counts or a line list. A column `"I"` has
            the head count of I. `"new I"` has the entries into I, and `"infections"` the new
            infections, since the row before. An empty cell is not observed.
        priors: For each name that `gn.sweep` takes, a frozen scipy law or a uniform's two ends.
        observe: What other columns mean, as in `{"in_bed": "I"}`. `"I + J"` is a sum, and None
            leaves a column out.
        noise: None for exact counts, or `"poisson"`, `"negative_binomial"` or `"binomial"`.
        reporting: The share of each count that is reported on average: a number, or a prior. It may
            also stand among the `priors`.
        dispersion: Likewise, the k of the negative binomial noise, whose variance is
            mean + mean² / k. By default it is fitted, with a log-uniform prior from 1 to 1,000.
        cumulative: Whether the columns of new cases are running totals, or the names of those that
            are. By default they are not, and a warning names any that never falls.
        runs: How many runs in all. By default 200,000, and down to 20,000 for a large network, or
            where each run needs a scenario of its own.
        rng: None, a seed or a numpy Generator.
        workers: As in `gn.ensemble`.
        executor: As in `gn.ensemble`.
        progress: As in `gn.ensemble`.
        **reading: Options of `gn.read_cases`. Dates need `start`, the date of time 0.
    """
    laws, given = _priors(
        scenario, priors, noise, noise_values(priors or (), reporting, dispersion)
    )
    own = np.array([name not in OF_NOISE for name in laws.names])
    names = [name for name in laws.names if name not in OF_NOISE]
    versions, sizes = Versions(scenario, names, set(laws.whole) & set(names)), set()

    def check(row: Floats) -> Scenario:
        check_noise(
            noise, given | {k: x for k, x in zip(laws.names, row, strict=True) if k in OF_NOISE}
        )
        made = versions.scenario(row[own])
        sizes.add(Resolved(made).network.n_nodes)
        return made

    middle = check(laws.values(np.zeros(len(own))))
    laws.keep_valid(check)
    found = as_data(middle, data, observe, cumulative, reading)
    is_fixed = len(sizes) == 1 and not callable(middle.network)
    check_against(found, middle, max(sizes), noise, is_fixed=is_fixed)
    for note in found.notes:
        warn(note)

    setting = Setting(found, laws.described(), sorted(versions.whole), noise, given)
    sampler, seed = Sampler(versions, middle, found.cells), as_seed(rng)
    if runs is None:
        some = laws.values(np.random.default_rng(0).normal(size=(200, len(own))))
        runs = _usual_runs(sampler, some[:, own], max(sizes))
    total, rounds = as_runs(runs, least=500), Rounds(sampler, laws, setting, seed)
    with Runner("fit", total, workers, executor, progress) as runner:
        rounds.run(runner, total)
    if runner.interrupted:
        if not rounds.salvage():
            runner.raise_if_interrupted()
        progress_made = f"{runner.finished:,} of {total:,} runs"
        warn(runner.stopped("The fit", progress_made, "Its posterior is rougher for that."))
    outcome = rounds.outcome(runner.finished)
    for note in outcome.notes:
        warn(note)
    medians = np.quantile(outcome.samples, 0.5, axis=0, method="nearest")[own]
    result = Fit(versions.scenario(medians), seed, not runner.interrupted, setting, outcome)
    result._function = None if isinstance(scenario, Scenario) else scenario
    return result


def _priors(
    scenario: ScenarioLike, priors: Any, noise: str | None, given: dict[str, Any]
) -> tuple[Priors, dict[str, float]]:
    """All that is fitted, and what is known of the noise."""
    from scipy import stats

    if not callable(scenario):
        Resolved(scenario)  # refuses what is no scenario
    if not isinstance(priors, Mapping) or not priors:
        raise InputError(
            f"priors={brief(priors)} names no parameter. Give a dict such as {{'beta': (0.1, 3)}}."
        )
    fitted = dict(priors) | {k: x for k, x in given.items() if not isinstance(x, numbers.Real)}
    if noise == "negative_binomial" and "dispersion" not in {*fitted, *given}:
        fitted["dispersion"] = stats.loguniform(1, 1000)
    for name in fitted if isinstance(scenario, Scenario) else ():
        if name not in OF_NOISE and find(scenario, name) == ("t_max",):  # type: ignore[arg-type]
            raise InputError("t_max cannot be fitted: each run ends at the last observation.")
    laws = Priors(fitted, lambda x: x not in OF_NOISE and takes_only_integers(scenario, x))
    return laws, {name: value for name, value in given.items() if name not in fitted}


def _usual_runs(sampler: Sampler, rows: Floats, nodes: int) -> int:
    """It depends on the work of a run and not on its time, so that a seed repeats a fit."""
    found = sampler.versions.patched(rows, sampler.cells.grid[-1])
    if found is None or found[1].rows.mean() < 0.95:
        return _FEWEST_RUNS
    return int(np.clip(round(_NODES_IN_ALL / max(nodes, 1), -3), _FEWEST_RUNS, _MOST_RUNS))
