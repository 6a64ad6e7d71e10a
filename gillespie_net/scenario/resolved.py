"""A scenario as the engines, the theory and the stores read it."""

import copy
import inspect
import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError
from ..clocks import first_tick, unit_of
from ..interventions import Distancing, Immunisation, Quarantine
from ..models.laws import Floats
from ..models.model import FREE, IMMUNISED, QUARANTINED
from ..models.node_factors import node_factors
from ..models.structure import (
    has_lifelong_cases,
    has_plain_functions,
    recurs,
    reopens,
    varies_in_time,
)
from ..networks import Network, TemporalNetwork, as_network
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
        network = draw_network(make, np.random.default_rng([self.seed, 1]))
        self.scenario._check_network(network)
        return network

    def on_sibling(self, seed: int) -> "Resolved":
        """The same for another seed of a `Recipe`, whose networks differ only in their edges."""
        other = copy.copy(self)
        other.seed, other.network = seed, self.scenario.network(np.random.default_rng([seed, 1]))
        return other

    @cached_property
    def starts(self) -> list[initial.Start]:
        """Who starts in which compartment."""
        return initial.starts(self.scenario.initial, self.model, self.network)

    def window_of(self, distancing: Distancing) -> tuple[float, float]:
        """The ticks after which, and up to which, it applies."""
        return first_tick(self.clock, distancing.start), first_tick(self.clock, distancing.end)

    def exempt_from(self, dose: Immunisation) -> NDArray[np.int64]:
        """The named nodes that a campaign passes over: after time 0, only the first cases."""
        infected = self.model.infected
        return initial.named_nodes(
            [start for start in self.starts if dose.time == 0 or start.compartment in infected]
        )

    @cached_property
    def exits(self) -> dict[str, list[mappings.Exit]]:
        """The ways out of each compartment, worked out for the clock."""
        return mappings.exits(self.model, self.clock, self.network)

    @cached_property
    def infectiousness(self) -> Floats | None:
        return node_factors("infectiousness", self.model.infectiousness, self.network)

    @cached_property
    def susceptibility(self) -> Floats | None:
        return node_factors("susceptibility", self.model.susceptibility, self.network)


def draw_network(make: Any, rng: np.random.Generator) -> Network:
    """Call a network's function, which may take its `rng` by name or by position."""
    parameter = inspect.signature(make).parameters.get("rng")
    by_name = parameter is not None and parameter.kind != parameter.POSITIONAL_ONLY
    return as_network(make(rng=rng) if by_name else make(rng))


def as_scenario(scenario: Any) -> Scenario:
    """`scenario`, if it is one that comes to an end. Theory needs no such check."""
    resolved = Resolved(scenario)
    if math.isfinite(resolved.t_max):
        return scenario
    model, network = scenario.model, scenario.network
    repeats = isinstance(network, TemporalNetwork) and network.period is not None
    if has_plain_functions(model):
        fault = "has a rate that is a plain function of time"
    elif recurs(model):
        fault = "may never end"
    elif not has_lifelong_cases(model, network if isinstance(network, Network) else None):
        return scenario
    elif reopens(model):
        fault = "may never end"
    elif any(p.when == "rounds" and math.isinf(p.end) for p in resolved.quarantines):
        fault = "has cases that never recover, so rounds of quarantine would never end"
    elif repeats and (model.transmission_delay or varies_in_time(model)):
        fault = "has cases that never recover, so a run on the repeated list may never end"
    else:
        return scenario
    raise InputError(f"{model!r} {fault}, and t_max=inf. Give the scenario a finite t_max.")
