"""Random numbers that belong to nodes.

A draw is a pure function of its key: the run, the node, the node's episode, the purpose, and the
draw's place in that stream. So it cannot depend on pauses, on workers, or on which other draws
were made, and the kernel may skip any draw whose outcome cannot matter.
"""

import math

import numpy as np

from ..compiler.machine import inline, signed, subroutine, wide_product
from .layout import Record

# The purposes. Routes and policies add their index, shifted past these.
LEAVING, BRANCHING, BURST, EDGE, STEP, THINNING, TIE = range(7)
FIRST_CASES, DELAY, ACTING, TRACING, RING, STAYING, CATCHING, DOSING, OFFSET, POOL = range(7, 17)
PER_INDEX = 32

Bits = np.uint64

# A Poisson process is drawn in independent blocks of this length, so it can be entered anywhere.
BLOCK = 2.0

# The constants of the generators wyrand (Wang Yi) and SplitMix64 (Steele, Lea and Flood 2014).
_STRIDE, _MASK = Bits(0x2D358DCCAA6C78A5), Bits(0x8BB84B93962EACC9)
_GOLDEN, _FIRST, _SECOND = map(Bits, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


@inline
def key_of(seed: int) -> Bits:
    """The key of a run. No two seeds have the same."""
    z = (Bits(seed) + Bits(1)) * _GOLDEN
    z = (z ^ (z >> Bits(30))) * _FIRST
    z = (z ^ (z >> Bits(27))) * _SECOND
    return z ^ (z >> Bits(31))


@inline
def draw(key: Bits, place: int) -> Bits:
    """The 64 bits at `place` in the stream `key`. They also serve as the key of a substream."""
    z = key + (Bits(place) + Bits(1)) * _STRIDE
    high, low = wide_product(z, z ^ _MASK)
    return high ^ low


@inline
def stream(tally: Record, node: int, episode: int, purpose: int) -> Bits:
    """The key of one of a node's streams."""
    return draw(draw(tally.key, (signed(episode) << 32) + node), purpose)


@inline
def uniform(bits: Bits) -> float:
    """A number from 0 up to, but not including, 1."""
    return signed(bits >> Bits(11)) * 2.0**-53


@inline
def below(bits: Bits, n: int) -> int:
    """A whole number from 0 to n - 1."""
    return signed(wide_product(bits, Bits(n))[0])


@inline
def next_point(key: Bits, after: float) -> float:
    """The first point above `after` of a Poisson process of rate 1 on the whole line."""
    if not abs(after) < 2.0**46:  # the points are closer together than floats can tell
        return after + abs(after) * 2.0**-46
    block = int(np.floor(after / BLOCK))
    while True:
        block_key, place = draw(key, block), 0
        within = exponential(block_key)
        while within < BLOCK:
            if block * BLOCK + within > after:
                return block * BLOCK + within
            within += exponential(draw(block_key, place))
            place += 1
        block += 1


def _ziggurat() -> np.ndarray:
    """The widths of the layers of equal area that cover exp(-x), from the bottom up, and 0."""
    area = (_TAIL + 1) * math.exp(-_TAIL)
    widths = [_TAIL + 1, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_LAYERS = 1024
_TAIL = 9.256164544265543  # where the tail must start for the top layer to end at 0
_WIDTHS = _ziggurat()
_UNITS, _INSIDE = _WIDTHS[:-1] * 2.0**-53, (_WIDTHS[1:] / _WIDTHS[:-1] * 2.0**53).astype(np.int64)


@inline
def exponential(bits: Bits) -> float:
    """An exponential number of mean 1, by the ziggurat method: 99% need no logarithm."""
    layer, along = bits & Bits(_LAYERS - 1), signed(bits >> Bits(11))
    x = along * _UNITS[layer]
    return x if along < _INSIDE[layer] else _exponential_at_edge(bits, x)


@subroutine
def _exponential_at_edge(bits: Bits, x: float) -> float:
    # Negative places, since `bits` may also be the key of a stream.
    layer, coin = signed(bits & Bits(_LAYERS - 1)), uniform(draw(bits, -2))
    if layer == 0:
        return _TAIL - math.log1p(-coin)
    low, high = math.exp(-_WIDTHS[layer]), math.exp(-_WIDTHS[layer + 1])
    if low + coin * (high - low) < math.exp(-x):
        return x
    return -math.log1p(-uniform(draw(bits, -3)))  # rejected: any fresh draw will do
