"""What the three simulators have in common: the state, its history, and how a run starts and ends.

How to find the next thing that happens is left to each of them.
"""

from __future__ import annotations

import math
import random
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._support.seeds import Rng, as_seed
from ..models.laws import longest_wait
from ..models.model import IMMUNISED, QUARANTINED
from ..results import Result
from ..results.event_log import EventLog
from ..results.result import count_columns, name_index, node_states
from ..scenario import Scenario, initial
from ..scenario.resolved import as_scenario
from .instants import Instants, is_before
from .measures import Row, measure
from .policies import Policies
from .rules import Route, rules_of

if TYPE_CHECKING:
    import pandas as pd


class Change(NamedTuple):
    """A node went from `old` to `new`: two compartments, or "free" and "quarantined"."""

    node: Any
    old: str
    new: str


class Step(NamedTuple):
    """What one step of a reference engine did. It prints as a line of text.

    Attributes:
        time: When it happened.
        kind: `"contact"`, `"progression"`, `"immunisation"`, `"expiry"`, `"action"` (a case acts
            after its onset) or `"round"`. In `StepByStep` it is `"step"`.
        node: The node that it happened to, or None.
        source: The case that made the contact, or None.
        outcome: What came of it in words, such as `"blocked by quarantine"`.
        changes: Each change of a compartment or a quarantine flag.
    """

    time: float
    kind: str
    node: Any
    source: Any
    outcome: str
    changes: tuple[Change, ...]

    def __str__(self) -> str:
        source = "" if self.source is None else f" from {self.source}"
        node = "" if self.node is None else f" {'to' if source else 'of'} {self.node}"
        changes = ", ".join(f"{name}: {old} → {new}" for name, old, new in self.changes)
        line = f"t = {self.time:.3f}  {self.kind}{source}{node}: {self.outcome}"
        return f"{line} ({changes})" if changes else line


# A `Step` in the making: its kind, node, source and outcome. Nodes are indices, with -1 for none.
Happened = tuple[str, int, int, str]


