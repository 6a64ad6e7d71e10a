"""Stays in quarantine: how they start, are renewed and end."""

from ..compiler.machine import inline, only_with, signed, subroutine
from .layout import EXPIRY, FIXED, NEVER, NOBODY, Plan
from .measures import advance_to, note_change
from .queue.radix import Event, Queue, push
from .state import Run
from .streams import PER_INDEX, STAYING, exponential, stream
from .waits import after_delay


@inline
def send(plan: Plan, run: Run, queue: Queue, now: float, node: int, index: int, case: int) -> None:
    """Put a node in quarantine under the policy `index`, because `case` has acted."""
    policy, stay, tally = plan.policies[index], run.stays[node], run.tally
    is_inside = run.nodes[node].quarantined
    if (is_inside and not policy.renew) or (
        stay.sent_at == now and stay.sent_by == index and case != NOBODY
    ):
        return
    if stay.sent == 0:
        run.stayed[tally.stayed] = node
        tally.stayed += 1
    stay.sent_at, stay.sent_by = now, index
    stay.sent = max(stay.sent, (stay.sent + 1) & 0xFFFFFFFF)

    law, hazard = plan.laws.laws[policy.duration], 0.0
    if law.kind != FIXED:
        hazard = exponential(stream(tally, node, stay.sent, STAYING + PER_INDEX * index))
    ends = after_delay(plan, law, now, hazard)
    if ends == now:
        return
    if is_inside:
        # The expiry that is queued finds the later end, and queues itself again.
        if ends == NEVER and stay.ends < NEVER:
            advance_to(plan, tally, now)
            tally.in_finite_stays -= 1
        stay.ends, stay.leak = max(stay.ends, ends), min(stay.leak, policy.leak)
        stay.release_on_infection &= policy.release_on_infection
        return
    stay.began, stay.ends, stay.leak = now, ends, policy.leak
    stay.number, stay.release_on_infection = stay.sent, policy.release_on_infection
    _count(plan, run, now, node, 1, case)
    if ends < NEVER:
        push(queue, Event(ends, EXPIRY, node, NOBODY, 0, 0, signed(stay.number)))


@inline
def expiry_holds(run: Run, event: Event) -> bool:
    """Whether the stay that an expiry was queued for is still going on."""
    return run.nodes[event.node].quarantined and run.stays[event.node].number == event.detail


@inline
@only_with("has_policies")
def handle_expiry(plan: Plan, run: Run, queue: Queue, event: Event) -> None:
    if expiry_holds(run, event):
        ends = run.stays[event.node].ends
        if ends == event.time:
            release(plan, run, ends, event.node)
        elif ends < NEVER:
            push(queue, Event(ends, EXPIRY, event.node, NOBODY, 0, 0, event.detail))


@inline
@only_with("has_policies")
def release(plan: Plan, run: Run, now: float, node: int) -> None:
    run.stays[node].left = now
    _count(plan, run, now, node, -1, NOBODY)


@inline
def was_inside_before(run: Run, now: float, node: int) -> bool:
    """Whether a node was in quarantine just before this instant."""
    stay = run.stays[node]
    return stay.left == now or (run.nodes[node].quarantined and stay.began < now)


@subroutine
def reset_stays(run: Run) -> None:
    for index in range(run.tally.stayed):
        stay = run.stays[run.stayed[index]]
        stay.sent, stay.sent_at, stay.left = 0, -1.0, -1.0
        run.nodes[run.stayed[index]].quarantined = False
    for index in range(run.tally.cases):
        run.stays[run.cases[index]].listed = False
    run.tally.stayed = run.tally.cases = 0


@inline
def _count(plan: Plan, run: Run, now: float, node: int, change: int, case: int) -> None:
    """Move a node into quarantine (`change` is 1) or out of it (-1)."""
    tally, is_inside = run.tally, int(change > 0)
    advance_to(plan, tally, now)
    run.nodes[node].quarantined = is_inside
    tally.quarantined += change
    tally.in_finite_stays += change * (run.stays[node].ends < NEVER)
    tally.absent += change * (1 - plan.compartments[run.nodes[node].state].infectious)
    free = plan.rules.immunised + 1
    note_change(plan, run, now, node, free + 1 - is_inside, free + is_inside, case)
