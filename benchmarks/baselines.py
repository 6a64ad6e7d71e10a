"""The plain compiled loops that the targets are set against. Each function returns a ready task."""

import heapq
from collections.abc import Callable

import numba
import numpy as np

import gillespie_net as gn

Task = Callable[[], float]


def search(network: gn.Network) -> Task:
    """One breadth-first search of the whole network."""
    return _ready(_search, *_rows(network))


def one_pass(network: gn.TemporalNetwork) -> Task:
    """One pass over a contact list that compares the states of each row's two nodes."""
    spells, states = network.spells, np.random.default_rng(1).integers(0, 3, network.n_nodes)
    ends = (network.indices(spells[side]).astype(np.int32) for side in ("source", "target"))
    return _ready(_pass, *ends, states.astype(np.uint8))


def direct_loop(n: int, beta: float, gamma: float, first: int) -> Task:
    """Gillespie's direct method for well-mixed SIR, on three counts. It gives the final size."""
    return _ready(_direct, np.random.default_rng(1), n, beta, gamma, first)


def heap_loop(network: gn.Network, beta: float, gamma: float, runs: int) -> Task:
    """Markov SIR from one first case, on a heap. It gives the mean final size."""
    return _ready(_heap, np.random.default_rng(1), *_rows(network), beta, gamma, runs)


def _ready(loop: Callable[..., float], *arguments: object) -> Task:
    loop(*arguments)
    return lambda: loop(*arguments)


def _rows(network: gn.Network) -> tuple[np.ndarray, np.ndarray]:
    adjacency = network.to_scipy()
    return adjacency.indptr.astype(np.int32), adjacency.indices.astype(np.int32)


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


@numba.njit
def _pass(sources: np.ndarray, targets: np.ndarray, states: np.ndarray) -> int:
    unequal = 0
    for row in range(len(sources)):
        if states[sources[row]] != states[targets[row]]:
            unequal += 1
    return unequal


@numba.njit
def _direct(rng: np.random.Generator, n: int, beta: float, gamma: float, first: int) -> float:
    susceptible, infectious, recovered, time = n - first, first, 0, 0.0
    while infectious:
        infection = beta * susceptible * infectious / n
        total = infection + gamma * infectious
        time += rng.exponential() / total
        if rng.random() * total < infection:
            susceptible, infectious = susceptible - 1, infectious + 1
        else:
            infectious, recovered = infectious - 1, recovered + 1
    return recovered / n if time else 0.0


@numba.njit
def _heap(
    rng: np.random.Generator,
    offsets: np.ndarray,
    targets: np.ndarray,
    beta: float,
    gamma: float,
    runs: int,
) -> float:
    n, cases = len(offsets) - 1, 0
    earliest = np.empty(n)
    for _ in range(runs):
        earliest[:] = np.inf
        first = rng.integers(0, n)
        earliest[first], heap = 0.0, [(0.0, first)]
        while heap:
            time, node = heapq.heappop(heap)
            if time > earliest[node]:
                continue
            cases += 1
            recovery = time + rng.exponential() / gamma
            for arc in range(offsets[node], offsets[node + 1]):
                neighbour = np.int64(targets[arc])
                if earliest[neighbour] > time:
                    contact = time + rng.exponential() / beta
                    if contact < min(recovery, earliest[neighbour]):
                        earliest[neighbour] = contact
                        heapq.heappush(heap, (contact, neighbour))
    return cases / (runs * n)
