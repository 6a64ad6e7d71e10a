"""Rates that depend on the run's time, as laws whose cumulative hazard counts from time 0.

A schedule is a list of knots. From each knot to the next, its rate is a straight line. To find
a knot, time and the cumulative hazard are each cut into as many equal cells as there are knots.
"""

import math

import numpy as np

from ...clocks import SAME_TIME
from ..compiler.machine import inline, only_with, signed, subroutine, unsigned
from .layout import NEVER, Plan, Record


@inline
@only_with("has_schedules", otherwise=0.0)
def passed_by(plan: Plan, law: Record, time: float) -> float:
    """The cumulative hazard at `time`."""
    cycle, index, since = _knot_at(plan, law, time)
    knot = plan.laws.knots[index]
    return (
        cycle * law.total + knot.passed + since * (knot.rate + since * knot.slope / 2)
    ) / law.scale


@subroutine
@only_with("has_schedules", otherwise=0.0)
def hazard_at(plan: Plan, law: Record, time: float) -> float:
    """The hazard from `time` on."""
    _, index, since = _knot_at(plan, law, time * (1 + SAME_TIME))
    knot = plan.laws.knots[index]
    return max(knot.rate + since * knot.slope, 0.0) / law.scale


@subroutine
@only_with("has_schedules", otherwise=0.0)
def time_of(plan: Plan, law: Record, hazard: float) -> float:
    """The first time on the clock at which the cumulative hazard is above `hazard`."""
    knots, passed, begins = plan.laws.knots, hazard * law.scale, 0.0
    if not passed < NEVER:
        return NEVER
    if law.period < NEVER:
        cycle = np.floor(passed / law.total)
        begins, passed = cycle * law.period, max(passed - cycle * law.total, 0.0)
        passed = min(passed, law.total * (1 - 2.0**-52))
    cell = law.table + int(min(passed * law.cells_per_hazard, law.knots - 1))
    low = signed(knots[unsigned(cell)].by_hazard)
    size = knots[unsigned(cell + 1)].by_hazard - low + 1
    while size > 1:
        half = size >> 1
        low += half * (knots[unsigned(low + half)].passed <= passed)
        size -= half
    knot = knots[unsigned(low)]
    begins, rest = begins + knot.time, max(passed - knot.passed, 1e-300)
    pace = knot.rate + math.sqrt(max(knot.rate**2 + 2 * knot.slope * rest, 0.0))
    time = begins + 2 * rest / pace
    if plan.rules.discrete:
        return max(np.ceil(time * (1 - SAME_TIME)), np.floor(begins * (1 + SAME_TIME)) + 1)
    return time


@subroutine
@only_with("has_schedules", otherwise=0.0)
def scheduled_length(plan: Plan, law: Record, now: float, hazard: float) -> float:
    """The length of the wait from `now` over which the cumulative hazard grows by `hazard`."""
    hazard += passed_by(plan, law, now)
    time = time_of(plan, law, hazard)
    if plan.rules.discrete and time < NEVER:  # exits compete with their mean rates over the step
        before, after = passed_by(plan, law, time - 1), passed_by(plan, law, time)
        if after > before:
            time -= min(max((after - hazard) / (after - before), 0.0), 1 - 1e-11 * time)
    return time - now


@inline
def _knot_at(plan: Plan, law: Record, time: float) -> tuple[float, int, float]:
    """The whole periods before `time`, its knot, and the time since that."""
    knots, cycle = plan.laws.knots, 0.0
    if law.period < NEVER:
        cycle = np.floor(time / law.period)
        time = max(time - cycle * law.period, 0.0)
    cell = law.table + int(min(time * law.cells_per_time, law.knots - 1))
    low = signed(knots[unsigned(cell)].by_time)
    size = knots[unsigned(cell + 1)].by_time - low + 1
    while size > 1:
        half = size >> 1
        low += half * (knots[unsigned(low + half)].time <= time)
        size -= half
    return cycle, unsigned(low), time - knots[unsigned(low)].time
