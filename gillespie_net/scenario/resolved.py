"""A scenario as the engines, the theory and the stores read it."""

import inspect
import math
from functools import cached_property
from typing import Any

import numpy as np

from .._support.checks import InputError
from ..clocks import unit_of
from ..interventions import Distancing, Immunisation, Quarantine
from ..models.laws import Floats
from ..models.model import FREE, IMMUNISED, QUARANTINED
from ..models.node_factors import node_factors
from ..models.structure import has_lifelong_cases, may_wait_for_ever, recurs
from ..networks import Network, as_network
from . import initial, mappings
from .description import Scenario


class Resolved:
    """A scenario with its interventions sorted by kind, and with the network of one run.

    Making one costs nothing: what takes work is done when it is first read.

    Attributes:
        states: The names behind the codes in an event log.
        unit: The length of the clock's tick.
    """

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"scenario={scenario!r} is not a scenario. Give gn.Scenario(network, model, ...)."
            )
        self.scenario, self.seed = scenario, seed
        self.model, self.clock, self.t_max = scenario.model, scenario.clock, scenario.t_max
        self.states = (*self.model.compartments, IMMUNISED, FREE, QUARANTINED)
        self.unit = unit_of(self.clock)
        self.quarantines = scenario._of_kind(Quarantine)
        self.immunisations = scenario._of_kind(Immunisation)
        self.distancings = scenario._of_kind(Distancing)

    @cached_property
    def network(self) -> Network:
        """The network of the run with this seed."""
        make = self.scenario.network
        if isinstance(make, Network):
            return make
        rng = np.random.default_rng([self.seed, 1])
        rng_parameter = inspect.signature(make).parameters.get("rng")
        by_name = rng_parameter is not None and rng_parameter.kind != rng_parameter.POSITIONAL_ONLY
        network = as_network(make(rng=rng) if by_name else make(rng))
        self.scenario._check_network(network)
        return network

    @cached_property
    def starts(self) -> list[initial.Start]:
        """Who starts in which compartment."""
        return initial.starts(self.scenario.initial, self.model, self.network)

    @cached_property
    def exits(self) -> dict[str, list[mappings.Exit]]:
        """The ways out of each compartment, worked out for the clock."""
        return mappings.exits(self.model, self.clock)

    @cached_property
    def infectiousness(self) -> Floats | None:
        return node_factors("infectiousness", self.model.infectiousness, self.network)

    @cached_property
    def susceptibility(self) -> Floats | None:
        return node_factors("susceptibility", self.model.susceptibility, self.network)


def as_scenario(scenario: Any) -> Scenario:
    """`scenario`, if it is one that comes to an end. Theory needs no such check."""
    resolved = Resolved(scenario)
    if math.isfinite(resolved.t_max):
        return scenario
    if recurs(resolved.model) or may_wait_for_ever(resolved.model):
        raise InputError(
            f"{resolved.model!r} may never end, and t_max=inf. Give the scenario a finite t_max."
        )
    endless_rounds = any(
        policy.when == "rounds" and math.isinf(policy.end) for policy in resolved.quarantines
    )
    if endless_rounds and has_lifelong_cases(resolved.model):
        raise InputError(
            f"The cases of {resolved.model!r} never recover, so rounds of quarantine would never "
            "end with t_max=inf. Give the scenario a finite t_max."
        )
    return scenario
