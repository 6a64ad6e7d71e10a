"""One edge of an SIR case: whether and when it transmits, under the scenario's clock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _mappings
from ..clocks import SAME_TIME, Discrete
from ..models import Exponential, Fixed, Law
from ..models.laws import Floats
from ..scenario import Scenario
from . import _scope

_MOST_LENGTHS = 20_000


@dataclass(frozen=True)
class Edge:
    """An edge transmits if its first contact comes no later than the end of the case's period.

    Attributes:
        delay: The law of the time to the first contact.
        period: The law of the infectious period.
        dt: The step to which both are rounded up, or None in continuous time.
    """

    delay: Law
    period: Law
    dt: float | None

    @property
    def is_markov(self) -> bool:
        """Whether neither wait has a memory."""
        return isinstance(self.delay, Exponential) and isinstance(self.period, Exponential)

    @cached_property
    def transmissibility(self) -> float:
        """The chance of ever transmitting."""
        delay, period = self.delay, self.period
        if not (isinstance(delay, Exponential) and isinstance(period, Exponential)):
            chances, shares = self.by_period
            return float(shares @ chances)
        if delay.rate == 0:
            return 0.0
        if self.dt is None:
            return delay.rate / (delay.rate + period.rate)
        return math.expm1(-delay.rate * self.dt) / math.expm1(-(delay.rate + period.rate) * self.dt)

    @cached_property
    def by_period(self) -> tuple[Floats, Floats]:
        """The transmissibility for each length of the period, and the chance of that length."""
        if self.period == Exponential(0) or self.delay == Exponential(0):
            return np.array([float(self.delay != Exponential(0))]), np.ones(1)
        # Lengths by which a contact is all but certain can be taken together.
        horizon = min(float(law._time_at(np.array([30.0]))[0]) for law in (self.delay, self.period))
        if self.dt and not isinstance(self.period, Fixed) and horizon < _MOST_LENGTHS * self.dt:
            ages = self.dt * np.arange(horizon / self.dt + 2)
            return self._contact_by(ages + self.dt), -np.diff(self.still_infectious(ages), append=0)
        lengths, shares = _mappings._lengths(self.period, self.dt)
        return self._contact_by(lengths), shares

    def still_infectious(self, ages: Floats) -> Floats:
        """The chance that a case is infectious at these ages, which are whole steps if any."""
        if self.period == Exponential(0):
            return np.ones(np.shape(ages))
        return np.where(ages > 0, self.period.survival(ages * (1 + SAME_TIME)), 1.0)

    def transmitted_by(self, step: float, steps: int) -> Floats:
        """The chance of having transmitted by the ages 0, `step`, ..., `steps` times `step`."""
        ages: Floats = np.arange(steps + 1, dtype=np.float64) * step
        # In discrete time a case transmits in its last step too.
        alive = self.still_infectious(ages[:-1] + (0 if self.dt else step / 2))
        return np.append(0.0, np.cumsum(alive * np.diff(self._contact_by(ages))))

    def _contact_by(self, ages: Floats) -> Floats:
        if isinstance(self.delay, Exponential):
            return -np.expm1(-self.delay.rate * ages)
        return np.where(ages > 0, 1 - self.delay.survival(ages * (1 + SAME_TIME)), 0.0)


def sir_stage(theory: str, scenario: Scenario) -> tuple[Law, Mapping[str, float]]:
    """The infectious period of a model that works like SIR or SI, and where its cases end up."""
    model = scenario.model
    exits = _mappings.exits(model, scenario.clock)
    infection, stage = model.infections[0], model.first_cases
    if model._recurs:
        fault = "reinfection or turnover"
    elif len(model.infections) > 1 or model.infected != (infection.new,) or set(exits) - {stage}:
        fault = "more stages than S, I and R"
    elif len(exits.get(stage, ())) > 1:
        fault = "competing laws for its infectious period"
    else:
        return exits[stage][0] if exits else (Exponential(0), {})
    _scope.refuse(
        theory,
        f"{model!r}, which has {fault}",
        "Give SIR; without interventions, SEIR has the same final size. gn.theory.degree_block "
        "takes any model with exponential waits, and is exact on an annealed population.",
    )


def contact_rate(scenario: Scenario, given: float) -> float:
    """The rate on an edge whose `beta` or `p` is `given`, under the scenario's clock."""
    model = scenario.model
    factor = model.infectious[model.first_cases] * model.infections[0].susceptibility
    return float(_mappings.contact_rates(model, scenario.clock, given, factor))


def edge_of(theory: str, scenario: Scenario) -> Edge:
    """The edge of a scenario in which all edges are alike."""
    model, clock = scenario.model, scenario.clock
    period, _ = sir_stage(theory, scenario)
    dt = clock.dt if isinstance(clock, Discrete) else None
    given, delay = _scope.single_transmission(theory, scenario), model.transmission_delay
    if given is not None or delay is None:
        return Edge(Exponential(contact_rate(scenario, given or 0.0)), period, dt)
    if model.infectious[model.first_cases] * model.infections[0].susceptibility != 1:
        _scope.refuse(theory, f"factors on transmission_delay={delay!r}")
    if dt is None and has_atoms(delay):
        _scope.refuse(
            theory,
            f"transmission_delay={delay!r} in continuous time",
            "Give a continuous law such as gn.Gamma, or use gn.Discrete.",
        )
    return Edge(delay, period, dt)


def has_atoms(law: Law) -> bool:
    """Whether the law takes single times with a positive chance."""
    return isinstance(law, Fixed) or hasattr(getattr(law, "distribution", None), "pmf")
