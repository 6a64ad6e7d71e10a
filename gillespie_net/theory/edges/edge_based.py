"""SIR and SEIR on a configuration network: the edge-based equations of Volz and Miller."""

import math
from functools import cached_property

import numpy as np

from ..._support.checks import InputError
from ..._support.seeds import Rng, as_seed
from ...models.laws import Floats
from ...networks import Network
from ...scenario import Scenario, initial
from .. import scope
from ..arcs import paced
from ..doses import BY_DEGREE_ALONE
from ..population import networks_of, on_networks, population, states_of
from ..roots import largest_fixed_point
from .course import MarkovCourse, SteppedCourse
from .degrees import Degrees, any_of
from .edge import Edge, edge_of, stage_factor, stages_of
from .markov import EdgeEquations, Senders, changes
from .staged import Staged


class EdgeBased(Staged):
    """What `edge_based` gives."""

    name = "edge-based"
    note = "Exact for a large configuration network with these degrees."

    def __init__(self, scenario: Scenario, networks: list[Network], seed: int) -> None:
        sample, model = on_networks(scenario, networks), scenario.model
        self._resolved, stages = sample[0], stages_of("edge_based", scenario, sample[0].network)
        self._changes = changes("edge_based", sample[0], stages)
        self._steady_edge = None if self._changes else edge_of("edge_based", scenario)
        people, states = population("edge_based", sample, seed), states_of(scenario)
        super().__init__(scenario, stages, dict(zip(states, people.start.sum(axis=0), strict=True)))
        n_nodes = people.sizes.sum()
        start = dict(zip(states, people.start.T / n_nodes, strict=True))
        cases = np.sum([start[name] for name in model.infected], axis=0)
        self._network = Degrees(
            degrees=people.degrees,
            shares=people.sizes / n_nodes,
            susceptible=start[model.susceptible],
            cases=cases,
            latent_cases=cases - start[stages.infectious],
        )

    @cached_property
    def final_size(self) -> float:
        if math.isfinite(self.scenario.t_max) or self._changes:
            return float(self._course.shares(np.array([self.scenario.t_max])).ever_infected[0])
        final = self._network.final(self.transmissibility)
        return float(self._network.ever_infected(np.array([final]))[0])

    @property
    def transmissibility(self) -> float:
        """The chance T that a case ever transmits along an edge, under the scenario's clock."""
        return self._edge.transmissibility

    @property
    def threshold(self) -> float:
        """The transmissibility above which an outbreak can take off, after any immunisation."""
        return 1 / self._network.branching if self._network.branching else math.inf

    @property
    def reproduction_number(self) -> float:
        """The cases per case early on, after any immunisation: T⟨k² − k⟩/⟨k⟩ without one."""
        return self.transmissibility * self._network.branching

    @cached_property
    def major_outbreak_size(self) -> float:
        """The final size of a major outbreak from a vanishing share of first cases."""
        network = self._unseeded
        x = largest_fixed_point(lambda x: self.transmissibility * network.neighbour_infected(x))
        return float(network.ever_infected(np.array([x]))[0])

    @cached_property
    def outbreak_probability(self) -> float:
        """The chance P that one random first case starts a major outbreak.

        With j first cases it is 1 − (1 − P)^j. A case's edges share its infectious period, so P
        equals `major_outbreak_size` only if that period is fixed. It does not depend on `t_max`.
        """
        network, (chances, shares) = self._unseeded, self._edge.by_period
        if self.reproduction_number <= 1:
            return 0.0

        def spreads(y: float, edges: Floats) -> Floats:
            return shares @ any_of(chances[:, None] * y, edges)

        open_ends = network.per_edge * network.susceptible
        y = largest_fixed_point(lambda y: float(open_ends @ spreads(y, network.onward)))
        return float(np.average(spreads(y, network.degrees), weights=network.susceptible))

    @property
    def _edge(self) -> Edge:
        if self._steady_edge is None:
            raise InputError(
                "The rates of this scenario change in time, so its edges have no single "
                "transmissibility. Give constant rates, or use .final_size and .counts."
            )
        return self._steady_edge

    @property
    def _unseeded(self) -> Degrees:
        network = self._network
        open_to_it, nobody = network.susceptible + network.cases, 0 * network.cases
        return Degrees(network.degrees, network.shares, open_to_it, nobody, nobody)

    @cached_property
    def _course(self) -> MarkovCourse | SteppedCourse | EdgeEquations:
        if self._changes:
            return EdgeEquations(self._resolved, self._stages, self._senders())
        markov = self._edge.is_markov and self._edge.dt is None
        return (MarkovCourse if markov else SteppedCourse)(self._network, self._edge)

    def _senders(self) -> Senders:
        network, given = self._network, scope.single_transmission("edge_based", self.scenario)
        pace, rate = paced(self._resolved, given or 0.0, np.ones(1))
        layer = None, pace, rate * stage_factor(self.scenario.model)
        at_onset, degree = network.cases - network.latent_cases, network.degrees @ network.shares

        def infected(x: Floats) -> tuple[Floats, Floats]:
            ever = network.cases.sum() + any_of(x[:, None], network.degrees) @ network.susceptible
            return np.array([network.neighbour_infected(x[0])]), ever

        neighbours = np.array([network.per_edge @ at_onset])
        return Senders(infected, neighbours, float(at_onset.sum()), [layer], float(degree))


def edge_based(scenario: Scenario, *, rng: Rng = 0) -> EdgeBased:
    """Solve SIR, SEIR, SI or SEI on the configuration network with the graph's degrees.

    It follows the scenario's clock: continuous time, or steps of any `dt` under any mapping. The
    periods and the transmission delay may have any law. Of the graph only the degrees count, so
    clustering and correlated degrees make it an approximation. Likewise a starting node that is
    named stands for any node of its degree, and the result's `note` says so.

    Args:
        scenario: On a fixed graph without layers, weights or direction. It may have immunisation
            at the start, at random or by degree. With exponential waits in continuous time, it may
            also have schedules and distancing.
        rng: If the scenario has a function for its network, draws the networks whose degrees are
            pooled.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    takes = scope.SCHEDULES, scope.DISTANCING
    for campaign in scope.check("edge_based", scenario, takes).immunisations:
        if campaign.strategy not in BY_DEGREE_ALONE:
            scope.refuse(
                "edge_based",
                f"{campaign!r}, which depends on more than a node's degree",
                "Use gn.immunise.random or by_degree. gn.theory.message_passing and "
                "gn.theory.thresholds take any strategy.",
            )
    networks = networks_of("edge_based", scenario, seed := as_seed(rng))
    for network in networks:
        scope.check_fixed_edges("edge_based", network)
        scope.check_plain_edges("edge_based", network)
    solution = EdgeBased(scenario, networks, seed)
    if len(initial.named_nodes(on_networks(scenario, networks)[0].starts)):
        solution.note += " Named starting nodes count by their degree, not by their place in it."
    return solution
