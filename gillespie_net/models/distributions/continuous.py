"""Quantiles of continuous distributions: by their formulas, or from polynomials on cells."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from ..._support.checks import InputError

Floats = NDArray[np.float64]
Function = Callable[..., Any]

_DEGREE = 16
_POINTS = chebyshev.chebpts2(_DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE)).T
_DIGITS = 1e-12
_FEW_OPEN_CELLS, _MOST_OPEN_CELLS = 128, 8192
# The distances from an end of the support at which cells begin. The second set is for a tail that
# is very heavy, or a peak that is very narrow.
_USUAL = 2.0 ** np.arange(-64, 64, 0.5)
_THOROUGH = 2.0 ** np.union1d(np.arange(-1000, 1000), np.arange(-16, 16, 1 / 256))


@np.errstate(over="ignore", divide="ignore")
def invert(hazard: ArrayLike, ppf: Function, isf: Function, longest: float = math.inf) -> Floats:
    """Times at cumulative hazards, each from the side of the law that keeps its digits.

    Where the tail is too thin for `isf`, the time goes on as a power of the hazard.
    """
    hazard = np.asarray(hazard, dtype=float)
    # Beyond a hazard of 600, the chance of surviving is too small for a float.
    last = next((h for h in (600.0, 34.0) if np.isfinite(isf(math.exp(-h)))), 24.0)
    early, far = hazard < 1, hazard > last
    middle = ~early & ~far
    times = np.empty(hazard.shape)
    times[early] = ppf(-np.expm1(-hazard[early]))
    times[middle] = isf(np.exp(-hazard[middle]))
    if far.any():
        before, end = isf(np.exp([-last / 2, -last]))
        power = math.log2(end / before) if before > 0 else 1.0
        times[far] = np.minimum(end * (hazard[far] / last) ** power, longest)
    return times


class Formulas:
    """A distribution that has a quantile function of its own."""

    has_atoms = False

    def __init__(self, sf: Function, ppf: Function, isf: Function, longest: float) -> None:
        self.survival = sf
        self.time_at = partial(invert, ppf=ppf, isf=isf, longest=longest)


class _Cells(NamedTuple):
    """Stretches of time. A row of `rise` is the Chebyshev series of the chance from `low` on."""

    low: Floats
    high: Floats
    rise: Floats

    @property
    def chances(self) -> Floats:
        return np.maximum(self.rise.sum(axis=1), 0)


class Integrated:
    """A distribution that is known by its density, or by its distribution function and survival.

    The density is quicker and more precise in the tail. If it does not add up to 1, a narrow peak
    or an atom was missed, which the distribution function cannot hide.
    """

    def __init__(
        self, pdf: Function | None, sides: tuple[Function, Function] | None, low: float, high: float
    ) -> None:
        fits: list[Function] = [partial(_fit_density, pdf)] if pdf else []
        fits += [partial(_fit_sides, *sides)] if sides else []
        self._cells = cells = _whole(fits, low, high)
        chances, self._longest = cells.chances, high
        self._before = np.concatenate([[0], np.cumsum(chances)])
        self._after = np.concatenate([np.cumsum(chances[::-1])[::-1], [0]])
        self.has_atoms = bool((chances[_is_a_point(cells.low, cells.high)] > 1e-6).any())

    def survival(self, t: ArrayLike) -> Floats:
        low, high, rise = self._cells
        t = np.clip(t, low[0], high[-1])
        cell = np.searchsorted(low, t, side="right") - 1
        place = 2 * (t - low[cell]) / (high[cell] - low[cell]) - 1
        after = np.maximum(self._after[cell] - _value(rise[cell], place), self._after[cell + 1])
        return np.where(t == high[-1], 0.0, np.minimum(after / self._after[0], 1))

    def time_at(self, hazard: ArrayLike) -> Floats:
        return invert(hazard, self._ppf, self._isf, self._longest)

    @property
    def mean(self) -> float:
        """The integral of the survival. It is infinite if the far tail still adds to it."""
        low, high, rise = self._cells
        risen = chebyshev.chebval(1.0, chebyshev.chebint(rise.T, lbnd=-1)) / 2
        parts = ((high - low) * (self._after[:-1] - risen))[self._after[:-1] > 1e-15]
        ends = high[self._after[:-1] > 1e-15]
        is_heavy = parts[-1] > 1e-3 * parts.sum() and ends[-1] > 1e9 * self.time_at(1.0)
        return math.inf if is_heavy else float(low[0] + parts.sum())

    def _ppf(self, chance: Floats) -> Floats:
        chance = chance * self._before[-1]
        cell = np.searchsorted(self._before, chance, side="right") - 1
        return self._solve(cell, chance - self._before[cell])

    def _isf(self, chance: Floats) -> Floats:
        if np.ndim(chance) == 0:  # `invert` asks how far the tail is known
            return np.array(1.0 if chance > 1e-16 else np.inf)
        chance = chance * self._after[0]
        cell = np.searchsorted(-self._after, -chance, side="left") - 1
        return self._solve(cell, self._after[cell] - chance)

    def _solve(self, cell: NDArray[np.int64], chance: Floats) -> Floats:
        """The times by which these cells have risen by `chance`, by bisection."""
        low, high, rise = (part[cell] for part in self._cells)
        place = np.zeros(len(cell))
        for step in 0.5 ** np.arange(1, 50 if len(cell) else 0):
            place += np.where(_value(rise, place) < chance, step, -step)
        return low + (high - low) * (place + 1) / 2


def _value(series: Floats, place: Floats) -> Floats:
    angles = np.arccos(place)[..., None] * np.arange(series.shape[-1])
    return (np.cos(angles) * series).sum(axis=-1)


def _whole(fits: list[Function], low: float, high: float) -> _Cells:
    """The cells of the first fit, on the first grid, that finds all of the chance."""
    tried = []
    for distances in (_USUAL, _THOROUGH):
        edges = np.concatenate([[low], low + distances, high - distances, [high]])
        edges = np.unique(edges[np.isfinite(edges) & (edges >= low) & (edges <= high)])
        for fit in fits:
            with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
                cells = _refined(fit, edges[:-1], edges[1:])
            tried.append((abs(cells.chances.sum() - 1), cells))
            if tried[-1][0] < 1e-10:
                return cells
    miss, cells = min(tried, key=lambda attempt: attempt[0])
    if not miss < 1e-6:
        raise InputError(
            f"Its chances add up to {cells.chances.sum():.7g}, not to 1. Check its density and "
            "its support. If it has a very narrow peak, give it a distribution function too."
        )
    return cells


def _refined(fit: Function, low: Floats, high: Floats) -> _Cells:
    """Halve each cell until its series has converged, which also closes in on kinks and jumps."""
    done, slack = [], 1.0
    while len(low):
        times = low[:, None] + (high - low)[:, None] * (_POINTS + 1) / 2
        rise, error, noise = fit(np.minimum(times, high[:, None]))
        is_open = error > slack * (_DIGITS * rise.sum(axis=1) + noise)
        is_open &= ~_is_a_point(low, high) & (is_open.sum() <= _MOST_OPEN_CELLS)
        if is_open.sum() > _FEW_OPEN_CELLS:  # the function has fewer digits, as an integral may
            slack = min(100 * slack, 1e6)
        done.append((low[~is_open], high[~is_open], rise[~is_open]))
        low, middle, high = low[is_open], (low / 2 + high / 2)[is_open], high[is_open]
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    low, high, rise = map(np.concatenate, zip(*done, strict=True))
    order = np.argsort(low)
    return _Cells(low[order], high[order], rise[order])


def _is_a_point(low: Floats, high: Floats) -> NDArray[np.bool_]:
    return high - low <= 4 * np.spacing(high) + 1e-305


def _fit_density(pdf: Function, times: Floats) -> tuple[Any, Floats, float]:
    """The series of each row's rise, its error, and the error that cannot be helped."""
    density = np.nan_to_num(pdf(times.ravel()), nan=0, posinf=0).reshape(times.shape)
    series = (density * (times[:, -1:] - times[:, :1]) / 2) @ _FIT
    return chebyshev.chebint(series, lbnd=-1, axis=1), abs(series[:, -3:]).sum(axis=1), 1e-20


def _fit_sides(cdf: Function, sf: Function, times: Floats) -> tuple[Floats, Floats, float]:
    values = np.array(cdf(times.ravel()), dtype=float).reshape(times.shape)
    late = values[:, 0] > 0.5
    values[late] = -sf(times[late].ravel()).reshape(-1, times.shape[1])
    series = np.nan_to_num(values - values[:, :1], nan=0) @ _FIT
    return series, abs(series[:, -3:]).sum(axis=1), 1e-15
