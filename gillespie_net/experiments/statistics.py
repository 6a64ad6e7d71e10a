"""Means and shares with their intervals, and the line between minor and major outbreaks."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import checks
from .._support.checks import InputError
from .._support.lazy import special
from ..execution.runs import RunSet
from ..interventions import Immunisation
from ..models.laws import Floats
from ..networks import Network
from ..scenario import Scenario
from ..scenario.initial import by_compartment, heads_in
from ..scenario.resolved import Resolved

SHARES = ("final_size", "peak", "major_probability", "major_size")


class Estimate(NamedTuple):
    """A mean with its confidence interval. What the runs are too few to tell is NaN."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        if math.isnan(self.low):
            return "-" if math.isnan(self.mean) else f"{self.mean:.4g}"
        return f"{self.mean:.4g} ({self.low:.4g} to {self.high:.4g})"


def with_interval(name: str, mean: Any, low: Any, high: Any) -> dict[str, Any]:
    """The three columns of an estimate."""
    return {name: mean, f"{name}_low": low, f"{name}_high": high}


def as_confidence(confidence: Any) -> float:
    level = checks.chance("confidence", confidence)
    if level in (0, 1):
        raise InputError(f"confidence={confidence} is out of range. Give one such as 0.95.")
    return level


def spread(values: Floats) -> float:
    """The standard deviation of a sample."""
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan


def standard_error(values: Floats) -> float:
    """That of a sample's mean."""
    return spread(values) / math.sqrt(len(values))


def margins(values: Floats, se: float, runs: int, confidence: float = 0.95) -> tuple[float, float]:
    """From the mean of `values` to the two ends of its interval.

    This is Student's interval, leaning towards the long tail. With rare large outbreaks, a sample
    that happens to have few of them shows both too low a mean and too small a spread. So, as in
    Wilson's interval for a share, the variance is taken at each end and not at the sample's mean:
    it changes with the mean at the rate of the third moment over the second.
    """
    away = values - values.mean()
    down, up = _leaning(se, float(away @ away), float(np.mean(away**3)), runs, confidence)
    return float(down), float(up)


def margins_of_sums(squares: Any, cubes: Any, runs: Any, confidence: float = 0.95) -> Any:
    """`margins` of many samples, from the sums of the squares and cubes around their means."""
    with np.errstate(divide="ignore", invalid="ignore"):
        se = np.sqrt(squares / runs / (runs - 1))
        return _leaning(se, squares, cubes / runs, runs, confidence)


def _leaning(se: Any, squares: Any, third_moment: Any, runs: Any, confidence: float) -> Any:
    t = special.stdtrit(runs - 1, (1 + confidence) / 2)
    lean = t**2 / 2 * third_moment / np.where(squares, squares, 1)
    half = np.hypot(t * se, lean)
    return lean - half, lean + half


def uncut_mean(values: Floats, confidence: float = 0.95) -> Estimate:
    """The mean of two values or more, of any sign, with its interval."""
    mean = float(values.mean())
    down, up = margins(values, standard_error(values), len(values), confidence)
    return Estimate(mean, mean + down, mean + up)


def mean_of(values: Floats, measure: str, confidence: float = 0.95) -> Estimate:
    """The mean with its interval, cut to the values that `measure` can take."""
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, math.nan, math.nan)
    mean, low, high = uncut_mean(values, confidence)
    return Estimate(mean, max(low, 0.0), min(high, 1.0 if measure in SHARES else math.inf))


def has_heavy_tail(values: Floats) -> bool:
    """Whether the sample is too small for its long tail, so that its interval may lie too low.

    This is Cochran's rule, that a mean needs 25 times the squared skewness in runs. It is waived
    where the five largest values lie close together, as major outbreaks do: the tail ends there.
    """
    if len(values) < 5 or np.ptp(values) == 0:
        return False
    away = np.sort(values - values.mean())
    skewness = np.mean(away**3) / away.std() ** 3
    return bool(skewness > 2 and len(values) < 25 * skewness**2 and away[-5] < 0.7 * away[-1])


