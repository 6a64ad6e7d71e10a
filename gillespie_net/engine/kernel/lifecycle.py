"""The start and the end of a run, orders from outside, and the upkeep of its queue."""

from ..compiler.by_reference import by_reference
from ..compiler.machine import inline, kernel, signed, subroutine, unsigned
from .contacts.outbox import is_cancelled
from .contacts.outlook import can_infect_later
from .contacts.pools import close_pools, open_pools
from .disease import cancel_contacts, enter, progression_holds
from .doses import choose_for_doses
from .layout import (
    ACTION,
    CONTACT,
    EXPIRY,
    IMMUNISATION,
    INFECTION,
    MOVE,
    NEVER,
    NOBODY,
    ONSET,
    PROGRESSION,
    REDRAW,
    Job,
    Plan,
)
from .measures import report, reset_measures
from .policies import count_exposure
from .queue.radix import Event, Queue, clear, has_event, pop, push
from .state import Run
from .stays import expiry_holds, reset_stays
from .streams import FIRST_CASES, OFFSET, PER_INDEX, below, draw, key_of, stream, uniform
from .waits import rounded


@subroutine
def begin(plan: Plan, run: Run, queue: Queue, job: Job) -> None:
    """Put the nodes in their starting states, and queue the later doses and the first rounds."""
    tally, rules, n = run.tally, plan.rules, len(run.nodes)
    tally.key = key_of(job.seeds[tally.run])
    tally.begun, tally.sample, tally.waiting_since = True, 0, -1.0
    for place in range(len(job.places)):
        job.cells[job.places[place]] = job.values[tally.run, place]
    run.counts[rules.susceptible] = n
    if rules.has_pools:
        open_pools(plan, run)
    if len(job.first_cases):
        _place(plan, run, queue, 0.0, job.first_cases[tally.run], rules.first_cases)
    give_orders(plan, run, queue, job)
    for index in range(len(plan.campaigns)):
        campaign = plan.campaigns[index]
        for place in range(choose_for_doses(plan, run, index)):
            if campaign.time > 0:
                _queue(queue, campaign.time, IMMUNISATION, signed(run.chosen[place]), 0)
            else:
                _place(plan, run, queue, 0.0, signed(run.chosen[place]), rules.immunised)
    for index in range(len(plan.draws)):
        group = plan.draws[index]
        key, place, left = stream(tally, 0, 0, FIRST_CASES + PER_INDEX * index), 0, group.count
        while left:
            node, place = below(draw(key, place), n), place + 1
            if run.nodes[node].episode == 0:
                _place(plan, run, queue, 0.0, node, signed(group.compartment))
                left -= 1
    susceptible = plan.compartments[rules.susceptible]
    if susceptible.first_exit < susceptible.last_exit:
        for node in range(n):  # each must draw when it leaves
            if run.nodes[node].episode == 0:
                _place(plan, run, queue, 0.0, node, rules.susceptible)
    for index in range(len(plan.policies) if rules.has_rounds else 0):
        policy = plan.policies[index]
        if policy.in_rounds and policy.start < policy.end:
            _queue(queue, policy.start, ACTION + index, 0, 0)
    for state in range(len(run.entries) if len(job.entries) else 0):
        run.entries[state] = 0  # starting states are no entries
    tally.work += 1 + tally.touched


@subroutine
def give_orders(plan: Plan, run: Run, queue: Queue, job: Job) -> None:
    """Carry out or queue the orders from outside. Each node is moved or redrawn at most once."""
    tally = run.tally
    tally.orders_given, tally.shift = True, 0.0
    tally.pools_changed, tally.earliest_posted = True, NEVER  # the plan may be another one now
    if plan.rules.is_temporal:
        tally.shift, period = plan.timeline.offset, plan.timeline.finite.period
        if tally.shift < 0:
            tally.shift = uniform(stream(tally, 0, 0, OFFSET)) * period
            tally.shift = rounded(plan.laws, tally.shift, 1024 * period)
    for index in range(len(job.orders)):
        order = job.orders[index]
        node = signed(order.node)
        if order.kind == MOVE:
            _place(plan, run, queue, order.time, node, signed(order.detail))
        elif order.kind == REDRAW:
            cancel_contacts(run, order.time, node)
            _wait_to_start(run, node)
        else:
            _queue(queue, order.time, signed(order.kind), node, signed(order.detail))


