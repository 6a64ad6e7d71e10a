"""Contacts along edges.

The contacts on an edge are a Poisson process in the case's cumulative hazard, fixed by the random
streams alone. It is built in two parts, so that the cost is low at any rate:

- The *burst* lasts until the case's fastest edge has made one contact on average. It is one
  process for all the case's edges together, and costs what happens in it, whatever the degree.
  Most cases recover within it.
- After that, each edge has a *chain* of its own. Only its next useful contact is queued, and it
  can be entered at any time, so contacts that cannot matter are never drawn, however many.

A contact event has its route as `channel`, and the arc, counted from the case's first, as
`detail`. Its `tag` says whether it is in a chain, and which contact on the edge it is.
"""

import math

from ..compiler.machine import bits_of, inline, prefetch, signed, subroutine
from .barriers import closed_until, passage
from .layout import EXPONENTIAL, IN_CHAIN, NEVER, UNCOUNTED, Graph, Laws, Plan, Rules, Run
from .outbox import post
from .queue.radix import Event, Queue
from .streams import (
    BURST,
    EDGE,
    PER_INDEX,
    STEP,
    THINNING,
    Bits,
    below,
    draw,
    exponential,
    stream,
    uniform,
)
from .waits import after_hazard, hazard_by, just_after, last_moment

_BLOCK = 2.0  # a chain is drawn in independent blocks with this many contacts on average


@inline
def draw_contacts(plan: Plan, run: Run, queue: Queue, now: float, case: int, route: int) -> None:
    """Queue the contacts of a node that has just entered an infectious compartment."""
    rules, graph, node = plan.rules, plan.graph, run.nodes[case]
    first, top_rate = graph.offsets[case], _top_rate(plan, route, case)
    degree = graph.offsets[case + 1] - first
    if degree == 0 or top_rate == 0:
        return
    run.tally.draft += 1
    if rules.per_node:
        _start_chains(plan, run, queue, now, case, route)
        return

    law, leaves = plan.laws.laws[rules.transmission], node.leaves
    key = stream(run.tally, case, node.episode, BURST + PER_INDEX * route)
    burst_end = 1 / top_rate
    hazard, spacing, place = 0.0, burst_end / degree, 0
    while True:
        hazard = min(hazard + exponential(draw(key, place)) * spacing, burst_end)
        time = after_hazard(rules, plan.laws, law, now, hazard)
        if time > leaves:
            return
        if hazard == burst_end:
            _start_chains(plan, run, queue, now, case, route)
            return
        offset = below(draw(key, place + 1), degree)
        # An edge that is slower than the fastest keeps its share of the contacts.
        if (
            not graph.rates.size
            or uniform(draw(key, place + 2)) * top_rate < graph.rates[route, first + offset]
        ):
            nth = _number(plan, run, offset, time)
            if nth:
                post(plan, run, queue, time, case, route, first + offset, nth)
        place += 3


@inline
def handle_contact(plan: Plan, run: Run, queue: Queue, event: Event) -> bool:
    """Judge a contact, and queue the next one of its chain. Returns whether it infects."""
    route = plan.routes[event.channel]
    is_open = run.nodes[event.node].state == route.old
    infects, blocked_until = False, event.time
    if is_open:
        layer = 0
        if len(plan.windows) and len(plan.graph.layers):
            layer = plan.graph.layers[plan.graph.offsets[event.source] + event.detail]
        chance, blocked_until = passage(plan, run, event.time, event.source, event.node, layer)
        if chance == 1 and not plan.rules.per_node:
            infects = True
        elif chance > 0:
            infects = _gets_through(plan, run, event, chance)
    if event.tag & IN_CHAIN and (route.reopens or not infects):
        _continue_chain(plan, run, queue, event, blocked_until)
    return infects


@inline
def _number(plan: Plan, run: Run, offset: int, time: float) -> int:
    """Which contact on its edge a new one is, or 0 if the edge has one in that instant already."""
    if not plan.rules.numbers_contacts:
        return 1
    use = run.arc_use[offset]
    is_first = use.draft != run.tally.draft
    if not is_first and use.last == time:
        return 0
    use.draft, use.last = run.tally.draft, time
    use.contacts = 1 if is_first else use.contacts + 1
    return use.contacts


