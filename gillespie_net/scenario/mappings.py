"""What a model comes to under a clock: the three mappings between rates and chances.

Everything is expressed in continuous time, such that putting the events on the clock's grid gives
the clock's rule. A chance p per step is thus the rate -log(1 - p) / dt.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import InputError
from .._support.lazy import interpolate, optimize
from ..clocks import SAME_TIME, Clock, Continuous, Discrete, first_tick, step_of, unit_of
from ..models import Exponential, Fixed, Law, Model, Progression
from ..models.laws import Floats, time_at
from ..models.model import all_progressions
from ..models.node_factors import node_factors
from ..models.structure import reachable, recurs, varies_in_time
from ..models.transitions import differs_by_node, shares_on
from ..networks import Network

# The hazard in one step that stands for a chance of 1: 1 - exp(-40) is 1 in floating point.
CERTAIN = 40.0
# The rate that stands for p = 1, also on an edge that is on for a ten-millionth of a step.
_SURE = 1e9


class Exit(NamedTuple):
    """One of the competing ways out of a compartment."""

    law: Any  # a law, or a rate that changes in time
    branches: Mapping[str, Any]  # each chance is a number, or one for each node
    factor: Floats | None = None  # on each node's hazard


def exits(model: Model, clock: Clock, network: Network | None = None) -> dict[str, list[Exit]]:
    """The exits of each compartment that has any. Those with a constant hazard are merged into one.

    Only with a `network` may they change in time or differ by node. The linear mapping is then left
    to the caller in a compartment with a rate that changes.
    """
    steps: dict[str, list[Progression]] = defaultdict(list)
    for step in all_progressions(model):
        steps[step.old].append(step)
        if network is None and (callable(step.rate) or differs_by_node(step)):
            raise InputError(
                f"Leaving {step.old!r} differs by time or by node, which cannot be taken into "
                "account here. Give it one law for all, or simulate the scenario."
            )
    return {old: _exits(model, clock, ways, network) for old, ways in steps.items()}


def _exits(model: Model, clock: Clock, steps: list[Progression], network: Any) -> list[Exit]:
    # A chance of 1 is the limit of an ever higher hazard, so it wins over everything else.
    certain = [step for step in steps if step.chance == 1 and law_of(step, clock) == Fixed(1)]
    found, rates = [], defaultdict[str, Any](float)
    for step in certain or steps:
        law: Any = step.rate if callable(step.rate) else law_of(step, clock)
        shares = shares_on(step, network) if differs_by_node(step) else step.branches
        factor = node_factors("factor", step.factor, network)
        if not (certain or isinstance(law, Exponential)):
            found.append(Exit(law, shares, factor))
            continue
        rate = 1.0 if certain else law.rate * (1.0 if factor is None else factor)
        if factor is not None and step.chance and mapping_in_force(model, clock) == "linear":
            rate = 1 - (1 - step.chance) ** factor
        for new, share in shares.items():
            rates[new] = rates[new] + rate * share
    if not rates:
        return found
    total: Any = sum(rates.values())
    branches = {new: rate / (total + (total == 0)) for new, rate in rates.items()}
    if certain:
        return [Exit(Fixed(1), branches)]
    is_linear = isinstance(clock, Discrete) and mapping_in_force(model, clock) == "linear"
    if all(step.factor is None for step in steps):
        total = float(np.max(total))
    if is_linear and not any(callable(way.law) for way in found):
        total = linear_rates(np.asarray(total), cast(Discrete, clock), f"leaving {steps[0].old!r}")
        if found:  # a chance of 1 beats the other laws too
            total = np.where(total * unit_of(clock) > CERTAIN - 1, 1e250, total)
    if np.ndim(total):
        return [*found, Exit(Exponential(1), branches, total)]
    return [*found, Exit(Exponential(float(total)), branches)]


def unmapped_rates(model: Model, clock: Clock, given: ArrayLike, weight: ArrayLike) -> Floats:
    """The rates of edges whose `beta` or `p` is `given`, and whose factors multiply to `weight`,
    before the clock's mapping makes chances of them."""
    given, weight = np.broadcast_arrays(np.asarray(given, float), np.asarray(weight, float))
    rates = _rates_of_chances(model, clock, given, weight) if model.is_per_step else given * weight
    if not np.isfinite(rates).all():
        raise InputError("beta times the weights and factors is infinite. Give smaller ones.")
    return rates


