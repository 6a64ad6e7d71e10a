"""A scenario spelled out: the routes of each case, and the rates and chances on its clock.

Times are in *ticks*: steps under a discrete clock, else the model's unit of time.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from .._support.checks import InputError
from ..clocks import SAME_TIME, Discrete, first_tick, is_per_node, last_tick, times_of
from ..models import Exponential, Law
from ..models.laws import has_atoms, longest_wait
from ..models.structure import varies_in_time
from ..networks import Network, TemporalNetwork
from ..networks.network import mixing_of
from ..scenario import Scenario
from ..scenario.resolved import Resolved
from . import laws
from .exits import Exits, Progressions, Shares, of_node
from .instants import is_before
from .laws import as_hazard
from .rates import Pace
from .spells import Edge, Replay, edges_by_node


class Route(NamedTuple):
    """An edge along which a case can infect `target`, at times when that is in `old`.

    Its rate is `beta`, times `factor`, times the weight of its `spells` if it has any.
    """

    target: int
    layer: Any
    old: str
    shares: Shares
    beta: Pace
    factor: float
    spells: Replay | None
    until: float  # the tick after which it makes no contact


class Rules:
    """What follows from a scenario on one network, before any chance comes into it.

    Attributes:
        varies: Whether a rate or a weight depends on the time, other than by thinning.
    """

    def __init__(self, resolved: Resolved) -> None:
        self.resolved, self.network, self.dt = resolved, resolved.network, resolved.unit
        self.model = model = resolved.model
        self.clock = clock = resolved.clock
        self.discrete = isinstance(clock, Discrete)
        self.per_node = is_per_node(clock)
        # In its own steps a per-step model needs no mapping, and "hazard" changes no chance.
        self.own_steps = model.is_per_step and self.discrete and self.dt == 1
        self.mapping = "hazard" if self.own_steps else clock.mapping
        self.ticks = partial(first_tick, clock)
        self.time: Callable[[Any], Any] = partial(times_of, clock)
        self.last_tick = last_tick(clock, resolved.t_max)

        self.susceptible = {way.old for way in model.infections} - set(model.infectious)
        starts = [start for start in resolved.starts if start.compartment in model.infected]
        self.named_cases = [node for start in starts for node in start.nodes.tolist()]
        self.exits = Progressions(resolved, self.mapping).exits
        delay = model.transmission_delay
        self.delay = None if isinstance(delay, Exponential) else delay
        self._has_atoms = self.delay is not None and has_atoms(self.delay)
        self.windows = [(d, self.ticks(d.start), self.ticks(d.end)) for d in resolved.distancings]
        self._most_boost = math.prod(max(d.factor, 1) for d in resolved.distancings)
        self.is_temporal = isinstance(self.network, TemporalNetwork)
        self.varies = self.is_temporal or varies_in_time(model) or self._most_boost > 1
        self._betas = {layer: self._layer_beta(layer) for layer in self.network.layers or [None]}
        if self._has_atoms and self.is_temporal and not self.discrete:
            self._refuse_instants()
        self._period = getattr(self.network, "period", None)
        self._offset: Any = getattr(self.network, "offset", 0.0)
        if self._offset == "random":
            self._offset = random.Random(f"offset {resolved.seed}").uniform(0, self._period or 0)

        # These depend on their arguments alone, and are asked for again and again.
        self.routes = lru_cache(maxsize=256)(self._routes)
        self._per_tick = cache(self._contacts_per_tick)
        self.delay_hazard = lru_cache(maxsize=256)(self._delay_hazard)

    def _refuse_instants(self) -> None:
        edges = (edge for edges in edges_by_node(self.network) for edge in edges)
        if any(start == end for edge in edges for start, end, _ in edge.spells or ()):
            raise InputError(
                f"transmission_delay={self.delay!r} has no hazard for the weight of an instant to "
                "multiply. Give the spells a length, or a law such as gn.Gamma."
            )

    # Who can infect whom.

    def edges(self, node: int) -> list[Edge]:
        """The edges that leave `node`. Without a graph, every pair has one."""
        mixing, n = mixing_of(self.network), self.network.n_nodes
        if mixing is None:
            return edges_by_node(self.network)[node]
        activity = [1.0] * n if mixing.activity is None else mixing.activity.tolist()
        scale = mixing.scale * activity[node]
        return [Edge(other, None, scale * activity[other]) for other in range(n) if other != node]

    def contacts(self, node: int, tick: float, lookback: float) -> list[Edge]:
        """The edges of `node` that were on in the `lookback` before a tick."""
        return [
            edge
            for edge in self.edges(node)
            if (spells := self.replay(edge)) is None or spells.was_on(tick * self.dt, lookback)
        ]

    def replay(self, edge: Edge) -> Replay | None:
        """An edge's spells, if the network is temporal."""
        return Replay(edge.spells, self._period, self._offset) if edge.spells else None

    def _routes(self, case: int, compartment: str) -> list[Route]:
        """The routes of a node in this compartment; none unless it is infectious."""
        strength = self.model.infectious.get(compartment, 0.0)
        strength *= of_node(self.resolved.infectiousness, case)
        routes = []
        for old, shares in self._infections_by(compartment) if strength else ():
            for edge in self.edges(case):
                beta, spells = self._betas[edge.layer], self.replay(edge)
                factor = strength * edge.weight * of_node(self.resolved.susceptibility, edge.target)
                factor *= sum(shares.values())
                until = spells.until() if spells else math.inf
                if factor > 0 and beta.until > 0 and until >= 0:
                    until = min(beta.until, max(self.ticks(until), self.discrete))
                    routes.append(Route(*edge[:2], old, shares, beta, factor, spells, until))
        return routes

    def _infections_by(self, compartment: str) -> Iterator[tuple[str, dict[str, float]]]:
        """Each compartment that such a case infects, with the susceptibility for each outcome."""
        outcomes: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for infection in self.model.infections:
            if infection.by is None or compartment in infection.by:
                outcomes[infection.old][infection.new] += infection.susceptibility
        yield from outcomes.items()

    def _layer_beta(self, layer: Any) -> Pace:
        """The rate of contacts in continuous time, on an edge of weight 1."""
        model = self.model
        if model.transmission_delay is not None:
            return Pace(getattr(model.transmission_delay, "rate", 1.0), self.resolved)
        given: Any = model.p if model.is_per_step else model.beta
        value = given[layer] if isinstance(given, Mapping) else given
        if model.is_per_step and self.mapping != "linear":
            if value == 1 and not self.own_steps:
                raise InputError(
                    f"p=1 has no finite rate, which {self.clock!r} needs. Use mapping='linear'."
                )
            value = as_hazard(value)
        return Pace(value, self.resolved)

    # Rates and chances at a tick. Under a discrete clock, that is the step that ends there.

    def leaving(self, exits: Exits, tick: float) -> tuple[float, Shares]:
        """The rate per tick of the ways out with no memory together, and where they lead."""
        rates = exits.rates(tick)
        return self._hazard_of(sum(rates.values()), "a progression"), rates

    def distancing(self, route: Route, tick: float) -> float:
        """The share of contacts that distancing lets through."""
        return math.prod(min(factor, 1) for factor in self._factors_at(route, tick))

    def _boost(self, route: Route, tick: float) -> float:
        return math.prod(max(factor, 1) for factor in self._factors_at(route, tick))

    def _factors_at(self, route: Route, tick: float) -> list[float]:
        return [
            policy.factor
            for policy, start, end in self.windows
            if policy.layer in (None, route.layer)
            if (is_before(start, tick) or start == 0 < end) and not is_before(end, tick)
        ]

    def rate(self, route: Route, tick: float) -> float:
        """A route's contacts per tick. With a transmission delay, the factor on its hazard."""
        if not self.varies:
            return self._per_tick(route.beta.highest * route.factor)
        weight = self.weight(route, tick)
        return self._contacts_per_tick(route.beta.at(tick) * weight) if weight else 0.0

    def weight(self, route: Route, tick: float) -> float:
        """All that multiplies a route's `beta`, before any mapping."""
        weight, end = route.factor * self._boost(route, tick), tick * self.dt
        if route.spells and self.discrete:
            weight *= route.spells.exposure((tick - 1) * self.dt, end) / self.dt
        elif route.spells:
            weight *= route.spells.weight_before(end)
        return weight

    def highest_rate(self, route: Route) -> float:
        """The most that `rate` can be, in continuous time or where nothing varies."""
        weight = route.spells.highest() if route.spells else 1.0
        return self._per_tick(route.beta.highest * route.factor * self._most_boost * weight)

    def chance_in_step(self, route: Route, age: float, tick: float, passes: float) -> float:
        """The chance of a contact in a case's first, second, ... step, of which `passes` do."""
        rate = self.rate(route, tick)
        if self.delay is not None and rate:
            before = self.delay_hazard(age - 1) if age > 1 else 0.0
            rate *= 0.0 if math.isinf(before) else self.delay_hazard(age) - before
        return -math.expm1(-rate) * passes

    def chance_at_instant(self, route: Route, age: float, tick: float, passes: float) -> float:
        """The chance of a contact at a spell with no length, in continuous time."""
        weight = route.spells.weight_of_instant(tick) if route.spells else 0.0
        weight *= route.factor * self._boost(route, tick) * passes
        if not weight:
            return 0.0
        if self.delay is None:
            return -math.expm1(-weight * route.beta.at(tick * (1 + SAME_TIME)))
        return -math.expm1(-weight * laws.hazard_rate(self.delay, age))

    def chance_of_candidate(self, route: Route, age: float, tick: float, passes: float) -> float:
        """The chance that a contact that was drawn at the `highest_rate` is real, and passes."""
        if self.delay is None and not self.varies:
            return passes
        rate, highest = self.rate(route, tick), self.highest_rate(route)
        if not rate * passes:
            return 0.0
        if self.discrete or self.delay is None:
            return passes * rate / highest
        if self._has_atoms:
            # There was one draw for the whole jump of the cumulative hazard.
            jump = self.delay_hazard(age) - self.delay_hazard(age * (1 - 1e-9))
            return passes * (math.expm1(-rate * jump) / math.expm1(-highest * jump) if jump else 1)
        # The hazard is infinite at the law's end, so a contact there stands for infinitely many.
        return 1.0 if age >= longest_wait(self.delay) else passes * rate / highest

    # The mappings.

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
        return as_hazard(chance)

    def _contacts_per_tick(self, rate: float) -> float:
        """From an edge's whole rate, with its weight and factors, to its rate on this clock."""
        if self.delay is not None:
            return rate
        if self.mapping != "matched" or not (self.discrete or self.model.is_per_step):
            return self._hazard_of(rate, "an edge")
        exits = self._infectious_exits()
        if self.model.is_per_step:
            # The inverse mapping: keep the transmissibility that this edge has in its own steps.
            wanted = laws.transmissibility_in_steps(-math.expm1(-rate), 1, exits)
            rate = math.exp(
                laws.solve(lambda x: laws.transmissibility(math.exp(x), exits), wanted, -40, 40)
            )
        if not self.discrete:
            return rate
        wanted = laws.transmissibility(rate, exits)
        return as_hazard(
            laws.solve(lambda p: laws.transmissibility_in_steps(p, self.dt, exits), wanted, 0, 1)
        )

    def _infectious_exits(self) -> list[Law]:
        """The laws of the ways out of the one infectious stage that "matched" allows."""
        stage, *others = self.model.infectious
        exits = self.exits(0, stage)
        found = [Exponential(pace.highest) for pace, _, _ in exits.rated]
        if others or not (found or exits.timed):
            raise InputError(
                f"mapping='matched' needs one finite infectious stage, which {self.model!r} "
                "does not have. Use mapping='hazard'."
            )
        return [*found, *(way.law for way in exits.timed)]

    def _delay_hazard(self, age: float) -> float:
        """The cumulative hazard of the transmission delay, up to and including an age in ticks."""
        assert self.delay is not None
        return laws.hazard_at(self.delay, age * self.dt * (1 + SAME_TIME * self.discrete))


def rules_of(scenario: Scenario, seed: int) -> Rules:
    """The rules of a run. They are kept for the next, unless each draws its network or offset."""
    network = scenario.network
    is_fixed = isinstance(network, Network) and getattr(network, "offset", 0) != "random"
    return _kept_rules(scenario, 0 if is_fixed else seed)


@lru_cache(maxsize=1)
def _kept_rules(scenario: Scenario, seed: int) -> Rules:
    return Rules(Resolved(scenario, seed))
