"""The Markov chain of a whole network: its states, and the moves between them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations, product, repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError
from ...clocks import SAME_TIME
from ...interventions import Immunisation
from ...models.laws import Floats, longest_wait
from ...models.model import IMMUNISED
from ...scenario import initial
from ..exits import Rated, Shares
from ..laws import hazard_at
from ..rules import Route, Rules

_MOST_STATES = 200_000
_MOST_MOVES = 3_000_000


class Node(NamedTuple):
    """All that matters about a node for what comes next, and for the final size."""

    compartment: str
    age: int  # steps in the compartment, if its wait has a memory
    was_infected: bool


State = tuple[Node, ...]
Threats = tuple[tuple[int, str], ...]  # the cases that can infect a node, with their compartments
Moves = Callable[[State], Iterator[tuple[State, float, int]]]


class Flow(NamedTuple):
    """Moves between states, each with a chance, or with a share of the rate of its cause."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    sizes: Floats
    causes: NDArray[np.intp]

    def outflow(self, n_states: int) -> Floats:
        return np.bincount(self.sources, self.sizes, n_states).astype(float)

    def change(self, chances: Floats) -> Floats:
        """What flows into each state, less what flows out."""
        moved, n = self.sizes * chances[self.sources], len(chances)
        inflow = np.bincount(self.targets, moved, n).astype(float)
        return inflow - np.bincount(self.sources, moved, n)


