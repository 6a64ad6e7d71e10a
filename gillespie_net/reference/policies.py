"""Quarantine: who is sent, for how long, and what gets through. Times are ticks."""

import math
import random
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from ..interventions import Quarantine
from ..models import Law
from ..models.model import FREE, QUARANTINED
from .instants import Instants
from .laws import time_at
from .measures import Row, Stay
from .rules import Route, Rules


class Policies:
    """The policies of one run. They read its `state`, and add to its `rows`.

    Attributes:
        quarantines: The quarantine policies. Methods take a policy by its number in this list.
        stays: The stay of each node that is in quarantine.
        history: Every stay, past and present.
    """

    def __init__(
        self, rules: Rules, rng: random.Random, instant: Instants, state: list[str], rows: list[Row]
    ) -> None:
        self._rules, self._random, self._instant = rules, rng, instant
        self._state, self._rows = state, rows
        self.quarantines = rules.resolved.quarantines
        self.stays: dict[int, Stay] = {}
        self.history: list[Stay] = []
        self._windows = [self._window(policy) for policy in self.quarantines]
        self._ended: dict[int, Stay] = {}  # each node's last stay that is over
        # When each node was last sent by a policy, or tossed a policy's ring coin.
        self._sent: dict[tuple[int, int], float] = {}
        self._tossed: dict[tuple[int, int], float] = {}

    # What gets through.

    def leak(self, case: int, target: int, now: float) -> float:
        """The share of contacts that the quarantines of just before `now` let through."""
        stays = [self.stays.get(end) or self._ended.get(end) for end in (case, target)]
        return math.prod(stay.leak for stay in stays if stay and stay.end >= now)

    def blocks_for_ever(self, case: int, route: Route, now: float) -> bool:
        """Whether no contact after `now` can get through."""
        stays = [self.stays[end] for end in (case, route.target) if end in self.stays]
        return any(stay.leak == 0 and math.isinf(stay.end) for stay in stays) or any(
            policy.factor == 0 and start <= now and math.isinf(end)
            for policy, start, end in self._rules.windows
            if policy.layer in (None, route.layer)
        )

    # When cases act.

    def moments_after_onset(self, onset: float) -> Iterator[tuple[int, float]]:
        """Draw the moment at which a new case acts, under each policy that has one for it."""
        for number, policy in enumerate(self.quarantines):
            if policy.when == "onset":
                moment = self._instant(onset + self._draw(policy.delay))
                start, end = self._windows[number]
                if start <= moment < end:
                    yield number, moment

    def round_time(self, number: int, rounds_held: int) -> float:
        """When a policy holds its next round. It is infinity if there is none."""
        policy, (start, end) = self.quarantines[number], self._windows[number]
        moment = self._instant(start + rounds_held * self._rules.ticks(policy.interval))
        return moment if policy.when == "rounds" and moment < end else math.inf

    def is_held_back(self, number: int, case: int, now: float) -> bool:
        """Whether a case does not act after its onset, as it was in quarantine just before now."""
        stay, last = self.stays.get(case), self._ended.get(case)
        was_in = (stay is not None and stay.start < now) or (last is not None and last.end == now)
        return was_in and not self.quarantines[number].act_in_quarantine

    # Who goes.

    def act(self, number: int, cases: list[int], now: float) -> list[int]:
        """Let `cases` act. Return the nodes whose stay began or was renewed."""
        policy = self.quarantines[number]
        acting = [case for case in cases if self._coin(policy.case_probability)]
        called = [(case, case) for case in acting if policy.case]
        for case in acting if policy.contacts else ():
            for contact, layer, *_ in self._rules.contacts(case, now, policy.lookback):
                chances = policy.contacts
                if self._coin(chances.get(layer, 0) if isinstance(chances, Mapping) else chances):
                    called.append((contact, case))
        ring = self._ring(acting, now, policy.lookback) if policy.ring and acting else {}
        for node, case in ring.items():
            if self._tossed.get((number, node)) != now:
                self._tossed[number, node] = now
                if self._coin(policy.ring):
                    called.append((node, case))
        return [node for node, case in called if self._send(number, node, case, now)]

    def _ring(self, acting: list[int], now: float, lookback: float) -> dict[int, int]:
        """The ring of the acting cases, each node with a case that it is two hops from."""
        rules, state = self._rules, self._state
        contacts = cache(lambda node: [e.target for e in rules.contacts(node, now, lookback)])
        cases = [node for node, name in enumerate(state) if name in rules.model.infectious]
        next_to_a_case = {neighbour for case in cases for neighbour in contacts(case)}
        return {
            node: case
            for case in acting
            for between in contacts(case)
            for node in contacts(between)
            if node != case and state[node] in rules.susceptible
            if node not in next_to_a_case
        }

    def _send(self, number: int, node: int, case: int, now: float) -> bool:
        """Begin or renew a stay, and say whether that was done."""
        if self._sent.get((number, node)) == now:
            return False
        self._sent[number, node] = now
        policy, stay = self.quarantines[number], self.stays.get(node)
        end = self._instant(now + self._draw(policy.duration))
        if end == now or (stay and not policy.renew):
            return False
        if stay:
            stay.end, stay.leak = max(stay.end, end), min(stay.leak, policy.leak)
            stay.ends_on_infection &= policy.release_on_infection
        else:
            self.stays[node] = Stay(node, now, end, policy.leak, policy.release_on_infection)
            self.history.append(self.stays[node])
            self._rows.append(Row(now, node, FREE, QUARANTINED, case))
        return True

    # Who leaves.

    def release(self, node: int, now: float) -> None:
        """End a node's stay."""
        self._ended[node] = self.stays.pop(node)
        self._ended[node].end = now
        self._rows.append(Row(now, node, QUARANTINED, FREE, -1))

    def on_infection(self, node: int, now: float) -> None:
        """End the stay of a node that was just infected, if its terms say so."""
        if node in self.stays and self.stays[node].ends_on_infection:
            self.release(node, now)

    def _window(self, policy: Quarantine) -> tuple[float, float]:
        start, end = self._rules.ticks(policy.start), self._rules.ticks(policy.end)
        return self._instant(start), self._instant(end)

    def _coin(self, chance: float) -> bool:
        return self._random.random() < chance

    def _draw(self, wait: Any) -> float:
        drawn = time_at(wait, self._random.expovariate(1)) if isinstance(wait, Law) else wait
        return self._rules.ticks(drawn)
