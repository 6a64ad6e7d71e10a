"""The compiled loops that turn a list of edges into sorted arcs, in linear time.

An arc's *listing* says where it came from: twice the edge's row, plus one if it runs against the
way that the row was written. An empty array stands for listings, layers or weights that are absent.
"""

import numpy as np
from numpy.typing import NDArray

from ..._support.jit import compiled

Ids = NDArray[np.int32]
Offsets = NDArray[np.int64]
Listings = NDArray[np.uint32]

_SAME_WEIGHT = 1e-6  # wide enough for the rounding of single precision


@compiled
def group_by_head(
    tails: Ids, heads: Ids, both_ways: bool, ends: Offsets, sources: Ids, listings: Listings
) -> None:
    """A stable counting sort. `ends` comes in as each node's first place and leaves as its end."""
    for row in range(len(tails)):
        for reverse in range(2 if both_ways else 1):
            tail, head = (heads[row], tails[row]) if reverse else (tails[row], heads[row])
            sources[ends[head]] = tail
            if len(listings):
                listings[ends[head]] = 2 * row + reverse
            ends[head] += 1


@compiled
def group_by_tail(
    incoming: tuple[Offsets, Ids, Listings], ends: Offsets, targets: Ids, listings: Listings
) -> None:
    """A second counting sort. It meets the heads in order, so each node's arcs come out sorted."""
    incoming_ends, sources, incoming_listings = incoming
    start = 0
    for head in range(len(incoming_ends)):
        for arc in range(start, incoming_ends[head]):
            tail = sources[arc]
            targets[ends[tail]] = head
            if len(listings):
                listings[ends[tail]] = incoming_listings[arc]
            ends[tail] += 1
        start = incoming_ends[head]


@compiled
def merge_repeats(
    ends: Offsets,
    targets: Ids,
    listings: Listings,
    layers: NDArray[np.uint8],
    weights: NDArray[np.float64],
) -> None:
    """Keep one of each run of equal arcs, in place, and move `ends` along."""
    arc = kept = 0
    for node in range(len(ends)):
        while arc < ends[node]:
            first = arc
            arc += 1
            while arc < ends[node] and targets[arc] == targets[first]:
                if len(layers) and layers[arc] != layers[first]:
                    break
                arc += 1
            targets[kept] = targets[first]
            if len(layers):
                layers[kept] = layers[first]
            if len(weights):
                one, other = weights[first], weights[arc - 1]
                mirrored = (
                    arc == first + 2
                    and listings[first] % 2 != listings[first + 1] % 2
                    and abs(one - other) <= _SAME_WEIGHT * max(one, other)
                )
                weights[kept] = max(one, other) if mirrored else one
                for repeat in range(first + 1, first + 1 if mirrored else arc):
                    weights[kept] += weights[repeat]
            kept += 1
        ends[node] = kept