@inline
def count_heads(plan: Plan, run: Run, job: Job) -> None:
    """Note the head counts for the next of the job's times."""
    tally = run.tally
    for state in range(len(run.counts)):
        job.counts[tally.run, tally.sample, state] = run.counts[state]
    job.counts[tally.run, tally.sample, plan.rules.immunised + 2] = tally.quarantined
    for state in range(len(run.entries) if len(job.entries) else 0):
        job.entries[tally.run, tally.sample, state] = run.entries[state]
    tally.sample += 1


@subroutine
def finish(plan: Plan, run: Run, queue: Queue, job: Job) -> None:
    """Report the run, and reset what it touched."""
    tally = run.tally
    could_go_on = tally.is_cut > 0
    # Claims beyond t_max are known only from their events.
    while queue.head.held and (plan.rules.first_contact_wins or not could_go_on):
        has_event(queue, NEVER)
        event = pop(queue)
        could_go_on = could_go_on or (event.kind == PROGRESSION and progression_holds(run, event))
        if event.kind == INFECTION and run.nodes[event.node].episode == 0:
            run.nodes[event.node].since = NEVER
    could_go_on = tally.infected > 0 and (
        could_go_on or (plan.rules.horizon < NEVER and can_infect_later(plan, run))
    )
    if plan.rules.has_pools:
        close_pools(plan, run)
    job.stopped_by[tally.run] = report(plan, tally, could_go_on, job.measures[tally.run])
    job.log_ends[tally.run] = tally.logged_before + tally.logged
    job.shifts[tally.run] = tally.shift

    # After a large outbreak, going through all nodes in order is quicker than the list.
    is_large = tally.touched > len(run.nodes) // 4
    for place in range(len(run.nodes) if is_large else tally.touched):
        index = place if is_large else signed(run.touched[unsigned(place)])
        node = run.nodes[unsigned(index)]
        if plan.rules.has_rings and plan.compartments[node.state].infectious:
            count_exposure(plan, run, index, -1)
        node.since = node.leaves = NEVER
        node.state, node.episode, node.ever_infected = plan.rules.susceptible, 0, False
    for state in range(len(run.counts)):
        run.counts[state] = 0
    for route in range(len(run.exhausted) if plan.rules.mixes else 0):
        run.exhausted[route] = False
    if plan.rules.has_policies:
        reset_stays(run)
    reset_measures(tally)
    clear(queue)
    tally.touched = tally.wasted = 0
    tally.arrivals = tally.changes = tally.arrivals_counted = tally.changes_counted = 0
    tally.begun = tally.has_spread = tally.is_cut = False
    tally.run += 1


@kernel
def move_events(run: Run, old: Queue, new: Queue) -> None:
    """Move all events to another queue, but for those that have been overtaken."""
    _move_events(by_reference(run, -1), by_reference(old, -1), by_reference(new, -1))


@inline
def _move_events(run: Run, old: Queue, new: Queue) -> None:
    while has_event(old, NEVER):
        event = pop(old)
        if (
            (event.kind != PROGRESSION or progression_holds(run, event))
            and (event.kind != EXPIRY or expiry_holds(run, event))
            and (event.kind != CONTACT or not is_cancelled(run, event))
        ):
            push(new, event)


@subroutine
def _place(plan: Plan, run: Run, queue: Queue, now: float, node: int, compartment: int) -> None:
    """Put a node in a compartment. A case draws its contacts once all nodes are in theirs."""
    is_onset = enter(plan, run, queue, now, node, compartment, NOBODY)
    if plan.compartments[compartment].infectious:
        _wait_to_start(run, node + ONSET * is_onset)


@inline
def _wait_to_start(run: Run, case: int) -> None:
    run.waiting[run.tally.waiting] = case
    run.tally.waiting += 1


@subroutine
def _queue(queue: Queue, time: float, kind: int, node: int, detail: int) -> None:
    push(queue, Event(time, kind, node, NOBODY, 0, 0, detail))
