"""The loops over a network that cannot be written with whole arrays."""

import numpy as np
from numpy.typing import NDArray

from ..._support.jit import compiled

Ids = NDArray[np.int32]
Offsets = NDArray[np.int64]


@compiled
def attach(rng: np.random.Generator, m: int, chosen: Ids, marks: Ids) -> None:
    """Preferential attachment: `chosen[v·m : (v + 1)·m]` become node v's m first neighbours.

    A node is listed once for each of its edges if it counts m times for itself and once for each
    later node that chose it. Within the first clique, the m choices stand for the chooser.
    `marks` is zeroed space for a number per node.
    """
    for node in range(m + 1):
        for place in range(m):
            chosen[node * m + place] = place if place < node else place + 1
    clique = (m + 1) * m
    for node in range(m + 1, len(marks)):
        start = node * m
        taken = 0
        while taken < m:
            end = int(rng.random() * (2 * start - clique))
            target = end // m if end < start else chosen[end - start + clique]
            if marks[target] != node:
                marks[target] = node
                place = start + taken
                while place > start and chosen[place - 1] > target:  # keep them sorted
                    chosen[place] = chosen[place - 1]
                    place -= 1
                chosen[place] = target
                taken += 1


@compiled
def spread_choices(m: int, offsets: Offsets, targets: Ids, filled: Ids) -> None:
    """Turn the choices that `attach` left at the front of `targets` into sorted arcs, in place.

    Every degree is at least m, so a node's arcs start no earlier than its choices: moving the last
    node's first overwrites nothing. `filled` is space for a number per node.
    """
    n = len(filled)
    for node in range(n):
        filled[node] = m
    for place in range((m + 1) * m, n * m):
        filled[targets[place]] += 1
    for node in range(n):
        offsets[node + 1] = offsets[node] + filled[node]
        filled[node] = m
    for node in range(n - 1, -1, -1):
        for place in range(m - 1, -1, -1):
            targets[offsets[node] + place] = targets[node * m + place]
    for node in range(m + 1, n):
        for place in range(m):
            older = targets[offsets[node] + place]
            targets[offsets[older] + filled[older]] = node
            filled[older] += 1


@compiled
def rewire(rng: np.random.Generator, p: float, ends: Ids, degrees: Ids) -> None:
    """Move each far end `ends[node, lap]`, with chance p, to a node that is not yet a neighbour."""
    n, laps = ends.shape
    for lap in range(laps):
        for node in range(n):
            if rng.random() >= p or degrees[node] == n - 1:
                continue
            other, taken = node, True
            while taken:
                other = int(rng.random() * n)
                taken = other == node
                for place in range(laps):
                    taken |= ends[node, place] == other or ends[other, place] == node
            degrees[ends[node, lap]] -= 1
            degrees[other] += 1
            ends[node, lap] = other


@compiled
def walk(
    rng: np.random.Generator, offsets: Offsets, targets: Ids, taken: NDArray[np.bool_], path: Ids
) -> int:
    """Fill `path` by a walk that steps only to nodes not yet `taken`. Returns how far it got.

    To step back from a taken node and draw again is to draw among the others, so each arc and each
    place to restart is struck off once it has failed. That keeps the cost linear. It overwrites
    `targets` and `taken`.
    """
    n = len(taken)
    ends = np.empty(n, np.int64)
    starts = np.empty(n, np.int32)
    for node in range(n):
        ends[node] = offsets[node + 1]
        starts[node] = node
    n_starts, length = n, 0
    while length < len(path) and n_starts > 0:
        place = int(rng.random() * n_starts)
        node = starts[place]
        if ends[node] == offsets[node]:
            n_starts -= 1
            starts[place] = starts[n_starts]
        while length < len(path) and ends[node] > offsets[node]:
            arc = offsets[node] + int(rng.random() * (ends[node] - offsets[node]))
            neighbour = targets[arc]
            ends[node] -= 1
            targets[arc] = targets[ends[node]]
            if not taken[neighbour]:
                taken[neighbour] = True
                path[length] = node = neighbour
                length += 1
    return length


@compiled
def grow_components(offsets: Offsets, targets: Ids, order: Ids, largest: Ids) -> None:
    """Set `largest[i]` to the size of the largest component among the nodes `order[i:]`.

    Putting nodes back in reverse only ever joins components, which a union-find does in near-linear
    time. `largest` has one more place than there are nodes, and ends in 0.
    """
    n = len(order)
    parent = np.empty(n, np.int32)
    size = np.empty(n, np.int32)
    for node in range(n):
        size[node] = 0  # absent
    for step in range(n - 1, -1, -1):
        node = root = order[step]
        parent[node], size[node] = node, 1
        for arc in range(offsets[node], offsets[node + 1]):
            other = targets[arc]
            if size[other] == 0:
                continue
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            if other != root:
                if size[other] > size[root]:
                    root, other = other, root
                parent[other] = root
                size[root] += size[other]
        largest[step] = size[root] if size[root] > largest[step + 1] else largest[step + 1]


@compiled
def sum_distances(offsets: Offsets, targets: Ids, sources: Ids, sums: NDArray[np.float64]) -> None:
    """Set `sums[i]` to the number of nodes that `sources[i]` reaches, and their total distance."""
    queue = np.empty(len(offsets) - 1, np.int32)
    seen = np.empty(len(offsets) - 1, np.bool_)
    for node in range(len(seen)):
        seen[node] = False
    for row, source in enumerate(sources):
        queue[0], seen[source] = source, True
        head, tail, distance, total = 0, 1, 0, 0
        while head < tail:
            level_end = tail
            total += distance * (level_end - head)
            for place in range(head, level_end):
                node = queue[place]
                for target in targets[offsets[node] : offsets[node + 1]]:
                    if not seen[target]:
                        queue[tail], seen[target] = target, True
                        tail += 1
            head, distance = level_end, distance + 1
        sums[row, 0], sums[row, 1] = tail - 1, total
        for place in range(tail):
            seen[queue[place]] = False
