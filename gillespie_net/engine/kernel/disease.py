"""A node enters a compartment, and draws all that it will do there.

A progression event has the next compartment as `channel`, and the node's episode as `detail`.
"""

from ..compiler.machine import inline, signed, unsigned
from .contacts.barriers import choose_branch
from .contacts.edges import draw_contacts
from .contacts.mixing import draw_mixed_contact
from .contacts.pools import change_pools
from .layout import FIXED, NEVER, NOBODY, PROGRESSION, Plan, Record
from .measures import count_change, note_change
from .policies import count_exposure, on_onset
from .queue.radix import Event, Queue, push
from .schedules import scheduled_length
from .state import Run
from .streams import BRANCHING, LEAVING, PER_INDEX, exponential, stream
from .waits import after_wait, is_scheduled, length_at


@inline
def enter(
    plan: Plan, run: Run, queue: Queue, now: float, index: int, new: int, source: int
) -> bool:
    """Move the node `index` to the compartment `new`. Returns whether that is its onset.

    If the compartment is infectious, `start_case` must follow.
    """
    node = run.nodes[unsigned(index)]
    old = signed(node.state)
    before, after = plan.compartments[unsigned(old)], plan.compartments[unsigned(new)]
    touch(run, index, new, after)
    node.since = NEVER if after.is_open else now
    if plan.rules.has_pools:
        change_pools(plan, run, index, old, new)
    if plan.rules.can_cancel:
        cancel_contacts(run, now, index)
        run.drafts[index].onset, run.drafts[index].redrawn = now, 0
    if new != old:
        count_change(plan, run, now, old, new)
        if plan.rules.has_policies and not node.quarantined:
            run.tally.absent += signed(after.infectious) - signed(before.infectious)
        note_change(plan, run, now, index, old, new, source)
    following = draw_exit(plan, run, now, index, after)
    if node.leaves < NEVER:
        push(
            queue,
            Event(node.leaves, PROGRESSION, index, NOBODY, following, 0, signed(node.episode)),
        )
    if plan.rules.has_rings and after.infectious != before.infectious:
        count_exposure(plan, run, index, 1 if after.infectious else -1)
    return after.infectious > before.infectious


@inline
def touch(run: Run, index: int, new: int, compartment: Record) -> None:
    """Begin a node's next episode, in the compartment `new`."""
    node, tally = run.nodes[unsigned(index)], run.tally
    run.touched[unsigned(tally.touched)] = index
    tally.touched += node.episode == 0
    # 0 is kept for nodes that are untouched, also once the counter has gone round.
    node.episode, node.state = max((node.episode + 1) & 0xFFFFFFFF, 1), new
    tally.ever_infected += compartment.infected > node.ever_infected
    node.ever_infected |= compartment.infected


@inline
def start_case(plan: Plan, run: Run, queue: Queue, after: float, case: int, is_onset: bool) -> None:
    """Queue a case's contacts after `after`, and what it will do about its onset.

    Some contacts are skipped for the state of their target, so all nodes must have theirs.
    """
    compartment = plan.compartments[run.nodes[unsigned(case)].state]
    for route in range(signed(compartment.first_route), signed(compartment.last_route)):
        if plan.rules.has_edges:
            draw_contacts(plan, run, queue, after, case, route)
        elif not plan.rules.has_pools:
            draw_mixed_contact(plan, run, queue, max(after, 0.0), case, route, 0.0)
    if plan.rules.has_policies and is_onset:
        on_onset(plan, run, queue, max(after, 0.0), case)


@inline
def cancel_contacts(run: Run, now: float, case: int) -> None:
    """Void all the contacts that a node has queued."""
    draft = run.drafts[case]
    draft.number, draft.drawn_at = (draft.number + 1) & 0x7FFFFFFF, now
    draft.redrawn += 1


@inline
def progression_holds(run: Run, event: Event) -> bool:
    """Whether the node is still where it was when it drew this progression."""
    return run.nodes[unsigned(event.node)].episode == event.detail


@inline
def draw_exit(plan: Plan, run: Run, now: float, index: int, compartment: Record) -> int:
    """Set the time at which a node `leaves`, and return the compartment that it goes to."""
    node = run.nodes[unsigned(index)]
    node.leaves = NEVER
    winner, shortest = signed(compartment.first_exit), NEVER
    for way in range(winner, signed(compartment.last_exit)):
        way_out = plan.exits[unsigned(way)]
        law, hazard = plan.laws.laws[way_out.law], 0.0
        if law.kind != FIXED:
            purpose = LEAVING + PER_INDEX * (way - compartment.first_exit)
            hazard = exponential(stream(run.tally, index, node.episode, purpose))
        if plan.rules.differs_by_node and way_out.factors >= 0:
            if plan.by_node[way_out.factors, index] == 0:
                continue
            hazard /= plan.by_node[way_out.factors, index]
        if is_scheduled(plan, law):
            length = scheduled_length(plan, law, now, hazard)
        else:
            length = length_at(plan.laws, law, hazard)
        if length < shortest:
            winner, shortest = way, length
    if shortest == NEVER:
        return 0
    way_out = plan.exits[unsigned(winner)]
    node.leaves = after_wait(plan, plan.laws.laws[way_out.law], now, shortest)
    return choose_branch(plan, run, way_out, index, BRANCHING)
