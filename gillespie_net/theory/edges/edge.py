"""One edge of an SIR or SEIR case: whether and when it transmits, under the scenario's clock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...clocks import SAME_TIME
from ...models import Exponential, Fixed, Law, Model
from ...models.laws import Floats, has_atoms, time_at
from ...models.structure import recurs
from ...networks import Network
from ...scenario import Scenario, mappings
from .. import scope

_MOST_LENGTHS = 20_000


@dataclass(frozen=True)
class Edge:
    """An edge transmits if its first contact comes no later than the end of the case's period.

    Attributes:
        delay: The law of the time to the first contact.
        period: The law of the infectious period.
        dt: The step to which all waits are rounded up, or None in continuous time.
        latency: The law of the time from infection to onset, if any. It puts a transmission off,
            and does not change its chance. Ages count from onset.
    """

    delay: Law
    period: Law
    dt: float | None
    latency: Law | None

    @property
    def is_markov(self) -> bool:
        """Whether no wait has a memory."""
        waits = (self.delay, self.period, self.latency)
        return all(isinstance(wait, Exponential | None) for wait in waits)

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
        horizon = min(float(time_at(law, 30.0)) for law in (self.delay, self.period))
        if self.dt and not isinstance(self.period, Fixed) and horizon < _MOST_LENGTHS * self.dt:
            ages = self.dt * np.arange(horizon / self.dt + 2)
            return self._contact_by(ages + self.dt), -np.diff(self.still_infectious(ages), append=0)
        lengths, shares = self._lengths
        return self._contact_by(lengths), shares

    def transmissibilities(self, factors: Floats) -> Floats:
        """The same for edges on which the hazard of contacts is multiplied by these factors."""
        from scipy.interpolate import CubicSpline

        delay, period = self.delay, self.period
        if period == Exponential(0):
            return (factors > 0).astype(float)
        if isinstance(delay, Exponential) and isinstance(period, Exponential):
            rates = delay.rate * factors
            if self.dt is None:
                return rates / (rates + period.rate)
            return np.expm1(-rates * self.dt) / np.expm1(-(rates + period.rate) * self.dt)
        lengths, shares = self._lengths
        hazards, (distinct, which) = (
            self._hazard_by(lengths),
            np.unique(factors, return_inverse=True),
        )

        def exact(some: Floats) -> Floats:
            return np.array([shares @ -np.expm1(-factor * hazards) for factor in some])

        # Real weights can all differ. The chance is smooth in their logarithm.
        logs, chances = np.log(distinct[distinct > 0]), np.zeros(len(distinct))
        knots = 8 + int(64 * np.ptp(logs)) if len(logs) else 0
        if len(logs) > knots and len(lengths) > 1:
            grid = np.linspace(logs[0], logs[-1] + 1e-6, knots)
            chances[distinct > 0] = CubicSpline(grid, exact(np.exp(grid)))(logs)
        elif len(lengths) > 1:
            chances[distinct > 0] = exact(distinct[distinct > 0])
        else:
            chances = -np.expm1(-distinct * hazards)
        return np.clip(chances, 0, 1)[which]

    def still_infectious(self, ages: Floats) -> Floats:
        """The chance that a case is infectious at these ages, which are whole steps if any."""
        if self.period == Exponential(0):
            return np.ones(np.shape(ages))
        return np.where(ages > 0, self.period.survival(ages * (1 + SAME_TIME)), 1.0)

    def kernels(self, step: float, steps: int, factors: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance of having transmitted, by step from 0 and by factor on the hazard.

        The three count from onset, from infection, and from an infection during step 0.
        """
        # In continuous time, those infected in a step are half a step old at its end.
        parts = 1 if self.dt else 2
        step, ages = step / parts, np.arange(parts * (steps + 1), dtype=np.float64) * (step / parts)
        # In discrete time a case transmits in its last step too.
        alive = self.still_infectious(ages[:-1] + (0 if self.dt else step / 2))[:, None]
        contacts = np.diff(-np.expm1(-np.outer(self._hazard_by(ages), factors)), axis=0)
        from_onset = np.cumsum(np.vstack([0 * factors, alive * contacts]), axis=0)
        delayed = self._after_latency(from_onset, step)
        return from_onset[::parts], delayed[::parts], delayed[parts - 1 :: parts]

    @cached_property
    def latent_lengths(self) -> tuple[Floats, Floats] | None:
        """The latent period's lengths and their chances, if it has atoms in continuous time."""
        if self.dt or self.latency is None or not has_atoms(self.latency):
            return None
        return mappings.lengths_of(self.latency, None)

    def onset_by(self, times: Floats) -> Floats:
        """The chance that the latent period is over, this long after infection."""
        if self.latency is None:
            return np.ones(len(times))
        return np.where(times > 0, 1 - self.latency.survival(times * (1 + SAME_TIME)), 0.0)

    def _after_latency(self, by_age: Floats, step: float) -> Floats:
        """A chance at the ages 0, `step`, ..., as one at these times after infection."""
        from scipy.signal import fftconvolve

        if self.latency is None:
            return by_age
        size = len(by_age)
        if self.latent_lengths is None:
            # In continuous time, a latent period goes to the nearest multiple of the step.
            times = step * (np.arange(size) + (0 if self.dt else 0.5))
            lengths: Any = np.diff(self.onset_by(times), prepend=0)
        else:  # an atom is shared between the two multiples beside it
            places, shares = np.minimum(self.latent_lengths[0] / step, size), self.latent_lengths[1]
            below, above = places.astype(int), places % 1 * shares
            lengths = np.bincount(np.append(below, below + 1), np.append(shares - above, above))
        if by_age.size == 0:
            return by_age
        return np.maximum(fftconvolve(lengths[:size, None], by_age, axes=0)[:size], 0)

    @cached_property
    def _lengths(self) -> tuple[Floats, Floats]:
        return mappings.lengths_of(self.period, self.dt)

    def _hazard_by(self, ages: Floats) -> Floats:
        """The cumulative hazard of contacts. Where one is certain, it is just very large."""
        if isinstance(self.delay, Exponential):
            return self.delay.rate * ages
        with np.errstate(divide="ignore"):
            hazards = -np.log(self.delay.survival(ages * (1 + SAME_TIME)))
        return np.where(ages > 0, np.minimum(hazards, 1e150), 0.0)

    def _contact_by(self, ages: Floats) -> Floats:
        return -np.expm1(-self._hazard_by(ages))


