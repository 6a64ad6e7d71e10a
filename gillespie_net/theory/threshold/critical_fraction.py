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
from ...scenario.resolved import Resolved
from .. import scope
from ..doses import unprotected
from ..edges.edge import stages_of
from ..mean_field.degree_block import degree_block
from . import formulas
from .disease import Disease
from .formulas import QUANTITIES, RATIO, TRANSMISSIBILITY, Subject, as_campaigns
from .static import StaticThresholds


def critical_fraction(
    network: Subject,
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
        transmissibility: In place of that, its chance of ever transmitting along an edge of
            weight 1.
        threshold: Which of the four has to be reached. By default `"degree-block"` for β/γ and
            for a scenario without fixed edges, and else `"percolation"`.
        ignore_weights: As for `thresholds`.
        rng: As for `thresholds`.
    """
    seed = as_seed(rng)
    resolved = formulas.resolve(network, seed)
    graph, campaigns, disease = resolved.network, formulas.first_doses(resolved), Disease(resolved)
    if graph.n_nodes:
        scope.check_static("critical_fraction", graph)
    formulas.left_out("critical_fraction", resolved, disease, partial=False)
    static = StaticThresholds(resolved, disease, checks.flag("ignore_weights", ignore_weights))
    if threshold is not None:
        checks.one_of("threshold", threshold, QUANTITIES)
    if isinstance(network, Scenario) + 2 - [beta_over_gamma, transmissibility].count(None) != 1:
        raise InputError(
            "Describe the disease in exactly one way: with a scenario, with beta_over_gamma= or "
            "with transmissibility=."
        )
    if isinstance(network, Scenario):
        quantity, strength = _strength(resolved, disease, static.arcs.strongest, threshold)
    elif transmissibility is None:
        quantity, strength = RATIO, checks.number("beta_over_gamma", beta_over_gamma)
    else:
        quantity, strength = TRANSMISSIBILITY, checks.chance("transmissibility", transmissibility)
    name = _fitting(threshold, quantity, graph)

    def is_enough(doses: list[Immunisation]) -> bool:
        if isinstance(network, Scenario) and quantity == TRANSMISSIBILITY:
            return static.reproduction(name, doses, strength) <= 1 + 1e-12
        return static.find(name, doses).value >= strength * (1 - 1e-12)

    too_few, enough = -1, round(unprotected(campaigns, graph, seed).sum())
    while enough - too_few > 1:
        doses = 0 if too_few < 0 else (too_few + enough) // 2
        campaign = _campaign(strategy, doses / graph.n_nodes)
        if is_enough(campaigns + campaign):
            enough = doses
        else:
            too_few = doses
    return enough / max(graph.n_nodes, 1)


def _strength(
    resolved: Resolved, disease: Disease, strongest: float, threshold: str | None
) -> tuple[str, float]:
    """The quantity that the threshold is for, and the scenario's β/γ or `Disease.strength`."""
    model, is_fixed = resolved.model, mixing_of(resolved.network) is None
    by_node = scope.NODE_COURSES in scope.features_of(resolved)
    if is_fixed and QUANTITIES[threshold or "percolation"] == TRANSMISSIBILITY:
        stages_of("critical_fraction", resolved.scenario, resolved.network)
        return TRANSMISSIBILITY, disease.strength(strongest)
    if by_node:
        if disease.left_out or not disease.has_beta:
            scope.refuse("critical_fraction", f"{scope.NODE_COURSES} in {model!r}")
        return RATIO, strongest * disease.factor * disease.mean_period
    # R0 is the disease's share of the threshold, which serves as β/γ for any Markov model.
    changes: dict[str, Any] = {"susceptibility": None, "infectiousness": None}
    if model.transmission_delay is None:
        changes["p" if model.is_per_step else "beta"] = strongest
    plain = Network.from_edges([(0, 1)]) if is_fixed else resolved.network
    solution = degree_block(
        Scenario(plain, model.replace(**changes), initial=0, clock=resolved.clock)
    )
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
