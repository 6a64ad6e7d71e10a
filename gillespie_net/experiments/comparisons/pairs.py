"""What is held against what: steps against continuous time, or windows against a contact list."""

import functools
import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ...clocks import Clock, Continuous, Discrete, is_per_node, step_of
from ...networks import Network, TemporalNetwork
from ...scenario import Scenario
from ...scenario.resolved import Resolved, draw_network
from ..base import as_list

# A clock, or the length of the windows that contacts are added up in. With 0 they are replayed.
Treatment: TypeAlias = Clock | float


class Pair(NamedTuple):
    """A simplification of time, and what it is held against."""

    coarse: Treatment
    exact: Treatment


def label(treatment: Treatment) -> dict[str, Any]:
    """Its `mapping` and `dt`. Windows are one series, under the name of the mapping "window"."""
    if isinstance(treatment, float):
        return {"mapping": "window", "dt": treatment}
    return {"mapping": treatment.mapping, "dt": step_of(treatment)}


def of_steps(scenario: Scenario, period: float, dt: Any, mappings: Any, rule: Any) -> list[Pair]:
    """A pair for each mapping and step. The default steps follow the infectious `period`."""
    clock = scenario.clock
    if dt is None:
        first = step_of(clock) or float(f"{period / 2:.2g}")
        if not math.isfinite(first):
            raise InputError(
                "This model has no infectious period to scale the steps by. Give them, "
                "as in dt=[1, 0.5, 0.1]."
            )
        dt = [first / 2**halvings for halvings in range(4)]
    steps = {checks.number("dt", step, positive=True) for step in as_list("dt", dt)}
    rule = ("node" if is_per_node(clock) else "edge") if rule is None else rule
    pairs = [
        Pair(
            Discrete(step, rule=rule, mapping=mapping),
            Continuous(mapping=mapping) if scenario.model.is_per_step else Continuous(),
        )
        for mapping in as_list("mappings", clock.mapping if mappings is None else mappings)
        for step in sorted(steps, reverse=True)
    ]
    return list(dict.fromkeys(pairs))


def of_windows(resolved: Resolved, window: Any, **of_clocks: Any) -> list[Pair]:
    """A pair for each window. An infinite one is the whole period or span."""
    for name, value in of_clocks.items():
        if value is not None:
            raise InputError(
                f"{name}= compares clocks and window= compares networks. Give one at a time. "
                "Windows are compared under the scenario's own clock, which may be discrete."
            )
    network = resolved.network
    if not isinstance(network, TemporalNetwork):
        raise InputError(
            f"window= adds up contacts that have times, and {network!r} has none. "
            "Read them with gn.read_contacts, or with --replay on the command line."
        )
    given = as_list("window", window)
    lengths = {checks.number("window", x, positive=True, infinite=True) for x in given}
    lengths = {(network.period or network.span or 1.0) if math.isinf(x) else x for x in lengths}
    return [Pair(length, 0.0) for length in sorted(lengths, reverse=True)]


def treated(scenario: Scenario, treatment: Treatment) -> Scenario:
    """The scenario under this clock, or with its contacts added up in these windows."""
    if not isinstance(treatment, float):
        return scenario.replace(clock=treatment)
    if treatment == 0:
        return scenario
    if isinstance(scenario.network, TemporalNetwork):
        return scenario.replace(network=scenario.network.aggregate(treatment))
    return scenario.replace(network=functools.partial(_in_windows, scenario.network, treatment))


def _in_windows(make: Any, window: float, rng: np.random.Generator) -> Network:
    network = draw_network(make, rng)
    return network.aggregate(window) if isinstance(network, TemporalNetwork) else network
