"""The generating functions of a configuration network.

Their argument is x = 1 − θ, the chance that a given edge has passed infection to a node that is
itself held back from transmitting.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...models.laws import Floats
from ..roots import largest_fixed_point


@dataclass(frozen=True)
class Degrees:
    """The generating functions of a configuration network, with its starting state.

    Attributes:
        degrees: The distinct degrees.
        shares: The share of all nodes that has each.
        susceptible: The share of all nodes that has each, and starts susceptible.
        cases: Likewise for the first cases.
        latent_cases: Likewise for those of them that are not infectious yet.
    """

    degrees: Floats
    shares: Floats
    susceptible: Floats
    cases: Floats
    latent_cases: Floats

    @cached_property
    def per_edge(self) -> Floats:
        """What turns a share of nodes into a share of the ends of edges."""
        return self.degrees / (self.degrees @ self.shares or 1.0)

    @cached_property
    def first_neighbours(self) -> float:
        """The chance that a neighbour is a first case."""
        return float(self.per_edge @ self.cases)

    @cached_property
    def branching(self) -> float:
        """The mean number of further edges of a neighbour who is not immune."""
        return float((self.per_edge * (self.susceptible + self.cases)) @ self.onward)

    @cached_property
    def onward(self) -> Floats:
        """The edges that are left beside the one that a node is reached by."""
        return np.maximum(self.degrees - 1, 0)

    def neighbour_infected(self, x: float) -> float:
        """The chance that a neighbour has been infected, by others than the node itself."""
        log_escape = math.log1p(-min(x, 1 - 1e-16))
        return self.first_neighbours - float(self._open_ends @ np.expm1(self.onward * log_escape))

    def ever_infected(self, x: Floats) -> Floats:
        """The share of nodes that has been infected, for each x."""
        total = np.full(len(x), self.cases.sum())
        for degree, share in zip(self.degrees, self.susceptible, strict=True):
            total += share * any_of(x, degree)
        return total

    def final(self, transmissibility: float) -> float:
        """The x at the end."""
        if self.first_neighbours == 0:
            return 0.0
        return largest_fixed_point(lambda x: transmissibility * self.neighbour_infected(x))

    @cached_property
    def _open_ends(self) -> Floats:
        return self.per_edge * self.susceptible


def any_of(chance: Any, tries: Any) -> Floats:
    """1 − (1 − chance)^tries, with all its digits."""
    return -np.expm1(tries * np.log1p(-np.minimum(chance, 1 - 1e-16)))
