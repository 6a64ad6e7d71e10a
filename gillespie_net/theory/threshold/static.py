"""The four thresholds of a network that does not change."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...interventions import Immunisation
from ...models.laws import Floats
from ...networks.network import mixing_of
from ...scenario.resolved import Resolved
from .. import doses
from ..arcs import ArcFactors
from ..roots import where_one
from .disease import Disease

_ONE = np.ones(1)


class Threshold(NamedTuple):
    """A threshold in its own quantity, and as the largest `beta` or `p`."""

    value: float
    beta: float


class StaticThresholds:
    """A network and a disease, to be asked for thresholds under any immunisation."""

    def __init__(self, resolved: Resolved, disease: Disease, ignore_weights: bool) -> None:
        self._resolved, self._network, self._disease = resolved, resolved.network, disease
        self.arcs = arcs = ArcFactors(resolved, ignore_weights=ignore_weights)
        self._weights = arcs.weights
        if disease.recovery is not None:
            self._weights = arcs.weights / disease.recovery[arcs.tails]

    def find(self, name: str, campaigns: list[Immunisation]) -> Threshold:
        """One of the four."""
        disease, left = self._disease, self._left(name, campaigns)
        if name in ("degree-block", "spectral"):
            value = _ratio(1.0, self._per_ratio(name, left))
            return Threshold(value, _ratio(value, disease.mean_period * disease.factor))
        if mixing_of(self._network):
            return Threshold(math.nan, math.nan)
        if (least := _ratio(1.0, self._per_chance(name, left))) >= 1:
            return Threshold(least, math.inf)
        weights, shares = self._weights, self.arcs.shares
        if disease.is_all_or_nothing:
            return Threshold(least, 0.0)
        reproduction = self._reproduction(name, left, least)
        typical = np.mean(weights * shares) * disease.edge.period.mean * disease.factor
        strength = least / (typical or 1)
        if (
            name == "non-backtracking" and not self._are_alike
        ):  # each step is costly, so start close
            rough = where_one(
                lambda x: self._onward(disease.chances(x, shares, weights), left), strength
            )
            strength = rough if 0 < rough < math.inf else strength
        strength = where_one(lambda x: reproduction(disease.chances(x, shares, weights)), strength)
        if (weights == 1).all() and (shares == 1).all():
            return Threshold(least, disease.given(strength) if strength < math.inf else strength)
        if not strength < math.inf:
            return Threshold(strength, strength)
        return Threshold(float(disease.chances(strength, _ONE, _ONE)[0]), disease.given(strength))

    def reproduction(self, name: str, campaigns: list[Immunisation], strength: float) -> float:
        """The percolation or non-backtracking reproduction number of the disease at a strength."""
        left = self._left(name, campaigns)
        least = _ratio(1.0, self._per_chance(name, left))
        chances = self._disease.chances(strength, self.arcs.shares, self._weights)
        return self._reproduction(name, left, least)(chances) if least < math.inf else 0.0

    @cached_property
    def _whole(self) -> Floats:
        """Each arc's whole factor on beta/gamma."""
        return self._weights * self.arcs.shares

    @cached_property
    def _are_alike(self) -> bool:
        return bool(np.ptp(self._weights) == 0 and np.ptp(self.arcs.shares) == 0)

    def _left(self, name: str, campaigns: list[Immunisation]) -> NDArray:
        """Each node's chance of no dose or, for an eigenvalue, whether it gets none in one draw."""
        network, seed = self._network, self._resolved.seed
        if mixing_of(network) or name in ("degree-block", "percolation"):
            return doses.unprotected(campaigns, network, seed)
        return doses.draw_unprotected(campaigns, network, np.random.default_rng(seed))

    def _per_ratio(self, name: str, left: NDArray) -> float:
        """The reproduction number at beta/gamma = 1."""
        resolved, recovery = self._resolved, self._disease.recovery
        if mixing := mixing_of(self._network):
            activity, slowness = mixing.activity, None if recovery is None else 1 / recovery
            factors = activity, activity, resolved.susceptibility, resolved.infectiousness, slowness
            return mixing.scale * math.prod((x for x in factors if x is not None), start=left).sum()
        graph = self.arcs.matrix(self._whole)
        if name == "degree-block":
            return _mean(left @ (graph.sum(axis=0) * graph.sum(axis=1)), graph.sum())

        from . import spectra

        by_node = not (resolved.susceptibility is resolved.infectiousness is recovery is None)
        if by_node and not self._network.directed:
            graph = graph.multiply(graph.T).sqrt().tocsr()  # symmetric, with the same eigenvalues
        return spectra.adjacency_radius(
            spectra.induced(graph, left), directed=self._network.directed
        )

    def _per_chance(self, name: str, left: NDArray) -> float:
        """The reproduction number if every arc with a weight above 0 transmits."""
        open_arcs = (self._whole > 0).astype(float)
        if name == "percolation":
            if len(open_arcs) == 1 and not self._network.directed:
                degrees = self._network.degrees.astype(float)
                return _mean(left @ (degrees * (degrees - 1)) * open_arcs[0], degrees.sum())
            return self._onward(open_arcs, left)

        from . import spectra

        graph = spectra.induced(self.arcs.matrix(open_arcs), left)
        one_way = self._network.directed or not open_arcs.all()
        return spectra.non_backtracking_radius(graph, directed=one_way) if graph.nnz else 0.0

    def _reproduction(self, name: str, left: NDArray, least: float) -> Callable[[Floats], float]:
        """The function from the arcs' chances to the reproduction number."""
        from . import spectra

        if self._are_alike:
            return lambda chances: float(chances[0]) / least
        if name == "percolation":
            return lambda chances: self._onward(chances, left)
        tails, heads = self.arcs.tails, self.arcs.heads
        kept = left[tails] & left[heads] & (self._whole > 0)
        places = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        radius = spectra.weighted_non_backtracking(
            tails[kept], heads[kept], places[self.arcs.reverse[kept]], len(left)
        )
        return lambda chances: radius(chances[kept])

    def _onward(self, chances: Floats, left: Floats) -> float:
        """The chances on a node's other arcs, in the mean over the arcs that infect it."""
        arcs = self.arcs
        chances = np.broadcast_to(chances, len(arcs.heads))
        others = np.bincount(arcs.tails, chances, len(left))[arcs.heads]
        others = others - chances[arcs.reverse] * (arcs.reverse >= 0)
        return _mean((chances * left[arcs.heads]) @ others, chances.sum())


def _mean(total: float, weight: float) -> float:
    return float(total / weight) if weight > 0 else 0.0


def _ratio(top: float, bottom: float) -> float:
    return math.inf if bottom <= 0 or top == math.inf else float(top / bottom)
