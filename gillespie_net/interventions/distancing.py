"""Fewer contacts for a while."""

import math
from dataclasses import KW_ONLY, dataclass

from .._support import checks
from .._support.checks import InputError
from ..networks import Network


@dataclass(frozen=True)
class Distancing:
    """Multiply the rate of contacts (in discrete time, their chance) by a factor for a while.

    Where windows overlap, their factors multiply.

    Attributes:
        factor: 0 stops all contacts. A factor above 1 is a time of more contacts; in discrete time
            too, that multiplies the rate.
        layer: The layer that it applies to. By default, all edges.
        start: It applies to contacts after this time.
        end: It applies to contacts up to and including this time.
    """

    factor: float
    _: KW_ONLY
    layer: str | None = None
    start: float = 0.0
    end: float = math.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "factor", checks.number("factor", self.factor))
        set_window(self)

    def _check(self, network: Network) -> None:
        if self.layer is not None:
            checks.one_of("layer", self.layer, network.layers)


def set_window(policy: object) -> None:
    """Check the `start` and `end` of a frozen policy, and make them floats."""
    start = checks.number("start", vars(policy)["start"])
    end = checks.number("end", vars(policy)["end"], infinite=True)
    if end < start:
        raise InputError(f"end={end:g} is before start={start:g}. Give a later end.")
    vars(policy).update(start=start, end=end)
