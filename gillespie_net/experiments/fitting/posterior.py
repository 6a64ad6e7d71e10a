"""From runs to a posterior, by sequential ABC with a regression adjustment.

The runs whose summaries are nearest to the data's are kept, and what is left of the difference is
regressed out (Beaumont, Zhang and Balding 2002; Blum and François 2010). Runs are only ever chosen
by their counts, so a poor summary makes the posterior wider, and not wrong. Each round draws its
parameters around the posterior so far, and importance weights make up for that.

Where enough runs could have been reported as the very data, weighting them by that chance gives the
exact posterior, and no summaries are needed.

Parameters are normal scores here: each prior is the standard normal law.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...models.laws import Floats
from . import summaries
from .summaries import Rows

_SHARES = (0.04, 0.08, 0.12, 0.18, 0.28, 0.5, 1.0)  # of the runs, by the end of each round
_SMALLEST_ROUND = 600
_KEPT, _LEAST_KEPT = 0.06, 100  # the runs that are near enough
_LOCAL, _RUNS_PER_FEATURE = 0.35, 100  # the runs that sharpen the summaries, if they are enough
_PULL_OF_COUNTS = 0.3  # how much the counts themselves weigh, beside the summaries


class Pool(NamedTuple):
    """Finished runs, a row for each."""

    scores: Floats
    counts: Floats  # with their noise
    log_likelihood: Floats  # of the data, given the counts without it
    seeds: Any
    totals: Any  # of the counts without noise, to know the run again


class Posterior(NamedTuple):
    """Weighted draws, each made from one row of the pool."""

    rows: Rows
    scores: Floats
    weights: Floats  # they add up to 1
    gaps: Floats  # between each run's counts and the data

    @property
    def effective_size(self) -> float:
        return float(1 / (self.weights @ self.weights))

    @property
    def spread(self) -> Floats:
        return np.sqrt(self.weights @ (self.scores - self.weights @ self.scores) ** 2)


def round_sizes(runs: int) -> list[int]:
    ends = [0]
    for end in (round(share * runs) for share in _SHARES):
        if end - ends[-1] >= _SMALLEST_ROUND or end == runs:
            ends.append(end)
    return np.diff(ends).tolist()


def proposal(found: Posterior | None, size: int) -> Any:
    """The law of the next round's scores: the prior, or one that is well wider than `found`."""
    from scipy import stats

    if found is None:
        return stats.multivariate_normal(np.zeros(size))
    covariance = np.atleast_2d(np.cov(found.scores.T, aweights=found.weights, ddof=0))
    covariance += np.diag(np.diag(covariance) * 0.01 + 1e-12)
    values, axes = np.linalg.eigh(covariance)
    # No direction needs to be much wider than the prior. Many wide ones would waste most runs.
    widened = np.maximum(values, np.minimum(values * (1 + 2 / max(size, 2)), 1))
    return stats.multivariate_t(found.weights @ found.scores, axes * widened @ axes.T, df=6)


def importance(scores: Floats, proposals: list[Any], sizes: list[int]) -> Floats:
    """The prior's density over that of the mixture which the scores were drawn from."""
    parts = [math.log(n) + law.logpdf(scores) for law, n in zip(proposals, sizes, strict=True) if n]
    logs = -0.5 * (scores**2).sum(axis=1) - np.logaddexp.reduce(parts)
    return np.exp(np.maximum(logs - logs.max(), -600))


def places(counts: Floats, series: Rows) -> Floats:
    """Counts as points whose distances mean something: roots have like noise at any level."""
    return np.sqrt(summaries.binned(counts, series, 16))


def by_likelihood(
    pool: Pool, weights: Floats, draws: float, *, temper: bool = False
) -> Posterior | None:
    """The exact posterior, if enough runs could have been reported as the data for these `draws`.

    That is so for a small outbreak, and for noisy counts. With `temper`, the likelihood is taken to
    a power below 1 until the draws are enough, which widens the posterior.
    """
    rows = np.flatnonzero(np.isfinite(pool.log_likelihood))
    if len(rows) < draws:
        return None
    logs = pool.log_likelihood[rows] - pool.log_likelihood[rows].max()
    for power in 0.85 ** np.arange(60 if temper else 1):
        shares = weights[rows] * np.exp(np.maximum(power * logs, -100))
        found = Posterior(rows, pool.scores[rows], shares / shares.sum(), np.zeros(len(rows)))
        if found.effective_size >= draws:
            return found
    return None


