"""Quarantine policies: when cases act, and whom they send.

An action event has the case as its node and the case's episode as `detail`. A round has its number
there. A policy that is neither at onset nor in rounds sends nodes that are ordered from outside.
"""

from ..compiler.machine import bits_of, inline, only_with, signed, subroutine, unsigned
from .contacts.spells import have_met
from .layout import ACTION, FIXED, NOBODY, Plan
from .queue.radix import Event, Queue, push
from .state import Run
from .stays import send, was_inside_before
from .streams import ACTING, DELAY, PER_INDEX, RING, TRACING, draw, exponential, stream, uniform
from .waits import add_exactly, after_delay, just_after


@inline
@only_with("has_policies")
def on_onset(plan: Plan, run: Run, queue: Queue, now: float, case: int) -> None:
    """Queue what a new case will do."""
    tally, episode = run.tally, signed(run.nodes[case].episode)
    if plan.rules.has_rounds and not run.stays[case].listed:
        run.stays[case].listed = True
        run.cases[tally.cases] = case
        tally.cases += 1
    for index in range(len(plan.policies)):
        policy = plan.policies[index]
        if policy.at_onset and _acts(plan, run, case, episode, index):
            law, hazard = plan.laws.laws[policy.delay], 0.0
            if law.kind != FIXED:
                hazard = exponential(stream(tally, case, episode, DELAY + PER_INDEX * index))
            time = after_delay(plan, law, now, hazard)
            if policy.start <= time < policy.end:
                push(queue, Event(time, ACTION + index, case, NOBODY, 0, 0, episode))


@inline
@only_with("has_rings")
def count_exposure(plan: Plan, run: Run, case: int, change: int) -> None:
    """Tell a node's neighbours that it has become infectious (1) or has stopped being so (-1)."""
    for arc in range(plan.graph.offsets[case], plan.graph.offsets[case + 1]):
        run.nodes[plan.graph.targets[arc]].exposed += change


@subroutine
@only_with("has_policies")
def handle_action(plan: Plan, run: Run, queue: Queue, event: Event) -> None:
    index, now, tally = event.kind - ACTION, event.time, run.tally
    policy = plan.policies[index]
    tally.occasion += 1
    if policy.in_rounds:
        _hold_round(plan, run, queue, now, index, event.detail)
    elif not policy.at_onset:
        _send(plan, run, queue, now, event.node, index, NOBODY)
    elif policy.act_in_quarantine or not was_inside_before(run, now, event.node):
        _act(plan, run, queue, now, event.node, index, event.detail)


@inline
def _hold_round(plan: Plan, run: Run, queue: Queue, now: float, index: int, number: int) -> None:
    tally, policy, kept = run.tally, plan.policies[index], 0
    for place in range(tally.cases):
        case = signed(run.cases[place])
        if plan.compartments[run.nodes[case].state].infectious:
            run.cases[kept] = case
            kept += 1
            if _acts(plan, run, case, number, index):
                _act(plan, run, queue, now, case, index, number)
        else:
            run.stays[case].listed = False
    tally.cases = kept
    tally.work += kept
    time = max(add_exactly(plan.laws, now, policy.interval), just_after(plan.rules, now))
    if not (tally.infected or _may_import(plan, run)):
        run.lapsed[index] = True  # until a case is brought in from outside
    elif time < policy.end:
        push(queue, Event(time, ACTION + index, 0, NOBODY, 0, 0, (number + 1) & 0xFFFFFFFF))


@inline
def _may_import(plan: Plan, run: Run) -> bool:
    nodes = 0
    for state in range(len(run.counts)):
        nodes += run.counts[state] * plan.compartments[state].imports
    return nodes > 0


@inline
def _acts(plan: Plan, run: Run, case: int, occasion: int, index: int) -> bool:
    coin = uniform(stream(run.tally, case, occasion, ACTING + PER_INDEX * index))
    return coin < plan.policies[index].case_probability


