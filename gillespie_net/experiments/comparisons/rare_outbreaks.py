"""Provoking the large outbreaks that the runs of a comparison may have missed.

A few runs start from many cases at once, placed where infection spreads best. If a large outbreak
is possible they have one, and show how far the two clocks are apart on it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError
from ..._support.lazy import csgraph
from ...networks.network import mixing_of
from ...scenario import Scenario
from ...scenario.initial import by_compartment, named_nodes
from ...scenario.resolved import Resolved
from ..spreading import relative_rates
from ..statistics import Floats

RUNS = 20
# With this many major outbreaks among the runs, there is no need to look for more.
ENOUGH_SEEN = 10
_FIRST_CASES = 20
_GENERATIONS = 8


def provoked(resolved: Resolved) -> Scenario:
    """The scenario on one network, with its first cases where a large outbreak is likeliest."""
    scenario, model, network = resolved.scenario, resolved.model, resolved.network
    given, groups = scenario.initial, by_compartment(scenario.initial, model)
    seeded = [
        start.compartment
        for start in resolved.starts
        if start.compartment in model.infected and start.drawn + len(start.nodes)
    ]
    nodes = _best_spreaders(resolved, min(_FIRST_CASES, network.n_nodes // 10))
    placed = {
        name: [network.names[int(node)] for node in nodes[number :: len(seeded)]]
        for number, name in enumerate(seeded)
    }
    try:
        return scenario.replace(network=network, initial={**groups, **placed} if nodes else given)
    except InputError:  # the other compartments and the doses leave no room for so many
        return scenario


def _best_spreaders(resolved: Resolved, count: int) -> list[int]:
    """Nodes drawn by the number of walks that start from them, some for each length of walk.

    Short walks find the hubs and the large dense parts, and long walks the densest part.
    """
    network, rng = resolved.network, np.random.default_rng([resolved.seed, 3])
    mixing = mixing_of(network)
    matrix = None if mixing else relative_rates(resolved)
    allowed = _may_be_reached(resolved, matrix)
    walks: Floats = np.ones(network.n_nodes)
    if mixing and mixing.activity is not None:
        walks = mixing.activity
    chances = np.zeros(network.n_nodes)
    for _ in range(_GENERATIONS):
        walks = (walks if matrix is None else matrix @ walks) * allowed
        walks = walks / (walks.sum() or 1)
        chances += walks
    count = min(count, int(np.count_nonzero(chances > 1e-100)))
    if count == 0:
        return []
    return rng.choice(len(chances), count, replace=False, p=chances / chances.sum()).tolist()


def _may_be_reached(resolved: Resolved, matrix: Any) -> NDArray[np.bool_]:
    """The nodes that the scenario's own first cases could infect, or be."""
    network, infected = resolved.network, resolved.model.infected
    cases = [start for start in resolved.starts if start.compartment in infected]
    allowed = np.ones(network.n_nodes, bool)
    if matrix is not None and len(named_nodes(cases)) and not any(start.drawn for start in cases):
        hops = csgraph.dijkstra(matrix, indices=named_nodes(cases), unweighted=True, min_only=True)
        allowed = np.isfinite(hops)
    allowed[named_nodes([s for s in resolved.starts if s.compartment not in infected])] = False
    for dose in resolved.immunisations:
        if dose.time == 0 and dose.nodes:
            allowed[network.indices(list(dose.nodes))] = False
    return allowed
