"""Contacts in a population without edges.

A case has one Poisson process for each route, of which only the next contact is queued. Its
target is drawn with it.
"""

from ...compiler.machine import bits_of, inline, only_with, prefetch, subroutine
from ..layout import NEVER, Mixing, Plan
from ..queue.radix import Event, Queue
from ..state import Run
from ..streams import BURST, THINNING, Bits, below, draw, exponential, uniform
from ..waits import after_hazard, hazard_by, is_scheduled
from .barriers import closed_until, contact_stream, is_redrawn, onset_of, passage
from .judging import real_share
from .outbox import push_contact


@subroutine
@only_with("mixes")
def draw_mixed_contact(
    plan: Plan, run: Run, queue: Queue, now: float, case: int, route: int, exposure: float
) -> None:
    """Queue a case's next contact after `exposure`, the number that it was expected to make."""
    mixing, rate = plan.mixing, case_rate(plan, route, case)
    if rate == 0:
        return
    key = draw(contact_stream(plan, run, case, BURST, route), bits_of(exposure))
    exposure += exponential(key)
    law, onset, hazard = plan.laws.laws[plan.routes[route].law], onset_of(plan, run, case), 0.0
    if is_redrawn(plan, run, case):
        hazard = hazard_by(plan, law, onset, run.drafts[case].drawn_at)
    elif is_scheduled(plan, law):
        hazard = hazard_by(plan, law, onset, onset)
    time = max(after_hazard(plan, law, onset, hazard + exposure / rate), now)
    if time <= run.nodes[case].leaves and time < NEVER:
        run.exposure[route, case] = exposure
        target = _pick(mixing, len(run.nodes), draw(key, 0))
        # A mapping that is not linear in the rate gives pairs less than their share: see rates.py.
        is_kept = not mixing.kept.size or (
            uniform(draw(key, 1))
            < mixing.kept[route, mixing.source_class[case], mixing.target_class[target]]
        )
        prefetch(run.nodes, target)
        push_contact(plan, run, queue, time, target, case, route, int(is_kept), target)


@subroutine
@only_with("mixes", otherwise=False)
def handle_mixed_contact(plan: Plan, run: Run, queue: Queue, event: Event) -> bool:
    """Judge a contact, and queue the case's next. Returns whether it infects."""
    now, _, target, case, route, is_kept, _ = event
    infects = False
    if is_kept and target != case and run.nodes[target].state == plan.routes[route].old:
        infects = gets_through(plan, run, now, case, route, target)
    # A case that never recovers must stop when it can no longer reach anyone. Searching once in
    # n wasted contacts keeps the cost of that in proportion.
    run.tally.wasted += not infects
    if run.tally.wasted > len(run.nodes):
        run.tally.wasted = 0
        run.exhausted[route] = not _can_reach_anyone(plan, run, now, route)
    if not run.exhausted[route] and passage(plan, run, now, case, case, 0)[1] < NEVER:
        draw_mixed_contact(plan, run, queue, now, case, route, run.exposure[route, case])
    return infects


@inline
def gets_through(plan: Plan, run: Run, now: float, case: int, route: int, target: int) -> bool:
    passes, _ = passage(plan, run, now, case, target, 0)
    if passes == 0 or (passes == 1 and not plan.rules.thins_all):
        return passes == 1
    rate = case_rate(plan, route, case) * share_of(plan.mixing, len(run.nodes), target)
    if plan.mixing.kept.size:
        rate *= plan.mixing.kept[
            route, plan.mixing.source_class[case], plan.mixing.target_class[target]
        ]
    # The coin is the same for all of a pair's contacts in one step, which thus count as one.
    key = draw(draw(contact_stream(plan, run, case, THINNING, route), target), bits_of(now))
    return uniform(key) < real_share(plan, run, now, case, route, rate, 0, 0, passes)


@inline
def _can_reach_anyone(plan: Plan, run: Run, now: float, route: int) -> bool:
    """Whether any node might still be infected by `route`."""
    for target in range(len(run.nodes)):
        if (
            closed_until(plan, route, run.nodes[target]) < NEVER
            and share_of(plan.mixing, len(run.nodes), target) > 0
            and passage(plan, run, now, target, target, 0)[1] < NEVER
        ):
            return True
    return False


@inline
def case_rate(plan: Plan, route: int, case: int) -> float:
    activity = plan.mixing.activity
    return plan.routes[route].rate * (activity[case] if len(activity) else 1.0)


@inline
def share_of(mixing: Mixing, n: int, target: int) -> float:
    """The share of all contacts that go to `target`."""
    reach = mixing.reach
    if not len(reach):
        return 1 / n
    return (reach[target] - (reach[target - 1] if target else 0.0)) / reach[n - 1]


@inline
def _pick(mixing: Mixing, n: int, bits: Bits) -> int:
    if not len(mixing.reach):
        return below(bits, n)
    point, low, high = uniform(bits) * mixing.reach[n - 1], 0, n - 1
    while low < high:
        middle = (low + high) >> 1
        if mixing.reach[middle] > point:
            high = middle
        else:
            low = middle + 1
    return low
