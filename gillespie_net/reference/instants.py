"""When two times are the same instant."""

import bisect
import math

from ..clocks import SAME_TIME


class Instants:
    """The times that have come up in a run.

    In floats, (t + 1) + 2 need not be t + 3, yet the order of events within an instant matters.
    So a time within a rounding error of an earlier one is replaced by that one.
    """

    def __init__(self) -> None:
        self._known = [0.0, math.inf]

    def __call__(self, tick: float) -> float:
        place = bisect.bisect_left(self._known, tick * (1 - SAME_TIME))
        if self._known[place] > tick * (1 + SAME_TIME):
            self._known.insert(place, tick)
        return self._known[place]


def is_before(time: float, other: float) -> bool:
    """Whether `time` is earlier than `other` by more than a rounding error."""
    return time < other and not math.isclose(time, other, rel_tol=SAME_TIME)
