"""Each node's chance of a dose, under an immunisation strategy in a large population."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from .._checks import InputError
from ..interventions import Immunisation
from ..interventions._targeting import naming_rates
from ..models.laws import Floats
from ..networks import Network

# The strategies that see nothing of a node but its degree.
BY_DEGREE_ALONE = ("random", "by_degree")

_WALKED_NODES = 500_000
_MOST_WALKS = 50


def unprotected(
    campaigns: Iterable[Immunisation], network: Network, seed: int, exempt: ArrayLike = ()
) -> Floats:
    """Each node's chance to get no dose in any of the campaigns, which choose independently."""
    chances = np.ones(network.n_nodes)
    for campaign in campaigns:
        chances *= 1 - dose_chances(campaign, network, seed, exempt)
    return chances


def dose_chances(
    campaign: Immunisation, network: Network, seed: int, exempt: ArrayLike = ()
) -> Floats:
    """Each node's chance to be chosen. The indices in `exempt` never are."""
    n = network.n_nodes
    if campaign.fraction is None or (campaign.strategy == "random_walk" and not network._mixing):
        # A walk has no formula, so it is tried out.
        tries = 1 if campaign.fraction is None else min(-(-_WALKED_NODES // n), _MOST_WALKS)
        rng = np.random.default_rng(seed)
        chosen = [campaign.choose(network, rng=rng, exempt=exempt) for _ in range(tries)]
        return np.bincount(np.concatenate(chosen), minlength=n) / tries
    eligible = np.ones(n, dtype=bool)
    eligible[np.asarray(exempt, dtype=np.int64)] = False
    budget, room = round(campaign.fraction * n), int(eligible.sum())
    if budget > room:
        raise InputError(
            f"fraction={campaign.fraction} asks for {budget:,} doses, but only {room:,} nodes "
            "can get one. Give a lower fraction."
        )
    chances = np.zeros(n)
    if campaign.strategy == "random" or budget in (0, room):
        chances[eligible] = budget / max(room, 1)
    elif campaign.strategy in ("acquaintance", "random_walk"):
        chances[eligible] = _when_named(naming_rates(network)[eligible], budget)
    else:
        top = _top_of_ranking(campaign._ranking_scores(network)[eligible], budget, campaign.missed)
        by_luck = (1 - campaign.accuracy) * budget / room
        chances[eligible] = campaign.accuracy * top + by_luck
    return chances


def _top_of_ranking(scores: Floats, budget: int, missed: float) -> Floats:
    """The chance to be among the first `budget`, where overlooked nodes come last."""
    _, rank, tied = np.unique(-scores.astype(float), return_inverse=True, return_counts=True)
    seen = (1 - missed) * tied
    taken = np.clip(budget - (np.cumsum(seen) - seen), 0, seen)
    left_over = max(budget - seen.sum(), 0)
    return (taken / tied)[rank] + left_over / len(scores)


def _when_named(rates: Floats, budget: int) -> Floats:
    """The chance to be among the first `budget` nodes that are named, at these rates."""
    from scipy.optimize import brentq

    known = rates > 0
    if budget >= known.sum():
        return np.where(known, 1.0, (budget - known.sum()) / (~known).sum())

    def chances(log_time: float) -> Floats:
        return -np.expm1(-rates * math.exp(log_time))

    earliest, latest = math.log(budget / rates.sum()) - 1, math.log(50 / rates[known].min())
    return chances(brentq(lambda x: chances(x).sum() - budget, earliest, latest))
