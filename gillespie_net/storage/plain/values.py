"""Python values as strict JSON. What JSON lacks is an object with its kind under the key "$"."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...clocks import Clock
from ...interventions import Intervention
from ...models import Law, Model, Schedule
from ...models.distributions.interfaces import is_distribution
from ...networks import Recipe
from . import descriptions as described
from .laws import Lost, law_data, law_from, lost_in
from .names import SPELLINGS, kind_of

# The kind, the class, and the functions to plain data and back.
_DESCRIPTIONS: dict[str, tuple[Any, Callable[[Any], Any], Callable[[Any], Any]]] = {
    "law": (Law, law_data, law_from),
    "model": (Model, described.model_data, described.model_from),
    "schedule": (Schedule, described.schedule_data, described.schedule_from),
    "clock": (Clock, described.clock_data, described.clock_from),
    "intervention": (Intervention, described.intervention_data, described.intervention_from),
    "recipe": (Recipe, lambda x: {"generator": x.generator, **x.options}, lambda x: Recipe(**x)),
}
ARRAY_KINDS = "biufcmM"

_BUILDERS: dict[str, Callable[[Any], Any]] = {
    "float": float,
    "bytes": bytes.fromhex,
    "tuple": tuple,
    "frozenset": frozenset,
    "dict": dict,
    "lost": Lost,
    **{kind: spelling.read for kind, spelling in SPELLINGS.items()},
    **{kind: build for kind, (_, _, build) in _DESCRIPTIONS.items()},
}


def pack(value: Any, arrays: list[np.ndarray]) -> Any:
    """`value` as JSON data, with its arrays moved to `arrays`. What is unknown becomes text."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else _tagged("float", repr(value))
    if isinstance(value, np.ndarray) and value.dtype.kind in ARRAY_KINDS:
        arrays.append(value)
        return _tagged("array", len(arrays) - 1)
    if isinstance(value, np.ndarray):
        return pack(value.tolist(), arrays)
    if isinstance(value, list | range):
        return [pack(item, arrays) for item in value]
    if isinstance(value, tuple | frozenset):
        kind = "tuple" if isinstance(value, tuple) else "frozenset"
        return _tagged(kind, pack(list(value), arrays))
    if isinstance(value, Mapping):
        if all(isinstance(key, str) and key != "$" for key in value):
            return {key: pack(item, arrays) for key, item in value.items()}
        return _tagged("dict", [pack(list(pair), arrays) for pair in value.items()])
    return _pack_other(value, arrays)


def unpacker(array: Callable[[int], np.ndarray]) -> Callable[[dict[str, Any]], Any]:
    """The `object_hook` that undoes `pack`. `array` gives the array with a number."""
    builders = _BUILDERS | {"array": array}
    return lambda found: builders[found["$"]](found["value"]) if "$" in found else found


def _pack_other(value: Any, arrays: list[np.ndarray]) -> Any:
    if type(value).__name__ == "NAType":  # pandas' missing value
        return None
    if isinstance(value, bytes):
        return _tagged("bytes", value.hex())
    if (kind := kind_of(value)) in SPELLINGS:
        return _tagged(kind, pack(SPELLINGS[kind].write(value), arrays))
    if isinstance(value, Lost):
        return _tagged("lost", value.text)
    for kind, (cls, to_data, _) in _DESCRIPTIONS.items():
        is_frozen_law = kind == "law" and is_distribution(value)
        if (isinstance(value, cls) or is_frozen_law) and not lost_in(data := to_data(value)):
            return _tagged(kind, pack(data, arrays))
    return repr(value)


def _tagged(kind: str, value: Any) -> dict[str, Any]:
    return {"$": kind, "value": value}
