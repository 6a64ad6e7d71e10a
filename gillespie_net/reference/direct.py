"""Gillespie's direct method: draw when something happens from the total rate, and then what."""

from __future__ import annotations

import math
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from .._support.checks import InputError
from ..interventions import Immunisation
from ..models.model import IMMUNISED
from ..models.structure import rates_of
from ..networks.network import mixing_of
from .outbreak import Happened, Outbreak

if TYPE_CHECKING:
    import pandas as pd

# `node` goes from `old` to `new` at `rate`, at times when `source` is in the compartment `by`.
# A progression needs no other node, so it is its own source.
_REACTION = np.dtype(
    [(field, np.intp) for field in ("node", "old", "new", "source", "by")] + [("rate", float)]
)

# The table has a row for each pair of nodes in a population without edges.
_LARGEST_POPULATION = 2000


class DirectMethod(Outbreak):
    """Gillespie's direct method, for constant rates in continuous time.

    Each step adds up the rates of all that can happen now, waits an exponential time with that
    total rate, and picks one event in proportion to its rate. That needs a process with no memory.
    So it refuses other laws, schedules, temporal networks, the discrete clock, and all
    interventions but immunisation at time 0.

    Args:
        scenario: What to simulate.
        rng: None, a seed or a numpy Generator.
    """

    @property
    def finished(self) -> bool:
        """Whether nothing is left to happen by `t_max`."""
        return math.isinf(self._next_time) or self._next_time > self._rules.last_tick

    def rates(self) -> pd.DataFrame:
        """All that can happen now: `node`, `old`, `new`, `source` (of an infection) and `rate`."""
        import pandas as pd

        names, name = self._resolved.states, self._name
        rows = [
            (name(node), names[old], names[new], name(-1 if source == node else source), rate)
            for node, old, new, source, _, rate in self._possible.tolist()
        ]
        table = pd.DataFrame(rows, columns=["node", "old", "new", "source", "rate"], dtype=object)
        return table.astype({"rate": float})

    def _start(self) -> None:
        self._refuse_memory()
        self._codes = np.array([self._code[name] for name in self._state])
        tables = [self._reactions_of(node) for node in range(len(self._state))]
        self._reactions = np.concatenate([np.array(table, _REACTION) for table in tables])
        self._draw_next_time()

    def _advance(self) -> Happened:
        self._now = self._next_time
        dart = self._random.random() * self._running_total[-1]
        chosen = self._possible[np.searchsorted(self._running_total, dart)]
        node, _, new, source, _, _ = chosen.tolist()
        source = -1 if source == node else source
        self._move(node, self._resolved.states[new], source)
        self._codes[node] = new
        self._draw_next_time()
        kind, outcome = ("progression", "moves on") if source < 0 else ("contact", "infects")
        return kind, node, source, outcome

    def _draw_next_time(self) -> None:
        table, codes = self._reactions, self._codes
        is_open = codes[table["node"]] == table["old"]
        self._possible = table[is_open & (codes[table["source"]] == table["by"])]
        self._running_total = np.cumsum(self._possible["rate"])
        total = float(self._running_total[-1]) if len(self._possible) else 0.0
        self._next_time = self._now + self._random.expovariate(total) if total else math.inf

    def _reactions_of(self, source: int) -> list[tuple]:
        """The progressions of a node, and the infections by it, in whichever compartment."""
        rows, code, rules = [], self._code, self._rules
        for by in (*self._model.compartments, IMMUNISED):
            ways = [(source, by, *rules.leaving(rules.exits(source, by), 0))]
            ways += [
                (r.target, r.old, rules.rate(r, 0), r.shares) for r in rules.routes(source, by)
            ]
            rows += [
                (node, code[old], code[new], source, code[by], rate * share / sum(shares.values()))
                for node, old, rate, shares in ways
                for new, share in shares.items()
                if share > 0
            ]
        return rows

    def _refuse_memory(self) -> None:
        rules, network = self._rules, self._network
        nodes, names = range(network.n_nodes), (*self._model.compartments, IMMUNISED)
        obstacles = [
            *([rules.clock] if rules.discrete else []),
            *([rules.delay] if rules.delay else []),
            *([network] if rules.is_temporal else []),
            *filter(callable, rates_of(self._model)),
            *(way.law for i, name in product(nodes, names) for way in rules.exits(i, name).timed),
            *(x for x in self._scenario.interventions if not isinstance(x, Immunisation) or x.time),
        ]
        if obstacles:
            raise InputError(
                "The direct method needs constant rates in continuous time, so it cannot do "
                f"{obstacles[0]!r}. Use gn.reference.NextReaction."
            )
        if mixing_of(network) is not None and network.n_nodes > _LARGEST_POPULATION:
            raise InputError(
                f"The direct method lists every pair of the {network.n_nodes:,} nodes, and stops "
                f"at {_LARGEST_POPULATION:,} nodes. Use a smaller population, or gn.simulate."
            )
