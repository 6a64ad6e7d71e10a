"""The chance that a contact which was drawn is a real one.

Contacts are drawn at a rate that nothing can exceed. What lowers it is known only when a contact's
time has come: a leak, a distancing, the step's mean rate. The contact is then thinned. An edge has
at most one contact in an instant or step, which stands for all that were drawn in it.
"""

import math

from ....clocks import SAME_TIME
from ...compiler.machine import inline, only_with, subroutine
from ..layout import NEVER, Plan, Record
from ..schedules import hazard_at
from ..state import Run
from ..waits import hazard_by, is_scheduled, just_after, last_moment
from .barriers import onset_of
from .chains import hazard_at_age, is_delay
from .spells import exposure_between


@inline
def real_share(
    plan: Plan,
    run: Run,
    now: float,
    case: int,
    route: int,
    rate: float,
    arc: int,
    layer: int,
    passes: float,
) -> float:
    """For a pair whose contacts are drawn at `rate`, and of which a share `passes` the barriers."""
    rules, law = plan.rules, plan.laws.laws[plan.routes[route].law]
    if rules.thins_all or not (
        rules.discrete or passes == 1 or not (rules.is_temporal or is_delay(law))
    ):
        return _by_hazard(plan, run, now, law, onset_of(plan, run, case), rate, arc, layer, passes)
    return passes


@subroutine
@only_with("has_barriers", otherwise=1.0)
def _by_hazard(
    plan: Plan,
    run: Run,
    now: float,
    law: Record,
    onset: float,
    rate: float,
    arc: int,
    layer: int,
    passes: float,
) -> float:
    rules = plan.rules
    factor = 1 / rules.headroom  # on the rate; `passes` is on the chance
    for index in range(len(plan.windows)):
        window = plan.windows[index]
        if window.start < now <= window.end and (window.layer < 0 or window.layer == layer):
            factor *= max(window.factor, 1.0)

    if rules.discrete:
        hazard = hazard_by(plan, law, onset, now) - hazard_by(plan, law, onset, now - 1)
        if rules.is_temporal:
            if is_scheduled(plan, law):
                factor, hazard = factor * hazard, 1.0
            hazard *= exposure_between(plan, run, arc, now - 1 if now > 1 else -1.0, now)
    else:
        hazard = _in_instant(plan, run, now, law, onset, arc)
        if rules.is_temporal and is_scheduled(plan, law):
            factor *= hazard_at(plan, law, now)
        if not law.has_atoms:
            factor, passes = factor * passes, 1.0

    hazard *= rate
    drawn = rules.top_hazard if rules.per_node else hazard
    if factor == 0 or drawn == 0:
        return factor * passes
    real = min(hazard * factor, 1.0) if rules.linear else -math.expm1(-hazard * factor)
    return passes * real / -math.expm1(-drawn)


@inline
def _in_instant(plan: Plan, run: Run, now: float, law: Record, onset: float, arc: int) -> float:
    """The cumulative hazard that falls on one instant of continuous time.

    A delay's does at its atoms and, closer than floats can tell, at its first and last moment.
    """
    rules, jump, size = plan.rules, 0.0, now + run.tally.shift
    if is_delay(law):
        if now >= last_moment(plan, law, onset):
            jump = NEVER
        elif law.has_atoms or now == just_after(rules, onset):
            before = now * (1 - 4 * SAME_TIME) if law.has_atoms else onset
            jump = hazard_by(plan, law, onset, now) - hazard_by(plan, law, onset, before)
    if not rules.is_temporal:
        return jump
    if jump > 0:
        return jump * exposure_between(plan, run, arc, now - 1e-9 * size, now) / (1e-9 * size)
    instants = exposure_between(plan, run, arc, now - SAME_TIME * size - 1e-300, now)
    return instants * (hazard_at_age(plan, law, onset, now) if is_delay(law) else 1.0)
