"""Contacts along edges.

The contacts on an edge are a Poisson process in the case's cumulative hazard, fixed by the random
streams alone. It is built in two parts, so that the cost is low at any rate:

- The *burst* lasts until the case's fastest edge has made one contact on average. It is one
  process for all the case's edges together, and costs what happens in it, whatever the degree.
  Most cases recover within it. On a temporal network, `replay.py` takes its place.
- After that, each edge has a *chain* of its own. Only its next useful contact is queued, and it
  can be entered at any time, so contacts that cannot matter are never drawn, however many.

A contact event has its route as `channel`, and the arc, counted from the case's first, as
`detail`. Its `tag` says whether it is in a chain, and which contact on the edge it is.
"""

from ...compiler.machine import bits_of, inline, only_with, prefetch, signed, subroutine, unsigned
from ..layout import IN_CHAIN, NEVER, UNCOUNTED, Plan, Record
from ..queue.radix import Event, Queue
from ..schedules import hazard_at, passed_by, time_of
from ..state import Run
from ..streams import BURST, EDGE, STEP, THINNING, Bits, below, draw, exponential, stream, uniform
from ..waits import after_hazard, hazard_bound, is_scheduled, last_moment
from .barriers import closed_until, contact_stream, is_redrawn, layer_of, onset_of, passage
from .chains import first_in_spells, first_point, is_delay
from .judging import real_share
from .outbox import post, post_hazard, post_new
from .replay import replay_contacts


@inline
@only_with("has_edges")
def draw_contacts(plan: Plan, run: Run, queue: Queue, after: float, case: int, route: int) -> None:
    """Queue a case's contacts after `after`: the time now, or a negative one at the start."""
    rules, graph = plan.rules, plan.graph
    first, top_rate = graph.offsets[unsigned(case)], _top_rate(plan, route, case)
    degree = graph.offsets[unsigned(case + 1)] - first
    if degree == 0 or top_rate == 0:
        return
    if rules.numbers_contacts:
        run.tally.draft += 1
    law, key = plan.laws.laws[plan.routes[route].law], contact_stream(plan, run, case, BURST, route)
    if rules.per_node or rules.is_temporal or is_redrawn(plan, run, case):
        is_replayed = (
            rules.is_temporal
            and not (rules.per_node or is_delay(law))
            and replay_contacts(plan, run, queue, after, case, route, key, top_rate)
        )
        if not is_replayed or len(plan.timeline.endless.start):
            _start_chains(plan, run, queue, after, case, route, is_replayed)
        return

    now, leaves, place = max(after, 0.0), run.nodes[unsigned(case)].leaves, 0
    begins = passed_by(plan, law, now) if is_scheduled(plan, law) else 0.0
    # Comparing hazards, which are known sooner than times, lets the processor run ahead.
    most, spacing = hazard_bound(plan, law, now, leaves), 1 / (top_rate * degree)
    points, last_point = exponential(key), min((most - begins) * top_rate, 1.0) * degree
    if rules.first_contact_wins and (points < last_point or last_point == degree):
        earliest = after_hazard(plan, law, now, begins + min(points, last_point) * spacing)
        run.tally.earliest_posted = min(run.tally.earliest_posted, earliest)
    is_weighted = graph.rates.size > 0
    while points < last_point:
        hazard, offset = begins + points * spacing, below(draw(key, place), degree)
        points += exponential(draw(key, place + 2))
        place += 3
        # An edge that is slower than the fastest keeps its share of the contacts.
        if (
            is_weighted
            and uniform(draw(key, place - 2)) * graph.top_rates[route, case]
            >= graph.rates[route, first + offset]
        ):
            continue
        if rules.first_contact_wins:
            post_hazard(plan, run, queue, hazard, case, route, first + offset, leaves)
            continue
        time = after_hazard(plan, law, now, hazard)
        if time > leaves or time == NEVER:
            return
        post_new(plan, run, queue, time, case, route, offset, 0)
    if last_point == degree:
        _follow_burst(plan, run, queue, now, case, route, begins + 1 / top_rate, most)


