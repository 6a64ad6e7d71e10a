"""The priority queue: events by time, then by kind, then in the order in which they came.

It is a radix queue, which relies on time never going back. An event is filed under the highest
byte in which its time differs from `floor`, the earliest time seen in a bucket that was opened.
The lowest bucket in use thus holds the next event. A small bucket is opened by sorting it into
`front`; a large one by filing its events again, which puts each under a lower byte. So an event
moves at most nine times, however the times are spread, and there is nothing to tune.
"""

from typing import NamedTuple

import numpy as np

from .layout import Array, Record
from .machine import (
    bits_of,
    highest_bit,
    inline,
    lowest_bit,
    prefetch,
    signed,
    subroutine,
    unsigned,
)

_BUCKETS = 9 * 256  # by kind for the time `floor` itself, and by value for each of its 8 bytes
_CHUNK = 16  # a bucket is a linked list of chunks of this many slots
_SMALL = 32  # the largest bucket that is sorted
_FRONT = 4 * _SMALL

_SLOT = np.dtype([("time", "f8"), ("who", "i8"), ("what", "i8")])
_BUCKET = np.dtype([("first", "i8"), ("end", "i8"), ("held", "i8"), ("earliest", "f8")])
_HEAD = np.dtype(
    [
        ("held", "i8"),
        ("room", "i8"),  # when it holds more, the queue must be replaced by a larger one
        ("floor", "f8"),
        ("front_until", "f8"),  # every event up to this time is in the front
        ("front_start", "i8"),
        ("front_end", "i8"),
        ("words_in_use", "i8"),  # a bit for each word of `in_use` that is not 0
        ("spare_chunk", "i8"),  # the first of a list of chunks that were given back, or -1
        ("chunks_used", "i8"),
    ]
)


class Event(NamedTuple):
    """The meaning of the last four fields depends on the kind."""

    time: float
    kind: int
    node: int
    source: int
    channel: int  # 8 bits
    tag: int  # 16 bits
    detail: int  # 32 bits


class Queue(NamedTuple):
    head: Record
    front: Array
    buckets: Array
    in_use: Array  # a bit for each bucket
    slots: Array
    next_chunk: Array


