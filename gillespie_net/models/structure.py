"""What follows from a model's transitions: where a node can go, and whether a run must end."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..networks import Network
from .model import IMMUNISED, Model, all_progressions
from .schedules import Schedule, may_stop
from .transitions import Progression


def reachable(model: Model, *, infections: bool = True) -> dict[str, set[str]]:
    """For each compartment, those that a node in it can enter later."""
    reach: dict[str, set[str]] = {name: set() for name in (*model.compartments, IMMUNISED)}
    for step in all_progressions(model):
        reach[step.old] |= _leads_to(step)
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


def has_lifelong_cases(model: Model, network: Network | None = None) -> bool:
    """Whether a node may stay infected for ever, if only because a rate or its factor is 0.

    Factors that are a node attribute are seen only if the `network` is given.
    """
    steps = [step for step in all_progressions(model) if not may_stop(step.rate)]
    sure = [step for step in steps if not _has_zero(step.factor, network)]
    recovers = set(reachable(model)) - set(model.infected)
    for _ in model.infected:
        recovers |= {step.old for step in sure if recovers & _leads_to(step)}
    return not recovers >= set(model.infected)


def reopens(model: Model) -> bool:
    """Whether an infection can open a node to another. A lifelong case may then go on contacting
    a neighbour that only such an infection, which may never come, would open to it."""
    reach, is_open = reachable(model), {infection.old for infection in model.infections}
    return any(is_open & {step.new, *reach[step.new]} for step in model.infections)


def rates_of(model: Model) -> list[Any]:
    """The rates of contact and of progression, as they were given."""
    betas = model.beta.values() if isinstance(model.beta, Mapping) else [model.beta]
    rates = [*betas, *(step.rate for step in all_progressions(model))]
    return [rate for rate in rates if rate is not None]


def strongest_factor(model: Model) -> float:
    """The largest factor that the compartments of an edge's two ends put on its rate."""
    return max(model.infectious.values()) * max(step.susceptibility for step in model.infections)


def varies_in_time(model: Model) -> bool:
    """Whether some rate is a schedule or a function of time."""
    return any(map(callable, rates_of(model)))


def has_plain_functions(model: Model) -> bool:
    return any(callable(rate) and not isinstance(rate, Schedule) for rate in rates_of(model))


def susceptible_compartments(model: Model) -> set[str]:
    """Those that are open to infection and not infectious. Doses and rings are for these."""
    return {infection.old for infection in model.infections} - set(model.infectious)


def _leads_to(step: Progression) -> set[str]:
    return {to for to, share in step.branches.items() if not isinstance(share, float) or share > 0}


def _has_zero(factors: Any, network: Network | None) -> bool:
    if isinstance(factors, str):
        factors = network and network.attributes[factors]
    return factors is not None and not np.all(
        list(factors.values()) if isinstance(factors, Mapping) else factors
    )
