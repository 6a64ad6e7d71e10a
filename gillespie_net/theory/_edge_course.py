"""The edge-based equations over time: a differential equation, or a renewal equation in steps.

The unknown is x = 1 − θ, the chance that a given edge has passed infection to a node that is itself
held back from transmitting.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import InputError
from ..clocks import Discrete
from ..models import Fixed
from ..models.laws import Floats
from ._edge import Edge, has_atoms
from ._roots import largest_fixed_point
from ._solution import steps_by

_MOST_STEPS = 2_000_000
_MOST_STEPS_WITH_MEMORY = 2**17
# In continuous time, the steps within the shortest time scale of a law or of the outbreak.
_RESOLUTION = 100


@dataclass(frozen=True)
class Degrees:
    """The generating functions of a configuration network, with its starting state.

    Attributes:
        degrees: The distinct degrees.
        shares: The share of all nodes that has each.
        susceptible: The share of all nodes that has each, and starts susceptible.
        cases: Likewise for the first cases.
    """

    degrees: Floats
    shares: Floats
    susceptible: Floats
    cases: Floats

    @cached_property
    def per_edge(self) -> Floats:
        """What turns a share of nodes into a share of the ends of edges."""
        return self.degrees / (self.degrees @ self.shares or 1.0)

    @cached_property
    def first_neighbours(self) -> float:
        """The chance that a neighbour is a first case."""
        return float(self.per_edge @ self.cases)

    @cached_property
    def branching(self) -> float:
        """The mean number of further edges of a neighbour who is not immune."""
        return float((self.per_edge * (self.susceptible + self.cases)) @ self.onward)

    @cached_property
    def onward(self) -> Floats:
        """The edges that are left beside the one that a node is reached by."""
        return np.maximum(self.degrees - 1, 0)

    def neighbour_infected(self, x: float) -> float:
        """The chance that a neighbour has been infected, by others than the node itself."""
        log_escape = math.log1p(-min(x, 1 - 1e-16))
        return self.first_neighbours - float(self._open_ends @ np.expm1(self.onward * log_escape))

    def ever_infected(self, x: Floats) -> Floats:
        """The share of nodes that has been infected, for each x."""
        total = np.full(len(x), self.cases.sum())
        for degree, share in zip(self.degrees, self.susceptible, strict=True):
            total += share * any_of(x, degree)
        return total

    def final(self, transmissibility: float) -> float:
        """The x at the end."""
        if self.first_neighbours == 0:
            return 0.0
        return largest_fixed_point(lambda x: transmissibility * self.neighbour_infected(x))

    @cached_property
    def _open_ends(self) -> Floats:
        return self.per_edge * self.susceptible


def any_of(chance: Any, tries: Any) -> Floats:
    """1 − (1 − chance)^tries, with all its digits."""
    return -np.expm1(tries * np.log1p(-np.minimum(chance, 1 - 1e-16)))


class MarkovCourse:
    """Exponential waits in continuous time: Miller's single equation, and one for recoveries."""

    def __init__(self, network: Degrees, edge: Edge) -> None:
        from scipy.integrate import solve_ivp

        self._network, final = network, network.final(edge.transmissibility)
        beta, gamma = 1 / edge.delay.mean, 1 / edge.period.mean
        self._gamma, self._size = gamma, network.ever_infected(np.array([final]))[0]

        def slope(t: float, state: Floats) -> list[float]:
            x, removed = state
            ever = network.cases.sum() + network.susceptible @ any_of(x, network.degrees)
            return [
                beta * (network.neighbour_infected(x) - x) - gamma * x,
                gamma * (ever - removed),
            ]

        def over(t: float, state: Floats) -> float:
            return final * (1 - 1e-9) - state[0]

        over.terminal = True  # type: ignore[attr-defined]
        span = 1e12 / (beta + gamma) if final else 1e-9 / (gamma or 1.0)
        tiny = 1e-12 * (network.cases.sum() or 1.0) * np.array([edge.transmissibility or 1.0, 1.0])
        options = {"rtol": 1e-11, "atol": tiny, "events": over if final else None}
        solved = solve_ivp(slope, (0, span), [0.0, 0.0], "LSODA", dense_output=True, **options)
        self._solution = solved.sol

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The shares ever infected and infectious."""
        end = self._solution.t_max
        x, removed = self._solution(np.minimum(times, end))
        ever = self._network.ever_infected(x)
        # Once transmission is over, the cases that are left only recover.
        left = np.exp(-self._gamma * np.maximum(times - end, 0)) if self._gamma else 1.0
        return ever, (ever - removed) * left

    def knots(self, until: float) -> Floats:
        """Times that resolve the course."""
        tail = self._solution.t_max + np.linspace(0, 20, 41) / (self._gamma or math.inf)
        return np.unique(np.minimum(np.append(self._solution.ts, tail), until))


class SteppedCourse:
    """Any laws: x sums, over the steps in which a neighbour was infected, its edge's chance since.

    Under a discrete clock that is exact. In continuous time it is the midpoint rule, on steps that
    are short enough for about four digits.
    """

    def __init__(self, network: Degrees, edge: Edge) -> None:
        self._network, self._edge = network, edge
        self._step = edge.dt or _fine_step(network, edge)
        self._final = network.final(edge.transmissibility)
        self._x, self._over = np.zeros(1), self._final == 0
        self._ever = network.ever_infected(self._x)

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The shares ever infected and infectious."""
        edge, step = self._edge, self._step
        self._extend(times.max(initial=0))
        grid = step * np.arange(len(self._ever))
        if edge.dt:
            times = step * steps_by(times, step)
        ever = np.interp(times, grid, self._ever)
        if isinstance(edge.period, Fixed):
            length = step * Discrete(step)._steps_up(edge.period.t) if edge.dt else edge.period.t
            recovered = np.interp(times - length, grid, self._ever)
            return ever, ever - recovered * (1 - edge.still_infectious(times))
        return ever, self._ever[0] * edge.still_infectious(times) + self._later_cases(times)

    def knots(self, until: float) -> Floats:
        """Times that resolve the course."""
        self._extend(until)
        longest = float(self._edge.period._time_at(np.array([12.0]))[0])
        steps = len(self._x) + (longest / self._step if math.isfinite(longest) else 0)
        # After the last infection the cases only dwindle, so fewer times will do.
        tail = np.ceil(np.linspace(len(self._x), steps, 500))
        grid = Discrete(self._step)._times(np.append(np.arange(len(self._x)), tail))
        return grid[grid <= until] if self._edge.dt else np.unique(np.minimum(grid, until))

    def _later_cases(self, times: Floats) -> Floats:
        """The share that is infectious and was no first case."""
        from scipy.signal import fftconvolve

        step, new = self._step, np.diff(self._ever, prepend=self._ever[0])
        offset = 0.0 if self._edge.dt else step / 2
        steps = int(np.clip(times.max(initial=0) / step + 2, len(new), len(new) + 100_000))
        grid = step * np.arange(steps)
        on_grid = fftconvolve(new, self._edge.still_infectious(grid + offset))[:steps]
        cases = np.interp(times, grid, on_grid)
        for index in np.flatnonzero(times > grid[-1]):
            ages = times[index] - grid[: len(new)] + offset
            cases[index] = new @ self._edge.still_infectious(ages)
        return cases

    def _extend(self, until: float) -> None:
        most = _MOST_STEPS if self._edge.is_markov else _MOST_STEPS_WITH_MEMORY
        wanted = until / self._step + 1
        while len(self._x) <= wanted and not self._over:
            if len(self._x) > most or (self._edge.is_markov and self._out_of_reach(wanted)):
                raise InputError(
                    f"The edge-based curves take at most {most:,} steps of {self._step:g}, and "
                    f"the outbreak goes on past time {most * self._step:g}. Ask for earlier times, "
                    "or use a longer dt or exponential waits in continuous time. The final size "
                    "with t_max=inf takes no steps."
                )
            steps = most if self._edge.is_markov else max(4 * len(self._x), 4096)
            steps = int(min(steps, most, max(wanted + 1, 2 * len(self._x))))
            self._x = self._markov(steps) if self._edge.is_markov else self._with_memory(steps)
            self._ever = self._network.ever_infected(self._x)

    def _is_over(self, x: float, earlier: float) -> bool:
        """Whether transmission has ended: x is at its end, or has come to rest just short of it."""
        short = 1 - x / self._final
        self._over = short < 1e-10 or (short < 1e-3 and x - earlier < 1e-12 * x)
        return self._over

    def _out_of_reach(self, wanted: float) -> bool:
        """Whether even the first cases' own edges need more steps than are allowed."""
        per_step = self._step * (1 / self._edge.delay.mean + 1 / self._edge.period.mean)
        return min(wanted, 20 / per_step) > _MOST_STEPS

    def _markov(self, steps: int) -> Floats:
        edge, network = self._edge, self._network
        p = -math.expm1(-self._step / edge.delay.mean)
        q = -math.expm1(-self._step / edge.period.mean)
        # An edge is live while its neighbour is infectious and it has not transmitted.
        x, infected, live = [0.0], 0.0, 0.0
        while len(x) <= steps and not self._is_over(x[-1], x[(len(x) - 1) * 3 // 4]):
            now = network.neighbour_infected(x[-1])
            infected, live = now, live * (1 - p) * (1 - q) + now - infected
            x.append(x[-1] + p * live)
        return np.array(x)

    def _with_memory(self, steps: int) -> Floats:
        edge, network = self._edge, self._network
        if edge.dt:
            first = later = edge.transmitted_by(self._step, steps)
        else:  # those infected in a step are half a step old at its end
            halves = edge.transmitted_by(self._step / 2, 2 * steps + 1)
            first, later = halves[::2], halves[1::2]
        x, new, backwards = np.zeros(steps + 1), np.zeros(steps + 1), later[::-1].copy()
        infected = network.first_neighbours
        for n in range(1, steps + 1):
            new[n] = new[n - 1]  # a guess, which weighs nothing in discrete time
            x[n] = network.first_neighbours * first[n] + new[: n + 1] @ backwards[steps - n :]
            new[n] = network.neighbour_infected(x[n]) - infected
            infected += new[n]
            if self._is_over(x[n], x[n * 3 // 4]):
                return x[: n + 1]
        return x


def _fine_step(network: Degrees, edge: Edge) -> float:
    """A step that resolves both laws and the first generation, and divides a fixed period."""
    soon = -math.log1p(-0.5 / max(network.branching, 1.0))
    scales = [2 * edge.delay._time_at(np.array([soon]))[0]]
    scales.append(edge.period._time_at(np.array([1.0]))[0] or math.inf)
    step = float(min(scales)) / _RESOLUTION
    if math.isinf(step):
        return 1.0
    if has_atoms(edge.period):
        unit = edge.period.t if isinstance(edge.period, Fixed) else 1.0
        return unit / math.ceil(unit / step)
    return step
