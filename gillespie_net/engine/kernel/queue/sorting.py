"""Sorting a list of events that are all known, which is quicker than a queue."""

from ...compiler.machine import inline, signed, subroutine, unsigned
from ..layout import Array

MOST_CELLS = 4096
_FEW = 24


@subroutine
def sort_by_time(rows: Array, count: int, spare: Array, cells: Array, pending: Array) -> None:
    """Sort the first `count` rows. Those with equal times keep their order.

    A stretch of rows is dealt into cells of equal length in time, and a crowded cell is dealt
    again. That leaves insertion little to do. `pending` needs room for `count` / 8 numbers.
    """
    pending[0], pending[1], left = 0, count, 2 * (count > _FEW)
    while left:
        first, last, left = signed(pending[left - 2]), signed(pending[left - 1]), left - 2
        low, high, rises = _span(rows, first, last)
        if rises:
            continue
        used = min(2 * (last - first), MOST_CELLS)
        zoom = min((used - 1) / (high - low), 1e300)
        for cell in range(used + 1):
            cells[unsigned(cell)] = 0
        for place in range(first, last):
            cells[unsigned(int((rows[unsigned(place)].time - low) * zoom) + 1)] += 1
        start = first
        for cell in range(used):
            size = signed(cells[unsigned(cell + 1)])
            if _FEW < size < last - first:
                pending[left], pending[left + 1], left = start, start + size, left + 2
            cells[unsigned(cell)], start = start, start + size
        for place in range(first, last):
            row = rows[unsigned(place)]
            cell = unsigned(int((row.time - low) * zoom))
            spare[unsigned(cells[cell])] = row
            cells[cell] += 1
        for place in range(first, last):
            rows[unsigned(place)] = spare[unsigned(place)]

    for place in range(1, count):
        time, what = rows[unsigned(place)].time, rows[unsigned(place)].what
        while place and rows[unsigned(place - 1)].time > time:
            rows[unsigned(place)] = rows[unsigned(place - 1)]
            place -= 1
        rows[unsigned(place)].time, rows[unsigned(place)].what = time, what


@inline
def _span(rows: Array, first: int, last: int) -> tuple[float, float, bool]:
    """The earliest and the latest time, and whether the rows are in order already."""
    low = high = rows[first].time
    falls = 0
    for place in range(first, last):
        time = rows[unsigned(place)].time
        falls += time < high
        low, high = min(low, time), max(high, time)
    return low, high, falls == 0
