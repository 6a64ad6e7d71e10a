"""Counting things in the events of many runs, without keeping the events.

All sums are of integers, so they do not depend on how the runs were shared out among workers.
"""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..._support.lazy import pd
from ...networks import Network
from ...results.event_log import EventLog
from ...results.infections import Indices, Infections
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from ..statistics import Floats

# The keys and then the sums of some rows. One number stands for the same in all rows.
Columns = tuple[Any, ...]

_ROWS_BETWEEN_SUMS = 200_000


class Batch(Infections):
    """The infections of a few whole runs on one network.

    Attributes:
        is_fresh: Whether other runs have other networks.
    """

    def __init__(self, resolved: Resolved, network: Network, log: EventLog, ends: Indices) -> None:
        super().__init__(resolved, log, ends)
        self.network, self.runs = network, len(ends)
        self.is_fresh = network is not resolved.scenario.network
        self.is_cut = np.zeros(len(ends), bool)

    @property
    def censored(self) -> NDArray[np.bool_]:
        """Whether `t_max` cut each infection off."""
        return self.is_cut[self.run] & (self.end < 0) if self.is_cut.any() else self.run < 0


class Reader(ABC):
    """Says what to count in the events. It is hashable, and goes to the workers."""

    title: ClassVar[str]
    keys: ClassVar[tuple[str, ...]]
    sums: ClassVar[tuple[str, ...]]

    @abstractmethod
    def count(self, batch: Batch) -> Iterator[Columns]:
        """Rows to add to the tally."""

    def read(
        self, scenario: Scenario, runs: Indices, stop: threading.Event
    ) -> tuple[Floats, Tally]:
        """Simulate runs, and give their measures and their tally.

        `runs` has a row for each: its seed, and whether `t_max` cut it off.
        """
        from ...engine import run_many

        resolved, tally, done = Resolved(scenario), Tally(self), 0

        def on_events(network: Network, log: EventLog, ends: Indices) -> None:
            nonlocal done
            batch = Batch(resolved, network, log, ends)
            batch.is_cut, done = runs[done : done + len(ends), 1] > 0, done + len(ends)
            for columns in self.count(batch):
                tally.add(columns)

        return run_many(scenario, runs[:, 0], stop=stop, on_events=on_events).measures, tally


class Tally:
    """Sums by key. It needs memory for the distinct keys, however many rows are added."""

    def __init__(self, reader: Reader) -> None:
        self._keys, self._sums = list(reader.keys), list(reader.sums)
        self._parts = [[np.empty(0, np.int64)] * (len(self._keys) + len(self._sums))]
        self._waiting = 0

    def add(self, columns: Columns) -> None:
        self._parts.append(list(np.broadcast_arrays(*columns)))
        self._waiting += len(self._parts[-1][0])
        if self._waiting > max(len(self._parts[0][0]), _ROWS_BETWEEN_SUMS):
            self._parts = [[x.to_numpy() for _, x in self._summed().reset_index().items()]]
            self._waiting = 0

    def absorb(self, other: Tally) -> None:
        for part in other._parts:
            self.add(tuple(part))

    def table(self) -> pd.DataFrame:
        """The sums, indexed by the keys in order."""
        table = self._summed()
        try:
            return table.sort_index()
        except TypeError:  # names of several types
            return table.iloc[np.argsort([repr(key) for key in table.index])]

    def _summed(self) -> pd.DataFrame:
        parts = [part for part in self._parts if len(part[0])] or self._parts
        columns = map(np.concatenate, zip(*parts, strict=True))
        table = pd.DataFrame(dict(zip(self._keys + self._sums, columns, strict=True)))
        return table.groupby(self._keys, sort=False, dropna=False).sum()
