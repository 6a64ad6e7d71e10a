"""Means with intervals, and whether runs bear a claim out."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...experiments import Estimate
from ...experiments.statistics import margins, mean_of, share_of, spread
from ...reports.numbers import shown


def mean(values: ArrayLike, *, share: bool = False) -> Estimate:
    """The mean of values that cannot be negative, with its 95% interval."""
    return mean_of(np.asarray(values, float), "final_size" if share else "")


def proportion(hits: ArrayLike) -> Estimate:
    """The share of runs that are hits, with Wilson's 95% interval."""
    return share_of(np.asarray(hits, bool))


class Check(NamedTuple):
    """Whether a claim `holds`: "yes", "no" or "unclear". The `margin` is negative if it fails."""

    holds: str
    evidence: str
    margin: float


def below(small: Any, large: Any, evidence: str, *, share: bool = True) -> Check:
    """Whether `small` is less than `large`, beyond the 95% interval of their difference.

    Args:
        small: A number, an `Estimate`, or a value per run. Runs are paired, as they share seeds.
        large: Likewise.
        evidence: A sentence with `{0}` for the first and `{1}` for the second.
        share: Whether to show both in per cent.
    """
    gap, text = _gap(small, large), _filled(evidence, small, large, share)
    return Check("yes" if gap.low > 0 else "no" if gap.high <= 0 else "unclear", text, gap.mean)


def within(
    value: Any, target: Any, tolerance: float, evidence: str, *, share: bool = True
) -> Check:
    """Whether `value` lies within `tolerance` of `target`. The rest is as for `below`."""
    gap = _gap(value, target)
    inside = -tolerance <= gap.low and gap.high <= tolerance
    outside = gap.low > tolerance or gap.high < -tolerance
    holds = "yes" if inside else "no" if outside else "unclear"
    return Check(holds, _filled(evidence, value, target, share), tolerance - abs(gap.mean))


def every(checks: Iterable[Check]) -> Check:
    """A claim of several parts is as good as its weakest part, whose evidence is kept."""
    return min(
        checks, key=lambda check: (("no", "unclear", "yes").index(check.holds), check.margin)
    )


def _estimate(value: Any) -> Estimate:
    if isinstance(value, Estimate):
        return value
    values = np.asarray(value, float)
    if values.ndim == 0:
        return Estimate(float(values), float(values), float(values))
    if len(values) < 2:
        return mean(values)
    down, up = margins(values, spread(values) / math.sqrt(len(values)), len(values))
    middle = float(values.mean())
    return Estimate(middle, middle + down, middle + up)


def _gap(first: Any, second: Any) -> Estimate:
    """The second less the first."""
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return _estimate(second - first)
    a, b = _estimate(first), _estimate(second)
    gap = b.mean - a.mean
    return Estimate(
        gap,
        gap - math.hypot(b.mean - b.low, a.high - a.mean),
        gap + math.hypot(b.high - b.mean, a.mean - a.low),
    )


def _filled(evidence: str, first: Any, second: Any, share: bool) -> str:
    def rounded(value: Any) -> str:
        number = _estimate(value).mean
        return shown(number if abs(number) >= 100 else float(f"{number:.3g}"), share=share)

    return evidence.format(rounded(first), rounded(second))
