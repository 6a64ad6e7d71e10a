"""Checks on the values that come one per node or one per edge."""

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError, brief, count
from .arcs import MOST_LAYERS, check_size

A = TypeVar("A", bound=np.ndarray)


def frozen(array: A) -> A:
    """Make an array read-only, and return it."""
    array.flags.writeable = False
    return array


def plain(value: Any) -> Any:
    """A numpy scalar as the Python value that it stands for."""
    return value.item() if isinstance(value, np.generic) else value


def is_missing(value: Any) -> bool:
    """Whether a value is None, NaN or pandas' NA."""
    nan = isinstance(value, float | np.floating) and value != value
    return value is None or bool(nan) or type(value).__name__ == "NAType"


def column(name: str, values: Any, length: int | None, per: str) -> NDArray[Any]:
    """One value per node or edge. Numbers give a numeric array, anything else one of objects."""
    ordered = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping | Set)
    if not ordered or getattr(values, "ndim", 1) == 0:
        raise InputError(f"{name}={brief(values)} cannot be used. Give a list, one per {per}.")
    if getattr(values, "ndim", 1) == 1 and hasattr(values, "__array__"):
        values = np.asarray(values)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "biuf":
        array = values
    else:
        array = _narrowest(values.tolist() if isinstance(values, np.ndarray) else list(values))
    if length is not None and len(array) != length:
        raise InputError(
            f"{name} has {len(array):,} values for {length:,} {per}s. Give one per {per}."
        )
    return array


def _narrowest(values: list[Any]) -> NDArray[Any]:
    kinds = set(map(type, values))
    if all(issubclass(kind, int | float | np.number | np.bool_) for kind in kinds):
        return np.array(values)
    if any(issubclass(kind, np.generic) for kind in kinds):
        values = [plain(value) for value in values]
    return np.fromiter(values, dtype=object, count=len(values))


def by_number(values: Any) -> Any:
    """For nodes that are numbered from 0: a Series whose index holds those numbers goes by them."""
    is_indexed = hasattr(values, "iloc") and set(values.index) == set(range(len(values)))
    return values.sort_index() if is_indexed else values


def real_column(
    name: str, values: Any, length: int | None, per: str, *, negative: bool = False
) -> NDArray[np.float64]:
    """One finite number per node or edge, of 0 or more unless `negative`."""
    array = column(name, values, length, per)
    if array.dtype == object:
        good = np.array([isinstance(value, numbers.Real) for value in array], dtype=bool)
    if array.dtype != object or good.all():
        array = array.astype(np.float64, copy=False)
        good = np.isfinite(array) & (negative | (array >= 0))
    if not good.all():
        at = int(good.argmin())
        raise InputError(
            f"{name}[{at}]={brief(plain(array[at]))} cannot be used. "
            f"Give each {per} a finite number{'' if negative else ' of 0 or more'}."
        )
    return array


def edge_array(edges: Any, *, in_rows: bool = False) -> NDArray[Any]:
    """An (m, 2) array of node indices. `in_rows`: other values go with them by position."""
    if in_rows and isinstance(edges, set | frozenset):
        raise InputError(
            "edges is a set, which has no order for other values to follow. Give a list."
        )
    try:
        listed = isinstance(edges, Iterable) and not hasattr(edges, "__array__")
        array = np.asarray(list(edges) if listed else edges)
    except ValueError:
        raise InputError("edges has rows of unequal length. Give pairs of node indices.") from None
    if array.shape in ((0,), (0, 2)):
        return np.empty((0, 2), dtype=np.int32)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"edges has the shape {array.shape}. Give an (m, 2) array of node indices, "
            "and any weights as weights=."
        )
    if array.dtype == object:
        array = np.array(array.tolist())
    if array.dtype.kind == "f" and np.all((np.abs(array) < 2**53) & (array == np.floor(array))):
        array = array.astype(np.int64)
    if array.dtype.kind not in "iu":
        raise InputError(
            f"edges={brief(array[:4].tolist())} are not pairs of node indices. "
            "Give integers from 0, and the names of the nodes as names=."
        )
    if array.min() < 0:
        raise InputError(f"edges has the node index {array.min()}. Give integers of 0 or more.")
    return array


def layer_codes(layers: Any, n_edges: int) -> tuple[tuple[Any, ...], NDArray[np.uint8]]:
    """The names of the layers in order of appearance, and each edge's place among them."""
    values = column("layers", layers, n_edges, "edge").tolist()
    try:
        names = tuple(dict.fromkeys(values))
    except TypeError:
        raise InputError("layers holds lists. Give each edge the name of one layer.") from None
    for name in names:
        if is_missing(name) or not isinstance(name, str | int | float):
            raise InputError(f"layers has the value {name!r}. Give each edge the name of a layer.")
    if len(names) > MOST_LAYERS:
        raise InputError(
            f"layers has {len(names):,} different values. Give at most {MOST_LAYERS}; "
            "a strength of contact belongs in the weights."
        )
    code = {name: place for place, name in enumerate(names)}
    return names, np.fromiter(map(code.__getitem__, values), dtype=np.uint8, count=n_edges)


def node_names(names: Any) -> Sequence[Any]:
    """Distinct names as a tuple, or as a range if they are the indices."""
    if isinstance(names, range):
        return names
    if not isinstance(names, Iterable) or isinstance(names, str | set | frozenset):
        raise InputError(f"names={brief(names)} cannot be used. Give a list, one per node.")
    listed = tuple(names.tolist() if hasattr(names, "tolist") else map(plain, names))
    if all(type(name) is int and name == index for index, name in enumerate(listed)):
        return range(len(listed))
    try:
        distinct = len(set(listed))
    except TypeError:
        raise InputError("names holds lists. Give each node a number, text or a tuple.") from None
    if distinct < len(listed):
        name, times = Counter(listed).most_common(1)[0]
        raise InputError(
            f"{times} nodes have the name {name!r}. Give each node a name of its own; "
            'text that may repeat belongs in the attribute "label".'
        )
    return listed


def nodes_for(pairs: NDArray[Any], n_nodes: int | None, names: Any) -> Sequence[Any]:
    """The names of the nodes, from their number, their names or else the pairs that they form."""
    needed = int(pairs.max()) + 1 if len(pairs) else 0
    names = None if names is None else node_names(names)
    if n_nodes is None:
        n_nodes = needed if names is None else len(names)
    n = count("n_nodes", n_nodes)
    if names is not None and len(names) != n:
        raise InputError(f"names has {len(names):,} values for n_nodes={n}. Give one per node.")
    if needed > n:
        raise InputError(
            f"edges has the node index {needed - 1}, but there are {n} nodes. "
            f"Count the nodes from 0, or give n_nodes={needed}."
        )
    check_size(n, len(pairs))
    return range(n) if names is None else names


def node_attributes(attributes: Any, n_nodes: int) -> dict[str, NDArray[Any]]:
    """A private copy of each attribute, one value per node."""
    return {
        str(key): column(f"The attribute {key!r}", values, n_nodes, "node").copy()
        for key, values in attributes.items()
    }
