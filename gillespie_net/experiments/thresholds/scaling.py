"""The threshold of a lattice or another low-dimensional network, from the shape of its outbreaks.

In few dimensions the variability of outbreak sizes has a flat peak well below the threshold. What
holds in any dimension is that sizes follow a power law at the threshold (Grassberger and de la
Torre 1979). So the log of the share of outbreaks above a size is a straight line in the log of the
size. Below the threshold it bends down. The scan climbs until that bend has all but gone.
"""

import math
from typing import Literal

import numpy as np

from ..._support.lazy import csgraph
from ...networks.network import mixing_of
from ...scenario.resolved import Resolved
from ..spreading import relative_rates
from ..statistics import Floats
from .scan import Peak, Scan, resampled_sums

# The bend has all but gone when a quarter of its depth is left. A depth counts up to this much.
_LEFT, _DEEPEST = 0.25, 0.4
# The zone is where outbreaks are within these factors of their size at the estimate. It reaches
# further down, since the border of a lattice delays the take-off.
_BELOW, _ABOVE = 8.0, 5.0
_FITTED_VALUES = 9
_SOURCES = 4


def shape_of(resolved: Resolved) -> Literal["tree", "space", "chain"]:
    """How the number of nodes within some hops grows: exponentially, as a power, or linearly.

    On a tree-like network, distances are short for the degree, and nearly all alike. Their standard
    deviation is 0.58 of their mean on a ring, 0.4 on a square lattice and 0.3 in four dimensions.
    """
    if mixing_of(resolved.network):
        return "tree"
    matrix = relative_rates(resolved)
    component = csgraph.connected_components(matrix, directed=False)[1]
    nodes = np.flatnonzero(component == np.bincount(component).argmax())
    if len(nodes) < 64:
        return "tree"
    sources = np.random.default_rng(0).choice(nodes, _SOURCES, replace=False)
    hops = csgraph.dijkstra(matrix, directed=False, indices=sources, unweighted=True)[:, nodes]
    degrees = np.diff(matrix.indptr)[nodes].astype(float)
    branching = max(min(degrees.mean(), degrees @ (degrees - 1) / degrees.sum()), 1.4)
    on_a_tree = math.log(len(nodes)) / math.log(branching)
    spread = hops.std(axis=1).mean() / hops.mean()
    if hops.mean() < max(4.5, 1.15 * on_a_tree) or spread < 0.27:
        return "tree"
    return "chain" if spread > 0.53 else "space"


class ScalingScan(Scan):
    """A scan for the value at which outbreak sizes come to follow a power law."""

    method = "where outbreak sizes follow a power law (after Grassberger and de la Torre 1979)"

    def bend(self, value: float) -> Floats:
        """The second difference of the log of the share above three sizes, and its resamples.

        The largest of the sizes is a third of that of the outbreak which a typical case is in.
        """
        cases = self.infections(value)
        top = max(float(cases @ cases / (cases.sum() or 1)) / 3, 2.0)
        above = [1 - 1 / (1 + (cases / top**power) ** 4) for power in (0.3, 0.65, 1.0)]
        small, middle, large = np.log(resampled_sums(self._sets[value], above, self._seed) + 1e-300)
        return small - 2 * middle + large

    def columns(self, value: float) -> dict[str, float]:
        if self._mean_cases(value) < 3:  # too small to have a shape
            return dict.fromkeys(("bend", "bend_se"), math.nan)
        bend = self.bend(value)
        return {"bend": bend[0], "bend_se": bend[1:].std()}

    def search(self) -> None:
        self._climb()
        if len(self.values) < 3 or not self._has_taken_off(self.values[-1]):
            return
        high = self.values[-1]
        step = math.log(high / self._smaller(high, _BELOW * _ABOVE)) / (_FITTED_VALUES - 1)
        self.take([high / math.exp(step * number) for number in range(_FITTED_VALUES)])
        for _ in range(4):  # the pilot runs may have stopped too soon
            higher = min(self.fitted[-1] * math.exp(step), self._strength.most)
            if _straightening(np.log(self.fitted), self._bends())[0] < math.log(self.fitted[-2]):
                return
            if self._accepts(higher):
                self.take([higher])

    def take(self, values: list[float]) -> None:
        self._measure_for_fit(values)

    def peak(self) -> Peak:
        self.fitted = [value for value in self.fitted if value in self.values]
        if len(self.fitted) < 3:
            return Peak()
        found, *resampled = np.exp(_straightening(np.log(self.fitted), self._bends()))
        if math.isnan(found):
            return Peak()
        low, high = np.quantile(np.nan_to_num(resampled, nan=self.fitted[-1]), [0.025, 0.975])
        low, high = min(low, found), max(high, found)
        # Above the estimate, the network's size caps the outbreaks. So that side is mirrored.
        start, end = self._smaller(found, _BELOW), found**2 / self._smaller(found, _ABOVE)
        zone = min(start, low), min(max(end, high), self._strength.most)
        return Peak(*map(float, (found, low, high, math.nan, *zone)))

    def _bends(self) -> Floats:
        return np.array([self.bend(value) for value in self.fitted])

    def _has_taken_off(self, value: float) -> bool:
        """Whether the bend has gone, and the largest outbreaks have come to be alike in size."""
        cases = self.infections(value)
        # This ratio of moments is 2 or more below the threshold, and 1 far above it.
        alike = np.sum(cases**3) * cases.sum() < 1.5 * (cases @ cases) ** 2
        return self._mean_cases(value) > 8 and alike and self.bend(value)[0] > -0.04

    def _smaller(self, value: float, factor: float) -> float:
        """The value at which outbreaks are `factor` times smaller than at `value`."""
        x = np.log(self.values)
        means = np.maximum.accumulate(np.log([self.infections(v).mean() for v in self.values]))
        there = np.interp(math.log(value), x, means)
        return math.exp(np.interp(there - math.log(factor), means, x))


def _straightening(x: Floats, bends: Floats) -> Floats:
    """For each column of bends by x, where they have risen most of the way from their lowest."""
    found = np.full(bends.shape[1], math.nan)
    for number, column in enumerate(bends.T):
        lowest = int(column.argmin())
        level = _LEFT * max(column[lowest], -_DEEPEST)
        if level < 0 and column[lowest:].max() >= level:
            past = lowest + int(np.argmax(column[lowest:] >= level))
            found[number] = np.interp(level, column[past - 1 : past + 1], x[past - 1 : past + 1])
    return found
