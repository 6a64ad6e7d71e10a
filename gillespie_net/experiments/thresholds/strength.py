"""The strength of transmission as one number that is varied, and what it is in other units."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._support.checks import InputError
from ...clocks import Discrete, step_of, unit_of
from ...models import Schedule
from ...models.schedules import highest_of
from ...models.structure import recurs, strongest_factor
from ...networks import TemporalNetwork
from ...networks.network import arcs_of, mixing_of
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from ..spreading import added_up
from ..time_scales import infectious_period, time_infected


class Strength:
    """Sets `beta` or `p` of a scenario. Where they differ by layer or time, it sets a factor.

    Attributes:
        name: `"beta"`, `"p"` or `"factor"`.
        most: The largest value that has a meaning.
        n_nodes: The size of the network.
        recurs: Whether a node can be infected again.
        period: The mean infectious period, or NaN if the model has no single one.
        time_scale: About how long a case is infected.
    """

    def __init__(self, scenario: Scenario) -> None:
        model = scenario.model
        self._scenario, self._argument = scenario, "p" if model.is_per_step else "beta"
        self.resolved = Resolved(scenario)
        self.n_nodes: int = self.resolved.network.n_nodes
        self.recurs = recurs(model)
        self._given: Any = mappings.constant_transmission(model)
        if self._given is None:
            raise InputError(
                f"{model!r} has a transmission_delay, so there is no rate to find a threshold "
                "for. Give a model with beta= or p=."
            )
        self.name, self._strongest = self._argument, 1.0
        if isinstance(self._given, Mapping | Schedule):
            rates: Any = self._given.values() if isinstance(self._given, Mapping) else [self._given]
            self.name, self._strongest = "factor", max(map(highest_of, rates))
        if self._strongest == 0:
            raise InputError(f"{self._argument} is 0 throughout. Give the relative strengths.")
        self.period, self.time_scale = infectious_period(model), time_infected(self.resolved)
        self._factor = strongest_factor(model)
        self.most = min(
            1 / self._strongest if model.is_per_step else math.inf, self._linear_limit()
        )

    def at(self, value: float) -> Scenario:
        """The scenario with its transmission at `value`."""
        changes: dict[str, Any] = {self._argument: value}
        if self.name == "factor":
            changes[self._argument] = self._scaled(self._given, value)
        if self._argument == "beta" and self._scenario.model.transmission_delay is not None:
            changes["transmission_delay"] = None
        return self._scenario.replace(model=self._scenario.model.replace(**changes))

    def _scaled(self, rate: Any, factor: float) -> Any:
        if isinstance(rate, Mapping):
            return {layer: self._scaled(x, factor) for layer, x in rate.items()}
        if not isinstance(rate, Schedule):
            return min(rate * factor, self.most * self._strongest)
        if rate.values is None:
            return dataclasses.replace(rate, mean=self._scaled(rate.mean, factor))
        return dataclasses.replace(rate, values=tuple(self._scaled(x, factor) for x in rate.values))

    def _linear_limit(self) -> float:
        """Under the linear mapping, a value up to which no edge's chance is above 1."""
        resolved = self.resolved
        model, clock, network = resolved.model, resolved.clock, resolved.network
        linear = isinstance(clock, Discrete) and mappings.mapping_in_force(model, clock) == "linear"
        if not linear or mixing_of(network) is not None:
            return math.inf
        weights = arcs_of(network).weights
        if isinstance(network, TemporalNetwork):
            in_steps: Any = network.aggregate(unit_of(clock))
            weights = in_steps.spells["weight"].to_numpy()
        raised = np.array([math.prod(max(x.factor, 1) for x in resolved.distancings)])
        factors = weights, raised, resolved.susceptibility, resolved.infectiousness
        most = [x.max(initial=0) for x in factors if x is not None]
        chance = float(unit_of(clock) * self._strongest * self._factor * math.prod(most))
        return 1 / chance if chance else math.inf

    def safe_start(self) -> float:
        """A value at which a case has well under one successor."""
        network = added_up(self.resolved.network)
        if mixing := mixing_of(network):
            _, activity, scale = mixing
            reach = scale * (network.n_nodes if activity is None else float(activity @ activity))
        else:
            arcs = arcs_of(network)
            strength = np.bincount(arcs.sources(), arcs.weights, network.n_nodes).astype(float)
            reach = max(strength @ strength / strength.sum(), 1e-12) if strength.any() else 1.0
        pace = reach * self._strongest * self._factor * self.time_scale
        return min(0.2 / pace if 0 < pace < math.inf else 0.01, self.most / 4)

    def beta_over_gamma(self, value: float) -> float:
        """The largest β/γ, or p/q: the contacts along an edge of weight 1 in a mean period."""
        return value * self._strongest * self._factor * self.period

    def transmissibility(self, value: float) -> float:
        """The chance that a case ever transmits along an edge of weight 1, under this clock."""
        model, clock = self._scenario.model, self._scenario.clock
        network = self.resolved.network
        undefined = (
            self.name == "factor" or mixing_of(network) or isinstance(network, TemporalNetwork)
        )
        if undefined or math.isnan(self.period) or not 0 <= value <= min(self.most, 1e300):
            return math.nan
        try:
            rate = mappings.contact_rates(model, clock, [value], self._factor)
        except InputError:
            return math.nan
        escape = mappings.escape_of(
            mappings.infectious_period(model, clock), step_of(clock) or None
        )
        return -math.expm1(-float(escape(rate)[0]))

    def for_largest(self, beta: float) -> float:
        """The value at which the largest `beta` or `p` is this."""
        return beta / self._strongest
