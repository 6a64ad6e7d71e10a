"""The household chain: the share of households in each state, step by step."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...models.laws import Floats
from .. import scope
from .reed_frost import binomial
from .setting import Setting

_MOST_MOVES = 500_000
_MOST_STEPS = 200_000


class _State(NamedTuple):
    """A household just after a step.

    Attributes:
        size: Its members.
        susceptible: Those who are susceptible.
        ages: The age in steps of each case that can still transmit, rising. A stay outlasts the
            infectious period, so a household in quarantine has none.
        stay: The steps of quarantine that are left.
        free_for: The steps since its last stay. It counts because a global edge that has let a
            free household escape is less likely to be a live one.
    """

    size: int
    susceptible: int
    ages: tuple[int, ...]
    stay: float
    free_for: int


class Chain:
    """The deterministic course of types 0, 1, 2 and 4, which is exact in a large population."""

    def __init__(self, setting: Setting, first_cases: float) -> None:
        self._setting, self._ages = setting, int(setting.exposure)
        self._oldest = max(self._ages - 1, 0)
        starts = {
            _State(size, size - cases, (0,) * cases * bool(self._ages), 0, self._oldest): (
                number / setting.n_nodes * float(binomial(np.array(cases), size, first_cases))
            )
            for size, number in setting.households.items()
            for cases in range(size + 1)
        }
        self._list_moves(list(starts))
        # Households per head of the population.
        self._shares: np.ndarray = np.zeros(len(self._away))
        self._shares[: len(starts)] = list(starts.values())
        self._new, self._quarantined = [first_cases], [0.0]
        self._ever, self._over = first_cases, False

    def course(self, steps: float) -> tuple[Floats, Floats]:
        """By step, the share newly infected and the share in a household's quarantine.

        It goes at least to step `steps`, unless the outbreak is over before.
        """
        while len(self._new) <= steps and not self._over:
            if len(self._new) > _MOST_STEPS:
                scope.refuse(
                    "households",
                    f"an outbreak that lasts over {_MOST_STEPS:,} steps",
                    "Give the scenario a t_max, or a longer dt.",
                )
            self._step()
        return np.array(self._new), np.array(self._quarantined)

    def _step(self) -> None:
        setting, ages = self._setting, np.arange(self._ages)
        cases = self._shares @ self._cases_by_age
        # The global edge of a case can only transmit now if it has not while both ends were free.
        unspent = np.exp(
            -setting.global_rate * np.minimum(ages, np.arange(self._oldest + 1)[:, None])
        )
        outside = setting.mean_degree * -math.expm1(-setting.global_rate) * (unspent @ cases)
        hazard = (outside[self._free_for] + self._at_home) * (self._away == 0)
        chances = binomial(self._infected, self._open, -np.expm1(-hazard)[self._old])
        flow = self._shares[self._old] * self._weight * chances
        self._shares = np.bincount(self._next, flow, len(self._shares))
        self._new.append(float(flow @ self._infected))
        self._quarantined.append(float(self._shares @ self._away))
        self._ever += self._new[-1]
        waiting = self._quarantined[-1] if math.isfinite(setting.duration) else 0.0
        self._over = cases.sum() + waiting <= 1e-13 * self._ever

    def _list_moves(self, states: list[_State]) -> None:
        index, moves = {state: i for i, state in enumerate(states)}, []
        for old, state in enumerate(states):  # which grows as new ones are found
            for after, infected, weight in self._moves_from(state):
                if after not in index:
                    index[after] = len(states)
                    states.append(after)
                moves.append((old, index[after], infected, state.susceptible, weight))
            if len(moves) > _MOST_MOVES:
                scope.refuse(
                    "households",
                    f"a chain with over {_MOST_MOVES:,} moves between the states of a household",
                    "Use smaller households or a longer dt. Else simulate it with gn.ensemble.",
                )
        *whole, self._weight = map(np.array, zip(*moves, strict=True))
        self._old, self._next, self._infected, self._open = whole
        self._cases_by_age = np.array(
            [[s.ages.count(a) for a in range(self._ages)] for s in states]
        )
        self._at_home = self._setting.home_rate * self._cases_by_age.sum(axis=1)
        self._free_for = np.array([state.free_for for state in states])
        self._away = np.array([state.size * (state.stay > 0) for state in states])

    def _moves_from(self, state: _State) -> Iterator[tuple[_State, int, float]]:
        """Each next state, its new cases, and its chance given that number."""
        setting = self._setting
        if state.stay:
            yield state._replace(stay=state.stay - 1), 0, 1.0
            return
        acts = setting.probability if setting.type in (2, 4) else 0.0
        stays_free = (1 - acts) ** state.ages.count(0)
        older = tuple(age + 1 for age in state.ages if age < self._oldest)
        free_for = min(state.free_for + 1, self._oldest)
        for new in range(state.susceptible + 1 if self._ages else 1):
            left = state.susceptible - new
            if stays_free > 0:
                yield _State(state.size, left, (0,) * new + older, 0, free_for), new, stays_free
            if stays_free < 1:
                yield _State(state.size, left, (), setting.duration, 0), new, 1 - stays_free
