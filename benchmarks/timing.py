"""How times are taken, and the floor that they are compared with."""

import gc
import time
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

import gillespie_net as gn

# What was measured, the result, and the target.
Row = tuple[str, str, str]


def least_times(*tasks: Callable[[], Any], repeats: int) -> list[float]:
    """The least CPU seconds of each task.

    They take turns, so that they meet the same machine. With several tasks, each goes twice in a
    row, so that none is timed only on a cache that another has emptied.
    """
    best = [float("inf")] * len(tasks)
    gc.collect()
    for _ in range(repeats):
        for place in sorted([*range(len(tasks))] * min(len(tasks), 2)):
            start = time.process_time()
            tasks[place]()
            best[place] = min(best[place], time.process_time() - start)
    return best


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1000:.3g} ms"


def target(text: str, is_met: bool) -> str:
    return f"{text}: {'met' if is_met else '**missed**'}"


def search(network: gn.Network) -> Callable[[], int]:
    """One plain breadth-first search of the whole network, compiled and ready to time."""
    adjacency = network.to_scipy()
    offsets, targets = adjacency.indptr.astype(np.int32), adjacency.indices.astype(np.int32)
    _search(offsets, targets)
    return lambda: _search(offsets, targets)


@numba.njit
def _search(offsets: np.ndarray, targets: np.ndarray) -> int:
    seen = np.zeros(len(offsets) - 1, np.uint8)
    queue = np.empty(len(seen), np.int32)
    queue[0], seen[0] = 0, 1
    head, tail = 0, 1
    while head < tail:
        node = queue[head]
        head += 1
        for arc in range(offsets[node], offsets[node + 1]):
            neighbour = targets[arc]
            if not seen[neighbour]:
                seen[neighbour] = 1
                queue[tail] = neighbour
                tail += 1
    return tail