def heavy_tail_caveat(of: str) -> str:
    return (
        f"The tail of {of} is too heavy for so few runs: rare large outbreaks may be missing, so "
        "the true mean may lie above its interval. Use ten times the runs."
    )


def share_of(hits: NDArray[np.bool_], confidence: float = 0.95) -> Estimate:
    """The share of hits, with Wilson's interval."""
    n, found = len(hits), int(hits.sum())
    if n == 0:
        return Estimate(math.nan, math.nan, math.nan)
    return Estimate(found / n, *map(float, wilson(found, n, confidence)))


def wilson(found: Any, n: Any, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The ends of Wilson's interval for `found` of `n`, which keeps a width when all runs agree."""
    z = float(special.ndtri((1 + confidence) / 2))
    centre = (found + z**2 / 2) / (n + z**2)
    half = z * np.sqrt(found * (n - found) / n + z**2 / 4) / (n + z**2)
    return np.where(found > 0, centre - half, 0.0), np.where(found < n, centre + half, 1.0)


def short_record_caveats(sets: list[tuple[RunSet, float]]) -> list[str]:
    """A sentence if cases outlast the contacts, for sets of runs with the end of their record."""
    shares = []
    for runs, end in sets:
        if math.isfinite(end) and runs.done.any():
            lifelong = runs.reasons() == "last infection"
            shares.append((float(np.mean(lifelong | (runs.measure("duration") > end))), end))
    if not (short := [found for found in shares if found[0] > 0.05]):
        return []
    share, end = max(short)
    where = f" at {len(short):,} of the points: up to" if len(sets) > 1 else ":"
    return [
        f"The record of contacts was too short{where} {share:.0%} of the runs still had a case "
        f"when it ended, at t={end:.4g}. Outbreaks may be cut off. Play the list again, with "
        ".repeat(period) or --period."
    ]


def as_major(major: Any) -> float | None:
    """A user's final size from which an outbreak is major."""
    if major is not None and checks.number("major", major) > 1:
        raise InputError(
            f"major={major} is above 1. Give the share of all nodes that a major outbreak reaches."
        )
    return None if major is None else float(major)


def major_cutoff(scenario: Scenario, n_nodes: NDArray[np.int64] | int) -> float:
    """The final size from which an outbreak is major, unless the user says otherwise.

    Among m nodes that are open to infection, outbreaks at the threshold reach about m^(2/3). Below
    it, k first cases lead to k R / (1 - R) more, which is under 10 k up to R = 0.9. A major
    outbreak passes both, or else takes half of the m, which is what counts on a tiny graph.
    """
    n, model, resolved = int(np.median(n_nodes)), scenario.model, Resolved(scenario)
    heads = {name: heads_in(x, n) for name, x in by_compartment(scenario.initial, model).items()}
    infected = set(model.infected)
    first = sum(count for name, count in heads.items() if name in infected)
    still_open = sum(heads.get(name, 0) for name in {x.old for x in model.infections} - infected)
    doses = [doses_of(dose, n) for dose in resolved.immunisations if dose.time == 0]
    m = max(n - sum(heads.values()) + still_open - sum(doses), 0)
    if isinstance(scenario.network, Network) and resolved.susceptibility is not None:
        m = round(m * np.count_nonzero(resolved.susceptibility) / n)
    further = max(math.ceil(min(max(m ** (2 / 3), 10 * first), m / 2)), 1)
    return (first + further) / max(n, 1)


def doses_of(campaign: Immunisation, n: int) -> int:
    """The most doses that a campaign gives among `n` nodes."""
    return len(campaign.nodes or ()) if campaign.fraction is None else round(campaign.fraction * n)


def is_major(final_size: Floats, cutoff: float) -> NDArray[np.bool_]:
    return final_size >= cutoff * (1 - 1e-12)
