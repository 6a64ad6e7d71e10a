"""The radix queue against a sorted list, as the plain Python that it is compiled from."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sortedcontainers import SortedList

from gillespie_net.engine import queue as radix


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    instructions = {
        "bits_of": lambda x: struct.unpack("q", struct.pack("d", x))[0],
        "highest_bit": lambda x: int(x).bit_length() - 1,
        "lowest_bit": lambda x: (int(x) & -int(x)).bit_length() - 1,
        "prefetch": lambda array, index: None,
    }
    for name, function in instructions.items():
        monkeypatch.setattr(radix, name, function)


def make(room):
    head, *arrays = radix.make_queue(room, 0)
    front, buckets, in_use, slots, next_chunk = arrays
    records = [array.view(np.recarray) for array in (np.array([head]), front, buckets, slots)]
    words = np.zeros(len(in_use), object)  # Python's integers shift into bit 63 as numba's do
    return radix.Queue(records[0][0], records[1], records[2], words, records[3], next_chunk)


GAPS = {
    "spread": lambda rng: rng.exponential(),
    "on a grid": lambda rng: float(rng.integers(1, 4)),
    "one instant": lambda rng: 1.0,
    "scales apart": lambda rng: 10.0 ** rng.uniform(-12, 12),
    "a few digits apart": lambda rng: 1 + rng.integers(50) * 2.0**-52,
}


@given(
    st.integers(0, 2**32),
    st.lists(st.sampled_from(sorted(GAPS)), min_size=1, max_size=3),
    st.sampled_from([1, 3, 40, 200]),
)
def test_events_come_out_by_time_then_kind_then_arrival(seed, gaps, burst):
    rng = np.random.default_rng(seed)
    queue, expected, now, serial = make(1000), SortedList(), 0.0, 0
    for _ in range(4):
        for _ in range(burst):
            time, kind = now + GAPS[rng.choice(gaps)](rng), int(rng.integers(6))
            serial += 1
            radix.push(queue, radix.Event(time, kind, serial, -1, 255, 65535, 2**31 - 1))
            expected.add((time, kind, serial))
        # Pause at a time, so that the next events may come before those that were looked at.
        now = expected[int(rng.integers(len(expected)))][0]
        while radix.has_event(queue, now):
            assert radix.pop(queue) == (*expected.pop(0), -1, 255, 65535, 2**31 - 1)
        assert not expected or expected[0][0] > now
    while radix.has_event(queue, np.inf):
        assert radix.pop(queue)[:3] == expected.pop(0)
    assert not expected
    assert queue.head.held == 0