def make_queue(room: int, surge: int) -> Queue:
    """An empty queue for `room` events, and `surge` more. Unused memory is never touched."""
    chunks = (room + surge) // _CHUNK + min(_BUCKETS, room + surge) + 2
    head = np.zeros(1, _HEAD)[0]
    head["room"], head["front_until"], head["spare_chunk"] = room, -1, -1
    return Queue(
        head,
        np.zeros(_FRONT, _SLOT),
        np.zeros(_BUCKETS, _BUCKET),
        np.zeros(_BUCKETS // 64, np.int64),
        np.empty(chunks * _CHUNK, _SLOT),
        np.zeros(chunks, np.int64),
    )


def copy_queue(queue: Queue) -> Queue:
    """An independent queue with the same events."""
    chunks = queue.head["chunks_used"]
    slots, next_chunk = np.empty_like(queue.slots), np.empty_like(queue.next_chunk)
    slots[: chunks * _CHUNK] = queue.slots[: chunks * _CHUNK]
    next_chunk[:chunks] = queue.next_chunk[:chunks]
    head = np.array([queue.head])[0]
    front, buckets, in_use = queue.front.copy(), queue.buckets.copy(), queue.in_use.copy()
    return Queue(head, front, buckets, in_use, slots, next_chunk)


@inline
def push(queue: Queue, event: Event) -> None:
    """Add an event that is no earlier than the last one taken."""
    who = (signed(event.source) << 32) | event.node
    what = (signed(event.detail) << 32) | (event.tag << 16) | (event.channel << 8) | event.kind
    queue.head.held += 1
    if event.time <= queue.head.front_until:
        _push_to_front(queue, event.time, who, what)
    else:
        _file(queue, event.time, who, what)


@inline
def has_event(queue: Queue, until: float) -> bool:
    """Whether there is an event at or before `until`. Call it before each `pop`."""
    head = queue.head
    if head.front_start == head.front_end and not _fill_front(queue, until):
        return False
    return queue.front[head.front_start].time <= until


@inline
def pop(queue: Queue) -> Event:
    """Take the next event."""
    slot = queue.front[queue.head.front_start]
    queue.head.front_start += 1
    queue.head.held -= 1
    who, what = slot.who, slot.what
    channel, tag, detail = (what >> 8) & 0xFF, (what >> 16) & 0xFFFF, (what >> 32) & 0xFFFFFFFF
    return Event(slot.time, what & 0xFF, who & 0xFFFFFFFF, who >> 32, channel, tag, detail)


@inline
def instant_is_over(queue: Queue, now: float) -> bool:
    """True only if no event is left at `now`. It may be False although none is."""
    head = queue.head
    return head.front_start < head.front_end and queue.front[head.front_start].time > now


@inline
def coming_up(queue: Queue, distance: int) -> tuple[int, int]:
    """The range of places in the front that have just come within `distance` of being next."""
    start, end = queue.head.front_start, queue.head.front_end
    return start + distance if start else 0, min(start + distance + 1, end)


@inline
def node_at(queue: Queue, place: int) -> int:
    """The node of the event at a place in the front."""
    return queue.front[unsigned(place)].who & 0xFFFFFFFF


@subroutine
def clear(queue: Queue) -> None:
    """Drop all events, and go back to time 0."""
    head = queue.head
    while head.words_in_use:
        _take(queue, _lowest_bucket(queue))
    head.held = head.front_start = head.front_end = head.chunks_used = 0
    head.floor, head.front_until, head.spare_chunk = 0.0, -1.0, -1


@inline
def _write(slot: Record, time: float, who: int, what: int) -> None:
    slot.time, slot.who, slot.what = time, who, what


@inline
def _file(queue: Queue, time: float, who: int, what: int) -> None:
    head = queue.head
    difference = bits_of(time) ^ bits_of(head.floor)
    if difference == 0:
        index = what & 0xFF
    else:
        byte = highest_bit(difference) >> 3
        index = 256 * (byte + 1) + ((bits_of(time) >> (8 * byte)) & 0xFF)
    bucket = queue.buckets[unsigned(index)]
    end = bucket.end
    if end & (_CHUNK - 1) == 0:
        chunk = head.spare_chunk
        if chunk >= 0:
            head.spare_chunk = queue.next_chunk[chunk]
        else:
            chunk = head.chunks_used
            head.chunks_used += 1
        if bucket.held == 0:
            bucket.first, bucket.earliest = chunk, time
            queue.in_use[index >> 6] |= 1 << (index & 63)
            head.words_in_use |= 1 << (index >> 6)
        else:
            queue.next_chunk[end // _CHUNK - 1] = chunk
        end = chunk * _CHUNK
    _write(queue.slots[unsigned(end)], time, who, what)
    bucket.end = end + 1
    bucket.held += 1
    bucket.earliest = min(bucket.earliest, time)


@inline
def _insert(queue: Queue, time: float, who: int, what: int) -> None:
    """One step of a stable insertion sort."""
    head, place = queue.head, queue.head.front_end
    while place > head.front_start:
        other = queue.front[unsigned(place - 1)]
        if other.time < time or (other.time == time and other.what & 0xFF <= what & 0xFF):
            break
        _write(queue.front[unsigned(place)], other.time, other.who, other.what)
        place -= 1
    _write(queue.front[unsigned(place)], time, who, what)
    head.front_end += 1


@subroutine
def _push_to_front(queue: Queue, time: float, who: int, what: int) -> None:
    head = queue.head
    _insert(queue, time, who, what)
    if head.front_end == _FRONT:
        # So much lands here that sorting by insertion would turn quadratic.
        for place in range(head.front_start, _FRONT):
            slot = queue.front[place]
            _file(queue, slot.time, slot.who, slot.what)
        head.front_start = head.front_end = 0
        head.front_until = -1.0


@inline
def _lowest_bucket(queue: Queue) -> int:
    word = lowest_bit(queue.head.words_in_use)
    return 64 * word + lowest_bit(queue.in_use[word])


@inline
def _take(queue: Queue, index: int) -> None:
    """Mark a bucket as empty."""
    bucket = queue.buckets[index]
    bucket.held = bucket.end = 0
    queue.in_use[index >> 6] &= ~(1 << (index & 63))
    if queue.in_use[index >> 6] == 0:
        queue.head.words_in_use &= ~(1 << (index >> 6))


@subroutine
def _fill_front(queue: Queue, until: float) -> bool:
    """Open buckets until the front has some events, but none that starts after `until`."""
    head = queue.head
    head.front_start = head.front_end = 0
    while head.front_end < _SMALL and head.words_in_use:
        index = _lowest_bucket(queue)
        bucket = queue.buckets[index]
        size, chunk = bucket.held, bucket.first
        is_instant = index < 256  # in order already, and taken bit by bit
        goes_to_front = is_instant or size <= _SMALL
        # `floor` must stay at or before every event, in the front too.
        if bucket.earliest > until or (head.front_end and not goes_to_front):
            break
        if not goes_to_front:
            head.floor = bucket.earliest
        left = min(size, 2 * _SMALL) if is_instant else size
        if left == size:
            _take(queue, index)
        else:
            bucket.held -= left
        while left > 0:
            following = queue.next_chunk[chunk]
            for place in range(0, _CHUNK, 2):
                prefetch(queue.slots, following * _CHUNK + place)
            for place in range(chunk * _CHUNK, chunk * _CHUNK + min(left, _CHUNK)):
                slot = queue.slots[unsigned(place)]
                if goes_to_front:
                    _insert(queue, slot.time, slot.who, slot.what)
                else:
                    _file(queue, slot.time, slot.who, slot.what)
            queue.next_chunk[chunk], head.spare_chunk = head.spare_chunk, chunk
            chunk, left = following, left - _CHUNK
        bucket.first = chunk
        if is_instant:
            head.front_until = -1.0
            break
        head.front_until = queue.front[head.front_end - 1].time if goes_to_front else -1.0
    return head.front_end > 0
