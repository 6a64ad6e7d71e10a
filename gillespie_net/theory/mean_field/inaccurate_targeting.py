"""Lie's formulas for targeted immunisation with imperfect knowledge."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.display import ShownByFields


@dataclass(frozen=True, kw_only=True)
class InaccurateTargeting(ShownByFields):
    """`immunise.by_degree(fraction, accuracy=)` on a Barabási–Albert network, after Lie (2010).

    These are the degree-block equations with the continuous degree law P(k) = 2m²/k³, and with
    λ = β/γ as the `rate`. They do not describe a fixed graph or the per-node rule exactly. For the
    degrees of a given network, use `degree_block`.

    Attributes:
        m: The number of edges that each new node brings.
        fraction: The share a of nodes that is immunised, below 1.
        accuracy: How well the ranking is known, c.
        n: The number of nodes. The final sizes are for an infinite network, the default.
    """

    m: int
    fraction: float
    accuracy: float = 1.0
    n: float = math.inf

    def __post_init__(self) -> None:
        checks.count("m", self.m, least=1)
        checks.chance("accuracy", self.accuracy)
        if checks.chance("fraction", self.fraction) == 1:
            raise InputError("fraction=1 leaves no one to infect. Give a fraction below 1.")
        if checks.number("n", self.n, infinite=True) <= self.m:
            raise InputError(f"n={self.n} is too few nodes for m={self.m}. Give n above m.")

    @property
    def cutoff_degree(self) -> float:
        """The degree k_a above which the top fraction lies: m / √((1 − a)/N + a)."""
        top = (1 - self.fraction) / self.n + self.fraction
        return self.m / math.sqrt(top) if top else math.inf

    @property
    def threshold(self) -> float:
        """The λ above which an outbreak takes off. On an infinite network it is 0, unless c = 1."""
        return 1 / self._contacts

    def critical_accuracy(self, rate: float) -> float:
        """The least accuracy that keeps λ = `rate` at or below the threshold.

        It is 0 if random doses do, and nan if not even a perfect ranking does. The object's own
        accuracy plays no part.
        """
        rate = checks.number("rate", rate)
        blind, perfect = (rate * replace(self, accuracy=c)._contacts for c in (0.0, 1.0))
        if rate == 0 or blind <= 1:
            return 0.0
        return 1 - (1 - perfect) / (blind - perfect) if perfect <= 1 else math.nan

    def final_size(self, rate: float) -> float:
        """The final size on an infinite network, from the unapproximated root for φ."""
        from scipy.optimize import brentq
        from scipy.special import expn

        rate = self._checked(rate)
        if rate <= self.threshold:
            return 0.0

        def excess(log_phi: float) -> float:
            phi = math.exp(log_phi)
            return self._infected(rate * phi, 1, lambda z: expn(1, z)) / phi - 1

        lowest = max(-690.0, -690 - math.log(rate))
        if excess(lowest) <= 0:
            return 0.0
        phi = math.exp(brentq(excess, lowest, 0.0, xtol=1e-13))
        return self._infected(rate * phi, 2, lambda z: expn(2, z))

    def near_threshold_final_size(self, rate: float) -> float:
        """Lie's approximation of `final_size` for a small λ: 2mλφ(1 − u − cm/k_a), φ = exp(−A/B).

        It is singular at c = 1, and too high far from the threshold, where it can pass 1.
        """
        rate, m, c = self._checked(rate), self.m, self._aimed
        if c == 1:
            raise InputError(
                "The near-threshold formula is singular at accuracy=1. Use .final_size(rate)."
            )
        if rate == 0:
            return 0.0
        spread = (1 - c) * (1 - self.fraction) * rate * m
        hubs = c * rate * m * math.log(rate * self.cutoff_degree) if c else 0.0
        rest = self._spared * rate * m * math.log(rate * m)
        with np.errstate(over="ignore"):
            phi = np.exp(1 - np.euler_gamma - (1 + rest - hubs) / spread)
        return float(2 * m * rate * phi * (self._spared - c * m / self.cutoff_degree))

    @property
    def _aimed(self) -> float:
        """The accuracy, which means nothing without doses."""
        return self.accuracy if self.fraction else 0.0

    @property
    def _spared(self) -> float:
        """The chance 1 − u that a node outside the top gets no dose."""
        return 1 - (1 - self.accuracy) * self.fraction

    @property
    def _contacts(self) -> float:
        """Σ k² P(k) S_k / ⟨k⟩, as the part below the cutoff and the part above it."""
        if math.isinf(self.cutoff_degree):
            return math.inf
        below = self._spared * math.log(self.cutoff_degree / self.m)
        spared_hubs = (1 - self.accuracy) * (1 - self.fraction)
        above = math.log(self.m * math.sqrt(self.n) / self.cutoff_degree) if spared_hubs else 0.0
        return self.m * (below + spared_hubs * above)

    def _infected(self, force: float, power: int, integral: Callable[[float], float]) -> float:
        """The infected share of the edges' ends (`power` 1) or the nodes (2), at λφ = `force`."""

        def beyond(degree: float) -> float:
            z = force * degree
            return (self.m / degree) ** power * float(z * integral(z) - math.expm1(-z))

        hubs = self._aimed * beyond(self.cutoff_degree) if self._aimed else 0.0
        return self._spared * beyond(self.m) - hubs

    def _checked(self, rate: float) -> float:
        if math.isfinite(self.n):
            raise InputError(
                f"The final-size formulas are for an infinite network, and n={self.n}. Leave n "
                "out, or use gn.theory.degree_block on a network of that size."
            )
        return checks.number("rate", rate)
