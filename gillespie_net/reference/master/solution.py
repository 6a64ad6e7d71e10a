"""The chances of a chain's states over time, piece by piece between the times of change."""

import math
from collections.abc import Callable

import numpy as np

from ..._support.checks import InputError
from ...models.laws import Floats
from ...models.structure import rates_of
from ..instants import is_before
from ..rates import Pace
from ..rules import Route
from .chain import Chain, Flow, Moves


class Solution:
    """Solves a chain up to any tick, and goes on from there when a later one is asked for."""

    def __init__(self, chain: Chain) -> None:
        self.chain, self._rules = chain, chain.rules
        rules = chain.rules
        self._paces = [Pace(rate, rules.resolved) for rate in rates_of(rules.model)]
        edges = (edge for node in range(rules.network.n_nodes) for edge in rules.edges(node))
        self._spells = {spells for edge in edges if (spells := rules.replay(edge))}
        self._doses = [(rules.ticks(c.time), c) for c in rules.resolved.immunisations if c.time]
        self._flow: Flow | None = None  # out of every state that can be reached from `_covered`
        self._covered = np.zeros(0, bool)
        start = chain.start if rules.discrete else self._after_instant(chain.start, 0)
        self._solved = {0.0: start}

    def at(self, tick: float) -> Floats:
        """The chance of each of the chain's states after all that happens at a tick."""
        now = max(known for known in self._solved if known <= tick)
        chances = self._solved[now]
        if math.isinf(tick) and math.isinf(self._settles):
            raise InputError(
                "The contacts or rates never stop changing, so the master equation cannot be "
                "followed to the end. Give the scenario a finite t_max."
            )
        for end in sorted([*self._changes(min(tick, self._settles + 1)), tick]):
            if is_before(now, end) and not is_before(tick, end):
                chances, now = self._across(chances, now, end), end
        self._solved[tick] = chances
        return np.maximum(self.chain.padded(chances), 0)

    @property
    def _settles(self) -> float:
        """The tick after which nothing changes but the state."""
        rules = self._rules
        if any(s.period and math.isfinite(end) for s in self._spells for _, end, _ in s.spells):
            return math.inf
        times = [pace.settles for pace in self._paces]
        times += [t for s in self._spells for spell in s.spells for t in spell[:2] if t < math.inf]
        return max([*map(rules.ticks, times), *self._fixed_changes()], default=0)

    def _fixed_changes(self) -> list[float]:
        windows = [t for _, *window in self._rules.windows for t in window if t < math.inf]
        return [*windows, *(tick for tick, _ in self._doses)]

    def _changes(self, until: float) -> list[float]:
        """The ticks up to `until` at which a piece ends. While things change, each step is one."""
        if self._rules.discrete:
            return list(range(int(until) + 1))
        spells = (spell for replay in self._spells for spell in replay.around(0, until))
        times = [t for spell in spells for t in spell[:2] if t < math.inf]
        return [*times, *self._fixed_changes(), *(t for p in self._paces for t in p.changes(until))]

    def _across(self, chances: Floats, start: float, end: float) -> Floats:
        """From the chances at the start of a piece to those after the instant that ends it."""
        chain, rules = self.chain, self._rules
        if rules.discrete and end == start + 1:
            chances = self._after(chain.together(end), chances)
        elif rules.discrete:
            flow = self._onward(chain.together(start + 1), chances)
            chances = chain.padded(chances)
            if math.isinf(end):
                return _at_rest(flow, chances)
            for _ in range(int(end - start)):
                chances = chances + flow.change(chances)
        else:
            self._onward(chain.jumps, chances)
            flow_at, chances = self._flow_between(start, end), chain.padded(chances)
            if math.isinf(end):
                return _at_rest(flow_at(start + 1), chances)
            if any(pace.is_smooth for pace in self._paces):
                chances = _integrated(flow_at, chances, start, end)
            else:
                chances = _uniformised(flow_at((start + end) / 2), chances, end - start)
            chances = self._after_instant(chances, end)
        for tick, campaign in self._doses:
            if not is_before(*sorted((tick, end))):
                chances = self._after(chain.doses(campaign), chances)
        return chances

    def _after(self, moves: Moves, chances: Floats) -> Floats:
        flow = self.chain.flow(moves, chances > 0)
        chances = self.chain.padded(chances)
        return chances + flow.change(chances)

    def _after_instant(self, chances: Floats, tick: float) -> Floats:
        has_instant = any(spells.weight_of_instant(tick) for spells in self._spells)
        return self._after(self.chain.together(tick), chances) if has_instant else chances

    def _onward(self, moves: Moves, chances: Floats) -> Flow:
        """The moves out of all states ahead. They are listed anew only if a state is missing."""
        has_chance, covered = self.chain.padded(chances) != 0, self.chain.padded(self._covered) != 0
        if self._flow is None or (has_chance & ~covered).any():
            self._flow = self.chain.flow(moves, has_chance, onward=True)
            self._covered = self.chain.padded(has_chance)
            self._covered[self._flow.targets] = 1
        return self._flow

    def _flow_between(self, start: float, end: float) -> Callable[[float], Flow]:
        """The rates between the states, at any time within a piece in continuous time."""
        rules, flow = self._rules, self._flow
        assert flow is not None
        middle = min((start + end) / 2, start + 1)
        paces: list[Pace] = []
        factors, one = [], Pace(1.0, rules.resolved)
        for cause in self.chain.causes:
            if not isinstance(cause, Route):
                pace, factor = cause.pace, cause.factor
            elif cause.beta.varies:
                pace = cause.beta
                factor = rules.weight(cause, middle) * rules.distancing(cause, middle)
            else:
                pace, factor = one, rules.rate(cause, middle) * rules.distancing(cause, middle)
            paces.append(pace)
            factors.append(factor)
        distinct = list(dict.fromkeys(paces))
        which = np.array([distinct.index(pace) for pace in paces], int)[flow.causes]
        sizes = flow.sizes * np.array(factors)[flow.causes]
        return lambda t: flow._replace(sizes=sizes * np.array([p.at(t) for p in distinct])[which])


