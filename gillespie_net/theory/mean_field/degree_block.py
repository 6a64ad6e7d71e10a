"""The degree-block equations of Pastor-Satorras and Vespignani."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ..._support import checks
from ..._support.seeds import Rng, as_seed
from ...networks.network import mixing_of
from ...results.result import count_columns
from ...scenario import Scenario
from .. import scope
from ..population import networks_of, on_networks
from .base import MeanField

if TYPE_CHECKING:
    import pandas as pd

_ON_FIXED_GRAPH = (
    "This graph is fixed, so the equations overshoot: there a case cannot infect its own infector, "
    "and uses up its neighbours. For SIR, gn.theory.edge_based takes that into account."
)


class DegreeBlock(MeanField):
    """What `degree_block` gives."""

    name = "degree-block"
    note = "Exact for a large annealed population."

    @property
    def threshold(self) -> float:
        """The β/γ above which SIR or SIS takes off: ⟨k⟩ / Σ k² P(k) S_k(0).

        S_k(0) leaves out those who start immunised or recovered, but not the first cases.
        """
        activity, scale = self._contacts
        susceptible = (self._start_without_cases() * self._all_susceptible()).sum(axis=1)
        exposed = scale * (self._people.sizes * activity**2) @ susceptible
        return float(1 / exposed) if exposed else math.inf

    def by_degree(self, time: float = math.inf) -> pd.DataFrame:
        """A row per degree: its `nodes`, their share in each compartment, and `ever_infected`.

        Args:
            time: By default the end, which is `t_max` if there is one.
        """
        import pandas as pd

        time = min(checks.number("time", time, infinite=True), self.scenario.t_max)
        shares, columns = self._trajectory.at(np.array([time]))[0], count_columns(self.scenario)
        table = np.c_[
            self._people.sizes, shares.sum(axis=1)[:, : len(columns)], shares[:, 1].sum(axis=1)
        ]
        index = pd.Index(self._people.degrees.astype(np.int64), name="degree")
        return pd.DataFrame(table, index=index, columns=["nodes", *columns, "ever_infected"])


def degree_block(scenario: Scenario, *, rng: Rng = 0) -> DegreeBlock:
    """Solve the mean-field equations in which all nodes of one degree are alike.

    They are exact for a large `networks.annealed` population, with SIR, SIS or any other model
    with exponential waits. A fixed graph is read as the annealed population with its degrees; the
    result then overshoots, and its `note` says so. Immunisation is the starting state; later
    campaigns and distancing are followed too. The cost grows with the number of distinct degrees.

    Args:
        scenario: In continuous time, without quarantine, layers, weights or direction.
        rng: If the scenario has a function for its network, draws the networks whose degrees are
            pooled. It also tries out a random-walk immunisation.

    Raises:
        InputError: If the scenario is outside these assumptions. The message names what fits.
    """
    scope.check("degree_block", scenario, scope.CHANGES)
    networks = networks_of("degree_block", scenario, seed := as_seed(rng))
    for run in on_networks(scenario, networks):
        scope.check_plain_edges("degree_block", run.network)
    solution = DegreeBlock("degree_block", scenario, networks, seed)
    if mixing_of(networks[0]) is None:
        solution.note = _ON_FIXED_GRAPH
    return solution
