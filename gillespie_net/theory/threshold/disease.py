"""A scenario's disease as the thresholds see it: one infectious period, and a strength to vary."""

import math

import numpy as np

from ...clocks import Discrete
from ...models import SIR, Exponential, Law
from ...models.laws import Floats, has_atoms
from ...models.model import all_progressions
from ...models.node_factors import node_factors
from ...models.structure import recurs
from ...models.transitions import differs_by_node
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from .. import scope
from ..edges.edge import stage_factor, unit_edge

STAGES = "the model's further infectious stages or infections"
LOSSES = "cases that never become infectious"


class Disease:
    """Without a single infectious period, the arcs' chances are those of a Markov SIR model.

    Attributes:
        mean_period: 1/γ, or nan if the model has no single infectious period.
        has_beta: Whether it has that, and a `beta` or `p`.
        factor: What the model's compartments put on every contact.
        recovery: Each node's factor on γ, if there is one that the thresholds take.
        left_out: What no threshold takes of the model.
    """

    def __init__(self, resolved: Resolved) -> None:
        model, self.left_out = resolved.model, list[str]()
        self.mean_period = math.nan
        self.recovery: Floats | None = None
        period = self._read_period(resolved)
        self._scenario = resolved.scenario
        if period is None:
            self._scenario = Scenario(resolved.network, SIR(beta=1, gamma=1), initial=0)
        self.edge = unit_edge(self._scenario, period or Exponential(1))
        self.has_beta = period is not None and mappings.constant_transmission(model) is not None
        self.factor = stage_factor(self._scenario.model)
        self.recurs = recurs(model)
        ill, lost = set(model.infected), False
        for step in all_progressions(model):
            lost |= step.old in ill - set(model.infectious) and not set(step.branches) <= ill
        self.left_out += [LOSSES] * (lost and period is not None)

    @property
    def is_all_or_nothing(self) -> bool:
        """Whether an arc's chance is the same for every weight above 0."""
        delay = self.edge.delay
        at_once = has_atoms(delay) and delay.survival(delay.mean) == 0
        return bool(at_once or self.edge.period == Exponential(0))

    def given(self, strength: float) -> float:
        """The `beta` or `p` for a strength from 0 to infinity."""
        return -math.expm1(-strength) if self._scenario.model.is_per_step else strength

    def strength(self, given: float) -> float:
        """The inverse of `given`."""
        if not self._scenario.model.is_per_step:
            return given
        return -math.log1p(-given) if given < 1 else math.inf

    def chances(self, strength: float, shares: Floats, weights: Floats) -> Floats:
        """The chance of ever transmitting along arcs with these layers' shares and weights."""
        model, clock, weights = self._scenario.model, self._scenario.clock, weights * self.factor
        if mappings.constant_transmission(model) is None:
            return self.edge.transmissibilities(strength * weights)
        given = shares * self.given(min(strength, 36.0 if model.is_per_step else 1e150))
        if isinstance(clock, Discrete) and mappings.mapping_in_force(model, clock) == "linear":
            weights = np.minimum(weights, 1 / (np.maximum(given, 1e-300) * clock.dt))
        return self.edge.transmissibilities(mappings.contact_rates(model, clock, given, weights))

    def _read_period(self, resolved: Resolved) -> Law | None:
        model, clock = resolved.model, resolved.clock
        steps = [step for step in all_progressions(model) if step.old in model.infectious]
        is_markov = not isinstance(clock, Discrete) and model.beta is not None
        by_node = [step for step in model.progressions if differs_by_node(step)]
        is_simple = len(model.infectious) == len(model.infections) == 1
        if is_simple and len(steps) == 1 and not set(steps[0].branches) & set(model.infected):
            # Where a case goes in the end makes no difference, and its pace acts like a weight.
            factor = node_factors("factor", steps[0].factor, resolved.network)
            if factor is None or (is_markov and steps[0].rate is not None and factor.all()):
                self.recovery, by_node = factor, [step for step in by_node if step is not steps[0]]
        self.left_out += [scope.NODE_COURSES] * bool(by_node) + [STAGES] * (not is_simple)
        if not is_simple:
            return None
        if any(callable(step.rate) for step in steps):
            return None
        laws = [mappings.law_of(step, clock) for step in steps]
        if len(laws) > 1 and not all(isinstance(law, Exponential) for law in laws):
            self.left_out.append("competing laws for the infectious period")
            return None
        rate = sum(1 / law.mean for law in laws)
        if len(steps) == 1:
            self.mean_period = 1 / steps[0].chance if steps[0].chance else laws[0].mean
        else:
            pace = -math.expm1(-rate) if model.is_per_step else rate
            self.mean_period = 1 / pace if pace else math.inf
        if not steps:
            return Exponential(0)
        if any(step.factor is not None for step in steps):
            return laws[0] if len(laws) == 1 else Exponential(rate)
        return mappings.infectious_period(model, clock)
