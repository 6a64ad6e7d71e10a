"""The individual-based, or quenched mean-field, equations: one set of chances for each node."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._support.seeds import Rng, as_seed
from ...models.laws import Floats
from ...models.schedules import Rate
from ...networks.network import mixing_of
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from .. import scope
from ..arcs import ArcFactors, paced
from ..doses import unprotected
from ..integration import Equations
from ..population import node_start
from ..solution import by_node
from ..timetable import Timetable, highest, rate_at
from .flows import Remembered, dose_moves, flows_of
from .integrated import Integrated

if TYPE_CHECKING:
    import pandas as pd


class _Layer(NamedTuple):
    """Contacts that share a pace: `spread` turns what the nodes send into what they receive."""

    name: str | None
    pace: Rate
    spread: Callable[[Floats], Floats]


class _NodeEquations(Equations):
    """The unknowns are by node and state, with the states twice, as in `Remembered`."""

    def __init__(self, resolved: Resolved) -> None:
        network, seed = resolved.network, resolved.seed
        flows, start = flows_of("individual", resolved, None), node_start(resolved, seed)
        self._doses = [
            (dose.time, 1 - unprotected([dose], network, seed, resolved.exempt_from(dose)))
            for dose in resolved.immunisations
            if dose.time > 0
        ]
        self.states = Remembered.of(flows, start, dose_moves(resolved.scenario) * bool(self._doses))
        self._layers, self._shape = _layers(resolved), self.states.start.shape
        everyone = np.ones((network.n_nodes, 1))
        contacts = sum(highest(x.pace) * x.spread(everyone).mean() for x in self._layers)
        paces = np.append(flows.paces(), contacts * flows.sources.max())
        cases = float(np.mean(start @ flows.infected))
        super().__init__(Timetable(resolved), self.states.start, paces, cases)

    def slope(self, t: float, state: Floats) -> Floats:
        held = state.reshape(self._shape)
        return np.ravel(sum(factor * (held @ moves) for factor, moves in self._terms(t, held)))

    def decay(self, t: float, state: Floats) -> Floats:
        terms = self._terms(t, state.reshape(self._shape))
        return -np.ravel(sum(factor * moves.diagonal() for factor, moves in terms))

    def totals(self, state: Floats) -> Floats:
        n = self._shape[0]
        return self.states.totals(np.full(n, 1 / n) @ state.reshape(self._shape))

    def switched(self, t: float, state: Floats) -> Floats:
        held = state.reshape(self._shape)
        for reached in (reached for time, reached in self._doses if time == t):
            held = held + reached[:, None] * (held @ self.states.dose_moves)
        return held.ravel()

    def _terms(self, t: float, held: Floats) -> list[tuple[Floats, Floats]]:
        """Each kind of move, and its rate at each node."""
        flows, distancing = self.states.flows, self._timetable.distancing
        sent, forces = held @ flows.sources.T, np.zeros((len(held), len(flows.sources)))
        for name, pace, spread in self._layers:
            forces += rate_at(pace, t) * distancing(t, name) * spread(sent)
        terms = [(np.ones(1), flows.progressions(t)), *zip(forces.T, flows.infections, strict=True)]
        terms += [(rate_at(rate, t) * factors, moves) for rate, factors, moves in flows.by_node]
        return [(factors[:, None], moves) for factors, moves in terms]


def _layers(resolved: Resolved) -> list[_Layer]:
    network = resolved.network
    if mixing := mixing_of(network):
        activity = np.ones(network.n_nodes) if mixing.activity is None else mixing.activity
        out, into = (
            (activity if factors is None else activity * factors)[:, None]
            for factors in (resolved.infectiousness, resolved.susceptibility)
        )
        pace, scale = paced(
            resolved, mappings.constant_transmission(resolved.model), np.array([mixing.scale])
        )
        return [_Layer(None, pace, lambda x: scale * into * ((out * x).sum(axis=0) - out * x))]
    return [_Layer(name, pace, rates.T.dot) for name, pace, rates in ArcFactors(resolved).layers()]


class Individual(Integrated):
    """What `individual` gives."""

    name = "individual-based"
    note = "Neighbours count as independent, so it overshoots unless each has many weak contacts."

    def __init__(self, resolved: Resolved) -> None:
        self._nodes = _NodeEquations(resolved)
        super().__init__(resolved, self._nodes)

    @cached_property
    def risk(self) -> pd.Series:
        """Each node's chance to have been infected by `t_max`, by name."""
        held = self._nodes.last_state().reshape(self._network.n_nodes, -1)
        return by_node(self._network, held @ self._nodes.states.was_infected)


def individual(scenario: Scenario, *, rng: Rng = 0) -> Individual:
    """Solve the individual-based (quenched mean-field) equations of a Markov model.

    Each node has its own chance to be in each compartment, and feels the mean force of infection
    of its neighbours. The equations are derived from the model's transitions. They follow weights,
    layers, direction, all values by node, schedules, distancing and immunisation.

    Args:
        scenario: With exponential waits, in continuous time and without quarantine. A count or
            share of first cases, and an immunisation, become each node's independent chance.
        rng: Draws the network, if the scenario has a function for it.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    takes = (*scope.CHANGES, scope.NODE_FACTORS, scope.NODE_COURSES)
    resolved = scope.check("individual", scenario, takes, as_seed(rng))
    scope.check_static("individual", resolved.network)
    return Individual(resolved)
