"""How a scenario's arcs differ: by weight, by layer, and by the factors of their nodes."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..models.laws import Floats
from ..models.schedules import Rate
from ..networks.network import arcs_of
from ..scenario import mappings
from ..scenario.resolved import Resolved
from .edges.edge import stage_factor

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class ArcFactors:
    """The factors on `beta` or `p` of each arc, in the order of `arcs_of`.

    Where all arcs are alike, an array has a single entry.

    Attributes:
        strongest: The largest `beta` or `p` of any layer. It is 1 with a transmission delay.
        by_layer: Each layer's share of that.
        shares: The same for each arc.
        weights: Each arc's weight, times the factors of its two nodes.
    """

    def __init__(self, resolved: Resolved, *, ignore_weights: bool = False) -> None:
        self._resolved, network = resolved, resolved.network
        self._arcs = arcs = arcs_of(network)
        given = mappings.constant_transmission(resolved.model)
        rates = [given[name] for name in network.layers] if isinstance(given, Mapping) else [given]
        # A rate that changes in time counts with its highest value.
        highest = np.array([getattr(x, "highest", 1) if callable(x) else x for x in rates], float)
        self.strongest = 1.0 if given is None else float(highest.max())
        alike = len(rates) == 1 or np.ptp(highest) == 0
        self.by_layer = np.ones(1) if alike else highest / self.strongest
        self.shares = self.by_layer if alike else self.by_layer[arcs.layers]
        self.weights = np.ones(1) if ignore_weights or arcs.weights is None else arcs.weights
        if resolved.infectiousness is not None:
            self.weights = self.weights * resolved.infectiousness[self.tails]
        if resolved.susceptibility is not None:
            self.weights = self.weights * resolved.susceptibility[self.heads]

    @cached_property
    def tails(self) -> NDArray[np.int32]:
        return self._arcs.sources()

    @property
    def heads(self) -> NDArray[np.int32]:
        return self._arcs.targets

    @cached_property
    def reverse(self) -> NDArray[np.integer]:
        """The arc that leads back, or −1. Arcs between the same nodes pair up in their order."""
        if not self._resolved.network.directed:
            return reverse_arcs(self._sparse(np.empty(len(self.heads))))
        n, tails, heads = self._resolved.network.n_nodes, self.tails, self.heads
        keys, wanted = tails.astype(np.int64) * n + heads, heads.astype(np.int64) * n + tails
        found = np.searchsorted(keys, wanted) + np.arange(len(keys)) - np.searchsorted(keys, keys)
        return np.where(np.append(keys, -1)[np.minimum(found, len(keys))] == wanted, found, -1)

    def matrix(self, values: Floats, *, zeros: bool = False) -> "csr_array":
        """The sum of `values` over the arcs from each node to each other, with any `zeros`."""
        graph = self._sparse(np.broadcast_to(values, len(self.heads)).astype(float))
        graph.sum_duplicates()
        if not zeros:
            graph.eliminate_zeros()
        return graph

    def layers(self) -> "list[tuple[str | None, Rate, csr_array]]":
        """In continuous time, each layer's name, its pace, and the matrix that the pace scales."""
        network, codes, found = self._resolved.network, self._arcs.layers, []
        given = mappings.constant_transmission(self._resolved.model)
        for code, name in enumerate(network.layers or [None]):
            weights = self.weights if codes is None else self.weights * (codes == code)
            rate = given[name] if isinstance(given, Mapping) else given
            pace, values = paced(self._resolved, rate, weights)
            found.append((name, pace, self.matrix(values)))
        return found

    def _sparse(self, values: Floats) -> "csr_array":
        from scipy.sparse import csr_array

        n, small = self._resolved.network.n_nodes, len(values) < 2**31
        offsets = self._arcs.offsets.astype(np.int32 if small else np.int64)
        return csr_array((values, self.heads.copy(), offsets), shape=(n, n))


def paced(resolved: Resolved, given: Rate, weights: Floats) -> tuple[Rate, Floats]:
    """The rates at these weights, as a pace times constants, without the compartments' factors."""
    if callable(given):
        return given, weights
    factor = stage_factor(resolved.model) or 1.0
    return 1.0, mappings.contact_rates(
        resolved.model, resolved.clock, given, weights * factor
    ) / factor


def reverse_arcs(graph: "csr_array") -> NDArray[np.integer]:
    """For each entry of a sorted matrix whose pattern is symmetric, the one opposite."""
    places = np.arange(graph.nnz, dtype=graph.indptr.dtype)
    return type(graph)((places, graph.indices, graph.indptr), shape=graph.shape).tocsc().data
