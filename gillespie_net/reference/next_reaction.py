"""The next-reaction method: draw the time of everything ahead, and always do the earliest."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any, NamedTuple

from sortedcontainers import SortedList

from .exits import Exits, Shares
from .instants import is_before
from .laws import time_at
from .outbreak import Happened, Outbreak
from .rules import Route

if TYPE_CHECKING:
    import pandas as pd

# The order of events that share a time.
_PHASES = {"contact": 1, "progression": 2, "immunisation": 3, "expiry": 4, "action": 5, "round": 5}


class _Event(NamedTuple):
    """An entry in the queue. Tuples sort field by field, so the first four give the order."""

    tick: float
    phase: int
    rank: float
    serial: int
    kind: str
    node: int
    source: int
    detail: Any


class NextReaction(Outbreak):
    """An exact simulator on a sorted queue of events, for every scenario.

    A node that enters a compartment queues its way out. A case also queues its next contact
    along each edge. Whether a contact infects is decided only when its time has come, and it then
    queues the edge's next one. So one step is one event, whether or not it changes anything.

    Where a rate changes in time, events are drawn at its highest value, and each is kept with
    the chance of the true rate over that (thinning; Lewis and Shedler 1979).

    Args:
        scenario: What to simulate.
        rng: None, a seed or a numpy Generator.
    """

    @property
    def finished(self) -> bool:
        """Whether nothing is left to happen by `t_max`."""
        if not self._queue or self._queue[0].tick > self._rules.last_tick:
            return True
        # Cases that never recover would go on making useless contacts for ever.
        instant_is_over = self._queue[0].tick > self._now
        return instant_is_over and not self._exit and self._is_stuck()

    def queue(self) -> pd.DataFrame:
        """The `time`, `kind`, `node` and `source` of each pending event, the next one first."""
        import pandas as pd

        rows = [
            (self._rules.time(event.tick), event.kind, *map(self._name, (event.node, event.source)))
            for event in self._queue
        ]
        table = pd.DataFrame(rows, columns=["time", "kind", "node", "source"], dtype=object)
        return table.astype({"time": float})

    def _start(self) -> None:
        rules = self._rules
        # If so, every step is an occasion for a contact, and a coin decides when it has come.
        self._tries_each_step = rules.per_node or (rules.discrete and rules.varies)
        self._queue = SortedList()
        self._serials = itertools.count()
        self._exit: dict[int, _Event] = {}  # each node's pending progression
        self._expiry: dict[int, _Event] = {}  # and the pending end of its stay
        self._reached: dict[int, float] = {}  # when a contact last infected it
        self._coins: dict[int, tuple[float, float]] = {}  # its last coin of the per-node rule
        self._lots: dict[tuple[float, int, int], float] = {}
        for node, compartment in enumerate(self._state):
            self._plan(node, onset=compartment in self._model.infectious, first=True)
        for tick, _ in self._doses:
            self._schedule(tick, "immunisation")
        for policy in range(len(self._policies.quarantines)):
            self._schedule_round(policy, 0)

    def _advance(self) -> Happened:
        event = self._queue.pop(0)
        self._now = event.tick
        outcome = getattr(self, f"_on_{event.kind}")(event)
        return event.kind, event.node, event.source, outcome

    # What each kind of event does. Each returns its outcome in words.

    def _on_contact(self, event: _Event) -> str:
        rules, now, case, target = self._rules, self._now, event.source, event.node
        route, age, at_instant = event.detail
        self._lots.pop((event.tick, case, target), None)
        # A case that took a further infection in this instant has drawn its contacts anew.
        if self._reached.get(case) != now:
            (self._schedule_instant if at_instant else self._schedule_contact)(case, route, age)
        if self._state[target] != route.old or self._reached.get(target) == now:
            return f"no effect, the node is in {self._state[target]}"

        coin = self._random.random()
        if rules.per_node:
            coin = self._coin_of_step(target)
        chance = rules.chance_in_step if self._tries_each_step else rules.chance_of_candidate
        chance = rules.chance_at_instant if at_instant else chance
        leak, distancing = self._policies.leak(case, target, now), rules.distancing(route, now)
        for passes, outcome in (
            (1, "no effect, by chance"),
            (leak, "blocked by quarantine"),
            (leak * distancing, "blocked by distancing"),
        ):
            if coin >= chance(route, age, now, passes):
                return outcome

        self._reached[target] = now
        if route.old in self._model.infectious:
            for later in [e for e in self._queue if e.source == target and e.tick > now]:
                self._queue.remove(later)
        self._plan(target, onset=self._move(target, self._pick(route.shares), case))
        self._schedule_expiry(target)  # the infection may have ended its stay
        return "infects"

    def _on_progression(self, event: _Event) -> str:
        del self._exit[event.node]
        self._plan(event.node, onset=self._move(event.node, event.detail))
        return "moves on"

    def _on_immunisation(self, event: _Event) -> str:
        helped = self._immunise()
        for node in helped:
            self._plan(node, onset=False)
        return f"{len(helped)} made immune"

    def _on_expiry(self, event: _Event) -> str:
        del self._expiry[event.node]
        self._policies.release(event.node, self._now)
        return "leaves quarantine"

    def _on_action(self, event: _Event) -> str:
        if self._policies.is_held_back(event.detail, event.node, self._now):
            return "does not act, being in quarantine"
        return self._act(event.detail, [event.node])

    def _on_round(self, event: _Event) -> str:
        policy, rounds_held = event.detail
        if self._can_change(self._now) or self._anyone_infected():
            self._schedule_round(policy, rounds_held + 1)
        return self._act(policy, self._cases())

    def _act(self, policy: int, cases: list[int]) -> str:
        sent = self._policies.act(policy, cases, self._now)
        for node in sent:
            self._schedule_expiry(node)
        return f"{len(sent)} sent to quarantine or renewed"

    # Drawing the future.

    def _plan(self, node: int, *, onset: bool, first: bool = False) -> None:
        """Queue what follows from a node's entering its compartment, perhaps its `first`."""
        self._schedule_exit(node)
        for route in self._rules.routes(node, self._state[node]):
            self._schedule_contact(node, route, None)
            self._schedule_instant(node, route, None if first else 0.0)
        for policy, moment in self._policies.moments_after_onset(self._now) if onset else ():
            self._schedule(moment, "action", node, detail=policy, rank=policy)

    def _schedule_exit(self, node: int) -> None:
        """Draw a wait for each way out, and queue the earliest."""
        if node in self._exit:
            self._queue.remove(self._exit.pop(node))
        rules = self._rules
        exits = rules.exits(node, self._state[node])
        waits = [(way.wait(self._random.expovariate(1)), way.shares) for way in exits.timed]
        ways = [(self._tick_after(wait), wait, shares) for wait, shares in waits]
        ways += self._exit_by_rate(exits) if exits.rated else []
        if ways:
            tick, _, shares = min(ways, key=lambda way: way[:2])
            self._exit[node] = self._schedule(tick, "progression", node, detail=self._pick(shares))

    def _exit_by_rate(self, exits: Exits) -> list[tuple[float, float, Shares]]:
        """The tick, the unrounded wait and the outcomes of the first way out with no memory."""
        rules, draw, tick = self._rules, self._random.expovariate, self._now
        if not exits.varies:
            rate, shares = rules.leaving(exits, tick)
            wait = draw(rate) * rules.dt
            return [(self._tick_after(wait), wait, shares)]
        highest = 1 if rules.discrete else sum(w.pace.highest * w.factor for w in exits.rated)
        end = min(max(way.pace.until for way in exits.rated), rules.last_tick)
        while highest and (tick := tick + (1 if rules.discrete else draw(highest))) <= end:
            rate, shares = rules.leaving(exits, tick)
            if rules.discrete and (hazard := draw(1)) < rate:
                return [(tick, (tick - 1 - self._now + hazard / rate) * rules.dt, shares)]
            if not rules.discrete and self._random.random() * highest < rate:
                return [(tick, tick - self._now, shares)]
        return []

    def _tick_after(self, wait: float) -> float:
        return self._now + max(self._rules.ticks(wait), self._rules.discrete)

    def _schedule_contact(self, case: int, route: Route, after: float | None) -> None:
        """Queue a route's first contact, or its first `after` this age of the case."""
        self._queue_contact(case, route, self._age_at_next_contact(route, after), at_instant=False)

    def _schedule_instant(self, case: int, route: Route, after: float | None) -> None:
        """The same for its spells with no length. A first case, with None, meets one at time 0."""
        if route.spells and not self._rules.discrete:
            time = route.spells.next_instant(None if after is None else self._now)
            self._queue_contact(case, route, time - self._entered[case], at_instant=True)

    def _queue_contact(self, case: int, route: Route, age: float, *, at_instant: bool) -> None:
        """Queue a contact, unless the case has left its compartment or the route ended by then."""
        tick = self._instant(self._entered[case] + age)
        end = min(route.until, self._exit[case].tick if case in self._exit else math.inf)
        if math.isinf(tick) or is_before(end, tick):
            return
        # Cases that reach a node in the same instant draw lots for who comes first.
        lot = self._lots.setdefault((tick, case, route.target), self._random.random())
        detail = (route, age, at_instant)
        self._schedule(tick, "contact", route.target, source=case, detail=detail, rank=lot)

    def _age_at_next_contact(self, route: Route, after: float | None) -> float:
        """The case's age in ticks at the next contact that is drawn at the route's highest rate."""
        rules, age = self._rules, after or 0.0
        if self._tries_each_step:
            return age + 1
        if not (rate := rules.highest_rate(route)):
            return math.inf
        hazard = self._random.expovariate(rate)
        if rules.delay is None:
            drawn = age + hazard
        else:
            used = 0.0 if after is None else rules.delay_hazard(after)
            if math.isinf(used):
                return math.inf
            drawn = time_at(rules.delay, used + hazard) / rules.dt
        if rules.discrete:
            return max(rules.ticks(drawn * rules.dt), age + 1)
        return drawn if after is None else max(drawn, math.nextafter(after, math.inf))

    def _coin_of_step(self, node: int) -> float:
        """The per-node rule: all contacts with a node in one step share one coin."""
        if node not in self._coins or self._coins[node][0] != self._now:
            self._coins[node] = (self._now, self._random.random())
        return self._coins[node][1]

    def _schedule_expiry(self, node: int) -> None:
        """Bring the queue in line with a node's stay, which has begun, changed or ended."""
        if node in self._expiry:
            self._queue.remove(self._expiry.pop(node))
        stay = self._policies.stays.get(node)
        if stay and math.isfinite(stay.end):
            self._expiry[node] = self._schedule(stay.end, "expiry", node)

    def _schedule_round(self, policy: int, rounds_held: int) -> None:
        moment = self._policies.round_time(policy, rounds_held)
        if math.isfinite(moment):
            self._schedule(moment, "round", detail=(policy, rounds_held), rank=policy)

    def _schedule(
        self,
        tick: float,
        kind: str,
        node: int = -1,
        *,
        source: int = -1,
        detail: Any = None,
        rank: float = 0,
    ) -> _Event:
        order = (self._instant(tick), _PHASES[kind], rank, next(self._serials))
        event = _Event(*order, kind, node, source, detail)
        self._queue.add(event)
        return event
