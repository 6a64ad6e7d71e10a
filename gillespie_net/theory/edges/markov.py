"""The differential equations of edges with exponential waits, whose rates may change in time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...clocks import Discrete
from ...models import Exponential
from ...models.laws import Floats
from ...models.schedules import Rate
from ...models.structure import varies_in_time
from ...scenario import mappings
from ...scenario.resolved import Resolved
from .. import scope
from ..integration import Equations
from ..timetable import Timetable, highest, rate_at
from .edge import Stages
from .staged import Shares


class Senders(NamedTuple):
    """The nodes at the far ends of the edges that are followed.

    Attributes:
        infected: From the chances that the edges have passed infection, to the chance that each
            sender has been infected by others, and the chances of all nodes.
        at_onset: The chance that each sender starts infectious.
        share_at_onset: The share of all nodes that does.
        layers: Each layer's name, its pace, and the factor on that for each edge.
        degree: The mean number of edges of a node.
    """

    infected: Callable[[Floats], tuple[Floats, Floats]]
    at_onset: Floats
    share_at_onset: float
    layers: list[tuple[str | None, Rate, Floats]]
    degree: float


def changes(theory: str, resolved: Resolved, stages: Stages) -> bool:
    """Whether some rate changes in time. That is refused unless the equations are these."""
    found = [f for f in scope.features_of(resolved) if f in (scope.SCHEDULES, scope.DISTANCING)]
    waits = stages.latency, stages.period
    is_markov = all(callable(wait) or isinstance(wait, Exponential | None) for wait in waits)
    has_rate = mappings.constant_transmission(resolved.model) is not None
    if found and (isinstance(resolved.clock, Discrete) or not (is_markov and has_rate)):
        scope.refuse(
            theory,
            f"{found[0]} together with a discrete clock, or with waits that are not exponential",
            "Give rates and gn.Continuous(). Else simulate it with gn.ensemble.",
        )
    return bool(found)


class EdgeEquations(Equations):
    """An edge is live while its sender is infectious and it has not transmitted.

    For each edge, the unknowns are the chance that it has transmitted; if rates change, that it is
    live no more; and with a latent stage, that its sender is past onset. Then come the shares of
    all nodes that are past onset and past recovery.
    """

    def __init__(self, resolved: Resolved, stages: Stages, senders: Senders) -> None:
        self._senders, self._size = senders, len(senders.at_onset)
        self._gamma, self._sigma = _rate_of(stages.period), _rate_of(stages.latency)
        self._is_latent = stages.latency is not None
        # At constant rates, recovery ends live edges in proportion to their transmissions.
        self._is_steady = not (resolved.distancings or varies_in_time(resolved.model))
        self._steady = sum(rate_at(pace, 0.0) * x for _, pace, x in senders.layers)
        nothing = np.zeros(self._size)
        parts = [nothing, *[nothing] * (not self._is_steady), *[senders.at_onset] * self._is_latent]
        state = np.concatenate([*parts, [senders.share_at_onset, 0.0]])
        contacts = sum(highest(pace) * x.sum() for _, pace, x in senders.layers)
        contacts *= senders.degree / max(self._size, 1)
        paces = np.array([highest(self._gamma), highest(self._sigma), contacts])
        super().__init__(Timetable(resolved), state, paces, self._risk(state).mean())

    def slope(self, t: float, state: Floats) -> Floats:
        (rates, gamma, sigma), size = self._rates(t), self._size
        passed, (infected, risk) = state[:size], self._senders.infected(state[:size])
        onsets = state[-2 - size : -2] if self._is_latent else infected
        if self._is_steady:
            parts = [rates * (onsets - passed) - gamma * passed]
        else:
            live = onsets - state[size : 2 * size]
            parts = [rates * live, (rates + gamma) * live]
        parts += [sigma * (infected - onsets)] if self._is_latent else []
        past_onset = state[-2] if self._is_latent else risk.mean()
        return np.concatenate(
            [*parts, [sigma * (risk.mean() - past_onset), gamma * (past_onset - state[-1])]]
        )

    def decay(self, t: float, state: Floats) -> Floats:
        rates, gamma, sigma = self._rates(t)
        onsets = np.full(self._size * self._is_latent + 1, sigma)
        return np.concatenate(
            [*[0 * rates] * (not self._is_steady), rates + gamma, onsets, [gamma]]
        )

    def totals(self, state: Floats) -> Floats:
        ever = self._risk(state).mean()
        past_onset = state[-2] if self._is_latent else ever
        return np.array([ever - past_onset, past_onset - state[-1], ever])

    def shares(self, times: Floats) -> Shares:
        latent, infectious, ever = self.at(times).T
        return Shares(ever, latent, infectious)

    def times(self, until: float) -> Floats:
        return self.knots()

    def last_risk(self) -> Floats:
        """Each node's risk at `t_max`."""
        return self._risk(self.last_state())

    def _risk(self, state: Floats) -> Floats:
        return self._senders.infected(state[: self._size])[1]

    def _rates(self, t: float) -> tuple[Any, float, float]:
        """The rates of contacts along the edges, of recovery and of onset."""
        rates, layers, distancing = self._steady, self._senders.layers, self._timetable.distancing
        if not self._is_steady:
            rates = sum(rate_at(pace, t) * distancing(t, name) * x for name, pace, x in layers)
        return rates, rate_at(self._gamma, t), rate_at(self._sigma, t)


def _rate_of(wait: Any) -> Rate:
    return wait if callable(wait) else 0.0 if wait is None else wait.rate
