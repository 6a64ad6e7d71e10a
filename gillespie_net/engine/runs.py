"""Whole runs: one with its events, or many with only their measures."""

import functools
import math
import threading
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.seeds import Rng, as_seed
from ..models import SI
from ..networks import Network, well_mixed
from ..results import MEASURES, Result
from ..results.event_log import EventLog
from ..results.result import count_columns
from ..scenario import Scenario
from ..scenario.resolved import Resolved, as_scenario
from .kernel.layout import Array, Job, Plan
from .kernel.measures import STOP_REASONS
from .lowering.jobs import check_events, make_job, read_log, read_measures
from .lowering.plan import make_plan
from .progress import RunProgress
from .workspace import borrowed, copy_array

# A run with more events than this drops them, and is run again if they are asked for.
_MOST_EVENTS_KEPT = 1_000_000

_plans: weakref.WeakKeyDictionary[Scenario, Plan] = weakref.WeakKeyDictionary()


def simulate(scenario: Scenario, *, rng: Rng = None, progress: bool | None = None) -> Result:
    """Simulate one run, exactly.

    Args:
        scenario: What to simulate.
        rng: None, a seed or a numpy Generator. Scenarios that are run with one seed share their
            luck, also across clocks and policies.
        progress: Whether a long run shows a progress bar. By default it does in a terminal.
    """
    as_scenario(scenario)
    seed = as_seed(rng)
    network = Resolved(scenario, seed).network
    job, chunks = _record(scenario, network, seed, _MOST_EVENTS_KEPT, progress)
    if chunks is None:
        return make_result(
            scenario, network, job, functools.partial(_replay, scenario, network, seed)
        )
    return make_result(scenario, network, job, functools.partial(read_log, scenario, chunks))


class Runs(NamedTuple):
    """Many runs, a row for each."""

    measures: NDArray[np.float64]  # in the order of `MEASURES`
    stopped_by: NDArray[np.uint8]  # indices into `STOP_REASONS`
    n_nodes: NDArray[np.int64]
    counts: NDArray[np.int32] | None  # [run, time, column of `count_columns`]


def run_many(
    scenario: Scenario,
    seeds: Sequence[int] | Array,
    *,
    times: Any = None,
    stop: threading.Event | None = None,
) -> Runs:
    """The runs with these seeds, with head counts at the rising `times`.

    Once `stop` is set, only the runs that are finished by then are returned.
    """
    as_scenario(scenario)
    grid = () if times is None else times
    columns = [Resolved(scenario).states.index(name) for name in count_columns(scenario)]
    parts = [
        Runs(
            np.empty((0, len(MEASURES))),
            np.empty(0, np.uint8),
            np.empty(0, np.int64),
            np.empty((0, len(grid), len(columns)), np.int32),
        )
    ]
    # The kernel goes from run to run by itself, unless Python has to prepare each.
    alike = isinstance(scenario.network, Network) and not Resolved(scenario).immunisations
    block = max(len(seeds), 1) if alike else 1
    for first in range(0, len(seeds), block):
        network = Resolved(scenario, int(seeds[first])).network
        plan, job = (
            _plan(scenario, network),
            make_job(scenario, network, seeds[first:][:block], grid),
        )
        with borrowed(plan, network) as space:
            space.run.tally["run"], space.run.tally["recording"] = 0, False
            for _ in space.work(plan, job):
                if stop is not None and stop.is_set():
                    break
            done = int(space.run.tally["run"])
        measures, sizes = (
            read_measures(scenario, network, job, done),
            np.full(done, network.n_nodes),
        )
        parts.append(Runs(measures, job.stopped_by[:done], sizes, job.counts[:done, :, columns]))
        if stop is not None and stop.is_set():
            break
    runs = Runs(*map(np.concatenate, zip(*parts, strict=True)))
    return runs._replace(counts=None) if times is None else runs


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    simulate(Scenario(well_mixed(2), SI(beta=1)), rng=0, progress=False)


def make_result(scenario: Scenario, network: Network, job: Job, events: Any) -> Result:
    """The result of a job of one run."""
    measures = read_measures(scenario, network, job, 1)[0].tolist()
    return Result(
        **dict(zip(MEASURES, measures, strict=True)),
        stopped_by=STOP_REASONS[job.stopped_by[0]],
        seed=int(job.seeds[0]),
        scenario=scenario,
        network=network,
        _events=events,
    )


def _plan(scenario: Scenario, network: Network) -> Plan:
    if network is not scenario.network:
        return make_plan(scenario, network)
    plan = _plans.get(scenario)
    if plan is None:
        plan = _plans[scenario] = make_plan(scenario, network)
    return plan


def _record(
    scenario: Scenario, network: Network, seed: int, most: float, progress: bool | None
) -> tuple[Job, list[Array] | None]:
    """Do one run. Its log is None if it has more than `most` events."""
    plan, job = _plan(scenario, network), make_job(scenario, network, [seed])
    chunks: list[Array] = []
    events = 0
    with borrowed(plan, network) as space, RunProgress(scenario, progress) as bar:
        tally = space.run.tally
        tally["run"], tally["recording"] = 0, True
        for chunk in space.work(plan, job):
            events += len(chunk)
            if events > most:
                tally["recording"] = False
                chunks.clear()
            else:
                chunks.append(copy_array(chunk))
            if math.isinf(most):
                check_events(events)
            bar.show(tally)
    return job, chunks if events <= most else None


def _replay(scenario: Scenario, network: Network, seed: int) -> EventLog:
    return read_log(scenario, _record(scenario, network, seed, math.inf, None)[1] or [])
