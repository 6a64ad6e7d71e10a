"""The degree distribution, and the power law that fits its tail best."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.checks import count
from .._support.lazy import optimize, pd, special
from .network import NetworkLike, as_network

_SMALLEST_TAIL = 10
_STEEPEST = 30.0


class PowerLaw(NamedTuple):
    """A fit of P(k) ∝ k^−exponent to the degrees from `min_degree` up.

    Attributes:
        exponent: The maximum-likelihood exponent.
        exponent_se: Its standard error, for this `min_degree`.
        min_degree: Where the fitted tail starts.
        nodes: The number of nodes in the tail.
        distance: The Kolmogorov–Smirnov distance between the tail and the fit.
    """

    exponent: float
    exponent_se: float
    min_degree: int
    nodes: int
    distance: float


def degree_distribution(network: NetworkLike) -> "pd.DataFrame":
    """A row for each degree that occurs. In a temporal network, that counts all whom a node meets.

    Returns:
        A table of `degree`, the number of `nodes` that have it, their `share` of all nodes, and
        `at_least`, the share with that degree or a higher one.
    """
    degrees, nodes = np.unique(as_network(network).degrees, return_counts=True)
    shares = {"share": nodes / nodes.sum(), "at_least": _from_the_top(nodes) / nodes.sum()}
    return pd.DataFrame({"degree": degrees, "nodes": nodes, **shares})


def power_law(network: NetworkLike, *, min_degree: int | None = None) -> PowerLaw | None:
    """Fit a discrete power law to the tail of the degrees, by maximum likelihood.

    A fit does not show that the degrees follow a power law. A small tail or a steep exponent
    suggests that they do not.

    Args:
        network: The network.
        min_degree: Where the tail starts. By default, where the Kolmogorov–Smirnov distance
            between the tail and its fit is least.

    Returns:
        The fit, or None if no tail has 10 nodes, 3 different degrees and an exponent below 30.
    """
    degrees, nodes = np.unique(as_network(network).degrees, return_counts=True)
    return fit_tail(degrees, nodes, min_degree)


def fit_tail(
    degrees: NDArray[np.int64], nodes: NDArray[np.int64], min_degree: int | None = None
) -> PowerLaw | None:
    """`power_law`, from the distinct degrees in rising order and the number of nodes with each."""
    starts = degrees[degrees > 0].tolist()
    if min_degree is not None:
        starts = [count("min_degree", min_degree, least=1)]
    fits = (_fit(start, degrees[degrees >= start], nodes[degrees >= start]) for start in starts)
    return min(filter(None, fits), key=lambda fit: fit.distance, default=None)


def _fit(start: int, degrees: NDArray[np.int64], nodes: NDArray[np.int64]) -> PowerLaw | None:
    size = int(nodes.sum())
    if size < _SMALLEST_TAIL or len(degrees) < 3:
        return None
    mean_log = np.log(degrees) @ nodes / size

    def loss(exponent: float) -> float:
        return exponent * mean_log + np.log(special.zeta(exponent, start))

    exponent = float(
        optimize.minimize_scalar(loss, bounds=(1, _STEEPEST), options={"xatol": 1e-7}).x
    )
    step = 1e-3
    if exponent > _STEEPEST - step:
        return None
    information = (loss(exponent + step) - 2 * loss(exponent) + loss(exponent - step)) / step**2
    # Between two degrees that occur, the gap is widest at one of the ends.
    seen = np.array([_from_the_top(nodes), _from_the_top(nodes) - nodes]) / size
    fitted = special.zeta(exponent, np.array([degrees, degrees + 1])) / special.zeta(
        exponent, start
    )
    distance = float(np.abs(seen - fitted).max())
    return PowerLaw(exponent, float((size * information) ** -0.5), start, size, distance)


def _from_the_top(nodes: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.cumsum(nodes[::-1])[::-1]