def contact_rates(model: Model, clock: Clock, given: ArrayLike, weight: ArrayLike) -> Floats:
    """The same after the mapping."""
    mapping = mapping_in_force(model, clock)
    if mapping == "matched":
        _check_matched(model)
    rates = unmapped_rates(model, clock, given, weight)
    if isinstance(clock, Continuous):
        return rates
    if mapping == "linear":
        return linear_rates(rates, clock, "a contact")
    if mapping == "matched":
        period = infectious_period(model, clock)
        most = CERTAIN / clock.dt
        rates = _match(rates, escape_of(period, None), escape_of(period, clock.dt), most)
    return np.minimum(rates, CERTAIN / clock.dt)


def constant_transmission(model: Model) -> Any:
    """`p` or `beta`, also where that is given as an exponential delay. None for other delays."""
    if isinstance(model.transmission_delay, Exponential):
        return model.transmission_delay.rate
    return model.p if model.is_per_step else model.beta


def check_mapping(model: Model, clock: Clock) -> None:
    """Refuse a mapping that cannot apply to `model`, whatever the network."""
    if varies_in_time(model):
        refuse_matched(model, clock, "a rate changes in time")
    if any(step.factor is not None and step.old in model.infectious for step in model.progressions):
        refuse_matched(model, clock, "the infectious period differs by node")
    if mapping_in_force(model, clock) == "matched":
        _check_matched(model)
    if not (varies_in_time(model) or any(map(differs_by_node, model.progressions))):
        exits(model, clock)


def refuse_matched(model: Model, clock: Clock, reason: str) -> None:
    if mapping_in_force(model, clock) == "matched":
        raise InputError(
            f"mapping='matched' keeps each edge's chance of ever transmitting, but {reason}, "
            "so an edge has no single one. Use mapping='hazard'."
        )


def mapping_in_force(model: Model, clock: Clock) -> str:
    """The mapping in force. Where there is nothing to convert, "hazard" leaves all as it is."""
    if isinstance(clock, Continuous):
        return clock.mapping if model.is_per_step else "hazard"
    return "hazard" if model.is_per_step and clock.dt == 1 else clock.mapping


def law_of(step: Progression, clock: Clock) -> Law:
    if callable(step.rate):
        raise InputError(
            f"The rate from {step.old!r} to {step.new!r} changes in time, which cannot be taken "
            "into account here. Give a number, or simulate the scenario."
        )
    if step.rate is not None:
        return Exponential(step.rate)
    if step.chance is None:
        return cast(Law, step.after)
    if clock.mapping == "linear" and step_of(clock) != 1:
        return Exponential(step.chance)
    return Fixed(1) if step.chance == 1 else Exponential(-math.log1p(-step.chance))


def _rates_of_chances(model: Model, clock: Clock, p: Floats, weight: Floats) -> Floats:
    mapping = mapping_in_force(model, clock)
    if mapping == "linear":
        return p * weight
    if step_of(clock) != 1 and (p == 1).any():
        raise InputError(
            f"p=1 has no finite rate under mapping={mapping!r}. "
            "Use mapping='linear', or a p below 1."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = np.where(weight > 0, np.where(p < 1, -np.log1p(-p) * weight, _SURE), 0.0)
    if mapping == "matched":
        period = infectious_period(model, clock)
        return _match(rates, escape_of(period, 1.0), escape_of(period, None), 1e300)
    return rates


def linear_rates(rates: Floats, clock: Discrete, what: str) -> Floats:
    """The rates whose chances in a step are `rates` times its length."""
    fastest = float(rates.max(initial=0))
    if fastest * clock.dt > 1 + 1e-9:
        raise InputError(
            f"mapping='linear' with dt={clock.dt:g} makes the chance of {what} "
            f"{fastest * clock.dt:g}, which is above 1. "
            f"Use dt={1 / fastest:.4g} or less, or mapping='hazard'."
        )
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(rates * clock.dt, 1)), CERTAIN) / clock.dt


# The matched mapping.


def _check_matched(model: Model) -> None:
    stage = next(iter(model.infectious))
    ways_out = [step for step in all_progressions(model) if step.old == stage]
    memoryless = all(s.after is None or isinstance(s.after, Exponential) for s in ways_out)
    reach = reachable(model)
    if constant_transmission(model) is None:
        fault = "has a transmission_delay in place of beta"
    elif len(model.infectious) > 1:
        fault = "has several infectious compartments"
    elif not ways_out:
        fault = "has cases that never recover"
    elif recurs(model) or any(infection.old in reach[stage] for infection in model.infections):
        fault = "lets a node be infected again"
    elif len(ways_out) > 1 and not (memoryless and all(s.chance != 1 for s in ways_out)):
        fault = "has competing laws for its infectious period"
    else:
        return
    raise InputError(
        "mapping='matched' needs beta, one finite infectious stage and no reinfection, "
        f"but {model!r} {fault}. Use mapping='hazard'."
    )


