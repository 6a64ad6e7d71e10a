"""How far a fit can be trusted: whether the model can give the data, and what limits the fit."""

from typing import Any

import numpy as np

from ...models.laws import Floats
from .posterior import Pool, Posterior, places, resampled
from .priors import Priors
from .summaries import Rows

MISFIT = 0.01  # the p-value below which the model is said to fit badly

_NEIGHBOURS, _MOST_RUNS = 5, 20_000
_FEW_DRAWS = 200
_WITHOUT_NOISE = {"reporting": 0.999, "dispersion": 999}  # nothing is to be had beyond these


def p_value(
    pool: Pool, found: Posterior, data: Floats, series: Rows, size: int, rng: np.random.Generator
) -> float:
    """The share of `size` runs like the posterior's that lie as far from all others as the data.

    The distance to the nearest runs is the statistic of Lemaire and others (2016).
    """
    trials = found.rows[resampled(found.weights, size, rng)]
    others = np.setdiff1d(np.arange(len(pool.counts))[-_MOST_RUNS:], trials)
    if len(others) < _NEIGHBOURS:
        return 1.0
    points = places(np.vstack([data, pool.counts[trials]]), series).astype(float)
    cloud = places(pool.counts[others], series) - points[0]
    points, lengths = points - points[0], (cloud**2).sum(axis=1)
    squares = (points**2).sum(axis=1)[:, None] + lengths - 2 * points @ cloud.T
    far = np.partition(squares, _NEIGHBOURS - 1, axis=1)[:, :_NEIGHBOURS].mean(axis=1)
    return float(np.mean(far >= far[0] - 1e-6))


def impossible(counts: Floats, data: Floats, series: Rows, names: list[str]) -> list[str]:
    """What the data do, and none of the runs ever does."""
    found = []
    for column, name in enumerate(names):
        runs, own = counts[:, series == column], data[series == column]
        steps, own_steps = np.diff(runs), np.diff(own)
        for verb, sign in (("rises", 1), ("falls", -1)):
            if (sign * own_steps > 0).any() and not (sign * steps > 0).any():
                found.append(f"{name!r} {verb} in the data, and never in a run")
        if (runs[:, 0] == runs[0, 0]).all() and own[0] != runs[0, 0]:
            found.append(f"{name!r} starts at {own[0]:g}, and at {runs[0, 0]:g} in every run")
    return found


def misfit_note(p: float, faults: list[str], worst: str, noise: str | None) -> str:
    reason = "; ".join(faults) or f"hardly any run is as far from all others (p = {p:.2g}). {worst}"
    more = "noise='negative_binomial'" if noise != "negative_binomial" else "more noise"
    return (
        f"The model fits badly, and cannot produce these data: {reason}. Do not rely on the "
        f"intervals. Try another model, other first cases, wider priors or {more}."
    )


def worst_cell(counts: Floats, data: Floats, columns: Any, times: Floats) -> str:
    """Where the runs with these counts miss the data most."""
    roots = np.sqrt(counts)
    cell = int(np.argmax(np.abs(roots.mean(axis=0) - np.sqrt(data)) / (roots.std(axis=0) + 0.3)))
    low, high = np.quantile(counts[:, cell], [0.05, 0.95])
    return (
        f"At time {times[cell]:g}, {columns[cell]!r} is {data[cell]:g}, "
        f"and the closest runs have {low:.0f} to {high:.0f}"
    )


def prior_notes(priors: Priors, scores: Floats, values: Floats) -> list[str]:
    """On each parameter that its prior decides. The draws have equal weights."""
    from scipy.special import ndtr

    notes = []
    ends = priors.quantiles(np.repeat([[0.0], [1.0]], len(priors.names), axis=1))
    for name, shares, drawn, (low, high) in zip(
        priors.names, ndtr(scores).T, values.T, ends.T, strict=True
    ):
        width, middle = np.diff(np.quantile(shares, [0.05, 0.95]))[0], np.median(shares)
        if width > 0.72 and abs(middle - 0.5) < 0.2:
            notes.append(
                f"The data say little about {name!r}: its posterior is much like its prior."
            )
            continue
        for side, end, apart in (("lower", low, shares), ("upper", high, 1 - shares)):
            # The posterior is about as dense at the edge as anywhere, so the prior cuts it off.
            at_edge = (
                np.mean(apart < 0.1 * width)
                if name not in priors.whole
                else np.mean(drawn == end) / 3
            )
            is_natural = abs(end) < 1e-6 * drawn.std() or end >= _WITHOUT_NOISE.get(name, np.inf)
            if at_edge > 0.1 and not is_natural:
                notes.append(
                    f"The posterior of {name!r} presses on the {side} edge of its prior, at "
                    f"{end:.3g}. Widen the prior, unless no value beyond it is possible."
                )
    return notes


def disagreement(found: Posterior) -> Floats:
    """The Monte Carlo error of each posterior mean, in posterior standard deviations.

    The even and the odd runs have summaries of their own, so their means differ by that error too.
    """
    halves = [found.rows % 2 == half for half in (0, 1)]
    if not all(half.any() for half in halves):
        return np.ones(found.scores.shape[1])
    one, other = (np.average(found.scores[x], axis=0, weights=found.weights[x]) for x in halves)
    return np.maximum(np.abs(one - other) / 2 / found.spread, found.effective_size**-0.5)


def effort_notes(names: list[str], found: Posterior, before: Posterior | None) -> list[str]:
    """On what more runs would change. `before` is the posterior of the round before."""
    errors = disagreement(found)
    narrowing = found.spread < 0.6 * before.spread if before else np.zeros(len(names), bool)
    if found.effective_size < _FEW_DRAWS:
        reason = f"It rests on only {found.effective_size:.0f} effective draws"
    elif errors.max() > 0.3:
        reason = f"Two halves of the runs disagree about {names[errors.argmax()]!r}"
    elif narrowing.any():
        reason = f"That of {names[narrowing.argmax()]!r} was still narrowing in the last round"
    else:
        return []
    return [f"The posterior is rough. {reason}. Give more runs=."]
