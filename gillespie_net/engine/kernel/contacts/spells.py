"""The spells of one edge: its cumulative exposure at a time, and the time of an exposure.

Spells keep the times of their list. A `shift` is how far into the list a run starts, and a
`cycle` is how many whole periods have gone by.
"""

import numpy as np

from ....clocks import SAME_TIME
from ...compiler.machine import inline, only_with, signed, subroutine, unsigned
from ..layout import NEVER, Plan, Track
from ..state import Run
from ..waits import rounded

BEFORE_THE_RUN = -2.0
_ROUNDING = 1e-13


@inline
def list_time(plan: Plan, track: Track, shift: float, time: float) -> float:
    """A time of the run as a time of the list. Any negative time is just before the run."""
    if time >= 0:
        return time * plan.timeline.unit + shift
    return shift - 3 * _ROUNDING * (track.period if track.period < NEVER else 0.0) - 1e-300


@inline
def cycle_of(track: Track, x: float) -> tuple[float, float]:
    """The cycle of the list's time `x`, and the time within that."""
    if track.period == NEVER:
        return 0.0, x
    cycle = np.floor((x + _ROUNDING * abs(x)) / track.period)
    return cycle, x - cycle * track.period


@subroutine
def locate(track: Track, edge: int, x: float) -> tuple[float, float, int]:
    """As `cycle_of`, and the edge's last spell to have started, or one before its first."""
    cycle, within = cycle_of(track, x)
    low = signed(track.offsets[edge]) - 1
    size, reached = signed(track.offsets[edge + 1]) - low, within + _ROUNDING * abs(x)
    while size > 1:
        half = size >> 1
        low += half * (track.start[unsigned(low + half)] <= reached)
        size -= half
    return cycle, within, low


@inline
def weight_of(track: Track, spell: int) -> float:
    return track.weights[spell] if len(track.weights) else 1.0


@subroutine
def exposure_by(track: Track, edge: int, x: float) -> float:
    """The edge's weight integrated up to the list's time `x`, with the instants at that time."""
    first, last = signed(track.offsets[edge]), signed(track.offsets[edge + 1])
    if first == last:
        return 0.0
    cycle, within, spell = locate(track, edge, x)
    exposure, rounding = cycle * track.through[last - 1] if cycle else 0.0, _ROUNDING * abs(x)
    if spell < first:
        return exposure
    if within + rounding >= track.end[spell]:
        return exposure + track.through[spell]
    exposure += track.through[spell - 1] if spell > first else 0.0
    elapsed = within - track.start[spell]
    return exposure + (elapsed * weight_of(track, spell) if elapsed > rounding else 0.0)


@subroutine
@only_with("is_temporal", otherwise=0.0)
def exposure_between(plan: Plan, run: Run, arc: int, after: float, until: float) -> float:
    """An arc's weight integrated over a stretch of the run, in the clock's unit."""
    line, exposure = plan.timeline, 0.0
    for track, shift in ((line.finite, run.tally.shift), (line.endless, 0.0)):
        if len(track.start):
            edge = signed(line.edges[arc])
            exposure += exposure_by(track, edge, list_time(plan, track, shift, until))
            exposure -= exposure_by(track, edge, list_time(plan, track, shift, after))
    return max(exposure, 0.0) / line.unit


@inline
def run_time(plan: Plan, track: Track, shift: float, cycle: float, x: float) -> float:
    """A spell's start or end in the run's time. If it is meant to be on a step, it is."""
    if x == NEVER:
        return x
    size = x + (abs(cycle) * track.period if cycle else 0.0)
    x += cycle * track.period if cycle else 0.0
    if not plan.rules.discrete:
        return rounded(plan.laws, x - shift, size)
    time = (x - shift) / plan.timeline.unit
    is_whole = abs(time - np.rint(time)) * plan.timeline.unit <= SAME_TIME * size
    return np.rint(time) if is_whole else time


@subroutine
def time_in_spell(
    plan: Plan, track: Track, shift: float, cycle: float, spell: int, exposure: float
) -> float:
    """The time on the clock of a contact that comes `exposure` into a spell."""
    start = run_time(plan, track, shift, cycle, track.start[spell])
    if track.start[spell] == track.end[spell]:
        if start < 0:
            return BEFORE_THE_RUN
        return max(np.ceil(start), 1.0) if plan.rules.discrete else start
    time = start + exposure / (weight_of(track, spell) * plan.timeline.unit)
    if plan.rules.discrete:
        end = np.ceil(run_time(plan, track, shift, cycle, track.end[spell]))
        time = min(max(np.ceil(time), np.floor(start) + 1), end)
    return time if time > 0 else BEFORE_THE_RUN


@subroutine
@only_with("is_temporal", otherwise=True)
def have_met(plan: Plan, run: Run, edge: int, now: float, lookback: float) -> bool:
    """Whether an edge had a spell in the `lookback` before `now`, in the list's unit."""
    line = plan.timeline
    if len(line.endless.start):
        spell = locate(line.endless, edge, now * line.unit)[2]
        if spell >= line.endless.offsets[edge]:
            return True
    track = line.finite
    first, last = signed(track.offsets[edge]), signed(track.offsets[edge + 1])
    x = list_time(plan, track, run.tally.shift, now)
    _, within, spell = locate(track, edge, x)
    rounding = _ROUNDING * x
    if spell >= first and within - rounding <= track.start[spell] < track.end[spell]:
        spell -= 1  # it only starts now
    if spell < first:
        if first == last or track.period == NEVER:
            return False
        spell, within = last - 1, within + track.period
        rounding = _ROUNDING * (x + track.period)
    since = within - track.end[spell]
    if track.start[spell] == track.end[spell]:
        return since <= lookback + rounding
    return since <= rounding or since < lookback - rounding
