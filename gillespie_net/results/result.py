"""What a run gives back."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import networks
from .._support import checks
from ..clocks import Discrete, last_tick, times_of
from ..models.model import FREE, IMMUNISED, QUARANTINED
from ..networks import Network
from ..scenario import Scenario
from ..scenario.resolved import Resolved
from .event_log import EventLog, as_times

if TYPE_CHECKING:
    import igraph
    import pandas as pd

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
    # A long run does not keep its events. It is run again when they are asked for.
    _events: EventLog | Callable[[], EventLog]

    def __repr__(self) -> str:
        measures = ", ".join(f"{name}={value:.4g}" for name, value in self.measures.items())
        return f"Result({measures}, stopped_by={self.stopped_by!r}, seed={self.seed})"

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
        import pandas as pd

        log, states = self._log, pd.CategoricalDtype(Resolved(self.scenario).states)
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
        import pandas as pd

        log, states = self._log, Resolved(self.scenario).states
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

    def state(self, time: float) -> pd.DataFrame:
        """Each node's `compartment` at `time`, and whether it is `quarantined`."""
        return node_states(self.scenario, self._names, *next(self._states_at(as_times(time))))

    @cached_property
    def outcomes(self) -> pd.DataFrame:
        """A row per node: was it `infected`, first `infected_at` and `infected_by`, and its last
        `compartment`."""
        log, n = self._log, self.network.n_nodes
        rows = infection_rows(self)
        nodes, first = np.unique(log.node[rows], return_index=True)
        time, source = np.full(n, np.nan), np.full(n, -1)
        time[nodes], source[nodes] = log.time[rows[first]], log.source[rows[first]]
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
        self, times: ArrayLike | None = None, *, a: float = 1.0, b: float = 1.0, c: float = 1.0
    ) -> pd.DataFrame:
        """Miloš's load over time, in heads: a * `infectious` + b * `shut_in` + c * `quarantined`.

        The shut in are the susceptible neighbours of infectious nodes. By default the times are
        0, 1, 2, ... until the last event.
        """
        import pandas as pd

        prices = [checks.number("a", a), checks.number("b", b), checks.number("c", c)]
        model, exposure = self.scenario.model, self.network.to_scipy().T.astype(bool)
        at = np.arange(np.ceil(last_time(self)) + 1) if times is None else np.sort(as_times(times))
        infectious = self._among(list(model.infectious))
        susceptible = self._among([infection.old for infection in model.infections])
        rows = []
        for state, quarantined in self._states_at(at):
            shut_in = susceptible[state] & (exposure @ infectious[state])
            rows.append((infectious[state].sum(), shut_in.sum(), quarantined.sum()))
        columns = ["infectious", "shut_in", QUARANTINED]
        table = pd.DataFrame(rows, index=pd.Index(at, name="time"), columns=columns)
        return table.assign(load=table.to_numpy() @ prices)

    def transmission_tree(self) -> igraph.Graph:
        """Who infected whom, as a directed forest with a vertex per infection.

        Vertices have the attributes `node` (its name), `name` (the same as text) and `time`.
        """
        import igraph

        rows = infection_rows(self)
        nodes, sources = self._log.node[rows].tolist(), self._log.source[rows].tolist()
        latest: dict[int, int] = {}
        edges = []
        for vertex, (node, source) in enumerate(zip(nodes, sources, strict=True)):
            if source in latest:
                edges.append((latest[source], vertex))
            latest[node] = vertex
        tree = igraph.Graph(n=len(nodes), edges=edges, directed=True)
        tree.vs["node"] = names = [self.network.names[node] for node in nodes]
        tree.vs["name"] = [str(name) for name in names]
        tree.vs["time"] = self._log.time[rows].tolist()
        return tree

    def to_graphml(self, path: str | os.PathLike[str]) -> None:
        """Write the network with `outcomes` on its nodes as GraphML, which Gephi opens."""
        table = self.outcomes
        attributes = {
            "infected": table["infected"].to_numpy(),
            "infected_at": table["infected_at"].to_numpy(),
            "infected_by": table["infected_by"].astype("string").to_numpy(object, na_value=None),
            "compartment": table["compartment"].to_numpy(object),
        }
        networks.write_graphml(self.network, path, attributes=attributes)

    @cached_property
    def _log(self) -> EventLog:
        return self._events() if callable(self._events) else self._events

    @cached_property
    def _names(self) -> pd.Index:
        return name_index(self.network)

    def _names_or_missing(self, nodes: NDArray) -> Any:
        import pandas as pd

        if self._names.dtype == np.int64:
            return pd.arrays.IntegerArray(self._names.take(nodes).to_numpy(), nodes < 0)
        return np.where(nodes < 0, np.array(None), self._names.take(nodes).to_numpy(object))

    def _among(self, compartments: Sequence[str]) -> NDArray[np.bool_]:
        """For each state's code, whether it is one of `compartments`."""
        return np.isin(Resolved(self.scenario).states, compartments)

    def _instants(self) -> NDArray[np.float64]:
        instants = np.unique(np.concatenate([[0.0, self.duration], self._log.time]))
        clock = self.scenario.clock
        if isinstance(clock, Discrete) and instants[-1] / clock.dt <= _MOST_STEPS_SHOWN:
            grid = times_of(clock, np.arange(last_tick(clock, instants[-1]) + 1))
            return np.union1d(grid, instants)
        return instants

    def _states_at(self, times: NDArray[np.float64]) -> Any:
        """Yield each node's state and quarantine flag at each of the rising `times`."""
        states, n = Resolved(self.scenario).states, self.network.n_nodes
        state = np.full(n, states.index(self.scenario.model.susceptible), np.uint8)
        quarantined, done = np.zeros(n, bool), 0
        for end in self._log.happened_by(times):
            self._log.apply(slice(done, end), state, quarantined, states.index(FREE))
            done = end
            yield state, quarantined


def count_columns(scenario: Scenario, codes_seen: ArrayLike = ()) -> list[str]:
    """The columns of a table of counts: the compartments, and what the interventions add."""
    columns = list(scenario.model.compartments)
    resolved = Resolved(scenario)
    for given, name in ((resolved.immunisations, IMMUNISED), (resolved.quarantines, QUARANTINED)):
        if given or np.any(np.equal(codes_seen, resolved.states.index(name))):
            columns.append(name)
    return columns


def name_index(network: Network) -> pd.Index:
    """The names of the nodes, as the index of a table."""
    import pandas as pd

    return pd.Index(network.names, name="node", tupleize_cols=False)


def node_states(
    scenario: Scenario, names: pd.Index, state: NDArray, quarantined: NDArray
) -> pd.DataFrame:
    """The table of each node's compartment and quarantine flag."""
    import pandas as pd

    compartment = pd.Categorical.from_codes(state, categories=Resolved(scenario).states[:-2])
    return pd.DataFrame({"compartment": compartment, QUARANTINED: quarantined}, index=names)


def log_of(result: Result) -> EventLog:
    return result._log


def infection_rows(result: Result) -> NDArray[np.intp]:
    """The rows of the log in which a node became infected."""
    infected = result._among(result.scenario.model.infected)
    return np.flatnonzero(infected[result._log.new] & ~infected[result._log.old])


def last_time(result: Result) -> float:
    return max(float(result._log.time.max(initial=0)), result.duration)
