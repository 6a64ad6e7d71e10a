"""The two ways to change compartment."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .._support import checks
from .._support.checks import InputError
from .._support.frozen import FrozenDict
from .laws import Fixed, as_law, never_ends


@dataclass(frozen=True)
class Infection:
    """A contact with a case moves a node from `old` to `new`.

    Attributes:
        old: The compartment that is open to infection.
        new: Where the infected node goes.
        susceptibility: A factor on the rate of this infection, as for a leaky vaccine.
        by: The infectious compartments that cause it. By default all of them do.
    """

    old: str
    new: str
    _: KW_ONLY
    susceptibility: float = 1.0
    by: Sequence[str] | None = None

    def __post_init__(self) -> None:
        factor = checks.number("susceptibility", self.susceptibility)
        object.__setattr__(self, "susceptibility", factor)
        if self.by is not None:
            by = (self.by,) if isinstance(self.by, str) else tuple(self.by)
            object.__setattr__(self, "by", by)


@dataclass(frozen=True)
class Progression:
    """A node leaves `old` for `new` by itself. Give one of `rate`, `after` and `chance`.

    Where a compartment has several progressions, the earliest wins, and the first listed on a tie.

    Attributes:
        old: The compartment that is left.
        new: A compartment, or a dict of compartments with the chance of each.
        rate: The rate of leaving. `theory.well_mixed` also takes a function of time.
        after: The law of the wait.
        chance: The chance of leaving in each step, in a per-step model.
    """

    old: str
    new: str | Mapping[str, float]
    _: KW_ONLY
    rate: float | Callable[[float], float] | None = None
    after: Any = None
    chance: float | None = None

    def __post_init__(self) -> None:
        if [self.rate is None, self.after is None, self.chance is None].count(False) != 1:
            raise InputError(
                f"The progression from {self.old!r} needs exactly one of rate=, after= and chance=."
            )
        if self.after is not None:
            object.__setattr__(self, "after", as_law("after", self.after))
            if self.after == Fixed(0):
                raise InputError(
                    f"The wait in {self.old!r} is Fixed(0). "
                    "Give a time above 0, or leave that compartment out."
                )
        elif self.chance is not None:
            object.__setattr__(self, "chance", checks.chance("chance", self.chance))
        elif not callable(self.rate):
            object.__setattr__(self, "rate", checks.number("rate", self.rate))
        if isinstance(self.new, Mapping):
            shares = {to: checks.chance(f"new[{to!r}]", p) for to, p in self.new.items()}
            if not math.isclose(sum(shares.values()), 1):
                raise InputError(
                    f"The chances in new={shares} add up to {sum(shares.values()):g}. "
                    "Make them add up to 1."
                )
            object.__setattr__(self, "new", FrozenDict(shares))

    @property
    def branches(self) -> Mapping[str, float]:
        """Each compartment that this leads to, with its chance."""
        return self.new if isinstance(self.new, Mapping) else {self.new: 1.0}

    @property
    def _can_happen(self) -> bool:
        return not (self.rate == 0 or self.chance == 0 or never_ends(self.after))
