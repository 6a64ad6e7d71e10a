"""The lengths of time that steps and horizons are scaled by, and that a record of contacts has."""

import math
from typing import Any

import numpy as np

from .._support.checks import InputError
from ..models import Law, Model, Schedule
from ..models.model import all_progressions
from ..models.node_factors import node_factors
from ..networks import Network, TemporalNetwork
from ..scenario.resolved import Resolved


def infectious_period(model: Model) -> float:
    """The mean infectious period, or NaN if the model has no single one."""
    try:
        return model.mean_infectious_period
    except InputError:
        return math.nan


def time_infected(resolved: Resolved) -> float:
    """About how long a case is infected: the quickest way out of each such compartment, summed."""
    shortest: dict[str, float] = {}
    for step in all_progressions(resolved.model):
        if step.old in resolved.model.infected:
            pace = step.chance or mean_rate(step.rate or 0.0, resolved.t_max)
            mean = (
                1 / pace if pace else step.after.mean if isinstance(step.after, Law) else math.inf
            )
            if step.factor is not None:
                factors: Any = node_factors("factor", step.factor, resolved.network)
                mean *= float(np.mean(1 / factors[factors > 0])) if factors.any() else math.inf
            shortest[step.old] = min(shortest.get(step.old, math.inf), mean)
    return sum(shortest.values()) if shortest else math.inf


def mean_rate(rate: Any, t_max: float) -> float:
    """A rate's mean over its period or the run. A schedule's last step counts like all before."""
    if isinstance(rate, Schedule):
        end = rate.period or min(2 * max(rate.times or [0]), t_max) or 1.0
        return float(rate.integral(end)) / end
    if callable(rate):
        return float(np.mean([rate(t) for t in np.linspace(0, t_max, 101).tolist()]))
    return rate


def end_of_record(network: Network) -> float:
    """When the contacts of a list that is played once run out. Otherwise infinity."""
    if isinstance(network, TemporalNetwork) and network.period is None:
        return network.span or math.inf
    return math.inf
