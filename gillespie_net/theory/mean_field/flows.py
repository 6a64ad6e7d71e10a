"""A Markov model as matrices of rates, derived from its transitions."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..._support import checks
from ...clocks import Discrete
from ...models import Exponential
from ...models.laws import Floats
from ...models.model import all_progressions
from ...scenario import Scenario, mappings
from .. import scope
from ..population import states_of

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Flows:
    """Rates between states. Each matrix is a generator: from row to column, with rows of sum 0.

    Attributes:
        steady: The progressions at constant rates.
        varying: For each rate that is a function of time, that function and its moves at rate 1.
        sources: For each force of infection, the rate of contacts of a case in each state.
        infections: For each force, the moves that it causes at strength 1.
        infected: Which states count as infected.
    """

    steady: Floats
    varying: list[tuple[Callable[[float], float], Floats]]
    sources: Floats
    infections: Floats
    infected: Mask

    def progressions(self, t: float) -> Floats:
        """All progressions at time `t`."""
        rates = self.steady
        for rate, moves in self.varying:
            rates = rates + _rate_at(rate, t) * moves
        return rates

    @property
    def has_imports(self) -> bool:
        """Whether nodes become infected without a contact."""
        inward = np.ix_(~self.infected, self.infected)
        return any(m[inward].any() for m in (self.steady, *(m for _, m in self.varying)))

    def links(self) -> Mask:
        """Which states lead straight to which."""
        matrices = [self.steady, *self.infections, *(moves for _, moves in self.varying)]
        return np.any([matrix > 0 for matrix in matrices], axis=0)

    def with_memory(self) -> Flows:
        """Every state twice: first for nodes that were never infected, then for the others."""

        def doubled(moves: Floats) -> Floats:
            return np.block([[moves * ~self.infected, moves * self.infected], [0 * moves, moves]])

        return self._mapped(doubled, np.tile(np.arange(len(self.infected)), 2))

    def among(self, kept: Mask) -> Flows:
        """Only these states. Flows to the others leave the system."""
        return self._mapped(lambda moves: moves[np.ix_(kept, kept)], kept)

    def _mapped(self, change: Callable[[Floats], Floats], states: NDArray) -> Flows:
        return replace(
            self,
            steady=change(self.steady),
            varying=[(rate, change(moves)) for rate, moves in self.varying],
            sources=self.sources[:, states],
            infections=np.array([change(moves) for moves in self.infections]),
            infected=self.infected[states],
        )


def flows_of(theory: str, scenario: Scenario, pair_weight: float) -> Flows:
    """The flows of the scenario's model, where a pair of nodes acts as an edge of this weight."""
    model, clock, states = scenario.model, scenario.clock, states_of(scenario)
    if isinstance(clock, Discrete):
        scope.refuse(
            theory,
            f"the clock {clock!r}, since its equations are in continuous time",
            "Use scenario.replace(clock=gn.Continuous()) for the continuous twin, or "
            "gn.theory.edge_based, which follows the steps on a fixed graph.",
        )
    given = scope.single_transmission(theory, scenario)
    if given is None:
        _refuse_law(theory, f"transmission_delay={model.transmission_delay!r}")

    def moves(old: str, branches: Mapping[str, float]) -> Floats:
        matrix = np.zeros((len(states), len(states)))
        matrix[states.index(old)] = [branches.get(new, 0.0) * (new != old) for new in states]
        return matrix - np.diag(matrix.sum(axis=1))

    steady, varying = np.zeros((len(states), len(states))), []
    for step in all_progressions(model):
        if callable(step.rate):
            varying.append((step.rate, moves(step.old, step.branches)))
        elif isinstance(law := mappings.law_of(step, clock), Exponential):
            steady += law.rate * moves(step.old, step.branches)
        else:
            _refuse_law(theory, f"the wait {law!r} in {step.old!r}")

    # Infections with the same causes share one force.
    forces: dict[tuple[float, ...], Floats] = {}
    for infection in model.infections:
        causes = model.infectious if infection.by is None else infection.by
        factors = np.array([model.infectious.get(name, 0.0) * (name in causes) for name in states])
        rates = mappings.contact_rates(model, clock, given or 0.0, factors * pair_weight)
        key = tuple(rates / pair_weight)
        caused = infection.susceptibility * moves(infection.old, {infection.new: 1.0})
        forces[key] = forces.get(key, 0.0) + caused
    sources, infections = np.array(list(forces)), np.array(list(forces.values()))
    return Flows(steady, varying, sources, infections, np.isin(states, model.infected))


def reachable(links: Mask, seeds: Mask) -> Mask:
    """The `seeds`, and the states that `links` lead to from them."""
    for _ in range(len(links)):
        seeds = seeds | links[seeds].any(axis=0)
    return seeds


def reproduction_number(flows: Flows, exposed: Floats, t: float = 0.0) -> float:
    """The top eigenvalue of the next-generation matrix, with the rates at time `t`.

    `exposed` is the weight of a case's contacts that goes to nodes in each state.
    """
    progressions = flows.progressions(t)
    new_cases = flows.sources.T @ ((exposed * ~flows.infected) @ flows.infections) * flows.infected
    links = (progressions > 0) & flows.infected & flows.infected[:, None]
    # Only the stages between an infection and its contacts count.
    stages = reachable(links, new_cases.sum(0) > 0) & reachable(links.T, new_cases.sum(1) > 0)
    leaving = -progressions[np.ix_(stages, stages)]
    if not stages.any():
        return 0.0
    if not reachable(links.T, stages & (progressions[:, ~stages] > 0).any(axis=1))[stages].all():
        return math.inf
    generations = np.linalg.solve(leaving, new_cases[np.ix_(stages, stages)])
    return float(np.abs(np.linalg.eigvals(generations)).max())


def long_run(shares: Floats, generators: Floats) -> Floats:
    """Where each row of `shares` ends up under its generator.

    Squaring a stochastic matrix subtracts nothing, so rates far apart keep their digits.
    """
    fastest = np.abs(generators).max(axis=(-2, -1), keepdims=True)
    chances = np.eye(generators.shape[-1]) + generators / (2 * fastest + 1e-300)
    for _ in range(100):
        chances = chances @ chances
        chances /= chances.sum(axis=-1, keepdims=True)
    return (shares[..., None, :] @ chances)[..., 0, :]


def _rate_at(rate: Callable[[float], float], t: float) -> float:
    value = np.asarray(rate(t))
    name = f"{getattr(rate, '__name__', 'rate')}({t:g})"
    return checks.number(name, value.item() if value.size == 1 else value)


def _refuse_law(theory: str, what: str) -> None:
    scope.refuse(
        theory,
        f"{what}, since its equations need exponential waits",
        "gn.theory.edge_based takes any law for SIR on a fixed graph, and "
        "gn.theory.final_size_equation holds for any law in a well-mixed population.",
    )