class Stages(NamedTuple):
    """The course of a case in a model that works like SIR, SI, SEIR or SEI.

    Attributes:
        entered: The compartment that infection leads to.
        infectious: The one that transmits, which is the same unless there is a latent stage.
        latency: The law of the latent period, or None.
        period: The law of the infectious period.
        outcomes: The shares of the compartments that cases end up in.
    """

    entered: str
    infectious: str
    latency: Law | None
    period: Law
    outcomes: Mapping[str, float]


def stages_of(theory: str, scenario: Scenario, network: Network | None = None) -> Stages:
    """The stages of the scenario's model. They may differ by node only if `network` is given."""
    model = scenario.model
    exits = mappings.exits(model, scenario.clock, network)
    entered, infectious = model.infections[0].new, next(iter(model.infectious))
    stages, onset = {entered, infectious}, exits.get(entered) if entered != infectious else None
    if recurs(model):
        fault = "reinfection or turnover"
    elif len(model.infections) > 1 or set(model.infected) != stages or set(exits) - stages:
        fault = "more stages than S, E, I and R"
    elif any(len(ways_out) > 1 for ways_out in exits.values()):
        fault = "competing laws for one stage"
    elif len(model.infectious) > 1 or (
        entered != infectious and not (onset and set(onset[0].branches) == {infectious})
    ):
        fault = "a first stage that transmits, or that does not always lead to onset"
    else:
        period, outcomes = exits[infectious][0][:2] if infectious in exits else (Exponential(0), {})
        return Stages(entered, infectious, onset[0].law if onset else None, period, outcomes)
    way_out = (
        "gn.theory.degree_block takes any model with exponential waits, and is exact on an "
        "annealed population. So does gn.theory.individual, on any graph. "
        "Else simulate it with gn.ensemble."
    )
    if theory == "critical_fraction":
        way_out = "Give threshold='degree-block' or 'spectral', which are for beta/gamma."
    scope.refuse(theory, f"{model!r}, which has {fault}", way_out)


def contact_rate(scenario: Scenario, given: Any) -> float:
    """The rate on an edge whose `beta` or `p` is `given`, under the scenario's clock."""
    model = scenario.model
    return float(mappings.contact_rates(model, scenario.clock, given, stage_factor(model)))


def stage_factor(model: Model) -> float:
    """The factor that the infectious compartment and the infection put on every contact."""
    return max(model.infectious.values()) * model.infections[0].susceptibility


def unit_edge(scenario: Scenario, period: Law, latency: Law | None = None) -> Edge:
    """The edge whose hazard of contacts is multiplied by a rate or, with a delay, by a weight."""
    model, dt = scenario.model, getattr(scenario.clock, "dt", None)
    has_rate = mappings.constant_transmission(model) is not None
    delay = Exponential(1) if has_rate else model.transmission_delay or Exponential(1)
    return Edge(delay, period, dt, latency)


def check_delay(theory: str, edge: Edge) -> None:
    """Refuse contacts at single times, which the equations in continuous time cannot follow."""
    if edge.dt is None and has_atoms(edge.delay):
        scope.refuse(
            theory,
            f"transmission_delay={edge.delay!r} in continuous time",
            "Give a continuous law such as gn.Gamma, or use gn.Discrete.",
        )


def edge_of(theory: str, scenario: Scenario) -> Edge:
    """The edge of a scenario in which all edges are alike."""
    _, _, latency, period, _ = stages_of(theory, scenario)
    edge, given = unit_edge(scenario, period, latency), scope.single_transmission(theory, scenario)
    check_delay(theory, edge)
    if given is not None:
        return replace(edge, delay=Exponential(contact_rate(scenario, given)))
    if stage_factor(scenario.model) != 1:
        scope.refuse(
            theory,
            f"factors on transmission_delay={edge.delay!r}",
            "gn.theory.message_passing takes them. Else simulate it with gn.ensemble.",
        )
    return edge