@inline
@only_with("has_edges", otherwise=False)
def handle_contact(plan: Plan, run: Run, queue: Queue, event: Event) -> bool:
    """Judge a contact, and queue the next one of its chain. Returns whether it infects."""
    route = plan.routes[event.channel]
    infects, blocked_until = run.nodes[event.node].state == route.old, event.time
    if infects and plan.rules.has_barriers:
        layer = layer_of(plan, event.source, event.detail)
        passes, blocked_until = passage(plan, run, event.time, event.source, event.node, layer)
        if passes < 1 or plan.rules.thins_all:
            infects = passes > 0 and _gets_through(plan, run, event, layer, passes)
    if event.tag & IN_CHAIN and (route.reopens or not infects):
        _continue_chain(plan, run, queue, event, blocked_until)
    return infects


@subroutine
def _follow_burst(
    plan: Plan,
    run: Run,
    queue: Queue,
    now: float,
    case: int,
    route: int,
    begins: float,
    most: float,
) -> None:
    """Start the chains, from the cumulative hazard `begins` on. None matters past `most`.

    It gives what `_start_chains` would, but looks only at the edges whose first point is in time.
    """
    first = plan.graph.offsets[case]
    last = plan.graph.offsets[case + 1]
    leaves = run.nodes[case].leaves
    law, key = plan.laws.laws[plan.routes[route].law], contact_stream(plan, run, case, EDGE, route)
    run.tally.work += (last - first) >> 2
    found = 0
    for offset in range(last - first):
        use = run.arc_use[unsigned(found)]
        use.offset = offset
        use.hazard = begins + exponential(draw(key, offset)) / rate_of(plan, route, first + offset)
        found += use.hazard < most
        if not plan.rules.first_contact_wins:
            prefetch(run.nodes, plan.graph.targets[unsigned(first + offset)])
    for place in range(found):
        offset, hazard = run.arc_use[unsigned(place)].offset, run.arc_use[unsigned(place)].hazard
        if plan.rules.first_contact_wins:
            post_hazard(plan, run, queue, hazard, case, route, first + offset, leaves)
            continue
        time = after_hazard(plan, law, now, hazard)
        since = _useful_after(plan, run, now, route, first, offset)
        if since >= leaves:
            continue
        if time <= since:
            time = _next_in_chain(plan, run, case, route, offset, since)
        if time <= leaves and time < NEVER:
            post_new(plan, run, queue, time, case, route, offset, IN_CHAIN)


@inline
def _useful_after(plan: Plan, run: Run, after: float, route: int, first: int, offset: int) -> float:
    """The time up to which an edge of the drawing case has its contacts, or needs none."""
    use = run.arc_use[unsigned(offset)]
    target = run.nodes[plan.graph.targets[unsigned(first + offset)]]
    has_any = plan.rules.numbers_contacts and use.draft == run.tally.draft
    return max(use.last if has_any else after, closed_until(plan, route, target) or after)


@subroutine
def _start_chains(
    plan: Plan, run: Run, queue: Queue, after: float, case: int, route: int, endless_only: bool
) -> None:
    first, last, line = plan.graph.offsets[case], plan.graph.offsets[case + 1], plan.timeline
    run.tally.work += (last - first) >> 2
    for arc in range(first, min(last, first + 64)):
        prefetch(run.nodes, plan.graph.targets[arc])
    for arc in range(first, last):
        if plan.rules.is_temporal and endless_only:
            edge = signed(line.edges[arc])
            if line.endless.offsets[edge] == line.endless.offsets[edge + 1]:
                continue
        if plan.rules.first_contact_wins:
            since = after if run.nodes[plan.graph.targets[arc]].since > after else NEVER
        else:
            since = _useful_after(plan, run, after, route, first, arc - first)
        if since < run.nodes[case].leaves:
            time = _next_in_chain(plan, run, case, route, arc - first, since)
            if time < NEVER:
                post_new(plan, run, queue, time, case, route, arc - first, IN_CHAIN)


@subroutine
def _continue_chain(plan: Plan, run: Run, queue: Queue, last: Event, blocked_until: float) -> None:
    _, _, target, case, route, tag, offset = last
    after = max(blocked_until, closed_until(plan, route, run.nodes[target]))
    if after < run.nodes[case].leaves:
        time = _next_in_chain(plan, run, case, route, offset, after)
        if time < NEVER:
            post(plan, run, queue, time, case, route, offset, min(tag + 1, IN_CHAIN | UNCOUNTED))


