"""The kernel: take the next event, handle it, and again; run after run."""

from ..compiler.by_reference import by_reference
from ..compiler.machine import inline, kernel, prefetch, signed, subroutine
from .barriers import claim
from .contacts import handle_contact
from .disease import enter, progression_holds
from .layout import ACTION, CONTACT, EXPIRY, INFECTION, NOBODY, PROGRESSION, Job, Plan, Run
from .lifecycle import begin, count_heads, finish, give_orders
from .mixing import handle_crowd_contact
from .outbox import clear_until, deliver
from .policies import handle_action
from .queue.front import coming_up, instant_is_over, node_at
from .queue.radix import Event, Queue, has_event, pop, push
from .stays import handle_expiry, release

# Why the kernel has returned.
DONE, BUSY, QUEUE_FULL = range(3)

# It returns after about this many events, so that Python can see Ctrl-C and empty the log.
CHUNK = 1 << 16

_STAYS_PUT = -1


@kernel
def advance(plan: Plan, run: Run, queue: Queue, job: Job, until: float, pause: bool) -> int:
    """Go on with the job. With `pause`, stop its run at `until` and leave it as it is."""
    return _advance(
        by_reference(plan), by_reference(run), by_reference(queue), by_reference(job), until, pause
    )


@subroutine
def _advance(plan: Plan, run: Run, queue: Queue, job: Job, until: float, pause: bool) -> int:
    tally = run.tally
    tally.work = 0
    while tally.run < len(job.seeds):
        if not tally.begun:
            begin(plan, run, queue, job)
        elif not tally.orders_given:
            give_orders(run, queue, job)
        is_sample = tally.sample < len(job.times)
        stop = min(job.times[tally.sample] if is_sample else until, plan.rules.horizon)
        while True:
            if not has_event(queue, clear_until(run, stop)):
                if not tally.posted:
                    break
                deliver(plan, run, queue)
            elif tally.work + tally.logged >= CHUNK:
                return BUSY
            elif queue.head.held > queue.head.room:
                return QUEUE_FULL
            else:
                _look_ahead(plan, run, queue)
                tally.work += 1
                _handle(plan, run, queue, pop(queue))
        if is_sample:
            count_heads(plan, run, job)
        elif pause:
            break
        else:
            finish(plan, run, queue, job)
    return DONE


@inline
def _look_ahead(plan: Plan, run: Run, queue: Queue) -> None:
    """Start loading what the next few events will need."""
    first, last = coming_up(queue.front, 8)
    for place in range(first, last):
        prefetch(run.nodes, node_at(queue.front, place))
        prefetch(plan.graph.offsets, node_at(queue.front, place))
        if plan.rules.has_policies:
            prefetch(run.stays, node_at(queue.front, place))


@inline
def _handle(plan: Plan, run: Run, queue: Queue, event: Event) -> None:
    now, kind, node = event.time, event.kind, run.nodes[event.node]
    if kind == CONTACT and _infects_at_once(plan, run, queue, event):
        kind = INFECTION

    new, source = _STAYS_PUT, NOBODY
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
    elif kind != CONTACT and plan.compartments[node.state].is_open:
        new = plan.rules.immunised

    if new != _STAYS_PUT:
        enter(plan, run, queue, now, event.node, new, source)
        if source != NOBODY and node.quarantined and run.stays[event.node].release_on_infection:
            release(plan, run, now, event.node)


@inline
def _infects_at_once(plan: Plan, run: Run, queue: Queue, event: Event) -> bool:
    """Handle a contact. Its infection must wait if other contacts may share the instant."""
    if plan.rules.has_edges:
        infects = handle_contact(plan, run, queue, event)
    else:
        infects = handle_crowd_contact(plan, run, queue, event)
    if not (infects and claim(plan, run, event.time, event.node, event.source, event.channel)):
        return False
    if instant_is_over(queue.front, event.time):
        return True
    push(queue, Event(event.time, INFECTION, event.node, NOBODY, 0, 0, 0))
    return False
