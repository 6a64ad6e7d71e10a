"""The six measures, kept up to date as the run goes, and the event log."""

from ..compiler.machine import inline, signed, subroutine, unsigned
from .layout import NOBODY, Array, Plan, Record
from .state import COUNTS_ENTRIES, LOGS, Run

STOP_REASONS = ("extinction", "t_max", "last infection")
EXTINCTION, T_MAX, LAST_INFECTION = range(3)


@inline
def advance_to(plan: Plan, tally: Record, now: float) -> None:
    """Account for the time up to `now`. Call it before each change of a head count, and only
    then: sums that were split at other times would round differently."""
    elapsed = now - tally.time
    if elapsed > 0:
        _note_peak(tally)
        tally.absence += elapsed * (tally.absent if plan.rules.has_policies else tally.infectious)
        if plan.rules.has_policies:
            tally.quarantine_time += elapsed * tally.quarantined
            tally.finite_time += elapsed * tally.in_finite_stays
        tally.time = now


@inline
def count_change(plan: Plan, run: Run, now: float, old: int, new: int) -> None:
    """Count a node's move from one compartment to another."""
    tally = run.tally
    before = plan.compartments[unsigned(old)]
    after = plan.compartments[unsigned(new)]
    advance_to(plan, tally, now)
    if before.infected | after.infected:  # this may be the last change among the infected
        tally.settled, tally.settled_absence = tally.time, tally.absence
        if plan.rules.has_policies:
            tally.settled_quarantine_time = tally.quarantine_time
            tally.settled_finite_time = tally.finite_time
    tally.infectious += signed(after.infectious) - signed(before.infectious)
    tally.infected += signed(after.infected) - signed(before.infected)
    run.counts[unsigned(old)] -= 1
    run.counts[unsigned(new)] += 1


@inline
def note_change(
    plan: Plan, run: Run, now: float, node: int, old: int, new: int, source: int
) -> None:
    """Log an event, or count it as an entry, if either is wanted."""
    if run.tally.recording & LOGS:
        row = run.log[unsigned(run.tally.logged)]
        row.time, row.node, row.old, row.new, row.source = now, node, old, new, source
        run.tally.logged += 1
    if run.tally.recording & COUNTS_ENTRIES and new <= plan.rules.immunised:
        run.entries[new] += 1
        if plan.compartments[new].infected:
            run.entries[-1] += source != NOBODY or not plan.compartments[old].infected


@subroutine
def report(plan: Plan, tally: Record, could_go_on: bool, row: Array) -> int:
    """Fill `row` with the measures, in heads and in the clock's unit. Return why they stop."""
    _note_peak(tally)
    if tally.in_finite_stays or could_go_on:
        advance_to(plan, tally, plan.rules.t_max)
    row[0], row[1], row[2] = tally.ever_infected, tally.peak, tally.peak_time
    if could_go_on:
        row[3], row[4], row[5] = plan.rules.t_max, tally.quarantine_time, tally.absence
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
    tally.settled = tally.settled_absence = 0.0
    tally.settled_quarantine_time = tally.settled_finite_time = 0.0


@inline
def _note_peak(tally: Record) -> None:
    if tally.infectious > tally.peak:
        tally.peak, tally.peak_time = tally.infectious, tally.time
