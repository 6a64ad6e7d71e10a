"""Whole runs: one with its events, or many with only their measures."""

import functools
import math
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.seeds import Rng, as_seed
from ..networks import Network, Recipe
from ..results import MEASURES, Result
from ..results.event_log import EventLog
from ..results.result import count_columns
from ..scenario import Scenario
from ..scenario.resolved import Resolved, as_scenario
from .kernel.layout import Array, Job, Plan
from .kernel.measures import STOP_REASONS
from .kernel.state import COUNTS_ENTRIES, LOGS
from .lowering.interventions import kernel_gives_doses
from .lowering.jobs import Patches, check_events, make_job, read_log, read_measures, with_patches
from .lowering.plan import make_plan, plan_on_sibling
from .progress import RunProgress
from .workspace import borrowed, copy_array

# A run with more events than this drops them, and is run again if they are asked for.
_MOST_EVENTS_KEPT = 1_000_000

_plans: weakref.WeakKeyDictionary[Scenario, Plan] = weakref.WeakKeyDictionary()


def simulate(scenario: Scenario, *, rng: Rng = None, progress: bool | None = None) -> Result:
    """Simulate one run, exactly.

    Args:
        scenario: What to simulate.
        rng: None, a seed or a numpy Generator. Scenarios that are run with one seed have common
            random numbers, also across clocks and policies.
        progress: Whether a long run shows a progress bar. By default it does in a terminal.
    """
    resolved = Resolved(as_scenario(scenario), as_seed(rng))
    job, chunks = _record(resolved, _MOST_EVENTS_KEPT, progress)
    if chunks is None:
        return make_result(resolved, job, functools.partial(_replay, resolved))
    return make_result(resolved, job, functools.partial(read_log, resolved, chunks))


class Runs(NamedTuple):
    """Many runs, a row for each."""

    measures: NDArray[np.float64]  # in the order of `MEASURES`
    stopped_by: NDArray[np.uint8]  # indices into `STOP_REASONS`
    n_nodes: NDArray[np.int64]
    counts: NDArray[np.int32] | None  # [run, time, column of `count_columns`]
    # [run, time, each compartment, "immunised", all infections]: how many there have been so far.
    entries: NDArray[np.int64] | None = None


def run_many(
    scenario: Scenario,
    seeds: Sequence[int] | Array,
    *,
    times: Any = None,
    stop: threading.Event | None = None,
    entries: bool = False,
    first_cases: Array | None = None,
    patches: Patches | None = None,
    on_events: Callable[[Network, EventLog, Array], None] | None = None,
) -> Runs:
    """The runs with these seeds. The kernel goes from one to the next by itself where it can.

    Args:
        scenario: What to simulate.
        seeds: One for each run.
        times: Rising times at which to count heads.
        stop: Once it is set, only the runs that are finished by then are returned.
        entries: Whether to count entries up to those times too.
        first_cases: For each run, the index of a further first case, which `initial` must not
            name and for which it must leave room. It is exempt from the kernel's doses.
        patches: Numbers of the plan that differ from run to run.
        on_events: It is given the events of a few whole runs at a time, in the order of the seeds:
            their network, their log, and the row at which each run ends.
    """
    resolved, grid = Resolved(as_scenario(scenario)), () if times is None else times
    columns = [resolved.states.index(name) for name in count_columns(scenario)]
    parts = [
        Runs(
            np.empty((0, len(MEASURES))),
            np.empty(0, np.uint8),
            np.empty(0, np.int64),
            np.empty((0, len(grid), len(columns)), np.int32),
            np.empty((0, len(grid), len(resolved.states) - 1), np.int64),
        )
    ]
    for rows, own, plan, home in _blocks(resolved, seeds):
        job = make_job(own, plan, seeds[rows], grid, entries=entries)
        if first_cases is not None:
            job = job._replace(first_cases=np.array(first_cases[rows], np.int64))
        if patches:
            plan, job = with_patches(plan, job, {key: x[rows] for key, x in patches.items()})
        done = _work(own, plan, job, stop, on_events, home)
        sizes, counts = np.full(done, own.network.n_nodes), job.counts[:done, :, columns]
        measures = read_measures(own, job, done)
        parts.append(Runs(measures, job.stopped_by[:done], sizes, counts, job.entries[:done]))
        if stop is not None and stop.is_set():
            break
    runs = Runs(*map(np.concatenate, zip(*parts, strict=True)))
    return runs._replace(
        counts=None if times is None else runs.counts, entries=runs.entries if entries else None
    )


