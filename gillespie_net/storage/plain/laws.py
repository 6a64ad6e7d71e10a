"""Laws of waiting times as plain data: `{"law": "gamma", "shape": 2, "mean": 3}`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from ..._support.checks import InputError, unknown
from ...models import Exponential, Fixed, Gamma, Law, LogNormal, Weibull
from ...models.laws import ScipyLaw
from .keys import Table, call, check_keys, given_fields, take_choice

LAWS = {
    "exponential": Exponential,
    "fixed": Fixed,
    "gamma": Gamma,
    "lognormal": LogNormal,
    "weibull": Weibull,
}
_SCIPY = "scipy.stats."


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
    name = table.get("law")
    is_scipy = isinstance(name, str) and name.startswith(_SCIPY)
    return is_scipy and str(name).removeprefix(_SCIPY) not in _scipy_families()


def law_data(law: Any) -> Table | Lost:
    """A law, or a frozen scipy distribution, as a table."""
    for name, kind in LAWS.items():
        if type(law) is kind:
            return {"law": name, **given_fields(law)}
    if isinstance(law, Lost):
        return law
    frozen = law.distribution if isinstance(law, ScipyLaw) else law
    family = getattr(frozen, "dist", None)
    name = getattr(family, "name", "")
    if family is None or type(family) is not type(_scipy_families().get(name)):
        return Lost(f"the law {type(frozen if family is None else family).__name__}")
    values = dict(zip(_parameters(family), frozen.args, strict=False)) | frozen.kwds
    return {"law": _SCIPY + name, **{key: np.asarray(x).tolist() for key, x in values.items()}}


def law_from(table: Mapping[str, Any]) -> Any:
    """The law that a table describes."""
    options = dict(table)
    if not str(options.get("law")).startswith(_SCIPY):
        name = take_choice(options, "law", [*LAWS, f"{_SCIPY}NAME"], "law")
        return call(LAWS[name], options)
    name, families = options.pop("law").removeprefix(_SCIPY), _scipy_families()
    if name not in families:
        raise unknown("scipy.stats law", name, families)
    check_keys(options, _parameters(families[name]))
    for key in _parameters(families[name]):
        if key not in (*options, "loc", "scale"):
            raise InputError(f"The key {key!r} of scipy.stats.{name} is missing. Give it a value.")
    return families[name](**options)


def _scipy_families() -> dict[str, Any]:
    from scipy import stats

    kinds = stats.rv_continuous, stats.rv_discrete
    return {name: value for name, value in vars(stats).items() if isinstance(value, kinds)}


def _parameters(family: Any) -> list[str]:
    shapes = (family.shapes or "").replace(",", " ").split()
    return [*shapes, "loc", *(["scale"] if hasattr(family, "pdf") else [])]
