"""The stored forms of a network's contacts, and how a list of edges is brought into arcs."""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError
from ..._support.limits import check_limit

MOST_LAYERS = 255
_MOST = 2**31 - 1  # nodes, or edges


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

    def once(self, directed: bool) -> slice | NDArray[np.bool_]:
        """Selects one arc for each edge."""
        return slice(None) if directed else self.sources() < self.targets


class Mixing(NamedTuple):
    """Contacts without a graph: as if i and j had an edge of weight scale·activity[i]·activity[j].

    No activity means 1 for every node.
    """

    kind: Literal["well_mixed", "annealed"]
    activity: NDArray[np.float64] | None
    scale: float


def check_size(n_nodes: int, n_edges: float) -> None:
    """Refuse a network that is too large, before anything is allocated for it."""
    check_limit("nodes", n_nodes, "the network")
    check_limit("edges", n_edges, "the network")
    for what, size in (("nodes", n_nodes), ("edges", n_edges)):
        if size > _MOST:
            raise InputError(f"{size:,.0f} {what} cannot be stored. Give at most {_MOST:,}.")


def build_arcs(
    n: int,
    tails: NDArray[Any],
    heads: NDArray[Any],
    *,
    weights: NDArray[np.float64] | None = None,
    layers: NDArray[np.uint8] | None = None,
    directed: bool = False,
) -> Arcs:
    """Sort valid edges into arcs, without self-loops and with repeats merged."""
    from . import sorting

    rows = _rows_to_keep(tails != heads, layers)
    tails, heads = (np.array(ends[rows], dtype=np.int32) for ends in (tails, heads))
    traced = weights is not None or layers is not None
    offsets, targets, listings = _sorted_arcs(n, tails, heads, directed=directed, traced=traced)
    arc_layers = np.empty(0, np.uint8) if layers is None else layers[rows][listings // 2]
    arc_weights = np.empty(0) if weights is None else weights[rows][listings // 2]
    sorting.merge_repeats(offsets[1:], targets, listings, arc_layers, arc_weights)
    if not np.isfinite(arc_weights).all():
        raise InputError("The weights of a repeated edge add up to infinity. Scale them down.")
    kept = int(offsets[-1])
    return Arcs(
        offsets,
        _shortened(targets, kept),
        None if weights is None else _shortened(arc_weights, kept),
        None if layers is None else _shortened(arc_layers, kept),
    )


def _rows_to_keep(proper: NDArray[np.bool_], layers: NDArray[np.uint8] | None) -> Any:
    """An index that skips self-loops and puts the edges in order of layer."""
    if layers is None or np.all(layers[:-1] <= layers[1:]):
        return slice(None) if proper.all() else proper
    order = np.argsort(layers, kind="stable")
    return order[proper[order]]


def _sorted_arcs(
    n: int, tails: NDArray[np.int32], heads: NDArray[np.int32], *, directed: bool, traced: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.uint32]]:
    """Offsets, targets and, if `traced`, listings. Equal arcs stay in the order of their rows."""
    from . import sorting

    def starts(*ends: NDArray[np.int32]) -> NDArray[np.int64]:
        return np.concatenate([[0], np.cumsum(sum(np.bincount(e, minlength=n) for e in ends))])

    def space() -> tuple[NDArray[np.int32], NDArray[np.uint32]]:
        size = len(tails) * (1 if directed else 2)
        return np.empty(size, np.int32), np.empty(size if traced else 0, np.uint32)

    offsets = starts(tails) if directed else starts(tails, heads)
    incoming = ((starts(heads) if directed else offsets)[:-1].copy(), *space())
    sorting.group_by_head(tails, heads, not directed, *incoming)
    targets, listings = space()
    sorting.group_by_tail(incoming, offsets[:-1].copy(), targets, listings)
    return offsets, targets, listings


def _shortened(array: NDArray[Any], length: int) -> NDArray[Any]:
    """The start of an array; a copy if that frees much memory."""
    return array[:length] if length > 0.9 * len(array) else array[:length].copy()


def sorted_distinct(values: NDArray[Any]) -> NDArray[Any]:
    """The distinct values in order. It sorts `values` in place, and is quicker than `np.unique`."""
    values.sort()
    first = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return values[first]
