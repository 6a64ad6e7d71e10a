"""The threshold of a temporal network: the infection propagator of Valdano and others."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigs

from ..._support.jit import compiled
from ...models.laws import Floats
from ...networks import TemporalNetwork
from ...networks.network import layer_codes_of
from ...networks.temporal.network import spells_of
from ...scenario.resolved import Resolved
from ..roots import where_one
from . import spectra

_POWER_STEPS = 12
_DENSE_SIZE = 20

Ends = NDArray[np.int32]


def propagator_threshold(
    resolved: Resolved, by_layer: Floats, left: NDArray[np.bool_], gamma: float, *, weights: bool
) -> float:
    """The β at which the propagator over one period has the top eigenvalue 1.

    Args:
        resolved: The scenario, for its temporal network and its factors by node.
        by_layer: Each layer's share of β, or one share for all.
        left: The nodes that are not immunised.
        gamma: The rate of recovery.
        weights: Whether the spells' weights count.
    """
    network = resolved.network
    assert isinstance(network, TemporalNetwork)
    length, n = network.period or network.span or 1.0, network.n_nodes
    edge, start, end, weight = _one_period(network, length, weights)
    tails, heads = network.edges[edge].T
    weight = weight * (by_layer[layer_codes_of(network)][edge] if len(by_layer) > 1 else 1.0)
    if not network.directed:
        tails, heads = np.append(tails, heads), np.append(heads, tails)
        start, end, weight = (np.tile(column, 2) for column in (start, end, weight))
    for factors, nodes in ((resolved.infectiousness, tails), (resolved.susceptibility, heads)):
        weight = weight * (left if factors is None else left * factors)[nodes]
    order = np.flatnonzero(weight > 0)
    order = order[np.argsort(start[order], kind="stable")]
    tails, heads, start, end, weight = (x[order] for x in (tails, heads, start, end, weight))
    tails, heads = tails.astype(np.int32), heads.astype(np.int32)

    exposure = weight * np.where(start == end, 1.0, end - start)
    summed = csr_array((exposure / length, (tails, heads)), shape=(n, n))
    if (radius := spectra.adjacency_radius(summed, directed=True)) == 0:
        return math.inf
    if gamma == 0:
        return 0.0
    times, vector = np.unique(np.append(start, end)), np.ones(n)

    def growth(beta: float) -> float:
        arcs = tails, heads, start, end, beta * weight
        return _log_radius(lambda x: _propagate(x, times, *arcs), vector) / (gamma * length)

    return where_one(growth, gamma / radius)


def _one_period(network: TemporalNetwork, length: float, weights: bool) -> list[NDArray]:
    """The edge, start, end and weight of the spells within one period, in the long run."""
    finite, endless = spells_of(network)
    edge, start, end = endless.edges(), endless.start, np.minimum(endless.end, length)
    kept = start < length
    if network.period or not len(finite.start):
        kept, start, end = np.isinf(endless.end), 0 * start, np.full(len(start), length)
    lasting = (column[kept] for column in (edge, start, end, endless.full_weights()))
    passing = finite.edges(), finite.start, finite.end, finite.full_weights()
    columns = [np.append(*pair) for pair in zip(passing, lasting, strict=True)]
    return [*columns[:3], columns[3] if weights else (columns[3] > 0).astype(float)]


def _log_radius(propagate: Callable[[Floats], float], vector: Floats) -> float:
    """The logarithm of the top eigenvalue. The search starts from `vector`, and updates it.

    `propagate` multiplies a vector in place, but for a factor whose logarithm it returns.
    """
    vector += 0.01 * vector.max()  # another component may have taken the lead
    growth = math.inf
    for _ in range(_POWER_STEPS):
        vector /= vector.sum()
        before, scale = growth, propagate(vector)
        growth = scale + math.log(vector.sum())
        if abs(growth - before) < 1e-11 * growth:
            return growth

    def scaled(x: Floats) -> Floats:
        x = np.array(x.ravel(), float)
        return math.exp(min(propagate(x) - growth, 300)) * x

    matrix = LinearOperator((len(vector),) * 2, matvec=scaled, dtype=float)
    if len(vector) <= _DENSE_SIZE:
        return growth + math.log(np.abs(np.linalg.eigvals(matrix @ np.eye(len(vector)))).max())
    try:
        values, vectors = eigs(matrix, 1, v0=vector, ncv=12, tol=1e-12, maxiter=500)
    except ArpackNoConvergence:
        return math.nan
    vector[:] = np.abs(vectors[:, 0])
    return growth + math.log(abs(values[0]))


@compiled
def _propagate(
    x: Floats, times: Floats, tails: Ends, heads: Ends, start: Floats, end: Floats, rate: Floats
) -> float:
    """Multiply `x` by the time-ordered product of exp(rate·dt), touching only the spells on."""
    on, n_on, listed, scale = np.empty(len(start), np.int64), 0, 0, 0.0
    term, following = np.zeros(len(x)), np.zeros(len(x))
    for index, now in enumerate(times):
        first, kept = listed, 0
        for arc in on[:n_on]:
            if end[arc] > now:
                on[kept], kept = arc, kept + 1
        n_on = kept
        # An instant moves infection by one edge, from the state just before it.
        while listed < len(start) and start[listed] == now:
            if end[listed] > now:
                on[n_on], n_on = listed, n_on + 1
            else:
                following[heads[listed]] -= x[tails[listed]] * math.expm1(-rate[listed])
            listed += 1
        scale += _add(x, following, heads[first:listed])
        if n_on == 0:
            continue
        arcs, dt, busiest = on[:n_on], times[index + 1] - now, 0.0
        sources, targets, rates = tails[arcs], heads[arcs], rate[arcs]
        for k in range(n_on):
            following[targets[k]] += rates[k]
            busiest = max(busiest, following[targets[k]])
        following[targets] = 0
        parts = int(busiest * dt / 8) + 1
        for _ in range(parts):
            # The Taylor series, until its remainder is below a rounding error.
            for node in sources:
                term[node] = x[node]
            order, bound = 0, 1.0
            while bound > 1e-15:
                order += 1
                step = dt / parts / order
                for k in range(n_on):
                    following[targets[k]] += step * rates[k] * term[sources[k]]
                for node in sources:
                    term[node] = following[node]
                for node in targets:
                    x[node] += following[node]
                    following[node] = 0
                bound *= busiest * step
            scale += _add(x, following, targets)
    return scale


@compiled
def _add(x: Floats, change: Floats, nodes: Ends) -> float:
    """Move `change` into `x`. If that grows too large, scale it down, and return by how much."""
    largest = 0.0
    for node in nodes:
        x[node] += change[node]
        change[node], largest = 0.0, max(largest, abs(x[node]))
    if largest < 1e100:
        return 0.0
    x /= largest
    return math.log(largest)
