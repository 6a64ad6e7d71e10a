"""Shapes that make simulators quadratic. Each is run at a size and at ten times that size."""

import functools
import math
import tracemalloc
from collections.abc import Callable

import numpy as np

import gillespie_net as gn

from .timing import Row, least_times, seconds, target
from .workloads import SIR, hubs


def _star(n: int) -> gn.Network:
    return gn.Network.from_edges(np.column_stack([np.zeros(n, int), np.arange(1, n + 1)]))


def _chain(n: int) -> gn.Network:
    return gn.Network.from_edges(np.column_stack([np.arange(n), np.arange(1, n + 1)]))


def _complete(edges: int) -> gn.Network:
    return gn.Network.from_edges(np.column_stack(np.triu_indices(math.isqrt(2 * edges), 1)))


def _unequal(n: int) -> gn.Network:
    edges = hubs(n).edges
    return gn.Network.from_edges(edges, weights=np.where(np.arange(len(edges)) % 2, 1e3, 1e-3))


_SIS = gn.SIS(beta=1, gamma=1)
_SHAPES: dict[str, Callable[[int], gn.Scenario]] = {
    "A star, SIR from the hub": lambda n: gn.Scenario(
        _star(n), gn.SIR(beta=1, infectious_period=gn.Fixed(1)), initial=[0]
    ),
    "A star, SIS": lambda n: gn.Scenario(_star(n // 10), _SIS, initial=0.5, t_max=10),
    "A complete graph, by edges": lambda n: gn.Scenario(_complete(n), SIR, initial=10),
    "A long chain, SI": lambda n: gn.Scenario(_chain(n), gn.SI(beta=1), initial=[0]),
    "Weights a million times apart": lambda n: gn.Scenario(_unequal(n // 10), SIR, initial=10),
    "SIS with beta a million times gamma": lambda n: gn.Scenario(
        hubs(n // 10), gn.SIS(beta=1e6, gamma=1), t_max=2
    ),
    "Every event in one instant": lambda n: gn.Scenario(
        _star(n), gn.SIR.per_step(p=1, q=1), initial=[0]
    ),
    "A step of 1e-9": lambda n: gn.Scenario(hubs(n), SIR, initial=10, clock=gn.Discrete(1e-9)),
    "A long SIS run, by t_max": lambda n: gn.Scenario(hubs(100), _SIS, initial=10, t_max=n / 100),
}
_SIZES = (100_000, 1_000_000)


def measure() -> list[Row]:
    rows = []
    for name, make in _SHAPES.items():
        small, large = least_times(*(_task(make(n)) for n in _SIZES), repeats=2)
        # Quadratic would be 100 ×. More than 10 × comes from falling out of the cache.
        result = f"{large / small:.0f} × for ten times the size ({seconds(large)})"
        rows.append((name, result, target("under 30 ×", large < 30 * small)))
    short, long = (_peak_memory(t_max) for t_max in (20_000, 200_000))
    result = f"{long:.0f} MiB, against {short:.0f} MiB for a tenth as long"
    return [
        *rows,
        ("Memory of a long SIS run with turnover", result, target("bounded", long < 1.5 * short)),
    ]


def _task(scenario: gn.Scenario) -> Callable[[], object]:
    return functools.partial(gn.simulate, scenario, rng=1, progress=False)


def _peak_memory(t_max: float) -> float:
    """Rare deaths are the hard case: each reinfection leaves one far ahead in the queue."""
    network = gn.networks.barabasi_albert(100, 5, rng=1)
    task = _task(gn.Scenario(network, _SIS.replace(mu=1e-7), initial=10, t_max=t_max))
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20
