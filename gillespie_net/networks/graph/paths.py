"""Components, and the mean length of shortest paths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.lazy import csgraph
from ..network import Network, arcs_of

_EXACT_WORK = 5e8  # nodes and arcs that may be visited before sampling takes over
_CHUNK_WORK = 2e7  # the same, between two chances for Ctrl-C
_FEWEST_SAMPLES, _MOST_SAMPLES = 50, 1000


class MeanPath(NamedTuple):
    """A mean with its standard error. `samples` is None if it is exact."""

    mean: float | None
    se: float | None
    samples: int | None


def components(network: Network) -> NDArray[np.int32]:
    """The number of each node's component, whatever the direction of the edges."""
    return csgraph.connected_components(network.to_scipy(), directed=False)[1]


def mean_path(flat: Network, samples: int | None, rng: np.random.Generator) -> MeanPath:
    """The mean number of hops over the ordered pairs that have a path between them."""
    if flat.n_edges == 0:
        return MeanPath(None, None, None)
    sources = np.flatnonzero(flat.degrees)
    if samples is None:
        affordable = int(_EXACT_WORK / (len(sources) + len(arcs_of(flat).targets)))
        sampled = min(max(affordable, _FEWEST_SAMPLES), _MOST_SAMPLES)
        samples = affordable if affordable >= len(sources) else sampled
    if samples >= len(sources):
        reached, total = _distances(flat, sources).sum(axis=1)
        return MeanPath(float(total / reached), 0.0, None)

    # Most pairs lie in the large components. Sources are drawn from there, and weighted back.
    component = components(flat)
    others = np.bincount(component)[component[sources]] - 1
    drawn = rng.choice(len(sources), samples, p=others / others.sum())
    reached, total = _distances(flat, sources[drawn]) / others[drawn]
    mean = total.sum() / reached.sum()
    se = np.std(total - mean * reached, ddof=1) / reached.mean() / np.sqrt(samples)
    return MeanPath(float(mean), float(se), samples)


def _distances(flat: Network, sources: NDArray[np.int64]) -> NDArray[np.float64]:
    """Two rows: how many nodes each source reaches, and the sum of their distances."""
    from . import kernels

    offsets, targets = arcs_of(flat)[:2]
    sums = np.empty((len(sources), 2))
    step = 1 + int(_CHUNK_WORK / (len(offsets) + len(targets)))
    for start in range(0, len(sources), step):
        part = slice(start, start + step)
        kernels.sum_distances(offsets, targets, sources[part].astype(np.int32), sums[part])
    return sums.T
