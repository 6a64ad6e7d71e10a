"""The chain of contacts on one edge: a Poisson process that can be entered at any time.

Its points lie in the edge's cumulative hazard or, on a temporal network, its cumulative exposure.
"""

import math

import numpy as np

from ...compiler.machine import inline, only_with, signed, subroutine, unsigned
from ..layout import FIXED, NEVER, TABULATED, Plan, Record, Track
from ..state import Run
from ..streams import Bits, draw, exponential, next_point, uniform
from ..waits import after_hazard, hazard_by, just_after, last_moment, length_at
from .spells import exposure_by, list_time, locate, run_time, time_in_spell, weight_of

# After this many points that round to a time already reached, the contacts are closer together
# than floats can tell.
_MOST_TRIES = 2000


@subroutine
def first_point(
    plan: Plan, law: Record, key: Bits, start: float, begins: float, rate: float, after: float
) -> float:
    """The first time after `after` of the Poisson process `key`, whose rate is `rate` times the
    hazard of a law that starts at `start`, from the cumulative hazard `begins` on."""
    if after > start and after >= last_moment(plan, law, start):
        return NEVER
    # The first point is a draw of its own, since it is mostly the only one that is needed.
    first = exponential(key)
    beyond = (hazard_by(plan, law, start, after) - begins) * rate - first
    for _ in range(_MOST_TRIES):
        beyond = next_point(key, beyond) if beyond >= 0 else 0.0
        time = after_hazard(plan, law, start, begins + (first + beyond) / rate)
        if time > after:
            return time
    return just_after(plan.rules, after)


@inline
def is_delay(law: Record) -> bool:
    """Whether a route's hazard depends on the case's age."""
    return law.kind == FIXED or law.kind == TABULATED


@subroutine
def hazard_at_age(plan: Plan, law: Record, onset: float, now: float) -> float:
    """The hazard of a delay without atoms, just before `now` or, at age 0, just after."""
    moment = max(1e-7 * length_at(plan.laws, law, 1.0), 1e-9 * now)
    since = max(now - moment, onset)
    before = hazard_by(plan, law, onset, since)
    return (
        (hazard_by(plan, law, onset, since + moment if since == onset else now) - before) / moment
        if before < NEVER
        else 0.0
    )


@subroutine
@only_with("is_temporal", otherwise=0.0)
def first_in_spells(
    plan: Plan,
    run: Run,
    arc: int,
    law: Record,
    key: Bits,
    onset: float,
    rate: float,
    after: float,
    until: float,
) -> float:
    """The same on an arc of a temporal network. Past `until`, it may give NEVER.

    A schedule counts with its highest rate here, and `judging.py` thins the contacts.
    """
    line, time = plan.timeline, NEVER
    edge = signed(line.edges[arc])
    for track, shift in ((line.finite, run.tally.shift), (line.endless, 0.0)):
        key = draw(key, -1)
        if len(track.start) and track.offsets[edge] < track.offsets[edge + 1]:
            if is_delay(law):
                found = _spell_by_spell(
                    plan, track, shift, edge, law, key, onset, rate, after, until
                )
            else:
                found = _by_exposure(plan, track, shift, edge, key, rate / line.unit, after)
            time = min(time, found)
    return time


@inline
def _by_exposure(
    plan: Plan, track: Track, shift: float, edge: int, key: Bits, rate: float, after: float
) -> float:
    first, last = signed(track.offsets[edge]), signed(track.offsets[edge + 1])
    total, through = track.through[last - 1], track.through
    point = exposure_by(track, edge, list_time(plan, track, shift, after)) * rate
    for _ in range(_MOST_TRIES):
        point = next_point(key, point)
        exposure, cycle = point / rate, 0.0
        if track.period < NEVER and total > 0:
            cycle = np.floor(exposure / total)
            exposure = min(max(exposure - cycle * total, 0.0), total * (1 - 2.0**-52))
        if exposure >= total:
            return NEVER
        low, size = first - 1, last - first
        while size > 1:
            half = size >> 1
            low += half * (through[unsigned(low + half)] <= exposure)
            size -= half
        exposure -= through[low] if low >= first else 0.0
        time = time_in_spell(plan, track, shift, cycle, low + 1, exposure)
        if time > after:
            return time
    return just_after(plan.rules, max(after, 0.0))


@inline
def _spell_by_spell(
    plan: Plan,
    track: Track,
    shift: float,
    edge: int,
    law: Record,
    key: Bits,
    onset: float,
    rate: float,
    after: float,
    until: float,
) -> float:
    """A delay's hazard differs from case to case, so each spell is a process of its own."""
    first, last = signed(track.offsets[edge]), signed(track.offsets[edge + 1])
    cycle, _, spell = locate(track, edge, list_time(plan, track, shift, after))
    spell, until = max(spell, first) - 1, min(until, last_moment(plan, law, onset))
    while True:
        spell += 1
        if spell == last:
            if track.period == NEVER:
                return NEVER
            cycle, spell = cycle + 1, first
        start = run_time(plan, track, shift, cycle, track.start[spell])
        end = run_time(plan, track, shift, cycle, track.end[spell])
        if start > until or track.through[last - 1] == 0:
            return NEVER
        own, weight = draw(draw(key, int(cycle)), spell), rate * weight_of(track, spell)
        is_instant = track.start[spell] == track.end[spell]
        if end < 0 or weight == 0:
            continue
        if start > max(after, plan.rules.horizon) and law.longest == NEVER:
            return just_after(plan.rules, start)  # only to show that the spells go on
        if is_instant and not plan.rules.discrete:
            hazard = weight * hazard_at_age(plan, law, onset, start)
            if start > after and uniform(own) < -math.expm1(-hazard):
                return start
            continue
        for part in range(3):
            begins, ends, share = _part_of_spell(plan, max(start, 0.0), end, is_instant, part)
            if share > 0 and ends > max(after, begins):
                time = first_point(
                    plan, law, draw(own, part), onset, 0.0, weight * share, max(after, begins)
                )
                if time <= ends:
                    return time


@inline
def _part_of_spell(
    plan: Plan, start: float, end: float, is_instant: bool, part: int
) -> tuple[float, float, float]:
    """A stretch of the clock, and a spell's share of it: its first step, whole steps, or last."""
    if not plan.rules.discrete:
        return start, end, 1.0 * (part == 1)
    low, high = np.ceil(start), np.floor(end)
    if is_instant:
        return max(low, 1.0) - 1, max(low, 1.0), (part == 1) / plan.timeline.unit
    if part == 0:
        return low - 1, low, min(low, end) - start
    if part == 1:
        return low, high, 1.0
    return high, high + 1, end - high if low <= high < NEVER else 0.0
