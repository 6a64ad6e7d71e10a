"""What follows from a model's transitions: where a node can go, and whether a run must end."""

from .model import IMMUNISED, Model, all_progressions


def reachable(model: Model, *, infections: bool = True) -> dict[str, set[str]]:
    """For each compartment, those that a node in it can enter later."""
    reach: dict[str, set[str]] = {name: set() for name in (*model.compartments, IMMUNISED)}
    for step in all_progressions(model):
        reach[step.old].update(to for to, share in step.branches.items() if share > 0)
    for infection in model.infections if infections else ():
        reach[infection.old].add(infection.new)
    for via in reach:
        for onward in reach.values():
            if via in onward:
                onward |= reach[via]
    return reach


def recurs(model: Model) -> bool:
    """Whether a node can come back to a compartment, so that a run need not end."""
    return any(name in onward for name, onward in reachable(model).items())


def has_lifelong_cases(model: Model) -> bool:
    reach = reachable(model, infections=False)
    return any(reach[name] <= set(model.infected) for name in model.infected)


def may_wait_for_ever(model: Model) -> bool:
    """Whether a lifelong case may go on contacting a node that only another infection, which
    may never come, would open to it."""
    reach, is_open = reachable(model), {infection.old for infection in model.infections}
    after_infection = [reach[infection.new] | {infection.new} for infection in model.infections]
    return has_lifelong_cases(model) and any(is_open & onward for onward in after_infection)
