"""One short text that tells whether two experiments are the same."""

import functools
import hashlib
import math
import numbers
import types
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..interventions import Quarantine
from ..models import Law, Model, Progression, Schedule
from ..models.distributions.interfaces import is_distribution, is_newer
from ..models.laws import ScipyLaw, time_at
from ..networks import Network
from ..networks.graph.fingerprint import little_endian
from ..scenario import Scenario
from .plain.descriptions import schedule_data
from .plain.laws import Lost, law_data

# Fields that descriptions have gained. Left at its default, such a field does not count, so that a
# sweep from before it still resumes.
_ADDED = ((Quarantine, "lookback", math.inf), (Progression, "factor", None))


def digest(*values: Any) -> str:
    """A hex digest of scenarios, networks and other values that is the same in every process.

    A function counts by its code and by the values that it refers to.
    """
    return hashlib.sha256(ascii(_essence(values, ())).encode()).hexdigest()


def _essence(value: Any, parents: tuple[int, ...]) -> Any:
    """Nested lists of plain values, with no addresses and no order that hashing decides."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if value is None or isinstance(value, str | bytes | numbers.Number):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        content = little_endian(value)
        return [content.dtype.str, value.shape, hashlib.sha256(content.data).hexdigest()]
    if id(value) in parents:
        return "..."
    parts = [_essence(part, (*parents, id(value))) for part in _parts(value)]
    return sorted(parts, key=ascii) if isinstance(value, set | frozenset | Mapping) else parts


def _parts(value: Any) -> Any:
    if isinstance(value, type | types.ModuleType):
        return [value.__name__]
    if isinstance(value, list | tuple | range | set | frozenset | np.ndarray):
        return value
    if isinstance(value, Mapping) or type(value).__name__ in ("Series", "DataFrame"):
        return value.items()
    if isinstance(value, Network):
        return value.fingerprint, dict(value.attributes)
    if isinstance(value, Scenario):
        return [getattr(value, name) for name in value.__dataclass_fields__]
    if isinstance(value, Model):
        given = {k: x.tolist() if hasattr(x, "tolist") else x for k, x in value.parameters.items()}
        return type(value).__name__, given
    if isinstance(value, Schedule):
        return [schedule_data(value)]
    if isinstance(value, Law) or is_distribution(value):
        return _law_parts(value)
    return _code_parts(value)


def _law_parts(law: Any) -> Any:
    data = law_data(law)
    if not isinstance(data, Lost):
        return [data]
    if data is law:
        return [data.text]
    quantiles = np.linspace(0.005, 0.995, 100)
    if not isinstance(law, Law):
        return data.text, law.iccdf(quantiles) if is_newer(law) else law.isf(quantiles)
    hazards = -np.log(quantiles)
    if isinstance(law, ScipyLaw) and not is_newer(given := law.distribution):
        # By scipy's own quantiles, whose last digits are in the digests of stored sweeps.
        early, late = given.ppf(-np.expm1(-hazards)), given.isf(np.exp(-hazards))
        return data.text, np.where(hazards < 1, early, late).astype(float)
    return data.text, time_at(law, hazards)


def _code_parts(value: Any) -> Any:
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names
    if not isinstance(value, types.FunctionType):
        return type(value).__qualname__, _state(value) or _text(value)
    code, names = value.__code__, value.__globals__
    # Of other modules' functions the name is enough; following them would take in whole libraries.
    used = {
        name: x.__name__ if callable(x) and getattr(x, "__globals__", names) is not names else x
        for name, x in names.items()
        if name in code.co_names
    }
    closure = [cell.cell_contents for cell in value.__closure__ or ()]
    return code, value.__defaults__, value.__kwdefaults__, closure, used


def _state(value: Any) -> dict[str, Any]:
    state = dict(getattr(value, "__dict__", None) or {})
    for kind, name, default in _ADDED:
        if isinstance(value, kind) and np.ndim(state[name]) == 0 and state[name] == default:
            del state[name]
    return state


def _text(value: Any) -> str:
    if hasattr(value, "get_edgelist"):
        return repr(value.get_edgelist())
    return repr(value).partition(" at 0x")[0]
