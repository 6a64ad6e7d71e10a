"""A case's contacts on a temporal network, all edges together.

Each node's spells are laid end to end in order of their starts, each as long as its exposure. The
contacts are one Poisson process along that line, so they cost the same however many spells pass.
"""

import numpy as np

from ...compiler.machine import inline, only_with, signed, subroutine, unsigned
from ..layout import NEVER, Array, Plan
from ..queue.radix import Queue
from ..state import Run
from ..streams import BLOCK, Bits, draw, exponential, uniform
from .outbox import post_new
from .spells import cycle_of, list_time, time_in_spell


@subroutine
@only_with("is_temporal", otherwise=False)
def replay_contacts(
    plan: Plan,
    run: Run,
    queue: Queue,
    after: float,
    case: int,
    route: int,
    key: Bits,
    top_rate: float,
) -> bool:
    """Post all contacts after `after`, but for those of edges that have a spell with no end.

    Returns False, with nothing posted, if they are so many that a chain for each edge is cheaper.
    """
    line, graph, shift, leaves = plan.timeline, plan.graph, run.tally.shift, run.nodes[case].leaves
    track, entries, rate = line.finite, line.entries, top_rate / line.unit
    first, last = line.nodes[case].first, line.nodes[case + 1].first
    if first == last:
        return True
    if leaves == NEVER and track.period < NEVER:
        return False
    total = line.nodes[case].exposure
    # Spells that started before `since` are over. Those that start after `until` come too late.
    since = list_time(plan, track, shift, after) - line.nodes[case].longest
    until = list_time(plan, track, shift, leaves) * (1 + 1e-11)
    (cycle, since), (last_cycle, until) = cycle_of(track, since), cycle_of(track, until)
    low, high = _near(plan, case, since, 0), _near(plan, case, until, 1)
    begins = (cycle * total + (entries[low - 1].through if low > first else 0.0)) * rate
    ends = (last_cycle * total + (entries[high - 1].through if high > first else 0.0)) * rate
    if ends - begins > 2 * (graph.offsets[case + 1] - graph.offsets[case]) + 8 or ends > 2.0**40:
        return False
    if ends <= begins:
        return True
    if last_cycle > cycle:
        low, high = first, last

    for block in range(int(np.floor(begins / BLOCK)), int(np.floor(ends / BLOCK)) + 1):
        block_key, place = draw(key, block), 0
        point, block_ends = block * BLOCK + exponential(block_key), min((block + 1) * BLOCK, ends)
        while point < block_ends:
            if point >= begins:
                exposure = point / rate
                now_in = np.floor(exposure / total) if last_cycle > cycle else cycle
                exposure = max(exposure - now_in * total, 0.0)
                at = _last_before(
                    entries,
                    low,
                    high,
                    exposure,
                    (point - begins) / (ends - begins) if last_cycle == cycle else exposure / total,
                )
                exposure -= entries[at].through if at >= first else 0.0
                spell, offset = signed(entries[at + 1].spell), signed(entries[at + 1].offset)
                time = time_in_spell(plan, track, shift, now_in, spell, exposure)
                if after < time <= leaves and (
                    not graph.rates.size
                    or uniform(draw(block_key, place + 1)) * graph.top_rates[route, case]
                    < graph.rates[route, graph.offsets[case] + offset]
                ):
                    post_new(plan, run, queue, time, case, route, offset, 0)
            point += exponential(draw(block_key, place))
            place += 2
    return True


@inline
def _near(plan: Plan, case: int, within: float, side: int) -> int:
    """Where a node's spells begin (0) or end (1) that start in the same cell as this time.

    The span is cut into a cell for every two of the node's spells.
    """
    line = plan.timeline
    first, last = line.nodes[case].first, line.nodes[case + 1].first
    share, cells = within / line.span, (last >> 1) - (first >> 1) + 1
    if share < 0 or share > 1:
        return first if share < 0 else last
    cell = min(int(share * cells), cells - 1) + side
    return (
        last if cell == cells else first + signed(line.guide[unsigned((first >> 1) + case + cell)])
    )


@inline
def _last_before(entries: Array, low: int, high: int, exposure: float, share: float) -> int:
    """The last entry that ends at or before an exposure, from `low` - 1 to `high` - 2.

    If the spells are all alike, it is at the `share` of the way.
    """
    at, size = min(low + int(share * (high - low)), high - 1) - 1, high - low
    if (at < low or entries[unsigned(at)].through <= exposure) and exposure < entries[
        unsigned(at + 1)
    ].through:
        return at
    at = low - 1
    while size > 1:
        half = size >> 1
        at += half * (entries[unsigned(at + half)].through <= exposure)
        size -= half
    return at
