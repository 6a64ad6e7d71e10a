"""Who starts in which compartment: the forms that a scenario's `initial` can take."""

import numbers
from collections.abc import Iterable, Mapping, Set
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._support import checks
from .._support.checks import InputError
from .._support.frozen import FrozenDict, in_order
from ..models import Model
from ..networks import Network
from ..networks.graph.columns import plain

# A count, a share or node names; or a dict of these by compartment.
Initial: TypeAlias = int | float | Iterable[Any] | Mapping[str, int | float | Iterable[Any]]


class Start(NamedTuple):
    """Nodes that start in a compartment: these `nodes`, and `drawn` more at random."""

    compartment: str
    nodes: NDArray[np.int64]
    drawn: int


def as_initial(initial: Any, model: Model) -> Any:
    """Check `initial` as far as is possible without a network, and freeze it."""
    # networkx's graph.nodes is both a mapping and a set, and lists nodes.
    if not isinstance(initial, Mapping) or isinstance(initial, Set):
        return _as_group("initial", initial)
    for compartment in initial:
        checks.one_of("compartment", compartment, model.compartments)
        if compartment == model.susceptible:
            raise InputError(
                f"initial names {compartment!r}, where all other nodes start. Leave it out."
            )
    return FrozenDict({c: _as_group(f"initial[{c!r}]", group) for c, group in initial.items()})


def by_compartment(initial: Any, model: Model) -> Mapping[str, Any]:
    """A checked `initial` in its longest form."""
    return initial if isinstance(initial, Mapping) else {model.first_cases: initial}


def without_cases(initial: Any, model: Model) -> dict[str, Any]:
    """The part of a checked `initial` that starts in compartments that are not infected."""
    return {c: x for c, x in by_compartment(initial, model).items() if c not in model.infected}


def heads_in(group: int | float | tuple, n: int) -> int:
    """How many of `n` nodes a count, a share or some names stand for."""
    if isinstance(group, float):
        return max(round(group * n), 1) if group else 0
    return len(set(group)) if isinstance(group, tuple) else group


def starts(initial: Any, model: Model, network: Network, immunised: int = 0) -> list[Start]:
    """`initial` on `network`, of which `immunised` nodes cannot be drawn."""
    found = [_start(name, group, network) for name, group in by_compartment(initial, model).items()]
    named = named_nodes(found)
    distinct, times = np.unique(named, return_counts=True)
    if len(distinct) < len(named):
        raise InputError(
            f"initial names node {network.names[int(distinct[times.argmax()])]!r} in two "
            "compartments. Name each node once."
        )
    check_room(found, network.n_nodes - immunised)
    return found


def named_nodes(found: list[Start]) -> NDArray[np.int64]:
    """The indices of all nodes that are asked for by name."""
    return np.concatenate([np.empty(0, np.int64), *(start.nodes for start in found)])


def check_room(found: list[Start], available: int) -> None:
    """Refuse more starting nodes than are `available`."""
    wanted = sum(len(start.nodes) + start.drawn for start in found)
    if wanted > available:
        raise InputError(
            f"initial asks for {wanted} nodes, but only {max(available, 0)} are left to choose "
            "from. Ask for fewer, or immunise fewer."
        )


def _as_group(name: str, group: Any) -> int | float | tuple:
    if isinstance(group, numbers.Integral):
        return checks.count(name, group)
    if isinstance(group, numbers.Real):
        if not 0 <= float(group) < 1:
            raise InputError(
                f"{name}={group} is not a share below 1. "
                "For a number of nodes, give an integer, such as 1 in place of 1.0."
            )
        return float(group)
    if isinstance(group, str):
        return (group,)
    if not isinstance(group, Iterable):
        raise InputError(f"{name}={group!r} is not a count, a share or a list of node names.")
    return tuple(map(plain, in_order(group)))


def _start(compartment: str, group: int | float | tuple, network: Network) -> Start:
    if isinstance(group, tuple):
        return Start(compartment, np.unique(network.indices(list(group))).astype(np.int64), 0)
    return Start(compartment, np.empty(0, np.int64), heads_in(group, network.n_nodes))
