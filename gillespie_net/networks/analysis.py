"""How a network changes when its edges are rewired or its nodes are removed."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError, chance, count, one_of
from .._support.frozen import listed
from .._support.lazy import pd
from .._support.seeds import Rng, as_generator, as_seed, run_seeds
from .generators import watts_strogatz
from .graph.paths import mean_path
from .graph.structure import as_igraph, betweenness, flattened
from .network import Network, NetworkLike, arcs_of, as_network, need_static

_PATH_SAMPLES = 200
_REMOVALS = ("random", "degree", "betweenness")


def rewiring(
    n: int, k: int, *, p: Iterable[float] | None = None, runs: int = 10, rng: Rng = None
) -> "pd.DataFrame":
    """Clustering and path length of Watts–Strogatz networks, from the lattice to full rewiring.

    In networks of more than 200 nodes, path lengths are sampled from 200. The standard errors
    include that.

    Args:
        n: The number of nodes.
        k: The degree in the lattice, an even number of 4 or more.
        p: The chances of rewiring. By default 13 from 0.0001 to 1, evenly spaced on a log scale.
        runs: The number of networks for each chance.
        rng: None, a seed or a numpy Generator.

    Returns:
        A row for each `p`, with the means `clustering` and `mean_path`, the same as shares of the
        lattice's values in `relative_clustering` and `relative_mean_path`, and for each of the
        four a standard error in `..._se`.
    """
    chances = np.logspace(-4, 0, 13) if p is None else _chances("p", p)
    seeds = run_seeds(as_seed(rng), count("runs", runs, least=1)).tolist()
    lattice = _small_world(n, count("k", k, least=4), 0, 0)
    values = np.array([[_small_world(n, k, each, seed) for each in chances] for seed in seeds])
    columns = {"p": chances}
    for prefix, measures in (("", values), ("relative_", values / lattice)):
        columns |= _mean_and_se(f"{prefix}clustering", measures[:, :, 0])
        columns |= _mean_and_se(f"{prefix}mean_path", measures[:, :, 1])
    return pd.DataFrame(columns)


def _small_world(n: int, k: int, p: float, seed: int) -> tuple[float, Any]:
    network = watts_strogatz(n, k, p, rng=seed)
    clustering = as_igraph(network, directed=False).transitivity_avglocal_undirected(mode="zero")
    return clustering, mean_path(network, _PATH_SAMPLES, as_generator(seed)).mean


def robustness(
    network: NetworkLike,
    *,
    removal: str | Iterable[str] = ("random", "degree"),
    fractions: Iterable[float] | None = None,
    runs: int = 10,
    samples: int | None = None,
    rng: Rng = None,
) -> "pd.DataFrame":
    """The size of the largest component as nodes are removed, at random or by rank.

    Nodes are ranked once, on the whole network, and ties are broken at random. Components ignore
    the direction of edges. A run gives all fractions at once, in near-linear time.

    Args:
        network: The network. Of a temporal one, give `.aggregate()`.
        removal: One or more of `"random"`, `"degree"` and `"betweenness"`.
        fractions: The shares of nodes to remove. By default 0 to 1 in steps of 0.01.
        runs: The number of orders of removal to average over.
        samples: Estimate betweenness from this many nodes. By default it is exact.
        rng: None, a seed or a numpy Generator.

    Returns:
        A row for each `removal` and `fraction`, with `largest_component`, as a share of all the
        nodes that there were, and its standard error `largest_component_se`.
    """
    network = as_network(network)
    need_static(network, "robustness")
    if network.n_nodes == 0:
        raise InputError("The network has no nodes to remove. Give one with at least one node.")
    kinds = [one_of("removal", kind, _REMOVALS) for kind in listed(removal) or [removal]]
    shares = np.arange(101) / 100 if fractions is None else _chances("fractions", fractions)
    samples = None if samples is None else count("samples", samples, least=1)
    seeds = run_seeds(as_seed(rng), count("runs", runs, least=1)).tolist()

    flat = flattened(network, directed=False)
    removed = np.round(shares * network.n_nodes).astype(np.int64)
    tables = []
    for kind in kinds:
        scores = _scores(network, kind, samples)
        sizes = np.array([_largest_left(flat, scores, seed)[removed] for seed in seeds])
        measures = _mean_and_se("largest_component", sizes / network.n_nodes)
        tables.append(pd.DataFrame({"removal": kind, "fraction": shares, **measures}))
    return pd.concat(tables, ignore_index=True)


def _scores(network: Network, removal: str, samples: int | None) -> NDArray[Any] | None:
    if removal == "random":
        return None
    return network.degrees if removal == "degree" else betweenness(network, samples)


def _largest_left(flat: Network, scores: NDArray[Any] | None, seed: int) -> NDArray[np.int32]:
    """The size of the largest component after 0, 1, ..., n removals."""
    from .graph import kernels

    order = as_generator(seed).permutation(flat.n_nodes).astype(np.int32)
    if scores is not None:
        order = order[np.argsort(-scores[order], kind="stable")]
    largest = np.zeros(flat.n_nodes + 1, dtype=np.int32)
    offsets, targets = arcs_of(flat)[:2]
    kernels.grow_components(offsets, targets, order, largest)
    return largest


def _chances(name: str, values: Any) -> NDArray[np.float64]:
    return np.array([chance(name, value) for value in listed(values) or [values]])


def _mean_and_se(name: str, runs: NDArray[np.float64]) -> dict[str, NDArray[np.float64]]:
    """Two columns from an array with a row per run. One run has no standard error."""
    mean = runs.mean(axis=0)
    sd = runs.std(axis=0, ddof=1) if len(runs) > 1 else np.full_like(mean, np.nan)
    return {name: mean, f"{name}_se": sd / np.sqrt(len(runs))}
