"""When a scenario's rates jump, so that equations are integrated from one jump to the next."""

import bisect
import math
from collections.abc import Callable

import numpy as np

from .._support import checks
from .._support.checks import InputError
from ..models import Schedule
from ..models.schedules import Rate
from ..models.structure import has_plain_functions, rates_of, recurs
from ..scenario.resolved import Resolved

_STEPS_PER_SEASON = 16


class Timetable:
    """The schedules, distancing and later doses of a scenario.

    Attributes:
        t_max: The scenario's.
        last_change: After this time, the rates are constant or repeat.
        period: The longest period of a schedule, or 0.
        may_stir: Whether a rate can yet change what looks settled.
    """

    def __init__(self, resolved: Resolved) -> None:
        self._resolved, self.t_max = resolved, resolved.t_max
        schedules = [rate for rate in rates_of(resolved.model) if isinstance(rate, Schedule)]
        self._repeating = [schedule for schedule in schedules if schedule.period]
        times = {0.0, *(campaign.time for campaign in resolved.immunisations)}
        times |= {t for window in resolved.distancings for t in (window.start, window.end)}
        times |= {t for s in schedules if s.period is None for t in s.times or ()}
        self._times = sorted(times | {math.inf})
        self.last_change = self._times[-2]
        self.period = max((schedule.period or 0.0 for schedule in schedules), default=0.0)
        self._has_functions = has_plain_functions(resolved.model)
        self.may_stir = self._has_functions or self.period > 0

    def next_jump(self, t: float) -> float:
        """The first time after `t` at which something is switched, or else `t_max`."""
        jumps = [self.t_max, self._times[bisect.bisect_right(self._times, t)]]
        for schedule in self._repeating:
            if schedule.times and (period := schedule.period):
                times = (period * (t // period + np.arange(3))[:, None] + schedule.times).ravel()
                jumps.append(times[times > t * (1 + 1e-12)][0])
        return float(min(jumps))

    def longest_step(self, fastest: float) -> float:
        """A solver's step that passes over no season, and no pulse of 1/`fastest`."""
        seasons = [(s.period or 0) / _STEPS_PER_SEASON for s in self._repeating if not s.times]
        return min([0.25 / fastest if self._has_functions else math.inf, *seasons])

    def distancing(self, t: float, layer: str | None = None) -> float:
        """The factor on a layer's contacts just after time `t`."""
        windows = (
            w for w in self._resolved.distancings if None in (layer, w.layer) or w.layer == layer
        )
        return math.prod(window.factor for window in windows if window.start <= t < window.end)

    def check_settles(self, until: float) -> None:
        """Refuse to wait for the end of a disease that comes back with every period."""
        if math.isinf(until) and self.period and recurs(self._resolved.model):
            raise InputError(
                f"{self._resolved.model!r} recurs and has a schedule that repeats, so its "
                "equations never settle. Give the scenario a finite t_max."
            )


def within(begin: float, end: float) -> Callable[[float], float]:
    """From the time since `begin` to a time at which a rate has its value between the two jumps."""
    margin = min(1e-13 * end, (end - begin) / 2)
    return lambda t: min(max(begin + t, begin + margin), end - margin)


def rate_at(rate: Rate, t: float) -> float:
    """The value of a number, a schedule or a function of time."""
    if not callable(rate):
        return rate
    value = np.asarray(rate(t))
    name = f"{getattr(rate, '__name__', 'rate')}({t:g})"
    return checks.number(name, value.item() if value.size == 1 else value)


def highest(rate: Rate) -> float:
    """The highest value of a schedule. A plain function counts with its first."""
    return rate.highest if isinstance(rate, Schedule) else rate_at(rate, 0.0)
