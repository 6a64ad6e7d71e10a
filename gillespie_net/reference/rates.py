"""A rate that may depend on the run's time. Times are ticks, and rates are per unit of time."""

import math
from functools import cache, cached_property

import numpy as np

from .._support.checks import InputError, number
from ..clocks import Discrete, first_tick, unit_of
from ..models import Schedule
from ..models.schedules import Rate
from ..scenario.resolved import Resolved

# A plain function is taken to stay below this multiple of its highest value on a grid.
_MARGIN, _GRID = 1.25, 2001


class Pace:
    """A number, a `Schedule` or a function of time, on a scenario's clock.

    Attributes:
        varies: Whether it is not a number.
        is_smooth: Whether it varies between its `changes` too.
        until: The tick after which it is 0 for ever.
        settles: The time after which it is constant for ever.
    """

    def __init__(self, rate: Rate, resolved: Resolved) -> None:
        self._rate, self._clock, self._t_max = rate, resolved.clock, resolved.t_max
        self._mean = cache(self._mean_in_step)
        self.varies = self.is_smooth = callable(rate)
        self.until = math.inf if getattr(rate, "highest", rate) else 0.0
        self.settles = math.inf if self.varies else 0.0
        if isinstance(rate, Schedule) and rate.times and rate.values:
            self.is_smooth = False
            if rate.period is None:
                self.settles = rate.times[-1]
                ends = zip([*rate.times[1:], math.inf], rate.values, strict=True)
                self.until = first_tick(self._clock, max((t for t, x in ends if x), default=0))

    @cached_property
    def highest(self) -> float:
        """A rate that is never exceeded."""
        if isinstance(self._rate, Schedule):
            return self._rate.highest
        if not callable(self._rate):
            return self._rate
        if math.isinf(self._t_max):
            return math.inf
        return _MARGIN * max(map(self._value, np.linspace(0, self._t_max, _GRID).tolist()))

    def at(self, tick: float) -> float:
        """The rate at a tick. Under a discrete clock, its mean over the step that ends there."""
        if not callable(self._rate):
            return self._rate
        if isinstance(self._clock, Discrete):
            return self._mean(tick)
        value = self._value(tick)
        if value > self.highest * (1 + 1e-9):
            raise InputError(
                f"The rate {self._rate!r} has a peak at time {tick:g} that is too narrow to be "
                "found. Give it as gn.Schedule.steps."
            )
        return value

    def changes(self, until: float) -> list[float]:
        """The times before the time `until` at which the rate may jump."""
        return self._rate.changes(until).tolist() if isinstance(self._rate, Schedule) else []

    def _value(self, time: float) -> float:
        assert callable(self._rate)
        return number(f"the rate at time {time:g}", float(self._rate(time)))

    def _mean_in_step(self, tick: float) -> float:
        from scipy.integrate import quad

        dt = unit_of(self._clock)
        start, end = (tick - 1) * dt, tick * dt
        cuts = [t for t in self.changes(end - 1e-9 * dt) if t > start + 1e-9 * dt]
        parts = zip([start, *cuts], [*cuts, end], strict=True)
        return sum(quad(self._value, a, b, limit=200, full_output=True)[0] for a, b in parts) / dt
