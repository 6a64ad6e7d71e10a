"""The random draws of the generators, each at a cost that follows the size of its outcome."""

import math

import numpy as np
from numpy.typing import NDArray


def pairs(n: int, n_edges: int, random: np.random.Generator) -> NDArray[np.int32]:
    """Distinct pairs of nodes, chosen uniformly, as a (2, n_edges) array."""
    chosen = _subset(n * (n - 1) // 2, n_edges, random)
    # With the nodes on a circle, pair number lap · n + i joins i to the node lap + 1 further on.
    laps, tails = np.divmod(chosen, n)
    return np.array([tails, (tails + laps + 1) % n], dtype=np.int32)


def _subset(total: int, size: int, random: np.random.Generator) -> NDArray[np.int64]:
    """`size` distinct numbers below `total`, chosen uniformly, at a cost that follows `size`.

    Geometric gaps give each number its own coin. Whatever the count comes to, all sets of that
    count are equally likely, so aim a little high and drop the surplus at random.
    """
    if size == 0:
        return np.empty(0, dtype=np.int64)
    spare = 4 * math.isqrt(size) + 4
    while True:
        numbers = np.cumsum(random.geometric(min((size + spare) / total, 1), size + 2 * spare)) - 1
        found = int(np.searchsorted(numbers, total))
        if size <= found < len(numbers):
            return np.delete(numbers[:found], random.choice(found, found - size, replace=False))


def distinct(total: int, size: int, rows: int, random: np.random.Generator) -> NDArray[np.int64]:
    """In each row, `size` distinct numbers below `total`, by Floyd's algorithm."""
    chosen = np.empty((rows, size), np.int64)
    for column, top in enumerate(range(total - size, total)):
        drawn = random.integers(top + 1, size=rows)
        is_taken = (chosen[:, :column] == drawn[:, None]).any(axis=1)
        chosen[:, column] = np.where(is_taken, top, drawn)
    return chosen


def power_law(
    n: int, random: np.random.Generator, exponent: float, least: float
) -> NDArray[np.float64]:
    """Numbers from `least` to 1, with a density proportional to x^−exponent."""
    uniform, power, width = random.random(n), 1 - exponent, -math.log(least)
    if power == 0:
        return least**uniform
    return np.minimum(least * np.exp(np.log1p(uniform * math.expm1(power * width)) / power), 1)


def activations(
    chances: NDArray[np.float64], steps: int, random: np.random.Generator
) -> NDArray[np.int64]:
    """Two rows: a node and a step in which it is active, given each node's chance in a step."""
    nodes, step = np.flatnonzero(chances), np.array(-1)
    found = [np.empty((2, 0), np.int64)]
    while len(nodes):
        step = step + np.minimum(random.geometric(chances[nodes]), steps + 1)
        nodes, step = nodes[step < steps], step[step < steps]
        found.append(np.array([nodes, step]))
    return np.hstack(found)
