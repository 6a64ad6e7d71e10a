"""What a run gives back."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import networks
from .._support import checks
from .._support.checks import InputError
from .._support.display import as_html, facts
from .._support.lazy import igraph, pd
from ..clocks import Discrete, last_tick, times_of
from ..models.model import QUARANTINED
from ..networks import Network, TemporalNetwork
from ..networks.network import need_edges
from ..scenario import Scenario
from ..scenario.resolved import Resolved
from .event_log import EventLog, as_times
from .infections import Infections, as_interval, entry_columns, interval_ends, interval_of
from .labels import count_columns, name_index, node_states
from .meetings import layers_of, loads

MEASURES = ("final_size", "peak", "peak_time", "duration", "quarantine_time", "absence")

_MOST_STEPS_SHOWN = 100_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """One run. Its sizes and times spent are per head of the whole network.

    Attributes:
        final_size: The share of nodes that were ever infected, first cases included.
        peak: The largest share that was infectious at one time.
        peak_time: When the peak was first reached.
        duration: The time from which no one was infected.
        quarantine_time: Time spent in quarantine, with what remains of finite stays at the end.
        absence: Time spent infectious or in quarantine, the overlap counted once.
        stopped_by: Why the measures stop: `"extinction"`, `"t_max"`, or `"last infection"`
            where cases never recover.
        seed: `simulate(scenario, rng=seed)` gives this run again, unless it was steered.
        scenario: What was simulated.
        network: The network of this run.
        offset: How far into a repeated list of contacts the run started, if that was drawn.
    """

    final_size: float
    peak: float
    peak_time: float
    duration: float
    quarantine_time: float
    absence: float
    stopped_by: str
    seed: int
    scenario: Scenario
    network: Network
    offset: float | None = None
    # A long run does not keep its events. It is run again when they are asked for.
    _events: EventLog | Callable[[], EventLog]

    def __repr__(self) -> str:
        measures = ", ".join(f"{name}={value:.4g}" for name, value in self.measures.items())
        return f"Result({measures}, stopped_by={self.stopped_by!r}, seed={self.seed})"

    def _repr_html_(self) -> str:
        lines = facts([*self.measures.items(), ("stopped_by", self.stopped_by)])
        return as_html(f"One run on {self.network.n_nodes:,} nodes, seed {self.seed}", *lines)

    @property
    def measures(self) -> dict[str, float]:
        """The six measures by name."""
        return {name: getattr(self, name) for name in MEASURES}

    @cached_property
    def events(self) -> pd.DataFrame:
        """A row per event, with the columns `time`, `node`, `old`, `new` and `source`.

        The starting state is the first rows. `source` is who infected the node, or missing. A stay
        in quarantine is a row from "free" to "quarantined", whose `source` is the case that acted,
        and a row back. A renewal has no row.
        """
        log, states = self._log, pd.CategoricalDtype(self._resolved.states)
        return pd.DataFrame(
            {
                "time": log.time,
                "node": self._names.take(log.node),
                "old": pd.Categorical.from_codes(log.old, dtype=states),
                "new": pd.Categorical.from_codes(log.new, dtype=states),
                "source": self._names_or_missing(log.source),
            }
        )

    def counts(self, times: ArrayLike | None = None) -> pd.DataFrame:
        """Head counts with a column per compartment, indexed by time.

        A run with immunisation has a compartment "immunised". One with quarantine also has a
        column "quarantined", whose nodes are counted in their compartments as well.

        Args:
            times: Any times; past the end of the run, its last state is given. By default, each
                instant at which something happened, or each step of a discrete clock if there are
                at most 100,000.
        """
        log, states = self._log, self._resolved.states
        if times is None:
            at = self._instants()
            ends = np.searchsorted(log.time, at, side="right")
        else:
            at = as_times(times)
            ends = log.happened_by(at)
        counts = log.head_counts(ends, len(states))
        counts[:, states.index(self.scenario.model.susceptible)] += self.network.n_nodes
        table = pd.DataFrame(counts, index=pd.Index(at, name="time"), columns=list(states))
        return table[count_columns(self.scenario, log.new)]

    def incidence(self, every: float = 1) -> pd.DataFrame:
        """The entries into each compartment in (t - `every`, t], indexed by t from 0.

        It has the columns of `counts`, and `infections`, which counts reinfections, co-infections
        and imported cases too. First cases and other starting states are no entries.
        """
        every, columns = as_interval(every), count_columns(self.scenario, self._log.new)
        _, interval, column = self._infections.entries(every, columns)
        at, names = interval_ends(interval, self.duration, every), entry_columns(columns)
        entries = np.bincount(interval * len(names) + column, minlength=len(at) * len(names))
        return pd.DataFrame(entries.reshape(len(at), -1), at, names)

    @cached_property
    def cases(self) -> pd.DataFrame:
        """The line list: a row per infection, in order of time, with the first cases.

        | Column | Meaning |
        |---|---|
        | `node`, `source` | Who was infected, and by whom. First and imported cases have no source |
        | `compartment` | The one that the node entered |
        | `infected_at`, `onset`, `ended_at` | When it was infected, became infectious, and was no longer infected. NaN if that did not happen |
        | `generation` | 0 without a source, else one more than the source's |
        | `generation_interval` | The time since the source's own infection |
        | `offspring` | The infections that it caused |
        | `layer` | That of the contact, on a network with layers |
        | `infected_in_quarantine`, `quarantined` | Whether it was in quarantine when it was infected, and at any time until it ended |
        | `censored` | Whether `t_max` cut it off, so that it might have had more offspring |
        """  # noqa: E501
        found, resolved = self._infections, self._resolved
        time, layers = np.append(self._log.time, np.nan), self.network.layers
        layer = layers_of(found, resolved, self.network, offset_of(self))
        inside, ever_inside = found.quarantine()
        columns = {
            "node": self._names.take(found.node),
            "source": self._names_or_missing(found.source),
            "compartment": pd.Categorical.from_codes(
                self._log.new[found.rows], pd.Index(resolved.model.compartments)
            ).set_categories(resolved.model.infected),
            "infected_at": found.time,
            "onset": time[found.onset()],
            "ended_at": time[found.end],
            "generation": found.generation(),
            "generation_interval": found.time - np.append(found.time, np.nan)[found.parent],
            "offspring": found.offspring,
            "layer": pd.Categorical.from_codes(layer, pd.Index(layers, tupleize_cols=False)),
            "infected_in_quarantine": inside,
            "quarantined": ever_inside,
            "censored": self._censored,
        }
        return pd.DataFrame(columns)

    def reproduction_number(self, every: float = 1) -> pd.DataFrame:
        """`R`, the mean offspring of the `cases` infected in (t - `every`, t], indexed by t from 0.

        The first cases are in the row for 0. `censored` marks the intervals with a case that
        `t_max` cut off, whose `R` is too low.
        """
        every, found = as_interval(every), self._infections
        interval = interval_of(found.time, every)
        at = interval_ends(interval, self.duration, every)
        cases, offspring, censored = (
            np.bincount(interval, weights, len(at))
            for weights in (None, found.offspring, self._censored)
        )
        columns = {"R": offspring / np.where(cases, cases, np.nan), "cases": cases}
        return pd.DataFrame(columns | {"censored": censored > 0}, at)

    def offspring(self) -> pd.Series:
        """How many of the `cases` had each number of offspring, without the censored ones."""
        found = self._infections
        counts = np.bincount(found.offspring[~self._censored], minlength=1)
        return pd.Series(counts, name="cases").rename_axis("offspring")

    def state(self, time: float) -> pd.DataFrame:
        """Each node's `compartment` at `time`, and whether it is `quarantined`."""
        states = self._log.states_at(as_times(time), self._resolved, self.network.n_nodes)
        return node_states(self.scenario, self._names, *next(states))

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row per node: was it `infected`, first `infected_at` and `infected_by`, and its last
        `compartment`."""
        found, n = self._infections, self.network.n_nodes
        time, source, first = np.full(n, np.nan), np.full(n, -1), found.firsts
        time[found.node[first]], source[found.node[first]] = found.time[first], found.source[first]
        table = self.state(np.inf).assign(
            infected=~np.isnan(time), infected_at=time, infected_by=self._names_or_missing(source)
        )
        return table[["infected", "infected_at", "infected_by", "compartment"]]

    def by_group(self, attribute: str) -> pd.DataFrame:
        """The `nodes`, `infected` and `attack_rate` for each value of a node attribute."""
        checks.one_of("node attribute", attribute, self.network.attributes)
        groups = self.outcomes.assign(group=self.network.attributes[attribute])
        table = groups.groupby("group", dropna=False)["infected"].agg(
            nodes="size", infected="sum", attack_rate="mean"
        )
        return table.rename_axis(attribute)

    def cost(self, *, weight: float = 5.0, infectious_period: float | None = None) -> float:
        """Miloš's cost per head: `quarantine_time` + weight * `final_size` * infectious period.

        Args:
            weight: The price of a day of illness, in days of quarantine.
            infectious_period: By default the model's mean, which is 1 / q for a per-step model.
        """
        if infectious_period is None:
            infectious_period = self.scenario.model.mean_infectious_period
        period = checks.number("infectious_period", infectious_period)
        return self.quarantine_time + checks.number("weight", weight) * self.final_size * period

    def load(
        self,
        times: ArrayLike | None = None,
        *,
        a: float = 1.0,
        b: float = 1.0,
        c: float = 1.0,
        lookback: float | None = None,
    ) -> pd.DataFrame:
        """Miloš's load over time, in heads: a * `infectious` + b * `shut_in` + c * `quarantined`.

        The shut in are the susceptible neighbours of infectious nodes. By default the times are
        0, 1, 2, ... until the last event. On a temporal network, neighbours are those who have met
        in the `lookback`, which by default is that of the scenario's ring, or all time so far.
        """
        prices = [checks.number("a", a), checks.number("b", b), checks.number("c", c)]
        network = self.network
        need_edges(network, "load")
        if lookback is None:
            rings = (policy for policy in self._resolved.quarantines if policy.ring)
            lookback = max((policy.lookback for policy in rings), default=math.inf)
        elif not isinstance(network, TemporalNetwork):
            raise InputError(f"lookback={lookback!r} is for a temporal network. Leave it out.")
        lookback = checks.number("lookback", lookback, infinite=True)
        at = np.arange(np.ceil(last_time(self)) + 1) if times is None else np.sort(as_times(times))
        rows = list(loads(self._log, self._resolved, network, offset_of(self), at, lookback))
        columns = ["infectious", "shut_in", QUARANTINED]
        table = pd.DataFrame(rows, index=pd.Index(at, name="time"), columns=columns)
        return table.assign(load=table.to_numpy() @ prices)

    def transmission_tree(self) -> igraph.Graph:
        """Who infected whom, as a directed forest with a vertex per infection.

        Vertices have the attributes `node` (its name), `name` (the same as text) and `time`.
        """
        found = self._infections
        children = np.flatnonzero(found.parent >= 0)
        edges = np.column_stack([found.parent[children], children]).tolist()
        tree = igraph.Graph(n=len(found.rows), edges=edges, directed=True)
        tree.vs["node"] = names = [self.network.names[node] for node in found.node.tolist()]
        tree.vs["name"] = [str(name) for name in names]
        tree.vs["time"] = found.time.tolist()
        return tree

    def to_graphml(self, path: str | os.PathLike[str]) -> None:
        """Write the network with `outcomes` on its nodes as GraphML, which Gephi opens.

        Of a temporal network, each pair is written once, with its mean weight.
        """
        table, network = self.outcomes, self.network
        attributes = {
            "infected": table["infected"].to_numpy(),
            "infected_at": table["infected_at"].to_numpy(),
            "infected_by": table["infected_by"].astype("string").to_numpy(object, na_value=None),
            "compartment": table["compartment"].to_numpy(object),
        }
        static = network.aggregate() if isinstance(network, TemporalNetwork) else network
        networks.write_graphml(static, path, attributes=attributes)

    @cached_property
    def _resolved(self) -> Resolved:
        return Resolved(self.scenario, self.seed)

    @cached_property
    def _log(self) -> EventLog:
        return self._events() if callable(self._events) else self._events

    @cached_property
    def _infections(self) -> Infections:
        return Infections(self._resolved, self._log)

    @property
    def _censored(self) -> NDArray[np.bool_]:
        return (self._infections.end < 0) & (self.stopped_by == "t_max")

    @cached_property
    def _names(self) -> pd.Index:
        return name_index(self.network)

    def _names_or_missing(self, nodes: NDArray) -> Any:
        if self._names.dtype == np.int64:
            return pd.arrays.IntegerArray(self._names.take(nodes).to_numpy(), nodes < 0)
        return np.where(nodes < 0, np.array(None), self._names.take(nodes).to_numpy(object))

    def _instants(self) -> NDArray[np.float64]:
        instants = np.unique(np.concatenate([[0.0, self.duration], self._log.time]))
        clock = self.scenario.clock
        if isinstance(clock, Discrete) and instants[-1] / clock.dt <= _MOST_STEPS_SHOWN:
            grid = times_of(clock, np.arange(last_tick(clock, instants[-1]) + 1))
            return np.union1d(grid, instants)
        return instants


def log_of(result: Result) -> EventLog:
    return result._log


def infections_of(result: Result) -> Infections:
    return result._infections


def offset_of(result: Result) -> float | None:
    """How far into its list of contacts a run started. None if that was drawn and not recorded."""
    offset = result.network.offset if isinstance(result.network, TemporalNetwork) else 0.0
    return result.offset if offset == "random" else float(offset)


def last_time(result: Result) -> float:
    return max(float(result._log.time.max(initial=0)), result.duration)
