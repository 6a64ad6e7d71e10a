"""Waiting times, and the discrete clock: all that it does is to put them on its grid."""

import numpy as np

from ...clocks import SAME_TIME
from ..compiler.machine import bits_of, float_of, inline, subroutine
from .layout import (
    CELL_SHIFT,
    EXPONENTIAL,
    FIRST_CELL,
    FIXED,
    LEAST_HAZARD,
    MOST_HAZARD,
    NEVER,
    Laws,
    Record,
    Rules,
)

_TOP_HAZARD = np.nextafter(MOST_HAZARD, 0)


@inline
def after_hazard(rules: Rules, laws: Laws, law: Record, start: float, hazard: float) -> float:
    """When a wait from `start` ends whose cumulative hazard is `hazard`. It is after `start`."""
    return after_wait(rules, law, start, length_at(laws, law, hazard))


@inline
def after_wait(rules: Rules, law: Record, start: float, length: float) -> float:
    """When a wait of this length from `start` ends. It is after `start`."""
    return max(_end(rules, law, start, length), just_after(rules, start))


@subroutine
def after_delay(rules: Rules, laws: Laws, law: Record, start: float, hazard: float) -> float:
    """The same for a policy's waits, where 0 stays 0."""
    length = length_at(laws, law, hazard)
    return after_wait(rules, law, start, length) if length > 0 else start


@inline
def just_after(rules: Rules, time: float) -> float:
    """The next time that the clock can show."""
    return max(time + rules.discrete, float_of(bits_of(time) + 1))


@inline
def last_moment(rules: Rules, law: Record, start: float) -> float:
    """The latest that a wait from `start` can end."""
    return _end(rules, law, start, law.longest)


@inline
def tidy(time: float) -> float:
    """Undo the rounding in a sum of short decimals, so that 0.1 + 0.2 and 0.3 are one instant."""
    decimal = np.rint(time * 1e9) / 1e9
    return decimal if abs(decimal - time) <= time * 2.0**-51 else time


@subroutine
def hazard_by(rules: Rules, laws: Laws, law: Record, age: float) -> float:
    """The cumulative hazard of the waits that have ended at `age`."""
    if law.kind == EXPONENTIAL:
        return age / law.scale
    if age == 0:
        return 0.0
    if rules.discrete:
        age /= 1 - SAME_TIME
    if age >= law.longest:
        return NEVER
    if law.kind == FIXED:
        return 0.0
    low, high = bits_of(LEAST_HAZARD), bits_of(_TOP_HAZARD)
    while high - low > 1:
        middle = low + ((high - low) >> 1)
        if length_at(laws, law, float_of(middle)) <= age:
            low = middle
        else:
            high = middle
    return float_of(low)


@inline
def _end(rules: Rules, law: Record, start: float, length: float) -> float:
    if rules.discrete:
        return start + np.ceil(length * (1 - SAME_TIME))
    return start + length if law.kind == EXPONENTIAL else tidy(start + length)


@inline
def length_at(laws: Laws, law: Record, hazard: float) -> float:
    """The length of the wait whose cumulative hazard is `hazard`, before any rounding."""
    if law.kind == EXPONENTIAL:
        return hazard * law.scale
    if law.kind == FIXED:
        return law.scale
    return _look_up(laws, law, hazard)


@subroutine
def _look_up(laws: Laws, law: Record, hazard: float) -> float:
    hazard = min(max(hazard, LEAST_HAZARD), _TOP_HAZARD)
    cell = (bits_of(hazard) >> CELL_SHIFT) - FIRST_CELL
    low, high = laws.guide[law.table, cell], laws.guide[law.table, cell + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        if laws.pieces[middle].start <= hazard:
            low = middle
        else:
            high = middle
    p = laws.pieces[low]
    x = (hazard - p.centre) * p.zoom
    square = x * x
    lower = p.c0 + p.c1 * x + (p.c2 + p.c3 * x) * square
    upper = p.c4 + p.c5 * x + (p.c6 + p.c7 * x) * square
    return (lower + upper * square * square) * law.scale
