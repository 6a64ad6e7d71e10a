"""The messages along a graph's arcs, and their values at the end of an outbreak.

The message from j to i is the chance that j has passed infection to i, were i held back from
transmitting. It lies in the row of i, so that a node's incoming messages are side by side.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from ..._support.jit import compiled
from ...models.laws import Floats
from ..arcs import reverse_arcs

_SWEEPS_PER_ROUND = 6
_MOST_VISITS = 2e10


@dataclass(frozen=True)
class MessageGraph:
    """A graph with its starting state.

    Attributes:
        rates: The factor on the hazard of contacts, from row to column. Each entry has an
            opposite, which may be 0.
        susceptible: Each node's chance to start susceptible.
        cases: Likewise as a first case.
        latent_cases: Likewise as one that is not infectious yet.
    """

    rates: csr_array
    susceptible: Floats
    cases: Floats
    latent_cases: Floats

    @cached_property
    def reverse(self) -> NDArray[np.integer]:
        return reverse_arcs(self.rates)

    def of_senders(self, values: Floats) -> Floats:
        """For each message, the value of the node that sends it."""
        return values[self.rates.indices]

    def infected(self, messages: Floats) -> tuple[Floats, Floats]:
        """The chance that each sender was infected by others, and that each node was at all."""
        senders = np.empty(len(messages))
        return senders, self._sweep(messages, np.ones(1), senders)

    def final_risk(self, chances: Floats) -> Floats:
        """Each node's risk, where the entries of `rates` have these chances of ever transmitting.

        Among the nodes that the first cases can reach, the equations have one solution. It is
        approached from above, which takes few sweeps however few the first cases are.
        """
        messages = (chances * np.repeat(self._reached(chances), np.diff(self.rates.indptr)))[
            self.reverse
        ]
        last_change = np.inf
        for _ in range(
            int(min(20_000, 50 + _MOST_VISITS / _SWEEPS_PER_ROUND / (len(messages) + 1)))
        ):
            for _ in range(_SWEEPS_PER_ROUND - 2):
                self._sweep(messages, chances, messages)
            changes = []
            for _ in range(2):
                move = -messages
                risk = self._sweep(messages, chances, messages)
                move += messages
                changes.append(float(np.abs(move).sum()))
            if changes[1] <= 1e-13 * messages.sum():
                return risk
            ratio = min(changes[1] / (changes[0] or 1), 1 - 1e-9)
            to_come = ratio / (1 - ratio)
            if changes[1] * to_come <= 1e-11 * messages.sum():
                return risk
            # Near the threshold the moves shrink slowly, so the rest of them are taken at once.
            if 0.7 < ratio < 1 - 1e-9 and changes[1] < last_change:
                messages += np.clip(to_come * move, -0.9 * messages, 1 - messages)
            last_change = changes[1]
        warnings.warn(
            "Message passing had not quite settled, as happens right at the threshold. "
            "Its risks may be a little too high.",
            RuntimeWarning,
            stacklevel=2,
        )
        return risk

    def _reached(self, chances: Floats) -> NDArray[np.bool_]:
        """The nodes that can be infected at all. An extra node leads to all first cases."""
        n, first, graph = len(self.cases), np.flatnonzero(self.cases), self.rates
        if not self.susceptible[self.cases == 0].any():
            return self.cases > 0
        is_open = (chances > 0) & (self.susceptible > 0)[graph.indices]
        targets = np.append(np.where(is_open, graph.indices, n), first).astype(graph.indices.dtype)
        offsets = np.append(graph.indptr, len(targets)).astype(graph.indices.dtype)
        paths = csr_array((np.ones(len(targets)), targets, offsets), shape=(n + 1, n + 1))
        return np.isin(
            np.arange(n), csgraph.breadth_first_order(paths, n, return_predecessors=False)
        )

    def _sweep(self, messages: Floats, chances: Floats, sent: Floats) -> Floats:
        arrays = self.rates.indptr, self.reverse, self.susceptible, self.cases
        return _sweep(*arrays, messages, chances, sent)


def with_opposites(rates: csr_array) -> csr_array:
    """The matrix with an entry, if only of 0, opposite each of its own."""
    both = (rates + 1j * rates.T).tocsr()
    both.sort_indices()
    return csr_array((both.data.real.copy(), both.indices, both.indptr), shape=rates.shape)


@compiled
def _sweep(
    offsets: NDArray[np.integer],
    reverse: NDArray[np.integer],
    susceptible: Floats,
    cases: Floats,
    messages: Floats,
    chances: Floats,
    sent: Floats,
) -> Floats:
    """Let each node in turn write to `sent`, which may be `messages` itself. Returns the risks.

    "Any of the other messages" is joined from those before and after an arc. That divides by
    nothing, and keeps the digits of tiny chances.
    """
    risk, earlier = np.empty(len(cases)), np.empty(np.diff(offsets).max() + 1)
    for node in range(len(cases)):
        first, degree = offsets[node], offsets[node + 1] - offsets[node]
        earlier[0], later = 0.0, 0.0
        for k in range(degree):
            earlier[k + 1] = earlier[k] + (1 - earlier[k]) * messages[first + k]
        risk[node] = cases[node] + susceptible[node] * earlier[degree]
        for k in range(degree - 1, -1, -1):
            infected = cases[node] + susceptible[node] * (earlier[k] + (1 - earlier[k]) * later)
            sent[reverse[first + k]] = infected * chances[min(first + k, len(chances) - 1)]
            later += (1 - later) * messages[first + k]
    return risk
