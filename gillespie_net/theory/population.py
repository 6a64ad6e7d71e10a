"""A scenario's nodes by degree, and the state that each class is expected to start in."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.seeds import run_seeds
from ..models.laws import Floats
from ..models.model import IMMUNISED
from ..networks import Network
from ..scenario import Scenario, initial
from ..scenario.resolved import Resolved
from . import scope
from .doses import BY_DEGREE_ALONE, unprotected

# A function of `rng` is asked for networks until they have this many nodes together.
_POOLED_NODES = 200_000
_MOST_NETWORKS = 50


class Population(NamedTuple):
    """Degree classes, in expected heads.

    Attributes:
        degrees: The distinct degrees, rising.
        start: Heads by class and state: the compartments, then the immunised.
        doses: For each later campaign, its time and the share of each class that it reaches.
    """

    degrees: Floats
    start: Floats
    doses: list[tuple[float, Floats]]

    @property
    def sizes(self) -> Floats:
        """Heads by class."""
        return self.start.sum(axis=1)


def states_of(scenario: Scenario) -> list[str]:
    """The columns of `Population.start`."""
    return [*scenario.model.compartments, IMMUNISED]


def networks_of(theory: str, scenario: Scenario, seed: int) -> list[Network]:
    """The scenario's network, or a sample of those that its function makes."""
    networks, nodes = [], 0
    for run_seed in run_seeds(seed, _MOST_NETWORKS).tolist():
        networks.append(network := Resolved(scenario, run_seed).network)
        scope.check_static(theory, network)
        nodes += network.n_nodes
        if network is scenario.network or nodes >= _POOLED_NODES:
            break
    return networks


def on_networks(scenario: Scenario, networks: Iterable[Network]) -> list[Resolved]:
    """The scenario with each of these networks."""
    sample = []
    for network in networks:
        sample.append(run := Resolved(scenario))
        run.network = network
    return sample


def population(theory: str, sample: list[Resolved], seed: int) -> Population:
    """The degree classes of the sample's networks, as the mean over them."""
    scenario, networks = sample[0].scenario, [run.network for run in sample]
    later = [campaign for campaign in sample[0].immunisations if campaign.time > 0]
    degrees = np.unique(np.concatenate([np.unique(network.degrees) for network in networks]))
    heads = np.zeros((len(degrees), len(states_of(scenario)) + len(later)))
    for run in sample:
        classes = np.searchsorted(degrees, run.network.degrees)
        for column, chances in _node_chances(theory, run, seed):
            heads[:, column] += np.bincount(classes, chances, len(degrees)) / len(networks)
    start, doses = np.hsplit(heads, [len(states_of(scenario))])
    reached = doses.T / start.sum(axis=1)
    times = [campaign.time for campaign in later]
    return Population(degrees.astype(float), start, list(zip(times, reached, strict=True)))


def named_in(run: Resolved) -> NDArray[np.int64]:
    """The nodes that `initial` names."""
    return initial.named_nodes(run.starts)


def start_chances(
    run: Resolved, spared: Floats, *, whole: bool = False
) -> Iterator[tuple[str, Floats]]:
    """Each node's chance to start in each state, from its chance of no dose at time 0.

    A share in `initial` is taken as it is or, with `whole`, rounded to whole nodes as in a run.
    """
    groups, n = run.scenario.initial, run.network.n_nodes
    given = groups.values() if isinstance(groups, Mapping) else [groups]
    heads = [
        group * n if isinstance(group, float) and not whole else start.drawn
        for group, start in zip(given, run.starts, strict=True)
    ]
    yield IMMUNISED, 1 - spared
    free, named = spared.copy(), named_in(run)
    free[named] = 0
    room, drawn = float(free.sum()), sum(heads)
    initial.check_room(run.starts, round(room) + len(named))
    per_draw = free / max(room, drawn, 1e-300)
    for start, number in zip(run.starts, heads, strict=True):
        chances = per_draw * number
        chances[start.nodes] = 1
        yield start.compartment, chances
    yield run.model.susceptible, np.maximum(free - per_draw * drawn, 0)


def node_start(run: Resolved, seed: int) -> Floats:
    """The same by node and state, over all the ways in which the doses may fall."""
    states = states_of(run.scenario)
    start = np.zeros((run.network.n_nodes, len(states)))
    for name, chances in start_chances(run, _spared(run, seed)):
        start[:, states.index(name)] = chances
    return start


def _spared(run: Resolved, seed: int) -> Floats:
    first = [campaign for campaign in run.immunisations if campaign.time == 0]
    return unprotected(first, run.network, seed, named_in(run))


def _node_chances(theory: str, run: Resolved, seed: int) -> Iterator[tuple[int, Floats]]:
    """Each node's chance to start in each state, and then to be reached by each later campaign."""
    states, later = states_of(run.scenario), [c for c in run.immunisations if c.time > 0]
    # Otherwise a later dose would depend on the state that a node is in by then.
    exempt = any(len(run.exempt_from(campaign)) for campaign in later)
    by_degree = any(campaign.strategy != "random" for campaign in later)
    if (
        exempt
        or any(c.strategy not in BY_DEGREE_ALONE for c in later)
        or (by_degree and len(named_in(run)))
    ):
        scope.refuse(
            theory,
            "a later immunisation together with named first cases, or by more than the degree",
            "Use gn.immunise.random or by_degree, and give initial as a count or a share. "
            "gn.theory.individual takes any.",
        )
    for name, chances in start_chances(run, _spared(run, seed), whole=True):
        yield states.index(name), chances
    for index, campaign in enumerate(later):
        yield len(states) + index, 1 - unprotected([campaign], run.network, seed)
