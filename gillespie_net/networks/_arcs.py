"""The stored form of a network's edges, and how a list of edges is brought into it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import InputError
from .._limits import check_limit

MOST_LAYERS = 255
_MOST_NODES = 2**31 - 1
_BLOCK = 2**20  # arcs that are unpacked at a time, to keep temporary arrays small


class Arcs(NamedTuple):
    """Outgoing arcs in compressed sparse rows: node i has `offsets[i]` up to `offsets[i + 1]`.

    An undirected edge is there in both directions. A node's arcs are sorted by target, then layer.
    """

    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    weights: NDArray[np.float64] | None = None
    layers: NDArray[np.uint8] | None = None

    def sources(self) -> NDArray[np.int32]:
        """The node that each arc leaves."""
        nodes = np.arange(len(self.offsets) - 1, dtype=np.int32)
        return np.repeat(nodes, np.diff(self.offsets))


def check_size(n_nodes: int, n_edges: float) -> None:
    """Refuse a network that is too large, before anything is allocated for it."""
    check_limit("nodes", n_nodes, "the network")
    check_limit("edges", n_edges, "the network")
    if n_nodes > _MOST_NODES:
        raise InputError(f"{n_nodes:,} nodes cannot be stored. Give at most {_MOST_NODES:,}.")


def build_arcs(
    n: int,
    tails: NDArray[Any],
    heads: NDArray[Any],
    *,
    weights: NDArray[np.float64] | None = None,
    layers: NDArray[np.uint8] | None = None,
    directed: bool = False,
) -> Arcs:
    """Sort valid edges into arcs, without self-loops and with repeats merged.

    Each arc is packed into one integer, (source · n + target) · depth + layer. Sorting those in
    place is quick, needs no compiler and leaves the GIL free.
    """
    depth = 1 if layers is None else int(layers.max(initial=0)) + 1
    if n * n * depth >= 2**64:
        raise InputError(f"{n:,} nodes in {depth} layers cannot be stored. Use fewer layers.")
    proper = tails != heads
    if not proper.all():
        tails, heads = tails[proper], heads[proper]
        weights = None if weights is None else weights[proper]
        layers = None if layers is None else layers[proper]

    keys = np.empty((1 if directed else 2, len(tails)), dtype=np.uint64)
    for row, (source, target) in zip(keys, [(tails, heads), (heads, tails)], strict=False):
        row[:] = source
        row *= np.uint64(n)
        np.add(row, target, out=row, dtype=np.uint64, casting="unsafe")
        if layers is not None:
            row *= np.uint64(depth)
            row += layers

    if weights is None:
        packed = sorted_distinct(keys.reshape(-1))
    else:
        packed, weights = _merge_weighted(keys, weights)
    return _unpack(packed, n, None if layers is None else depth)._replace(weights=weights)


def sorted_distinct(values: NDArray[Any]) -> NDArray[Any]:
    """The distinct values in order. Unlike `np.unique` it overwrites `values` and copies little."""
    values.sort()
    first = _first_of_kind(values)
    kept = 0
    for start in range(0, len(values), _BLOCK):
        block = values[start : start + _BLOCK][first[start : start + _BLOCK]]
        values[kept : kept + len(block)] = block
        kept += len(block)
    return values[:kept]


def _first_of_kind(ordered: NDArray[Any]) -> NDArray[np.bool_]:
    first = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def _merge_weighted(
    keys: NDArray[np.uint64], weights: NDArray[np.float64]
) -> tuple[NDArray[np.uint64], NDArray[np.float64]]:
    """Add up the weights of repeats. `keys` has a second row, reversed, if edges are undirected."""
    # A stable sort with an edge's two arcs side by side adds both directions in the same order.
    order = np.argsort(keys.T.reshape(-1), kind="stable")
    packed = keys.T.reshape(-1)[order]
    edge, reverse = np.divmod(order, len(keys))
    starts = np.flatnonzero(_first_of_kind(packed))
    with np.errstate(over="ignore"):
        totals = np.add.reduceat(weights[edge], starts)

    twice = np.flatnonzero(np.diff(starts, append=len(packed)) == 2)
    one, other = starts[twice], starts[twice] + 1
    mirrored = (reverse[one] != reverse[other]) & (weights[edge[one]] == weights[edge[other]])
    totals[twice[mirrored]] = weights[edge[one[mirrored]]]
    if not np.isfinite(totals).all():
        raise InputError("The weights of a repeated edge add up to infinity. Scale them down.")
    return packed[starts], totals


def _unpack(packed: NDArray[np.uint64], n: int, depth: int | None) -> Arcs:
    layers = None if depth is None else np.empty(len(packed), dtype=np.uint8)
    targets = np.empty(len(packed), dtype=np.int32)
    offsets = np.zeros(n + 1, dtype=np.int64)
    for start in range(0, len(packed), _BLOCK):
        part = slice(start, start + _BLOCK)
        pairs = packed[part]
        if layers is not None:
            pairs = packed[part] // np.uint64(depth)
            layers[part] = packed[part] - pairs * np.uint64(depth)
        sources = pairs // np.uint64(n)
        targets[part] = pairs - sources * np.uint64(n)
        degrees = np.bincount((sources - sources[0]).view(np.int64))
        offsets[int(sources[0]) + 1 :][: len(degrees)] += degrees
    return Arcs(np.cumsum(offsets, out=offsets), targets, None, layers)
