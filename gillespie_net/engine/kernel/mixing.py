"""Contacts in a population without edges.

A case has one Poisson process for each route, of which only the next contact is queued. Its
target is drawn with it.
"""

from ..compiler.machine import bits_of, inline, prefetch, subroutine
from .barriers import closed_until, passage
from .layout import CONTACT, NEVER, Crowd, Plan, Run
from .queue.radix import Event, Queue, push
from .streams import BURST, PER_INDEX, THINNING, Bits, below, draw, exponential, stream, uniform
from .waits import after_hazard


@subroutine
def draw_crowd_contact(
    plan: Plan, run: Run, queue: Queue, now: float, case: int, route: int, exposure: float
) -> None:
    """Queue a case's next contact after `exposure`, the number that it was expected to make."""
    crowd, node = plan.crowd, run.nodes[case]
    rate = plan.routes[route].rate * (crowd.activity[case] if len(crowd.activity) else 1.0)
    if rate == 0:
        return
    key = draw(stream(run.tally, case, node.episode, BURST + PER_INDEX * route), bits_of(exposure))
    exposure += exponential(key)
    law = plan.laws.laws[plan.rules.transmission]
    time = max(after_hazard(plan.rules, plan.laws, law, node.since, exposure / rate), now)
    if time <= node.leaves:
        run.exposure[route, case] = exposure
        target = _pick(crowd, len(run.nodes), draw(key, 0))
        # A mapping that is not linear in the rate gives pairs less than their share: see rates.py.
        is_kept = not crowd.kept.size or (
            uniform(draw(key, 1))
            < crowd.kept[route, crowd.source_class[case], crowd.target_class[target]]
        )
        prefetch(run.nodes, target)
        push(queue, Event(time, CONTACT, target, case, route, int(is_kept), 0))


@subroutine
def handle_crowd_contact(plan: Plan, run: Run, queue: Queue, event: Event) -> bool:
    """Judge a contact, and queue the case's next. Returns whether it infects."""
    now, _, target, case, route, is_kept, _ = event
    infects = False
    if is_kept and run.nodes[target].state == plan.routes[route].old:
        chance, _ = passage(plan, run, now, case, target, 0)
        # The coin is the same for all of a pair's contacts in one step, which thus count as one.
        key = draw(stream(run.tally, case, 0, THINNING + PER_INDEX * route), target)
        infects = uniform(draw(key, bits_of(now))) < chance
    # A case that never recovers must stop when it can no longer reach anyone. Searching once in
    # n wasted contacts keeps the cost of that in proportion.
    run.tally.wasted += not infects
    if run.tally.wasted > len(run.nodes):
        run.tally.wasted = 0
        run.exhausted[route] = not can_reach_anyone(plan, run, now, route)
    if not run.exhausted[route] and passage(plan, run, now, case, case, 0)[1] < NEVER:
        draw_crowd_contact(plan, run, queue, now, case, route, run.exposure[route, case])
    return infects


@subroutine
def can_reach_anyone(plan: Plan, run: Run, now: float, route: int) -> bool:
    """Whether any node of the crowd might still be infected by `route`."""
    reach = plan.crowd.reach
    for target in range(len(run.nodes)):
        if (
            closed_until(plan, route, run.nodes[target]) < NEVER
            and (not len(reach) or reach[target] > (reach[target - 1] if target else 0.0))
            and passage(plan, run, now, target, target, 0)[1] < NEVER
        ):
            return True
    return False


@inline
def _pick(crowd: Crowd, n: int, bits: Bits) -> int:
    if not len(crowd.reach):
        return below(bits, n)
    point, low, high = uniform(bits) * crowd.reach[n - 1], 0, n - 1
    while low < high:
        middle = (low + high) >> 1
        if crowd.reach[middle] > point:
            high = middle
        else:
            low = middle + 1
    return low
