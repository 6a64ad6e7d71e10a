"""The edge-based equations over time: a differential equation, or a renewal equation in steps.

The unknown is x = 1 − θ, the chance that a given edge has passed infection to a node that is itself
held back from transmitting.
"""

import math
from typing import Any

import numpy as np

from ..._support.checks import InputError
from ...models import Fixed
from ...models.laws import Floats, has_atoms, time_at
from .degrees import Degrees, any_of
from .edge import Edge
from .staged import Shares, Stepped

_MOST_STEPS = 2_000_000
_MOST_STEPS_WITH_MEMORY = 2**17
# In continuous time, the steps within the shortest time scale of a law or of the outbreak.
_RESOLUTION = 100


class MarkovCourse:
    """Exponential waits in continuous time: Miller's single equation, and one for each stage."""

    def __init__(self, network: Degrees, edge: Edge) -> None:
        from scipy.integrate import solve_ivp

        self._network, final = network, network.final(edge.transmissibility)
        beta, gamma = 1 / edge.delay.mean, 1 / edge.period.mean
        sigma = 0.0 if edge.latency is None else 1 / edge.latency.mean
        self._gamma, self._sigma = gamma, sigma

        def ever(x: float) -> float:
            return network.cases.sum() + network.susceptible @ any_of(x, network.degrees)

        def slope(t: float, state: Floats) -> list[float]:
            # An onset is that of a neighbour, or of any node. Without latency, infection is onset.
            x, removed, *onsets = state
            infected = np.array([network.neighbour_infected(x), ever(x)])
            neighbours, nodes = onsets or infected
            to_onset = sigma * (infected - onsets) if onsets else ()
            return [beta * (neighbours - x) - gamma * x, gamma * (nodes - removed), *to_onset]

        def under_way(t: float, state: Any) -> float:
            latent = ever(state[0]) * (1 - 1e-9) - state[3] if sigma else -1.0
            return max(final * (1 - 1e-9) - state[0] if final else -1.0, latent)

        under_way.terminal = True  # type: ignore[attr-defined]
        at_onset = network.cases - network.latent_cases
        start = [0.0, 0.0, *([network.per_edge @ at_onset, at_onset.sum()] if sigma else [])]
        moves = under_way(0, start) > 0
        slowest = min(beta + gamma or math.inf, sigma or math.inf)
        span = 1e12 / slowest if moves else 1e-9 / (gamma or 1.0)
        tiny = np.full(len(start), 1e-12 * (network.cases.sum() or 1.0))
        tiny[0] *= edge.transmissibility or 1.0
        options = {"rtol": 1e-11, "atol": tiny, "events": under_way if moves else None}
        solved = solve_ivp(slope, (0, span), start, "LSODA", dense_output=True, **options)
        self._solution = solved.sol

    def shares(self, times: Floats) -> Shares:
        """The shares at these times."""
        end = self._solution.t_max
        state = self._solution(np.minimum(times, end))
        ever = self._network.ever_infected(state[0])
        past_onset = np.where(times < end, state[3], ever) if self._sigma else ever
        # Once transmission and onsets are over, the cases that are left only recover.
        left = np.exp(-self._gamma * np.maximum(times - end, 0)) if self._gamma else 1.0
        return Shares(ever, ever - past_onset, (past_onset - state[1]) * left)

    def times(self, until: float) -> Floats:
        """Times that resolve the course."""
        tail = self._solution.t_max + np.linspace(0, 20, 41) / (self._gamma or math.inf)
        return np.unique(np.minimum(np.append(self._solution.ts, tail), until))


class SteppedCourse(Stepped):
    """Any laws: x sums, over the steps in which a neighbour was infected, its edge's chance since.

    Under a discrete clock that is exact. In continuous time it is the midpoint rule, on steps that
    are short enough for about four digits.
    """

    def __init__(self, network: Degrees, edge: Edge) -> None:
        self._network, self._final = network, network.final(edge.transmissibility)
        self._has_memory = not edge.is_markov or edge.latency is not None
        self._x, self._over = np.zeros(1), self._final == 0
        soon = -math.log1p(-0.5 / max(network.branching, 1.0))
        step = edge.dt or fine_step(edge, soon, _RESOLUTION)
        super().__init__(edge, step, network.ever_infected(self._x), network.latent_cases.sum())

    def _extend(self, until: float) -> None:
        most = _MOST_STEPS_WITH_MEMORY if self._has_memory else _MOST_STEPS
        wanted = until / self._step + 1
        while len(self._x) <= wanted and not self._over:
            if len(self._x) > most or (not self._has_memory and self._out_of_reach(wanted)):
                raise InputError(
                    f"The edge-based curves take at most {most:,} steps of {self._step:g}, and "
                    f"the outbreak goes on past time {most * self._step:g}. Ask for earlier times, "
                    "or use a longer dt or exponential waits in continuous time. The final size "
                    "with t_max=inf takes no steps."
                )
            steps = max(4 * len(self._x), 4096) if self._has_memory else most
            steps = int(min(steps, most, max(wanted + 1, 2 * len(self._x))))
            self._x = self._with_memory(steps) if self._has_memory else self._markov(steps)
            self._ever = self._network.ever_infected(self._x)

    def _is_over(self, x: float, earlier: float) -> bool:
        """Whether transmission has ended: x is at its end, or has come to rest just short of it."""
        # The midpoint rule has too few digits to make the far tail of a law worth waiting for.
        short, at_rest = 1 - x / self._final, 1e-12 if self._edge.dt else 1e-6
        self._over = short < 1e-10 or (short < 1e-3 and x - earlier < at_rest * x)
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
        kernels = edge.kernels(self._step, steps, np.ones(1))
        from_onset, from_infection, later = (kernel[:, 0] for kernel in kernels)
        latent = float(network.per_edge @ network.latent_cases)
        first = (network.first_neighbours - latent) * from_onset + latent * from_infection
        x, new, backwards = np.zeros(steps + 1), np.zeros(steps + 1), later[::-1].copy()
        infected = network.first_neighbours
        for n in range(1, steps + 1):
            new[n] = new[n - 1]  # a guess, which weighs nothing in discrete time
            x[n] = first[n] + new[: n + 1] @ backwards[steps - n :]
            new[n] = network.neighbour_infected(x[n]) - infected
            infected += new[n]
            if self._is_over(x[n], x[n * 3 // 4]):
                return x[: n + 1]
        return x


def fine_step(edge: Edge, soon: float, resolution: float) -> float:
    """A step that resolves the laws and the first generation, and divides a fixed period.

    `soon` is the delay's cumulative hazard by which a case has made half a contact.
    """
    scales = [2 * float(time_at(edge.delay, soon))]
    stages = [law for law in (edge.latency, edge.period) if law is not None]
    scales += [float(time_at(law, 1.0)) or math.inf for law in stages]
    step = float(min(scales)) / resolution
    if math.isinf(step):
        return 1.0
    if has_atoms(edge.period):
        unit = edge.period.t if isinstance(edge.period, Fixed) else 1.0
        return unit / math.ceil(unit / step)
    return step