def warm_up(scenario: Scenario) -> None:
    """Compile the kernel that a scenario needs, or load it from the cache."""
    if isinstance(scenario.network, Network):
        resolved = Resolved(scenario)
        plan = plan_of(resolved)
        job = make_job(resolved, plan, [0])
        _work(resolved, plan, job._replace(seeds=job.seeds[:0]), None, None, resolved.network)


def make_result(resolved: Resolved, job: Job, events: Any) -> Result:
    """The result of a job of one run."""
    measures = read_measures(resolved, job, 1)[0].tolist()
    return Result(
        **dict(zip(MEASURES, measures, strict=True)),
        stopped_by=STOP_REASONS[job.stopped_by[0]],
        seed=resolved.seed,
        scenario=resolved.scenario,
        network=resolved.network,
        offset=float(job.shifts[0]) if getattr(resolved.network, "offset", 0) == "random" else None,
        _events=events,
    )


def plan_of(resolved: Resolved) -> Plan:
    """The plan of a run. It is kept for as long as the scenario lives, if it serves all runs."""
    scenario = resolved.scenario
    if resolved.network is not scenario.network:
        return make_plan(resolved)
    plan = _plans.get(scenario)
    if plan is None:
        plan = _plans[scenario] = make_plan(resolved)
    return plan


def _blocks(
    resolved: Resolved, seeds: Sequence[int] | Array
) -> Iterator[tuple[slice, Resolved, Plan, Network]]:
    """The runs that the kernel can do in one go, with the network whose workspace they use."""
    scenario, first = resolved.scenario, None
    if isinstance(scenario.network, Network) and kernel_gives_doses(resolved) and len(seeds):
        yield slice(None), resolved, plan_of(resolved), resolved.network
        return
    for row, seed in enumerate(seeds):
        plan = None
        if first is not None and isinstance(scenario.network, Recipe):
            resolved = first[0].on_sibling(int(seed))
            plan = plan_on_sibling(first[1], resolved)
        elif not isinstance(scenario.network, Network):
            resolved = Resolved(scenario, int(seed))
        if plan is None:
            first = resolved, plan_of(resolved)
        assert first is not None
        yield slice(row, row + 1), resolved, plan or first[1], first[0].network


def _work(
    resolved: Resolved,
    plan: Plan,
    job: Job,
    stop: threading.Event | None,
    on_events: Any,
    home: Network,
) -> int:
    """Do a job, and return how many of its runs are finished."""
    recording = LOGS * (on_events is not None) + COUNTS_ENTRIES * (len(job.entries) > 0)
    chunks: list[Array] = []
    done, rows_handed = 0, 0
    with borrowed(plan, home, recording) as space:
        if home is not resolved.network:
            space.fit(plan)
        for chunk in space.work(plan, job):
            ends, done = job.log_ends[done : space.runs_done] - rows_handed, space.runs_done
            if on_events is not None:
                if len(ends):
                    whole = len(chunk) - (space.rows_logged - rows_handed - int(ends[-1]))
                    on_events(resolved.network, read_log(resolved, [*chunks, chunk[:whole]]), ends)
                    chunks, chunk, rows_handed = [], chunk[whole:], rows_handed + int(ends[-1])
                chunks.append(copy_array(chunk))
                check_events(space.rows_logged - rows_handed)
            if stop is not None and stop.is_set():
                break
    return done


def _record(
    resolved: Resolved, most: float, progress: bool | None
) -> tuple[Job, list[Array] | None]:
    """Do one run. Its log is None if it has more than `most` events."""
    plan = plan_of(resolved)
    job = make_job(resolved, plan, [resolved.seed])
    chunks: list[Array] | None = []
    with (
        borrowed(plan, resolved.network, LOGS) as space,
        RunProgress(resolved.scenario, progress) as bar,
    ):
        for chunk in space.work(plan, job):
            if space.rows_foreseen > most:
                space.run.tally["recording"], chunks = 0, None
            elif chunks is not None:
                chunks.append(copy_array(chunk))
            if math.isinf(most):
                check_events(space.rows_logged)
            bar.show(space.run.tally)
    return job, chunks


def _replay(resolved: Resolved) -> EventLog:
    return read_log(resolved, _record(resolved, math.inf, None)[1] or [])
