"""Finding the peak of the variability of outbreak sizes, at little cost.

Outbreaks are cheap below the threshold and dear above it. So the scan climbs from below in steps
that shrink as outbreaks grow, stops soon after the peak, and spends its runs around it.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..._support.checks import InputError
from ..._support.seeds import run_seeds
from ...execution.runs import RunSet
from ...execution.scheduling import Runner
from ..statistics import Floats, is_major, major_cutoff, short_record_caveats
from ..time_scales import end_of_record
from .strength import Strength

# A value gets fewer runs once they have had this many infections for each run asked for.
_INFECTIONS_PER_RUN = 250
_FIRST_RUNS = 64
_PILOT_SHARE = 0.2
# The top of the peak is where the variability is at least this share of its most.
_TOP = 0.75
_FITTED_VALUES = 9
_RESAMPLES, _BATCHES = 400, 500


class Peak(NamedTuple):
    """Where the variability is largest, with its 95% interval, and the top of the peak."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    height: float = math.nan
    zone_low: float = math.nan
    zone_high: float = math.nan


class Scan:
    """The runs at each strength of transmission, all on the same seeds."""

    method = "peak of the variability of outbreak sizes (Shu, Wang, Tang and Do 2015)"

    def __init__(self, strength: Strength, seed: int, runs: int, runner: Runner) -> None:
        self._strength, self._seed, self._runner = strength, seed, runner
        self._seeds = run_seeds(seed, runs)
        self._sets: dict[float, RunSet] = {}
        self._n_nodes = strength.n_nodes
        self.fitted: list[float] = []

    @property
    def values(self) -> list[float]:
        """The values with runs, in rising order."""
        return sorted(value for value, runs in self._sets.items() if runs.done.sum() > 1)

    def sizes(self, value: float) -> Floats:
        return self._sets[value].measure("final_size")

    def infections(self, value: float) -> Floats:
        """About how many each run had. With reinfection, the time spent infectious tells."""
        if not self._strength.recurs:
            return self.sizes(value) * self._n_nodes
        return self._sets[value].measure("absence") * self._n_nodes / self._strength.time_scale

    def short_record_caveats(self) -> list[str]:
        """A sentence if, at the middle of the fitted values, cases outlast the contacts."""
        middle = [self._sets[value] for value in self.fitted[len(self.fitted) // 2 :][:1]]
        end = end_of_record(self._strength.resolved.network)
        return short_record_caveats([(runs, end) for runs in middle])

    def columns(self, value: float) -> dict[str, float]:
        """What the table has about this value, beside the variability."""
        return {}

    def search(self) -> None:
        """Find the peak roughly, and then measure it well."""
        self._climb()
        values = self.values
        heights = [variability(self.sizes(value)) for value in values]
        if not max(heights, default=0) > 0:
            return
        first, last = _top(heights)
        low = _crossing(values, heights, first, first - 1)
        high = _crossing(values, heights, last, last + 1)
        step = max(math.log(high / low) / (_FITTED_VALUES - 1), 1e-4)
        grid = [low * math.exp(step * number) for number in range(_FITTED_VALUES)]
        for _ in range(8):  # the pilot runs may have put the peak a little off
            grid = [
                min(value, values[-1]) if value > self._strength.most else value for value in grid
            ]
            self._measure_for_fit(grid)
            heights = [variability(self.sizes(value)) for value in self.fitted]
            best = int(np.argmax(heights))
            if best < 2 or heights[0] > 0.9 * heights[best]:
                grid = [self.fitted[0] / math.exp(step * number) for number in (1, 2)]
            elif best > len(heights) - 3 or heights[-1] > 0.9 * heights[best]:
                grid = [self.fitted[-1] * math.exp(step * number) for number in (1, 2)]
                grid = [value for value in grid if self._accepts(value)]
            else:
                break
        self._keep_top()

    def take(self, values: list[float]) -> None:
        """Measure the user's values."""
        self._measure_for_fit(values)
        self._keep_top()

    def peak(self) -> Peak:
        """Fit the top of the peak. The interval is from resampling seeds, at all values alike."""
        values = [value for value in self.fitted if value in self.values]
        if len(values) < 3 or not all(variability(self.sizes(value)) > 0 for value in values):
            return Peak()
        heights = np.array([_log_variability(self._sets[value], self._seed) for value in values])
        x = np.log(values) - math.log(values[0])
        errors = np.maximum(heights[:, 1:].std(axis=1), 1e-9)
        # A cubic follows a lopsided peak. The weights are evened out, since the errors are rough.
        fits = np.polyfit(x, heights, 3 if len(x) > 5 else 2, w=1 / (errors + errors.mean()))
        fine = np.linspace(0, x[-1], 801)
        curves = np.vander(fine, len(fits)) @ fits
        best, fine = curves.argmax(axis=0), values[0] * np.exp(fine)
        if best[0] in (0, len(fine) - 1):
            return Peak()
        low, high = np.quantile(fine[best[1:]], [0.025, 0.975])
        top = curves[:, 0].max()
        zone = fine[curves[:, 0] >= top + math.log(0.9)]
        found = fine[best[0]]
        return Peak(
            *map(float, (found, min(low, found), max(high, found), np.exp(top), *zone[[0, -1]]))
        )

    def _climb(self) -> None:
        start = value = self._strength.safe_start()
        for _ in range(12):  # per-node factors can put the threshold below the guess
            self._measure([value], _PILOT_SHARE)
            if self._mean_cases(value) < 1.5:
                break
            del self._sets[value]
            start = value = value / 4
        step = 0.5
        while value < min(self._strength.most, start * 1e5):
            last, value = value, min(value * math.exp(step), self._strength.most)
            if not self._accepts(value):
                return
            self._measure([value], _PILOT_SHARE)
            if self._has_taken_off(value):
                return
            # The mean size goes as one over the distance to the threshold. Go half of that way.
            growth = self._mean_cases(value) / self._mean_cases(last) if last in self._sets else 1
            step = max(min(step / max(2 * (growth - 1), 0.5), 0.5), 0.015)

    def _has_taken_off(self, value: float) -> bool:
        """Whether the variability has fallen from its peak, with major outbreaks."""
        highest = max(variability(self.sizes(tried)) for tried in self.values)
        cutoff, sizes = major_cutoff(self._strength.at(value), self._n_nodes), self.sizes(value)
        return variability(sizes) < 0.65 * highest and bool(is_major(sizes, cutoff).any())

    def _measure_for_fit(self, values: list[float]) -> None:
        self.fitted = sorted({*self.fitted, *values})
        self._measure(values, 1.0)

    def _keep_top(self) -> None:
        heights = [variability(self.sizes(value)) for value in self.fitted]
        first, last = _top(heights, 0.6)
        best = int(np.argmax(heights))
        self.fitted = self.fitted[max(min(first, best - 1), 0) : max(last, best + 1) + 1]

    def _measure(self, values: Iterable[float], share: float) -> None:
        """Run each value until it has its share of the runs, or of the infections allowed."""
        wanted = min(max(round(share * len(self._seeds)), _FIRST_RUNS), len(self._seeds))
        scenarios = {value: self._strength.at(value) for value in values}
        for value in scenarios:
            self._sets.setdefault(value, RunSet(self._seeds))
        while True:
            jobs = [
                self._sets[value].job(scenario, rows)
                for value, scenario in scenarios.items()
                if len(rows := self._next_rows(value, wanted))
            ]
            if not jobs:
                return
            self._runner.fill(jobs)

    def _next_rows(self, value: float, wanted: int) -> np.ndarray:
        done = int(self._sets[value].done.sum())
        work = max(self.sizes(value).sum() * self._n_nodes, self.infections(value).sum())
        allowed = _INFECTIONS_PER_RUN * wanted
        if work >= allowed:
            return np.arange(0)
        affordable = math.ceil(1.05 * done * allowed / work) if work else wanted
        return np.arange(done, min(wanted, max(min(3 * done, affordable), _FIRST_RUNS)))

    def _accepts(self, value: float) -> bool:
        """Whether the model and the clock's mapping take this value."""
        try:
            return value <= self._strength.most and bool(self._strength.at(value))
        except InputError:
            return False

    def _mean_cases(self, value: float) -> float:
        return float(self.sizes(value).mean()) * self._n_nodes


def variability(sizes: Floats) -> float:
    """The standard deviation of outbreak sizes over their mean."""
    return float(sizes.std() / sizes.mean()) if np.ptp(sizes) > 0 else 0.0


def variability_error(sizes: Floats) -> float:
    """Its standard error, to first order."""
    if not (height := variability(sizes)):
        return 0.0
    away = sizes / sizes.mean() - 1
    return float(np.std(away**2 / (2 * height) - height * away)) / math.sqrt(len(sizes))


def _top(heights: list[float], share: float = _TOP) -> tuple[int, int]:
    """The first and last index of the stretch around the highest that stays near it."""
    first = last = int(np.argmax(heights))
    while first > 0 and heights[first - 1] >= share * max(heights):
        first -= 1
    while last < len(heights) - 1 and heights[last + 1] >= share * max(heights):
        last += 1
    return first, last


def _crossing(values: list[float], heights: list[float], inside: int, outside: int) -> float:
    """The value between two neighbours at which the top of the peak ends."""
    if not 0 <= outside < len(values):
        return values[inside]
    way = (heights[inside] - _TOP * max(heights)) / (heights[inside] - heights[outside])
    return values[inside] * (values[outside] / values[inside]) ** way


def _log_variability(runs: RunSet, seed: int) -> Floats:
    """As measured, and then for each resample of the seeds."""
    sizes = runs.measure("final_size")
    count, total, squares = resampled_sums(runs, [sizes**power for power in range(3)], seed)
    return np.log(np.maximum(count * squares / total**2 - 1, 1e-12)) / 2


def resampled_sums(runs: RunSet, terms: list[Floats], seed: int) -> Floats:
    """The sum of each term over the runs: as it is, and then for each resample of the seeds."""
    batch = np.flatnonzero(runs.done) % _BATCHES
    weights = np.ones((_BATCHES, 1 + _RESAMPLES))
    weights[:, 1:] = np.random.default_rng([seed, 2]).exponential(size=(_BATCHES, _RESAMPLES))
    return np.array([np.bincount(batch, term, _BATCHES) @ weights for term in terms])
