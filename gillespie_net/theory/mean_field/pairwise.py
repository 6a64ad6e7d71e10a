"""The compact pairwise equations of House and Keeling, with Keeling's closure for clustering."""

import numpy as np

from ..._support import checks
from ..._support.seeds import Rng, as_seed
from ...models.laws import Floats
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from .. import scope
from ..arcs import ArcFactors
from ..integration import Equations
from ..population import node_start
from ..timetable import Timetable, highest, rate_at
from .flows import Remembered, flows_of
from .integrated import Integrated


class _PairEquations(Equations):
    """The unknowns, per node: the nodes by degree and state, and the arcs by their ends' states."""

    def __init__(self, resolved: Resolved, clustering: float) -> None:
        network, self._clustering = resolved.network, clustering
        self._flows = flows = flows_of("pairwise", resolved, 1.0)
        start, n = node_start(resolved, resolved.seed), network.n_nodes
        degrees, classes = np.unique(network.degrees, return_inverse=True)
        by_degree = np.transpose([np.bincount(classes, column) for column in start.T]) / n
        self._degrees, self._states = degrees.astype(float), Remembered.of(flows, by_degree)
        pairs = start.T @ (ArcFactors(resolved).matrix(np.ones(1)) @ start) / n
        contacts = highest(flows.pace) * flows.sources.max() * network.degrees.mean()
        state, cases = np.append(self._states.start, pairs), by_degree.sum(axis=0) @ flows.infected
        super().__init__(Timetable(resolved), state, np.append(flows.paces(), contacts), cases)

    def slope(self, t: float, state: Floats) -> Floats:
        nodes, pairs = self._split(state)
        moves, remembered = self._flows, self._states.flows
        new_nodes, half = nodes @ remembered.progressions(t), moves.progressions(t).T @ pairs
        for force, (on_nodes, on_pairs) in enumerate(self._hazards(t, nodes, pairs)):
            new_nodes += (nodes * on_nodes) @ remembered.infections[force]
            half += moves.infections[force].T @ (pairs * on_pairs)
        return np.append(new_nodes, half + half.T)

    def decay(self, t: float, state: Floats) -> Floats:
        nodes, pairs = self._split(state)
        moves, remembered = self._flows, self._states.flows
        of_nodes = 0 * nodes + remembered.progressions(t).diagonal()
        half = 0 * pairs + moves.progressions(t).diagonal()[:, None]
        for force, (on_nodes, on_pairs) in enumerate(self._hazards(t, nodes, pairs)):
            of_nodes += on_nodes * remembered.infections[force].diagonal()
            half += on_pairs * moves.infections[force].diagonal()[:, None]
        return -np.append(of_nodes, half + half.T)

    def totals(self, state: Floats) -> Floats:
        return self._states.totals(self._split(state)[0].sum(axis=0))

    def _split(self, state: Floats) -> tuple[Floats, Floats]:
        size, states = self._states.start.size, len(self._flows.infected)
        return state[:size].reshape(len(self._degrees), -1), state[size:].reshape(states, states)

    def _hazards(self, t: float, nodes: Floats, pairs: Floats) -> list[tuple[Floats, Floats]]:
        """For each force of infection, its strength on nodes, and on the first node of a pair."""
        k, fold, pairs = self._degrees, self._states.fold, np.maximum(pairs, 0)
        nodes = np.maximum(nodes, 0) @ fold
        ends = np.maximum(k @ nodes, 100 * self._floor)
        neighbours, others = pairs / ends[:, None], (k * (k - 1)) @ nodes / ends
        # In a triangle, a node's two neighbours are as alike as the ends of any edge.
        alike = 1 - self._clustering + self._clustering * neighbours * ends.sum() / ends
        pace = rate_at(self._flows.pace, t) * self._timetable.distancing(t)
        return [
            (
                np.outer(k, fold @ neighbours @ sent),
                sent + others[:, None] * (neighbours * sent) @ alike,
            )
            for sent in pace * self._flows.sources
        ]


class Pairwise(Integrated):
    """What `pairwise` gives.

    Attributes:
        clustering: The share of connected triples that the closure takes to be triangles.
    """

    name = "pairwise"
    note = "Exact for SIR on a large configuration network, and an approximation with reinfection."

    def __init__(self, resolved: Resolved, clustering: float) -> None:
        super().__init__(resolved, _PairEquations(resolved, clustering))
        self.clustering = clustering
        if clustering:
            self.note = f"An approximation, with the clustering coefficient {clustering:.3g}."


def pairwise(scenario: Scenario, clustering: bool = False, *, rng: Rng = 0) -> Pairwise:
    """Solve the compact pairwise equations, for SIR, SIS or any other Markov model.

    They follow the nodes of each degree, and the edges by the compartments of their two ends. Of
    the graph they use the degrees, and the edges between the starting states.

    Args:
        scenario: With exponential waits in continuous time, on a graph without weights, layers or
            direction. It may have schedules, distancing, and immunisation at the start.
        clustering: Use Keeling's (1999) closure, with the graph's own transitivity.
        rng: Draws the network, if the scenario has a function for it.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    resolved = scope.check("pairwise", scenario, (scope.SCHEDULES, scope.DISTANCING), as_seed(rng))
    network = resolved.network
    scope.check_fixed_edges("pairwise", network)
    scope.check_plain_edges("pairwise", network)
    if not checks.flag("clustering", clustering):
        return Pairwise(resolved, 0.0)
    return Pairwise(resolved, network.to_igraph().transitivity_undirected(mode="zero"))
