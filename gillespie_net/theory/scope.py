"""What a theory assumes. Each check refuses a part of a scenario, and names what does take it."""

from collections.abc import Mapping
from typing import NoReturn

from .._support.checks import InputError
from ..clocks import is_per_node
from ..networks import Network
from ..scenario import Scenario, mappings
from ..scenario.resolved import Resolved

SIMULATE = "No theory here takes that: simulate it with gn.ensemble."
_HOUSEHOLDS = "For households, use gn.theory.households. Else simulate it with gn.ensemble."
_MEAN_FIELD = (
    "gn.theory.well_mixed and gn.theory.degree_block take that in continuous time, on a "
    "population without fixed edges. Else simulate it with gn.ensemble."
)


def refuse(theory: str, fault: str, way_out: str = SIMULATE) -> NoReturn:
    """Raise the error for something that `theory` does not take."""
    raise InputError(f"gn.theory.{theory} does not take {fault}. {way_out}")


def check_basics(theory: str, scenario: Scenario, *, quarantine: bool = False) -> Resolved:
    """Refuse what is no scenario, what no theory takes, and quarantine unless it is let in."""
    if not isinstance(scenario, Scenario):
        refuse(theory, f"a {type(scenario).__name__}", "Give a gn.Scenario(network, model).")
    if is_per_node(scenario.clock):
        refuse(
            theory,
            "rule='node', under which a node's infectious neighbours do not act independently",
            "gn.theory.edge_based takes rule='edge'. Else simulate it with gn.ensemble.",
        )
    for name in ("susceptibility", "infectiousness"):
        if getattr(scenario.model, name) is not None:
            refuse(
                theory,
                f"a model with {name} per node",
                "gn.theory.degree_block takes nodes that differ in degree, and "
                "gn.theory.well_mixed a compartment for each group. "
                "Else simulate it with gn.ensemble.",
            )
    resolved = Resolved(scenario)
    if resolved.quarantines and not quarantine:
        refuse(
            theory,
            "quarantine",
            "gn.theory.households takes the five household policies, and gn.theory.well_mixed "
            "the model gn.SEIQJRD. Else simulate it with gn.ensemble.",
        )
    return resolved


def check_nothing_later(theory: str, resolved: Resolved) -> None:
    """Refuse distancing, and immunisation after the start."""
    for window in resolved.distancings:
        refuse(theory, repr(window), _MEAN_FIELD)
    for campaign in resolved.immunisations:
        if campaign.time > 0:
            refuse(theory, f"immunisation at time={campaign.time:g}", _MEAN_FIELD)


def check_plain_edges(theory: str, network: Network, *, layers: bool = False) -> None:
    """Refuse weights and direction, and several layers unless `layers` lets them in."""
    if len(network.layers) > 1 and not layers:
        refuse(theory, f"a network with the layers {network.layers}", _HOUSEHOLDS)
    if network.weighted:
        refuse(theory, "a network with weights", f"{SIMULATE} Or load it without its weights.")
    if network.directed:
        refuse(
            theory,
            "a directed network",
            "gn.theory.thresholds takes one. Else simulate it with gn.ensemble.",
        )


def single_transmission(theory: str, scenario: Scenario) -> float | None:
    """The `beta` or `p` that all edges share, or None if a delay takes its place."""
    given = mappings.constant_transmission(scenario.model)
    if not isinstance(given, Mapping):
        return given
    if len(set(given.values())) > 1:
        refuse(theory, f"transmission by layer, {dict(given)}", _HOUSEHOLDS)
    return next(iter(given.values()))