@subroutine
def _start_chains(plan: Plan, run: Run, queue: Queue, now: float, case: int, route: int) -> None:
    first, last = plan.graph.offsets[case], plan.graph.offsets[case + 1]
    run.tally.work += (last - first) >> 2
    for arc in range(first, min(last, first + 64)):
        prefetch(run.nodes, plan.graph.targets[arc])
    for offset in range(last - first):
        target = signed(plan.graph.targets[first + offset])
        if plan.rules.first_contact_wins:
            after = now if run.nodes[target].since > now else NEVER
        else:
            use = run.arc_use[offset]
            after = use.last if use.draft == run.tally.draft else now
            after = max(after, closed_until(plan, route, run.nodes[target]))
        if after < run.nodes[case].leaves:
            time = _next_in_chain(plan, run, case, route, offset, after)
            if time < NEVER:
                tag = IN_CHAIN | _number(plan, run, offset, time)
                post(plan, run, queue, time, case, route, first + offset, tag)


@subroutine
def _continue_chain(plan: Plan, run: Run, queue: Queue, last: Event, blocked_until: float) -> None:
    _, _, target, case, route, tag, offset = last
    after = max(blocked_until, closed_until(plan, route, run.nodes[target]))
    if after < run.nodes[case].leaves:
        time = _next_in_chain(plan, run, case, route, offset, after)
        if time < NEVER:
            tag = min(tag + 1, IN_CHAIN | UNCOUNTED)
            post(plan, run, queue, time, case, route, plan.graph.offsets[case] + offset, tag)


@inline
def _next_in_chain(plan: Plan, run: Run, case: int, route: int, offset: int, after: float) -> float:
    """The time of an edge's first contact after `after`, or NEVER if the case is gone by then."""
    rules, node, arc = plan.rules, run.nodes[case], plan.graph.offsets[case] + offset
    rate = _rate(plan.graph, plan.routes[route].rate, route, arc)
    law, start = rules.transmission, node.since
    if rate == 0 or (after > start and after >= last_moment(rules, plan.laws.laws[law], start)):
        return NEVER
    if rules.per_node:
        # All edges into a node share one chain, of the steps in which its coin is low enough for
        # the fastest edge. `_gets_through` says for which edges it is.
        key = stream(run.tally, plan.graph.targets[arc], 0, STEP)
        law, start, begins, rate = 0, 0.0, 0.0, rules.top_hazard
    else:
        key = draw(stream(run.tally, case, node.episode, EDGE + PER_INDEX * route), offset)
        begins = 1 / _top_rate(plan, route, case)
    time = _first_point(rules, plan.laws, law, key, start, begins, rate, after)
    return time if time <= node.leaves else NEVER


@subroutine
def _first_point(
    rules: Rules,
    laws: Laws,
    law_index: int,
    key: Bits,
    start: float,
    begins: float,
    rate: float,
    after: float,
) -> float:
    """The first time after `after` of the Poisson process `key`, whose rate is `rate` times the
    hazard of a law that starts at `start`, from the cumulative hazard `begins` on."""
    law = laws.laws[law_index]
    passed = after - start
    if law.kind != EXPONENTIAL and passed > 0:
        passed = hazard_by(rules, laws, law, passed)
    exposure = max((passed - begins) * rate, 0.0)
    if exposure < 2.0**50:
        first = int(exposure / _BLOCK)
        for block in range(first, first + 1000):
            block_key, place = draw(key, block), 0
            within = exponential(block_key)
            while within < _BLOCK:
                time = after_hazard(
                    rules, laws, law, start, begins + (block * _BLOCK + within) / rate
                )
                if time > after:
                    return time
                within += exponential(draw(block_key, place))
                place += 1
    # The contacts are closer together than floats can tell.
    return just_after(rules, after)


@subroutine
def _gets_through(plan: Plan, run: Run, contact: Event, chance: float) -> bool:
    now, _, target, case, route, tag, offset = contact
    rules, node = plan.rules, run.nodes[case]
    if rules.per_node:
        law, age = plan.laws.laws[rules.transmission], now - node.since
        hazard = hazard_by(rules, plan.laws, law, age) - hazard_by(rules, plan.laws, law, age - 1)
        hazard *= _rate(
            plan.graph, plan.routes[route].rate, route, plan.graph.offsets[case] + offset
        )
        coin = uniform(draw(stream(run.tally, target, 0, THINNING), int(now)))
        return coin * -math.expm1(-rules.top_hazard) < chance * -math.expm1(-hazard)
    # The coin belongs to the edge's nth contact, not to its time, so that both clocks share it.
    nth = tag & UNCOUNTED
    key = draw(stream(run.tally, case, node.episode, THINNING + PER_INDEX * route), offset)
    return uniform(draw(key, nth if nth < UNCOUNTED else bits_of(now))) < chance


@inline
def _rate(graph: Graph, common: float, route: int, arc: int) -> float:
    return graph.rates[route, arc] if graph.rates.size else common


@inline
def _top_rate(plan: Plan, route: int, case: int) -> float:
    return plan.graph.top_rates[route, case] if plan.graph.rates.size else plan.routes[route].rate