class Outbreak(ABC):
    """One run of a scenario, which goes on a step at a time."""

    def __init__(self, scenario: Scenario, *, rng: Rng = None) -> None:
        self._scenario, self._seed = as_scenario(scenario), as_seed(rng)
        self._rules = rules = rules_of(scenario, self._seed)
        self._model, self._network, self._resolved = rules.model, rules.network, rules.resolved
        self._code = {name: code for code, name in enumerate(self._resolved.states)}
        self._random = random.Random(self._seed)

        n = self._network.n_nodes
        self._now = 0.0
        self._state = [self._model.susceptible] * n
        self._entered = [0.0] * n
        self._heads = Counter(self._state)
        self._rows: list[Row] = []
        self._instant = Instants()
        for tick in (rules.last_tick, *(tick for _, *window in rules.windows for tick in window)):
            self._instant(tick)
        self._policies = Policies(rules, self._random, self._instant, self._state, self._rows)
        self._doses: list[tuple[float, list[int]]] = []
        self._place_first_cases()
        self._start()

    @abstractmethod
    def _start(self) -> None:
        """Get ready, once every node is in its first compartment."""

    @abstractmethod
    def _advance(self) -> Happened:
        """Make the next thing happen."""

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether nothing is left to happen by `t_max`."""

    @property
    def time(self) -> float:
        """The time of the last step."""
        return float(self._rules.time(self._now))

    def step(self) -> Step | None:
        """Take one step and say what it did. Once the run is finished, return None."""
        if self.finished:
            return None
        done = len(self._rows)
        kind, node, source, outcome = self._advance()
        changes = tuple(Change(self._name(r.node), r.old, r.new) for r in self._rows[done:])
        return Step(self.time, kind, self._name(node), self._name(source), outcome, changes)

    def __iter__(self) -> Iterator[Step]:
        """Take the remaining steps, one by one."""
        return iter(self.step, None)

    def state(self) -> pd.DataFrame:
        """Each node's `compartment` now, and whether it is `quarantined`."""
        codes = np.array([self._code[name] for name in self._state])
        quarantined = np.isin(np.arange(len(codes)), list(self._policies.stays))
        return node_states(self._scenario, name_index(self._network), codes, quarantined)

    def counts(self) -> pd.Series:
        """The head counts now."""
        import pandas as pd

        heads = self._heads + Counter({QUARANTINED: len(self._policies.stays)})
        return pd.Series({name: heads[name] for name in count_columns(self._scenario)})

    def result(self) -> Result:
        """Take all remaining steps, and return the result."""
        while not self.finished:
            self._advance()
        stopped_by, cut = "extinction", self._scenario.t_max / self._rules.dt
        if self._anyone_infected():
            stopped_by = "t_max" if self._can_change(self._rules.last_tick) else "last infection"
        if stopped_by == "last infection":
            infected = self._model.infected
            cut = max(row.tick for row in self._rows if row.old in infected or row.new in infected)
        stays, remain = self._policies.history, stopped_by != "extinction"
        found = measure(self._model, self._rows, stays, cut=cut, cases_remain=remain)
        n, time, t_max = self._network.n_nodes, self._rules.time, self._scenario.t_max
        return Result(
            final_size=found["final_size"] / n,
            peak=found["peak"] / n,
            peak_time=float(time(found["peak_time"])),
            duration=t_max if stopped_by == "t_max" else float(time(found["duration"])),
            quarantine_time=time(found["quarantine_time"]) / n,
            absence=time(found["absence"]) / n,
            stopped_by=stopped_by,
            seed=self._seed,
            scenario=self._scenario,
            network=self._network,
            _events=self._event_log,
        )

    # The start.

    def _place_first_cases(self) -> None:
        """Give the doses of time 0, then put the named nodes in place, then draw the others."""
        starts = self._resolved.starts
        named = initial.named_nodes(starts)
        immune: list[int] = []
        for campaign in self._resolved.immunisations:
            exempt = [*named, *immune] if campaign.time == 0 else self._rules.named_cases
            chosen = campaign.choose(self._network, rng=self._random.getrandbits(60), exempt=exempt)
            if campaign.time == 0:
                immune += chosen.tolist()
            else:
                self._doses.append((self._rules.ticks(campaign.time), chosen.tolist()))
        self._doses.sort()
        for node in immune:
            self._move(node, IMMUNISED)
        initial.check_room(starts, self._heads[self._model.susceptible])
        for start in starts:
            for node in start.nodes.tolist():
                self._move(node, start.compartment)
        for start in starts:
            left = [i for i, name in enumerate(self._state) if name == self._model.susceptible]
            for node in self._random.sample(left, start.drawn):
                self._move(node, start.compartment)

    # Changes of state.

    def _move(self, node: int, new: str, source: int = -1) -> bool:
        """Put a node into a compartment, and say whether that is its onset."""
        old, model = self._state[node], self._model
        self._state[node], self._entered[node] = new, self._now
        self._heads[old] -= 1
        self._heads[new] += 1
        self._rows.append(Row(self._now, node, old, new, source))
        if source >= 0:
            self._policies.on_infection(node, self._now)
        return new in model.infectious and old not in model.infectious

    def _immunise(self) -> list[int]:
        """Give the next campaign's doses, and return the nodes on which they were not wasted."""
        _, chosen = self._doses.pop(0)
        helped = [node for node in chosen if self._state[node] in self._rules.susceptible]
        for node in helped:
            self._move(node, IMMUNISED)
        return helped

    def _pick(self, shares: Mapping[str, float]) -> str:
        """One of the compartments, with chances in proportion to `shares`."""
        if len(shares) == 1:
            return next(iter(shares))
        return self._random.choices(list(shares), list(shares.values()))[0]

    # The end.

    def _cases(self) -> list[int]:
        return [node for node, name in enumerate(self._state) if name in self._model.infectious]

    def _anyone_infected(self) -> bool:
        return any(self._heads[name] for name in self._model.infected)

    def _is_stuck(self) -> bool:
        """Whether cases are left that never recover, and can infect no one any more."""
        return self._anyone_infected() and not self._can_change(self._now)

    def _can_change(self, now: float) -> bool:
        """Whether any node can change its compartment after a tick, `t_max` aside."""
        rules, state = self._rules, self._state
        return (
            any(now < rules.exits(node, name).until for node, name in enumerate(state))
            or any(state[i] in rules.susceptible for _, nodes in self._doses for i in nodes)
            or any(
                self._can_transmit(case, route, now)
                for case in self._cases()
                for route in rules.routes(case, state[case])
            )
        )

    def _can_transmit(self, case: int, route: Route, now: float) -> bool:
        rules = self._rules
        last_age = math.inf if rules.delay is None else rules.ticks(longest_wait(rules.delay))
        end = min(self._entered[case] + last_age, route.until)
        if self._state[route.target] != route.old or not is_before(now, end):
            return False
        if (
            route.spells
            and end < math.inf
            and not route.spells.exposure(*rules.time(np.array([now, end])))
        ):
            return False
        return not self._policies.blocks_for_ever(case, route, now)

    # For display.

    def _name(self, node: int) -> Any:
        return None if node < 0 else self._network.names[node]

    def _event_log(self) -> EventLog:
        codes, rows = self._code, self._rows
        return EventLog(
            time=self._rules.time(np.array([row.tick for row in rows], float)),
            node=np.array([row.node for row in rows], np.int32),
            old=np.array([codes[row.old] for row in rows], np.uint8),
            new=np.array([codes[row.new] for row in rows], np.uint8),
            source=np.array([row.source for row in rows], np.int32),
        )
