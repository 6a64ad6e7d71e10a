"""The start and the end of a run, and the upkeep of its queue."""

from ..compiler.by_reference import by_reference
from ..compiler.machine import inline, kernel, signed, subroutine
from .barriers import closed_until, passage
from .disease import progression_holds
from .layout import ACTION, CONTACT, EXPIRY, INFECTION, NEVER, NOBODY, PROGRESSION, Job, Plan, Run
from .measures import report, reset_measures
from .mixing import can_reach_anyone
from .policies import count_exposure
from .queue.radix import Event, Queue, clear, has_event, pop, push
from .stays import expiry_holds, reset_stays
from .streams import FIRST_CASES, PER_INDEX, Bits, below, draw, stream


@subroutine
def begin(plan: Plan, run: Run, queue: Queue, job: Job) -> None:
    """Queue the starting state and the first rounds."""
    tally, rules, n = run.tally, plan.rules, len(run.nodes)
    tally.key = draw(draw(Bits(0), job.seeds[tally.run]), 0)
    tally.begun, tally.sample = True, 0
    run.counts[rules.susceptible] = n
    give_orders(run, queue, job)
    for index in range(len(plan.draws)):
        group = plan.draws[index]
        key, place, left = stream(tally, 0, 0, FIRST_CASES + PER_INDEX * index), 0, group.count
        while left:
            left -= _place(run, queue, below(draw(key, place), n), signed(group.compartment))
            place += 1
    susceptible = plan.compartments[rules.susceptible]
    if susceptible.first_exit < susceptible.last_exit:
        for node in range(n):  # each must draw when it leaves
            _place(run, queue, node, rules.susceptible)
    for index in range(len(plan.policies)):
        policy = plan.policies[index]
        if policy.in_rounds and policy.start < policy.end:
            _queue(queue, policy.start, ACTION + index, 0)


@subroutine
def give_orders(run: Run, queue: Queue, job: Job) -> None:
    """Queue the events that come from outside."""
    run.tally.orders_given = True
    for index in range(len(job.orders)):
        order = job.orders[index]
        if order.kind == INFECTION:
            _place(run, queue, signed(order.node), signed(order.compartment))
        else:
            _queue(queue, order.time, signed(order.kind), signed(order.node))


@inline
def count_heads(plan: Plan, run: Run, job: Job) -> None:
    """Note the head counts for the next of the job's times."""
    tally = run.tally
    for state in range(len(run.counts)):
        job.counts[tally.run, tally.sample, state] = run.counts[state]
    job.counts[tally.run, tally.sample, plan.rules.immunised + 2] = tally.quarantined
    tally.sample += 1


@subroutine
def finish(plan: Plan, run: Run, queue: Queue, job: Job) -> None:
    """Report the run, and reset what it touched."""
    tally = run.tally
    could_go_on = False
    # Claims beyond t_max are known only from their events.
    while (plan.rules.first_contact_wins or not could_go_on) and has_event(queue, NEVER):
        event = pop(queue)
        could_go_on = could_go_on or _could_change_a_node(plan, run, event)
        if event.kind == INFECTION and run.nodes[event.node].episode == 0:
            run.nodes[event.node].since = NEVER
    could_go_on = could_go_on and tally.infected > 0
    job.stopped_by[tally.run] = report(plan.rules, tally, could_go_on, job.measures[tally.run])

    # After a large outbreak, going through all nodes in order is quicker than the list.
    is_large = tally.touched > len(run.nodes) // 4
    for place in range(len(run.nodes) if is_large else tally.touched):
        index = place if is_large else signed(run.touched[place])
        node = run.nodes[index]
        if plan.rules.has_rings and plan.compartments[node.state].infectious:
            count_exposure(plan, run, index, -1)
        node.since = node.leaves = NEVER
        node.state, node.episode, node.ever_infected = plan.rules.susceptible, 0, False
    for state in range(len(run.counts)):
        run.counts[state] = 0
    for route in range(len(run.exhausted)):
        run.exhausted[route] = False
    reset_stays(run)
    reset_measures(tally)
    clear(queue)
    tally.touched = tally.wasted = 0
    tally.begun = False
    tally.run += 1


@kernel
def move_events(run: Run, old: Queue, new: Queue) -> None:
    """Move all events to an empty queue, but for those that have been overtaken."""
    _move_events(by_reference(run), by_reference(old), by_reference(new))


@inline
def _move_events(run: Run, old: Queue, new: Queue) -> None:
    while has_event(old, NEVER):
        event = pop(old)
        if (event.kind != PROGRESSION or progression_holds(run, event)) and (
            event.kind != EXPIRY or expiry_holds(run, event)
        ):
            push(new, event)


@inline
def _could_change_a_node(plan: Plan, run: Run, event: Event) -> bool:
    now, kind, target, source, route, _, _ = event
    if kind == PROGRESSION:
        return progression_holds(run, event)
    if kind != CONTACT:
        return kind == INFECTION and run.nodes[target].since == now
    if not plan.rules.has_edges:
        if not run.exhausted[route]:
            run.exhausted[route] = not can_reach_anyone(plan, run, now, route)
        return not run.exhausted[route] and passage(plan, run, now, source, source, 0)[1] < NEVER
    layers = plan.graph.layers
    layer = signed(layers[plan.graph.offsets[source] + event.detail]) if len(layers) else 0
    return (
        closed_until(plan, route, run.nodes[target]) < NEVER
        and passage(plan, run, now, source, target, layer)[1] < NEVER
    )


@inline
def _place(run: Run, queue: Queue, index: int, compartment: int) -> bool:
    """Let a node start in `compartment`, unless it has a place already."""
    node = run.nodes[index]
    if node.since == 0:
        return False
    node.since, node.claimed, node.source = 0.0, compartment, NOBODY
    _queue(queue, 0.0, INFECTION, index)
    return True


@subroutine
def _queue(queue: Queue, time: float, kind: int, node: int) -> None:
    push(queue, Event(time, kind, node, NOBODY, 0, 0, 0))
