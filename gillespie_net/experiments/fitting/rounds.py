"""The rounds of a fit: draw parameters, simulate, and see what the runs so far say."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ..._support.seeds import run_seeds
from ...execution.scheduling import Runner
from ...models.laws import Floats
from . import posterior, trust
from .noise import OF_NOISE, log_likelihood, with_noise
from .posterior import Pool, Posterior
from .priors import Priors
from .result import Lookalikes, Outcome, Setting
from .simulator import Sampler
from .summaries import binned

_DRAWS, _LOOKALIKES = 4000, 500
_CELLS_AT_ONCE = 4_000_000
_MOST_BINS = 96  # a longer series is fitted in sums of neighbouring cells
# From this many effective draws, weighting by the likelihood errs less than learnt summaries do.
_ENOUGH_DRAWS, _ROUGH_DRAWS = 250, 60


class _Stage(NamedTuple):
    """What was known after a round."""

    pool: Pool
    found: Posterior
    p_value: float
    faults: list[str]


class Rounds:
    """The runs of a fit so far, and the posterior that they give."""

    def __init__(self, sampler: Sampler, priors: Priors, setting: Setting, seed: int) -> None:
        self._sampler, self._priors, self._setting, self._seed = sampler, priors, setting, seed
        self._own = np.array([name not in OF_NOISE for name in priors.names])
        self._rng, column = np.random.default_rng([seed, 3]), sampler.cells.column
        self._series = np.repeat(np.unique(column), np.minimum(np.bincount(column), _MOST_BINS))
        self._data = self._binned(setting.data.counts[None])[0]
        # Earlier rounds are far wider than the posterior, and would only blur the summaries.
        self._rounds: deque[tuple[Any, list[Pool]]] = deque(maxlen=3)
        self._stages: deque[_Stage] = deque(maxlen=2)
        self._pending: tuple[Floats, Any, Any] | None = None

    def run(self, runner: Runner, total: int) -> None:
        seeds, sizes = run_seeds(self._seed, total), posterior.round_sizes(total)
        for number, own_seeds in enumerate(np.split(seeds, np.cumsum(sizes)[:-1]), 1):
            so_far = self._stages[-1].found if self._stages else None
            law = posterior.proposal(so_far, len(self._own))
            self._rounds.append((law, []))
            parts = 1 + len(own_seeds) * len(self._sampler.cells.time) // _CELLS_AT_ONCE
            for some in np.array_split(own_seeds, parts):
                scores = law.rvs(len(some), random_state=self._rng).reshape(len(some), -1)
                counts = self._sampler.blank(len(some))
                self._pending = scores, some, counts
                self._sampler.fill(runner, some, self._priors.values(scores)[:, self._own], counts)
                self._keep()
            self._infer(is_last=number == len(sizes))

    def salvage(self) -> bool:
        """Make a posterior of the finished runs, if they are enough for one."""
        self._keep()
        if sum(len(pool.seeds) for _, pools in self._rounds for pool in pools) >= 100:
            self._infer(is_last=False)
        return bool(self._stages)

    def outcome(self, runs: int) -> Outcome:
        import pandas as pd

        (pool, found, p, faults), priors, data = self._stages[-1], self._priors, self._setting.data
        near = posterior.nearest(found.gaps, min(_LOOKALIKES, max(len(found.rows) // 4, 50)))
        rows = found.rows[near[posterior.resampled(found.weights[near], _LOOKALIKES, self._rng)]]
        alike = Lookalikes(pool.seeds[rows], priors.values(pool.scores[rows]), pool.totals[rows])
        scores = found.scores[posterior.resampled(found.weights, _DRAWS, self._rng)]
        values = priors.values(scores)

        notes = trust.prior_notes(priors, scores, values)
        if p < trust.MISFIT:
            sums, cells = self._binned(np.array([data.cells.time, np.ones(len(data.counts))]))
            labels = data.table.columns[self._series]
            worst = trust.worst_cell(pool.counts[rows], self._data, labels, sums / cells)
            notes.insert(0, trust.misfit_note(p, faults, worst, self._setting.noise))
        else:
            before = self._stages[0].found if len(self._stages) > 1 else None
            notes += trust.effort_notes(priors.names, found, before)
        samples = pd.DataFrame(values, columns=priors.names).astype(
            dict.fromkeys(priors.whole, int)
        )
        return Outcome(samples, alike, notes, runs, p, found.effective_size)

    def _binned(self, counts: Floats) -> Floats:
        return binned(counts, self._sampler.cells.column, _MOST_BINS)

    def _keep(self) -> None:
        """Add the finished runs of the latest batch to their round."""
        if self._pending is None:
            return
        pending, self._pending = self._pending, None
        scores, seeds, counts = (x[pending[2][:, 0] >= 0] for x in pending)
        columns = dict(zip(self._priors.names, self._priors.values(scores).T, strict=True))
        noise, given = self._setting.noise, self._setting.given | columns
        seen = self._binned(with_noise(counts, noise, given, self._rng))
        chances = log_likelihood(counts, self._setting.data.counts, noise, given)
        self._rounds[-1][1].append(Pool(scores, seen, chances, seeds, counts.sum(axis=1)))

    def _infer(self, *, is_last: bool) -> None:
        parts = [pool for _, pools in self._rounds for pool in pools]
        pool = Pool(*map(np.concatenate, zip(*parts, strict=True)))
        sizes = [sum(len(part.seeds) for part in pools) for _, pools in self._rounds]
        weights = posterior.importance(pool.scores, [law for law, _ in self._rounds], sizes)
        data, series, rng = self._data, self._series, self._rng
        draws, trials = (_ENOUGH_DRAWS, 400) if is_last else (_ROUGH_DRAWS, 100)
        steps = int(np.clip(len(weights) / (30 if is_last else 120), 150, 10_000))

        found, faults = posterior.by_likelihood(pool, weights, draws), []
        is_exact = found is not None
        if found is None:
            found = posterior.by_summaries(pool, weights, data, series, steps, rng)
            faults = trust.impossible(pool.counts, data, series, list(self._setting.data.table))
        p = 0.0 if faults else trust.p_value(pool, found, data, series, trials, rng)
        # Summaries cannot be trusted on data that are unlike all that they were learnt from.
        if not is_exact and p < trust.MISFIT * (1 if is_last else 3):
            tempered = posterior.by_likelihood(pool, weights, draws, temper=True)
            found = tempered or posterior.by_distance(pool, weights, data, series)
            if tempered and self._setting.noise and not faults:  # more noise may explain them
                p = trust.p_value(pool, found, data, series, trials, rng)
        self._stages.append(_Stage(pool, found, p, faults))
