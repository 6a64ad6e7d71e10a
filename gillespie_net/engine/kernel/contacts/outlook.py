"""Whether cases that never recover could still infect anyone after the horizon.

That decides where their measures stop. It depends on the state alone, not on what was drawn.
"""

from ...compiler.machine import inline, only_with, signed, subroutine
from ..layout import NEVER, Plan
from ..state import Run
from ..streams import Bits
from .barriers import layer_of, onset_of, passage
from .chains import first_in_spells, first_point
from .edges import dead_until, rate_of
from .mixing import case_rate, share_of


@subroutine
def can_infect_later(plan: Plan, run: Run) -> bool:
    """For a run in which no node has a progression ahead."""
    for route in range(len(plan.routes)):
        one, other = _two_targets(plan, run, route)
        for place in range(run.tally.touched):
            case = signed(run.touched[place])
            if run.nodes[case].state != plan.routes[route].by:
                continue
            target = other if case == one else one
            if (
                target >= 0
                and case_rate(plan, route, case) > 0
                and _can_reach(plan, run, route, case, target, 0)
            ):
                return True
            for arc in range(plan.graph.offsets[case], plan.graph.offsets[case + 1]):
                target = signed(plan.graph.targets[arc])
                if (
                    run.nodes[target].state == plan.routes[route].old
                    and rate_of(plan, route, arc) > 0
                    and _can_reach(plan, run, route, case, target, arc)
                ):
                    return True
    return False


@inline
@only_with("mixes", otherwise=(-1, -1))
def _two_targets(plan: Plan, run: Run, route: int) -> tuple[int, int]:
    """Without edges, two of the nodes that a route can reach, or -1 for each that is lacking."""
    one = -1
    for node in range(len(run.nodes)):
        is_open = run.nodes[node].state == plan.routes[route].old
        is_shut_off = (
            run.nodes[node].quarantined
            and run.stays[node].leak == 0
            and run.stays[node].ends == NEVER
        )
        if is_open and not is_shut_off and share_of(plan.mixing, len(run.nodes), node) > 0:
            if one >= 0:
                return one, node
            one = node
    return one, -1


@subroutine
def _can_reach(plan: Plan, run: Run, route: int, case: int, target: int, arc: int) -> bool:
    """Follow contacts at an enormous rate, past each stretch in which they cannot get through."""
    law, after = plan.laws.laws[plan.routes[route].law], plan.rules.horizon
    onset = run.nodes[case].leaves if plan.rules.first_contact_wins else onset_of(plan, run, case)
    layer = layer_of(plan, case, arc - plan.graph.offsets[case]) if plan.rules.has_edges else 0
    for _ in range(1000):
        if plan.rules.is_temporal:
            time = first_in_spells(plan, run, arc, law, Bits(0), onset, 1e30, after, NEVER)
        else:
            time = first_point(plan, law, Bits(0), onset, 0.0, 1e30, after)
        if time == NEVER:
            return False
        passes, blocked_until = passage(plan, run, time, case, target, layer)
        after = max(dead_until(plan, run, law, arc, onset, time - plan.rules.discrete), 0.0)
        if after <= time - plan.rules.discrete and (passes > 0 or blocked_until <= time):
            return True
        after = max(after, blocked_until)
        if after == NEVER:
            return False
    return True
