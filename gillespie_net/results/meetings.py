"""What a run's events leave to its network: who was next to whom, and the layer of a contact."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError
from ..clocks import SAME_TIME, step_of, times_of
from ..models import Schedule
from ..models.laws import Floats
from ..models.structure import susceptible_compartments
from ..networks import Network, TemporalNetwork
from ..networks.network import layer_codes_of
from ..networks.temporal.network import spells_of
from ..networks.temporal.spells import Spells
from ..scenario import mappings
from ..scenario.resolved import Resolved
from .event_log import EventLog
from .infections import Indices, Infections


def have_met(
    network: TemporalNetwork, offset: float | None, time: float, lookback: float
) -> NDArray[np.bool_]:
    """For each edge, whether it had a spell in the `lookback` before `time`, as tracing asks."""
    (finite, endless), period = spells_of(network), network.period
    if period is not None and (lookback > period or math.isinf(time)):
        counts = np.ones(len(finite.start), bool)
    elif offset is None:
        raise InputError(
            "This run does not record its random offset, so it cannot tell who had met when. "
            "Give the network a fixed offset, or look back over more than a period."
        )
    else:
        now, is_instant = time + offset, finite.start == finite.end
        margin = np.where(is_instant, 1, -1) * SAME_TIME * min(now, 1e300)
        ago = now - finite.start + margin
        has_begun = (ago >= 0) & (is_instant | (ago > 0))
        if period is not None:  # the latest play that has begun
            ago, has_begun = np.where(is_instant, ago % period, period - -ago % period), True
        since_end = ago - 2 * margin - (finite.end - finite.start)
        counts = has_begun & ((since_end < lookback) | (is_instant & (since_end <= lookback)))
    met = np.zeros(network.n_edges, bool)
    met[finite.edges()[counts]] = met[endless.edges()[endless.start <= time]] = True
    return met


def loads(
    log: EventLog,
    resolved: Resolved,
    network: Network,
    offset: float | None,
    times: Floats,
    lookback: float,
) -> Iterator[tuple[int, int, int]]:
    """At each time, how many are infectious, susceptible beside those, and in quarantine."""
    infectious = np.isin(resolved.states, list(resolved.model.infectious))
    susceptible = np.isin(resolved.states, list(susceptible_compartments(resolved.model)))
    edges = network.edges if network.weights is None else network.edges[network.weights > 0]
    states = log.states_at(times, resolved, network.n_nodes)
    for time, (state, quarantined) in zip(times, states, strict=True):
        pairs, is_case, is_near = edges, infectious[state], np.zeros(len(state), bool)
        if isinstance(network, TemporalNetwork):
            pairs = edges[have_met(network, offset, time, lookback)]
        for tails, heads in (pairs.T, pairs.T[::-1])[: 1 if network.directed else 2]:
            is_near[heads[is_case[tails]]] = True
        yield is_case.sum(), (susceptible[state] & is_near).sum(), quarantined.sum()


def layers_of(
    infections: Infections, resolved: Resolved, network: Network, offset: float | None
) -> Indices:
    """The index of the layer in which each infection passed, or -1.

    A log names only the pair. Where that has edges in several layers, the contact was on each in
    proportion to its hazard at the time, whatever else happened. So the layer is drawn like that,
    from the run's seed.
    """
    codes, found = layer_codes_of(network), np.full(len(infections.rows), -1)
    if codes is None:
        return found
    ends = np.array([infections.source, infections.node], np.int64)
    tails, heads = ends if network.directed else np.sort(ends, axis=0)
    pairs, wanted = network.edges @ np.array([network.n_nodes, 1]), tails * network.n_nodes + heads
    first, last = (np.searchsorted(pairs, wanted, side) for side in ("left", "right"))
    alone, several = last - first == 1, np.flatnonzero(last - first > 1)
    found[alone] = codes[first[alone]]
    if offset is None or not len(several):
        return found
    sizes = (last - first)[several]
    case, starts = np.repeat(several, sizes), np.cumsum(sizes) - sizes
    edge = first[case] + np.arange(len(case)) - np.repeat(starts, sizes)
    hazards = _hazards(resolved, network, offset, edge, codes[edge], infections.time[case])
    # The first of competing exponential waits wins in proportion to its hazard.
    with np.errstate(divide="ignore"):
        waits = np.random.default_rng([resolved.seed, 3]).exponential(size=len(edge)) / hazards
    winners = np.lexsort((waits, case))[starts]
    found[several] = np.where(hazards[winners] > 0, codes[edge[winners]].astype(int), -1)
    return found


def _hazards(
    resolved: Resolved, network: Network, offset: float, edge: Indices, layer: Any, time: Floats
) -> Floats:
    """The hazards of these edges at these times, but for factors that a pair's edges share."""
    model, clock, step = resolved.model, resolved.clock, step_of(resolved.clock)
    weight = np.ones(len(edge)) if network.weights is None else network.weights[edge]
    if isinstance(network, TemporalNetwork):
        finite, endless = spells_of(network)
        hair = 1e-9 * (time + offset) + 1e-300
        lows = np.where(time > step, time - (step - hair / 1000 if step else hair), -hair)
        for at, (one, low, high) in enumerate(zip(edge, lows, time + hair / 1000, strict=True)):
            weight[at] = _exposure(finite, one, low + offset, high + offset, network.period)
            weight[at] += _exposure(endless, one, low, high, None)
        weight /= step or 1.0
    given = mappings.constant_transmission(model)
    if isinstance(given, Mapping):
        rates = np.empty(len(edge))
        for code, name in enumerate(network.layers):
            rates[layer == code] = _rate(given[name], time[layer == code], step)
        given = rates
    hazards = weight
    if given is not None and not callable(given):
        hazards = mappings.unmapped_rates(model, clock, given, weight)
    for distancing in resolved.distancings:
        if distancing.layer is not None:
            start, end = times_of(clock, np.array(resolved.window_of(distancing)))
            inside = ((time > start * (1 + SAME_TIME)) | (start == 0)) & (start < end)
            inside &= time <= end * (1 + SAME_TIME)
            inside &= layer == network.layers.index(distancing.layer)
            hazards = np.where(inside, hazards * distancing.factor, hazards)
    return hazards


def _rate(rate: Any, times: Floats, step: float) -> Any:
    """A rate at these times, or its mean over the steps that end at them."""
    if not callable(rate):
        return rate
    if isinstance(rate, Schedule):
        return (rate.integral(times) - rate.integral(times - step)) / step if step else rate(times)
    within = step * (np.arange(16) + 0.5) / 16 if step else np.zeros(1)
    return [np.mean([rate(t) for t in (time - within).tolist()]) for time in times]


def _exposure(spells: Spells, edge: int, low: float, high: float, period: float | None) -> float:
    """An edge's weight, summed over the time from `low` to `high`."""
    own = slice(spells.offsets[edge], spells.offsets[edge + 1])
    start, end = spells.start[own], spells.end[own]
    plays = period * np.arange(low // period - 1, high // period + 1)[:, None] if period else 0.0
    start, end = start + plays, end + plays
    overlap = np.maximum(np.minimum(end, high) - np.maximum(start, low), 0)
    lengths = np.where(start == end, (low < start) & (start <= high), overlap)
    return float(np.sum(lengths * (1.0 if spells.weights is None else spells.weights[own])))