class Chain:
    """The states that a scenario can reach. They are numbered as they are found.

    Attributes:
        states: The states that were found so far.
        start: The chance of each of the first states, before anything happens at time 0.
        causes: In continuous time, the routes and the ways out that the moves go by.
    """

    def __init__(self, rules: Rules, *, remember_infection: bool) -> None:
        self.rules = rules
        self._remembered = rules.model.infected if remember_infection else ()
        self.states: list[State] = []
        self._numbers: dict[State, int] = {}
        first = [self._number(state) for state in self._first_states()]
        self.start = np.bincount(first) / len(first)
        self.causes: list[Route | Rated] = []
        self._threats = cache(self._find_threats)
        self._jumps_of = cache(self._find_jumps)

    @staticmethod
    def check(rules: Rules) -> None:
        """Refuse a scenario that is no small Markov chain."""
        n, names, resolved = rules.network.n_nodes, rules.model.compartments, rules.resolved
        if n * math.log(len(names)) > math.log(_MOST_STATES):
            raise _too_large(rules, f"{len(names)}^{n} states, and the limit is {_MOST_STATES:,}")
        obstacles: list[object] = [rules.delay] if rules.delay else []
        for node, name in product(range(n), (*names, IMMUNISED)):
            exits = rules.exits(node, name)
            can_age = rules.discrete and len(exits.timed) == 1 and not exits.rated
            obstacles += [
                law for law, _, _ in exits.timed if not can_age or math.isinf(longest_wait(law))
            ]
        obstacles += resolved.quarantines
        obstacles += [x for x in resolved.immunisations if x.strategy not in ("nodes", "random")]
        if getattr(rules.network, "offset", 0) == "random":
            obstacles.append(rules.network)
        if obstacles:
            raise InputError(
                "The master equation needs a process with no memory, so it cannot do "
                f"{obstacles[0]!r}. Use gn.reference.NextReaction."
            )

    def flow(self, moves: Moves, chosen: NDArray[np.bool_], *, onward: bool = False) -> Flow:
        """The moves out of the `chosen` states, and `onward` out of all they lead to."""
        waiting = np.flatnonzero(chosen).tolist()
        seen, rows = set(waiting), []
        for source in waiting:  # the list grows as new states are found
            for new, size, cause in moves(self.states[source]):
                target = self._number(new)
                if target != source:
                    rows.append((source, target, size, cause))
                if onward and target not in seen:
                    seen.add(target)
                    waiting.append(target)
                if len(rows) > _MOST_MOVES:
                    raise _too_large(self.rules, f"over {_MOST_MOVES:,} moves between its states")
        sources, targets, sizes, causes = np.array(rows, float).reshape(-1, 4).T
        return Flow(sources.astype(int), targets.astype(int), sizes, causes.astype(int))

    def padded(self, chances: Floats) -> Floats:
        """The chances, with 0 for the states that were found since."""
        return np.append(chances, np.zeros(len(self.states) - len(chances)))

    def _number(self, state: State) -> int:
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
        return number

    def _moved(self, node: Node, new: str) -> Node:
        return Node(new, 0, node.was_infected or new in self._remembered)

    def _spread(self, node: Node, shares: Shares, size: float) -> dict[Node, float]:
        """Share a rate or chance out over the compartments that a node can move to."""
        total = sum(shares.values())
        return {self._moved(node, new): size * x / total for new, x in shares.items() if size * x}

    def _find_threats(self, compartments: tuple[str, ...]) -> list[Threats]:
        """For each node, the cases that can infect it now."""
        threats: list[dict[int, str]] = [{} for _ in compartments]
        for case, name in enumerate(compartments):
            for route in self.rules.routes(case, name):
                if compartments[route.target] == route.old:
                    threats[route.target][case] = name
        return [tuple(cases.items()) for cases in threats]

    def _routes_to(self, i: int, node: Node, threats: Threats) -> list[tuple[int, Route]]:
        return [
            (case, route)
            for case, name in threats
            for route in self.rules.routes(case, name)
            if (route.target, route.old) == (i, node.compartment)
        ]

    # The start, and doses.

    def _first_states(self) -> Iterator[State]:
        """Every way to give the first doses and to draw the first cases, all equally likely."""
        resolved = self.rules.resolved
        susceptible, starts = resolved.model.susceptible, resolved.starts
        nodes = range(resolved.network.n_nodes)
        ways = [{node: start.compartment for start in starts for node in start.nodes.tolist()}]
        for campaign in (c for c in resolved.immunisations if c.time == 0):
            ways = [
                way | dict.fromkeys(chosen, IMMUNISED)
                for way in ways
                for chosen in self._choices(campaign, list(way))
            ]
        fresh = Node(susceptible, 0, False)
        drawn = []
        for way in ways:
            initial.check_room(starts, len(nodes) - list(way.values()).count(IMMUNISED))
            draws = [way]
            for start in starts:
                draws = [
                    draw | dict.fromkeys(chosen, start.compartment)
                    for draw in draws
                    for chosen in combinations([i for i in nodes if i not in draw], start.drawn)
                ]
            drawn.append(draws)
        # Doses that overlap leave more nodes to draw from, and must not count more for that.
        common = math.lcm(*map(len, drawn))
        for draws in drawn:
            for draw in draws * (common // len(draws)):
                yield tuple(self._moved(fresh, draw.get(node, susceptible)) for node in nodes)

    def _choices(self, campaign: Immunisation, exempt: list[int]) -> list[Any]:
        """Each set of nodes that a campaign may choose. All are equally likely."""
        network = self.rules.network
        one = campaign.choose(network, rng=0, exempt=exempt).tolist()
        others = [node for node in range(network.n_nodes) if node not in exempt]
        return [one] if campaign.strategy == "nodes" else list(combinations(others, len(one)))

    def doses(self, campaign: Immunisation) -> Moves:
        """The moves of a campaign after time 0."""
        choices = self._choices(campaign, self.rules.named_cases)

        def moves(state: State) -> Iterator[tuple[State, float, int]]:
            for chosen in choices:
                new = list(state)
                for i in chosen:
                    if state[i].compartment in self.rules.susceptible:
                        new[i] = self._moved(state[i], IMMUNISED)
                yield tuple(new), 1 / len(choices), 0

        return moves

    # In continuous time, one node changes at a time.

    def jumps(self, state: State) -> Iterator[tuple[State, float, int]]:
        """The moves of one node, each with its share of the rate of its cause."""
        threats = self._threats(tuple([node.compartment for node in state]))
        for i, node in enumerate(state):
            for new, share, cause in self._jumps_of(i, node, threats[i]):
                yield (*state[:i], new, *state[i + 1 :]), share, cause

    def _find_jumps(self, i: int, node: Node, threats: Threats) -> list[tuple[Node, float, int]]:
        routes = [route for _, route in self._routes_to(i, node, threats)]
        causes: list[Route | Rated] = [*self.rules.exits(i, node.compartment).rated, *routes]
        self.causes += [cause for cause in causes if cause not in self.causes]
        return [
            (new, share, self.causes.index(cause))
            for cause in causes
            for new, share in self._spread(node, cause.shares, 1).items()
        ]

    # In a step, and at an instant of a temporal network, all nodes change at once, independently.

    def together(self, tick: float) -> Moves:
        """The moves in the step that ends at a tick, or those at an instant in continuous time."""
        fates_of = cache(lambda i, node, threats: self._fates(i, node, threats, tick))

        def moves(state: State) -> Iterator[tuple[State, float, int]]:
            threats = self._threats(tuple([node.compartment for node in state]))
            fates = [fates_of(i, node, threats[i]) for i, node in enumerate(state)]
            chances = map(math.prod, product(*(fate.values() for fate in fates)))
            return zip(product(*fates), chances, repeat(0))

        return moves

    def _fates(self, i: int, node: Node, threats: Threats, tick: float) -> dict[Node, float]:
        """What one node is afterwards, with chances. Infection comes before progression."""
        rules = self.rules
        chance_of = rules.chance_in_step if rules.discrete else rules.chance_at_instant
        contacts = [
            (case, route, chance_of(route, 1, tick, rules.distancing(route, tick)))
            for case, route in self._routes_to(i, node, threats)
        ]
        escapes, sources = (_by_node if rules.per_node else _by_edge)(contacts)
        exits = rules.exits(i, node.compartment)
        hazard, shares = rules.leaving(exits, tick) if rules.discrete else (0.0, {})
        older = node
        for law, factor, branches in exits.timed:
            end = rules.dt * (1 + SAME_TIME)
            before = hazard_at(law, node.age * end) if node.age else 0.0
            hazard, shares = factor * (hazard_at(law, (node.age + 1) * end) - before), branches
            older = node._replace(age=node.age + 1)

        fates: dict[Node, float] = defaultdict(float, {older: escapes * math.exp(-hazard)})
        for shares_of_way, size in [*sources, (shares, escapes * -math.expm1(-hazard))]:
            for new, chance in self._spread(node, shares_of_way, size).items():
                fates[new] += chance
        return {new: chance for new, chance in fates.items() if chance > 0}


def _by_edge(contacts: list[tuple[int, Route, float]]) -> tuple[float, list[tuple[Shares, float]]]:
    """The chance of escape, and of each case being the source, with a coin for each edge."""
    outcomes = {case: route.shares for case, route, _ in contacts}
    misses = dict.fromkeys(outcomes, 1.0)
    for case, _, chance in contacts:
        misses[case] *= 1 - chance
    sources = []
    for case, shares in outcomes.items():
        rivals = [1.0]  # the chances that 0, 1, 2, ... other cases reach the node too
        for miss in (misses[other] for other in outcomes if other != case):
            pairs = zip([*rivals, 0], [0, *rivals], strict=True)
            rivals = [same * miss + fewer * (1 - miss) for same, fewer in pairs]
        wins = sum(chance / (k + 1) for k, chance in enumerate(rivals))
        sources.append((shares, (1 - misses[case]) * wins))
    return math.prod(misses.values()), sources


def _by_node(contacts: list[tuple[int, Route, float]]) -> tuple[float, list[tuple[Shares, float]]]:
    """The same with one coin, by which each case whose chance is above it reaches the node."""
    rising = sorted(contacts, key=lambda contact: contact[2])
    strongest = {case: (route.shares, chance) for case, route, chance in rising}
    sources, below, wins = [], 0.0, 0.0
    for weaker, (shares, chance) in enumerate(sorted(strongest.values(), key=lambda s: s[1])):
        wins += (chance - below) / (len(strongest) - weaker)
        sources.append((shares, wins))
        below = chance
    return 1 - below, sources


def _too_large(rules: Rules, size: str) -> InputError:
    return InputError(
        f"On {rules.network.n_nodes:,} nodes, the master equation of {rules.model!r} has "
        f"{size}. Use a smaller network, or gn.ensemble for an estimate."
    )
