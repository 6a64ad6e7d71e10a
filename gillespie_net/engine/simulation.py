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
from ..clocks import SAME_TIME, last_tick, times_of
from ..interventions import Quarantine
from ..models import LawLike, NodeValues
from ..models.model import IMMUNISED, QUARANTINED
from ..networks import Network, NetworkLike
from ..results import Result
from ..results.result import count_columns, name_index, node_states
from ..scenario import Scenario
from ..scenario.resolved import Resolved, as_scenario
from .kernel.layout import IMMUNISATION, Array
from .kernel.state import LOGS
from .lowering.jobs import check_events, make_job, make_orders, read_log
from .lowering.laws import in_whole_units
from .runs import make_result
from .steering import Steering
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
        self._resolved = resolved = Resolved(scenario, as_seed(rng))
        self._steering = Steering(resolved)
        self._job = make_job(resolved, self._steering.plan, [resolved.seed])
        self._space = Workspace(self._steering.plan, resolved.network.n_nodes)
        self._space.prepare(LOGS)
        self._chunks: dict[int, Array] = {}  # by their first row
        self._used: set[str] = set()
        self._time, self._is_paused, self._is_torn = 0.0, True, False
        self.run_until(0)

    @property
    def time(self) -> float:
        """The time that has been reached."""
        self._settle()
        return self._time

    @property
    def network(self) -> Network:
        """The network of this run, or the one that was set last."""
        return self._steering.resolved.network

    @property
    def finished(self) -> bool:
        """Whether the outbreak is over, nothing can change any more, or `t_max` is reached."""
        is_late, run = self.time >= self._resolved.t_max, self._space.run
        imports = run.counts @ self._steering.plan.compartments["imports"]
        return bool(is_late or not (run.tally["infected"] or imports) or self._space.is_still)

    def run_until(self, t: float) -> Self:
        """Handle all events up to and including time `t`, or `t_max` if that is earlier.

        After Ctrl-C, the simulation stands at the `time` that it got to, and can go on from there.
        """
        t = checks.number("t", t, infinite=True)
        if t < self.time * (1 - SAME_TIME):
            raise InputError(
                f"t={t:g} is before the time {self._time:g} that has been reached. "
                "To come back to a time, keep a .copy() of the simulation at it."
            )
        if math.isinf(t):
            as_scenario(self._steering.resolved.scenario)
        self._pause_at(min(max(t, self._time), self._resolved.t_max))
        return self

    def counts(self) -> pd.Series:
        """The head counts now, with the same names as in `Result.counts`."""
        import pandas as pd

        time, run, states = self.time, self._space.run, self._resolved.states
        heads = dict(zip(states, [*run.counts, 0, run.tally["quarantined"]], strict=True))
        names = count_columns(self._resolved.scenario, [states.index(name) for name in self._used])
        return pd.Series({name: int(heads[name]) for name in names}, name=time)

    def state(self) -> pd.DataFrame:
        """Each node's `compartment` now, and whether it is `quarantined`."""
        self._settle()
        nodes, resolved = self._space.run.nodes, self._resolved
        state, quarantined = nodes["state"].copy(), nodes["quarantined"].astype(bool)
        return node_states(resolved.scenario, name_index(resolved.network), state, quarantined)

    def nodes(self, compartment: str) -> list[Any]:
        """The names of the nodes that are now in a compartment, "immunised" or "quarantined"."""
        self._settle()
        states, nodes = self._resolved.states, self._space.run.nodes
        checks.one_of("compartment", compartment, (*states[:-2], QUARANTINED))
        if compartment == QUARANTINED:
            chosen = nodes["quarantined"]
        else:
            chosen = nodes["state"] == states.index(compartment)
        names = self._resolved.network.names
        return [names[index] for index in np.flatnonzero(chosen).tolist()]

    def quarantine(
        self,
        nodes: Iterable[Any],
        duration: float | LawLike,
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
        return self._act(lambda now: self._steering.quarantine(now, indices, terms), QUARANTINED)

    def immunise(self, nodes: Iterable[Any]) -> Self:
        """Immunise the named nodes now. A dose is wasted on a node that is not susceptible."""
        indices = self._indices(nodes)
        return self._act(lambda now: make_orders(now, IMMUNISATION, indices), IMMUNISED)

    def move(self, nodes: Iterable[Any], compartment: str) -> Self:
        """Put the named nodes in a compartment now, as for an import or a treatment.

        Each draws its progression and contacts anew there. A node that is in the compartment
        already is left as it is, and a stay in quarantine goes on.
        """
        indices, states = self._indices(nodes), self._resolved.states[:-2]
        code = states.index(checks.one_of("compartment", compartment, states))
        return self._act(
            lambda now: self._steering.move(self._space, now, indices, code), compartment
        )

    def set_factors(
        self, *, susceptibility: NodeValues | None = None, infectiousness: NodeValues | None = None
    ) -> Self:
        """Change factors by node from now on, as for masks.

        They are given as in `Model`, and take the place of the model's. The nodes that a dict
        leaves out keep the factors that they have.
        """
        given = {"susceptibility": susceptibility, "infectiousness": infectiousness}
        return self._act(lambda now: self._steering.set_factors(self._space, now, given))

    def set_network(self, network: NetworkLike) -> Self:
        """Go on with other edges among the same nodes, which are matched by name.

        Progressions and stays keep their times, and cases their ages. The times of a temporal
        network are those of the run. Node attributes stay those of the first network. So does the
        `network` of the result, and with it the layers in its line list.
        """
        return self._act(lambda now: self._steering.set_network(self._space, now, network))

    def copy(self) -> Self:
        """An independent simulation in the same state, with the same random numbers from here."""
        self._settle()
        other = copy.copy(self)
        other._space, other._steering = self._space.copy(), self._steering.copy()
        other._chunks, other._used = dict(self._chunks), set(self._used)
        results = ("measures", "stopped_by", "log_ends", "shifts")
        other._job = self._job._replace(
            **{name: getattr(self._job, name).copy() for name in results}
        )
        return other

    def result(self) -> Result:
        """The result of running on to the end with no further action.

        The simulation itself stays where it is, and can still be steered.
        """
        as_scenario(self._steering.resolved.scenario)
        ahead = self.copy()
        ahead._work(None)
        events = functools.partial(read_log, self._resolved, list(ahead._chunks.values()))
        return make_result(self._resolved, ahead._job, events)

    def __repr__(self) -> str:
        return f"<Simulation at time {self.time:g}: {self.counts().to_dict()}>"

    def _indices(self, nodes: Any) -> Array:
        is_many = isinstance(nodes, Iterable) and not isinstance(nodes, str)
        return np.unique(self._resolved.network.indices(list(nodes) if is_many else [nodes]))

    def _act(self, orders_at: Any, *states: str) -> Self:
        """Carry out the orders that a function of the time gives. It refuses before it changes."""
        if math.isinf(self.time):
            raise InputError("The run has reached time inf. Act at an earlier pause.")
        self._is_torn = True
        try:
            self._job = self._job._replace(
                orders=orders_at(float(self._space.run.tally["reached"]))
            )
        except InputError:
            self._is_torn = False
            raise
        self._used.update(states)
        self._space.run.tally["orders_given"], self._is_paused = False, False
        self._is_torn = False
        self._settle()
        return self

    def _settle(self) -> None:
        """If Ctrl-C broke off the way to a pause, make one where the kernel got to."""
        if self._is_torn:
            raise RuntimeError(
                "An action on this simulation was broken off half way, so it cannot go on. "
                "Start again, or go on from a .copy() that was made before."
            )
        if not self._is_paused:
            reached = float(self._space.run.tally["reached"])
            time = float(times_of(self._resolved.clock, np.array(reached)))
            self._work(reached)
            self._time, self._is_paused = min(max(time, self._time), self._resolved.t_max), True

    def _pause_at(self, time: float) -> None:
        tick = in_whole_units(self._steering.plan.laws, last_tick(self._resolved.clock, time))
        self._is_paused = False
        self._work(max(tick, float(self._space.run.tally["reached"])))
        self._time, self._is_paused = time, True

    def _work(self, pause_at: float | None) -> None:
        """Each step here can be broken off and done again, so Ctrl-C loses nothing."""
        self._keep_log()
        for _ in self._space.work(self._steering.plan, self._job, pause_at=pause_at):
            self._keep_log()
            check_events(self._space.rows_logged)

    def _keep_log(self) -> None:
        tally = self._space.run.tally
        first, rows = int(tally["logged_before"]), tally["logged"]
        if rows and first not in self._chunks:
            self._chunks[first] = copy_array(self._space.run.log[:rows])
