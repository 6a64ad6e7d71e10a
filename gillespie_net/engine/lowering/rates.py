"""The rate of each route on each edge, or between each pair of a crowd, in the clock's unit."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..._support.checks import InputError
from ...clocks import unit_of
from ...models.laws import Floats
from ...models.node_factors import node_factors
from ...networks import Network
from ...networks.network import Mixing, arcs_of, mixing_of
from ...scenario import Scenario, mappings
from ..kernel.layout import Array, Crowd, Graph

_MOST_PAIR_CLASSES = 4_000_000

_NO_FLOATS, _NO_CLASSES = np.empty(0), np.empty(0, np.int64)
_NO_RATES, _NO_LAYERS = np.empty((0, 0)), np.empty(0, np.uint8)
_ALIKE = Crowd(_NO_FLOATS, _NO_FLOATS, _NO_CLASSES, _NO_CLASSES, np.empty((0, 0, 0)))


def lower_rates(
    scenario: Scenario, network: Network, strengths: Sequence[float]
) -> tuple[list[float], Graph, Crowd]:
    """Each route's rate, and the population. A route's strength is the factor on its rate.

    Where the edges differ, a route's rate is the largest of them.
    """
    model, arcs = scenario.model, arcs_of(network)
    layers = _NO_LAYERS if arcs.layers is None else arcs.layers
    graph = Graph(arcs.offsets, arcs.targets.view(np.uint32), layers, _NO_RATES, _NO_RATES)
    outgoing = node_factors("infectiousness", model.infectiousness, network)
    incoming = node_factors("susceptibility", model.susceptibility, network)
    given = mappings.constant_transmission(model)
    if not strengths:
        return [], graph, _ALIKE
    if mixing := mixing_of(network):
        rates, crowd = _lower_crowd(scenario, network, mixing, strengths, outgoing, incoming)
        return rates, graph, crowd

    by_layer = [given[name] for name in network.layers] if isinstance(given, Mapping) else None
    weights = arcs.weights
    if outgoing is not None:
        weights = np.repeat(outgoing, np.diff(arcs.offsets)) * (1 if weights is None else weights)
    if incoming is not None:
        weights = incoming[arcs.targets] * (1 if weights is None else weights)
    if len(arcs.targets) == 0:
        return [0.0] * len(strengths), graph, _ALIKE
    if weights is None and by_layer is None:
        return _rates(scenario, given, strengths).tolist(), graph, _ALIKE

    table = np.empty((len(strengths), len(arcs.targets)))
    for row, strength in zip(table, strengths, strict=True):
        if weights is None:
            row[:] = _rates(scenario, by_layer, strength)[layers]
        else:
            on_arcs = given if by_layer is None else np.array(by_layer)[layers]
            row[:] = _rates(scenario, on_arcs, weights * strength)
    top = np.zeros((len(strengths), network.n_nodes))
    has_arcs = np.diff(arcs.offsets) > 0
    top[:, has_arcs] = np.maximum.reduceat(table, arcs.offsets[:-1][has_arcs], axis=1)
    return top.max(axis=1).tolist(), graph._replace(rates=table, top_rates=top), _ALIKE


def _rates(scenario: Scenario, given: object, weights: ArrayLike) -> Floats:
    """With a transmission delay nothing is `given`, and the weight multiplies the law's hazard."""
    if given is None:
        return np.asarray(weights, dtype=float)
    rates = mappings.contact_rates(scenario.model, scenario.clock, np.asarray(given), weights)
    return rates * unit_of(scenario.clock)


def _lower_crowd(
    scenario: Scenario,
    network: Network,
    mixing: Mixing,
    strengths: Sequence[float],
    outgoing: Floats | None,
    incoming: Floats | None,
) -> tuple[list[float], Crowd]:
    """A pair is an edge of weight scale * outgoing[i] * incoming[j].

    A case makes contacts in proportion to those weights. Where the mapping is not linear in the
    weight, it makes enough for the pair that is most out of proportion, and the rest are thinned.
    """
    _, activity, scale = mixing
    given = mappings.constant_transmission(scenario.model)
    outgoing, incoming = _product(outgoing, activity), _product(incoming, activity)
    crowd = _ALIKE._replace(
        activity=_NO_FLOATS if outgoing is None else outgoing,
        reach=_NO_FLOATS if incoming is None else np.cumsum(incoming),
    )
    receivers = network.n_nodes if incoming is None else float(incoming.sum())
    (sources, source_class), (targets, target_class) = _classes(outgoing), _classes(incoming)
    if not (sources.any() and targets.any() and 0 < scale < np.inf):
        return [0.0] * len(strengths), crowd

    def per_weight(weights: Floats) -> Floats:
        """[route, ...]: the rate of a pair over its weight."""
        rates = [_rates(scenario, given, weights * scale * strength) for strength in strengths]
        return np.array(rates) / np.where(weights > 0, weights, 1)

    ends = sources[sources > 0][[0, -1]] * targets[targets > 0][[0, -1]]
    slopes = per_weight(ends)
    if np.allclose(slopes[:, 0], slopes[:, 1], rtol=1e-12, atol=0):
        return (slopes[:, 0] * receivers).tolist(), crowd
    if len(sources) * len(targets) > _MOST_PAIR_CLASSES:
        raise InputError(
            f"{scenario.clock!r} must be worked out for each kind of pair, and this population "
            f"has {len(sources) * len(targets):,} kinds. Round its per-node factors, "
            "or use mapping='hazard' with a smaller dt."
        )
    slopes = per_weight(np.outer(sources, targets))
    steepest = slopes.max(axis=(1, 2))
    everyone = np.zeros(network.n_nodes, np.int64)
    return (steepest * receivers).tolist(), crowd._replace(
        source_class=everyone + source_class,
        target_class=everyone + target_class,
        kept=slopes / np.where(steepest > 0, steepest, 1)[:, None, None],
    )


def _product(one: Floats | None, other: Floats | None) -> Floats | None:
    if one is None or other is None:
        return other if one is None else one
    return one * other


def _classes(factors: Floats | None) -> tuple[Floats, Array]:
    """The distinct factors, and which of them each node has."""
    return np.unique(np.ones(1) if factors is None else factors, return_inverse=True)
