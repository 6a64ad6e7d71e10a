"""Numbers that differ from node to node, such as susceptibility."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._support import checks
from .._support.checks import InputError
from .._support.frozen import FrozenDict, freeze
from ..networks import Network
from .laws import Floats

# An array in node order, a dict by node name, or the name of a node attribute.
NodeValues: TypeAlias = ArrayLike | Mapping[Any, float] | str


def as_factors(name: str, value: Any) -> Any:
    """Check factors as far as is possible without a network."""
    if value is None or isinstance(value, str):
        return value
    if hasattr(value, "items"):  # a dict, or a pandas Series indexed by node
        return FrozenDict({k: checks.number(f"{name}[{k!r}]", x) for k, x in value.items()})
    return freeze(_as_array(name, value))


def node_factors(name: str, value: Any, network: Network, rest: float = 1.0) -> Floats | None:
    """A factor for each node of `network`, or None. A node that a dict leaves out has `rest`."""
    if value is None:
        return None
    if isinstance(value, str):
        checks.one_of("node attribute", value, network.attributes)
        return _as_array(f"{name}={value!r}", network.attributes[value])
    if isinstance(value, Mapping):
        factors = np.full(network.n_nodes, rest)
        factors[network.indices(list(value))] = list(value.values())
        return factors
    if len(value) != network.n_nodes:
        raise InputError(
            f"{name} has {len(value)} factors for {network.n_nodes} nodes. "
            "Give one for each node, or a dict by node name."
        )
    return value


def _as_array(name: str, value: Any) -> Floats:
    try:
        factors = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        factors = None
    if factors is None or factors.ndim != 1:
        raise InputError(
            f"{name} is not a number for each node. Give an array in node order, "
            "a dict by node name, or the name of a numeric node attribute."
        )
    for index in np.flatnonzero(~(np.isfinite(factors) & (factors >= 0)))[:1]:
        checks.number(f"{name}[{index}]", factors[index])
    return factors
