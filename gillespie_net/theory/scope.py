"""What a theory assumes. Each check refuses a part of a scenario, and names what does take it."""

from collections.abc import Collection, Mapping
from typing import NoReturn

from .._support.checks import InputError
from ..clocks import is_per_node
from ..models.schedules import Rate
from ..models.structure import varies_in_time
from ..models.transitions import differs_by_node
from ..networks import Network, TemporalNetwork
from ..networks.network import mixing_of
from ..scenario import Scenario, mappings
from ..scenario.resolved import Resolved

SIMULATE = "No theory here takes that: simulate it with gn.ensemble."
_ELSE = "Else simulate it with gn.ensemble."
_ANY_GRAPH = "gn.theory.message_passing and gn.theory.individual take any graph"
_HOUSEHOLDS = f"{_ANY_GRAPH}, and gn.theory.households takes households. {_ELSE}"
_EQUATIONS = (
    "gn.theory.well_mixed, gn.theory.degree_block, gn.theory.pairwise and gn.theory.individual "
    f"take that in continuous time. {_ELSE}"
)

# The features of a scenario that only some theories take, as an error names them.
NODE_RULE = "rule='node'"
NODE_FACTORS = "susceptibility or infectiousness by node"
NODE_COURSES = "progressions that differ by node"
QUARANTINE = "quarantine"
SCHEDULES = "rates that change in time"
DISTANCING = "Distancing"
LATER_DOSES = "immunisation after the start"
CHANGES = (SCHEDULES, DISTANCING, LATER_DOSES)

_WAYS_OUT = {
    NODE_RULE: "Under it, a node's infectious neighbours do not act independently. "
    f"gn.theory.edge_based takes rule='edge'. {_ELSE}",
    NODE_FACTORS: f"gn.theory.message_passing and gn.theory.individual take that. {_ELSE}",
    NODE_COURSES: f"gn.theory.individual takes those, with exponential waits. {_ELSE}",
    QUARANTINE: "gn.theory.households takes the five household policies, and "
    f"gn.theory.well_mixed the model gn.SEIQJRD. {_ELSE}",
    SCHEDULES: _EQUATIONS,
    DISTANCING: _EQUATIONS,
    LATER_DOSES: _EQUATIONS.replace(", gn.theory.pairwise", ""),
}


def refuse(theory: str, fault: str, way_out: str = SIMULATE) -> NoReturn:
    """Raise the error for something that `theory` does not take."""
    raise InputError(f"gn.theory.{theory} does not take {fault}. {way_out}")


def features_of(resolved: Resolved) -> list[str]:
    """Those of the features above that the scenario has."""
    model = resolved.model
    has = {
        NODE_RULE: is_per_node(resolved.clock),
        NODE_FACTORS: not (model.susceptibility is model.infectiousness is None),
        NODE_COURSES: any(map(differs_by_node, model.progressions)),
        QUARANTINE: resolved.quarantines,
        SCHEDULES: varies_in_time(model),
        DISTANCING: resolved.distancings,
        LATER_DOSES: any(campaign.time > 0 for campaign in resolved.immunisations),
    }
    return [feature for feature, present in has.items() if present]


def check(theory: str, scenario: Scenario, takes: Collection[str] = (), seed: int = 0) -> Resolved:
    """Refuse what is no scenario, and every feature but those that the theory `takes`."""
    if not isinstance(scenario, Scenario):
        refuse(theory, f"a {type(scenario).__name__}", "Give a gn.Scenario(network, model).")
    if isinstance(scenario.network, Network):
        check_static(theory, scenario.network)
    resolved = Resolved(scenario, seed)
    for feature in features_of(resolved):
        if feature not in takes:
            refuse(theory, feature, _WAYS_OUT[feature])
    return resolved


def check_static(theory: str, network: Network) -> None:
    """Refuse a temporal network, and one with no nodes."""
    if isinstance(network, TemporalNetwork):
        refuse(
            theory,
            "a temporal network",
            "Give network.aggregate(), which loses the order of contacts. gn.theory.thresholds "
            f"has the propagator threshold of the list itself. {_ELSE}",
        )
    if network.n_nodes == 0:
        refuse(theory, "a network with no nodes", "Give it at least one.")


def check_fixed_edges(theory: str, network: Network) -> None:
    """Refuse a population without edges, and a temporal network."""
    check_static(theory, network)
    if mixing := mixing_of(network):
        fitting = "well_mixed" if mixing.kind == "well_mixed" else "degree_block"
        refuse(theory, f"{network!r}, which has no edges", f"Use gn.theory.{fitting}.")


def check_plain_edges(theory: str, network: Network, *, layers: bool = False) -> None:
    """Refuse weights and direction, and several layers unless `layers` lets them in."""
    if len(network.layers) > 1 and not layers:
        refuse(theory, f"a network with the layers {network.layers}", _HOUSEHOLDS)
    if network.weighted:
        refuse(theory, "a network with weights", f"{_ANY_GRAPH}. Or load it without weights.")
    if network.directed:
        refuse(
            theory, "a directed network", f"{_ANY_GRAPH}, and so does gn.theory.thresholds. {_ELSE}"
        )


def single_transmission(theory: str, scenario: Scenario) -> Rate | None:
    """The `beta` or `p` that all edges share, or None if a delay takes its place."""
    given = mappings.constant_transmission(scenario.model)
    if not isinstance(given, Mapping):
        return given
    if len(set(given.values())) > 1:
        refuse(theory, f"transmission by layer, {dict(given)}", _HOUSEHOLDS)
    return next(iter(given.values()))
