"""What the degree-block equations share with the well-mixed ones, which have a single class."""

import math
from functools import cached_property

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ...models.laws import Floats
from ...models.structure import recurs, varies_in_time
from ...networks import Network
from ...networks.network import mixing_of
from ...scenario import Scenario
from .. import scope
from ..population import on_networks, population, states_of
from ..solution import Solution
from ..timetable import Timetable
from .flows import flows_of, long_run, reproduction_number
from .trajectory import Contacts, Trajectory

_TIMES_AT_ONCE = 2_000


class MeanField(Solution):
    """The solution of a Markov model's equations, in a population without fixed neighbours."""

    def __init__(self, theory: str, scenario: Scenario, networks: list[Network], seed: int) -> None:
        self.scenario, sample = scenario, on_networks(scenario, networks)
        self._rates_change = bool(sample[0].distancings) or varies_in_time(scenario.model)
        self._timetable = Timetable(sample[0])
        self._people = people = population(theory, sample, seed)
        mixing = mixing_of(sample[0].network)
        if mixing is not None and mixing.activity is None:
            self._contacts = Contacts(np.ones(len(people.degrees)), mixing.scale)
            if len(people.degrees) > 1:
                scope.refuse(theory, "well-mixed populations of changing size", "Give one size.")
        else:
            ends = max(float(people.degrees @ people.sizes), 1)
            self._contacts = Contacts(people.degrees, 1 / ends)
        self._flows = flows_of(theory, sample[0], 1.0 if mixing is None else mixing.scale)
        self._trajectory = Trajectory(
            scenario, self._timetable, self._flows, people, self._contacts
        )

    @cached_property
    def final_size(self) -> float:
        ever = self._trajectory.at(np.array([self.scenario.t_max]))[0, :, 1].sum(axis=1)
        return min(float(np.average(ever, weights=self._people.sizes)), 1.0)

    @property
    def r0(self) -> float:
        """The basic reproduction number, from the next-generation matrix.

        It is taken before any intervention, with everyone susceptible or, in a model that recurs,
        at the disease-free fixed point. Rates that vary count with their value at time 0.
        """
        shares = self._all_susceptible()
        if recurs(self.scenario.model):
            shares = self._without_disease(shares)
        return self._reproduction(shares)

    def replacement_number(self, time: float = 0.0) -> float:
        """The cases that one case would cause if all stayed as it is at `time`.

        It counts those who are immune by then, distancing, and the rates of that moment.
        """
        time = min(checks.number("time", time, infinite=True), self.scenario.t_max)
        shares = self._trajectory.at(np.array([time]))[0].sum(axis=1)
        return self._reproduction(shares * self._timetable.distancing(time), time)

    @property
    def endemic_prevalence(self) -> float:
        """The share that is infectious at the endemic fixed point, or 0 if there is none.

        Of several, the highest is given. It does not depend on `t_max`.
        """
        endemic = self._endemic_states()
        if not endemic:
            return 0.0
        infectious = np.isin(states_of(self.scenario), list(self.scenario.model.infectious))
        return float(np.average(endemic[-1] @ infectious, weights=self._people.sizes))

    def _headline(self) -> str:
        if recurs(self.scenario.model):
            return f"R0 {self.r0:.6g}"
        return f"R0 {self.r0:.6g}, {super()._headline()}"

    def _heads(self, times: Floats) -> dict[str, Floats]:
        blocks = np.array_split(times, 1 + len(times) // _TIMES_AT_ONCE)
        sizes = self._people.sizes
        heads = np.vstack([sizes @ self._trajectory.at(block).sum(axis=2) for block in blocks])
        return dict(zip(states_of(self.scenario), heads.T, strict=True))

    def _knots(self) -> Floats:
        return self._trajectory.knots()

    def _reproduction(self, shares: Floats, time: float = 0.0) -> float:
        activity, scale = self._contacts
        exposed = scale * (self._people.sizes * activity**2) @ shares
        return reproduction_number(self._flows, exposed, time)

    def _all_susceptible(self) -> Floats:
        susceptible = np.equal(states_of(self.scenario), self.scenario.model.susceptible)
        return np.tile(susceptible.astype(float), (len(self._people.sizes), 1))

    def _start(self) -> Floats:
        return self._people.start / self._people.sizes[:, None]

    def _start_without_cases(self) -> Floats:
        """The starting shares, with the first cases among the susceptible."""
        start, ill = self._start(), self._flows.infected
        return start * ~ill + (start @ ill)[:, None] * self._all_susceptible()

    def _without_disease(self, shares: Floats) -> Floats:
        """Where `shares` end up if no one is ever infected."""
        moves = np.maximum(self._flows.progressions(0.0), 0) * ~self._flows.infected
        return long_run(shares, moves - np.diag(moves.sum(axis=1)))

    def _lasting_sources(self) -> Floats:
        """Each state's rate of contacts in the long run, if fixed points can be looked for."""
        flows = self._flows
        if varies_in_time(self.scenario.model):
            fault = "a rate that is a schedule or a function of time. Give numbers"
        elif self._people.doses:
            fault = "a later immunisation. Leave it out, or immunise at time 0"
        elif len(flows.sources) > 1:
            fault = "infections with different causes (by=). Use .counts at a late time"
        else:
            lasting = self._timetable.distancing(np.finfo(float).max)
            return flows.sources[0] * lasting
        raise InputError(f"Fixed points are not found for a scenario with {fault}.")

    def _endemic_states(self) -> list[Floats]:
        """The fixed points with disease, by rising force of infection.

        Under a constant force each node follows a Markov chain. A fixed point is a force that the
        chain's long-run cases exert themselves.
        """
        from scipy.optimize import brentq

        flows, (activity, scale) = self._flows, self._contacts
        sources, reach = self._lasting_sources(), scale * activity * self._people.sizes

        def state(log_force: float) -> Floats:
            infections = math.exp(log_force) * activity[:, None, None] * flows.infections[0]
            return long_run(self._start(), flows.steady + infections)

        def excess(log_force: float) -> float:
            return float(reach @ state(log_force) @ sources) / math.exp(log_force) - 1

        if (strongest := reach.sum() * sources.max()) == 0:
            return []
        grid = math.log(1.01 * strongest) + np.r_[np.arange(-34, -8.0), np.linspace(-8, 0, 81)]
        above = np.array([excess(x) > 1e-12 for x in grid])
        crossings = np.flatnonzero(above[:-1] != above[1:])
        roots = [brentq(lambda x: excess(x) - 1e-12, *grid[i : i + 2]) for i in crossings]
        return [state(root) for root in roots]
