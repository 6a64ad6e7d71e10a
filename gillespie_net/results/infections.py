"""Who infected whom, and when: what the tables of one run and of many are both made from."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import checks
from .._support.checks import InputError
from .._support.lazy import pd
from .._support.limits import check_limit
from ..clocks import SAME_TIME, Discrete, times_of
from ..models.model import FREE, QUARANTINED
from ..scenario.resolved import Resolved
from .event_log import EventLog

Indices = NDArray[np.intp]

INFECTIONS = "infections"


class Infections:
    """The infections in the log of whole runs, first cases included, in the order of the log.

    Args:
        ends: The row at which each run ends. By default the log is one run.

    Attributes:
        rows: The row of the log of each infection.
    """

    def __init__(self, resolved: Resolved, log: EventLog, ends: Indices | None = None) -> None:
        self.log, self._resolved = log, resolved
        self._ends = np.array([len(log.time)]) if ends is None else ends
        self._infected = np.isin(resolved.states, resolved.model.infected)
        is_new = (log.source >= 0) | ~self._infected[log.old]
        self.rows = np.flatnonzero(self._infected[log.new] & is_new)
        self.time, self.node = log.time[self.rows], log.node[self.rows]
        self.source = log.source[self.rows]

    @cached_property
    def run_of_row(self) -> Indices:
        """The number of the run that each row of the log belongs to."""
        return np.repeat(np.arange(len(self._ends)), np.diff(self._ends, prepend=0))

    @cached_property
    def run(self) -> Indices:
        return self.run_of_row[self.rows]

    @cached_property
    def firsts(self) -> Indices:
        """Each node's first infection in each run."""
        return np.unique(self._person(self.rows, self.node), return_index=True)[1]

    @cached_property
    def parent(self) -> Indices:
        """The infection that caused each one, or -1: the source's latest before that instant."""
        parent = self._latest(self.rows, self.source, self.rows)
        # The source may have taken a second infection in the very instant of its contact.
        tied = (parent >= 0) & (self.time[parent] == self.time) & (self.source[parent] >= 0)
        parent[tied] = self._latest(self.rows, self.source[tied], self.rows[parent[tied]])
        return parent

    @cached_property
    def offspring(self) -> Indices:
        return np.bincount(self.parent[self.parent >= 0], minlength=len(self.rows))

    @cached_property
    def end(self) -> Indices:
        """The row in which each infection's node is no longer infected, or -1."""
        return self._next(self._infected[self.log.old] & ~self._infected[self.log.new])

    def onset(self) -> Indices:
        """The row in which each infection's node becomes infectious, or -1."""
        infectious = np.isin(self._resolved.states, list(self._resolved.model.infectious))
        return self._before_end(self._next(infectious[self.log.new] & ~infectious[self.log.old]))

    def generation(self) -> Indices:
        """The number of infections between each one and a case without a source."""
        depth, above = (self.parent >= 0).astype(np.intp), self.parent.copy()
        while len(rising := np.flatnonzero(above >= 0)):  # each round doubles the steps taken
            depth[rising], above[rising] = (
                depth[rising] + depth[above[rising]],
                above[above[rising]],
            )
        return depth

    def quarantine(self) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Whether each node was in quarantine when infected, and at any time until the end."""
        log, states = self.log, self._resolved.states
        moves = np.flatnonzero(log.new >= states.index(FREE))
        enters = log.new == states.index(QUARANTINED)
        inside = np.append(enters[moves], False)[self._latest(moves, self.node, self.rows)]
        return inside, inside | (self._before_end(self._next(enters)) >= 0)

    def entries(self, every: float, columns: list[str]) -> tuple[Indices, Indices, Indices]:
        """The run, interval and column of each entry. The column after `columns` is infections."""
        log, states = self.log, self._resolved.states
        column = np.array([columns.index(name) if name in columns else -1 for name in states])
        is_start = (log.time == 0) & (log.source < 0)
        is_start &= log.old == states.index(self._resolved.model.susceptible)
        moves = np.flatnonzero(~is_start & (column[log.new] >= 0))
        infections = self.rows[~is_start[self.rows]]
        rows = np.concatenate([moves, infections])
        places = np.concatenate([column[log.new[moves]], np.full(len(infections), len(columns))])
        return self.run_of_row[rows], interval_of(log.time[rows], every), places

    def _person(self, rows: Indices, nodes: NDArray[Any]) -> Indices:
        """A number for each node in the run of its row. Nobody has that of no node."""
        return self.run_of_row[rows] * self._stride + nodes + 1

    @cached_property
    def _stride(self) -> int:
        return int(max(self.log.node.max(initial=0), self.log.source.max(initial=0))) + 2

    def _nearest(self, among: Indices, nodes: NDArray[Any], rows: Indices, step: int) -> Indices:
        """The place in `among` of each node's first row from `rows` on, moved by `step`, or -1."""
        size = len(self.log.time)
        keys = self._person(among, self.log.node[among]) * size + among
        order, person = np.argsort(keys), self._person(rows, nodes)
        keys = np.append(keys[order], -size)
        at = np.searchsorted(keys[:-1], person * size + rows) + step
        return np.where(keys[at] // max(size, 1) == person, np.append(order, -1)[at], -1)

    def _latest(self, among: Indices, nodes: NDArray[Any], before: Indices) -> Indices:
        return self._nearest(among, nodes, before, -1)

    def _next(self, chosen: NDArray[np.bool_]) -> Indices:
        """The first of the chosen rows of each infection's node, from the infection on, or -1."""
        among = np.flatnonzero(chosen)
        return np.append(among, -1)[self._nearest(among, self.node, self.rows, 0)]

    def _before_end(self, rows: Indices) -> Indices:
        return np.where((self.end < 0) | (rows < self.end), rows, -1)


def as_interval(every: Any) -> float:
    return checks.number("every", every, positive=True)


def interval_of(times: Any, every: float) -> Indices:
    """The number k of the interval ((k - 1) every, k every] that each time lies in."""
    check_limit(
        "events", float(np.max(times, initial=0)) / every, f"the table with every={every:g}"
    )
    return np.ceil(times / every * (1 - SAME_TIME)).astype(np.intp)


def interval_ends(intervals: Indices, duration: float, every: float) -> pd.Index:
    """The times at which the intervals end, from 0 up to the last of these and `duration`."""
    last = intervals.max(initial=int(interval_of(duration, every)))
    return pd.Index(times_of(Discrete(every), np.arange(last + 1.0)), name="time")


def entry_columns(columns: list[str]) -> list[str]:
    """The columns of a table of incidence, from those of the head counts."""
    if INFECTIONS in columns:
        raise InputError(f"Incidence has its own column {INFECTIONS!r}. Rename that compartment.")
    return [*columns, INFECTIONS]
