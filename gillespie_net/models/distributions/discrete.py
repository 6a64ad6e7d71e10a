"""Discrete distributions, listed value by value."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support.checks import InputError
from .continuous import Floats
from .interfaces import family_of, has_own, is_newer, parameters_of, support_of

_MOST_LISTED = 2**17
_ALWAYS_EXACT = 2**12
_EXACT_UP_TO_HAZARD = 28.0
_FAR = 2.0 ** np.concatenate([np.arange(0, 160, 1 / 512), np.arange(160, 960, 1 / 64)])


class Atoms:
    """A discrete distribution.

    Its first 131,072 values are exact, or as many as hold all but 1e-12 of the chance. A longer
    tail is a smooth curve, which is right to about 1 part in 100,000.

    Attributes:
        times: The exact values.
        hazards: The cumulative hazard up to and including each.
    """

    has_atoms = True

    def __init__(self, distribution: Any) -> None:
        with np.errstate(all="ignore"):
            times, chances, listed = _chances(distribution)
            if not abs(chances.sum() - 1) < 1e-4:
                raise InputError(
                    f"Its chances add up to {chances.sum():.7g}, not to 1. Check its parameters."
                )
            chances /= chances.sum()
            before, after = np.cumsum(chances), np.append(np.cumsum(chances[::-1])[-2::-1], 0)
            hazards = np.maximum.accumulate(
                np.where(before < 0.5, -np.log1p(-before), -np.log(after))
            )
        self._longest = support_of(distribution)[1]
        # Where the chances fade out of a float's range, the last one is not the law's last value.
        is_fading = (hazards > 650) & (chances < 1e-200) & math.isinf(self._longest)
        known = (chances > 0) & ~is_fading
        exact = np.arange(len(times)) < listed
        exact &= (np.cumsum(known) <= _ALWAYS_EXACT) | (hazards < _EXACT_UP_TO_HAZARD)
        exact |= listed == len(times) and math.isfinite(self._longest)
        self.times, self.hazards = times[known & exact], hazards[known & exact]
        # On the curve, a value is in the middle of the hazards that it stands for.
        self._longest = self.times[-1] if np.isinf(self.hazards[-1]) else self._longest
        tail = known & ~exact & np.isfinite(hazards)
        self._curve = np.append(self.times[-1:], times[tail] + 0.5)
        self._curve_hazards = np.append(self.hazards[-1:], hazards[tail])

    def survival(self, t: ArrayLike) -> Floats:
        passed = np.append(0, self.hazards)[np.searchsorted(self.times, t, side="right")]
        if len(self._curve) > 1:
            later = np.interp(np.floor(t) + 0.5, self._curve, self._curve_hazards)
            passed = np.where(np.greater_equal(t, self.times[-1] + 1), later, passed)
        is_over = np.greater_equal(t, min(self._curve[-1] + 1, self._longest))
        return np.where(is_over, 0, np.exp(-passed))

    def time_at(self, hazard: ArrayLike) -> Floats:
        hazard = np.asarray(hazard, dtype=float)
        step = np.searchsorted(self.hazards, hazard, side="right")
        exact = self.times[np.minimum(step, len(self.times) - 1)]
        if np.all(step < len(self.times)) or np.isinf(self.hazards[-1]):
            return exact
        # Past all that a float can hold, the time goes on in proportion to the hazard.
        beyond = np.maximum(hazard / self._curve_hazards[-1], 1)
        later = np.interp(hazard, self._curve_hazards, self._curve) * beyond
        return np.where(step < len(self.times), exact, np.minimum(later, self._longest))


def _chances(distribution: Any) -> tuple[Floats, Floats, int]:
    """Rising times, the chance of each and all since the last, and how many stand for one value."""
    shift, family = 0.0, family_of(distribution)
    if not is_newer(distribution):
        shapes = parameters_of(distribution)
        shift = shapes.pop("loc", 0.0)
        if hasattr(family, "xk"):
            return family.xk + float(shift), np.array(family.pk, dtype=float), len(family.xk)
        distribution = family(**shapes)  # a shift by 0.1 and back does not give a whole number
    low, high = support_of(distribution)
    if high - low > _MOST_LISTED and (is_newer(distribution) or has_own(distribution, "ppf")):
        first = distribution.icdf if is_newer(distribution) else distribution.ppf
        if not distribution.pmf(low) > 0:  # its chances lie far from where it starts
            low = float(np.fmax(low, first(1e-20)))
    for size in (2**8, 2**12, _MOST_LISTED):
        times = np.arange(low, min(low + size, high + 1))
        chances = np.nan_to_num(distribution.pmf(times))
        if times[-1] == high or (chances[-1] == 0 and chances.sum() > 1 - 1e-10):
            return times + shift, chances, len(times)
    far = np.unique(np.floor(np.concatenate([low + _FAR, high + 1 - _FAR])))
    far = far[np.isfinite(far) & (far >= times[-1]) & (far <= high)]
    each = np.nan_to_num(distribution.pmf(far))
    sums = np.diff(far) * (each[1:] + each[:-1]) / 2 + np.diff(each) / 2
    # Formulas lose their digits at huge values, so stop where nothing is left.
    spent = (chances.sum() + np.cumsum(sums) > 1 - 1e-4) & (each[1:] * far[1:] < 1e-16)
    end = spent.argmax() + 1 if spent.any() else len(sums)
    return np.append(times, far[1:][:end]) + shift, np.append(chances, sums[:end]), len(times)
