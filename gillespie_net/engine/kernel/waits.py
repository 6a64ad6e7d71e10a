"""Waiting times, and the discrete clock: all that it does is to put them on its grid."""

import numpy as np

from ...clocks import SAME_TIME
from ..compiler.machine import bits_of, float_of, inline, subroutine, unsigned
from .layout import (
    CELL_SHIFT,
    CELLS,
    EXPONENTIAL,
    FINER,
    FIRST_CELL,
    FIXED,
    LEAST_HAZARD,
    MOST_HAZARD,
    NEVER,
    SCHEDULED,
    Laws,
    Plan,
    Record,
    Rules,
)
from .schedules import passed_by, time_of

_TOP_HAZARD = np.nextafter(MOST_HAZARD, 0)


@inline
def after_hazard(plan: Plan, law: Record, start: float, hazard: float) -> float:
    """When a wait from `start` reaches the cumulative hazard `hazard`. It is after `start`.

    The cumulative hazard of a schedule counts from time 0, and any other from `start`.
    """
    if is_scheduled(plan, law):
        return max(time_of(plan, law, hazard), just_after(plan.rules, start))
    return after_wait(plan, law, start, length_at(plan.laws, law, hazard))


@inline
def after_wait(plan: Plan, law: Record, start: float, length: float) -> float:
    """When a wait of this length from `start` ends. It is after `start`."""
    return max(_end(plan, law, start, length), just_after(plan.rules, start))


@inline
def after_delay(plan: Plan, law: Record, start: float, hazard: float) -> float:
    """The same for a policy's waits, where 0 stays 0."""
    length = length_at(plan.laws, law, hazard)
    return after_wait(plan, law, start, length) if length > 0 else start


@inline
def is_scheduled(plan: Plan, law: Record) -> bool:
    return plan.rules.has_schedules and law.kind == SCHEDULED


@inline
def just_after(rules: Rules, time: float) -> float:
    """The next time that the clock can show."""
    return max(time + rules.discrete, float_of(bits_of(time) + 1))


@inline
def last_moment(plan: Plan, law: Record, start: float) -> float:
    """The latest that a wait from `start` can end."""
    return _end(plan, law, start, law.longest) if law.longest < NEVER else NEVER


@subroutine
def add_exactly(laws: Laws, start: float, length: float) -> float:
    """`start` + `length`, such that lengths with equal sums lead to the very same float.

    Times are whole numbers of a unit that is some 14 digits below them, and that divides the
    scenario's fixed lengths. Later times have coarser units. Always rounding up to those gives the
    same result whether it is done at once or in stages.
    """
    if not start + length < 1e280:
        return start + length
    own, scale = _scale(laws, start), _scale(laws, start + length)
    return (np.ceil(np.rint(start * own) / np.rint(own / scale)) + np.rint(length * scale)) / scale


@inline
def rounded(laws: Laws, time: float, size: float) -> float:
    """`time` in whole units of `add_exactly`, if it has the rounding error of a time of `size`."""
    scale = _scale(laws, size)
    return np.rint(time * scale) / scale + 0.0


@inline
def _scale(laws: Laws, time: float) -> float:
    return laws.scales[unsigned(bits_of(time) >> 52)]


@inline
def _end(plan: Plan, law: Record, start: float, length: float) -> float:
    if plan.rules.discrete:
        return start + np.ceil(length * (1 - SAME_TIME))
    if law.kind == EXPONENTIAL:
        return start + length
    if length >= law.longest * (1 - SAME_TIME):
        return add_exactly(plan.laws, start, law.longest)
    return add_exactly(plan.laws, start, length) if law.has_atoms else start + length


@inline
def length_at(laws: Laws, law: Record, hazard: float) -> float:
    """The length of the wait whose cumulative hazard is `hazard`, before any rounding."""
    if law.kind == EXPONENTIAL:
        return hazard * law.scale
    if law.kind == FIXED:
        return law.scale
    return _look_up(laws, law, hazard)


@subroutine
def hazard_by(plan: Plan, law: Record, start: float, time: float) -> float:
    """The cumulative hazard of the waits from `start` that have ended at `time`."""
    if law.kind == EXPONENTIAL:
        return (time - start) / law.scale
    if is_scheduled(plan, law):
        return passed_by(plan, law, time)
    if time <= start:
        return 0.0
    if time >= last_moment(plan, law, start):
        return NEVER
    if law.kind == FIXED:
        return 0.0
    age = time - start
    if plan.rules.discrete or law.has_atoms:
        age += SAME_TIME * (age if plan.rules.discrete else time)
    return _invert(plan.laws, law, age / law.scale)


@inline
def hazard_bound(plan: Plan, law: Record, start: float, time: float) -> float:
    """Quickly, a little more than `hazard_by`, for a law of transmission."""
    if law.kind == EXPONENTIAL:
        return (time - start) / law.scale * (1 + 1e-9) + 1e-300
    if is_scheduled(plan, law):
        return passed_by(plan, law, time) * (1 + 1e-9) + 1e-300 if time < NEVER else NEVER
    bounds = plan.laws.bounds
    cell = (bits_of((time - start + 1e-12 * time) / law.scale) >> (CELL_SHIFT - FINER)) - (
        FIRST_CELL << FINER
    )
    return bounds[unsigned(max(cell, 0))] if max(cell, 0) < len(bounds) else NEVER


@inline
def _look_up(laws: Laws, law: Record, hazard: float) -> float:
    hazard = min(max(hazard, LEAST_HAZARD), _TOP_HAZARD)
    cell = unsigned((bits_of(hazard) >> CELL_SHIFT) - FIRST_CELL)
    low = laws.guide[unsigned(law.table), cell]
    high = laws.guide[unsigned(law.table), cell + unsigned(1)]
    while high - low > 1:
        middle = (low + high) >> 1
        if laws.pieces[unsigned(middle)].start <= hazard:
            low = middle
        else:
            high = middle
    return _evaluate(laws.pieces[unsigned(low)], hazard) * law.scale


@inline
def _invert(laws: Laws, law: Record, length: float) -> float:
    """The largest hazard at which a table gives at most `length`."""
    low, high = laws.guide[law.table, 0], laws.guide[law.table, CELLS]
    end = high
    while high - low > 1:
        middle = (low + high) >> 1
        if _evaluate(laws.pieces[middle], laws.pieces[middle].start) <= length:
            low = middle
        else:
            high = middle
    piece = laws.pieces[low]
    left, right = piece.start, laws.pieces[high].start if high < end else _TOP_HAZARD
    under, over = _evaluate(piece, left) - length, _evaluate(piece, right) - length
    if under > 0 or over <= 0:
        return left if under > 0 else right
    for _ in range(60):  # by false position, since a piece is nearly straight
        hazard = left - under * (right - left) / (over - under)
        miss = _evaluate(piece, hazard) - length
        if abs(miss) <= 1e-14 * length:
            break
        left, under, right, over = (
            (hazard, miss, right, over) if miss < 0 else (left, under, hazard, miss)
        )
    return hazard


@inline
def _evaluate(p: Record, hazard: float) -> float:
    x = (hazard - p.centre) * p.zoom
    square = x * x
    lower = p.c0 + p.c1 * x + (p.c2 + p.c3 * x) * square
    upper = p.c4 + p.c5 * x + (p.c6 + p.c7 * x) * square
    return lower + upper * square * square
