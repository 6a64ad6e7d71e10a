"""Laws of waiting times as plain data: `{"law": "gamma", "shape": 2, "mean": 3}`."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, NoReturn

import numpy as np

from ..._support.checks import InputError, unknown
from ..._support.frozen import given_fields
from ...models import Exponential, Fixed, Gamma, Law, LogNormal, Weibull
from ...models.distributions.interfaces import (
    classic_form,
    family_of,
    is_newer,
    parameter_names,
    parameters_of,
)
from ...models.laws import ScipyLaw
from .keys import Table, call, check_keys, take_choice

LAWS = {
    "exponential": Exponential,
    "fixed": Fixed,
    "gamma": Gamma,
    "lognormal": LogNormal,
    "weibull": Weibull,
}
_SCIPY = "scipy.stats."
# scipy's newer distributions and its functions of them, with their keys.
_NEWER = {
    "Binomial": ("n", "p"),
    "Logistic": (),
    "Mixture": ("components", "weights"),
    "Normal": ("mu", "sigma"),
    "Uniform": ("a", "b"),
    "abs": ("of",),
    "exp": ("of",),
    "log": ("of",),
    "order_statistic": ("of", "r", "n"),
    "truncate": ("of", "lb", "ub"),
}
_OPTIONAL = ("loc", "scale", "lb", "ub", "weights")
_TRANSFORMS = {
    "FoldedDistribution": "abs",
    "OrderStatisticDistribution": "order_statistic",
    "TruncatedDistribution": "truncate",
}


@dataclass(frozen=True, repr=False)
class Lost(Law):
    """Stands for a law or a function that cannot be stored, and refuses to be used."""

    text: str

    def refuse(self, *args: Any) -> NoReturn:
        raise InputError(
            f"{self.text} could not be stored with these results. "
            "Make the scenario again in Python, and run that with the stored seed."
        )

    survival = _time_at = __call__ = refuse  # type: ignore[assignment]
    mean = property(refuse)  # type: ignore[assignment]

    def __repr__(self) -> str:
        return self.text


def lost_in(data: Any) -> Lost | None:
    """The first part of `data` that could not be stored."""
    if isinstance(data, Mapping):
        data = list(data.values())
    if isinstance(data, list | tuple):
        return next(filter(None, map(lost_in, data)), None)
    return data if isinstance(data, Lost) else None


def is_newer_law(table: Mapping[str, Any]) -> bool:
    """Whether a table is one of scipy's newer distributions."""
    return str(table.get("law")) in {_SCIPY + name for name in _NEWER}


def law_data(law: Any) -> Table | Lost:
    """A law, or a scipy distribution, as a table."""
    for name, kind in LAWS.items():
        if type(law) is kind:
            return {"law": name, **given_fields(law)}
    if isinstance(law, Lost):
        return law
    given = law.distribution if isinstance(law, ScipyLaw) else law
    if data := _newer_data(given) if is_newer(given) else _classic_data(given):
        return data
    return Lost(f"the law {type(family_of(given)).__name__}")


def law_from(table: Mapping[str, Any], *, newer: bool = False) -> Any:
    """The law that a table describes. `newer`: as one of scipy's newer kind, which combine."""
    options = dict(table)
    if not str(options.get("law")).startswith(_SCIPY):
        if newer:
            raise InputError(f'Only scipy\'s laws combine. Give one such as "{_SCIPY}gamma".')
        name = take_choice(options, "law", [*LAWS, f"{_SCIPY}NAME"], "law")
        return call(LAWS[name], options)
    name, families = options.pop("law").removeprefix(_SCIPY), _scipy_families()
    if name not in families and name not in _NEWER:
        raise unknown("scipy.stats law", name, [*families, *_NEWER])
    keys = parameter_names(families[name]) if name in families else [*_NEWER[name], "loc", "scale"]
    check_keys(options, keys)
    for key in keys:
        if key not in (*options, *_OPTIONAL) and name != "Normal":
            raise InputError(f"The key {key!r} of scipy.stats.{name} is missing. Give it a value.")
    if name in families and not newer:
        return families[name](**options)
    loc, scale = options.pop("loc", 0), options.pop("scale", 1)
    made = _newer_from(name, options)
    return made if (loc, scale) == (0, 1) else made * scale + loc


def _classic_data(frozen: Any) -> Table | None:
    family = getattr(frozen, "dist", None)
    name = getattr(family, "name", "")
    if family is None or type(family) is not type(_scipy_families().get(name)):
        return None
    return {"law": _SCIPY + name, **parameters_of(frozen)}


def _newer_data(distribution: Any) -> Table | None:
    """scipy does not promise how it holds these, so the table has to give the same law back."""
    with suppress(AttributeError, LookupError, TypeError, ValueError, NotImplementedError):
        data = _parts_of(distribution)
        times = np.geomspace(1e-3, 1e4, 57)
        if np.allclose(law_from(data, newer=True).pdf(times), distribution.pdf(times), 1e-9, 0):
            return data
    return None


def _parts_of(given: Any) -> Table:
    kind, inner = type(given).__name__, getattr(given, "_dist", None)
    if classic := classic_form(given):
        return {**_classic_data(classic)}  # type: ignore[dict-item]
    if kind == "StandardNormal":
        return {"law": f"{_SCIPY}Normal"}
    if kind == "ShiftedScaledDistribution":
        return _parts_of(inner) | {"loc": float(given.loc), "scale": float(given.scale)}
    name = _TRANSFORMS.get(kind, kind)
    if kind == "MonotonicTransformedDistribution":
        name = repr(given).partition("(")[0]
    table: Table = {"law": _SCIPY + name}
    for key in _NEWER[name]:
        if key == "of":
            table[key] = _parts_of(inner)
        elif key == "components":
            table[key] = [_parts_of(component) for component in given.components]
        else:
            table[key] = np.asarray(getattr(given, key)).tolist()
    return table


def _newer_from(name: str, options: Table) -> Any:
    from scipy import stats

    if name not in _NEWER:
        return _in_newer_form(name)(**options)
    if not hasattr(stats, name):
        raise InputError(f"scipy.stats.{name} needs a later scipy. Upgrade scipy.")
    inner = [law_from(options.pop("of"), newer=True)] if "of" in options else []
    if "components" in options:
        inner = [[law_from(part, newer=True) for part in options.pop("components")]]
    return getattr(stats, name)(*inner, **options)


@cache
def _in_newer_form(name: str) -> Any:
    from scipy import stats

    return stats.make_distribution(getattr(stats, name))


def _scipy_families() -> dict[str, Any]:
    from scipy import stats

    kinds = stats.rv_continuous, stats.rv_discrete
    return {name: value for name, value in vars(stats).items() if isinstance(value, kinds)}
