"""The share of nodes that a strategy has to immunise to bring a disease below the threshold."""

import dataclasses
from collections.abc import Callable
from typing import Any

from ..._support import checks
from ..._support.checks import InputError
from ..._support.seeds import Rng, as_seed
from ...interventions import Immunisation
from ...networks import Network
from ...networks.network import mixing_of
from ...scenario import Scenario
from ..doses import unprotected
from ..edges.edge import edge_of
from ..mean_field.degree_block import degree_block
from .formulas import QUANTITIES, RATIO, TRANSMISSIBILITY, as_campaigns, network_and_campaigns
from .formulas import threshold as threshold_of


def critical_fraction(
    network: Any,
    strategy: Callable[[float], Immunisation] | Immunisation,
    *,
    beta_over_gamma: float | None = None,
    transmissibility: float | None = None,
    threshold: str | None = None,
    ignore_weights: bool = False,
    rng: Rng = 0,
) -> float:
    """The least fraction that a strategy has to immunise so that no outbreak takes off.

    It is found by bisection, to one node, and is 0 if the disease is below the threshold as it is.

    Args:
        network: As for `thresholds`. A `Scenario` brings its own disease, and the doses come on
            top of any immunisation that it has.
        strategy: A function from a fraction to a campaign, such as `gn.immunise.by_degree`. Or a
            campaign, whose fraction is then varied.
        beta_over_gamma: The disease's β/γ, if no scenario is given.
        transmissibility: In place of that, its chance of ever transmitting along an edge.
        threshold: Which of the four has to be reached. By default `"degree-block"` for β/γ and
            for a scenario without fixed edges, and else `"percolation"`.
        ignore_weights: As for `thresholds`.
        rng: As for `thresholds`.
    """
    seed = as_seed(rng)
    graph, campaigns = network_and_campaigns("critical_fraction", network, seed, ignore_weights)
    if threshold is not None:
        checks.one_of("threshold", threshold, QUANTITIES)
    if isinstance(network, Scenario) + 2 - [beta_over_gamma, transmissibility].count(None) != 1:
        raise InputError(
            "Describe the disease in exactly one way: with a scenario, with beta_over_gamma= or "
            "with transmissibility=."
        )
    if isinstance(network, Scenario):
        quantity, strength = _strength(network.replace(network=graph), threshold)
    elif transmissibility is None:
        quantity, strength = RATIO, checks.number("beta_over_gamma", beta_over_gamma)
    else:
        quantity, strength = TRANSMISSIBILITY, checks.chance("transmissibility", transmissibility)
    name = _fitting(threshold, quantity, graph)

    too_few, enough = -1, round(unprotected(campaigns, graph, seed).sum())
    while enough - too_few > 1:
        doses = 0 if too_few < 0 else (too_few + enough) // 2
        campaign = _campaign(strategy, doses / graph.n_nodes)
        if threshold_of(name, graph, campaigns + campaign, seed) >= strength * (1 - 1e-12):
            enough = doses
        else:
            too_few = doses
    return enough / max(graph.n_nodes, 1)


def _strength(scenario: Scenario, threshold: str | None) -> tuple[str, float]:
    """The scenario's disease in the unit of the threshold."""
    fixed = mixing_of(scenario.network) is None
    if fixed and QUANTITIES[threshold or "percolation"] == TRANSMISSIBILITY:
        return TRANSMISSIBILITY, edge_of("critical_fraction", scenario).transmissibility
    # R0 is the disease's share of the threshold, which serves as β/γ for any Markov model.
    solution = degree_block(scenario.replace(initial=0, interventions=()))
    return RATIO, solution.r0 * solution.threshold if solution.r0 else 0.0


def _fitting(threshold: str | None, quantity: str, network: Network) -> str:
    name = threshold or ("degree-block" if quantity == RATIO else "percolation")
    if mixing_of(network) is not None and QUANTITIES[name] == TRANSMISSIBILITY:
        raise InputError(
            f"{network!r} has no edges, and so no threshold for a transmissibility. "
            "Use threshold='degree-block' and beta_over_gamma=."
        )
    if QUANTITIES[name] != quantity:
        fitting = [other for other in QUANTITIES if QUANTITIES[other] == quantity]
        raise InputError(
            f"threshold={name!r} is for {QUANTITIES[name]}, but the disease is given as "
            f"{quantity}. Choose from {fitting[0]!r} and {fitting[1]!r}."
        )
    return name


def _campaign(strategy: Any, fraction: float) -> list[Immunisation]:
    if isinstance(strategy, Immunisation) and strategy.fraction is not None:
        return as_campaigns(dataclasses.replace(strategy, fraction=fraction))
    if not callable(strategy):
        raise InputError(
            f"strategy={strategy!r} has no fraction to vary. "
            "Give a function such as gn.immunise.by_degree, or a campaign that it made."
        )
    return as_campaigns([strategy(fraction)])
