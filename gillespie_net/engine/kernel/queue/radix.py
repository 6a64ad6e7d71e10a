"""The priority queue: events by time, then by kind, then in the order in which they came.

It is a radix queue, which relies on time never going back. An event is filed under the highest
byte in which its time differs from `floor`, a time that no event is before. The lowest bucket in
use thus holds the next event. A small bucket is opened by sorting it into the front; a large one
by raising the floor to its earliest time and filing its events again, which puts each under a
lower byte. So an event is filed only a few times, however the times are spread.
"""

from typing import NamedTuple

import numpy as np

from ...compiler.machine import (
    bits_of,
    highest_bit,
    inline,
    lowest_bit,
    prefetch,
    signed,
    subroutine,
    unsigned,
)
from ..layout import NEVER, Array, Record
from .front import CAPACITY, SLOT, Front, insert, make_front, sort_into_front, write

_BUCKETS = 9 * 256  # by kind for the time `floor` itself, and by value for each of its 8 bytes
_CHUNK = 16  # a bucket is a linked list of chunks of this many slots
_FEW = 32

_BUCKET = np.dtype([("first", "i8"), ("end", "i8"), ("held", "i8"), ("earliest", "f8")])
_HEAD = np.dtype(
    [
        ("held", "i8"),
        ("room", "i8"),  # when it holds more, the queue must be replaced by a larger one
        ("floor", "f8"),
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
    front: Front
    buckets: Array
    in_use: Array  # a bit for each bucket
    slots: Array
    next_chunk: Array


def make_queue(room: int, surge: int) -> Queue:
    """An empty queue for `room` events, and `surge` more. Unused memory is never touched."""
    chunks = (room + surge) // _CHUNK + min(_BUCKETS, room + surge) + 2
    head = np.zeros(1, _HEAD)[0]
    head["room"], head["spare_chunk"] = room, -1
    return Queue(
        head,
        make_front(),
        np.zeros(_BUCKETS, _BUCKET),
        np.zeros(_BUCKETS // 64, np.int64),
        np.empty(chunks * _CHUNK, SLOT),
        np.zeros(chunks, np.int64),
    )


def copy_queue(queue: Queue) -> Queue:
    """An independent queue with the same events."""
    used = queue.head["chunks_used"] * _CHUNK
    slots = np.empty_like(queue.slots)
    slots[:used] = queue.slots[:used]
    head, span = np.array([queue.head])[0], np.array([queue.front.span])[0]
    front = make_front()._replace(span=span, slots=queue.front.slots.copy())
    buckets, in_use = queue.buckets.copy(), queue.in_use.copy()
    return Queue(head, front, buckets, in_use, slots, queue.next_chunk.copy())


@inline
def push(queue: Queue, event: Event) -> None:
    """Add an event that is no earlier than the last one taken."""
    who = (signed(event.source) << 32) | event.node
    what = (signed(event.detail) << 32) | (event.tag << 16) | (event.channel << 8) | event.kind
    _add(queue, event.time, who, what)


@inline
def has_event(queue: Queue, until: float) -> bool:
    """Whether there is an event at or before `until`. Call it before each `pop`."""
    span = queue.front.span
    if span.start == span.end and not _fill_front(queue, until):
        return False
    return queue.front.slots[unsigned(span.start)].time <= until


@inline
def next_time(queue: Queue) -> float:
    """The time of the event that `has_event` has just found."""
    return queue.front.slots[unsigned(queue.front.span.start)].time


@inline
def pop(queue: Queue) -> Event:
    """Take the next event."""
    slot = queue.front.slots[unsigned(queue.front.span.start)]
    queue.front.span.start += 1
    queue.head.held -= 1
    who, what = slot.who, slot.what
    channel, tag, detail = (what >> 8) & 0xFF, (what >> 16) & 0xFFFF, (what >> 32) & 0xFFFFFFFF
    return Event(slot.time, what & 0xFF, who & 0xFFFFFFFF, who >> 32, channel, tag, detail)


@subroutine
def clear(queue: Queue) -> None:
    """Drop all events, and go back to time 0."""
    head, span = queue.head, queue.front.span
    while head.words_in_use:
        _mark_empty(queue, _lowest_bucket(queue))
    head.held, head.chunks_used, head.floor, head.spare_chunk = 0, 0, 0.0, -1
    span.start, span.end, span.until = 0, 0, NEVER


@subroutine
def _add(queue: Queue, time: float, who: int, what: int) -> None:
    queue.head.held += 1
    if time <= queue.front.span.until:
        _push_to_front(queue, time, who, what)
    else:
        _file(queue, time, who, what)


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
    write(queue.slots[unsigned(end)], time, who, what)
    prefetch(queue.slots, end + 3)
    bucket.end = end + 1
    bucket.held += 1
    bucket.earliest = min(bucket.earliest, time)


@subroutine
def _push_to_front(queue: Queue, time: float, who: int, what: int) -> None:
    span = queue.front.span
    insert(queue.front, time, who, what)
    if span.end == CAPACITY or span.end - span.start > 4 * _most_sorted(queue):
        # So much lands here that sorting by insertion would turn quadratic.
        for place in range(span.start, span.end):
            slot = queue.front.slots[place]
            _file(queue, slot.time, slot.who, slot.what)
        span.start, span.end, span.until = 0, 0, -1.0


@inline
def _most_sorted(queue: Queue) -> int:
    """The size of a small bucket. As a small share of all events, few new ones land among it."""
    return min(max(queue.head.held >> 6, _FEW), CAPACITY // 2)


@inline
def _lowest_bucket(queue: Queue) -> int:
    word = lowest_bit(queue.head.words_in_use)
    return 64 * word + lowest_bit(queue.in_use[word])


@inline
def _mark_empty(queue: Queue, index: int) -> None:
    bucket = queue.buckets[index]
    bucket.held = bucket.end = 0
    queue.in_use[index >> 6] &= ~(1 << (index & 63))
    if queue.in_use[index >> 6] == 0:
        queue.head.words_in_use &= ~(1 << (index >> 6))


@subroutine
def _fill_front(queue: Queue, until: float) -> bool:
    """Open buckets until the front has some events, but none that starts after `until`."""
    front, gathered = queue.front, 0
    front.span.start, front.span.end, front.span.until = 0, 0, -1.0
    enough = min(max(queue.head.held >> 8, _FEW), CAPACITY // 4)
    while gathered < enough and queue.head.words_in_use:
        index = _lowest_bucket(queue)
        held, earliest = queue.buckets[index].held, queue.buckets[index].earliest
        if earliest > until:
            break
        if index < 256:  # one instant and kind: in order already, and taken bit by bit
            front.span.end = min(held, CAPACITY // 2)
            _take(queue, index, front.span.end, front.slots, 0)
            return True
        if held <= _most_sorted(queue):
            _take(queue, index, held, front.unsorted, gathered)
            gathered += held
        elif gathered:  # the floor may not pass them
            break
        else:
            queue.head.floor = earliest
            _take(queue, index, held, front.slots, -1)
    if gathered:
        sort_into_front(front, gathered)
    if gathered == queue.head.held:  # a short queue lives in its front alone
        front.span.until = NEVER
    return gathered > 0


@subroutine
def _take(queue: Queue, index: int, left: int, into: Array, place: int) -> None:
    """Move a bucket's first events `into` an array from `place` on, or file them again if -1."""
    head, bucket = queue.head, queue.buckets[index]
    chunk = bucket.first
    bucket.held -= left
    if bucket.held == 0:
        _mark_empty(queue, index)
    while left > 0:
        following = queue.next_chunk[chunk]
        if left > _CHUNK:
            prefetch(queue.next_chunk, following)
            for ahead in range(0, _CHUNK, 2):
                prefetch(queue.slots, following * _CHUNK + ahead)
        for at in range(chunk * _CHUNK, chunk * _CHUNK + min(left, _CHUNK)):
            slot = queue.slots[unsigned(at)]
            if place < 0:
                _file(queue, slot.time, slot.who, slot.what)
            else:
                write(into[unsigned(place)], slot.time, slot.who, slot.what)
                place += 1
        queue.next_chunk[chunk], head.spare_chunk = head.spare_chunk, chunk
        chunk, left = following, left - _CHUNK
    bucket.first = chunk
