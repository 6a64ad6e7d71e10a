"""A node enters a compartment, and draws all that it will do there.

A progression event has the next compartment as `channel`, and the node's episode as `detail`.
"""

from ..compiler.machine import inline, signed
from .barriers import choose_branch
from .contacts import draw_contacts
from .layout import FIXED, NEVER, NOBODY, PROGRESSION, Plan, Record, Run
from .measures import advance_to, log_event, settle
from .mixing import draw_crowd_contact
from .policies import count_exposure, on_onset
from .queue.radix import Event, Queue, push
from .streams import BRANCHING, LEAVING, PER_INDEX, exponential, stream
from .waits import after_wait, length_at


@inline
def enter(
    plan: Plan, run: Run, queue: Queue, now: float, index: int, new: int, source: int
) -> None:
    """Move the node `index` to the compartment `new`."""
    node, tally = run.nodes[index], run.tally
    old = signed(node.state)
    before, after = plan.compartments[old], plan.compartments[new]
    if node.episode == 0:
        run.touched[tally.touched] = index
        tally.touched += 1
    # 0 is kept for nodes that are untouched, also once the counter has gone round.
    node.episode = max((node.episode + 1) & 0xFFFFFFFF, 1)
    node.state = new
    node.since = NEVER if after.is_open else now
    if new != old:
        _count(tally, now, node, before, after)
        run.counts[old] -= 1
        run.counts[new] += 1
        log_event(run, now, index, old, new, source)

    _draw_exit(plan, run, queue, now, index, after)
    for route in range(signed(after.first_route), signed(after.last_route)):
        if plan.rules.has_edges:
            draw_contacts(plan, run, queue, now, index, route)
        else:
            draw_crowd_contact(plan, run, queue, now, index, route, 0.0)
    if plan.rules.has_policies and after.infectious != before.infectious:
        if plan.rules.has_rings:
            count_exposure(plan, run, index, 1 if after.infectious else -1)
        if after.infectious:
            on_onset(plan, run, queue, now, index)


@inline
def progression_holds(run: Run, event: Event) -> bool:
    """Whether the node is still where it was when it drew this progression."""
    return run.nodes[event.node].episode == event.detail


@inline
def _count(tally: Record, now: float, node: Record, before: Record, after: Record) -> None:
    advance_to(tally, now)
    if before.infected | after.infected:
        settle(tally)
    change = signed(after.infectious) - signed(before.infectious)
    tally.infectious += change
    tally.absent += 0 if node.quarantined else change
    tally.infected += signed(after.infected) - signed(before.infected)
    tally.ever_infected += after.infected > node.ever_infected
    node.ever_infected |= after.infected


@inline
def _draw_exit(
    plan: Plan, run: Run, queue: Queue, now: float, index: int, compartment: Record
) -> None:
    node = run.nodes[index]
    node.leaves = NEVER
    if compartment.first_exit == compartment.last_exit:
        return
    winner, shortest = signed(compartment.first_exit), NEVER
    for way in range(winner, signed(compartment.last_exit)):
        law, hazard = plan.laws.laws[plan.exits[way].law], 0.0
        if law.kind != FIXED:
            purpose = LEAVING + PER_INDEX * (way - compartment.first_exit)
            hazard = exponential(stream(run.tally, index, node.episode, purpose))
        length = length_at(plan.laws, law, hazard)
        if length < shortest:
            winner, shortest = way, length
    way_out = plan.exits[winner]
    node.leaves = after_wait(plan.rules, plan.laws.laws[way_out.law], now, shortest)

    if node.leaves < NEVER:
        new = choose_branch(plan, run, way_out, index, BRANCHING)
        push(queue, Event(node.leaves, PROGRESSION, index, NOBODY, new, 0, signed(node.episode)))
