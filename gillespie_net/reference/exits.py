"""The ways out of a compartment, for one node and one clock."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple, cast

import numpy as np

from ..models import Exponential, Fixed, Law, Progression
from ..models.laws import never_ends
from ..models.node_factors import node_factors
from ..models.transitions import differs_by_node, shares_on
from ..scenario.resolved import Resolved
from .laws import as_hazard, time_at
from .rates import Pace

Shares = Mapping[str, float]  # where a move leads, in proportion


class Rated(NamedTuple):
    """A way out with no memory."""

    pace: Pace
    factor: float
    shares: Shares


class Timed(NamedTuple):
    """A way out after a wait with a memory. The `factor` multiplies the law's hazard."""

    law: Law
    factor: float
    shares: Shares

    def wait(self, hazard: float) -> float:
        """At a `hazard` from the standard exponential law, a draw of the wait."""
        return time_at(self.law, hazard / self.factor)


class Exits(NamedTuple):
    """All ways out. `until` is the tick after which none can be taken any more."""

    rated: list[Rated]
    timed: list[Timed]
    until: float
    varies: bool

    def rates(self, tick: float) -> Shares:
        """The rate to each compartment at a tick, over all ways with no memory."""
        rates: dict[str, float] = defaultdict(float)
        for pace, factor, branches in self.rated:
            for new, share in branches.items():
                rates[new] += pace.at(tick) * factor * share
        return rates


class Progressions:
    """A model's progressions and deaths, as waits in continuous time."""

    def __init__(self, resolved: Resolved, mapping: str) -> None:
        self._resolved, self._model, self._mapping = resolved, resolved.model, mapping
        self.by_node = any(map(differs_by_node, self._model.progressions))
        self._pace = cache(lambda number: Pace(number, resolved))
        self._exits = cache(self._find_exits)
        self._steps = cache(self._steps_out_of)

    def exits(self, node: int, compartment: str) -> Exits:
        """The ways out of a compartment for a node."""
        return self._exits(node if self.by_node else 0, compartment)

    def _steps_out_of(self, compartment: str) -> list[tuple[Progression, Any, Any, Any]]:
        """Each progression with its pace, factors and branches, and with death listed last."""
        model, network = self._model, self._resolved.network
        steps = [step for step in model.progressions if step.old == compartment]
        # One newborn in place of another makes a difference only to waits with a memory.
        has_memory = any(not isinstance(step.after, Exponential | None) for step in steps)
        if compartment != model.newborn or has_memory:
            death: dict[str, Any] = {"chance" if model.is_per_step else "rate": model.mu}
            steps.append(Progression(compartment, model.newborn, **death))
        paces = [Pace(s.rate, self._resolved) if callable(s.rate) else s.rate for s in steps]
        return [
            (step, pace, node_factors("factor", step.factor, network), shares_on(step, network))
            for step, pace in zip(steps, paces, strict=True)
        ]

    def _find_exits(self, node: int, compartment: str) -> Exits:
        rated, timed, certain = [], [], []
        for step, rate, factors, shares in self._steps(compartment):
            factor = of_node(factors, node)
            branches = {new: of_node(share, node) for new, share in shares.items()}
            if step.chance == 1 and self._mapping != "linear":
                certain.append(branches)
                continue
            if step.chance is not None:
                chance, factor = 1 - (1 - step.chance) ** factor, 1.0
                rate = chance if self._mapping == "linear" else as_hazard(chance)
            elif isinstance(step.after, Exponential):
                rate = step.after.rate
            if rate is None:
                timed += [Timed(cast(Law, step.after), factor, branches)] * bool(factor)
            elif factor:
                rated.append(
                    Rated(rate if callable(step.rate) else self._pace(rate), factor, branches)
                )
        if certain:
            pooled = {new: sum(b.get(new, 0) for b in certain) for way in certain for new in way}
            rated, timed = [], [Timed(Fixed(1), 1.0, pooled)]
        rated = [way for way in rated if way.pace.until]
        timed = [way for way in timed if not never_ends(way.law)]
        until = math.inf if timed else max((way.pace.until for way in rated), default=-1)
        return Exits(rated, timed, until, any(way.pace.varies for way in rated))


def of_node(values: Any, node: int) -> float:
    """A node's value, from an array, from one number for all, or from None for 1."""
    return 1.0 if values is None else float(values[node] if np.ndim(values) else values)
