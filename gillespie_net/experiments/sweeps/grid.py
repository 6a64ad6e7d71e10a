"""The points of a sweep, from what the user gave."""

import itertools
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..._support.checks import InputError
from ..._support.frozen import in_order
from ..._support.limits import check_limit
from ...networks.graph.columns import plain
from ...results import MEASURES

_OF_RUNS = ("run", "runs", "seed", "heavy_tail", "major_probability", "major_size", *MEASURES)
_TAKEN = {f"{name}{end}" for name in _OF_RUNS for end in ("", "_low", "_high", "_sd")}


class Point(NamedTuple):
    """The `values` of the parameters, and the `labels` that stand for them in a table."""

    values: dict[str, Any]
    labels: dict[str, Any]

    def __str__(self) -> str:
        return ", ".join(f"{name}={label}" for name, label in self.labels.items())


def column(name: str) -> str:
    """A parameter's column. It makes way for a measure of the same name."""
    return f"{name}_parameter" if name in _TAKEN else name


def points(over: Any, more: Mapping[str, Any], runs: int) -> list[Point]:
    """Each combination of a point or values in `over` with the values in `more`."""
    if isinstance(over, Mapping) or over is None:
        if twice := set(over or ()) & set(more):
            raise InputError(f"The parameter {twice.pop()!r} is given twice. Give it once.")
        axes = [_axis(name, values) for name, values in {**(over or {}), **more}.items()]
    else:
        axes = [_listed(over, more), *(_axis(name, values) for name, values in more.items())]
    if not axes:
        raise InputError("There is nothing to vary. Give values, as in beta=[0.1, 0.2].")
    check_limit("events", math.prod(map(len, axes)) * runs, "the table of the sweep")
    return [
        Point(
            {name: value for part in parts for name, value in part.values.items()},
            {name: label for part in parts for name, label in part.labels.items()},
        )
        for parts in itertools.product(*axes)
    ]


def _axis(name: Any, values: Any) -> list[Point]:
    if not isinstance(name, str):
        raise InputError(f"{name!r} is not the name of a parameter. Give one such as 'beta'.")
    if isinstance(values, Mapping):
        pairs = [(_label(key), plain(value)) for key, value in values.items()]
    elif isinstance(values, Iterable) and not isinstance(values, str):
        pairs = [(_label(value), plain(value)) for value in in_order(values)]
    else:
        raise InputError(f"{name}={values!r} is not a list of values. Give [{values!r}].")
    if not pairs:
        raise InputError(f"{name} has no values. Give at least one.")
    return _distinct([Point({name: value}, {name: label}) for label, value in pairs])


def _listed(over: Any, more: Mapping[str, Any]) -> list[Point]:
    if hasattr(over, "columns"):
        over = over.to_dict("records")
    rows = list(over) if isinstance(over, Iterable) else []
    if not rows or not all(isinstance(row, Mapping) and row for row in rows):
        raise InputError(
            f"over={over!r} cannot be used. Give the values by parameter, as in "
            "{'beta': [0.1, 0.2]}, or a list with a dict for each point."
        )
    for row in rows:
        if set(row) != set(rows[0]) or set(row) & set(more):
            raise InputError(f"The point {row} has other parameters than {rows[0]}, or one twice.")
    values = [{name: plain(row[name]) for name in rows[0]} for row in rows]
    return _distinct([Point(row, {name: _label(x) for name, x in row.items()}) for row in values])


def _distinct(axis: list[Point]) -> list[Point]:
    seen = set()
    for point in axis:
        if (key := tuple(point.labels.values())) in seen:
            raise InputError(
                f"The sweep has {point} twice. List each value once. Values that only look alike "
                "can be given with labels, as in {'first': ..., 'second': ...}."
            )
        seen.add(key)
    return axis


def _label(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, numbers.Real):
        return float(value)
    return getattr(value, "__name__", None) or repr(value)
