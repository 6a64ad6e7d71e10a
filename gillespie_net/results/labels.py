"""The rows and columns that the tables of all engines and theories share."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.lazy import pd
from ..models.model import IMMUNISED, QUARANTINED
from ..networks import Network
from ..scenario import Scenario
from ..scenario.resolved import Resolved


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
    return pd.Index(network.names, name="node", tupleize_cols=False)


def node_states(
    scenario: Scenario, names: pd.Index, state: NDArray, quarantined: NDArray
) -> pd.DataFrame:
    """The table of each node's compartment and quarantine flag."""
    compartment = pd.Categorical.from_codes(state, categories=Resolved(scenario).states[:-2])
    return pd.DataFrame({"compartment": compartment, QUARANTINED: quarantined}, index=names)
