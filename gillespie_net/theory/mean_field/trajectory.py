"""The mean-field equations of degree classes, integrated as far as they are asked for."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import InputError
from ...models.laws import Floats
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from ..population import Population, states_of
from .flows import Flows, reachable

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
        self, scenario: Scenario, flows: Flows, people: Population, contacts: Contacts
    ) -> None:
        self._scenario, self._people, self._contacts = scenario, people, contacts
        shares = people.start / people.sizes[:, None]
        start = np.hstack([shares * ~flows.infected, shares * flows.infected])
        doubled = flows.with_memory()
        self._dose_moves = _dose_moves(scenario) * bool(people.doses)
        self._kept = reachable(doubled.links() | (self._dose_moves > 0), start.sum(axis=0) > 0)
        self._flows = doubled.among(self._kept)
        self._weights = people.sizes / people.sizes.sum()
        self._reach = contacts.scale * contacts.activity * people.sizes

        start, ill = start[:, self._kept], self._flows.infected
        cases = float(self._weights @ start @ ill)
        self._rescaled = cases > 0 and not flows.has_imports
        level = math.log(cases) if self._rescaled else 0.0
        self._state = np.append(start * np.where(ill, math.exp(-level), 1), level)
        # To get past a jump in a rate, a solver needs a tolerance that the floats of time can meet.
        smallest = 1e-11 if flows.varying else np.where(ill, 1e-20, 1e-15)
        self._tolerance = np.append(np.broadcast_to(smallest, start.shape), 1e-10)

        contact_rate = flows.sources.max() * self._reach @ contacts.activity
        rates = np.append(-flows.progressions(0.0).diagonal(), contact_rate)
        self._paces = rates[rates > 0] if rates.any() else np.ones(1)
        windows = [t for d in Resolved(scenario).distancings for t in (d.start, d.end)]
        self._breaks = [t for t in (*windows, *(t for t, _ in people.doses)) if t < math.inf]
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

    def distancing(self, t: float) -> float:
        """The factor on contacts just after time `t`."""
        windows = Resolved(self._scenario).distancings
        return math.prod(window.factor for window in windows if window.start <= t < window.end)

    def _shares(self, states: Floats) -> Floats:
        classes, width = len(self._weights), len(self._kept)
        scale = np.where(self._flows.infected, np.exp(states[:, -1:, None]), 1.0)
        shares = np.zeros((len(states), classes, width))
        held = states[:, :-1].reshape(len(states), classes, len(self._flows.infected))
        shares[..., self._kept] = np.maximum(held, 0) * scale
        return shares.reshape(len(states), classes, 2, width // 2)

    def _extend(self, until: float) -> None:
        """Integrate in windows of doubling length, which end wherever something is switched."""
        # A rate that depends on time may yet stir what looks settled.
        may_rest = math.isinf(until) or not self._flows.varying
        patience = min(5 / float(self._paces.min()), 1e7 / float(self._paces.max()))
        while self._time < until and not (may_rest and self._settled_at <= self._time):
            begin, before = self._time, self._state
            ends = [max(2 * begin, 8 / self._paces.max()), self._scenario.t_max]
            self._integrate(min(ends + [t for t in self._breaks if t > begin]))
            if begin >= max([patience, *self._breaks]) and self._rests(before):
                self._settled_at = min(self._settled_at, self._time)

    def _rests(self, before: Floats) -> bool:
        then, now = np.tensordot(
            self._weights, self._shares(np.array([before, self._state])), (0, 1)
        )
        rising = self._state[-1] > before[-1] + 1e-6
        return not rising and np.abs(now - then).max() <= 1e-8 * now[1].sum() + 1e-13

    def _integrate(self, end: float) -> None:
        from scipy.integrate import solve_ivp

        slope, jacobian = self._equations(self._time)
        small = len(self._state) <= _DENSE_SIZE
        solved = solve_ivp(
            slope,
            (0, end - self._time),
            self._state,
            dense_output=True,
            rtol=1e-10 if small else 1e-8,
            atol=self._tolerance,
            # Small steps, so that a short pulse of a control is not stepped over.
            max_step=0.25 / self._paces.max() if self._flows.varying else math.inf,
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
        ill, moves = self._flows.infected, self._dose_moves[np.ix_(self._kept, self._kept)]
        in_units = np.where(ill[:, None] & ~ill, math.exp(self._state[-1]), 1.0)
        held += reached[:, None] * (held @ (moves * in_units))

    def _equations(self, begin: float) -> tuple[Callable, Callable]:
        """In the time since `begin`, whose floats are fine enough for the tiny first steps."""
        flows, activity, weights = self._flows, self._contacts.activity[:, None], self._weights
        ill, sources = flows.infected, self.distancing(begin) * flows.sources

        def slope(t: float, state: Floats) -> Floats:
            self._count_evaluation()
            held, size = state[:-1].reshape(len(weights), -1), math.exp(min(state[-1], 1.0))
            cases, progressions = held * ill, flows.progressions(begin + t)
            others = held - cases
            infections = np.tensordot(sources @ (self._reach @ cases), flows.infections, 1)
            # All that is in proportion to the cases, in their unit.
            driven = cases @ progressions + activity * ((others + size * cases) @ infections)
            growth = (weights @ driven @ ill) / (weights @ cases).sum() if self._rescaled else 0.0
            change = others @ progressions + driven * np.where(ill, 1.0, size) - growth * cases
            return np.append(change, growth)

        def jacobian(t: float, state: Floats) -> Any:
            """Each class by itself, which holds all that is stiff, and keeps the matrix sparse."""
            from scipy.sparse import block_diag, diags_array, eye_array, kron

            held, size = state[:-1].reshape(len(weights), -1), math.exp(min(state[-1], 1.0))
            infections = np.tensordot(sources @ (self._reach @ (held * ill)), flows.infections, 1)
            unit = np.where(ill, 1.0, size)
            own = flows.progressions(begin + t) * np.where(ill[:, None], unit, 1.0)
            own = own - slope(t, state)[-1] * np.diag(ill)
            caught = infections * unit * np.where(ill[:, None], size, 1.0)
            blocks = kron(eye_array(len(held)), own.T) + kron(diags_array(activity[:, 0]), caught.T)
            return block_diag([blocks, np.zeros((1, 1))], format="csc")

        return slope, jacobian


def _dose_moves(scenario: Scenario) -> Floats:
    """The moves of a dose among the doubled states: from all that is open to infection."""
    is_open = np.isin(states_of(scenario), [step.old for step in scenario.model.infections])
    moves = -np.diag(is_open.astype(float))
    moves[is_open, -1] = 1
    return np.kron(np.eye(2), moves)
