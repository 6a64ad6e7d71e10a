"""The laws of a plan, and the unit in which its fixed times add up exactly."""

import functools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from ...models import Exponential, Fixed, Law
from ...models.laws import Floats, has_atoms, longest_wait
from ..kernel import layout
from ..kernel.layout import CELL_SHIFT, CELLS, FINER, FIRST_CELL, NEVER, Laws
from .law_tables import tabulate
from .schedules import Tabulated

# Powers of ten of it divide decimals, and thirds, hours, seconds and weeks of them.
_USUAL_BASE = 27 * 7


class LawList:
    """Collects the laws of a plan. The first is that of a constant rate: its hazard is the time."""

    def __init__(self, unit: float) -> None:
        self._unit = unit
        self._rows: list[tuple] = []
        self._guides = [np.empty((0, CELLS + 1), np.int64)]
        self._pieces = [np.empty(0, layout.PIECE)]
        self._knots = [np.empty(0, layout.KNOT)]
        self._bounds = np.empty(0)
        self._fixed: list[float] = []
        self._add(layout.EXPONENTIAL, 1.0)

    def add(self, law: Any) -> int:
        """Add a law, or a number as a fixed wait, and return its index."""
        law = law if isinstance(law, Law) else Fixed(law)
        if isinstance(law, Exponential):
            return self._add(layout.EXPONENTIAL, law.mean / self._unit)
        self._fixed.append(longest_wait(law))
        longest, atoms = longest_wait(law) / self._unit, has_atoms(law)
        if isinstance(law, Fixed):
            return self._add(layout.FIXED, longest, longest, atoms=True)
        guide, pieces = tabulate(law)
        self._guides.append(guide[None] + sum(map(len, self._pieces)))
        self._pieces.append(pieces)
        return self._add(
            layout.TABULATED, 1 / self._unit, longest, len(self._guides) - 2, atoms=atoms
        )

    def add_delay(self, law: Law) -> int:
        """Add the transmission delay."""
        self._bounds = self._bounds if isinstance(law, Fixed) else _bounds(law)
        return self.add(law)

    def add_schedule(self, rate: Tabulated, *, relative: bool = False) -> int:
        """Add a rate that changes in time. If `relative`, its highest hazard is 1 per tick."""
        first, unit, size = sum(map(len, self._knots)), self._unit, len(rate.knots)
        knots = rate.knots[[*range(size), -1]]  # one more, to end the last cell
        knots["time"] /= unit
        knots["rate"] *= unit
        knots["slope"] *= unit**2
        zooms = []
        for field, guide in (("time", "by_time"), ("passed", "by_hazard")):
            values = knots[field][:size]
            zooms.append(min((size - 1) / float(values[-1] or 1), 1e300))
            cells = np.minimum(values * zooms[-1], size - 1).astype(np.int64)  # as in the kernel
            knots[guide] = first + np.maximum(np.searchsorted(cells, np.arange(size + 1)) - 1, 0)
        self._knots.append(knots)
        scale = (rate.highest * unit or 1.0) if relative else 1.0
        shape = size, rate.period / unit, rate.total, *zooms
        return self._add(layout.SCHEDULED, scale, NEVER, first, shape)

    def as_arrays(self, times: Iterable[float] | None) -> Laws:
        """`times` are further fixed times that sums of the laws may have to meet; None in steps."""
        pieces, knots = (
            np.concatenate(p) if len(p) > 1 else p[0] for p in (self._pieces, self._knots)
        )
        scales = _scales(
            _base(frozenset(() if times is None else {*self._fixed, *times} - {0, NEVER}))
        )
        return Laws(
            np.array(self._rows, layout.LAW),
            np.concatenate(self._guides),
            pieces,
            self._bounds,
            knots,
            scales,
        )

    def _add(
        self,
        kind: int,
        scale: float,
        longest: float = NEVER,
        table: int = 0,
        schedule: tuple = (0, NEVER, 0, 0, 0),
        *,
        atoms: bool = False,
    ) -> int:
        self._rows.append((kind, scale, longest, table, *schedule, atoms))
        return len(self._rows) - 1


def in_whole_units(laws: Laws, time: float) -> float:
    """`time` as a sum of fixed lengths would give it."""
    if not 0 < time < 1e280:
        return time
    scale = float(laws.scales[math.frexp(time)[1] + 1022])
    return round(time * scale) / scale


@functools.lru_cache(maxsize=128)
def _bounds(law: Law) -> Floats:
    """For each cell of lengths, a hazard from which the law's table gives only longer ones."""
    pieces = tabulate(law)[1]
    x = (pieces["start"] - pieces["centre"]) * pieces["zoom"]
    lengths: Any = sum(pieces[f"c{power}"] * x**power for power in range(8))
    lengths = np.minimum.accumulate(lengths[::-1])[::-1]
    cells = (FIRST_CELL << FINER) + 1 + np.arange(CELLS << FINER)
    ends = (cells << (CELL_SHIFT - FINER)).view(np.float64) * (1 + 1e-9)
    return np.append(pieces["start"], NEVER)[np.searchsorted(lengths, ends, "right")]


@functools.lru_cache(maxsize=256)
def _base(lengths: frozenset[float]) -> float:
    """A number that makes short decimals of all the lengths, or of as many as can be."""

    def fitting(base: float) -> int:
        return sum(
            math.isclose(float(f"{t * base:.10g}"), t * base, rel_tol=1e-15) for t in lengths
        )

    if fitting(_USUAL_BASE) == len(lengths):
        return _USUAL_BASE
    bases: list[float] = [_USUAL_BASE]
    for unit in (1.0, *sorted(lengths)[:8]):
        base = _USUAL_BASE
        for length in sorted(lengths):
            ratio = Fraction(length / unit).limit_denominator(10**5)
            odd = ratio.denominator // math.gcd(ratio.denominator, 10**17)
            if math.isclose(ratio, length / unit, rel_tol=1e-15) and math.lcm(base, odd) < 10**7:
                base = math.lcm(base, odd)
        bases.append(base / unit)
    return max(bases, key=fitting)


@functools.lru_cache(maxsize=64)
def _scales(base: float) -> Floats:
    """By binary exponent, `base` times the power of ten that takes such times to below 2^48."""
    powers = np.floor((48 + 1022 - np.arange(2048)) * math.log10(2) - math.log10(base))
    return base * np.array([float(f"1e{power:.0f}") for power in np.clip(powers, -290, 290)])
