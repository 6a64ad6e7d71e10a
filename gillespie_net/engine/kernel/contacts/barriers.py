"""What stands between a contact and an infection: the target's state, quarantine, distancing, and
other contacts in the same instant."""

from ...compiler.machine import bits_of, inline, signed, subroutine, unsigned
from ..layout import NEVER, OPEN_AFTER_LEAVING, OPEN_NEVER, Array, Plan, Record
from ..state import Run
from ..streams import CATCHING, PER_INDEX, TIE, Bits, draw, stream, uniform


@inline
def onset_of(plan: Plan, run: Run, case: int) -> float:
    """When a case entered its compartment."""
    if plan.rules.first_contact_wins:
        return run.tally.onset
    return run.drafts[case].onset if plan.rules.can_cancel else run.nodes[case].since


@inline
def is_redrawn(plan: Plan, run: Run, case: int) -> bool:
    """Whether a case's contacts were cancelled at a pause, and drawn anew from there."""
    return plan.rules.can_cancel and run.drafts[case].redrawn > 0


@inline
def contact_stream(plan: Plan, run: Run, case: int, purpose: int, route: int) -> Bits:
    """The key of one of a case's streams for a route. Contacts that are drawn anew get new ones."""
    index = route + (256 * signed(run.drafts[case].redrawn) if plan.rules.can_cancel else 0)
    return stream(run.tally, case, run.nodes[unsigned(case)].episode, purpose + PER_INDEX * index)


@inline
def layer_of(plan: Plan, case: int, offset: int) -> int:
    """The layer of one of a case's arcs, if that matters to a distancing."""
    layers = plan.graph.layers
    return (
        signed(layers[plan.graph.offsets[case] + offset])
        if len(plan.windows) and len(layers)
        else 0
    )


@inline
def closed_until(plan: Plan, route: int, target: Record) -> float:
    """A time up to which the target cannot be open to `route`.

    A node that nothing can infect stays where it is until the time that it drew on entering.
    """
    openness = plan.openness[route, target.state]
    until = target.leaves if openness == OPEN_AFTER_LEAVING else 0.0
    return NEVER if openness == OPEN_NEVER else until


@inline
def passage(
    plan: Plan, run: Run, now: float, source: int, target: int, layer: int
) -> tuple[float, float]:
    """The chance that a contact gets through now, and a time up to which none will."""
    if plan.rules.has_barriers and (
        len(plan.windows) or (run.nodes[source].quarantined | run.nodes[target].quarantined)
    ):
        return _hindered(plan.windows, run.nodes, run.stays, now, source, target, layer)
    return 1.0, now


@subroutine
def _hindered(
    windows: Array, nodes: Array, stays: Array, now: float, source: int, target: int, layer: int
) -> tuple[float, float]:
    chance, blocked_until = 1.0, now
    for end in (source, target):
        if nodes[end].quarantined:
            chance *= stays[end].leak
            # A stay with no leak cannot end early: only infection cuts a stay short, and a
            # renewal never loosens one.
            if stays[end].leak == 0:
                blocked_until = max(blocked_until, stays[end].ends)
    for index in range(len(windows)):
        window = windows[index]
        if window.start < now <= window.end and (window.layer < 0 or window.layer == layer):
            chance *= min(window.factor, 1.0)
            if window.factor == 0:
                blocked_until = max(blocked_until, window.end)
    return chance, blocked_until


@inline
def claim(plan: Plan, run: Run, time: float, target: int, source: int, route: int) -> bool:
    """Let a contact infect its open target at `time`, unless an earlier one does.

    Of contacts in one instant, the one with the lowest random rank wins, in whatever order they
    come. Returns whether the infection has moved forward, and so needs a new event.
    """
    node = run.nodes[unsigned(target)]
    is_earlier = time < node.since
    if is_earlier or (time == node.since and _outranks(run.tally, node, target, source)):
        node.since, node.source = time, source
        node.claimed = choose_branch(plan, run, plan.routes[route], target, CATCHING)
    return is_earlier


@inline
def choose_branch(plan: Plan, run: Run, fork: Record, node: int, purpose: int) -> int:
    """The compartment that a route or an exit leads `node` to."""
    branch = signed(fork.first_branch)
    if fork.last_branch - branch > 1:
        coin = uniform(stream(run.tally, node, run.nodes[node].episode, purpose))
        while branch + 1 < fork.last_branch and coin >= _below(plan, branch, node):
            branch += 1
    return signed(plan.branches[unsigned(branch)].new)


@inline
def _below(plan: Plan, index: int, node: int) -> float:
    branch = plan.branches[index]
    is_by_node = plan.rules.differs_by_node and branch.by_node >= 0
    return plan.by_node[branch.by_node, node] if is_by_node else branch.below


@inline
def _outranks(tally: Record, node: Record, target: int, source: int) -> bool:
    ranks = draw(stream(tally, target, node.episode, TIE), bits_of(node.since))
    return bool(draw(ranks, source) < draw(ranks, node.source))
