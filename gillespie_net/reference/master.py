"""The master equation: the exact chance of every state of a small network, with no sampling."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import checks
from .._support.checks import InputError
from ..clocks import last_tick
from ..networks import Network
from ..results.event_log import as_times
from ..results.result import count_columns
from ..scenario import Scenario
from ..scenario.resolved import as_scenario
from .chain import Chain
from .rules import rules_of

if TYPE_CHECKING:
    import pandas as pd


class MasterEquation:
    """The exact solution of a scenario on a small network, under either clock.

    It lists every state that the network can get into, and the rates between them: under a
    discrete clock, the chances in a step. An SIR model can have about 10 nodes.

    Waits must be exponential. Under a discrete clock, a compartment with one way out may also
    have a law with a longest wait, such as `Fixed`. The only intervention that it takes is
    `gn.immunise.nodes` at time 0.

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

    @property
    def final_size(self) -> float:
        """The mean share of nodes that were ever infected."""
        chances = self.final_size_distribution()
        return float(chances.index.to_numpy() @ chances.to_numpy()) / (len(chances) - 1)

    def final_size_distribution(self) -> pd.Series:
        """The chance of each number of nodes that were ever infected, by the end or `t_max`."""
        chain = self._chain_with_past
        sizes = [sum(node.was_infected for node in state) for state in chain.states]
        return self._distribution("infected", sizes, self._chances(chain, math.inf))

    def state_probabilities(self, time: float) -> pd.Series:
        """The chance of each state at `time`. The index has each node's compartment."""
        import pandas as pd

        states, which = np.unique(self._compartments, axis=0, return_inverse=True)
        index = pd.MultiIndex.from_arrays(list(states.T), names=list(self._scenario.network.names))
        chances = np.bincount(which.ravel(), self._chances(self._chain, time))
        return pd.Series(chances, index, name="probability")

    def count_probabilities(self, compartment: str, time: float) -> pd.Series:
        """The chance of each number of nodes in `compartment` at `time`."""
        checks.one_of("compartment", compartment, count_columns(self._scenario))
        heads = (self._compartments == compartment).sum(axis=1)
        return self._distribution(compartment, heads, self._chances(self._chain, time))

    def counts(self, times: ArrayLike) -> pd.DataFrame:
        """Mean head counts with a column per compartment, indexed by time."""
        import pandas as pd

        at, columns = as_times(times), count_columns(self._scenario)
        heads = np.column_stack([(self._compartments == name).sum(axis=1) for name in columns])
        means = [self._chances(self._chain, time) @ heads for time in at]
        return pd.DataFrame(means, index=pd.Index(at, name="time"), columns=columns)

    @cached_property
    def _chain(self) -> Chain:
        return Chain(self._rules, remember_infection=False)

    @cached_property
    def _chain_with_past(self) -> Chain:
        return Chain(self._rules, remember_infection=True)

    @cached_property
    def _compartments(self) -> NDArray[np.str_]:
        return np.array([[node.compartment for node in state] for state in self._chain.states])

    def _chances(self, chain: Chain, time: float) -> NDArray[np.float64]:
        """The chance of each of the chain's states at `time`, or at `t_max` if that is earlier."""
        time = min(checks.number("time", time, infinite=True), self._scenario.t_max)
        flow, chances = chain.flow, chain.start
        outflow = flow.sum(axis=0)
        if math.isinf(time):
            # No state comes back, so follow the jumps until all chance has come to rest.
            as_scenario(self._scenario)
            at_rest = outflow == 0
            while chances[~at_rest].any():
                chances = chances * at_rest + flow @ (chances / np.where(at_rest, 1, outflow))
        elif chain.rules.discrete:
            for _ in range(int(last_tick(self._scenario.clock, time))):
                chances = chances - outflow * chances + flow @ chances
        else:
            chances = _solve(chain, time)
        return np.maximum(chances, 0)

    def _distribution(self, name: str, heads: ArrayLike, chances: NDArray) -> pd.Series:
        import pandas as pd

        totals = np.bincount(heads, chances, minlength=self._scenario.network.n_nodes + 1)
        return pd.Series(totals, name="probability").rename_axis(name)


def _solve(chain: Chain, time: float) -> NDArray[np.float64]:
    """Solve d(chances)/dt = inflow - outflow, by uniformisation.

    A bell rings at a rate that no state's outflow exceeds. At each ring the chain jumps, with
    the chance of its rate over the bell's. The number of rings by `time` is Poisson.
    """
    from scipy.stats import poisson

    outflow = chain.flow.sum(axis=0)
    bell = outflow.max() or 1.0
    rings = poisson(bell * time)
    total, chances = np.zeros(len(outflow)), chain.start
    for weight in rings.pmf(np.arange(rings.isf(1e-15) + 2)):
        total += weight * chances
        chances = chances + (chain.flow @ chances - outflow * chances) / bell
    return total
