"""Who can infect whom at what rate: on each arc, or between each pair of a population without
edges. Rates are in the clock's unit."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..._support.checks import InputError
from ...clocks import Discrete, is_per_node
from ...models.laws import Floats, has_atoms
from ...networks import TemporalNetwork
from ...networks.network import arcs_of, mixing_of
from ...scenario import mappings
from ...scenario.resolved import Resolved
from ..kernel.layout import Array, Graph, Mixing
from .schedules import Tabulated, tabulated
from .timeline import heaviest_steps, lower_timeline

_MOST_ROUTES = 255
_MOST_PAIR_CLASSES = 4_000_000

_NO_FLOATS, _NO_CLASSES = np.empty(0), np.empty(0, np.int64)
_NO_RATES, _NO_LAYERS = np.empty((0, 0)), np.empty(0, np.uint8)
_ALIKE = Mixing(_NO_FLOATS, _NO_FLOATS, _NO_CLASSES, _NO_CLASSES, np.empty((0, 0, 0)))


class Route(NamedTuple):
    """The contacts of the compartment `by` with the compartment `old`."""

    by: str
    old: str
    strength: float  # the factor on their rate
    branches: Mapping[str, float]
    given: Any  # the highest `beta` or `p`, in all or by layer. None with a delay
    schedule: Tabulated | None


class Contacts:
    """The part of a plan that depends on the network.

    Attributes:
        rates: Each route's rate or, where the arcs differ, the factor on its row of `graph.rates`.
        is_unmapped: Whether the rates change in time, so that the mapping is left to the kernel.
        headroom: How much faster contacts are drawn, so that no later rise is above that.
    """

    def __init__(self, resolved: Resolved) -> None:
        self._resolved, network, clock = resolved, resolved.network, resolved.clock
        self.routes, arcs = routes_of(resolved), arcs_of(network)
        rings = any(policy.ring > 0 for policy in resolved.quarantines)
        self.timeline = lower_timeline(network, resolved.unit, rings=rings)
        self.is_temporal = isinstance(network, TemporalNetwork)
        self.is_scheduled = any(route.schedule for route in self.routes)
        rises = _highest_factors(resolved)
        varies = self.is_temporal or self.is_scheduled or rises.max() > 1
        self.has_delay = mappings.constant_transmission(resolved.model) is None
        is_linear = mappings.mapping_in_force(resolved.model, clock) == "linear"
        self.linear = bool(
            varies and is_linear and isinstance(clock, Discrete) and not self.has_delay
        )
        self.is_unmapped = self.is_temporal or self.is_scheduled or self.linear
        self._check_instants()

        layers = _NO_LAYERS if arcs.layers is None else arcs.layers
        self.graph = Graph(arcs.offsets, arcs.targets.view(np.uint32), layers, _NO_RATES, _NO_RATES)
        self.mixing = _ALIKE
        if mixing_of(network):
            self.rates, fastest = self._lower_mixing()
        else:
            self._lower_arcs()
            fastest = self._fastest_step(rises) if self.linear or is_per_node(clock) else 0.0
        fastest *= rises.max() if mixing_of(network) else 1
        self.headroom = float(rises.max())
        if self.linear and fastest > 0:
            assert isinstance(clock, Discrete)
            hazard = (
                mappings.linear_rates(np.array(fastest / clock.dt), clock, "a contact") * clock.dt
            )
            self.headroom, fastest = self.headroom * float(hazard) / fastest, float(hazard)
        self.rates = [rate * self.headroom for rate in self.rates]
        if not math.isfinite(
            max(self.rates, default=0) * float(self.graph.top_rates.max(initial=1))
        ):
            raise InputError("beta times the weights and factors is infinite. Give smaller ones.")
        self.top_hazard = mappings.CERTAIN if self.has_delay else min(fastest, mappings.CERTAIN)

    def update(self, resolved: Resolved, arcs: Array, sources: Array) -> None:
        """Take other factors by node, which change only the `arcs` that leave `sources`."""
        self._resolved, rates = resolved, self.graph.rates
        rates[:, arcs] = self._on_arcs(arcs, sources)
        for row, top in zip(rates, self.graph.top_rates, strict=True):
            np.maximum.at(top, sources, row[arcs])

    def _lower_arcs(self) -> None:
        resolved, graph = self._resolved, self.graph
        factors = (
            arcs_of(resolved.network).weights,
            resolved.infectiousness,
            resolved.susceptibility,
        )
        if not len(graph.targets):
            self.rates = [0.0] * len(self.routes)
        elif all(x is None for x in factors) and all(np.ndim(r.given) == 0 for r in self.routes):
            self.rates = [float(self._mapped(r.given, r.strength)) for r in self.routes]
        else:
            sources = None if factors[1] is None else arcs_of(resolved.network).sources()
            table, has_arcs = self._on_arcs(slice(None), sources), np.diff(graph.offsets) > 0
            top = np.zeros((len(self.routes), len(has_arcs)))
            top[:, has_arcs] = np.maximum.reduceat(table, graph.offsets[:-1][has_arcs], axis=1)
            self.rates, self.graph = [1.0] * len(table), graph._replace(rates=table, top_rates=top)

    def _on_arcs(self, chosen: Any, sources: Any) -> Floats:
        """[route, arc]: the rates of some arcs."""
        resolved, arcs = self._resolved, arcs_of(self._resolved.network)
        targets, layers = arcs.targets[chosen], None if arcs.layers is None else arcs.layers[chosen]
        weights = None if arcs.weights is None else arcs.weights[chosen]
        for factors, ends in (
            (resolved.infectiousness, sources),
            (resolved.susceptibility, targets),
        ):
            weights = _product(weights, None if factors is None else factors[ends])
        table = np.empty((len(self.routes), len(targets)))
        for row, route in zip(table, self.routes, strict=True):
            by_layer = layers if np.ndim(route.given) else ()
            if weights is None:
                row[:] = self._mapped(route.given, route.strength)[by_layer]
            else:
                given = None if route.given is None else route.given[by_layer]
                row[:] = self._mapped(given, weights * route.strength)
        return table

    def _mapped(self, given: Floats | None, weights: ArrayLike) -> Floats:
        """With a transmission delay nothing is `given`, and the weight multiplies its hazard."""
        if given is None:
            return np.asarray(weights, dtype=float)
        convert = mappings.unmapped_rates if self.is_unmapped else mappings.contact_rates
        resolved = self._resolved
        return np.asarray(convert(resolved.model, resolved.clock, given, weights) * resolved.unit)

    def _fastest_step(self, rises: Floats) -> float:
        """The highest rate that any arc has in any step."""
        graph = self.graph
        rates = graph.rates.max(axis=0) if graph.rates.size else max(self.rates, default=0.0)
        rates = rates * (rises[graph.layers] if len(graph.layers) else rises[0])
        return float(
            np.max(rates * (heaviest_steps(self.timeline) if self.is_temporal else 1), initial=0)
        )

    def _lower_mixing(self) -> tuple[list[float], float]:
        """A pair is an edge of weight scale * outgoing[i] * incoming[j].

        A case makes contacts in proportion to those weights. Where the mapping is not linear in the
        weight, it makes enough for the pair that is most out of proportion. The rest are thinned.
        Returns the routes' rates, and the highest of any pair.
        """
        resolved, n = self._resolved, self._resolved.network.n_nodes
        _, activity, scale = mixing_of(resolved.network) or ("", None, 0.0)
        outgoing = _product(resolved.infectiousness, activity)
        incoming = _product(resolved.susceptibility, activity)
        self.mixing = _ALIKE._replace(
            activity=_NO_FLOATS if outgoing is None else outgoing.copy(),
            reach=_NO_FLOATS if incoming is None else np.cumsum(incoming),
        )
        receivers = n if incoming is None else float(incoming.sum())
        (sources, source_class), (targets, target_class) = _classes(outgoing), _classes(incoming)
        if not (self.routes and sources.any() and targets.any() and 0 < scale < np.inf):
            return [0.0] * len(self.routes), 0.0

        def per_weight(weights: Floats) -> Floats:
            """[route, ...]: the rate of a pair over its weight."""
            rates = [self._mapped(r.given, weights * scale * r.strength) for r in self.routes]
            return np.array(rates) / np.where(weights > 0, weights, 1)

        ends = sources[sources > 0][[0, -1]] * targets[targets > 0][[0, -1]]
        slopes = per_weight(ends)
        fastest = float(slopes[:, 1].max() * ends[1])
        if self.is_unmapped or (np.abs(slopes[:, 0] - slopes[:, 1]) <= 1e-12 * slopes[:, 1]).all():
            return (slopes[:, 0] * receivers).tolist(), fastest
        if len(sources) * len(targets) > _MOST_PAIR_CLASSES:
            raise InputError(
                f"{resolved.clock!r} must be worked out for each kind of pair, and this population "
                f"has {len(sources) * len(targets):,} kinds. Round its per-node factors, "
                "or use mapping='hazard' with a smaller dt."
            )
        slopes = per_weight(np.outer(sources, targets))
        steepest, everyone = slopes.max(axis=(1, 2)), np.zeros(n, np.int64)
        self.mixing = self.mixing._replace(
            source_class=everyone + source_class,
            target_class=everyone + target_class,
            kept=slopes / np.where(steepest > 0, steepest, 1)[:, None, None],
        )
        return (steepest * receivers).tolist(), fastest

    def _check_instants(self) -> None:
        delay, spells = self._resolved.model.transmission_delay, self.timeline.finite
        is_exact = not isinstance(self._resolved.clock, Discrete)
        if delay and is_exact and has_atoms(delay) and (spells.start == spells.end).any():
            raise InputError(
                f"transmission_delay={delay!r} takes some times with a positive chance, so it has "
                "no hazard for an instant of contact to multiply. Give the contacts a length with "
                "resolution=, or use a law such as gn.Gamma, or gn.Discrete."
            )


def routes_of(resolved: Resolved) -> list[Route]:
    """Each infectious compartment with each compartment that it infects, in the model's order."""
    model = resolved.model
    factors: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for by in (state for state in model.compartments if state in model.infectious):
        for infection in model.infections:
            if infection.susceptibility > 0 and (infection.by is None or by in infection.by):
                factors[by, infection.old][infection.new] += infection.susceptibility
    routes, paces = [], _paces(resolved)
    for (by, old), by_new in factors.items():
        total = sum(by_new.values())
        shares = {new: factor / total for new, factor in by_new.items()}
        routes += [Route(by, old, model.infectious[by] * total, shares, *pace) for pace in paces]
    if len(routes) > _MOST_ROUTES:
        raise InputError(
            f"The model has {len(routes)} pairs of an infectious compartment and one that it "
            f"infects, counted once for each schedule. At most {_MOST_ROUTES} can be simulated."
        )
    return routes


