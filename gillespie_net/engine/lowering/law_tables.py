"""Any waiting-time law as a table that the kernel can evaluate.

The kernel draws a wait by turning an exponential number, the cumulative hazard, into a time. That
function is stored as polynomials of degree 7 on cells, eight to each doubling of the hazard. A
cell is halved until its polynomial is right to 11 digits, or until the error times the chance of
the piece is below 1e-14. So kinks and jumps are followed too. A discrete law has a flat piece for
each of its values.
"""

import functools
import threading

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from ..._support.checks import InputError
from ...models import Law
from ...models.laws import Floats, steps_of, time_at
from ..kernel.layout import CELL_SHIFT, CELLS, FIRST_CELL, PIECE, Array

_DIGITS = 1e-11
_DIGITS_OF_A_DISCRETE_TAIL = 1e-6
_NEGLIGIBLE = 1e-14
_MOST_PIECES = 200_000
_LONGEST = 1e290

# A piece is fitted at every other one of these points, and checked at the rest.
_POINTS = chebyshev.chebpts2(15)
_FIT = np.linalg.inv(polynomial.polyvander(_POINTS[::2], 7))
_CHECK = polynomial.polyvander(_POINTS[1::2], 7)


_lock = threading.Lock()


def tabulate(law: Law) -> tuple[Array, Array]:
    """The index at which the pieces of each cell begin and the last end, and the pieces."""
    with _lock:  # the threads of an experiment all ask at once, and one builds the table
        return _table(law)


@functools.lru_cache(maxsize=128)
def _table(law: Law) -> tuple[Array, Array]:
    edges = (np.arange(FIRST_CELL, FIRST_CELL + CELLS + 1) << CELL_SHIFT).view(np.float64)
    bounds, done, digits = edges, [], _DIGITS
    if steps := steps_of(law):
        times, hazards = steps
        bounds = np.union1d(edges, np.clip(hazards, edges[0], edges[-1]))
        starts = bounds[:-1][bounds[:-1] < hazards[-1]]
        flat = np.zeros(len(starts), PIECE)
        flat["start"], flat["c0"] = starts, times[np.searchsorted(hazards, starts, side="right")]
        bounds, done, digits = bounds[len(starts) :], [flat], _DIGITS_OF_A_DISCRETE_TAIL
    low, high = bounds[:-1], bounds[1:]
    while len(low):
        pieces, is_good = _fit(law, low, high, digits)
        if sum(len(part) for part in done) + len(low) > _MOST_PIECES:
            raise InputError(
                f"The law {law!r} has too many jumps, or its quantiles are too imprecise, to be "
                "simulated exactly. Give a smoother law."
            )
        done.append(pieces[is_good])
        low, middle, high = low[~is_good], pieces["centre"][~is_good], high[~is_good]
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    pieces = np.concatenate(done)
    pieces = pieces[np.argsort(pieces["start"])]
    return np.searchsorted(pieces["start"], edges), pieces


def _fit(law: Law, low: Floats, high: Floats, digits: float) -> tuple[Array, Array]:
    centre, half = (low + high) / 2, (high - low) / 2
    times = _times(law, centre[:, None] + half[:, None] * _POINTS)
    # Fitting the rise keeps a constant stretch exactly constant.
    rise = times - times[:, :1]
    coefficients = rise[:, ::2] @ _FIT.T
    miss = np.abs(coefficients @ _CHECK.T - rise[:, 1::2]).max(axis=1)
    error = miss / np.maximum(times[:, -1], 1e-300)
    chance = np.exp(-low) * -np.expm1(low - high)
    is_good = (error <= digits) | (error * chance < _NEGLIGIBLE)

    # A polynomial that is not close might not rise steadily. A straight line does.
    rough = error > 1e-6
    coefficients[rough] = 0
    coefficients[rough, :2] = rise[rough, -1:] / 2
    coefficients[:, 0] += times[:, 0]
    pieces = np.empty(len(low), PIECE)
    pieces["start"], pieces["centre"], pieces["zoom"] = low, centre, 1 / half
    for power, column in enumerate(coefficients.T):
        pieces[f"c{power}"] = column
    return pieces, is_good


def _times(law: Law, hazards: Floats) -> Floats:
    with np.errstate(all="ignore"):
        times = time_at(law, hazards)
    if np.isnan(times).any():
        raise InputError(f"The law {law!r} has quantiles that are NaN. Check its parameters.")
    return np.clip(times, 0, _LONGEST)
