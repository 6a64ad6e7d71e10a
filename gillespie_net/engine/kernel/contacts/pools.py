"""Contacts in a well-mixed population whose nodes are all alike, at a rate that has no age.

Only contacts between a case and an open node are drawn. Together they are one Poisson process,
whose rate follows from the sizes of the compartments. The next one comes when that rate has added
up to a threshold. For SIR this is the construction of Sellke (1983).

Each such compartment has a *pool*, a list from which its nodes are picked. The draws belong to the
place in the order of infections, so the kth case is mostly the same node under any clock or policy.
"""

from ...compiler.machine import inline, only_with, prefetch, signed, subroutine, unsigned
from ..layout import INFECTION, NEVER, NOBODY, Plan, Record
from ..queue.radix import Event, Queue, push
from ..state import Run
from ..streams import POOL, Bits, below, draw, exponential, stream, uniform
from ..waits import after_hazard, hazard_by, just_after
from .barriers import claim, passage
from .mixing import gets_through

_THRESHOLD, _TARGET, _ROUTE, _SOURCE, _LATER = range(5)


@inline
@only_with("has_pools")
def change_pools(plan: Plan, run: Run, node: int, old: int, new: int) -> None:
    _remove(plan, run, node, old)
    if plan.compartments[unsigned(new)].is_open | plan.compartments[unsigned(new)].infectious:
        size = run.pool_sizes[unsigned(new)]
        run.pools[unsigned(new * len(run.nodes) + size)] = node
        run.nodes[unsigned(node)].exposed = size
        run.pool_sizes[unsigned(new)] = size + 1
    run.tally.pools_changed = True


@subroutine
@only_with("has_pools")
def open_pools(plan: Plan, run: Run) -> None:
    tally = run.tally
    run.pool_sizes[plan.rules.susceptible] = len(run.nodes)
    tally.claims = tally.misses = tally.taken = 0
    tally.force = tally.forced_until = 0.0
    tally.threshold = exponential(draw(_key(tally, 0, 0), _THRESHOLD))


@inline
@only_with("has_pools")
def follow_pools(plan: Plan, run: Run, now: float) -> None:
    """Find the next contact again, after nodes have changed pools at `now`."""
    tally, law = run.tally, plan.laws.laws[plan.routes[0].law]
    passed = now if plan.routes[0].law == 0 else hazard_by(plan, law, 0.0, now)
    tally.threshold = max(tally.threshold - tally.force * (passed - tally.forced_until), 0.0)
    tally.forced_until, tally.pools_changed, tally.changed_at = passed, False, now
    _find_next(plan, run)


@subroutine
@only_with("has_pools")
def contact_from_pools(plan: Plan, run: Run, queue: Queue) -> None:
    """Make the contact that is due at `earliest_posted`."""
    tally, sizes, now = run.tally, run.pool_sizes, run.tally.earliest_posted
    key = _key(tally, tally.claims, tally.misses)
    tally.forced_until += tally.threshold / tally.force
    route = _pick_route(plan, run, uniform(draw(key, _ROUTE)) * tally.force * len(run.nodes), -1)
    old = signed(plan.routes[route].old)
    target = _pick(run, old, draw(key, _TARGET))
    if _reaches(plan, run, now, route, target, key):
        push(queue, Event(now, INFECTION, target, NOBODY, 0, 0, 0))
        if plan.rules.discrete and (len(plan.routes) > 1 or tally.quarantined):
            _compete(plan, run, now, old, target, key)
        _remove(plan, run, target, old)
        tally.claims, tally.misses = tally.claims + 1, 0
        if plan.rules.is_large and sizes[old] > 8:  # the next targets are known, if all goes on so
            pools, first = run.pools, old * len(run.nodes)
            prefetch(
                pools,
                first + below(draw(_key(tally, tally.claims + 6, 0), _TARGET), sizes[old] - 6),
            )
            soon = below(draw(_key(tally, tally.claims + 3, 0), _TARGET), sizes[old] - 3)
            prefetch(run.nodes, pools[unsigned(first + soon)])
            prefetch(run.nodes, pools[unsigned(first + sizes[old] - 8)])
    else:
        tally.misses += 1
    tally.threshold = exponential(draw(_key(tally, tally.claims, tally.misses), _THRESHOLD))
    _find_next(plan, run)


