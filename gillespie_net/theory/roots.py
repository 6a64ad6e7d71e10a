"""The one equation behind final sizes and outbreak probabilities."""

import math
from collections.abc import Callable

# Below this a root is 0 for every purpose, and a slope at 0 can still be read off.
_TINY = 1e-100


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
