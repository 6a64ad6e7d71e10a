"""Schedules and functions of time as knots, between which the rate is a straight line."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import InputError, number
from ...clocks import SAME_TIME, Discrete
from ...models import Exponential, Schedule
from ...models.laws import Floats
from ...scenario import mappings
from ...scenario.mappings import Exit
from ..kernel.layout import KNOT, Array, table_of

_SEASONAL_CELLS = 1024
_FIRST_CELLS = 8192
_DIGITS = 1e-10
_MOST_CELLS = 2_000_000


class Tabulated(NamedTuple):
    knots: Array
    period: float  # or infinity
    total: float  # the integral over a period, or 0
    highest: float


def tabulated(rate: Any, t_max: float) -> Tabulated:
    """A schedule, or a plain function up to `t_max`."""
    if not isinstance(rate, Schedule):
        knots = _function_knots(rate, t_max)
        ends = knots["rate"][:-1] + knots["slope"][:-1] * np.diff(knots["time"])
        return Tabulated(knots, math.inf, 0.0, float(max(knots["rate"].max(), ends.max())))
    if rate.times is not None:
        times = np.array(rate.times)
        knots = _knots(times, rate.integral(times), rate(times), np.zeros(len(times)))
    else:
        times = np.linspace(0, rate.period or 1, _SEASONAL_CELLS + 1)
        knots = _sloped(
            times[:-1], np.diff(times), np.diff(rate.integral(times)), np.diff(rate(times))
        )
    if not (rate.period and rate.highest):
        return Tabulated(knots, math.inf, 0.0, rate.highest)
    return Tabulated(knots, rate.period, float(rate.integral(rate.period)), rate.highest)


def in_linear_steps(old: str, exits: Sequence[Exit], clock: Discrete, t_max: float) -> list[Exit]:
    """A compartment's exits, of which some have schedules, under the linear mapping."""
    timed = [way for way in exits if not (callable(way.law) or isinstance(way.law, Exponential))]
    paced = [way for way in exits if callable(way.law) or isinstance(way.law, Exponential)]
    rates: list[Any] = [getattr(way.law, "rate", way.law) for way in paced]
    if any(way.factor is not None for way in paced):
        raise InputError(
            f"mapping='linear' cannot take a schedule with factors by node for leaving {old!r}. "
            "Use mapping='hazard'."
        )
    periods = {getattr(rate, "period", math.inf) for rate in rates if callable(rate)}
    period = next(iter(periods)) if len(periods) == 1 else math.inf
    if period is None:
        until = min(max(rate.times[-1] for rate in rates if callable(rate)), t_max) + 2 * clock.dt
    elif period < t_max and math.isclose(
        period / clock.dt, round(period / clock.dt), rel_tol=SAME_TIME
    ):
        until = period
    else:
        period, until = None, t_max + clock.dt
    if until / clock.dt > 5 * _MOST_CELLS:
        raise InputError(
            f"mapping='linear' has to work out each step's chance of leaving {old!r}, and there "
            "are too many. Give an earlier t_max, a period of whole steps, or mapping='hazard'."
        )
    times = np.arange(round(until / clock.dt) + 1) * clock.dt
    means = np.array([_integrals(rate, times, t_max) for rate in rates]) / clock.dt
    total = means.sum(axis=0)
    hazards = (
        means * mappings.linear_rates(total, clock, f"leaving {old!r}") / np.where(total, total, 1)
    )
    steps = [Schedule.steps(times[:-1].tolist(), row.tolist(), period) for row in hazards]
    return timed + [way._replace(law=law) for way, law in zip(paced, steps, strict=True)]


def _integrals(rate: Any, times: Floats, t_max: float) -> Floats:
    """The integral of a rate from each of the times to the next."""
    if not callable(rate):
        return rate * np.diff(times)
    if isinstance(rate, Schedule):
        return np.maximum(np.diff(rate.integral(times)), 0)
    knots = _function_knots(rate, t_max)
    knot = knots[np.searchsorted(knots["time"], times, "right") - 1]
    since = times - knot["time"]
    return np.maximum(
        np.diff(knot["passed"] + since * (knot["rate"] + since * knot["slope"] / 2)), 0
    )


def _function_knots(function: Callable[[float], float], t_max: float) -> Array:
    """Cells are halved until a straight line fits them. A jump is followed to the last digit."""
    if math.isinf(t_max):
        raise InputError("A rate that is a plain function of time needs a finite t_max. Give one.")

    def values(times: Floats) -> Floats:
        given = [function(t) for t in times.tolist()]
        try:
            rates = np.array(given, float).reshape(len(times))
        except (TypeError, ValueError):
            rates = np.full(len(times), np.nan)
        for at in np.flatnonzero(~(np.isfinite(rates) & (rates >= 0))):
            number(f"rate({times[at]:g})", given[at])
        return rates

    t_max = t_max or 1.0
    times = np.linspace(0, t_max, _FIRST_CELLS + 1)
    rates = values(times)
    enough = _DIGITS * rates.mean() * t_max
    done: list[Floats] = []
    low, high, left, right = times[:-1], times[1:], rates[:-1], rates[1:]
    while len(low):
        if sum(cells.shape[1] for cells in done) + len(low) > _MOST_CELLS:
            raise InputError(
                "A rate that is a function of time varies too fast to be tabulated up to "
                f"t_max={t_max:g}. Give a gn.Schedule, a smoother function or an earlier t_max."
            )
        middle, width = (low + high) / 2, high - low
        centre = values(middle)
        bend, is_last = np.abs(left + right - 2 * centre), (middle == low) | (middle == high)
        jumps = (bend > 0.9 * np.abs(right - left)) & (bend > 1e-6 * rates.mean())
        fits = is_last | ((bend * width <= enough) & ~jumps)
        mean = np.where(is_last, left, (left + 4 * centre + right) / 6)
        done.append(np.array([low, width, mean * width, (right - left) * ~is_last])[:, fits])
        pairs = (low, middle), (middle, high), (left, centre), (centre, right)
        low, high, left, right = (np.append(a[~fits], b[~fits]) for a, b in pairs)
    cells = np.hstack([*done, [[t_max], [1.0], [rates[-1]], [0.0]]])  # then it stays as it is
    return _sloped(*cells[:, np.argsort(cells[0])])


def _sloped(times: Floats, widths: Floats, integrals: Floats, rises: Floats) -> Array:
    """Knots for cells with these integrals, whose rates rise as given if they can stay above 0."""
    means = np.maximum(integrals, 0) / widths
    rises = np.clip(rises, -2 * means, 2 * means)
    passed = np.append(0, np.cumsum(means * widths)[:-1])
    return _knots(times, passed, means - rises / 2, rises / widths)


def _knots(time: Floats, passed: Floats, rate: Floats, slope: Floats) -> Array:
    return table_of(KNOT, time=time, passed=passed, rate=rate, slope=slope)
