"""A shortcut for runs in which each node's earliest contact infects it, come what may.

All that such a node does follows from its time of infection. So its whole course is drawn at once,
and only infections go through the queue, as in Dijkstra's search for shortest paths. The
progressions are sorted afterwards, and then all changes are counted in order of time. The draws
are those of the ordinary loop, and so is the run.
"""

from ..compiler.machine import inline, only_with, signed, subroutine, unsigned
from .contacts.edges import draw_contacts
from .contacts.outbox import clear_until, deliver
from .disease import draw_exit, touch
from .layout import CHUNK, INFECTION, NEVER, NOBODY, ONSET, Plan, Record
from .measures import note_change
from .queue.front import look_ahead
from .queue.radix import Queue, has_event, pop
from .queue.sorting import sort_by_time
from .state import Run


@subroutine
@only_with("first_contact_wins", otherwise=True)
def spread(plan: Plan, run: Run, queue: Queue) -> bool:
    """Find all the changes of a run. Returns False if it has to be called again."""
    tally, horizon = run.tally, plan.rules.horizon
    while tally.work < CHUNK and queue.head.held <= queue.head.room:
        tally.work += 1
        if tally.waiting:  # it is in its compartment, and its progression is queued
            tally.waiting -= 1
            index = signed(run.waiting[tally.waiting]) & (ONSET - 1)
            now, new = -1.0, signed(run.nodes[index].state)
        elif has_event(queue, clear_until(run, horizon)):
            if plan.rules.is_large:
                look_ahead(plan, run, queue.front)
            now, kind, index, _, new, _, _ = pop(queue)
            node = run.nodes[unsigned(index)]
            if kind == INFECTION:
                if node.since != now:  # an earlier contact has overtaken this one
                    continue
                new = signed(node.claimed)
            _note(run.arrivals[unsigned(tally.arrivals)], now, index, node.state, new)
            run.sources[unsigned(tally.arrivals)] = node.source if kind == INFECTION else NOBODY
            tally.arrivals += 1
        elif tally.posted or tally.earliest_posted < NEVER:
            deliver(plan, run, queue)
            continue
        else:
            sort_by_time(run.changes, tally.changes, run.spare, run.cells, run.pending)
            return True
        _draw_course(plan, run, queue, now, index, new)
    return False


@subroutine
@only_with("first_contact_wins", otherwise=True)
def count_until(plan: Plan, run: Run, stop: float) -> bool:
    """Count the changes up to `stop`. Returns False if it has to be called again."""
    tally, arrivals, changes = run.tally, run.arrivals, run.changes
    arrivals[tally.arrivals].time = changes[tally.changes].time = NEVER
    one, other, stop = tally.arrivals_counted, tally.changes_counted, min(stop, 1.7e308)
    # This is `measures.count_change`, with the sums kept out of memory and no branches.
    time, absence = tally.time, tally.absence
    settled, settled_absence = tally.settled, tally.settled_absence
    infectious, infected = tally.infectious, tally.infected
    peak, peak_time = tally.peak, tally.peak_time
    counts, compartments, recording = run.counts, plan.compartments, tally.recording
    while not recording or tally.logged < CHUNK:
        arrival, change = arrivals[unsigned(one)], changes[unsigned(other)]
        is_first, now = arrival.time <= change.time, min(arrival.time, change.time)
        if now > stop:
            break
        what = change.what + (arrival.what - change.what) * is_first
        one, other = one + is_first, other + 1 - is_first
        old, new = unsigned((what >> 32) & 0xFF), unsigned((what >> 40) & 0xFF)
        before, after = compartments[old], compartments[new]
        is_higher = (now > time) & (infectious > peak)
        peak, peak_time = peak + (infectious - peak) * is_higher, time if is_higher else peak_time
        absence, time = absence + (now - time) * infectious, now
        if before.infected | after.infected:
            settled, settled_absence = time, absence
        infectious += signed(after.infectious) - signed(before.infectious)
        infected += signed(after.infected) - signed(before.infected)
        counts[old] -= 1
        counts[new] += 1
        if recording:
            source = signed(run.sources[unsigned(one - is_first)]) | (is_first - 1)
            note_change(plan, run, now, what & 0xFFFFFFFF, signed(old), signed(new), source)
    tally.time, tally.absence = time, absence
    tally.settled, tally.settled_absence = settled, settled_absence
    tally.infectious, tally.infected = infectious, infected
    tally.peak, tally.peak_time = peak, peak_time
    tally.arrivals_counted, tally.changes_counted = one, other
    return tally.logged < CHUNK


@inline
def _draw_course(plan: Plan, run: Run, queue: Queue, now: float, index: int, new: int) -> None:
    """Take a node from `new` to its end. At a negative time, only draw its contacts in `new`."""
    tally, node = run.tally, run.nodes[unsigned(index)]
    while True:
        compartment, following = plan.compartments[unsigned(new)], new
        if now >= 0:
            touch(run, index, new, compartment)
            following = draw_exit(plan, run, now, index, compartment)
        tally.onset = max(now, 0.0)
        for route in range(signed(compartment.first_route), signed(compartment.last_route)):
            draw_contacts(plan, run, queue, now, index, route)
        if node.leaves == NEVER:
            node.leaves = tally.onset  # `outlook.py` needs it, and `since` is taken
            return
        if now < 0:
            return
        if node.leaves > plan.rules.horizon:
            tally.is_cut = True
            return
        _note(run.changes[unsigned(tally.changes)], node.leaves, index, new, following)
        tally.changes += 1
        now, new = node.leaves, following
        if plan.compartments[unsigned(new)].is_final:
            node.state = new
            return


@inline
def _note(row: Record, time: float, node: int, old: int, new: int) -> None:
    row.time, row.what = time, node | (signed(old) << 32) | (new << 40)
