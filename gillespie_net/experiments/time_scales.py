"""The lengths of time that steps and horizons are scaled by."""

import math
from typing import Any

from .._support.checks import InputError
from ..models import Model
from ..models.model import all_progressions


def infectious_period(model: Model) -> float:
    """The mean infectious period, or NaN if the model has no single one."""
    try:
        return model.mean_infectious_period
    except InputError:
        return math.nan


def time_infected(model: Model) -> float:
    """About how long a case is infected: the quickest way out of each such compartment, summed."""
    shortest: dict[str, float] = {}
    for step in all_progressions(model):
        if step.old in model.infected:
            pace: Any = step.rate or step.chance
            mean = 1 / pace if pace else step.after.mean
            shortest[step.old] = min(shortest.get(step.old, math.inf), mean)
    return sum(shortest.values()) if shortest else math.inf
