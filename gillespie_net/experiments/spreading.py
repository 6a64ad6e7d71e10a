"""Where infection can pass most easily, whatever the kind of network."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._support.lazy import sparse
from ..networks import Network, TemporalNetwork
from ..networks.network import arcs_of
from ..scenario.resolved import Resolved
from .time_scales import mean_rate


def added_up(network: Network) -> Network:
    """The network itself, or the static sum of a temporal one."""
    if not isinstance(network, TemporalNetwork):
        return network
    return (network if network.period or network.span else network.repeat(1)).aggregate()


def relative_rates(resolved: Resolved) -> Any:
    """A sparse matrix of how readily the row's node infects the column's, up to one factor."""
    network, model = added_up(resolved.network), resolved.model
    arcs, given = arcs_of(network), model.p or model.beta
    rates = np.ones(len(arcs.targets)) if arcs.weights is None else arcs.weights.copy()
    if isinstance(given, Mapping):
        by_layer = [mean_rate(given[layer], resolved.t_max) for layer in network.layers]
        rates *= np.array(by_layer)[arcs.layers]
    if resolved.infectiousness is not None:
        rates *= resolved.infectiousness[arcs.sources()]
    if resolved.susceptibility is not None:
        rates *= resolved.susceptibility[arcs.targets]
    shape = network.n_nodes, network.n_nodes
    # Older versions of scipy search only graphs with 32-bit indices.
    offsets = arcs.offsets.astype(np.int32 if len(rates) < 2**31 else np.int64)
    matrix = sparse.csr_array((rates, arcs.targets.copy(), offsets), shape=shape)
    matrix.eliminate_zeros()
    return matrix
