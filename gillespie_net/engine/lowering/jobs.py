"""What is handed to the kernel for some runs, and what its output means."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..._support.limits import check_limit
from ...clocks import SAME_TIME, first_tick, last_tick, times_of
from ...models.model import IMMUNISED
from ...results import MEASURES
from ...results.event_log import EventLog
from ...scenario import initial
from ...scenario.resolved import Resolved
from ..kernel.layout import IMMUNISATION, MOVE, ORDER, Array, Job, Plan
from ..kernel.measures import T_MAX
from ..kernel.state import LOGGED
from .interventions import kernel_gives_doses
from .laws import in_whole_units
from .plan import read_only

# Numbers of a plan that differ from run to run: (table, row, field or column) to a value per run.
Patches: TypeAlias = Mapping[tuple[str, int, str | int], Array]

_PATCHABLE = ("laws", "routes", "branches", "policies", "traced", "windows")


def make_job(
    resolved: Resolved, plan: Plan, seeds: ArrayLike, times: Sequence = (), *, entries: bool = False
) -> Job:
    """Runs with these seeds. Only one, unless `kernel_gives_doses`."""
    seeds, states = np.array(seeds, np.int64), len(resolved.states)
    ticks = np.array([last_tick(resolved.clock, t) * (1 + SAME_TIME) for t in times], float)
    return Job(
        seeds=seeds,
        orders=_starting_orders(resolved, plan, int(seeds[0])),
        first_cases=np.empty(0, np.int64),
        cells=np.empty(0),
        places=np.empty(0, np.int64),
        values=np.empty((0, 0)),
        times=ticks,
        counts=np.zeros((len(seeds), len(ticks), states), np.int32),
        entries=np.zeros((len(seeds) * entries, len(ticks), states - 1), np.int64),
        shifts=np.empty(len(seeds)),
        log_ends=np.empty(len(seeds), np.int64),
        measures=np.empty((len(seeds), len(MEASURES))),
        stopped_by=np.empty(len(seeds), np.uint8),
    )


def with_patches(plan: Plan, job: Job, patches: Patches) -> tuple[Plan, Job]:
    """A plan with small tables of its own, and a job that writes each run's numbers into them."""
    tables = {name: getattr(plan.laws if name == "laws" else plan, name) for name in _PATCHABLE}
    cells = np.concatenate([table.ravel().view(float) for table in tables.values()])
    ends = np.cumsum([table.nbytes // 8 for table in tables.values()])
    for (name, table), own in zip(tables.items(), np.split(cells, ends), strict=False):
        tables[name] = own.view(table.dtype).reshape(table.shape)
    fields = [tables[t][f][r:] if isinstance(f, str) else tables[t][r, f:] for t, r, f in patches]
    job = job._replace(
        cells=cells,
        places=np.array(
            [(field.ctypes.data - cells.ctypes.data) // 8 for field in fields], np.int64
        ),
        values=np.ascontiguousarray(np.column_stack(list(patches.values())), float),
    )
    tables["laws"] = plan.laws._replace(laws=tables["laws"])
    return read_only(plan._replace(**tables)), job


def make_orders(time: float, kind: int, nodes: ArrayLike, detail: int = 0) -> Array:
    """The same event for each of `nodes`."""
    orders = np.zeros(np.size(nodes), ORDER)
    orders["time"], orders["kind"], orders["detail"], orders["node"] = time, kind, detail, nodes
    return orders


def read_measures(resolved: Resolved, job: Job, runs: int) -> Array:
    """The measures of the first `runs` runs, per head and in the user's unit of time."""
    measures = job.measures[:runs].copy()
    if resolved.unit != 1:
        measures[:, 2:] = times_of(resolved.clock, measures[:, 2:])
    measures[job.stopped_by[:runs] == T_MAX, MEASURES.index("duration")] = resolved.t_max
    n = max(resolved.network.n_nodes, 1)
    return measures / [n, n, 1, 1, n, n]


def read_log(resolved: Resolved, chunks: Sequence[Array]) -> EventLog:
    """The kernel's log as columns, in the user's unit of time."""
    check_events(sum(map(len, chunks)))
    columns = {
        name: np.concatenate([np.empty(0, LOGGED[name]), *(chunk[name] for chunk in chunks)])
        for name in EventLog._fields
    }
    if resolved.unit != 1:
        columns["time"] = times_of(resolved.clock, columns["time"])
    return EventLog(**columns)


def check_events(events: int) -> None:
    check_limit("events", events, "the event table of this run")


def _starting_orders(resolved: Resolved, plan: Plan, seed: int) -> Array:
    """The nodes that start in a compartment by name, and any doses that the kernel cannot give."""
    states, network = resolved.states, resolved.network
    starts = sorted(resolved.starts, key=lambda start: start.compartment)
    orders = [
        make_orders(0, MOVE, s.nodes, states.index(s.compartment)) for s in starts if len(s.nodes)
    ]
    if not kernel_gives_doses(resolved):
        named = taken = initial.named_nodes(starts)
        for index, dose in enumerate(resolved.immunisations):
            rng = np.random.default_rng([seed, 2, index])
            nodes = dose.choose(
                network, rng=rng, exempt=resolved.exempt_from(dose) if dose.time else taken
            )
            if dose.time > 0:
                time = in_whole_units(plan.laws, first_tick(resolved.clock, dose.time))
                orders.append(make_orders(time, IMMUNISATION, nodes))
            else:
                orders.append(make_orders(0, MOVE, nodes, states.index(IMMUNISED)))
                taken = np.concatenate([taken, nodes])
        initial.check_room(starts, network.n_nodes - len(taken) + len(named))
    return np.concatenate(orders, dtype=ORDER) if orders else np.empty(0, ORDER)
