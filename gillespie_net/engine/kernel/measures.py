"""The six measures, kept up to date as the run goes, and the event log."""

from ..compiler.machine import inline, subroutine
from .layout import Array, Record, Rules, Run

STOP_REASONS = ("extinction", "t_max", "last infection")
EXTINCTION, T_MAX, LAST_INFECTION = range(3)


@inline
def advance_to(tally: Record, now: float) -> None:
    """Account for the time up to `now`. Call it before each change of a head count, and only
    then: sums that were split at other times would round differently."""
    elapsed = now - tally.time
    if elapsed > 0:
        _note_peak(tally)
        tally.quarantine_time += elapsed * tally.quarantined
        tally.finite_time += elapsed * tally.in_finite_stays
        tally.absence += elapsed * tally.absent
        tally.time = now


@inline
def settle(tally: Record) -> None:
    """Keep the measures as they stand, in case this is the last change among the infected."""
    tally.settled = tally.time
    tally.settled_quarantine_time = tally.quarantine_time
    tally.settled_finite_time = tally.finite_time
    tally.settled_absence = tally.absence


@inline
def log_event(run: Run, now: float, node: int, old: int, new: int, source: int) -> None:
    if run.tally.recording:
        row = run.log[run.tally.logged]
        row.time, row.node, row.old, row.new, row.source = now, node, old, new, source
        run.tally.logged += 1


@subroutine
def report(rules: Rules, tally: Record, could_go_on: bool, row: Array) -> int:
    """Fill `row` with the measures, in heads and in the clock's unit. Return why they stop."""
    _note_peak(tally)
    if tally.in_finite_stays or could_go_on:
        advance_to(tally, rules.t_max)
    row[0], row[1], row[2] = tally.ever_infected, tally.peak, tally.peak_time
    if could_go_on:
        row[3], row[4], row[5] = rules.t_max, tally.quarantine_time, tally.absence
        return T_MAX
    remains = 0.0 if tally.infected else tally.finite_time - tally.settled_finite_time
    row[3] = tally.settled
    row[4] = tally.settled_quarantine_time + remains
    row[5] = tally.settled_absence + remains
    return LAST_INFECTION if tally.infected else EXTINCTION


@subroutine
def reset_measures(tally: Record) -> None:
    tally.infectious = tally.infected = tally.ever_infected = tally.peak = 0
    tally.quarantined = tally.in_finite_stays = tally.absent = 0
    tally.time = tally.peak_time = tally.quarantine_time = tally.finite_time = tally.absence = 0.0
    settle(tally)


@inline
def _note_peak(tally: Record) -> None:
    if tally.infectious > tally.peak:
        tally.peak, tally.peak_time = tally.infectious, tally.time
