"""The bias of a discrete clock from paired runs, and how fast it falls with the step.

Every estimate here is a mean over all runs or over the major outbreaks. Its error is to first order
a mean of one term per run, the run's influence. Subtracting influences run by run gives the error
of a paired difference, and their products give the covariance between steps.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...results import MEASURES
from ..statistics import Floats, is_major, margins, standard_error

COMPARED = (*MEASURES, "major_probability", "major_size")

# With fewer runs, outcomes that are far from rare can go unseen.
FEWEST_RUNS = 20

_ORDERS = np.linspace(-1, 4, 501)
_CHI_SQUARED_95 = 3.841


class _Sample(NamedTuple):
    mean: float
    influence: Floats
    values: Floats


class Bias(NamedTuple):
    """Discrete minus continuous, with a 95% interval; also as a share of the continuous value."""

    continuous: float
    discrete: float
    bias: float
    low: float
    high: float
    se: float
    relative: float
    relative_low: float
    relative_high: float


class Paired(NamedTuple):
    """A bias, each run's influence on it, and the number of runs that it rests on.

    `unseen` says that its interval allows for outbreaks that are larger than any among the runs.
    """

    estimate: Bias
    influence: Floats
    runs: int
    unseen: bool = False

    def within(self, tolerance: float) -> str:
        """Whether the whole interval is inside the relative tolerance, or outside, or neither."""
        low, high = self.estimate.relative_low, self.estimate.relative_high
        if low > tolerance or high < -tolerance:
            return "no"
        inside = -tolerance <= low and high <= tolerance
        return "yes" if inside and self.runs >= FEWEST_RUNS else "unclear"


class Order(NamedTuple):
    """The k in bias = C dt^k, with its 95% interval."""

    order: float = math.nan
    order_low: float = math.nan
    order_high: float = math.nan


def paired(
    continuous: Floats, discrete: Floats, measure: str, cutoff: float, unseen: float = 0.0
) -> Paired:
    """The bias of `measure`, from two tables of measures whose rows share their seeds.

    `unseen` is by how much a pair may differ in an outbreak of a kind that did not come up.
    """
    exact, stepped = _sample(continuous, measure, cutoff), _sample(discrete, measure, cutoff)
    runs = min(len(exact.values), len(stepped.values))
    bias, influence = stepped.mean - exact.mean, stepped.influence - exact.influence
    if runs < 2:
        return Paired(Bias(exact.mean, stepped.mean, bias, *[math.nan] * 6), influence, runs)
    # At a small step most pairs agree, and a rare one differs by as much as a whole outbreak. So
    # that the error is not 0 when no such pair came up, it is at least that of two of them.
    reach = 1.0 if measure == "major_probability" else np.ptp([*exact.values, *stepped.values])
    least = math.sqrt(2) * max(float(reach), unseen) / runs
    se = max(standard_error(influence), least)
    low, high = (bias + margin for margin in margins(influence, se, runs))
    if exact.mean > 0:
        relative = bias / exact.mean
        on_ratio = (influence - relative * exact.influence) / exact.mean
        down, up = margins(on_ratio, max(standard_error(on_ratio), least / exact.mean), runs)
        shares = [relative, max(relative + down, -1.0), relative + up]
    elif high > 0:
        # The true continuous mean need not be 0: twice the least error is about its upper limit.
        shares = [math.inf if bias else 0.0, max(low / (2 * (least or se)), -1.0), math.inf]
    else:
        shares = [0.0, 0.0, 0.0]
    estimate = Bias(exact.mean, stepped.mean, bias, low, high, se, *shares)
    return Paired(estimate, influence, runs, bool(unseen > reach))


def order(steps: list[float], biases: list[Paired]) -> Order:
    """Fit a power of the step by generalised least squares, if the biases are clear enough.

    An order is about small steps, so the fit ends at the third smallest that has a clear bias.
    The interval is where chi squared is within 3.84 of its least, times the misfit per degree of
    freedom where a single power describes the biases badly.
    """
    usable = [(dt, b) for dt, b in zip(steps, biases, strict=True) if b.estimate.se > 0]
    clear = sorted(dt for dt, b in usable if b.estimate.low > 0 or b.estimate.high < 0)
    if len(clear) < 2:
        return Order()
    usable = [(dt, b) for dt, b in usable if dt <= clear[:3][-1]]
    dt = np.array([step for step, _ in usable])
    se = np.array([b.estimate.se for _, b in usable])
    scores = np.array([b.estimate.bias for _, b in usable]) / se
    influences = np.array([b.influence for _, b in usable]) / se[:, None]
    runs = influences.shape[1]
    # Shrinking the correlations a little keeps them invertible.
    correlation = 0.95 * (influences @ influences.T) / (runs * (runs - 1))
    np.fill_diagonal(correlation, 1.0)
    whiten = np.linalg.inv(np.linalg.cholesky(correlation))
    shapes, target = (dt / dt.max()) ** _ORDERS[:, None] / se @ whiten.T, whiten @ scores
    misfit = target @ target - (shapes @ target) ** 2 / (shapes**2).sum(axis=1)
    slack = _CHI_SQUARED_95 * (max(misfit.min() / (len(dt) - 2), 1) if len(dt) > 2 else 1)
    fits = np.flatnonzero(misfit <= misfit.min() + slack)
    if fits[0] == 0 or fits[-1] == len(_ORDERS) - 1:
        return Order()
    return Order(*_ORDERS[[misfit.argmin(), fits[0] - 1, fits[-1] + 1]].round(2).tolist())


def _sample(measures: Floats, name: str, cutoff: float) -> _Sample:
    counted: NDArray[np.bool_] = np.ones(len(measures), bool)
    values = measures[:, MEASURES.index(name if name in MEASURES else "final_size")]
    if name == "major_probability":
        values = is_major(values, cutoff).astype(float)
    elif name == "major_size":
        counted = is_major(values, cutoff)
    if not counted.any():
        return _Sample(math.nan, np.zeros(len(values)), values[counted])
    mean = float(values[counted].mean())
    return _Sample(mean, counted * (values - mean) / counted.mean(), values[counted])
