"""The front of the queue: the next few events, in order of time, then kind, then arrival."""

from typing import NamedTuple

import numpy as np

from ...compiler.machine import bits_of, highest_bit, inline, prefetch, unsigned
from ..layout import Array, Plan, Record
from ..state import Run

CAPACITY = 1024
_AHEAD = 12

# An event, packed. Its kind is the low byte of `what`, and its node the low half of `who`.
SLOT = np.dtype([("time", "f8"), ("who", "i8"), ("what", "i8")])
_SPAN = np.dtype([("start", "i8"), ("end", "i8"), ("until", "f8")])


class Front(NamedTuple):
    span: Record  # the events are from `start` up to `end`, and include all up to the time `until`
    slots: Array
    unsorted: Array
    cells: Array


def make_front() -> Front:
    span = np.array([(0, 0, -1.0)], _SPAN)[0]
    slots, unsorted = np.zeros((2, CAPACITY), SLOT)
    return Front(span, slots, unsorted, np.zeros(2 * CAPACITY + 1, np.uint32))


@inline
def write(slot: Record, time: float, who: int, what: int) -> None:
    slot.time, slot.who, slot.what = time, who, what


@inline
def insert(front: Front, time: float, who: int, what: int) -> None:
    """Put a new event in its place, by moving the events on its shorter side."""
    span, slots = front.span, front.slots
    if 0 < span.start < span.end and time < slots[(span.start + span.end) >> 1].time:
        place = span.start
        while _goes_first(slots[place], time, what):
            _move(slots, place, place - 1)
            place += 1
        write(slots[place - 1], time, who, what)
        span.start -= 1
    else:
        _sink(slots, span.start, span.end, time, who, what)
        span.end += 1


@inline
def sort_into_front(front: Front, n: int) -> None:
    """Make the first `n` unsorted events the front.

    They are dealt by time into about n cells, which leaves insertion little to do.
    """
    slots, unsorted, cells = front.slots, front.unsorted, front.cells
    low = high = bits_of(unsorted[0].time)
    for place in range(n):
        low = min(low, bits_of(unsorted[place].time))
        high = max(high, bits_of(unsorted[place].time))
    shift = max(highest_bit((high - low) | 1) - highest_bit(n), 0)
    used = ((high - low) >> shift) + 1
    for cell in range(used + 1):
        cells[cell] = 0
    for place in range(n):
        cells[unsigned(((bits_of(unsorted[place].time) - low) >> shift) + 1)] += 1
    total = 0
    for cell in range(used):
        total += cells[cell]
        cells[cell] = total
    for place in range(n):
        event = unsorted[place]
        cell = unsigned((bits_of(event.time) - low) >> shift)
        write(slots[cells[cell]], event.time, event.who, event.what)
        cells[cell] += 1
    for place in range(1, n):
        event = slots[place]
        if not _goes_first(slots[place - 1], event.time, event.what):
            _sink(slots, 0, place, event.time, event.who, event.what)
    front.span.end, front.span.until = n, slots[n - 1].time


@inline
def instant_is_over(front: Front, now: float) -> bool:
    """True only if no event is left at `now`. It may be False although none is."""
    return front.span.start < front.span.end and front.slots[front.span.start].time > now


@inline
def look_ahead(plan: Plan, run: Run, front: Front) -> None:
    """Start loading what the next few events will need."""
    start, last = front.span.start, front.span.end - 1
    place, until = min(start + _AHEAD, last) if start else 0, min(start + _AHEAD, last)
    while place <= until:
        prefetch(run.nodes, node_at(front, place))
        if plan.rules.has_edges:
            prefetch(plan.graph.offsets, node_at(front, place))
        if plan.rules.has_policies:
            prefetch(run.stays, node_at(front, place))
        place += 1


@inline
def node_at(front: Front, place: int) -> int:
    return front.slots[unsigned(place)].who & 0xFFFFFFFF


@inline
def _goes_first(slot: Record, time: float, what: int) -> bool:
    """Whether `slot` stays ahead of an event that came after it."""
    return slot.time < time or (slot.time == time and slot.what & 0xFF <= what & 0xFF)


@inline
def _move(slots: Array, old: int, new: int) -> None:
    slot = slots[unsigned(old)]
    write(slots[unsigned(new)], slot.time, slot.who, slot.what)


@inline
def _sink(slots: Array, start: int, place: int, time: float, who: int, what: int) -> None:
    """One step of an insertion sort, from `place` down."""
    while place > start and not _goes_first(slots[unsigned(place - 1)], time, what):
        _move(slots, place - 1, place)
        place -= 1
    write(slots[unsigned(place)], time, who, what)
