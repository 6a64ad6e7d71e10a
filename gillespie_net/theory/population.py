"""A scenario's nodes by degree, and the state that each class is expected to start in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._support.seeds import run_seeds
from ..models.laws import Floats
from ..models.model import IMMUNISED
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


def sample_of(theory: str, scenario: Scenario, seed: int) -> list[Resolved]:
    """The scenario with its network, or with each of a sample of those that its function makes."""
    sample, nodes = [], 0
    for run_seed in run_seeds(seed, _MOST_NETWORKS).tolist():
        sample.append(run := Resolved(scenario, run_seed))
        scope.check_static(theory, run.network)
        nodes += run.network.n_nodes
        if run.network is scenario.network or nodes >= _POOLED_NODES:
            break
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


def _node_chances(theory: str, run: Resolved, seed: int) -> Iterator[tuple[int, Floats]]:
    """Each node's chance to start in each state, and then to be reached by each later campaign."""
    states, starts, network = states_of(run.scenario), run.starts, run.network
    named, later = initial.named_nodes(starts), [c for c in run.immunisations if c.time > 0]
    # Otherwise a later dose would depend on the state that a node is in by then.
    if later and (len(named) or any(c.strategy not in BY_DEGREE_ALONE for c in later)):
        scope.refuse(
            theory,
            "a later immunisation together with named first cases, or by more than the degree",
            "Use gn.immunise.random or by_degree, and give initial as a count or a share.",
        )
    free = unprotected([c for c in run.immunisations if c.time == 0], network, seed, named)
    yield states.index(IMMUNISED), 1 - free
    free[named] = 0
    room, drawn = float(free.sum()), sum(start.drawn for start in starts)
    initial.check_room(starts, round(room) + len(named))
    per_draw = free / max(room, drawn, 1e-300)
    for start in starts:
        chances = per_draw * start.drawn
        chances[start.nodes] = 1
        yield states.index(start.compartment), chances
    yield states.index(run.model.susceptible), np.maximum(free - per_draw * drawn, 0)
    for index, campaign in enumerate(later):
        yield len(states) + index, 1 - unprotected([campaign], network, seed)
