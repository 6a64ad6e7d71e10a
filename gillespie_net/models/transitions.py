"""The two ways to change compartment."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from .._support import checks
from .._support.checks import InputError
from .._support.frozen import FrozenDict, in_order
from ..networks import Network
from .laws import Fixed, LawLike, as_law, never_ends
from .node_factors import NodeValues, as_factors, node_factors
from .schedules import Rate, as_rate, highest_of


@dataclass(frozen=True)
class Infection:
    """A contact with a case moves a node from `old` to `new`.

    Attributes:
        old: The compartment that is open to infection. It may be infectious, for a co-infection.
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
            by = (self.by,) if isinstance(self.by, str) else tuple(in_order(self.by))
            object.__setattr__(self, "by", by)


@dataclass(frozen=True)
class Progression:
    """A node leaves `old` for `new` by itself. Give one of `rate`, `after` and `chance`.

    Where a compartment has several progressions, the earliest wins, and the first listed on a tie.

    Attributes:
        old: The compartment that is left.
        new: A compartment, or a dict of compartments with the chance of each. A chance may differ
            by node, given as for `factor`. One compartment may have None, for the rest.
        rate: The rate of leaving: a number, a `Schedule` or a function of time.
        after: The law of the wait.
        chance: The chance of leaving in each step, in a per-step model.
        factor: A factor on each node's hazard of leaving this way: an array in node order, a dict
            by node name (1 for the rest), or the name of a node attribute.
    """

    old: str
    new: str | Mapping[str, float | NodeValues | None]
    _: KW_ONLY
    rate: Rate | None = None
    after: LawLike | None = None
    chance: float | None = None
    factor: NodeValues | None = None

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
        else:
            object.__setattr__(self, "rate", as_rate("rate", self.rate))
        object.__setattr__(self, "factor", as_factors("factor", self.factor))
        if self.factor is not None and (isinstance(self.after, Fixed) or self.chance == 1):
            raise InputError(
                f"The wait in {self.old!r} is fixed, so it has no hazard for a factor to multiply. "
                "Give it a rate, a chance below 1 or another law, such as gn.Gamma."
            )
        if isinstance(self.new, Mapping):
            object.__setattr__(self, "new", _as_shares(self.new))

    @property
    def branches(self) -> Mapping[str, Any]:
        """Each compartment that this leads to, with its chance."""
        return self.new if isinstance(self.new, Mapping) else {self.new: 1.0}

    def __repr__(self) -> str:
        options = {name: getattr(self, name) for name in ("rate", "after", "chance", "factor")}
        given = "".join(f", {name}={x!r}" for name, x in options.items() if x is not None)
        return f"Progression({self.old!r}, {self.new!r}{given})"

    @property
    def _can_happen(self) -> bool:
        return not (highest_of(self.rate) == 0 or self.chance == 0 or never_ends(self.after))


def differs_by_node(step: Progression) -> bool:
    """Whether a progression has a factor or chances by node."""
    shares = step.branches.values()
    return step.factor is not None or not all(isinstance(share, float) for share in shares)


def shares_on(step: Progression, network: Network) -> dict[str, Any]:
    """The chance of each branch: a number, or an array with one for each node."""
    shares: dict[str, Any] = {
        to: x if isinstance(x, float) else node_factors(f"new[{to!r}]", x, network, rest=0.0)
        for to, x in step.branches.items()
    }
    total = np.atleast_1d(sum(share for share in shares.values() if share is not None))
    has_rest = any(share is None for share in shares.values())
    for node in np.flatnonzero((total > 1 + 1e-9) | ((total < 1 - 1e-9) & (not has_rest)))[:1]:
        raise InputError(
            f"The chances of leaving {step.old!r} for {', '.join(map(repr, shares))} add up to "
            f"{total[node]:g} at node {network.names[node]!r}. Make them add up to 1, "
            "or give one compartment None for the rest."
        )
    return {to: np.maximum(1 - total, 0) if x is None else x for to, x in shares.items()}


def _as_shares(new: Mapping[str, Any]) -> FrozenDict:
    shares = {
        to: (checks.chance if isinstance(x, numbers.Real) else as_factors)(f"new[{to!r}]", x)
        for to, x in new.items()
    }
    rest = [to for to, share in shares.items() if share is None]
    if len(rest) > 1:
        raise InputError(f"new has None for {rest[0]!r} and {rest[1]!r}. Only one takes the rest.")
    if all(isinstance(share, float | None) for share in shares.values()):
        total = sum(share or 0.0 for share in shares.values())
        if not (math.isclose(total, 1) or (rest and total < 1)):
            raise InputError(
                f"The chances in new={shares} add up to {total:g}. Make them add up to 1."
            )
        shares |= dict.fromkeys(rest, max(1 - total, 0.0))
    return FrozenDict(shares)
