"""A temporal network's spells, in the two orders in which the kernel looks them up."""

import math
import weakref
from pathlib import Path

import numpy as np

from ..._support.jit import F, compiled
from ...clocks import SAME_TIME
from ...models.laws import Floats
from ...networks import Network, TemporalNetwork
from ...networks.network import arcs_of
from ...networks.temporal.network import spells_of
from ...networks.temporal.spells import Spells
from ..compiler.by_reference import by_reference
from ..compiler.machine import kernel
from ..kernel.contacts.spells import exposure_by
from ..kernel.layout import ENTRY, NEVER, NODE_SPELLS, Array, Incoming, Timeline, Track

_NO_IDS, _NO_FLOATS = np.empty(0, np.uint32), np.empty(0)
_NO_TRACK = Track(_NO_IDS, _NO_FLOATS, _NO_FLOATS, _NO_FLOATS, _NO_FLOATS, NEVER)
STATIC = Timeline(
    _NO_IDS,
    _NO_TRACK,
    _NO_TRACK,
    np.empty(0, NODE_SPELLS),
    np.empty(0, ENTRY),
    _NO_IDS,
    Incoming(np.empty(0, np.int64), _NO_IDS, _NO_IDS),
    span=1.0,
    offset=0.0,
    unit=1.0,
)

_timelines: weakref.WeakKeyDictionary[Network, Timeline] = weakref.WeakKeyDictionary()


def lower_timeline(network: Network, unit: float, *, rings: bool) -> Timeline:
    """The timeline of a network, for a clock whose tick is `unit` long."""
    if not isinstance(network, TemporalNetwork):
        return STATIC
    line = _timelines.get(network)
    if line is None:
        line = _timelines[network] = _timeline(network)
    if rings and not len(line.incoming.offsets):
        arcs = arcs_of(network)
        order = np.argsort(arcs.targets, kind="stable")
        offsets = np.append(0, np.cumsum(np.bincount(arcs.targets, minlength=network.n_nodes)))
        incoming = Incoming(offsets, arcs.sources()[order].view(np.uint32), line.edges[order])
        line = _timelines[network] = line._replace(incoming=incoming)
    return line._replace(unit=unit)


def heaviest_steps(line: Timeline) -> Floats:
    """For each arc, a mean weight that no step's is above."""
    heaviest, steps = np.zeros(len(line.finite.offsets) - 1), line.finite.period / line.unit
    keeps_grid = math.isinf(steps) or (line.offset >= 0 and math.isclose(steps, round(steps)))
    _find_heaviest(line.finite, line.unit, max(line.offset, 0.0), keeps_grid, heaviest)
    if len(line.endless.start):  # the sum of spells with no end only grows
        has_any = np.diff(line.endless.offsets) > 0
        weights = line.endless.weights
        heaviest[has_any] += weights[line.endless.offsets[1:][has_any] - 1] if len(weights) else 1
    return heaviest[line.edges]