def infectious_period(model: Model, clock: Clock) -> Law:
    stage = next(iter(model.infectious))
    steps = [replace(step, new=stage) for step in all_progressions(model) if step.old == stage]
    return _exits(model, clock, steps, None)[0].law


def escape_of(period: Law, dt: float | None) -> Callable[[Floats], Floats]:
    """The function from an edge's rate to -log(the chance that it never transmits).

    With `dt`, the infectious period is rounded up to whole steps.
    """
    if isinstance(period, Exponential):
        if dt is None:
            return lambda rate: np.log1p(rate / period.rate)
        q = -math.expm1(-period.rate * dt)
        return lambda rate: np.log1p(np.expm1(np.minimum(rate * dt, 600)) / q)
    lengths, shares = lengths_of(period, dt)

    def escape(rates: Floats) -> Floats:
        values = np.empty(len(rates))
        for i, rate in enumerate(rates):
            exposure = rate * lengths
            least = exposure.min()
            lost = -shares @ np.expm1(least - exposure)
            kept = math.log1p(-lost) if lost < 0.5 else math.log(shares @ np.exp(least - exposure))
            values[i] = least - kept
        return values

    return escape


def lengths_of(period: Law, dt: float | None) -> tuple[Floats, Floats]:
    """Lengths of the infectious period and their chances, for taking means over it."""
    if isinstance(period, Fixed):
        length = period.t if dt is None else first_tick(Discrete(dt), period.t) * dt
        return np.array([length]), np.ones(1)
    with np.errstate(all="ignore"):
        longest = float(time_at(period, 30.0))
        if dt is not None and longest / dt < 20_000:
            ends = dt * np.arange(1, longest / dt + 2)
            shares = -np.diff(period.survival(ends * (1 + SAME_TIME)), prepend=1.0)
            return ends[shares > 0], shares[shares > 0] / shares.sum()
        # The trapezoid rule in the logarithm of the cumulative hazard.
        has_jumps = hasattr(getattr(period, "distribution", None), "pmf")
        hazards = np.exp(np.linspace(-30, 3.6, 20_000 if dt or has_jumps else 2_000))
        shares = hazards * np.exp(-hazards)
        lengths = time_at(period, hazards)
    if has_jumps:
        lengths = np.unique(lengths)
        shares = -np.diff(period.survival(lengths), prepend=1.0)
        lengths, shares = lengths[shares > 0], shares[shares > 0]
    if dt is not None:
        lengths = np.maximum(np.ceil(lengths / dt * (1 - SAME_TIME)), 1) * dt
    return lengths, shares / shares.sum()


def _match(
    rates: Floats,
    source: Callable[[Floats], Floats],
    target: Callable[[Floats], Floats],
    most: float,
) -> Floats:
    """For each rate, the one with the same chance of transmitting under the other clock."""

    def solve(rate: float) -> float:
        wanted = source(np.array([rate]))[0]

        def excess(log_rate: float) -> float:
            return target(np.array([math.exp(log_rate)]))[0] - wanted

        low, high = math.log(rate) - 60, min(math.log(rate) + 600, math.log(most))
        return high if excess(high) <= 0 else optimize.brentq(excess, low, high, xtol=1e-13)

    matched = np.zeros(rates.shape)
    distinct, which = np.unique(rates[rates > 0], return_inverse=True)
    # Real weights can all differ. The solution is smooth in the logarithms, so with many rates
    # it is interpolated between 64 per factor of e.
    knots = 8 + int(64 * math.log(distinct[-1] / distinct[0])) if len(distinct) else 0
    if len(distinct) > knots:
        grid = np.linspace(math.log(distinct[0]), math.log(distinct[-1]) + 1e-6, knots)
        solved = interpolate.CubicSpline(grid, [solve(rate) for rate in np.exp(grid)])(
            np.log(distinct)
        )
    else:
        solved = np.array([solve(rate) for rate in distinct])
    matched[rates > 0] = np.exp(solved)[which]
    return matched
