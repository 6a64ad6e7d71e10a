"""Contacts that have been drawn, on their way to the queue.

Looking up a contact's target misses the cache twice, and on a large network that is most of the
work. So contacts are collected and looked up together, which lets the misses overlap. This is
exact because the outbox is delivered before any event at or after its earliest contact.
"""

from ...compiler.machine import (
    bits_of,
    float_of,
    inline,
    only_with,
    prefetch,
    signed,
    subroutine,
    unsigned,
)
from ..layout import CONTACT, IN_CHAIN, INFECTION, NEVER, NOBODY, UNCOUNTED, Plan
from ..queue.radix import Event, Queue, push
from ..state import OUTBOX, Run
from ..waits import after_hazard
from .barriers import claim, closed_until


@inline
def post_new(
    plan: Plan, run: Run, queue: Queue, time: float, case: int, route: int, offset: int, tag: int
) -> None:
    """Number a contact of the case that is drawing now, and post it, unless its edge has one in
    that instant already. An edge's contacts must come in order of time."""
    nth = 1
    if plan.rules.numbers_contacts:
        use = run.arc_use[offset]
        if use.draft == run.tally.draft:
            if use.last == time:
                return
            nth = use.contacts + 1
        use.draft, use.last, use.contacts = run.tally.draft, time, nth
    post(plan, run, queue, time, case, route, offset, tag | min(nth, UNCOUNTED))


@inline
def post(
    plan: Plan, run: Run, queue: Queue, time: float, case: int, route: int, offset: int, tag: int
) -> None:
    """Add a contact that is later than now."""
    tally, arc = run.tally, plan.graph.offsets[unsigned(case)] + offset
    prefetch(plan.graph.targets, arc)
    contact = run.outbox[unsigned(tally.posted)]
    contact.time, contact.arc, contact.case, contact.route = time, arc, case, route
    if plan.rules.first_contact_wins:
        contact.onset = -1.0
    else:
        contact.tag, contact.offset = tag, offset
    if plan.rules.can_cancel:
        contact.draft = run.drafts[case].number
    tally.posted += 1
    tally.earliest_posted = min(tally.earliest_posted, time)
    if tally.posted == OUTBOX:
        deliver(plan, run, queue)


@inline
def post_hazard(
    plan: Plan,
    run: Run,
    queue: Queue,
    hazard: float,
    case: int,
    route: int,
    arc: int,
    leaves: float,
) -> None:
    """Where the first contact wins, most targets are infected already. So a contact is posted with
    its cumulative hazard, and its time is worked out only if it can matter.

    The caller must see to it that `earliest_posted` is no later than that time.
    """
    tally = run.tally
    if tally.posted >= OUTBOX - 1:
        earliest = tally.earliest_posted
        deliver(plan, run, queue)
        tally.earliest_posted = earliest
    prefetch(plan.graph.targets, arc)
    contact, onset = run.outbox[unsigned(tally.posted)], tally.onset
    tally.posted += 1
    contact.time, contact.onset, contact.leaves = hazard, onset, leaves
    contact.arc, contact.case, contact.route = arc, case, route


@inline
def clear_until(run: Run, until: float) -> float:
    """The time, at most `until`, up to which events can be handled without a delivery."""
    earliest = run.tally.earliest_posted
    return min(until, float_of(bits_of(earliest) - 1) if earliest else -1.0)


@subroutine
@only_with("has_edges")
def deliver(plan: Plan, run: Run, queue: Queue) -> None:
    """Queue those of the posted contacts that can matter."""
    outbox, nodes, targets, useful = run.outbox, run.nodes, plan.graph.targets, run.useful
    is_decided, kept = plan.rules.first_contact_wins, 0
    # Neither loop branches on what it loads, so the processor runs far ahead.
    for place in range(run.tally.posted):
        contact = outbox[unsigned(place)]
        contact.target = targets[contact.arc]
        prefetch(nodes, contact.target)
    for place in range(run.tally.posted):
        contact = outbox[unsigned(place)]
        target = nodes[contact.target]
        useful[unsigned(kept)] = place
        if is_decided:  # a node that is not open has a `since` in the past
            kept += contact.onset < target.since
        else:
            is_open = contact.time > (closed_until(plan, contact.route, target) or -1.0)
            kept += is_open | (contact.tag >= IN_CHAIN)

    for place in range(kept):
        contact = outbox[useful[unsigned(place)]]
        time, node, case = contact.time, signed(contact.target), signed(contact.case)
        if is_decided:
            if contact.onset >= 0:
                law = plan.laws.laws[plan.routes[contact.route].law]
                time = after_hazard(plan, law, contact.onset, time)
                if time > contact.leaves or time == NEVER:
                    continue
            if claim(plan, run, time, node, case, signed(contact.route)):
                push(queue, Event(time, INFECTION, node, NOBODY, 0, 0, 0))
        elif not plan.rules.can_cancel or contact.draft == run.drafts[case].number:
            route, tag, offset = signed(contact.route), signed(contact.tag), signed(contact.offset)
            push_contact(plan, run, queue, time, node, case, route, tag, offset)
    run.tally.posted, run.tally.earliest_posted = 0, NEVER


@inline
def push_contact(
    plan: Plan,
    run: Run,
    queue: Queue,
    time: float,
    target: int,
    case: int,
    route: int,
    tag: int,
    detail: int,
) -> None:
    """Where contacts can be cancelled, the event is that of the case, and its source is the number
    of the case's draft. Its target then follows from `detail`."""
    if plan.rules.can_cancel:
        target, case = case, signed(run.drafts[case].number)
    push(queue, Event(time, CONTACT, target, case, route, tag, detail))


@inline
def is_cancelled(run: Run, contact: Event) -> bool:
    """For a contact as it is in the queue."""
    return len(run.drafts) > 0 and run.drafts[contact.node].number != contact.source


@inline
def unpacked(plan: Plan, contact: Event) -> Event:
    """A contact from the queue that is not cancelled, with its target as `node`."""
    if not plan.rules.can_cancel:
        return contact
    time, kind, case, _, route, tag, detail = contact
    target = detail
    if plan.rules.has_edges:
        target = signed(plan.graph.targets[plan.graph.offsets[case] + detail])
    return Event(time, kind, target, case, route, tag, detail)
