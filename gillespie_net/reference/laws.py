"""What the reference engines need to know about laws of waiting times."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..clocks import SAME_TIME
from ..models import Law, laws
from ..models.laws import longest_wait


def time_at(law: Law, hazard: float) -> float:
    """The time at which the law's cumulative hazard reaches `hazard`.

    At a hazard drawn from the standard exponential law, this is a draw from `law`.
    """
    return float(laws.time_at(law, hazard))


def hazard_at(law: Law, t: float) -> float:
    """The law's cumulative hazard, -log(survival), up to and including time `t`."""
    if t >= longest_wait(law):
        return math.inf
    survival = float(law.survival(t))
    if survival > 1e-250:
        return -math.log(survival)
    # Too far in the tail for a float, so look the hazard up from the other side.
    return math.exp(solve(lambda x: time_at(law, math.exp(x)), t, low=0, high=100))


def hazard_rate(law: Law, t: float) -> float:
    """The hazard of a law without atoms just before time `t`, or just after time 0."""
    if t == 0:
        return 1e-100 / max(time_at(law, 1e-100), 1e-300)
    before = hazard_at(law, t * (1 - 1e-6))
    return 0.0 if math.isinf(before) else (hazard_at(law, t) - before) / (t * 1e-6)


def as_hazard(chance: float) -> float:
    """The cumulative hazard that gives this chance."""
    return math.inf if chance >= 1 else -math.log1p(-chance)


def solve(rising: Callable[[float], float], value: float, low: float, high: float) -> float:
    """Where a rising function reaches `value`, by bisection."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < value else (low, middle)
    return high


def transmissibility(rate: float, exits: Sequence[Law]) -> float:
    """The chance that an edge's first contact, at this rate, comes before the first of `exits`."""
    from scipy.integrate import quad

    def still_infectious(quantile: float) -> float:
        contact = -math.log1p(-quantile) / rate
        return math.prod(float(law.survival(contact)) for law in exits)

    last = -math.expm1(-rate * _horizon(exits))
    return quad(still_infectious, 0, last, epsabs=1e-11, limit=400, full_output=True)[0]


def transmissibility_in_steps(p: float, dt: float, exits: Sequence[Law]) -> float:
    """The same for an edge with the chance `p` in each step that the case begins infectious."""
    steps = np.arange(1, math.ceil(min(_horizon(exits) / dt, 36 / p)) + 1)
    still_infectious = np.prod(
        [law.survival(steps * dt * (1 + SAME_TIME)) for law in exits], axis=0
    )
    return float(p + np.sum(p * (1 - p) ** steps * still_infectious))


def _horizon(exits: Sequence[Law]) -> float:
    """The time by which a case has left, but for a chance below 1e-15."""
    return min(time_at(law, 36) for law in exits)