def _at_rest(flow: Flow, chances: Floats) -> Floats:
    """The chances in the end. No state comes back, so follow the jumps until all have stopped."""
    outflow = flow.outflow(len(chances))
    moves = outflow > 0
    while chances[moves].any():
        jumped = flow.sizes * (chances / np.where(moves, outflow, 1))[flow.sources]
        chances = chances * ~moves + np.bincount(flow.targets, jumped, len(chances))
    return chances


def _uniformised(flow: Flow, chances: Floats, time: float) -> Floats:
    """Solve d(chances)/dt = inflow - outflow for constant rates, by uniformisation (Jensen 1953).

    A bell rings at a rate that no state's outflow exceeds. At each ring the chain jumps, with
    the chance of its rate over the bell's. The number of rings by `time` is Poisson.
    """
    bell = flow.outflow(len(chances)).max() or 1.0
    mean, total = bell * time, np.zeros(len(chances))
    for rings in range(int(mean + 9 * math.sqrt(mean)) + 12):
        total += math.exp(rings * math.log(mean) - mean - math.lgamma(rings + 1)) * chances
        chances = chances + flow.change(chances) / bell
    return total


def _integrated(
    flow_at: Callable[[float], Flow], chances: Floats, start: float, end: float
) -> Floats:
    """The same for rates that change smoothly, by a Runge-Kutta method."""
    from scipy.integrate import solve_ivp

    # A schedule that jumps at either end must be read on this side.
    first, last = start + (end - start) * 1e-9, end - (end - start) * 1e-9
    found = solve_ivp(
        lambda t, chances: flow_at(min(max(t, first), last)).change(chances),
        (start, end),
        chances,
        method="DOP853",
        t_eval=[end],
        rtol=1e-8,
        atol=1e-11,
    )
    return found.y[:, -1]
