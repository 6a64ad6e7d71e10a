"""What the individual-based and the pairwise solutions share."""

from functools import cached_property

import numpy as np

from ...models.laws import Floats
from ...scenario.resolved import Resolved
from ..integration import Equations
from ..population import states_of
from ..solution import Solution


class Integrated(Solution):
    """The solution of equations whose totals are the share in each state, and then of all cases."""

    def __init__(self, resolved: Resolved, equations: Equations) -> None:
        self.scenario, self._network = resolved.scenario, resolved.network
        self._equations = equations

    @cached_property
    def final_size(self) -> float:
        return float(np.clip(self._equations.at(np.array([self.scenario.t_max]))[0, -1], 0, 1))

    def _heads(self, times: Floats) -> dict[str, Floats]:
        heads = self._network.n_nodes * self._equations.at(times)[:, :-1]
        return dict(zip(states_of(self.scenario), heads.T, strict=True))

    def _knots(self) -> Floats:
        return self._equations.knots()
