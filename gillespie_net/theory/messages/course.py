"""The messages over time: differential equations, or renewal equations in steps."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._support.checks import InputError
from ...models import Exponential
from ...models.laws import Floats, time_at
from ...scenario.resolved import Resolved
from ..arcs import ArcFactors
from ..edges.course import fine_step
from ..edges.edge import Edge, Stages, stage_factor
from ..edges.markov import EdgeEquations, Senders
from ..edges.staged import Stepped
from ..solution import steps_by
from .graph import MessageGraph

_MOST_UNKNOWNS = 5_000_000
_MOST_REMEMBERED = 50_000_000
_MOST_STEPS = 500_000


def _too_large(what: str) -> InputError:
    return InputError(
        f"The curves of message passing would take {what}. The final size and the risks with "
        "t_max=inf have no such limit, and gn.theory.edge_based has curves from the degrees."
    )


def markov_messages(resolved: Resolved, graph: MessageGraph, stages: Stages) -> EdgeEquations:
    """Exponential waits in continuous time."""
    size, at_onset = graph.rates.nnz, graph.cases - graph.latent_cases
    if size * (1 if stages.latency is None else 2) > _MOST_UNKNOWNS:
        raise _too_large(f"over {_MOST_UNKNOWNS:,} equations")
    ends = graph.rates.indices, graph.rates.indices[graph.reverse]
    layers = [
        (name, pace, stage_factor(resolved.model) * rates[ends] if size else np.empty(0))
        for name, pace, rates in ArcFactors(resolved).layers()
    ]
    degree = size / len(at_onset)
    senders = Senders(graph.infected, graph.of_senders(at_onset), at_onset.mean(), layers, degree)
    return EdgeEquations(resolved, stages, senders)


class SteppedMessages(Stepped):
    """Any laws: a message sums its arc's chance over the steps in which the sender was infected.

    Under a discrete clock that is exact. In continuous time it is the midpoint rule.
    """

    def __init__(self, resolved: Resolved, graph: MessageGraph, edge: Edge) -> None:
        self._graph, self._rates = graph, graph.rates.data[graph.reverse]
        step = edge.dt or self._fine_step(edge)
        super().__init__(edge, step, graph.cases.mean(keepdims=True), graph.latent_cases.mean())
        t_max = np.array(resolved.t_max)
        self._last_step = float(steps_by(t_max, step) if edge.dt else t_max / step)
        is_markov = edge.dt and edge.is_markov
        self._window = 1 if is_markov else self._steps_remembered()
        self._risks = self._without_memory() if is_markov else self._with_memory()
        self._risk, self._over = graph.cases, False

    def last_risk(self) -> Floats:
        """Each node's risk at `t_max`."""
        self._extend(math.inf)
        return self._risk

    def _extend(self, until: float) -> None:
        ever = self._ever.tolist()
        while len(ever) - 1 < min(until / self._step, self._last_step) and not self._over:
            if len(ever) > _MOST_STEPS:
                raise _too_large(f"over {_MOST_STEPS:,} steps of {self._step:g}")
            risk, waits = next(self._risks)
            part = min(self._last_step - len(ever) + 1, 1.0)
            self._risk = self._risk + part * (risk - self._risk)
            ever.append(float(risk.mean()))
            self._over = not waits
        self._ever = np.array(ever)

    def _without_memory(self) -> Iterator[tuple[Floats, bool]]:
        """The risks after each step, and whether more is to come."""
        graph, edge, dt = self._graph, self._edge, self._step
        p, q = -np.expm1(-self._rates * dt), -math.expm1(-dt / edge.period.mean)
        onset = None if edge.latency is None else -math.expm1(-dt / edge.latency.mean)
        senders, latent = graph.of_senders(graph.cases), graph.of_senders(graph.latent_cases)
        # An arc is live while its sender is infectious and it has not transmitted.
        messages, live, lasts = 0 * p, senders - latent, (1 - p) * (1 - q)
        while True:
            messages = messages + p * live
            before, (senders, risk) = senders, graph.infected(messages)
            onsets = senders - before if onset is None else onset * latent
            latent, live = latent + senders - before - onsets, live * lasts + onsets
            to_come = (live + latent) @ (p / np.maximum(1 - lasts, 1e-300))
            yield risk, bool(to_come > 1e-13 * messages.sum())

    def _with_memory(self) -> Iterator[tuple[Floats, bool]]:
        graph, edge, window = self._graph, self._edge, self._window
        rates, which = np.unique(self._rates, return_inverse=True)
        from_onset, from_infection, later = edge.kernels(self._step, window, rates)
        # By age, from the oldest to the newest, what a rise of the sender's chance adds.
        weights = np.diff(later, axis=0, prepend=0)[::-1]
        weights = weights[:, which] if len(rates) != 1 else weights
        weights = np.ascontiguousarray(weights)
        first, latent = graph.of_senders(graph.cases), graph.of_senders(graph.latent_cases)
        # The senders' rises since time 0, with step n in the row n modulo the window.
        risen, totals = np.zeros((window, len(which))), [0.0]

        def weighed(ages: Floats, rows: Floats) -> Floats:
            return np.einsum("ae,ae->e", ages, rows) if len(rates) != 1 else ages.ravel() @ rows

        for n in itertools.count(1):
            age, row = min(n, window), n % window
            known = (first - latent) * from_onset[age, which] + latent * from_infection[age, which]
            known += weighed(weights[window - row : window], risen[:row])
            if n >= window:
                known += weighed(weights[: window - row], risen[row:])
            rise = 2 * risen[row - 1] - risen[(row - 2) % window]
            for _ in range(1 if edge.dt else 2):  # the step's own rise weighs nothing with dt
                senders, risk = graph.infected(np.minimum(known + weights[-1] * rise, 1))
                rise = senders - first
            risen[row] = rise
            totals.append(float(risk.sum()))
            moved = totals[-1] - totals[max(n - window, 0)]
            yield risk, n < window or moved > (1e-13 if edge.dt else 1e-7) * totals[-1]

    def _steps_remembered(self) -> int:
        """The steps after an infection within which an arc transmits, if it ever does."""
        edge, depth = self._edge, 30.0 if self._edge.dt else 14.0
        weakest = self._rates[self._rates > 0].min(initial=math.inf)
        with np.errstate(all="ignore"):
            span = np.fmin(time_at(edge.period, depth), time_at(edge.delay, depth / weakest))
        span += 0.0 if edge.latency is None else time_at(edge.latency, depth)
        steps = min(float(span) / self._step, self._last_step) + 3
        if not steps * max(len(self._rates), 1000) <= _MOST_REMEMBERED:
            raise _too_large(f"a memory of {steps:,.0f} steps on each of {len(self._rates):,} arcs")
        return int(steps)

    def _fine_step(self, edge: Edge) -> float:
        """Finer on a small graph, where steps cost little."""
        rates, total = self._graph.rates, self._rates.sum()
        reach = float(rates.sum(axis=0) @ rates.sum(axis=1) / total) if total else 0.0
        edge = edge if total else replace(edge, delay=Exponential(0))
        resolution = float(np.clip(1500 / math.sqrt(len(self._rates) + 1), 10, 100))
        return fine_step(edge, 0.5 / (reach or 1.0), resolution)
