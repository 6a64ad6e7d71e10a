"""The radix queue against a sorted list, as the plain Python that it is compiled from."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sortedcontainers import SortedList

from gillespie_net.engine.kernel.queue import front
from gillespie_net.engine.kernel.queue import radix as radix


@pytest.fixture(autouse=True)
def uncompiled(monkeypatch):
    instructions = {
        "bits_of": lambda x: struct.unpack("q", struct.pack("d", x))[0],
        "highest_bit": lambda x: int(x).bit_length() - 1,
        "lowest_bit": lambda x: (int(x) & -int(x)).bit_length() - 1,
        "prefetch": lambda array, index: None,
    }
    for module in (front, radix):
        for name, function in instructions.items():
            monkeypatch.setattr(module, name, function, raising=False)


def with_attributes(value):
    """Let numpy's records have their fields as attributes, as numba's do."""
    if isinstance(value, tuple):
        return type(value)(*map(with_attributes, value))
    if isinstance(value, np.void):
        return np.array([value]).view(np.recarray)[0]
    # Python's integers can be shifted into bit 63.
    return value.view(np.recarray) if value.dtype.names else value.astype(object)


GAPS = {
    "spread": lambda rng: rng.exponential(),
    "on a grid": lambda rng: float(rng.integers(1, 4)),
    "one instant": lambda rng: 1.0,
    "scales apart": lambda rng: 10.0 ** rng.uniform(-12, 12),
    "just ahead": lambda rng: rng.exponential(1e-3),
    "a few digits apart": lambda rng: 1 + rng.integers(50) * 2.0**-52,
}


@given(
    st.integers(0, 2**32),
    st.lists(st.sampled_from(sorted(GAPS)), min_size=1, max_size=3),
    st.sampled_from([1, 3, 40, 200]),
)
def test_events_come_out_by_time_then_kind_then_arrival(seed, gaps, burst):
    rng = np.random.default_rng(seed)
    queue, expected, now, serial = with_attributes(radix.make_queue(1000, 0)), SortedList(), 0.0, 0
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
