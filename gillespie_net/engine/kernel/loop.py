"""The kernel: take the next event, handle it, and again; run after run."""

import functools
from collections.abc import Callable

from ..compiler.by_reference import by_reference
from ..compiler.machine import inline, kernel, only_with, signed, subroutine, unsigned
from .contacts.barriers import claim
from .contacts.edges import handle_contact
from .contacts.mixing import handle_mixed_contact
from .contacts.outbox import clear_until, deliver, is_cancelled, unpacked
from .contacts.pools import contact_from_pools, follow_pools
from .disease import enter, progression_holds, start_case
from .first_passage import count_until, spread
from .layout import (
    ACTION,
    CHUNK,
    CONTACT,
    EXPIRY,
    INFECTION,
    NEVER,
    NOBODY,
    ONSET,
    PROGRESSION,
    Job,
    Plan,
)
from .lifecycle import begin, count_heads, finish, give_orders
from .policies import handle_action
from .queue.front import instant_is_over, look_ahead
from .queue.radix import Event, Queue, has_event, next_time, pop, push
from .state import Run
from .stays import handle_expiry, release

# Why the kernel has returned.
DONE, BUSY = range(2)

_STAYS_PUT = -1


@functools.cache
def advance_for(variant: int) -> Callable[..., int]:
    """The kernel, for the plans of one of the `VARIANTS`."""

    def advance(plan: Plan, run: Run, queue: Queue, job: Job, until: float, pause: bool) -> int:
        """Go on with the job. With `pause`, stop its run at `until` and leave it as it is."""
        memory, events = by_reference(run, -1), by_reference(queue, -1)
        return _advance(
            by_reference(plan, variant), memory, events, by_reference(job, -1), until, pause
        )

    advance.__qualname__ = f"advance_{variant}"
    return kernel(advance)


@subroutine
def _advance(plan: Plan, run: Run, queue: Queue, job: Job, until: float, pause: bool) -> int:
    tally = run.tally
    tally.logged_before += tally.logged
    tally.work = tally.logged = 0
    while tally.run < len(job.seeds):
        if not tally.begun:
            if tally.work + tally.logged >= CHUNK:
                return BUSY
            begin(plan, run, queue, job)
        elif not tally.orders_given:
            tally.waiting_since = until
            give_orders(plan, run, queue, job)
        is_sample = tally.sample < len(job.times)
        stop = min(job.times[tally.sample] if is_sample else until, plan.rules.horizon)
        if plan.rules.first_contact_wins:
            tally.has_spread = tally.has_spread or spread(plan, run, queue)
            if not (tally.has_spread and count_until(plan, run, stop)):
                return BUSY
        elif not _handle_until(plan, run, queue, stop):
            return BUSY
        if is_sample:
            count_heads(plan, run, job)
        elif pause:
            tally.reached = until
            break
        else:
            finish(plan, run, queue, job)
    return DONE


@subroutine
@only_with("queues_contacts", otherwise=True)
def _handle_until(plan: Plan, run: Run, queue: Queue, stop: float) -> bool:
    """Handle the events up to `stop`. Returns False if it has to be called again."""
    tally, rules = run.tally, plan.rules
    if rules.has_pools and tally.pools_changed:
        follow_pools(plan, run, max(tally.waiting_since, 0.0))
    while True:
        is_due = tally.waiting or has_event(queue, clear_until(run, stop))
        if not is_due and rules.has_pools:
            if tally.earliest_posted > stop or tally.earliest_posted == NEVER:
                return True
        elif not is_due:
            if not tally.posted:
                return True
            deliver(plan, run, queue)
            continue
        if tally.work + tally.logged >= CHUNK or queue.head.held > queue.head.room:
            if not tally.waiting:
                tally.reached = next_time(queue) if is_due else tally.earliest_posted
            return False
        tally.work += 1
        if not is_due:
            contact_from_pools(plan, run, queue)
            continue
        if tally.waiting:
            tally.waiting -= 1
            now, case = tally.waiting_since, signed(run.waiting[tally.waiting])
        else:
            if rules.is_large:
                look_ahead(plan, run, queue.front)
            event = pop(queue)
            now, case = event.time, _handle(plan, run, queue, event)
            if rules.has_pools and tally.pools_changed:
                follow_pools(plan, run, now)
        if case != NOBODY:
            start_case(plan, run, queue, now, case & (ONSET - 1), case >= ONSET)


@inline
def _handle(plan: Plan, run: Run, queue: Queue, event: Event) -> int:
    """Returns the node that has to draw contacts now, plus ONSET at its onset, or NOBODY."""
    rules, now, kind = plan.rules, event.time, event.kind
    if kind == CONTACT and not rules.has_pools:
        if rules.can_cancel and is_cancelled(run, event):
            return NOBODY
        event = unpacked(plan, event)
        if not _infects_at_once(plan, run, queue, event):
            return NOBODY
        kind = INFECTION

    node, new, source = run.nodes[unsigned(event.node)], _STAYS_PUT, NOBODY
    if kind == INFECTION:
        # If an earlier contact has overtaken this one, the node has moved on since.
        if node.since == now and plan.compartments[node.state].is_open:
            new, source = signed(node.claimed), signed(node.source)
    elif kind == PROGRESSION:
        if progression_holds(run, event):
            new = event.channel
    elif kind >= ACTION:
        handle_action(plan, run, queue, event)
    elif kind == EXPIRY:
        handle_expiry(plan, run, queue, event)
    elif plan.compartments[node.state].is_susceptible:
        new = rules.immunised
    if new == _STAYS_PUT:
        return NOBODY

    is_onset = enter(plan, run, queue, now, event.node, new, source)
    if (
        rules.has_policies
        and node.quarantined
        and source != NOBODY
        and run.stays[event.node].release_on_infection
    ):
        release(plan, run, now, event.node)
    return event.node + ONSET * is_onset if plan.compartments[unsigned(new)].infectious else NOBODY


@inline
def _infects_at_once(plan: Plan, run: Run, queue: Queue, event: Event) -> bool:
    """Handle a contact. Its infection must wait if other contacts may share the instant."""
    if plan.rules.has_edges:
        infects = handle_contact(plan, run, queue, event)
    else:
        infects = handle_mixed_contact(plan, run, queue, event)
    if not (infects and claim(plan, run, event.time, event.node, event.source, event.channel)):
        return False
    if instant_is_over(queue.front, event.time):
        return True
    push(queue, Event(event.time, INFECTION, event.node, NOBODY, 0, 0, 0))
    return False
