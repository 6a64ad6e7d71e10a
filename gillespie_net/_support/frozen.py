"""Containers that cannot be changed, so that a validated description stays valid."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, NoReturn

import numpy as np


class FrozenDict(dict):
    """A dict that refuses changes. Unlike a `MappingProxyType`, it can be pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("This dict is part of a frozen description. Use .replace(...) on that.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[type, tuple[dict]]:
        return FrozenDict, (dict(self),)


def freeze(value: Any) -> Any:
    """A copy of a dict, list or array that later changes to the original cannot reach."""
    if isinstance(value, Mapping):
        return FrozenDict({key: freeze(item) for key, item in value.items()})
    if isinstance(value, list | set | frozenset):
        return tuple(in_order(value))
    if isinstance(value, np.ndarray):
        value = value.copy()
        value.flags.writeable = False
    return value


def in_order(values: Any) -> Any:
    """A set as a sorted list, since its own order changes from one process to the next."""
    return sorted(values, key=repr) if isinstance(values, set | frozenset) else values


def listed(given: Any) -> list[Any]:
    """One value or several, as a list. Text is one value."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    return list(in_order(given)) if is_several else [given]


def given_fields(description: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    values = ((field, getattr(description, field.name)) for field in fields(description))
    return {field.name: x for field, x in values if getattr(x, "ndim", 0) or x != field.default}
