"""Differential equations with a few unknowns per node or arc, of which only totals are kept."""

import math
from abc import ABC, abstractmethod

import numpy as np

from .._support.checks import InputError
from ..models.laws import Floats
from .timetable import Timetable, within

_MOST_STEPS = 200_000
_LARGE = 200_000
# The totals at these points of each step give its polynomial.
_POINTS = (1 - np.cos(np.linspace(0, math.pi, 6))) / 2
_FIT = np.linalg.inv(np.vander(_POINTS))


class Equations(ABC):
    """Equations that are integrated as far as they are asked for, and no further than `t_max`.

    Args:
        timetable: When the rates jump.
        state: The unknowns at time 0, which are chances or shares.
        paces: The model's typical rates.
        seed_share: The share of first cases, which sets how small an error must be.
    """

    def __init__(self, timetable: Timetable, state: Floats, paces: Floats, seed_share: float):
        self._timetable, self._state, self._time = timetable, state.ravel(), 0.0
        self._paces = paces[paces > 0] if paces.any() else np.ones(1)
        self._accuracy = 1e-10 if state.size < _LARGE else 1e-6
        self._floor = self._accuracy * 1e-2 * (seed_share or 1e-3)
        self._times, self._polynomials = [0.0], list[Floats]()
        self._totals = self.totals(self._state)
        self._checked, self._is_settled = (0.0, self._totals), False

    @abstractmethod
    def slope(self, t: float, state: Floats) -> Floats:
        """The rate of change of each unknown."""

    @abstractmethod
    def decay(self, t: float, state: Floats) -> Floats:
        """The rate at which each unknown decays, which is all that makes the equations stiff."""

    @abstractmethod
    def totals(self, state: Floats) -> Floats:
        """The shares of all nodes that are kept over time. The last is the share ever infected."""

    def switched(self, t: float, state: Floats) -> Floats:
        """The state just after `t`, a time of the timetable."""
        return state

    def at(self, times: Floats) -> Floats:
        """The totals at these times."""
        self._extend(times.max(initial=0))
        found, ends = np.tile(self._totals, (len(times), 1)), np.array(self._times)
        for row in np.flatnonzero(times < self._time):
            step = int(np.searchsorted(ends, times[row], "right")) - 1
            part = (times[row] - ends[step]) / (ends[step + 1] - ends[step])
            found[row] = part ** np.arange(len(_POINTS))[::-1] @ self._polynomials[step]
        return found

    def knots(self) -> Floats:
        """The solver's own times, up to `t_max` or until all has settled."""
        self._extend(self._timetable.t_max)
        return np.unique(self._times)

    def last_state(self) -> Floats:
        """The unknowns at `t_max`, or once all has settled."""
        self._extend(self._timetable.t_max)
        return self._state

    def _extend(self, until: float) -> None:
        """Integrate in windows of doubling length, which end wherever something is switched."""
        timetable, fastest = self._timetable, float(self._paces.max())
        timetable.check_settles(until)
        may_rest = math.isinf(until) or not timetable.may_stir
        patience = max(min(5 / float(self._paces.min()), 1e7 / fastest), timetable.period)
        while self._time < until and not (may_rest and self._is_settled):
            self._integrate(min(max(2 * self._time, 8 / fastest), timetable.next_jump(self._time)))
            then, before = self._checked
            if self._time >= 2 * then:
                change = np.abs(self._totals - before).max()
                is_late = then >= max(patience, timetable.last_change)
                self._is_settled = is_late and change <= 100 * self._accuracy * self._totals[-1]
                self._checked = self._time, self._totals

    def _integrate(self, end: float) -> None:
        from scipy.integrate import LSODA

        begin, clock = self._time, within(self._time, end)
        solver = LSODA(
            lambda t, state: self.slope(clock(t), state),
            0.0,
            self._state,
            end - begin,
            rtol=self._accuracy,
            atol=self._floor,
            max_step=self._timetable.longest_step(self._paces.max()),
            jac=lambda t, state: -self.decay(clock(t), state)[None],
            lband=0,
            uband=0,
        )
        times, polynomials = list[float](), list[Floats]()
        while solver.status == "running":
            solver.step()
            if solver.status == "failed" or len(self._times) + len(times) > _MOST_STEPS:
                raise InputError(
                    f"The equations have not settled by time {begin:g}, and cannot be followed "
                    "further. Give the scenario a t_max of at most that."
                )
            dense, length = solver.dense_output(), solver.t - solver.t_old
            polynomials.append(
                _FIT @ [self.totals(dense(solver.t_old + length * x)) for x in _POINTS]
            )
            times.append(min(begin + solver.t, end))
        self._times += [*times[:-1], end]
        self._polynomials += polynomials
        self._time, self._state = end, self.switched(end, solver.y)
        self._totals = self.totals(self._state)
