"""Finding nodes by name, label or attribute."""

import numbers
import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError, brief, unknown
from .columns import is_missing, plain


class Directory:
    """From what a user calls a node to its index. The tables are built when first needed."""

    def __init__(self, names: Sequence[Any], labels: NDArray[Any] | None) -> None:
        self._names = names
        self._labels = labels

    def index(self, name: Any) -> int:
        """The index of a node that has to exist."""
        if (found := self.find(name)) is None:
            raise self._unknown(plain(name))
        return found

    def find(self, name: Any) -> int | None:
        """Look for an id, then for a label, then for an id written as text or as a number."""
        name = plain(name)
        if isinstance(name, bool) and not any(isinstance(own, bool) for own in self._names[:2]):
            raise InputError(f"{name} is not the name of a node. Give names, not a mask.")
        try:
            found = self._by_id(name)
        except TypeError:
            raise InputError(f"{name!r} is not the name of a node. Give one name.") from None
        if found is None:
            found = self._by_label(name)
        return self._by_id(_respelled(name)) if found is None else found

    def in_order(self, values: Any) -> Any:
        """Values given by node name, as a list in the order of the nodes."""
        if not hasattr(values, "items"):
            return values
        listed = [None] * len(self._names)
        for name, value in values.items():
            listed[self.index(name)] = value
        return listed

    def _by_id(self, name: Any) -> int | None:
        if not isinstance(self._names, range):
            return self._ids.get(name)
        hash(name)
        whole = isinstance(name, int) or (isinstance(name, float) and name.is_integer())
        return self._names.index(int(name)) if whole and int(name) in self._names else None

    def _by_label(self, label: Any) -> int | None:
        bearers = self._bearers.get(label, [])
        if len(bearers) > 1:
            ids = ", ".join(repr(self._names[node]) for node in bearers[:12])
            raise InputError(
                f"{len(bearers)} nodes have the label {label!r}. Give one of their ids: {ids}."
            )
        return bearers[0] if bearers else None

    @cached_property
    def _ids(self) -> dict[Any, int]:
        return {name: index for index, name in enumerate(self._names)}

    @cached_property
    def _bearers(self) -> dict[Any, list[int]]:
        bearers: dict[Any, list[int]] = {}
        for index, label in enumerate(() if self._labels is None else self._labels.tolist()):
            if isinstance(label, str | numbers.Real) and not is_missing(label):
                bearers.setdefault(label, []).append(index)
        return bearers

    def _unknown(self, name: Any) -> InputError:
        names = self._names
        if isinstance(names, range) and names.step == 1 and names and not self._bearers:
            return InputError(
                f"There is no node {name!r}. The nodes are numbered {names[0]} to {names[-1]}."
            )
        by_label = self._bearers and isinstance(name, str) and not isinstance(names[0], str)
        return unknown("node", name, self._bearers if by_label else names)


def beside_names(attributes: Any, names: Any, nodes: Directory) -> dict[Any, Any]:
    """Attributes that came with `names`. A Series that does not go by node loses its index."""
    if not hasattr(attributes, "items"):
        raise InputError(f"attributes={brief(attributes)} cannot be used. Give a dict of lists.")
    return {
        key: values.array if _counts_rows(key, values, names, nodes) else values
        for key, values in attributes.items()
    }


def _counts_rows(key: Any, values: Any, names: Any, nodes: Directory) -> bool:
    """Whether this is a Series whose index only numbers the rows of a table."""
    if not hasattr(values, "iloc"):
        return False
    index = values.index
    if hasattr(names, "iloc") and names.index.equals(index):  # two columns of one table
        return True
    if index.dtype.kind not in "iu":
        return False
    found, rows = [nodes.find(label) for label in index.tolist()], list(range(len(index)))
    if index.tolist() != rows:
        return all(node is None for node in found)
    if None not in found and found != rows:
        warnings.warn(
            f"The attribute {key!r} is a Series, so its index 0, 1, ... is read as names of nodes. "
            "If its values are in the order of names instead, give its .to_numpy().",
            stacklevel=4,
        )
    return None in found


def _respelled(name: Any) -> Any:
    """The other spelling of a whole number: a command line gives "7" where a file has 7."""
    if isinstance(name, str) and len(name) < 40 and name.removeprefix("-").isdecimal():
        return int(name) if str(int(name)) == name else name
    return str(name) if isinstance(name, int) else name


def attribute(attributes: Mapping[str, NDArray[Any]], key: str) -> NDArray[Any]:
    """The values of a node attribute, which has to exist."""
    if not isinstance(key, str) or key not in attributes:
        raise unknown("node attribute", key, attributes)
    return attributes[key]


def groups(key: str, values: NDArray[Any]) -> tuple[dict[Any, int], NDArray[np.int64]]:
    """A number for each distinct value of an attribute, and each node's number (-1 if missing)."""
    code: dict[Any, int] = {}
    try:
        codes = [-1 if is_missing(v) else code.setdefault(v, len(code)) for v in values.tolist()]
    except TypeError:
        raise InputError(
            f"The attribute {key!r} holds lists. Choose one with a single value per node."
        ) from None
    return code, np.array(codes, dtype=np.int64)


def share_value(pairs: NDArray[Any], key: str, values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which pairs of nodes have one value of an attribute. A missing value is shared with none."""
    first, second = groups(key, values)[1][pairs.T]
    return (first == second) & (first >= 0)


def matches(key: str, values: NDArray[Any], wanted: Any) -> NDArray[np.bool_]:
    """Which nodes have the wanted value, one of the wanted values, or pass the test `wanted`."""
    if callable(wanted):
        passed = [not is_missing(value) and bool(wanted(value)) for value in values.tolist()]
        return np.array(passed, dtype=bool)
    code, codes = groups(key, values)
    several = isinstance(wanted, Collection) and not isinstance(wanted, str)
    options = [plain(option) for option in wanted] if several else [plain(wanted)]
    found = [code.get(option, code.get(_respelled(option))) for option in options]
    # A mistyped value is refused. A range, as of ages, may well have gaps.
    if None in found and not isinstance(wanted, range):
        raise unknown(f"node whose {key} is", options[found.index(None)], code)
    return np.isin(codes, [number for number in found if number is not None])


def together(mapping: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """Values by attribute, given as a dict, as keywords or both."""
    if mapping is not None and not hasattr(mapping, "items"):
        raise InputError(
            f"A {type(mapping).__name__} does not say which attribute is meant. "
            'Give keywords or a dict, as in age=... or {"age": ...}.'
        )
    return {**({} if mapping is None else mapping), **keywords}
