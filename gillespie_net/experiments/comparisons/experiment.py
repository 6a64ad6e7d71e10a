"""The runs behind a comparison: the same seeds, with time simplified and as it is."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.seeds import Rng, as_seed, run_seeds
from ...execution.executors import ExecutorLike
from ...execution.runs import RunSet, keep_paired
from ...execution.scheduling import Job, Runner
from ...scenario import Scenario
from ...scenario.resolved import Resolved, as_scenario
from .. import statistics
from ..base import as_list, as_runs, warn
from ..time_scales import end_of_record, infectious_period, time_infected
from . import rare_outbreaks, verdict
from .bias import COMPARED
from .comparison import Comparison, Sets, refusal
from .pairs import Pair, of_steps, of_windows, treated

# All clocks advance together, in this many rounds, so that Ctrl-C leaves pairs.
_ROUNDS = 10


def compare(
    scenario: Scenario,
    *,
    dt: float | Iterable[float] | None = None,
    window: float | Iterable[float] | None = None,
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

    With `window`, it compares a temporal network's replay with its sums over windows of time.

    A mapping that is refused at some step is reported, and the rest goes on. Ctrl-C returns the
    runs that are finished under all clocks.

    Args:
        scenario: What to simulate. A per-step model is held against the continuous model that
            each mapping makes of it.
        dt: The steps to try. By default four, each half the last, from the scenario's own step or
            from half the mean infectious period.
        window: In place of `dt`: the lengths of the windows to try, as in
            `TemporalNetwork.aggregate`. All runs then have the scenario's own clock.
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
    judged = tuple(checks.one_of("measure", m, COMPARED) for m in as_list("measures", measures))
    tolerance, seed = checks.number("tolerance", tolerance, positive=True), as_seed(rng)
    resolved = Resolved(scenario, int(run_seeds(seed, 1)[0]))
    period = infectious_period(scenario.model)
    period = time_infected(resolved) if math.isnan(period) else period
    if window is None:
        pairs = of_steps(scenario, period, dt, mapping if mappings is None else mappings, rule)
    else:
        pairs = of_windows(resolved, window, dt=dt, mapping=mapping, mappings=mappings, rule=rule)
    runs = as_runs(runs, least=2, sets=len(pairs) + 1)
    seeds = run_seeds(seed, runs)
    sets = {treatment: RunSet(seeds) for pair in pairs for treatment in reversed(pair)}
    unseen = None
    with Runner("compare", runs * len(sets), workers, executor, progress) as runner:
        runner.fill(_jobs(scenario, pairs, sets, _ROUNDS))
        _refuse_if_all_are(pairs, sets)
        unseen = _unseen_differences(resolved, pairs, sets, runner)
    keep_paired(sets.values(), runner)
    ran = next(done for done in sets.values() if done.refusal is None)
    cutoff = statistics.major_cutoff(scenario, ran.n_nodes[ran.done])
    settings = {
        "tolerance": tolerance,
        "measures": judged,
        "cutoff": cutoff if major is None else major,
        "period": period,
        "unseen": unseen,
        "warnings": [
            *verdict.warnings_from_rules(resolved, [pair.coarse for pair in pairs]),
            *statistics.short_record_caveats([(ran, end_of_record(resolved.network))]),
        ],
    }
    result = Comparison(scenario, seed, pairs, sets, settings)
    for message in result.warnings:
        warn(message)
    if runner.interrupted:
        so_far = f"{result.runs:,} of {runs:,} paired runs"
        way_on = f"The result keeps those. The same call with rng={seed} gives them and the rest."
        warn(runner.stopped("The comparison", so_far, way_on))
    return result


def _jobs(scenario: Scenario, pairs: list[Pair], sets: Sets, rounds: int) -> Iterator[Job]:
    """The runs under each treatment that takes the scenario. The others get their `refusal`."""
    scenarios = {}
    for treatment, runs in sets.items():
        try:
            scenarios[treatment] = treated(scenario, treatment)
        except InputError as error:
            runs.refusal = str(error)
    _refuse_if_all_are(pairs, sets)
    for rows in np.array_split(sets[pairs[0].exact].missing, rounds):
        for treatment, runs in sets.items():
            if runs.refusal is None:
                yield runs.job(scenarios[treatment], rows, may_refuse=True)


def _refuse_if_all_are(pairs: list[Pair], sets: Sets) -> None:
    if all(refusal(pair, sets) for pair in pairs):
        kind = "window" if isinstance(pairs[0].coarse, float) else "step"
        raise InputError(f"No {kind} can be compared. {refusal(pairs[-1], sets)}")


def _unseen_differences(resolved: Resolved, pairs: list[Pair], sets: Sets, runner: Runner) -> Any:
    """For each pair, how far its measures lie apart in provoked outbreaks, if it has seen few."""
    some = next(runs for runs in sets.values() if runs.refusal is None)
    cutoff = statistics.major_cutoff(resolved.scenario, some.n_nodes)

    def majors(runs: RunSet) -> int:
        return int(statistics.is_major(runs.measure("final_size"), cutoff).sum())

    enough = min(rare_outbreaks.ENOUGH_SEEN, len(some.seeds) / 2)
    unsure = [
        pair
        for pair in pairs
        if not refusal(pair, sets) and max(majors(sets[side]) for side in pair) < enough
    ]
    again = {side: RunSet(some.seeds[: rare_outbreaks.RUNS]) for pair in unsure for side in pair}
    if unsure:
        runner.fill(_jobs(rare_outbreaks.provoked(resolved), unsure, again, 1))
    return [
        np.abs(again[pair.coarse].measures - again[pair.exact].measures).mean(axis=0).tolist()
        if pair in unsure and not refusal(pair, again)
        else []
        for pair in pairs
    ]
