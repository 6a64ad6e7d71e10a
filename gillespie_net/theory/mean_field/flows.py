"""A Markov model as matrices of rates, derived from its transitions."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from ...clocks import Discrete
from ...models import Exponential
from ...models.laws import Floats
from ...models.model import all_progressions
from ...models.node_factors import node_factors
from ...models.schedules import Rate
from ...models.structure import susceptible_compartments
from ...models.transitions import differs_by_node, shares_on
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from .. import scope
from ..population import states_of
from ..timetable import highest, rate_at

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Flows:
    """Rates between states. Each matrix is a generator: from row to column, with rows of sum 0.

    Attributes:
        steady: The progressions at constant rates.
        varying: For each rate that is a function of time, that function and its moves at rate 1.
        by_node: For each move that differs by node, its rate, each node's factor, and the move.
        pace: The factor on all contacts, which may change in time.
        sources: For each force of infection, the rate of contacts of a case in each state.
        infections: For each force, the moves that it causes at strength 1.
        infected: Which states count as infected.
    """

    steady: Floats
    varying: list[tuple[Callable[[float], float], Floats]]
    by_node: list[tuple[Rate, Floats, Floats]]
    pace: Rate
    sources: Floats
    infections: Floats
    infected: Mask

    def progressions(self, t: float) -> Floats:
        """All progressions at time `t`."""
        rates = self.steady
        for rate, moves in self.varying:
            rates = rates + rate_at(rate, t) * moves
        return rates

    def paces(self) -> Floats:
        """The rate at which each state is left by progressions, at the most."""
        rates = self.steady + sum(highest(rate) * moves for rate, moves in self.varying)
        return -(
            rates + sum(highest(r) * x.mean() * moves for r, x, moves in self.by_node)
        ).diagonal()

    @property
    def has_imports(self) -> bool:
        """Whether nodes become infected without a contact."""
        inward = np.ix_(~self.infected, self.infected)
        return any(m[inward].any() for m in (self.steady, *(m for _, m in self.varying)))

    def links(self) -> Mask:
        """Which states lead straight to which."""
        matrices = [self.steady, *self.infections, *(moves for _, moves in self.varying)]
        matrices += [moves for _, _, moves in self.by_node]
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
            by_node=[(rate, factors, change(moves)) for rate, factors, moves in self.by_node],
            sources=self.sources[:, states],
            infections=np.array([change(moves) for moves in self.infections]),
            infected=self.infected[states],
        )


class Remembered(NamedTuple):
    """The states that can be reached, once for nodes that were never infected and once for others.

    Attributes:
        flows: Between those states.
        start: The shares in them, with a row for each class of nodes.
        dose_moves: What a dose does.
        kept: Which of the doubled states they are.
    """

    flows: Flows
    start: Floats
    dose_moves: Floats
    kept: Mask

    @classmethod
    def of(cls, flows: Flows, start: Floats, dose: Floats | float = 0.0) -> Remembered:
        doubled, size = flows.with_memory(), 2 * len(flows.infected)
        start = np.hstack([start * ~flows.infected, start * flows.infected])
        dose = np.broadcast_to(dose, (size, size))
        kept = reachable(doubled.links() | (dose > 0), start.sum(axis=0) > 0)
        return cls(doubled.among(kept), start[:, kept], dose[np.ix_(kept, kept)], kept)

    @property
    def fold(self) -> Floats:
        """The matrix from these states to the model's own."""
        return np.tile(np.eye(len(self.kept) // 2), (2, 1))[self.kept]

    @property
    def was_infected(self) -> Mask:
        return np.flatnonzero(self.kept) >= len(self.kept) // 2

    def totals(self, shares: Floats) -> Floats:
        """The share in each of the model's states, and then the share ever infected."""
        return np.append(shares @ self.fold, shares @ self.was_infected)


def dose_moves(scenario: Scenario) -> Floats:
    """The moves of a dose among the doubled states: from all that are susceptible."""
    is_open = np.isin(states_of(scenario), list(susceptible_compartments(scenario.model)))
    moves = -np.diag(is_open.astype(float))
    moves[is_open, -1] = 1
    return np.kron(np.eye(2), moves)


def flows_of(theory: str, resolved: Resolved, pair_weight: float | None) -> Flows:
    """The flows of the scenario's model, where a pair of nodes acts as an edge of this weight.

    Without a weight, the rates of contact are left to the caller, and `sources` has only factors.
    """
    scenario = resolved.scenario
    model, clock, states = scenario.model, scenario.clock, states_of(scenario)
    if isinstance(clock, Discrete):
        scope.refuse(
            theory,
            f"the clock {clock!r}, since its equations are in continuous time",
            "Use scenario.replace(clock=gn.Continuous()) for the continuous twin, or "
            "gn.theory.edge_based, which follows the steps on a fixed graph.",
        )
    if mappings.constant_transmission(model) is None:
        _refuse_law(theory, f"transmission_delay={model.transmission_delay!r}")

    def moves(old: str, branches: Mapping[str, float]) -> Floats:
        matrix = np.zeros((len(states), len(states)))
        matrix[states.index(old)] = [branches.get(new, 0.0) * (new != old) for new in states]
        return matrix - np.diag(matrix.sum(axis=1))

    steady, varying, by_node = np.zeros((len(states), len(states))), [], []
    for step in all_progressions(model):
        law = None if callable(step.rate) else mappings.law_of(step, clock)
        if not isinstance(law, Exponential | None):
            _refuse_law(theory, f"the wait {law!r} in {step.old!r}")
        rate: Any = step.rate if law is None else law.rate
        if differs_by_node(step):
            factors = node_factors("factor", step.factor, resolved.network)
            if factors is not None and step.chance and clock.mapping == "linear":
                factors = (1 - (1 - step.chance) ** factors) / step.chance
            for new, share in shares_on(step, resolved.network).items():
                each = np.atleast_1d(share * (1.0 if factors is None else factors))
                by_node.append((rate, each, moves(step.old, {new: 1.0})))
        elif law is None:
            varying.append((rate, moves(step.old, step.branches)))
        else:
            steady += rate * moves(step.old, step.branches)

    given = None if pair_weight is None else scope.single_transmission(theory, scenario)
    # Infections with the same causes share one force.
    forces: dict[tuple[float, ...], Floats] = {}
    for infection in model.infections:
        causes = model.infectious if infection.by is None else infection.by
        rates = np.array([model.infectious.get(name, 0.0) * (name in causes) for name in states])
        if pair_weight and not callable(given):
            rates = (
                mappings.contact_rates(model, clock, given or 0.0, rates * pair_weight)
                / pair_weight
            )
        key = tuple(rates)
        caused = infection.susceptibility * moves(infection.old, {infection.new: 1.0})
        forces[key] = forces.get(key, 0.0) + caused
    sources, infections = np.array(list(forces)), np.array(list(forces.values()))
    pace = given if callable(given) else 1.0
    return Flows(
        steady, varying, by_node, pace, sources, infections, np.isin(states, model.infected)
    )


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
    exposed = exposed * rate_at(flows.pace, t)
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


def _refuse_law(theory: str, what: str) -> NoReturn:
    scope.refuse(
        theory,
        f"{what}, since its equations need exponential waits",
        "gn.theory.edge_based and gn.theory.message_passing take any law for SIR on a graph, and "
        "gn.theory.final_size_equation holds for any law in a well-mixed population.",
    )
