"""What can be asked of the exact solution."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support import checks
from ..._support.checks import InputError
from ...clocks import last_tick
from ...networks import Network
from ...results.event_log import as_times
from ...results.result import count_columns
from ...scenario import Scenario
from ...scenario.resolved import as_scenario
from ..rules import rules_of
from .chain import Chain, State
from .solution import Solution

if TYPE_CHECKING:
    import pandas as pd


class MasterEquation:
    """The exact solution of a scenario on a small network, under either clock.

    It lists every state that the network can get into, and the rates between them: under a
    discrete clock, the chances in a step. An SIR model can have about 10 nodes.

    Waits must be exponential. Under a discrete clock, a compartment with one way out may also
    have a law with a longest wait, such as `Fixed`. It takes schedules, temporal networks
    with a fixed offset, `Distancing`, `gn.immunise.nodes` and `gn.immunise.random`.

    Args:
        scenario: What to solve. First cases that are drawn at random are averaged over.
    """

    def __init__(self, scenario: Scenario) -> None:
        if not isinstance(scenario, Scenario) or not isinstance(scenario.network, Network):
            raise InputError(
                f"The master equation needs a gn.Scenario with one fixed network, not {scenario!r}."
            )
        self._scenario, self._rules = scenario, rules_of(scenario, 0)
        Chain.check(self._rules)
        self._solution: Solution | None = None
        self._has_past = False

    @property
    def final_size(self) -> float:
        """The mean share of nodes that were ever infected."""
        chances = self.final_size_distribution()
        return float(chances.index.to_numpy() @ chances.to_numpy()) / (len(chances) - 1)

    def final_size_distribution(self) -> pd.Series:
        """The chance of each number of nodes that were ever infected, by the end or `t_max`."""
        states, chances = self._solve(math.inf, past=True)
        sizes = [sum(node.was_infected for node in state) for state in states]
        return self._distribution("infected", sizes, chances)

    def state_probabilities(self, time: float) -> pd.Series:
        """The chance of each state at `time`. The index has each node's compartment."""
        import pandas as pd

        compartments, chances = self._compartments(time)
        states, which = np.unique(compartments, axis=0, return_inverse=True)
        index = pd.MultiIndex.from_arrays(list(states.T), names=list(self._scenario.network.names))
        return pd.Series(np.bincount(which.ravel(), chances), index, name="probability")

    def count_probabilities(self, compartment: str, time: float) -> pd.Series:
        """The chance of each number of nodes in `compartment` at `time`."""
        checks.one_of("compartment", compartment, count_columns(self._scenario))
        compartments, chances = self._compartments(time)
        return self._distribution(compartment, (compartments == compartment).sum(axis=1), chances)

    def counts(self, times: ArrayLike) -> pd.DataFrame:
        """Mean head counts with a column per compartment, indexed by time."""
        import pandas as pd

        at, columns = as_times(times), count_columns(self._scenario)
        means = [
            [chances @ (compartments == name).sum(axis=1) for name in columns]
            for compartments, chances in map(self._compartments, at)
        ]
        return pd.DataFrame(means, index=pd.Index(at, name="time"), columns=columns)

    def _solve(self, time: float, *, past: bool = False) -> tuple[list[State], NDArray]:
        """The states and their chances at `time`, or at `t_max` if that is earlier."""
        time = min(checks.number("time", time, infinite=True), self._scenario.t_max)
        if math.isinf(time):
            as_scenario(self._scenario)
        # States that say who was ever infected are more, so they are used only once asked for.
        if self._solution is None or past > self._has_past:
            self._solution = Solution(Chain(self._rules, remember_infection=past))
            self._has_past, self._table = past, np.array([], str)
        chances = self._solution.at(last_tick(self._scenario.clock, time))
        return self._solution.chain.states, chances

    def _compartments(self, time: float) -> tuple[NDArray[np.str_], NDArray]:
        """Each node's compartment in each state, and the chances of the states."""
        states, chances = self._solve(time)
        if len(self._table) != len(states):
            self._table = np.array([[node.compartment for node in state] for state in states])
        return self._table, chances

    def _distribution(self, name: str, heads: ArrayLike, chances: NDArray) -> pd.Series:
        import pandas as pd

        totals = np.bincount(heads, chances, minlength=self._scenario.network.n_nodes + 1)
        return pd.Series(totals, name="probability").rename_axis(name)
