"""A network as a bare graph, without weights and layers, and the betweenness of its nodes."""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..network import Network, arcs_of
from .arcs import build_arcs
from .columns import frozen
from .foreign import bare_igraph

_REMEMBERED = 8
_betweenness: dict[tuple[str, int | None], NDArray[np.float64]] = {}
_lock = threading.Lock()


def flattened(network: Network, *, directed: bool) -> Network:
    """One edge for each pair that is joined in any layer. Direction is kept only if asked for."""
    directed = directed and network.directed
    arcs = arcs_of(network)._replace(weights=None, layers=None)
    if len(network.layers) > 1 or directed != network.directed:
        arcs = build_arcs(network.n_nodes, *network.edges.T, directed=directed)
    return Network(_arcs=arcs, names=range(network.n_nodes), directed=directed)


def as_igraph(network: Network, *, directed: bool) -> Any:
    """The flattened network as an igraph graph."""
    flat = flattened(network, directed=directed)
    return bare_igraph(flat.n_nodes, flat.edges, directed=flat.directed)


def betweenness(network: Network, samples: int | None) -> NDArray[np.float64]:
    """How many shortest paths, counted in hops, pass through each node.

    With `samples`, only the paths from that many nodes count. They are drawn with a fixed seed, so
    the outcome belongs to the network and can be remembered from run to run.
    """
    key = (network.fingerprint, samples)
    with _lock:
        if key not in _betweenness:
            _betweenness[key] = _measure_betweenness(network, samples)
            if len(_betweenness) > _REMEMBERED:
                del _betweenness[next(iter(_betweenness))]
        return _betweenness[key]


def _measure_betweenness(network: Network, samples: int | None) -> NDArray[np.float64]:
    graph = as_igraph(network, directed=True)
    if samples is None or samples >= network.n_nodes:
        values = graph.betweenness()
    else:
        sources = np.random.default_rng(0).choice(network.n_nodes, samples, replace=False)
        values = graph.betweenness(sources=sources.tolist())
    # Nodes in like positions have to tie, although their sums were rounded in another order.
    fractions, exponents = np.frexp(values)
    return frozen(np.ldexp(np.round(fractions * 2**32) / 2**32, exponents))
