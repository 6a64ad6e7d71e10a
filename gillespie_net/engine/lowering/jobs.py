"""What is handed to the kernel for some runs, and what its output means."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._support.limits import check_limit
from ...clocks import SAME_TIME, first_tick, last_tick, times_of
from ...models.model import IMMUNISED
from ...networks import Network
from ...results import MEASURES
from ...results.event_log import EventLog
from ...scenario import Scenario, initial
from ...scenario.resolved import Resolved
from ..kernel.layout import IMMUNISATION, INFECTION, LOGGED, ORDER, Array, Job
from ..kernel.measures import T_MAX


def make_job(scenario: Scenario, network: Network, seeds: ArrayLike, times: Sequence = ()) -> Job:
    """Runs with these seeds. With immunisation only one, since each has its own orders."""
    seeds = np.array(seeds, np.int64)
    ticks = np.array([last_tick(scenario.clock, t) * (1 + SAME_TIME) for t in times], float)
    return Job(
        seeds,
        _starting_orders(scenario, network, int(seeds[0])),
        ticks,
        np.zeros((len(seeds), len(ticks), len(Resolved(scenario).states)), np.int32),
        np.empty((len(seeds), len(MEASURES))),
        np.empty(len(seeds), np.uint8),
    )


def make_orders(time: float, kind: int, nodes: ArrayLike, compartment: int = 0) -> Array:
    """The same event for each of `nodes`."""
    orders = np.zeros(np.size(nodes), ORDER)
    orders["time"], orders["kind"], orders["compartment"] = time, kind, compartment
    orders["node"] = nodes
    return orders


def read_measures(scenario: Scenario, network: Network, job: Job, runs: int) -> Array:
    """The measures of the first `runs` runs, per head and in the user's unit of time."""
    measures = job.measures[:runs].copy()
    measures[:, 2:] = times_of(scenario.clock, measures[:, 2:])
    measures[job.stopped_by[:runs] == T_MAX, MEASURES.index("duration")] = scenario.t_max
    measures[:, [0, 1, 4, 5]] /= max(network.n_nodes, 1)
    return measures


def read_log(scenario: Scenario, chunks: Sequence[Array]) -> EventLog:
    """The kernel's log as columns, in the user's unit of time."""
    check_events(sum(map(len, chunks)))
    columns = {
        name: np.concatenate([np.empty(0, LOGGED[name]), *(chunk[name] for chunk in chunks)])
        for name in EventLog._fields
    }
    columns["time"] = times_of(scenario.clock, columns["time"])
    return EventLog(**columns)


def check_events(events: int) -> None:
    check_limit("events", events, "the event table of this run")


def _starting_orders(scenario: Scenario, network: Network, seed: int) -> Array:
    """The nodes that start in a compartment by name, and the immunisations of this run."""
    states = Resolved(scenario).states
    starts = initial.starts(scenario.initial, scenario.model, network)
    orders = [
        make_orders(0, INFECTION, start.nodes, states.index(start.compartment)) for start in starts
    ]
    named = taken = initial.named_nodes(starts)
    for index, dose in enumerate(Resolved(scenario).immunisations):
        rng = np.random.default_rng([seed, 2, index])
        if dose.time > 0:
            nodes = dose.choose(network, rng=rng, exempt=Resolved(scenario, seed).exempt_from(dose))
            orders.append(make_orders(first_tick(scenario.clock, dose.time), IMMUNISATION, nodes))
        else:
            nodes = dose.choose(network, rng=rng, exempt=taken)
            orders.append(make_orders(0, INFECTION, nodes, states.index(IMMUNISED)))
            taken = np.concatenate([taken, nodes])
    initial.check_room(starts, network.n_nodes - len(taken) + len(named))
    orders = [part for part in orders if len(part)] or [np.empty(0, ORDER)]
    return orders[0] if len(orders) == 1 else np.concatenate(orders, dtype=ORDER)
