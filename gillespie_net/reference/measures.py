"""The six measures, read off the history of a run."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from ..models import Model
from ..models.model import FREE, QUARANTINED


class Row(NamedTuple):
    """A change of compartment or quarantine flag. `source` is -1 if no other node caused it."""

    tick: float
    node: int
    old: str
    new: str
    source: int


@dataclass
class Stay:
    """A time in quarantine, and its terms."""

    node: int
    start: float
    end: float
    leak: float
    ends_on_infection: bool


def measure(
    model: Model, rows: list[Row], stays: list[Stay], *, cut: float, cases_remain: bool
) -> dict[str, float]:
    """The measures in heads and ticks. No time after `cut` counts."""
    ever_infected: set[int] = set()
    infected: set[int] = set()
    onsets: dict[int, float] = {}
    illnesses = []
    peak, peak_time, last_recovery = 0, 0.0, 0.0

    moves = (row for row in rows if row.new not in (FREE, QUARANTINED))
    for tick, instant in groupby(moves, key=lambda row: row.tick):
        for _, node, _, new, _ in instant:
            if new in model.infected:
                infected.add(node)
                ever_infected.add(node)
            elif node in infected:
                infected.remove(node)
                last_recovery = tick
            if new in model.infectious:
                onsets.setdefault(node, tick)
            elif node in onsets:
                illnesses.append((node, onsets.pop(node), tick))
        # Only the state after a whole instant counts.
        if len(onsets) > peak:
            peak, peak_time = len(onsets), tick

    duration = cut if cases_remain else last_recovery
    illnesses += [(node, onset, cut) for node, onset in onsets.items()]
    away = [(s.node, s.start, duration if math.isinf(s.end) else min(s.end, cut)) for s in stays]
    return {
        "final_size": len(ever_infected),
        "peak": peak,
        "peak_time": peak_time,
        "duration": duration,
        "quarantine_time": _covered(away),
        "absence": _covered(away + illnesses),
    }


def _covered(spells: Iterable[tuple[int, float, float]]) -> float:
    """The total length of (node, start, end) spells, where a node's overlaps count once."""
    total = 0.0
    counted_until: dict[int, float] = {}
    for node, start, end in sorted(spells):
        start = max(start, counted_until.get(node, 0.0))
        if end > start:
            total += end - start
            counted_until[node] = end
    return total