@subroutine
def _act(
    plan: Plan, run: Run, queue: Queue, now: float, case: int, index: int, occasion: int
) -> None:
    policy, graph = plan.policies[index], plan.graph
    if policy.case:
        _send(plan, run, queue, now, case, index, case)
    if policy.traces:
        key = stream(run.tally, case, occasion, TRACING + PER_INDEX * index)
        first = graph.offsets[case]
        for arc in range(first, graph.offsets[case + 1]):
            chance = plan.traced[index, graph.layers[arc] if len(graph.layers) else 0]
            if (
                chance > 0
                and uniform(draw(key, arc - first)) < chance
                and _is_recent(plan, run, now, arc, index)
            ):
                _send(plan, run, queue, now, signed(graph.targets[arc]), index, case)
    if policy.ring > 0:
        _send_ring(
            plan, run, queue, now, case, index, occasion if policy.in_rounds else bits_of(now)
        )


@inline
@only_with("has_rings")
def _send_ring(
    plan: Plan, run: Run, queue: Queue, now: float, case: int, index: int, toss: int
) -> None:
    """Send the ring of one case. A node's coin is the same on every path to it in this `toss`.

    On one occasion, each node is stepped through at most once, and looked at at most once.
    """
    graph, tally, chance = plan.graph, run.tally, plan.policies[index].ring
    marks, reached, occasion, found = run.marks, run.chosen, tally.occasion, 0
    for arc in range(graph.offsets[case], graph.offsets[case + 1]):
        middle = graph.targets[unsigned(arc)]
        if run.stays[middle].scanned == occasion or not _is_recent(plan, run, now, arc, index):
            continue
        run.stays[middle].scanned = occasion
        tally.work += (graph.offsets[middle + 1] - graph.offsets[middle]) >> 3
        for onward in range(graph.offsets[middle], graph.offsets[middle + 1]):
            if _is_recent(plan, run, now, onward, index):
                node = reached[unsigned(found)] = graph.targets[unsigned(onward)]
                found += marks[node] != occasion
                marks[node] = occasion
    kept = 0
    for place in range(found):
        node = reached[unsigned(kept)] = reached[unsigned(place)]
        is_clear = (run.nodes[node].exposed == 0) | plan.rules.is_temporal
        kept += is_clear & plan.compartments[run.nodes[node].state].is_susceptible & (node != case)
    for place in range(kept):
        member = signed(reached[unsigned(place)])
        is_picked = chance == 1 or _ring_coin(run, member, index, toss) < chance
        if is_picked and not _has_met_a_case(plan, run, now, member, index):
            _send(plan, run, queue, now, member, index, case)


@inline
def _is_recent(plan: Plan, run: Run, now: float, arc: int, index: int) -> bool:
    """Whether an arc joins two contacts, as a policy sees them."""
    if not plan.rules.is_temporal:
        return True
    return have_met(plan, run, signed(plan.timeline.edges[arc]), now, plan.policies[index].lookback)


@inline
def _has_met_a_case(plan: Plan, run: Run, now: float, node: int, index: int) -> bool:
    """On a temporal network, `exposed` counts the cases that a node meets at any time."""
    if not (plan.rules.is_temporal and run.nodes[node].exposed):
        return False
    incoming, lookback = plan.timeline.incoming, plan.policies[index].lookback
    for arc in range(incoming.offsets[node], incoming.offsets[node + 1]):
        if plan.compartments[run.nodes[incoming.sources[arc]].state].infectious and have_met(
            plan, run, signed(incoming.edges[arc]), now, lookback
        ):
            return True
    return False


@inline
def _ring_coin(run: Run, node: int, index: int, toss: int) -> float:
    return uniform(draw(stream(run.tally, node, 0, RING + PER_INDEX * index), toss))


@subroutine
def _send(plan: Plan, run: Run, queue: Queue, now: float, node: int, index: int, case: int) -> None:
    send(plan, run, queue, now, node, index, case)
