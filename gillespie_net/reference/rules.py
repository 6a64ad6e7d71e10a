"""A scenario spelled out: the ways out of each compartment, the edges of each case, the clock.

Times are in *ticks*: steps under a discrete clock, else the model's unit of time.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, cached_property, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from .._support.checks import InputError
from ..clocks import SAME_TIME, Discrete, first_tick, is_per_node, last_tick, times_of
from ..models import Exponential, Fixed, Law, Progression
from ..models.laws import Floats, never_ends
from ..models.model import IMMUNISED
from ..networks import Network
from ..networks.network import mixing_of
from ..scenario import Scenario
from ..scenario.resolved import Resolved
from . import laws


class Exits(NamedTuple):
    """The ways out of a compartment. Those with a constant rate are pooled into one."""

    rate: float  # per tick
    shares: Mapping[str, float]  # where the pooled way leads, in proportion
    timed: list[tuple[Law, Mapping[str, float]]]  # each other way's law and branches

    @property
    def exist(self) -> bool:
        return self.rate > 0 or bool(self.timed)


class Route(NamedTuple):
    """An edge along which a case can infect `target`, at times when that is in `old`."""

    target: int
    layer: Any
    old: str
    shares: Mapping[str, float]  # where the infection leads, in proportion
    rate: float  # per tick; with a transmission delay, the factor on that law's hazard


class Rules:
    """What follows from a scenario on one network, before any chance comes into it."""

    def __init__(self, resolved: Resolved) -> None:
        self.resolved, self.network, self.dt = resolved, resolved.network, resolved.unit
        self.model = model = resolved.model
        self.clock = clock = resolved.clock
        self.discrete = isinstance(clock, Discrete)
        self.per_node = is_per_node(clock)
        # In its own steps a per-step model needs no mapping, and "hazard" changes no chance.
        self.own_steps = model.is_per_step and self.discrete and self.dt == 1
        self.mapping = "hazard" if self.own_steps else clock.mapping
        self.ticks, self.time = partial(first_tick, clock), partial(times_of, clock)
        self.last_tick = last_tick(clock, resolved.t_max)

        self.open_to_infection = {infection.old for infection in model.infections}
        self.exits = {name: self._exits(name) for name in (*model.compartments, IMMUNISED)}
        delay = model.transmission_delay
        self.delay = None if isinstance(delay, Exponential) else delay

        # These depend on their arguments alone, and are asked for again and again.
        self.routes = lru_cache(maxsize=256)(self._routes)
        self._beta = cache(self._layer_beta)
        self._per_tick = cache(self._contacts_per_tick)
        self.delay_hazard = lru_cache(maxsize=256)(self._delay_hazard)

    def _hazard_of(self, rate: float, what: str) -> float:
        """The rate per tick that gives a step the chance that the mapping asks for."""
        if not (self.discrete and self.mapping == "linear"):
            return rate * self.dt
        chance = rate * self.dt
        if chance > 1 + SAME_TIME:
            raise InputError(
                f"mapping='linear' gives {what} the chance {chance:g} in a step of {self.dt:g}, "
                "which is above 1. Use a smaller dt, or mapping='hazard'."
            )
        return _as_hazard(chance)

    # Progression.

    def _ways_out(self, compartment: str) -> list[tuple[Law, Mapping[str, float]]]:
        """The law and branches of each way out in continuous time, with death listed last."""
        model = self.model
        ways = [(self._law(s), s.branches) for s in model.progressions if s.old == compartment]
        # One newborn in place of another makes a difference only to waits with a memory.
        if compartment != model.newborn or any(_has_memory(law) for law, _ in ways):
            death = self._law_of_chance(model.mu) if model.is_per_step else Exponential(model.mu)
            ways.append((death, {model.newborn: 1.0}))
        return [(law, branches) for law, branches in ways if not never_ends(law)]

    def _law(self, step: Progression) -> Law:
        if callable(step.rate):
            raise InputError(
                f"The rate from {step.old!r} is a function of time, which only "
                "gn.theory.well_mixed takes. Give a number."
            )
        if step.chance is not None:
            return self._law_of_chance(step.chance)
        return step.after if step.rate is None else Exponential(step.rate)

    def _law_of_chance(self, chance: float) -> Law:
        if self.mapping == "linear":
            return Exponential(chance)
        return Fixed(1) if chance == 1 else Exponential(_as_hazard(chance))

    def _exits(self, compartment: str) -> Exits:
        rates: dict[str, float] = defaultdict(float)
        timed = []
        for law, branches in self._ways_out(compartment):
            if isinstance(law, Exponential):
                for new, share in branches.items():
                    rates[new] += law.rate * share
            else:
                timed.append((law, branches))
        return Exits(self._hazard_of(sum(rates.values()), f"leaving {compartment!r}"), rates, timed)

    # Infection.

    def edges(self, node: int) -> list[tuple[int, Any, float]]:
        """The target, layer and weight of each edge that leaves `node`."""
        mixing, n = mixing_of(self.network), self.network.n_nodes
        if mixing is None:
            return self._adjacency[node]
        activity = [1.0] * n if mixing.activity is None else mixing.activity.tolist()
        scale = mixing.scale * activity[node]
        return [(other, None, scale * activity[other]) for other in range(n) if other != node]

    @cached_property
    def _adjacency(self) -> list[list[tuple[int, Any, float]]]:
        network = self.network
        layers = [None] * network.n_edges if network.edge_layers is None else network.edge_layers
        weights = np.ones(network.n_edges) if network.weights is None else network.weights
        adjacency: list[list[tuple[int, Any, float]]] = [[] for _ in range(network.n_nodes)]
        for (a, b), layer, weight in zip(network.edges.tolist(), layers, weights, strict=True):
            adjacency[a].append((b, layer, float(weight)))
            if not network.directed:
                adjacency[b].append((a, layer, float(weight)))
        return adjacency

    def _routes(self, case: int, compartment: str) -> list[Route]:
        """The routes of a node in this compartment; none unless it is infectious."""
        infectiousness, susceptibility = self.resolved.infectiousness, self.resolved.susceptibility
        strength = self.model.infectious.get(compartment, 0.0) * _of(infectiousness, case)
        routes = []
        for old, shares in self._infections_by(compartment) if strength else ():
            for target, layer, weight in self.edges(case):
                factor = strength * weight * _of(susceptibility, target) * sum(shares.values())
                if factor > 0 and self._beta(layer) > 0:
                    rate = self._per_tick(self._beta(layer) * factor)
                    routes.append(Route(target, layer, old, shares, rate))
        return routes

    def _infections_by(self, compartment: str) -> Iterator[tuple[str, dict[str, float]]]:
        """Each compartment that such a case infects, with the susceptibility for each outcome."""
        outcomes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for infection in self.model.infections:
            if infection.by is None or compartment in infection.by:
                outcomes[infection.old][infection.new] += infection.susceptibility
        yield from outcomes.items()

    def _layer_beta(self, layer: Any) -> float:
        """The rate of contacts in continuous time, on an edge of weight 1."""
        model = self.model
        if model.transmission_delay is not None:
            return getattr(model.transmission_delay, "rate", 1.0)
        given: Any = model.p if model.is_per_step else model.beta
        value = given[layer] if isinstance(given, Mapping) else given
        if not model.is_per_step or self.mapping == "linear" or value == 0:
            return value
        if value == 1 and not self.own_steps:
            raise InputError(
                f"p=1 has no finite rate, which {self.clock!r} needs. Use mapping='linear'."
            )
        return _as_hazard(value)

    def _contacts_per_tick(self, rate: float) -> float:
        """From an edge's whole rate, with its weight and factors, to its rate on this clock."""
        if self.delay is not None:
            return rate
        if self.mapping != "matched" or not (self.discrete or self.model.is_per_step):
            return self._hazard_of(rate, "an edge")
        exits = self._infectious_exits
        if self.model.is_per_step:
            # The inverse mapping: keep the transmissibility that this edge has in its own steps.
            wanted = laws.transmissibility_in_steps(-math.expm1(-rate), 1, exits)
            rate = math.exp(
                laws.solve(lambda x: laws.transmissibility(math.exp(x), exits), wanted, -40, 40)
            )
        if not self.discrete:
            return rate
        wanted = laws.transmissibility(rate, exits)
        return _as_hazard(
            laws.solve(lambda p: laws.transmissibility_in_steps(p, self.dt, exits), wanted, 0, 1)
        )

    @property
    def _infectious_exits(self) -> list[Law]:
        """The laws of the ways out of the one infectious stage that "matched" allows."""
        stage, *others = self.model.infectious
        laws = [law for law, _ in self._ways_out(stage)]
        if others or not laws:
            raise InputError(
                f"mapping='matched' needs one finite infectious stage, which {self.model!r} "
                "does not have. Use mapping='hazard'."
            )
        return laws

    def _delay_hazard(self, age: float) -> float:
        """The cumulative hazard of the transmission delay, up to and including an age in ticks."""
        assert self.delay is not None
        return laws.hazard_at(self.delay, age * self.dt * (1 + SAME_TIME * self.discrete))

    def contact_chance(self, route: Route, step: float) -> float:
        """The chance of a contact in a case's first, second, ... `step`, under a discrete clock."""
        if self.delay is None:
            return -math.expm1(-route.rate)
        before = self.delay_hazard(step - 1) if step > 1 else 0.0
        if math.isinf(before):
            return 0.0
        return -math.expm1(-route.rate * (self.delay_hazard(step) - before))


def rules_of(scenario: Scenario, seed: int) -> Rules:
    """The rules of a run. They are kept for the next one, unless each draws its own network."""
    return _kept_rules(scenario, 0 if isinstance(scenario.network, Network) else seed)


@lru_cache(maxsize=1)
def _kept_rules(scenario: Scenario, seed: int) -> Rules:
    return Rules(Resolved(scenario, seed))


def _of(factors: Floats | None, node: int) -> float:
    return 1.0 if factors is None else float(factors[node])


def _as_hazard(chance: float) -> float:
    return math.inf if chance >= 1 else -math.log1p(-chance)


def _has_memory(law: Law) -> bool:
    return not (isinstance(law, Exponential) or never_ends(law))
