"""Reading a scenario as Ullsten's household model, with one of his five types of quarantine."""

import functools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import NoReturn, cast

import numpy as np

from ...clocks import SAME_TIME, Discrete, first_tick
from ...interventions import Quarantine
from ...models import Fixed
from ...networks import Network
from ...networks.network import arcs_of
from ...scenario import Scenario, mappings
from ...scenario.resolved import Resolved
from .. import scope
from ..edges.edge import contact_rate, stages_of

_FREE_FIELDS = ("duration", "delay", "case_probability", "contacts")
_TYPES = (
    "It takes gn.quarantine.isolate, household, or trace in the global layer. "
    "Else simulate it with gn.ensemble."
)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The numbers of the household model. Under a discrete clock, times are in steps.

    Attributes:
        type: Ullsten's type of quarantine, from 0 to 4.
        probability: The chance to be traced in type 3, and the chance that a case acts in type 4.
        households: The mean number of households of each size.
        mean_degree: The mean degree in the global layer.
        home_rate: The rate of contacts along a household edge.
        global_rate: Likewise along a global edge.
        period: The infectious period.
        delay: The time from onset to quarantine.
        duration: The length of a stay.
    """

    type: int
    probability: float
    households: dict[int, float]
    mean_degree: float
    home_rate: float
    global_rate: float
    period: float
    delay: float
    duration: float

    @property
    def n_nodes(self) -> float:
        """The number of nodes."""
        return sum(size * number for size, number in self.households.items())

    @property
    def exposure(self) -> float:
        """The longest time for which a case can transmit."""
        return self.period if self.type in (0, 4) else min(self.delay, self.period)


def read_setting(sample: list[Resolved], layer: str) -> Setting:
    """The setting of a scenario, or an error that says how it departs from the model."""
    scenario, networks = sample[0].scenario, [run.network for run in sample]
    outside = [_other_layer(run, layer) for run in sample][-1]
    clock, stages = scenario.clock, stages_of("households", scenario)
    law = stages.period
    if stages.latency is not None:
        _refuse(
            f"{scenario.model!r}, which has a latent stage",
            "Without quarantine, SIR has the same final size. Else simulate it with gn.ensemble.",
        )
    given = mappings.constant_transmission(scenario.model)
    if given is None or not isinstance(law, Fixed):
        _refuse(
            f"{scenario.model!r}, since a Reed–Frost outbreak needs a constant rate of contacts "
            "and a fixed infectious period",
            "Give infectious_period=gn.Fixed(t), or steps=. Else simulate it with gn.ensemble.",
        )
    households: Counter[int] = Counter()
    for network in networks:
        households.update(_household_sizes(network, layer))
    rates = [given[name] if isinstance(given, Mapping) else given for name in (layer, outside)]
    unit = clock.dt if isinstance(clock, Discrete) else 1.0
    rounded = functools.partial(first_tick, clock)
    kind, probability, delay, duration = _read_policy(scenario, layer, outside)
    setting = Setting(
        type=kind,
        probability=probability,
        households={size: households[size] / len(networks) for size in sorted(households)},
        mean_degree=float(np.mean([_poisson_mean(network, outside) for network in networks])),
        home_rate=contact_rate(scenario, rates[0]) * unit,
        global_rate=contact_rate(scenario, rates[1]) * unit,
        period=rounded(law.t),
        delay=rounded(delay),
        duration=rounded(duration),
    )
    _check_timing(setting, isinstance(clock, Discrete))
    return setting


def _refuse(fault: str, way_out: str = scope.SIMULATE) -> NoReturn:
    scope.refuse("households", fault, way_out)


def _other_layer(run: Resolved, layer: str) -> str:
    network, first_cases = run.network, run.model.first_cases
    if len(network.layers) != 2 or layer not in network.layers:
        _refuse(
            f"{network!r}, since it needs the layer {layer!r} and one of global edges",
            "Use gn.networks.households, or name the households' layer with layer=. "
            "gn.theory.edge_based takes a graph without layers.",
        )
    scope.check_plain_edges("households", network, layers=True)
    if any(len(s.nodes) or (s.drawn and s.compartment != first_cases) for s in run.starts):
        _refuse(
            "starting nodes by name, or in other compartments than the infectious one",
            "Give initial as a count or a share. Else simulate it with gn.ensemble.",
        )
    return next(name for name in network.layers if name != layer)


def _arcs_in(network: Network, layer: str) -> tuple[np.ndarray, np.ndarray]:
    inside = arcs_of(network).layers == network.layers.index(layer)
    return arcs_of(network).sources()[inside], arcs_of(network).targets[inside]


def _household_sizes(network: Network, layer: str) -> dict[int, int]:
    """The number of households of each size."""
    tails, heads = _arcs_in(network, layer)
    first_member = np.arange(network.n_nodes)
    np.minimum.at(first_member, tails, heads)
    members = np.bincount(first_member)
    housemates = np.bincount(tails, minlength=network.n_nodes)
    apart = (first_member[tails] != first_member[heads]).any()
    if apart or (housemates != members[first_member] - 1).any():
        _refuse(f"households in the layer {layer!r} whose members do not all have an edge")
    sizes, numbers = np.unique(members[members > 0], return_counts=True)
    return dict(zip(sizes.tolist(), numbers.tolist(), strict=True))


def _poisson_mean(network: Network, layer: str) -> float:
    """The mean degree in a layer, whose degrees have to look like those of a random graph."""
    n = network.n_nodes
    degrees = np.bincount(_arcs_in(network, layer)[0], minlength=n)
    mean, variance = float(degrees.mean()), float(degrees.var())
    if abs(variance - mean * (1 - mean / n)) > mean * (0.02 + 6 * math.sqrt(2 / n)):
        _refuse(
            f"the layer {layer!r}, whose degrees have the mean {mean:.4g} and the variance "
            f"{variance:.4g}, since it needs uniformly random global edges",
            "Use gn.networks.households. Else simulate it with gn.ensemble.",
        )
    return mean


def _read_policy(scenario: Scenario, home: str, outside: str) -> tuple[int, float, float, float]:
    """The type, its probability, the delay and the duration."""
    if not scenario.interventions:
        return 0, 0.0, math.inf, 0.0
    policy = scenario.interventions[0]
    for other in scenario.interventions:
        if not isinstance(other, Quarantine):
            _refuse(repr(other))
    if len(scenario.interventions) > 1 or not isinstance(policy, Quarantine):
        _refuse("several quarantine policies at once", _TYPES)
    for field in fields(policy):
        value = getattr(policy, field.name)
        is_law = field.name in ("delay", "duration") and not isinstance(value, float)
        if is_law or (field.name not in _FREE_FIELDS and value != field.default):
            _refuse(f"a quarantine with {field.name}={value!r}", _TYPES)
    contacts, acts = policy.contacts, policy.case_probability
    times = cast(float, policy.delay), cast(float, policy.duration)
    by_layer = contacts if isinstance(contacts, Mapping) else {home: contacts, outside: contacts}
    housemates, traced = by_layer.get(home, 0.0), by_layer.get(outside, 0.0)
    if housemates == 1 and traced == 0:
        return 2 if acts == 1 else 4, acts, *times
    if housemates == 0 and acts == 1:
        return 3 if traced else 1, traced, *times
    _refuse(f"a quarantine with contacts={contacts!r} and case_probability={acts:g}", _TYPES)


def _check_timing(setting: Setting, in_steps: bool) -> None:
    if setting.type >= 2 and not (in_steps and setting.delay == 1):
        _refuse(
            f"quarantine of type {setting.type} unless its delay is one step of a discrete clock, "
            "since otherwise those whom a case infects can transmit before they are sent",
            "Use clock=gn.Discrete(dt=delay). Else simulate it with gn.ensemble.",
        )
    covered = setting.duration + (setting.delay if setting.type <= 1 else 0)
    if covered < setting.period * (1 - SAME_TIME):
        _refuse(
            "a quarantine that cases can leave while they are infectious",
            "Give a duration of at least the infectious period. Else simulate it with gn.ensemble.",
        )
