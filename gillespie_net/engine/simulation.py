"""A run that can be paused, looked at, steered and copied."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._support import checks
from .._support.checks import InputError
from .._support.seeds import Rng, as_seed
from ..clocks import SAME_TIME, last_tick, unit_of
from ..interventions import Quarantine
from ..models.model import IMMUNISED, QUARANTINED
from ..networks import Network
from ..results import Result
from ..results.result import count_columns, name_index, node_states
from ..scenario import Scenario
from ..scenario.resolved import Resolved, as_scenario
from .kernel.layout import ACTION, IMMUNISATION, Array
from .lowering.jobs import check_events, make_job, make_orders, read_log
from .lowering.plan import make_plan
from .runs import make_result
from .workspace import Workspace, copy_array

if TYPE_CHECKING:
    import pandas as pd


class Simulation:
    """A run that you can pause, look at, steer and copy. It starts at time 0.

    Left alone, it is the run that `simulate` gives for the same `rng`. An action comes after
    everything else in its instant; under the discrete clock, that is the last step so far.

    Args:
        scenario: What to simulate.
        rng: None, a seed or a numpy Generator.
    """

    def __init__(self, scenario: Scenario, *, rng: Rng = None) -> None:
        seed = as_seed(rng)
        self._scenario, self._network = scenario, Resolved(scenario, seed).network
        self._steering = Quarantine(duration=0)
        self._plan = make_plan(scenario, self._network, steering=self._steering)
        self._job = make_job(scenario, self._network, [seed])
        self._space = Workspace(self._plan, self._network)
        self._space.run.tally["recording"] = True
        self._chunks: list[Array] = []
        self._events = 0
        self._used: set[str] = set()
        self._time = self._target = 0.0
        self.run_until(0)

    @property
    def time(self) -> float:
        """The time that has been reached."""
        return self._time

    @property
    def network(self) -> Network:
        """The network of this run."""
        return self._network

    @property
    def finished(self) -> bool:
        """Whether the outbreak is over, nothing can change any more, or `t_max` is reached."""
        run, compartments = self._space.run, self._plan.compartments
        is_over = not (run.tally["infected"] or run.counts @ compartments["imports"])
        is_still = self._space.queue.head["held"] == 0
        return bool(is_over or is_still or self._time >= self._scenario.t_max)

    def run_until(self, t: float) -> Self:
        """Handle all events up to and including time `t`, or `t_max` if that is earlier."""
        t = checks.number("t", t, infinite=True)
        if t < self._time * (1 - SAME_TIME):
            raise InputError(
                f"t={t:g} is before the time {self._time:g} that has been reached. "
                "To come back to a time, keep a .copy() of the simulation at it."
            )
        if math.isinf(t):
            as_scenario(self._scenario)
        self._target = min(max(t, self._time), self._scenario.t_max)
        self._work(last_tick(self._scenario.clock, self._target))
        return self

    def counts(self) -> pd.Series:
        """The head counts now, with the same names as in `Result.counts`."""
        import pandas as pd

        run, states = self._space.run, Resolved(self._scenario).states
        heads = dict(zip(states, [*run.counts, 0, run.tally["quarantined"]], strict=True))
        names = count_columns(self._scenario, [states.index(name) for name in self._used])
        return pd.Series({name: int(heads[name]) for name in names}, name=self._time)

    def state(self) -> pd.DataFrame:
        """Each node's `compartment` now, and whether it is `quarantined`."""
        nodes = self._space.run.nodes
        state, quarantined = nodes["state"].copy(), nodes["quarantined"].astype(bool)
        return node_states(self._scenario, name_index(self._network), state, quarantined)

    def nodes(self, compartment: str) -> list[Any]:
        """The names of the nodes that are now in a compartment, "immunised" or "quarantined"."""
        states, nodes = Resolved(self._scenario).states, self._space.run.nodes
        checks.one_of("compartment", compartment, (*states[:-2], QUARANTINED))
        if compartment == QUARANTINED:
            chosen = nodes["quarantined"]
        else:
            chosen = nodes["state"] == states.index(compartment)
        names = self._network.names
        return [names[index] for index in np.flatnonzero(chosen).tolist()]

    def quarantine(
        self,
        nodes: Iterable[Any],
        duration: Any,
        *,
        leak: float = 0.0,
        renew: bool = False,
        release_on_infection: bool = False,
    ) -> Self:
        """Put the named nodes in quarantine now. The options are those of `Quarantine`."""
        terms = Quarantine(
            duration=duration, leak=leak, renew=renew, release_on_infection=release_on_infection
        )
        indices = self._indices(nodes)
        if terms != self._steering:
            self._plan = make_plan(self._scenario, self._network, steering=terms)
            self._steering = terms
        return self._order(ACTION + len(self._plan.policies) - 1, indices, QUARANTINED)

    def immunise(self, nodes: Iterable[Any]) -> Self:
        """Immunise the named nodes now. A dose is wasted on a node that is not susceptible."""
        return self._order(IMMUNISATION, self._indices(nodes), IMMUNISED)

    def copy(self) -> Self:
        """An independent simulation in the same state, and with the same luck from here on."""
        other = copy.copy(self)
        other._space = self._space.copy()
        other._chunks, other._used = list(self._chunks), set(self._used)
        other._job = self._job._replace(
            measures=self._job.measures.copy(), stopped_by=self._job.stopped_by.copy()
        )
        return other

    def result(self) -> Result:
        """The result of running on to the end with no further action.

        The simulation itself stays where it is, and can still be steered.
        """
        as_scenario(self._scenario)
        ahead = self.copy()
        ahead._work(None)
        events = functools.partial(read_log, self._scenario, ahead._chunks)
        return make_result(self._scenario, self._network, ahead._job, events)

    def __repr__(self) -> str:
        return f"<Simulation at time {self._time:g}: {self.counts().to_dict()}>"

    def _indices(self, nodes: Any) -> Array:
        is_many = isinstance(nodes, Iterable) and not isinstance(nodes, str)
        return np.unique(self._network.indices(list(nodes) if is_many else [nodes]))

    def _order(self, kind: int, nodes: Array, state: str) -> Self:
        self.run_until(self._target)  # in case Ctrl-C broke off the way there
        if math.isinf(self._time):
            raise InputError("The run has reached time inf. Act at an earlier pause.")
        now = last_tick(self._scenario.clock, self._time)
        self._job = self._job._replace(orders=make_orders(now, kind, nodes))
        self._space.run.tally["orders_given"] = False
        self._used.add(state)
        self._work(now)
        return self

    def _work(self, pause_at: float | None) -> None:
        tally, unit = self._space.run.tally, unit_of(self._scenario.clock)
        for chunk in self._space.work(self._plan, self._job, pause_at=pause_at):
            if len(chunk):
                self._chunks.append(copy_array(chunk))
            self._events += len(chunk)
            self._time = max(self._time, min(float(tally["time"]) * unit, self._target))
            check_events(self._events)
        self._time = self._target
