"""How the immunisation strategies spend a budget of doses on the eligible nodes.

What is drawn from `rng` does not depend on the budget or the accuracy. So with one seed a larger
budget adds to the nodes of a smaller one, and a lower accuracy swaps only some of them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ..models.laws import Floats
from ..networks.graph.structure import flattened
from ..networks.network import Network, arcs_of, mixing_of

Mask = NDArray[np.bool_]


def at_random(budget: int, eligible: Mask, rng: np.random.Generator) -> Mask:
    """Uniformly chosen nodes."""
    return _highest(budget, rng.random(len(eligible)), eligible)


def by_ranking(
    budget: int,
    eligible: Mask,
    rng: np.random.Generator,
    *,
    scores: Floats,
    accuracy: float = 1.0,
    missed: float = 0.0,
) -> Mask:
    """The top of a ranking, in which overlooked nodes come last and ties are broken at random."""
    tie_break = rng.random(len(eligible))
    if missed == 0 and accuracy == 1:
        return _highest(budget, scores, eligible, tie_break)
    overlooked, lots = rng.random(len(eligible)) < missed, rng.random(len(eligible))
    top = _highest(budget, np.where(overlooked, -np.inf, scores), eligible, tie_break)
    share = accuracy + (1 - accuracy) * budget / eligible.sum()
    # Rounding up or down at random makes the share exact on average, also for a few doses.
    hits = math.floor(round(share * budget, 9) + rng.random())
    return _highest(hits, lots, top) | _highest(budget - hits, lots, eligible & ~top)


def acquaintances(budget: int, eligible: Mask, rng: np.random.Generator, network: Network) -> Mask:
    """Random neighbours of random nodes.

    If nodes are asked at a steady rate, each node is first named after an exponential wait, and the
    waits are independent. The shortest waits are therefore the first nodes to be named.
    """
    pace = naming_rates(network) / rng.standard_exponential(network.n_nodes)
    return by_ranking(budget, eligible, rng, scores=pace)


def naming_rates(network: Network) -> Floats:
    """How often each node is named on average when every node names one random neighbour."""
    if mixing_of(network) is not None:
        return network.degrees / max(network.degrees.mean(), 1e-300)
    flat = flattened(network, directed=True)
    chances = np.repeat(1 / np.maximum(flat.degrees, 1), flat.degrees)
    return np.bincount(arcs_of(flat).targets, chances, network.n_nodes).astype(np.float64)


def along_walk(budget: int, eligible: Mask, rng: np.random.Generator, network: Network) -> Mask:
    """The nodes on a random walk that never steps to a node twice."""
    if mixing_of(network) is not None:  # where the next node is drawn anew, a walk has no memory
        return acquaintances(budget, eligible, rng, network)

    from ..networks.graph import kernels

    lots = rng.random(network.n_nodes)
    arcs = arcs_of(flattened(network, directed=True))
    taken, path = ~eligible, np.empty(budget, dtype=np.int32)
    reached = kernels.walk(rng, arcs.offsets, arcs.targets.copy(), taken, path)
    return (taken & eligible) | _highest(budget - reached, lots, ~taken)


def _highest(number: int, values: Floats, among: Mask, tie_break: Floats | None = None) -> Mask:
    """The `number` nodes with the highest values, in linear time."""
    if number == 0:
        return np.zeros(len(among), dtype=bool)
    cut = np.partition(values[among], -number)[-number]
    chosen, tied = among & (values > cut), among & (values == cut)
    left = number - int(chosen.sum())
    if tie_break is not None:
        return chosen | _highest(left, tie_break, tied)
    chosen[np.flatnonzero(tied)[:left]] = True
    return chosen
