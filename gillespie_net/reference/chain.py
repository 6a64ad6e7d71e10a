"""The Markov chain of a whole network: all its states, and the flow between them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from .._support.checks import InputError
from ..clocks import SAME_TIME
from ..interventions import Immunisation
from ..models.laws import longest_wait
from ..models.model import IMMUNISED
from ..scenario import initial
from .laws import hazard_at
from .rules import Route, Rules

_MOST_STATES = 200_000
_MOST_MOVES = 3_000_000


class Node(NamedTuple):
    """All that matters about a node for what comes next, and for the final size."""

    compartment: str
    age: int  # steps in the compartment, if its wait has a memory
    was_infected: bool


State = tuple[Node, ...]


class Chain:
    """The states that a scenario can reach, found by following every move from the start.

    Attributes:
        states: The states.
        start: The chance of each at time 0.
        flow: `flow[j, i]` is the rate, or the chance in a step, from state i to another state j.
    """

    def __init__(self, rules: Rules, *, remember_infection: bool) -> None:
        from scipy.sparse import csr_array

        self.rules = rules
        self._remembered = rules.model.infected if remember_infection else ()
        self.states = list(self._first_states())
        n_first = len(self.states)
        number = {state: i for i, state in enumerate(self.states)}
        moves = self._steps if self.rules.discrete else self._jumps
        sources, targets, sizes = [], [], []
        for i, state in enumerate(self.states):  # the list grows as new states are found
            for new, size in moves(state):
                if new not in number:
                    number[new] = len(self.states)
                    self.states.append(new)
                if new != state:
                    sources.append(i)
                    targets.append(number[new])
                    sizes.append(size)
                if len(sizes) > _MOST_MOVES:
                    raise _too_large(rules, f"over {_MOST_MOVES:,} moves between its states")
        n = len(self.states)
        self.start = (np.arange(n) < n_first) / n_first
        self.flow = csr_array((sizes, (targets, sources)), shape=(n, n), dtype=float)

    @staticmethod
    def check(rules: Rules) -> None:
        """Refuse a scenario that is no small Markov chain."""
        n, kinds = rules.network.n_nodes, len(rules.model.compartments)
        if n * math.log(kinds) > math.log(_MOST_STATES):
            raise _too_large(rules, f"{kinds}^{n} states, and the limit is {_MOST_STATES:,}")
        obstacles: list[object] = [rules.delay] if rules.delay else []
        for exits in rules.exits.values():
            can_age = rules.discrete and len(exits.timed) == 1 and not exits.rate
            obstacles += [
                law for law, _ in exits.timed if not can_age or math.isinf(longest_wait(law))
            ]
        for item in rules.resolved.scenario.interventions:
            if not (isinstance(item, Immunisation) and item.strategy == "nodes" and item.time == 0):
                obstacles.append(item)
        if obstacles:
            raise InputError(
                "The master equation needs a process with no memory, so it cannot do "
                f"{obstacles[0]!r}. Use gn.reference.NextReaction."
            )

    def _first_states(self) -> Iterator[State]:
        """Every way to draw the first cases. All are equally likely."""
        resolved = self.rules.resolved
        network, susceptible, starts = resolved.network, resolved.model.susceptible, resolved.starts
        placed = {node: start.compartment for start in starts for node in start.nodes.tolist()}
        for campaign in resolved.immunisations:
            chosen = campaign.choose(network, exempt=initial.named_nodes(starts))
            placed |= dict.fromkeys(chosen.tolist(), IMMUNISED)
        initial.check_room(starts, network.n_nodes - list(placed.values()).count(IMMUNISED))
        nodes, ways = range(network.n_nodes), [placed]
        for start in starts:
            ways = [
                way | dict.fromkeys(drawn, start.compartment)
                for way in ways
                for drawn in combinations([i for i in nodes if i not in way], start.drawn)
            ]
        fresh = Node(susceptible, 0, False)
        for way in ways:
            yield tuple(self._moved(fresh, way.get(node, susceptible)) for node in nodes)

    def _moved(self, node: Node, new: str) -> Node:
        return Node(new, 0, node.was_infected or new in self._remembered)

    def _spread(self, node: Node, shares: Mapping[str, float], size: float) -> dict[Node, float]:
        """Share a rate or chance out over the compartments that a node can move to."""
        total = sum(shares.values())
        return {self._moved(node, new): size * x / total for new, x in shares.items() if size * x}

    def _threats(self, state: State) -> dict[int, list[tuple[int, Route]]]:
        """For each node, the cases that can infect it now, each with its route."""
        threats = defaultdict(list)
        for case, node in enumerate(state):
            for route in self.rules.routes(case, node.compartment):
                if state[route.target].compartment == route.old:
                    threats[route.target].append((case, route))
        return threats

    # In continuous time, one node changes at a time.

    def _jumps(self, state: State) -> Iterator[tuple[State, float]]:
        threats = self._threats(state)
        for i, node in enumerate(state):
            exits = self.rules.exits[node.compartment]
            ways = [(exits.shares, exits.rate), *((r.shares, r.rate) for _, r in threats[i])]
            for shares, total in ways:
                for new, rate in self._spread(node, shares, total).items():
                    yield (*state[:i], new, *state[i + 1 :]), rate

    # In a step, all nodes change at once, independently of each other.

    def _steps(self, state: State) -> Iterator[tuple[State, float]]:
        threats = self._threats(state)
        fates = [self._fates(node, threats[i]) for i, node in enumerate(state)]
        chances = product(*(fate.values() for fate in fates))
        return zip(product(*fates), map(math.prod, chances), strict=True)

    def _fates(self, node: Node, threats: list[tuple[int, Route]]) -> dict[Node, float]:
        """What one node is after the step, with chances. Infection comes before progression."""
        escapes, sources = self._by_node(threats) if self.rules.per_node else self._by_edge(threats)
        exits = self.rules.exits[node.compartment]
        hazard, shares, older = exits.rate, exits.shares, node
        for law, branches in exits.timed:
            end = self.rules.dt * (1 + SAME_TIME)
            before = hazard_at(law, node.age * end) if node.age else 0.0
            hazard, shares = hazard_at(law, (node.age + 1) * end) - before, branches
            older = node._replace(age=node.age + 1)

        fates: dict[Node, float] = defaultdict(float, {older: escapes * math.exp(-hazard)})
        ways = [(route.shares, chance) for route, chance in sources]
        for shares_of_way, size in [*ways, (shares, escapes * -math.expm1(-hazard))]:
            for new, chance in self._spread(node, shares_of_way, size).items():
                fates[new] += chance
        return {new: chance for new, chance in fates.items() if chance > 0}

    def _by_edge(self, threats: list[tuple[int, Route]]) -> tuple[float, list[tuple[Route, float]]]:
        """The chance of escape, and of each case being the source, with a coin for each edge."""
        routes, misses = dict(threats), defaultdict[int, float](lambda: 1.0)
        for case, route in threats:
            misses[case] *= 1 - self.rules.contact_chance(route, 1)
        sources = []
        for case, route in routes.items():
            rivals = [1.0]  # the chances that 0, 1, 2, ... other cases reach the node too
            for miss in (misses[other] for other in routes if other != case):
                pairs = zip([*rivals, 0], [0, *rivals], strict=True)
                rivals = [same * miss + fewer * (1 - miss) for same, fewer in pairs]
            wins = sum(chance / (k + 1) for k, chance in enumerate(rivals))
            sources.append((route, (1 - misses[case]) * wins))
        return math.prod(misses.values()), sources

    def _by_node(self, threats: list[tuple[int, Route]]) -> tuple[float, list[tuple[Route, float]]]:
        """The same with one coin, by which each case whose chance is above it reaches the node."""
        strongest = dict(sorted(threats, key=lambda threat: threat[1].rate))
        routes = sorted(strongest.values(), key=lambda route: route.rate)
        sources, below, wins = [], 0.0, 0.0
        for weaker, route in enumerate(routes):
            chance = self.rules.contact_chance(route, 1)
            wins += (chance - below) / (len(routes) - weaker)
            sources.append((route, wins))
            below = chance
        return 1 - below, sources


def _too_large(rules: Rules, size: str) -> InputError:
    return InputError(
        f"On {rules.network.n_nodes:,} nodes, the master equation of {rules.model!r} has "
        f"{size}. Use a smaller network, or gn.ensemble for an estimate."
    )