def _paces(resolved: Resolved) -> list[tuple[Floats | None, Tabulated | None]]:
    """The constant rates of contact, and each schedule with its highest, in all or by layer."""
    given = mappings.constant_transmission(resolved.model)
    if given is None:
        return [(None, None)]
    is_layered = isinstance(given, Mapping)
    rates = [given[layer] for layer in resolved.network.layers] if is_layered else [given]
    paces: list[tuple[Any, Tabulated | None]] = []
    if not all(map(callable, rates)):
        paces.append(([0.0 if callable(rate) else rate for rate in rates], None))
    for index, rate in enumerate(rates):
        if callable(rate) and rate not in rates[:index]:
            table = tabulated(rate, resolved.t_max)
            paces.append(([table.highest * (other == rate) for other in rates], table))
    return [(np.array(values if is_layered else values[0]), table) for values, table in paces]


def _highest_factors(resolved: Resolved) -> Floats:
    """By layer, the highest that the distancing factors above 1 come to together."""
    rising = [window for window in resolved.distancings if window.factor > 1]
    highest = np.ones(max(len(resolved.network.layers), 1))
    for index, layer in enumerate(resolved.network.layers or [None] if rising else ()):
        spans = [(*resolved.window_of(w), w.factor) for w in rising if w.layer in (None, layer)]
        for time, _, _ in spans:
            together = math.prod(factor for start, end, factor in spans if start <= time < end)
            highest[index] = max(highest[index], together)
    return highest


def _product(one: Floats | None, other: Floats | None) -> Floats | None:
    if one is None or other is None:
        return other if one is None else one
    return one * other


def _classes(factors: Floats | None) -> tuple[Floats, Array]:
    """The distinct factors, and which of them each node has."""
    return np.unique(np.ones(1) if factors is None else factors, return_inverse=True)
