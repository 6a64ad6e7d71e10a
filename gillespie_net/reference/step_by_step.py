"""Discrete time the literal way: a loop over the steps, with a coin for everything."""

import math
from collections import defaultdict

from .._support.checks import InputError
from .outbreak import Happened, Outbreak
from .rules import Route


class StepByStep(Outbreak):
    """A simulator for the discrete clock that visits every node and edge in every step.

    It has no queue, and takes every scenario with a `Discrete` clock. One step is one tick of
    that clock. What the policies do at time 0 has been done when it is made.

    Args:
        scenario: What to simulate.
        rng: None, a seed or a numpy Generator.
    """

    @property
    def finished(self) -> bool:
        """Whether nothing is left to happen by `t_max`."""
        if self._now >= self._rules.last_tick:
            return True
        if self._can_change(self._now):
            return False
        stays_end = any(math.isfinite(stay.end) for stay in self._policies.stays.values())
        return self._anyone_infected() or not (stays_end or self._moments)

    def _start(self) -> None:
        if not self._rules.discrete:
            raise InputError(
                f"StepByStep needs steps, and the clock is {self._scenario.clock!r}. "
                "Give the scenario clock=gn.Discrete(dt=...), or use NextReaction."
            )
        self._waits: dict[int, list[float]] = {}  # each node's draws for its timed ways out
        self._moments: dict[tuple[float, int], list[int]] = defaultdict(list)  # who acts when
        self._rounds_held = [0] * len(self._policies.quarantines)
        for node, compartment in enumerate(self._state):
            self._enter(node, onset=compartment in self._model.infectious)
        self._start_quarantines()

    def _advance(self) -> Happened:
        self._now += 1
        infections = self._toss_for_contacts()
        for node, (case, new) in infections.items():
            self._enter(node, onset=self._move(node, new, case))
        for node in range(len(self._state)):
            if node not in infections and (way_out := self._toss_for_exit(node)):
                self._enter(node, onset=self._move(node, way_out))
        while self._doses and self._doses[0][0] == self._now:
            for node in self._immunise():
                self._enter(node, onset=False)
        for node, stay in list(self._policies.stays.items()):
            if stay.end == self._now:
                self._policies.release(node, self._now)
        self._start_quarantines()
        return "step", -1, -1, f"{len(infections)} infected"

    def _toss_for_contacts(self) -> dict[int, tuple[int, str]]:
        """The nodes that this step infects, each with its source and its new compartment."""
        rules, policies, now, toss = self._rules, self._policies, self._now, self._random.random
        node_coins: dict[int, float] = defaultdict(toss)
        reached: dict[int, dict[int, Route]] = defaultdict(dict)
        for case in self._cases():
            for route in rules.routes(case, self._state[case]):
                if self._state[route.target] != route.old:
                    continue
                passes = policies.leak(case, route.target, now) * rules.distancing(route, now)
                chance = rules.chance_in_step(route, now - self._entered[case], now, passes)
                # One coin for all of a node's edges makes the largest chance the only one to count.
                if (node_coins[route.target] if rules.per_node else toss()) < chance:
                    reached[route.target][case] = route
        sources = {node: self._random.choice(list(cases)) for node, cases in reached.items()}
        return {
            node: (case, self._pick(reached[node][case].shares)) for node, case in sources.items()
        }

    def _toss_for_exit(self, node: int) -> str | None:
        """The compartment that a node moves on to in this step, if any."""
        rules, age = self._rules, self._now - self._entered[node]
        exits = rules.exits(node, self._state[node])
        due = [
            (wait, branches)
            for wait, (_, _, branches) in zip(self._waits[node], exits.timed, strict=True)
            if rules.ticks(wait) <= age
        ]
        rate, shares = rules.leaving(exits, self._now)
        if rate and (coin := self._random.random()) < -math.expm1(-rate):
            # Competing waits are compared unrounded, so find the moment within the step.
            due.append(((age - 1 - math.log1p(-coin) / rate) * rules.dt, shares))
        return self._pick(min(due, key=lambda way: way[0])[1]) if due else None

    def _enter(self, node: int, *, onset: bool) -> None:
        """Draw the waits of a node that has entered a compartment, where they have a memory."""
        timed = self._rules.exits(node, self._state[node]).timed
        self._waits[node] = [way.wait(self._random.expovariate(1)) for way in timed]
        for policy, moment in self._policies.moments_after_onset(self._now) if onset else ():
            self._moments[moment, policy].append(node)

    def _start_quarantines(self) -> None:
        policies, now = self._policies, self._now
        for policy, rounds_held in enumerate(self._rounds_held):
            if policies.round_time(policy, rounds_held) == now:
                self._rounds_held[policy] += 1
                cases = self._cases()
            else:
                due = self._moments.pop((now, policy), [])
                cases = [case for case in due if not policies.is_held_back(policy, case, now)]
            policies.act(policy, cases, now)