def by_summaries(
    pool: Pool, weights: Floats, data: Floats, series: Rows, steps: int, rng: np.random.Generator
) -> Posterior:
    """The posterior given `data`. `series` says which column of the data each cell is from."""
    points = places(pool.counts, series) - places(data[None], series)
    gaps, middle = (points**2).sum(axis=1), np.median(points, axis=0)
    # If most runs are alike and far from the data, as when they die out, they teach nothing.
    rows = np.flatnonzero(((points - middle) ** 2).sum(axis=1) >= 0.1 * middle @ middle)
    rows = rows if len(rows) >= _LEAST_KEPT else np.arange(len(gaps))
    size, local = max(int(_KEPT * len(rows)), _LEAST_KEPT), int(_LOCAL * len(rows))

    features, wanted = (summaries.features(x, series) for x in (pool.counts[rows], data[None]))
    steps = min(steps, max(len(rows) // 10, 100))
    offsets = summaries.offsets(features, wanted, pool.scores[rows], steps, rng)
    if local > _RUNS_PER_FEATURE * features.shape[1]:
        near, closeness = _near(offsets, gaps[rows], local)
        rows, x = rows[near], features[near] - wanted
        offsets = summaries.sharpened(offsets[near], x, pool.scores[rows], closeness + 0.2)
    near, closeness = _near(offsets, gaps[rows], size)
    rows, shares = rows[near], _shares(weights[rows[near]] * closeness)
    return Posterior(rows, _adjusted(pool.scores[rows], shares, offsets[near]), shares, gaps[rows])


def by_distance(pool: Pool, weights: Floats, data: Floats, series: Rows) -> Posterior:
    """The runs that come closest to data which none resembles. A regression would extrapolate."""
    gaps = ((places(pool.counts, series) - places(data[None], series)) ** 2).sum(axis=1)
    rows = nearest(gaps, max(len(gaps) // 200, _LEAST_KEPT))
    return Posterior(rows, pool.scores[rows], _shares(weights[rows]), gaps[rows])


def nearest(gaps: Floats, size: int) -> Rows:
    """The rows of the smallest gaps, with all that tie with the last."""
    size = min(size, len(gaps))
    return np.flatnonzero(gaps <= np.partition(gaps, size - 1)[size - 1])


def resampled(weights: Floats, size: int, rng: np.random.Generator) -> Rows:
    """Rows in random order, each as often as its weight says, to within one."""
    ends = np.cumsum(weights)
    return rng.permutation(
        np.searchsorted(ends, (np.arange(size) + rng.random()) / size * ends[-1])
    )


def _near(offsets: Floats, gaps: Floats, size: int) -> tuple[Rows, Floats]:
    """The runs nearest to the data, mostly by their summaries, and their closeness from 0 to 1."""
    spread = offsets[nearest(gaps, len(gaps) // 2)].std(axis=0) + 1e-3 * offsets.std(axis=0) + 1e-9
    apart = ((offsets / spread) ** 2).mean(axis=1)
    apart += _PULL_OF_COUNTS * gaps / (np.median(gaps) + 1e-9)
    near = nearest(apart, size)
    return near, 1 - apart[near] / (1.001 * apart[near].max() + 1e-9)


def _shares(weights: Floats) -> Floats:
    """The weights, with the largest cut back so that no few runs decide (Ionides 2008)."""
    cut = np.minimum(weights, weights.mean() * math.sqrt(len(weights)))
    return cut / cut.sum()


def _adjusted(scores: Floats, weights: Floats, offsets: Floats) -> Floats:
    """The scores, moved and stretched to where the regression puts those of an offset of 0."""
    middle = weights @ offsets
    x, target = offsets - middle, np.clip(0, offsets.min(axis=0), offsets.max(axis=0)) - middle
    gram = x.T @ (x * weights[:, None])
    solver = np.linalg.solve(gram + np.diag(1e-3 * np.diag(gram) + 1e-9), x.T * weights)
    centre, slopes = weights @ scores, solver @ scores
    # The fit has used up some of the draws' freedom.
    left = max(1 - (x.shape[1] + 1) * (weights @ weights), 0.25)
    residuals = (scores - centre - x @ slopes) / math.sqrt(left)
    sizes = np.abs(residuals) / (weights @ np.abs(residuals) + 1e-300)
    stretch = np.exp(np.clip((target - x) @ (solver @ sizes), -0.7, 0.7))
    return centre + target @ slopes + residuals * stretch
