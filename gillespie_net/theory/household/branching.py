"""Households with random global edges: the branching process, and the final size."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._support.seeds import Rng, as_seed
from ...clocks import Discrete, times_of
from ...models.laws import Floats
from ...models.model import QUARANTINED
from ...networks import Network
from ...scenario import Scenario
from .. import scope
from ..edges.edge import stages_of
from ..population import networks_of, on_networks
from ..roots import largest_fixed_point
from ..solution import Solution, steps_by
from .chain import Chain
from .reed_frost import binomial, final_sizes, household_outbreak
from .setting import read_setting

if TYPE_CHECKING:
    import pandas as pd

_NOTES = {
    3: "R* and the outbreak probability are exact for a large population. There is no final size.",
    4: (
        "The final size and counts are exact for a large population. R* and the outbreak "
        "probability are too high, since they let only a household's first case act."
    ),
}
# The share of first cases that stands for "very few". Waves of quarantine fall on whole steps, so
# the final size has no true limit: its fourth or fifth digit swings with the logarithm of this.
_VANISHING = 1e-7


class Households(Solution):
    """What `households` gives.

    Attributes:
        type: Ullsten's type of quarantine: 0 none, 1 the case, 2 its household, 3 the case and
            some global contacts, 4 its household with some chance.
    """

    name = "household"

    def __init__(self, scenario: Scenario, networks: list[Network], layer: str) -> None:
        sample = on_networks(scenario, networks)
        self.scenario, self._setting = scenario, read_setting(sample, layer)
        self.type = self._setting.type
        self.note = _NOTES.get(self.type, "Exact for a large population.")
        drawn = sum(start.drawn for run in sample for start in run.starts) / len(sample)
        self._first_cases = drawn / self._setting.n_nodes

    @property
    def within_household(self) -> pd.Series:
        """The chance of each number W of cases who transmit, in a household with one first case."""
        import pandas as pd

        chances = sum(law for law, _ in self._offspring)
        index = pd.RangeIndex(1, max(self._setting.households) + 1, name="cases")
        return pd.Series(np.asarray(chances)[1:], index=index, name="chance")

    @property
    def r_star(self) -> float:
        """R*, the mean number of households that one household infects early on."""
        return float(sum(law @ infects for law, infects in self._offspring))

    @cached_property
    def outbreak_probability(self) -> float:
        """The chance P that one random first case starts a major outbreak.

        With j first cases it is 1 − (1 − P)^j. It does not depend on `t_max`.
        """
        return largest_fixed_point(
            lambda y: -sum(float(law @ np.expm1(-infects * y)) for law, infects in self._offspring)
        )

    @cached_property
    def final_size(self) -> float:
        if self.type <= 1 and math.isinf(self.scenario.t_max):
            return self._from_equation(self._first_cases) if self._first_cases else 0.0
        last = steps_by(np.array(self.scenario.t_max), self._dt).item()
        new, _ = self._chain.course(last)
        return float(new[: int(min(last, len(new))) + 1].sum())

    @cached_property
    def major_outbreak_size(self) -> float:
        """The final size of a major outbreak from very few first cases: 1 in 10 million."""
        if self.type <= 1:
            return self._from_equation(0.0)
        if self.r_star <= 1 + 1e-12:
            return 0.0
        size = float(self._chain_from(_VANISHING).course(math.inf)[0].sum())
        # In type 4, R* is too high, and may be above 1 where nothing takes off.
        return size if size > 1e3 * _VANISHING else 0.0

    def _headline(self) -> str:
        return (
            f"type {self.type}, R* {self.r_star:.6g}, "
            f"outbreak probability {self.outbreak_probability:.6g}"
        )

    @cached_property
    def _offspring(self) -> list[tuple[Floats, Floats]]:
        """For each way that a household can go: the chance of each W, and its mean offspring."""
        setting = self._setting
        if self.type in (2, 4):
            shut = self._outbreak(1, setting.probability, at_home=False)
            return [shut, self._outbreak(setting.period, 1 - setting.probability)]
        law, infects = self._outbreak(setting.exposure, 1.0)
        return [(law, infects * (1 - setting.probability))]

    def _outbreak(
        self, time: float, share: float, *, at_home: bool = True
    ) -> tuple[Floats, Floats]:
        setting = self._setting
        chance = -math.expm1(-setting.home_rate * time) * at_home
        law = np.zeros(max(setting.households) + 1)
        for size, number in setting.households.items():
            law[: size + 1] += size * number / setting.n_nodes * household_outbreak(size, chance)
        per_case = setting.mean_degree * -math.expm1(-setting.global_rate * time)
        return share * law, np.linspace(0, per_case * (len(law) - 1), len(law))

    def _from_equation(self, first_cases: float) -> float:
        """The final size z: nodes are hit from outside independently, and Reed–Frost follows."""
        setting = self._setting
        at_home = -math.expm1(-setting.home_rate * setting.exposure)
        outside = setting.mean_degree * -math.expm1(-setting.global_rate * setting.exposure)
        # For each size, the mean final size by the number who are hit.
        means = {
            size: number * final_sizes(np.eye(size + 1), at_home) @ np.arange(size + 1)
            for size, number in setting.households.items()
        }

        def infected(z: float) -> float:
            hit = first_cases - (1 - first_cases) * math.expm1(-outside * z)
            heads = sum(binomial(np.arange(size + 1), size, hit) @ means[size] for size in means)
            return float(heads / setting.n_nodes)

        return largest_fixed_point(infected)

    @property
    def _dt(self) -> float:
        clock = self.scenario.clock
        if not isinstance(clock, Discrete):
            scope.refuse(
                "households",
                "continuous time for counts or a finite t_max, since its chain goes in steps",
                "Use clock=gn.Discrete(dt), or ask for the final size with t_max=inf.",
            )
        return clock.dt

    @cached_property
    def _chain(self) -> Chain:
        return self._chain_from(self._first_cases)

    def _chain_from(self, first_cases: float) -> Chain:
        if self.type == 3:
            scope.refuse(
                "households",
                "tracing (type 3) for a final size or counts, since that ties households together",
                "It gives .r_star and .outbreak_probability. Simulate the rest with gn.ensemble.",
            )
        return Chain(self._setting, first_cases)

    def _heads(self, times: Floats) -> dict[str, Floats]:
        setting, model = self._setting, self.scenario.model
        steps = np.minimum(steps_by(times, self._dt), 2.0**52)
        new, quarantined = self._chain.course(steps.max(initial=0))

        def infected_by(step: Floats) -> Floats:
            return np.interp(step, np.arange(len(new)), np.cumsum(new), left=0.0)

        ever, removed = infected_by(steps), infected_by(steps - setting.period)
        shares = {model.susceptible: 1 - ever, model.first_cases: ever - removed}
        for name, share in stages_of("households", self.scenario).outcomes.items():
            shares[name] = share * removed
        shares[QUARANTINED] = np.interp(steps, np.arange(len(new)), quarantined)
        if self.type == 1:
            sent = steps - setting.delay
            shares[QUARANTINED] = infected_by(sent) - infected_by(sent - setting.duration)
        return {name: setting.n_nodes * share for name, share in shares.items()}

    def _knots(self) -> Floats:
        last = steps_by(np.array(self.scenario.t_max), self._dt).item()
        end = len(self._chain.course(last)[0]) + self._setting.period
        return times_of(Discrete(self._dt), np.arange(min(last, end) + 1))


def households(scenario: Scenario, *, layer: str = "household", rng: Rng = 0) -> Households:
    """Ullsten's household model, with the type of quarantine read from the scenario.

    R* and the outbreak probability come from a branching process of households, for all five
    types. The final size and the counts come from a chain over the states of a household, for all
    but type 3. Types 2 to 4 need a discrete clock with a delay of one step; types 0 and 1 also
    have their final size in continuous time.

    Args:
        scenario: SIR with a fixed infectious period, on complete households of any sizes with
            uniformly random edges between them, as from `networks.households`. It may have one
            policy: `quarantine.isolate`, `household`, or `trace` in the global layer, whose stays
            outlast the infectious period.
        layer: The layer that holds the households.
        rng: If the scenario has a function for its network, draws the networks that are pooled.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    scope.check("households", scenario, [scope.QUARANTINE])
    return Households(scenario, networks_of("households", scenario, as_seed(rng)), layer)
