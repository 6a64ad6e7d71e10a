"""Contacts that have been drawn, on their way to the queue.

Looking up a contact's target misses the cache twice, and on a large network that is most of the
work. So contacts are collected and looked up together, which lets the misses overlap. This is
exact because the outbox is delivered before any event at or after its earliest contact.
"""

from ..compiler.machine import bits_of, float_of, inline, prefetch, signed, subroutine, unsigned
from .barriers import claim, closed_until
from .layout import CONTACT, IN_CHAIN, INFECTION, NEVER, NOBODY, OUTBOX, Plan, Run
from .queue.radix import Event, Queue, push


@inline
def post(
    plan: Plan, run: Run, queue: Queue, time: float, case: int, route: int, arc: int, tag: int
) -> None:
    """Add a contact that is later than now."""
    tally = run.tally
    prefetch(plan.graph.targets, arc)
    contact = run.outbox[unsigned(tally.posted)]
    contact.time, contact.arc, contact.case, contact.route, contact.tag = (
        time,
        arc,
        case,
        route,
        tag,
    )
    tally.posted += 1
    tally.earliest_posted = min(tally.earliest_posted, time)
    if tally.posted == OUTBOX:
        deliver(plan, run, queue)


@inline
def clear_until(run: Run, until: float) -> float:
    """The time, at most `until`, up to which events can be handled without a delivery."""
    return min(until, float_of(bits_of(run.tally.earliest_posted) - 1))


@subroutine
def deliver(plan: Plan, run: Run, queue: Queue) -> None:
    """Queue those of the posted contacts that can matter."""
    outbox, nodes, targets, useful = run.outbox, run.nodes, plan.graph.targets, run.useful
    is_decided, kept = plan.rules.first_contact_wins, 0
    # Neither loop branches on what it loads, so the processor runs far ahead.
    for place in range(run.tally.posted):
        outbox[place].target = targets[outbox[place].arc]
    for place in range(run.tally.posted):
        prefetch(nodes, outbox[unsigned((place + 16) % OUTBOX)].target)
        contact = outbox[place]
        target = nodes[contact.target]
        useful[unsigned(kept)] = place
        if is_decided:  # a node that is not open has a `since` in the past
            kept += contact.time <= target.since
        else:
            is_open = contact.time > closed_until(plan, contact.route, target)
            kept += is_open | (contact.tag >= IN_CHAIN)

    for place in range(kept):
        contact = outbox[useful[place]]
        time, node, case = contact.time, signed(contact.target), signed(contact.case)
        if not is_decided:
            offset = signed(contact.arc) - plan.graph.offsets[case]
            route, tag = signed(contact.route), signed(contact.tag)
            push(queue, Event(time, CONTACT, node, case, route, tag, offset))
        elif claim(plan, run, time, node, case, signed(contact.route)):
            push(queue, Event(time, INFECTION, node, NOBODY, 0, 0, 0))
    run.tally.posted, run.tally.earliest_posted = 0, NEVER
