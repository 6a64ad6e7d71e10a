"""The events of a run as plain arrays, and the states that follow from them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import InputError
from ..clocks import SAME_TIME
from ..models.model import FREE
from ..scenario.resolved import Resolved


class EventLog(NamedTuple):
    """One entry per event, in order of time. The starting state is a set of events at time 0.

    `old` and `new` index `Resolved.states`, whose last two codes are "free" and "quarantined".
    `source` is the node that infected `node` or sent it to quarantine, or -1.
    """

    time: NDArray[np.float64]
    node: NDArray[np.int32]
    old: NDArray[np.uint8]
    new: NDArray[np.uint8]
    source: NDArray[np.int32]

    def happened_by(self, times: NDArray[np.float64]) -> NDArray[np.intp]:
        """For each time, the number of events up to and including it."""
        return np.searchsorted(self.time, times * (1 + SAME_TIME), side="right")

    def head_counts(self, ends: NDArray[np.intp], n_states: int) -> NDArray[np.int64]:
        """The net flow into each state after the first `ends` events, a row for each of `ends`."""
        order = np.argsort(ends, kind="stable")
        first_row = np.searchsorted(ends[order], np.arange(len(self.time)), side="right")
        cells = (len(ends) + 1) * n_states
        flow = np.bincount(first_row * n_states + self.new, minlength=cells)
        flow -= np.bincount(first_row * n_states + self.old, minlength=cells)
        counts = np.empty((len(ends), n_states), np.int64)
        counts[order] = flow.reshape(-1, n_states)[:-1].cumsum(axis=0)
        return counts

    def states_at(
        self, times: NDArray[np.float64], resolved: Resolved, n_nodes: int
    ) -> Iterator[tuple[NDArray[np.uint8], NDArray[np.bool_]]]:
        """Each node's state and quarantine flag at each of the rising `times`, changed in place."""
        state = np.full(n_nodes, resolved.states.index(resolved.model.susceptible), np.uint8)
        quarantined, free = np.zeros(n_nodes, bool), resolved.states.index(FREE)
        for start, end in pairwise([0, *self.happened_by(times)]):
            nodes, last = self.node[start:end][::-1], self.new[start:end][::-1]
            for rows, target, least in ((last < free, state, 0), (last >= free, quarantined, free)):
                distinct, latest = np.unique(nodes[rows], return_index=True)
                target[distinct] = last[rows][latest] - least
            yield state, quarantined


def as_times(times: ArrayLike) -> NDArray[np.float64]:
    """The times at which a user asks for the state, as a flat array."""
    try:
        array = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        array = None
    if array is None or array.ndim != 1 or not (array >= 0).all():
        raise InputError(f"times={times!r} cannot be used. Give a list of times of 0 or more.")
    return array
