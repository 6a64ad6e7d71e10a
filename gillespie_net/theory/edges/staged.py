"""From the share that was infected by each time to the heads in S, E, I and R."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ...clocks import SAME_TIME, Discrete, first_tick, times_of
from ...models import Fixed
from ...models.laws import Floats, time_at
from ...scenario import Scenario
from ..population import states_of
from ..solution import Solution, steps_by
from .edge import Edge, Stages

_MOST_STEPS = 2_000_000


class Shares(NamedTuple):
    """The shares of all nodes that are in, or past, each stage."""

    ever_infected: Floats
    latent: Floats
    infectious: Floats


class Course(Protocol):
    """An outbreak over time."""

    def shares(self, times: Floats) -> Shares:
        """The shares at these times."""

    def times(self, until: float) -> Floats:
        """Times that resolve the course."""


class Staged(Solution):
    """The solution for a model that works like SIR, SI, SEIR or SEI."""

    def __init__(self, scenario: Scenario, stages: Stages, start: Mapping[str, float]) -> None:
        self.scenario, self._stages = scenario, stages
        self._start = {name: float(start.get(name, 0.0)) for name in states_of(scenario)}

    @cached_property
    @abstractmethod
    def _course(self) -> Course: ...

    def _heads(self, times: Floats) -> dict[str, Floats]:
        model, stages = self.scenario.model, self._stages
        heads = {name: np.full(len(times), start) for name, start in self._start.items()}
        if len(times):
            n_nodes = sum(self._start.values())
            ever, latent, infectious = n_nodes * np.array(self._course.shares(times))
            heads[model.susceptible] -= ever - sum(heads[name] for name in model.infected)
            heads[stages.entered] = latent
            heads[stages.infectious] = infectious
            for name, share in stages.outcomes.items():
                heads[name] += share * (ever - latent - infectious)
        return heads

    def _knots(self) -> Floats:
        return self._course.times(self.scenario.t_max)


class Stepped(ABC):
    """A course that is worked out in steps.

    Args:
        edge: For its laws and clock.
        step: The clock's step or, in continuous time, a short one.
        ever: The share that was infected by each step so far.
        latent: The share of first cases that are not infectious yet.
    """

    def __init__(self, edge: Edge, step: float, ever: Floats, latent: float) -> None:
        self._edge, self._step, self._ever, self._latent = edge, step, ever, latent

    @abstractmethod
    def _extend(self, until: float) -> None:
        """Lengthen `_ever` up to this time, or until transmission has ended."""

    def shares(self, times: Floats) -> Shares:
        """The shares at these times."""
        self._extend(times.max(initial=0))
        if self._edge.dt:
            times = self._step * steps_by(times, self._step)
        ever = self._between_steps(times, self._ever)
        if (atoms := self._edge.latent_lengths) is None:
            past_onset, infectious = self._after_onset(times, self._onsets(times.max(initial=0)))
            return Shares(ever, ever - past_onset, infectious)
        # The latent first cases all have their onset at once, which no step can resolve.
        at_once = self._ever[:1] - self._latent
        found = np.array(self._after_onset(times, at_once))
        for length, share in zip(*atoms, strict=True):
            later = self._after_onset(np.maximum(times - length, 0), self._ever - at_once)
            found += share * (times * (1 + SAME_TIME) > length) * np.array(later)
        return Shares(ever, ever - found[0], found[1])

    def times(self, until: float) -> Floats:
        """Times that resolve the course."""
        self._extend(until)
        longest = float(time_at(self._edge.period, 12.0))
        rising = len(self._onsets(until))
        steps = rising + (longest / self._step if math.isfinite(longest) else 0)
        # After the last onset the cases only dwindle, so fewer times will do.
        tail = np.ceil(np.linspace(rising, steps, 500))
        grid = times_of(Discrete(self._step), np.append(np.arange(rising), tail))
        return grid[grid <= until] if self._edge.dt else np.unique(np.minimum(grid, until))

    def _between_steps(self, times: Floats, values: Floats) -> Floats:
        return np.interp(times, self._step * np.arange(len(values)), values)

    def _after_onset(self, times: Floats, onsets: Floats) -> tuple[Floats, Floats]:
        """The shares past onset and infectious, from the share past onset at each step."""
        edge, step, past_onset = self._edge, self._step, self._between_steps(times, onsets)
        if not isinstance(edge.period, Fixed):
            first = onsets[0] * edge.still_infectious(times)
            return past_onset, first + self._later_cases(times, onsets)
        length = step * first_tick(Discrete(step), edge.period.t) if edge.dt else edge.period.t
        recovered = self._between_steps(times - length, onsets)
        return past_onset, past_onset - recovered * (1 - edge.still_infectious(times))

    def _onsets(self, until: float) -> Floats:
        """The share that is past onset at each step, until then or until it rises no more."""
        from scipy.signal import fftconvolve

        edge, step, ever = self._edge, self._step, self._ever
        if edge.latency is None:
            return ever
        longest = float(time_at(edge.latency, 25.0))
        steps = max(min(until, step * len(ever) + longest) / step + 2, len(ever))
        grid: Floats = step * np.arange(int(min(steps, _MOST_STEPS)), dtype=np.float64)
        new, latent = np.diff(ever, prepend=ever[0]), self._latent
        later = fftconvolve(new, edge.onset_by(grid + (0 if edge.dt else step / 2)))[: len(grid)]
        return np.asarray(ever[0] - latent * (1 - edge.onset_by(grid)) + later)

    def _later_cases(self, times: Floats, onsets: Floats) -> Floats:
        """The share that is infectious, and was not at the start."""
        from scipy.signal import fftconvolve

        step, new = self._step, np.diff(onsets, prepend=onsets[0])
        offset = 0.0 if self._edge.dt else step / 2
        steps = int(np.clip(times.max(initial=0) / step + 2, len(new), len(new) + 100_000))
        grid = step * np.arange(steps)
        on_grid = fftconvolve(new, self._edge.still_infectious(grid + offset))[:steps]
        cases = np.interp(times, grid, on_grid)
        for index in np.flatnonzero(times > grid[-1]):
            ages = times[index] - grid[: len(new)] + offset
            cases[index] = new @ self._edge.still_infectious(ages)
        return cases