@subroutine
def _next_in_chain(plan: Plan, run: Run, case: int, route: int, offset: int, after: float) -> float:
    """The time of an edge's first contact after `after`, or NEVER if the case is gone by then."""
    rules, leaves, arc = plan.rules, run.nodes[case].leaves, plan.graph.offsets[case] + offset
    law, rate = plan.laws.laws[plan.routes[route].law], rate_of(plan, route, arc)
    onset, begins = onset_of(plan, run, case), 0.0
    key = draw(contact_stream(plan, run, case, EDGE, route), offset)
    after = dead_until(plan, run, law, arc, onset, after)
    if rate == 0 or after == NEVER or (rules.per_node and rules.top_hazard == 0):
        return NEVER
    if rules.per_node:
        # All edges into a node share one chain, of the steps in which its coin is low enough for
        # the fastest edge. `judging.py` says for which edges it is.
        key = draw(stream(run.tally, plan.graph.targets[arc], 0, STEP), bits_of(rules.top_hazard))
        time = first_point(
            plan, plan.laws.laws[0], key, 0.0, 0.0, rules.top_hazard, max(after, 0.0)
        )
    elif rules.is_temporal:
        time = first_in_spells(plan, run, arc, law, key, onset, rate, after, leaves)
    else:
        if not is_redrawn(plan, run, case):
            begins = passed_by(plan, law, onset) if is_scheduled(plan, law) else 0.0
            begins += 1 / _top_rate(plan, route, case)
        time = first_point(plan, law, key, onset, begins, rate, after)
    return time if time <= leaves else NEVER


@subroutine
def dead_until(plan: Plan, run: Run, law: Record, arc: int, onset: float, after: float) -> float:
    """`after`, or a later time up to which a chain that is thinned has no hazard at all."""
    rules = plan.rules
    if is_scheduled(plan, law) and (rules.per_node or rules.is_temporal):
        after = _past_zeros(plan, law, after)
    if rules.per_node and rules.is_temporal and after < NEVER:
        step = first_in_spells(
            plan, run, arc, plan.laws.laws[0], Bits(0), onset, 1e30, after, NEVER
        )
        after = step - 1 if step > 1 else after
    is_over = rules.per_node and after > onset and after >= last_moment(plan, law, onset)
    return NEVER if is_over else after


@inline
def _past_zeros(plan: Plan, law: Record, after: float) -> float:
    """`after` or, if a schedule is 0 then, a time shortly before it is on again."""
    if hazard_at(plan, law, max(after, 0.0)) > 0:
        return after
    resumes = time_of(plan, law, passed_by(plan, law, max(after, 0.0)) * (1 + 2.0**-50))
    before = resumes - 1 if plan.rules.discrete else resumes * (1 - 1e-9)
    return max(after, before) if before > 0 else after


@subroutine
@only_with("has_barriers", otherwise=True)
def _gets_through(plan: Plan, run: Run, contact: Event, layer: int, passes: float) -> bool:
    now, _, target, case, route, tag, offset = contact
    arc, nth = plan.graph.offsets[case] + offset, tag & UNCOUNTED
    share = real_share(plan, run, now, case, route, rate_of(plan, route, arc), arc, layer, passes)
    if plan.rules.per_node:
        return uniform(draw(stream(run.tally, target, 0, THINNING), int(now))) < share
    # The coin belongs to the edge's nth contact, not to its time, so that both clocks share it.
    key = draw(contact_stream(plan, run, case, THINNING, route), offset)
    return uniform(draw(key, nth if nth < UNCOUNTED else bits_of(now))) < share


@inline
def rate_of(plan: Plan, route: int, arc: int) -> float:
    graph = plan.graph
    return plan.routes[route].rate * (graph.rates[route, arc] if graph.rates.size else 1.0)


@inline
def _top_rate(plan: Plan, route: int, case: int) -> float:
    graph = plan.graph
    return plan.routes[route].rate * (graph.top_rates[route, case] if graph.rates.size else 1.0)
