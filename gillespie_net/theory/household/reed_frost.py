"""The outbreak within one household."""

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ...models.laws import Floats

_LARGEST_HOUSEHOLD = 2_000


def household_outbreak(size: int, transmissibility: float) -> Floats:
    """The law of the size W of a Reed–Frost outbreak from one case in a household.

    Args:
        size: The number of members, who all have an edge to each other.
        transmissibility: The chance that a case ever transmits along one of them, independently
            of its others. With a daily chance p, it is 1 − (1 − p)^days.

    Returns:
        An array whose entry w is the chance that w members are infected, the first case included.
    """
    size = checks.count("size", size, least=1)
    return final_sizes(
        np.arange(size + 1) == 1, checks.chance("transmissibility", transmissibility)
    )


def tracing_break_even(size: int, probability: float) -> float:
    """The daily chance at home at which household quarantine and tracing have the same R*.

    These are Ullsten's types 2 and 3. Below it tracing does better, and above it quarantining the
    household does. It is the root of (1 − γ) E[W] = 1.

    Args:
        size: The size of the households.
        probability: The chance γ that a global contact is traced.
    """
    from scipy.optimize import brentq

    size, missed = (
        checks.count("size", size, least=1),
        1 - checks.chance("probability", probability),
    )
    if missed * size < 1:
        raise InputError(
            f"With probability={probability}, tracing does better in households of {size} at any "
            f"chance. The two can tie for a probability of at most {1 - 1 / size:.6g}."
        )

    def excess(p: float) -> float:
        return missed * float(household_outbreak(size, p) @ np.arange(size + 1)) - 1

    return float(brentq(excess, 0, 1, xtol=1e-14))


def final_sizes(first_cases: np.ndarray, transmissibility: float) -> Floats:
    """The law of the final size, from the law of the number of first cases along the last axis.

    The cases take turns to transmit, and the outbreak ends when all have had theirs. Unlike the
    usual triangular system, this subtracts nothing, and so keeps its digits in large households.
    """
    size = first_cases.shape[-1] - 1
    if size > _LARGEST_HOUSEHOLD:
        raise InputError(
            f"A household of {size:,} is larger than {_LARGEST_HOUSEHOLD:,}. "
            "For so many, use gn.theory.final_size_equation."
        )
    infected = np.arange(size + 1)
    turn = binomial(infected - infected[:, None], size - infected[:, None], transmissibility)
    chances = first_cases.astype(float)
    for done in range(size):
        chances[..., done + 1 :] = chances[..., done + 1 :] @ turn[done + 1 :, done + 1 :]
    return chances


def binomial(hits: np.ndarray, tries: np.ndarray | int, chance: Floats | float) -> Floats:
    """The binomial law, also for chances of 0 and 1."""
    from scipy.special import gammaln, xlog1py, xlogy

    possible = (hits >= 0) & (hits <= tries)
    hits, misses = hits * possible, (tries - hits) * possible
    ways = gammaln(hits + misses + 1) - gammaln(hits + 1) - gammaln(misses + 1)
    return possible * np.exp(ways + xlogy(hits, chance) + xlog1py(misses, -chance))
