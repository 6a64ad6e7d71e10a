"""The mean-field equations of degree classes, integrated as far as they are asked for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import InputError
from ...models.laws import Floats
from ...models.structure import has_plain_functions
from ...scenario import Scenario
from ..population import Population
from ..timetable import Timetable, highest, rate_at, within
from .flows import Flows, Remembered, dose_moves

_MOST_EVALUATIONS = 2_000_000
# Up to this many unknowns, a full Jacobian by differences is cheaper than a sparse solver.
_DENSE_SIZE = 300


class Contacts(NamedTuple):
    """Two nodes of the classes i and j act as an edge of weight scale·activity[i]·activity[j]."""

    activity: Floats
    scale: float


class Trajectory:
    """The share of each class in each state, over time.

    The infected shares are held as exp(level) times numbers that add up to 1. So they keep their
    digits in the troughs between epidemics, which can lie below the smallest float, and a rounding
    error can neither start the next epidemic early nor make the cases negative.
    """

    def __init__(
        self,
        scenario: Scenario,
        timetable: Timetable,
        flows: Flows,
        people: Population,
        contacts: Contacts,
    ) -> None:
        self._scenario, self._people, self._contacts = scenario, people, contacts
        shares, self._timetable = people.start / people.sizes[:, None], timetable
        states = Remembered.of(flows, shares, dose_moves(scenario) * bool(people.doses))
        self._flows, start, self._dose_moves, self._kept = states
        self._weights = people.sizes / people.sizes.sum()
        self._reach = contacts.scale * contacts.activity * people.sizes

        ill = self._flows.infected
        cases = float(self._weights @ start @ ill)
        self._rescaled = cases > 0 and not flows.has_imports
        level = math.log(cases) if self._rescaled else 0.0
        self._state = np.append(start * np.where(ill, math.exp(-level), 1), level)
        # To get past a jump in a rate, a solver needs a tolerance that the floats of time can meet.
        smallest = 1e-11 if has_plain_functions(scenario.model) else np.where(ill, 1e-20, 1e-15)
        self._tolerance = np.append(np.broadcast_to(smallest, start.shape), 1e-10)

        contact_rate = highest(flows.pace) * flows.sources.max() * self._reach @ contacts.activity
        rates = np.append(flows.paces(), contact_rate)
        self._paces = rates[rates > 0] if rates.any() else np.ones(1)
        self._checked = 0.0, self._state
        self._pieces: list[tuple[float, float, Any]] = []
        self._evaluations = 0
        self._time, self._settled_at = 0.0, math.inf

    def at(self, times: Floats) -> Floats:
        """Shares by time, class, whether ever infected, and state."""
        self._extend(times.max(initial=0))
        states = np.empty((len(times), len(self._state)))
        states[:] = self._state
        for begin, end, piece in self._pieces:
            inside = (begin <= times) & (times < end)
            if inside.any():
                states[inside] = piece(times[inside] - begin).T
        return self._shares(states)

    def knots(self) -> Floats:
        """The solver's own times, up to `t_max` or until all has settled."""
        self._extend(self._scenario.t_max)
        inner = (np.minimum(begin + piece.ts, end) for begin, end, piece in self._pieces)
        return np.unique(np.concatenate([[0.0], *inner]))

    def _shares(self, states: Floats) -> Floats:
        classes, width = len(self._weights), len(self._kept)
        scale = np.where(self._flows.infected, np.exp(states[:, -1:, None]), 1.0)
        shares = np.zeros((len(states), classes, width))
        held = states[:, :-1].reshape(len(states), classes, len(self._flows.infected))
        shares[..., self._kept] = np.maximum(held, 0) * scale
        return shares.reshape(len(states), classes, 2, width // 2)

    def _extend(self, until: float) -> None:
        """Integrate in windows of doubling length, which end wherever something is switched."""
        timetable, fastest = self._timetable, float(self._paces.max())
        timetable.check_settles(until)
        may_rest = math.isinf(until) or not timetable.may_stir
        patience = max(min(5 / float(self._paces.min()), 1e7 / fastest), timetable.period)
        while self._time < until and not (may_rest and self._settled_at <= self._time):
            self._integrate(min(max(2 * self._time, 8 / fastest), timetable.next_jump(self._time)))
            then, before = self._checked
            if self._time >= 2 * then:
                self._checked = self._time, self._state
                if then >= max(patience, timetable.last_change) and self._rests(before):
                    self._settled_at = min(self._settled_at, self._time)

    def _rests(self, before: Floats) -> bool:
        then, now = np.tensordot(
            self._weights, self._shares(np.array([before, self._state])), (0, 1)
        )
        rising = self._state[-1] > before[-1] + 1e-6
        return not rising and np.abs(now - then).max() <= 1e-8 * now[1].sum() + 1e-13

    def _integrate(self, end: float) -> None:
        from scipy.integrate import solve_ivp

        slope, jacobian = self._equations(self._time, end)
        small = len(self._state) <= _DENSE_SIZE
        solved = solve_ivp(
            slope,
            (0, end - self._time),
            self._state,
            dense_output=True,
            rtol=1e-10 if small else 1e-8,
            atol=self._tolerance,
            max_step=self._timetable.longest_step(self._paces.max()),
            **({"method": "LSODA"} if small else {"method": "BDF", "jac": jacobian}),
        )
        if not solved.success:
            raise ArithmeticError(f"The equations failed after {self._time:g}: {solved.message}")
        self._pieces.append((self._time, end, solved.sol))
        self._time, self._state = end, solved.y[:, -1].copy()
        for time, reached in self._people.doses:
            if time == end:
                self._immunise(reached)

    def _count_evaluation(self) -> None:
        self._evaluations += 1
        if self._evaluations > _MOST_EVALUATIONS:
            raise InputError(
                f"The equations of {self._scenario.model!r} have not settled by time "
                f"{self._time:g}. Give the scenario a t_max of at most that."
            )

    def _immunise(self, reached: Floats) -> None:
        held = self._state[:-1].reshape(len(reached), -1)
        ill, moves = self._flows.infected, self._dose_moves
        in_units = np.where(ill[:, None] & ~ill, math.exp(self._state[-1]), 1.0)
        held += reached[:, None] * (held @ (moves * in_units))

    def _equations(self, begin: float, end: float) -> tuple[Callable, Callable]:
        """In the time since `begin`, whose floats are fine enough for the tiny first steps."""
        flows, activity, weights = self._flows, self._contacts.activity[:, None], self._weights
        ill, sources = flows.infected, self._timetable.distancing(begin) * flows.sources
        clock = within(begin, end)

        def infections_at(t: float, cases: Floats) -> Floats:
            forces = rate_at(flows.pace, clock(t)) * sources @ (self._reach @ cases)
            return np.tensordot(forces, flows.infections, 1)

        def slope(t: float, state: Floats) -> Floats:
            self._count_evaluation()
            held, size = state[:-1].reshape(len(weights), -1), math.exp(min(state[-1], 1.0))
            cases, progressions = held * ill, flows.progressions(clock(t))
            others = held - cases
            infections = infections_at(t, cases)
            # All that is in proportion to the cases, in their unit.
            driven = cases @ progressions + activity * ((others + size * cases) @ infections)
            growth = (weights @ driven @ ill) / (weights @ cases).sum() if self._rescaled else 0.0
            change = others @ progressions + driven * np.where(ill, 1.0, size) - growth * cases
            return np.append(change, growth)

        def jacobian(t: float, state: Floats) -> Any:
            """Each class by itself, which holds all that is stiff, and keeps the matrix sparse."""
            from scipy.sparse import block_diag, diags_array, eye_array, kron

            held, size = state[:-1].reshape(len(weights), -1), math.exp(min(state[-1], 1.0))
            infections = infections_at(t, held * ill)
            unit = np.where(ill, 1.0, size)
            own = flows.progressions(clock(t)) * np.where(ill[:, None], unit, 1.0)
            own = own - slope(t, state)[-1] * np.diag(ill)
            caught = infections * unit * np.where(ill[:, None], size, 1.0)
            blocks = kron(eye_array(len(held)), own.T) + kron(diags_array(activity[:, 0]), caught.T)
            return block_diag([blocks, np.zeros((1, 1))], format="csc")

        return slope, jacobian