@subroutine
@only_with("has_pools")
def close_pools(plan: Plan, run: Run) -> None:
    """Put the pools back as they start."""
    tally, n = run.tally, len(run.nodes)
    # Only the nodes that were taken, and those from the end that filled their places, have moved.
    first, is_large = plan.rules.susceptible * n, tally.taken >= len(run.taken)
    for node in range(0 if is_large else n - tally.taken, n):
        run.pools[first + node] = run.nodes[node].exposed = node
    for place in range(0 if is_large else tally.taken):
        node = signed(run.taken[place])
        run.pools[first + node] = run.nodes[node].exposed = node
    for compartment in range(len(run.pool_sizes)):
        run.pool_sizes[compartment] = 0
    tally.earliest_posted = NEVER


@inline
def _key(tally: Record, claims: int, misses: int) -> Bits:
    return draw(draw(stream(tally, 0, 0, POOL), claims), misses)


@inline
def _find_next(plan: Plan, run: Run) -> None:
    tally, force = run.tally, 0.0
    for route in range(len(plan.routes)):
        force += _rate(plan, run, route) * run.pool_sizes[plan.routes[unsigned(route)].old]
    tally.force, tally.earliest_posted = force * (1 / len(run.nodes)), NEVER
    if force > 0:
        law = plan.laws.laws[plan.routes[0].law]
        time = after_hazard(plan, law, 0.0, tally.forced_until + tally.threshold / tally.force)
        tally.earliest_posted = max(time, just_after(plan.rules, tally.changed_at))


@inline
def _rate(plan: Plan, run: Run, route: int) -> float:
    """The rate of contacts of all the route's cases."""
    return plan.routes[unsigned(route)].rate * run.pool_sizes[plan.routes[unsigned(route)].by]


@inline
def _pick_route(plan: Plan, run: Run, point: float, old: int) -> int:
    """The route at a point among all their rates or, per node, among those into `old`."""
    chosen = 0
    for route in range(len(plan.routes) if len(plan.routes) > 1 else 0):
        into = plan.routes[route].old
        rate = _rate(plan, run, route) * (run.pool_sizes[into] if old < 0 else into == old)
        if rate > 0 and point >= 0:
            chosen, point = route, point - rate
    return chosen


@inline
def _pick(run: Run, compartment: int, bits: Bits) -> int:
    place = below(bits, run.pool_sizes[unsigned(compartment)])
    return signed(run.pools[unsigned(compartment * len(run.nodes) + place)])


@inline
def _reaches(plan: Plan, run: Run, now: float, route: int, target: int, key: Bits) -> bool:
    """Judge a contact by one of the route's cases, and let it claim its target."""
    by, case = signed(plan.routes[route].by), 0
    if plan.rules.has_barriers or plan.rules.discrete or run.tally.recording:  # else any will do
        case = _pick(run, by, draw(key, _SOURCE))
    if plan.rules.has_barriers and not gets_through(plan, run, now, case, route, target):
        if not run.nodes[target].since <= now:
            # Nodes that are shut off for ever are left out, so that the run comes to an end.
            for node, compartment in ((case, by), (target, signed(plan.routes[route].old))):
                if passage(plan, run, now, node, node, 0)[1] == NEVER:
                    _remove(plan, run, node, compartment)
        return False
    claim(plan, run, now, target, case, route)
    return True


@subroutine
def _compete(plan: Plan, run: Run, now: float, old: int, target: int, key: Bits) -> None:
    """Draw the contacts that reach a claimed node in the rest of its step, for its source."""
    rate, law = 0.0, plan.laws.laws[plan.routes[0].law]
    for route in range(len(plan.routes)):
        rate += _rate(plan, run, route) * (plan.routes[route].old == old)
    left = (hazard_by(plan, law, 0.0, now) - run.tally.forced_until) * rate / len(run.nodes)
    while True:
        key = draw(key, _LATER)
        left -= exponential(draw(key, _THRESHOLD))
        if left <= 0:
            return
        route = _pick_route(plan, run, uniform(draw(key, _ROUTE)) * rate, old)
        _reaches(plan, run, now, route, target, key)


@inline
def _remove(plan: Plan, run: Run, node: int, compartment: int) -> None:
    """Take a node out of its pool, if it is in one. `exposed` has its place there, or -1."""
    tally, place = run.tally, run.nodes[unsigned(node)].exposed
    if place >= 0:
        first, size = compartment * len(run.nodes), run.pool_sizes[unsigned(compartment)] - 1
        last = run.pools[unsigned(first + size)]
        run.pools[unsigned(first + place)], run.nodes[last].exposed = last, place
        run.nodes[unsigned(node)].exposed, run.pool_sizes[unsigned(compartment)] = -1, size
        if compartment == plan.rules.susceptible and tally.taken < len(run.taken):
            run.taken[unsigned(tally.taken)] = node
            tally.taken += 1
