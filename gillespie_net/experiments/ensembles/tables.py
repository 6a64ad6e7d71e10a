"""The epidemiologist's tables over many runs: what each counts, and what follows from it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support import checks
from ..._support.lazy import pd
from ..._support.limits import check_limit
from ...networks import Network
from ...results.infections import Indices, interval_of
from ...results.labels import name_index
from ...scenario import Scenario
from .. import statistics
from ..statistics import Floats, with_interval
from .tallies import Batch, Columns, Reader


@dataclass(frozen=True)
class Entries(Reader):
    """How many runs had each number of entries, by interval and column. Zeros are left out."""

    title, keys, sums = "incidence", ("interval", "column", "entries"), ("runs",)
    every: float
    columns: tuple[str, ...]

    def count(self, batch: Batch) -> Iterator[Columns]:
        run, interval, column = batch.entries(self.every, list(self.columns))
        width = len(self.columns) + 1
        cell, entries = _by_run(batch, run, interval * width + column)
        yield cell // width, cell % width, entries, 1


def bands(found: pd.DataFrame, runs: int, times: int, width: int, levels: list[float]) -> Floats:
    """The mean and the quantiles, by time and column, from the tally of `Entries`."""
    check_limit("events", times * width * (1 + len(levels)), "the table of incidence")
    interval, column, entries, often = found.reset_index().to_numpy(np.int64).T
    cell, cells = interval * width + column, times * width
    above_zero = np.bincount(cell, often, cells).astype(np.int64)
    passed, values = np.cumsum(often), np.append(entries, 0)

    def in_place(place: int) -> Indices:
        """Each cell's value in this place, if the runs are put in rising order."""
        from_top = runs - place
        at = np.searchsorted(passed, np.cumsum(above_zero) - from_top, side="right")
        return np.where(from_top <= above_zero, values[at], 0)

    layers = [np.bincount(cell, entries * often, cells) / runs]
    for place in np.multiply(levels, runs - 1).tolist():
        below, above = in_place(math.floor(place)), in_place(math.ceil(place))
        layers.append(below + (above - below) * (place % 1))
    return np.reshape(layers, (-1, times, width))


@dataclass(frozen=True)
class Cohorts(Reader):
    """How many runs had each number of cases and of their offspring, by interval."""

    title, keys, sums = "reproduction number", ("interval", "size", "found"), ("runs", "censored")
    every: float

    def count(self, batch: Batch) -> Iterator[Columns]:
        interval = interval_of(batch.time, self.every)
        *keys, censored = _by_run(batch, batch.run, interval, batch.offspring, batch.censored)
        yield *keys, 1, censored


def reproduction_number(found: pd.DataFrame, at: pd.Index, confidence: float) -> pd.DataFrame:
    rows = found.reset_index()
    interval = rows["interval"].to_numpy()
    estimate, cases, runs = _pooled(rows, interval, len(at), confidence)
    censored = np.bincount(interval, rows["censored"], len(at)).astype(np.int64)
    columns = with_interval("R", *estimate) | {"cases": cases, "runs": runs}
    return pd.DataFrame(columns | {"censored": censored > 0, "censored_cases": censored}, at)


@dataclass(frozen=True)
class Offspring(Reader):
    title, keys, sums = "offspring", ("offspring",), ("cases",)

    def count(self, batch: Batch) -> Iterator[Columns]:
        yield np.unique(batch.offspring[~batch.censored], return_counts=True)


def tick_for(longest: float, runs: int) -> float:
    """The least power of 2 in which the sum of a time from each run fits an integer."""
    return 2.0 ** (math.frexp(max(longest, 1e-200) * runs)[1] - 62)


