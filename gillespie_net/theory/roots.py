"""The equations behind final sizes, outbreak probabilities and thresholds."""

import functools
import math
from collections.abc import Callable

# Below this a root is 0 for every purpose, and a slope at 0 can still be read off.
_TINY = 1e-100


def where_one(function: Callable[[float], float], guess: float) -> float:
    """The x > 0 at which a rising function reaches 1: infinity if it never does, 0 if it is above.

    The search is in the logarithms, where the function is close to a line of slope 1.
    """
    from scipy.optimize import brentq

    @functools.cache
    def excess(log_x: float) -> float:
        return math.log(max(function(math.exp(log_x)), _TINY))

    here = math.log(guess)
    step = -math.copysign(min(1.5 * abs(excess(here)) + 1e-6, 3), excess(here))
    while abs(step) < 100:
        if math.isnan(excess(here + step)):
            return math.nan
        if (excess(here) > 0) != (excess(here + step) > 0):
            return math.exp(brentq(excess, here, here + step, xtol=1e-9))
        here, step = here + step, 2 * step
    return math.inf if step > 0 else 0.0


def largest_fixed_point(function: Callable[[float], float]) -> float:
    """The largest x in [0, 1] with x = function(x), for a rising, concave function into [0, 1].

    The function has to keep its digits near 0, so that a tiny root keeps them too.
    """
    from scipy.optimize import brentq

    def excess(log_x: float) -> float:
        return function(math.exp(log_x)) / math.exp(log_x) - 1

    if excess(math.log(_TINY)) < 1e-12:
        return 0.0
    if excess(0.0) >= 0:
        return 1.0
    return math.exp(brentq(excess, math.log(_TINY), 0.0, xtol=1e-14, maxiter=500))
