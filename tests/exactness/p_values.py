"""The p-values that the tests of exactness rest on."""

import numpy as np
from scipy import special, stats

# A right engine fails one comparison in 10,000. The tests are seeded, so they do not flicker.
LEVEL = 1e-4

_QUANTILES = (0, 0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98)


def fits(sample, chances):
    """The p-value that whole numbers 0, 1, 2, ... were drawn with exactly these chances.

    It joins a chi-squared test of the whole distribution and a z-test of its mean.
    """
    chances, n = np.asarray(chances, float), len(sample)
    assert abs(chances.sum() - 1) < 1e-6
    seen = np.bincount(np.rint(sample).astype(int), minlength=len(chances))
    if len(seen) > len(chances) or seen[chances < 1e-12].any():
        return 0.0
    expected, values = n * chances / chances.sum(), np.arange(len(chances))
    # Rare outcomes share a cell with the least common of the others.
    common = np.flatnonzero(expected >= 10)
    if len(common) == 1:
        others, chance = n - seen[common[0]], max(1 - expected[common[0]] / n, 0)
        tails = special.bdtr(others, n, chance), special.bdtrc(others - 1, n, chance)
        return min(1.0, 2 * min(tails))
    cell = np.where(expected >= 10, values, common[expected[common].argmin()])
    got, due = np.bincount(cell, seen)[common], np.bincount(cell, expected)[common]
    shape = special.chdtrc(len(common) - 1, ((got - due) ** 2 / due).sum())
    mean = values @ chances
    z = (values @ seen / n - mean) / np.sqrt((values - mean) ** 2 @ chances / n)
    return 2 * min(shape, 2 * special.ndtr(-abs(z)))


def alike(few, many):
    """The p-value that two samples come from one distribution, which may have atoms.

    It joins Fisher's exact test at several cuts, and a z-test of the means where that is sound.
    """
    both = np.concatenate([few, many]).astype(float)
    levels, n, total = np.sort(both), len(few), len(both)
    # Values within a rounding error of each other lie on the same side of every cut.
    gaps = np.flatnonzero(np.diff(levels) > 1e-9 * (1 + levels[1:]))
    if not len(gaps):
        return 1.0
    wanted = np.searchsorted(gaps, np.multiply([*_QUANTILES, 1], total))
    cuts = np.unique(gaps[np.minimum(wanted, len(gaps) - 1)])
    below = np.searchsorted(np.sort(both[:n]), levels[cuts], side="right")
    law = (total, cuts + 1, n)
    p = list(2 * np.minimum(stats.hypergeom.cdf(below, *law), stats.hypergeom.sf(below - 1, *law)))
    if abs(stats.skew(both)) < 0.1 * np.sqrt(n):
        z = (both[:n].mean() - both[n:].mean()) / (both.std() * np.sqrt(1 / n + 1 / (total - n)))
        p.append(2 * stats.norm.sf(abs(z)))
    return min(1.0, len(p) * min(p))