@dataclass(frozen=True)
class FirstInfections(Reader):
    """In how many runs each node was infected, and the sum of the times, in units of `tick`."""

    title, keys, sums = "risk", ("node",), ("runs", "infected", "ticks")
    tick: float

    def count(self, batch: Batch) -> Iterator[Columns]:
        nodes = batch.node[batch.firsts]
        if batch.is_fresh:
            names = name_index(batch.network).to_numpy()
            nodes = names[nodes]
            yield names, batch.runs, 0, 0
        yield nodes, 0, 1, np.rint(batch.time[batch.firsts] / self.tick).astype(np.int64)

    def risk(
        self, found: pd.DataFrame, scenario: Scenario, runs: int, confidence: float
    ) -> pd.DataFrame:
        if isinstance(network := scenario.network, Network):
            found = found.reindex(range(network.n_nodes), fill_value=0)
            found = found.assign(runs=runs).set_axis(name_index(network))
        present, infected, ticks = (found[name].to_numpy() for name in self.sums)
        risk = infected / present, *statistics.wilson(infected, present, confidence)
        mean_time = ticks * self.tick / np.where(infected, infected, np.nan)
        columns = with_interval("risk", *risk) | {"infected_at": mean_time, "runs": present}
        return pd.DataFrame(columns, found.index)


@dataclass(frozen=True)
class Groups(Reader):
    """How many runs had each number of nodes and of infected ones, by group."""

    title, keys, sums = "groups", ("group", "size", "found"), ("runs",)
    attribute: str

    def count(self, batch: Batch) -> Iterator[Columns]:
        codes, values = self._groups(batch.network)
        labels = values.to_numpy() if batch.is_fresh else np.arange(len(values))
        sizes, first = np.bincount(codes), batch.firsts
        group, infected = _by_run(batch, batch.run[first], codes[batch.node[first]])
        yield labels[group], sizes[group], infected, 1
        yield labels, sizes, 0, batch.runs - np.bincount(group, minlength=len(sizes))

    def attack_rates(
        self, found: pd.DataFrame, scenario: Scenario, confidence: float
    ) -> pd.DataFrame:
        rows = found.reset_index()
        group, values = pd.factorize(rows["group"], use_na_sentinel=False)
        if isinstance(scenario.network, Network):
            values = self._groups(scenario.network)[1]
        (rate, low, high), nodes, runs = _pooled(rows, group, len(values), confidence)
        # Runs that all agree have no spread, but the next one may differ.
        least, most = statistics.wilson(rate * runs, runs, confidence)
        low, high = np.where(rate == 1, least, low), np.where(rate == 0, most, high)
        mean = nodes // runs if isinstance(scenario.network, Network) else nodes / runs
        columns = {"nodes": mean, "infected": rate * mean}
        columns |= with_interval("attack_rate", rate, low, np.minimum(high, 1))
        return pd.DataFrame(columns, values.rename(self.attribute))

    def _groups(self, network: Network) -> tuple[Indices, pd.Index]:
        """Each node's group and the groups' values, in the order of `Result.by_group`."""
        checks.one_of("node attribute", self.attribute, network.attributes)
        column = pd.Series(network.attributes[self.attribute])
        groups = column.groupby(column, dropna=False)
        return groups.ngroup().to_numpy(), groups.size().index


def _by_run(batch: Batch, run: Indices, key: Indices, *values: Any) -> list[Indices]:
    """For each key that occurs in a run: the key, how often it does, and the sums of `values`."""
    distinct, place, often = np.unique(
        key * batch.runs + run, return_inverse=True, return_counts=True
    )
    sums = (np.bincount(place, each, len(distinct)).astype(np.int64) for each in values)
    return [distinct // batch.runs, often, *sums]


def _pooled(
    rows: pd.DataFrame, key: Indices, keys: int, confidence: float
) -> tuple[tuple[Floats, Floats, Floats], Indices, Indices]:
    """For each key: all that was `found` over all `size`, with its interval; that size; the runs.

    This is the ratio estimator of a cluster sample (Cochran 1977), in which each run is a cluster.
    """
    size, found, often = (rows[name].to_numpy(float) for name in ("size", "found", "runs"))

    def total(values: Any) -> Any:
        return np.bincount(key, values * often, keys)

    with np.errstate(divide="ignore", invalid="ignore"):
        runs, sizes = total(1), total(size)
        ratio = total(found) / sizes
        away = (found - ratio[key] * size) * (runs / sizes)[key]
        down, up = statistics.margins_of_sums(total(away**2), total(away**3), runs, confidence)
    estimate = ratio, np.maximum(ratio + down, 0), ratio + up
    return estimate, sizes.astype(np.int64), runs.astype(np.int64)