def _timeline(network: TemporalNetwork) -> Timeline:
    arcs, (finite, endless), span = arcs_of(network), spells_of(network), network.span or 1.0
    finite_track, endless_track = _track(finite, network.period or NEVER), _track(endless, NEVER)
    edges = np.arange(len(arcs.targets), dtype=np.uint32)
    if not network.directed:
        _number_edges(arcs.offsets, arcs.targets, edges)
    size = len(finite.start) * (1 if network.directed else 2)
    line = STATIC._replace(
        edges=edges,
        finite=finite_track,
        endless=endless_track,
        nodes=np.zeros(network.n_nodes + 1, NODE_SPELLS),
        entries=np.empty(size, ENTRY),
        guide=np.empty(size // 2 + network.n_nodes + 1, np.uint32),
        span=span,
        offset=-1.0 if network.offset == "random" else float(network.offset),
    )
    _fill_entries(
        arcs.offsets,
        edges,
        finite_track,
        endless.offsets,
        span,
        line.nodes,
        line.entries,
        line.guide,
    )
    return line


def _track(spells: Spells, period: float) -> Track:
    weights = _NO_FLOATS if spells.weights is None else spells.weights
    weights.flags.writeable = False
    track = Track(
        spells.offsets, spells.start, spells.end, weights, np.empty(len(spells.start)), period
    )
    _sum_exposures(track)
    return track


def _compiled(function: F) -> F:
    return compiled(function, sources=(Path(__file__),))


@_compiled
def _sum_exposures(track: Track) -> None:
    for edge in range(len(track.offsets) - 1):
        total = 0.0
        for spell in range(track.offsets[edge], track.offsets[edge + 1]):
            weight = track.weights[spell] if len(track.weights) else 1.0
            total += weight * (track.end[spell] - track.start[spell] or 1.0) if weight else 0.0
            track.through[spell] = total


@_compiled
def _number_edges(offsets: Array, targets: Array, edges: Array) -> None:
    """Give both arcs of an undirected edge its row in `Network.edges`."""
    back, edge = offsets[:-1].copy(), 0
    for node in range(len(back)):
        for arc in range(back[node], offsets[node + 1]):  # those to earlier nodes are done
            edges[arc] = edges[back[targets[arc]]] = edge
            back[targets[arc]] += 1
            edge += 1


@_compiled
def _fill_entries(
    offsets: Array,
    edges: Array,
    track: Track,
    endless: Array,
    span: float,
    nodes: Array,
    entries: Array,
    guide: Array,
) -> None:
    """List each node's spells by start, but for the edges that also have one with no end."""
    last = 0
    for node in range(len(offsets) - 1):
        first, longest = last, 0.0
        for arc in range(offsets[node], offsets[node + 1]):
            edge = edges[arc]
            if endless[edge] == endless[edge + 1]:
                for spell in range(track.offsets[edge], track.offsets[edge + 1]):
                    entry = entries[last]
                    entry.through = track.start[spell]
                    entry.spell = spell
                    entry.offset = arc - offsets[node]
                    last += 1
        own, total = entries[first:last].copy(), 0.0
        cell, cells = 0, (last >> 1) - (first >> 1) + 1
        for place, old in enumerate(np.argsort(own["through"].copy(), kind="mergesort")):
            spell, entry = own[old].spell, entries[first + place]
            length = track.end[spell] - track.start[spell]
            total += (track.weights[spell] if len(track.weights) else 1.0) * (length or 1.0)
            entry.through, entry.spell, entry.offset = total, spell, own[old].offset
            while cell <= min(int(track.start[spell] / span * cells), cells - 1):
                guide[(first >> 1) + node + cell], cell = place, cell + 1
            longest = max(longest, length)
        guide[(first >> 1) + node + cell : (first >> 1) + node + cells] = last - first
        # The margin is for rounding.
        nodes[node].exposure, nodes[node].longest = total, longest + span * 1e-11
        nodes[node + 1].first = last


@kernel
def _find_heaviest(
    spells: Track, dt: float, shift: float, keeps_grid: bool, heaviest: Array
) -> None:
    """The heaviest step has a spell's start or end in it, or lies next to one that has."""
    track = by_reference(spells, -1)
    for edge in range(len(heaviest)):
        margin = 1e-11 * (dt + (spells.period if spells.period < NEVER else 0.0))
        most = exposure_by(track, edge, shift + dt) - exposure_by(track, edge, shift - margin)
        for spell in range(spells.offsets[edge], spells.offsets[edge + 1]):
            start, end = spells.start[spell], spells.end[spell]
            after = start - margin - SAME_TIME * start, end - dt, start
            if keeps_grid:
                step = shift + np.ceil((start - shift) / dt - 1e-9) * dt
                after = step - dt, shift + (np.ceil((end - shift) / dt - 1e-9) - 1) * dt, step
            for low in after:
                most = max(most, exposure_by(track, edge, low + dt) - exposure_by(track, edge, low))
        heaviest[edge] = most / dt
