"""Each node's chance of a dose, under an immunisation strategy in a large population."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import InputError
from ..interventions import Immunisation
from ..interventions.immunise import ranking_scores
from ..interventions.targeting import naming_rates
from ..models.laws import Floats
from ..networks import Network
from ..networks.network import mixing_of

# The strategies that see nothing of a node but its degree.
BY_DEGREE_ALONE = ("random", "by_degree")

_WALKED_NODES = 500_000
_MOST_WALKS = 50


def draw_unprotected(
    campaigns: Sequence[Immunisation],
    network: Network,
    rng: np.random.Generator,
    exempt: ArrayLike = (),
) -> NDArray[np.bool_]:
    """The nodes that get no dose in one run. Each campaign passes over those of earlier ones."""
    spared, taken = np.ones(network.n_nodes, dtype=bool), np.asarray(exempt, dtype=np.int64)
    for campaign in campaigns:
        chosen = campaign.choose(network, rng=rng, exempt=taken)
        spared[chosen], taken = False, np.append(taken, chosen)
    return spared


def unprotected(
    campaigns: Sequence[Immunisation], network: Network, seed: int, exempt: ArrayLike = ()
) -> Floats:
    """Each node's chance to get no dose. The indices in `exempt` never get one."""
    if mixing_of(network) is None and any(c.strategy == "random_walk" for c in campaigns):
        # A walk has no formula, so it is tried out.
        tries = min(math.ceil(_WALKED_NODES / max(network.n_nodes, 1)), _MOST_WALKS)
        rng = np.random.default_rng(seed)
        return np.mean([draw_unprotected(campaigns, network, rng, exempt) for _ in range(tries)], 0)
    eligible, never = np.ones(network.n_nodes), np.asarray(exempt, dtype=np.int64)
    eligible[never] = 0
    for campaign in campaigns:
        eligible *= np.maximum(1 - _dose_chances(campaign, network, eligible), 0)
    eligible[never] = 1
    return eligible


def _dose_chances(campaign: Immunisation, network: Network, eligible: Floats) -> Floats | float:
    """Each node's chance to be chosen if it is eligible, which it is with the chance `eligible`."""
    if campaign.fraction is None:
        return np.isin(np.arange(network.n_nodes), campaign.choose(network)).astype(float)
    budget, room = round(campaign.fraction * network.n_nodes), round(eligible.sum())
    if budget > room:
        raise InputError(
            f"fraction={campaign.fraction} asks for {budget:,} doses, but only {room:,} nodes "
            "can get one. Give a lower fraction."
        )
    if budget in (0, room):
        return float(budget > 0)
    at_random = budget / eligible.sum()
    if campaign.strategy == "random":
        return at_random
    if campaign.strategy in ("acquaintance", "random_walk"):
        return _when_named(naming_rates(network), eligible, budget)
    top = _top_of_ranking(ranking_scores(campaign, network), eligible, budget, campaign.missed)
    return campaign.accuracy * top + (1 - campaign.accuracy) * at_random


def _top_of_ranking(scores: Floats, eligible: Floats, budget: int, missed: float) -> Floats:
    """The chance to be among the first `budget`, where overlooked nodes come last."""
    _, rank = np.unique(-scores.astype(float), return_inverse=True)
    tied = np.bincount(rank, eligible)
    seen = (1 - missed) * tied
    taken = np.clip(budget - (np.cumsum(seen) - seen), 0, seen)
    left_over = max(budget - seen.sum(), 0)
    return (taken / np.maximum(tied, 1e-300))[rank] + left_over / tied.sum()


def _when_named(rates: Floats, eligible: Floats, budget: int) -> Floats:
    """The chance to be among the first `budget` nodes that are named, at these rates."""
    from scipy.optimize import brentq

    known = rates > 0
    if (left_over := budget - float(eligible @ known)) > -1e-6:
        return np.where(known, 1.0, max(left_over, 0) / (eligible @ ~known))

    def chances(log_time: float) -> Floats:
        return -np.expm1(-rates * math.exp(log_time))

    earliest, latest = math.log(budget / rates.sum()) - 1, math.log(50 / rates[known].min())
    return chances(brentq(lambda x: eligible @ chances(x) - budget, earliest, latest))
