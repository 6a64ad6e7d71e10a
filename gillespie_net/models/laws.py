"""Laws of waiting times."""

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import InputError, brief, number
from .._support.lazy import special
from .._support.seeds import Rng, as_generator
from .distributions import Atoms, Integrated, interfaces, quantiles_of
from .distributions.continuous import Floats, invert


class Law(ABC):
    """The law of a waiting time. Any `scipy.stats` distribution can stand in for one.

    Attributes:
        mean: The mean waiting time.
    """

    mean: float

    @abstractmethod
    def survival(self, t: ArrayLike) -> Floats:
        """The chance that the wait is longer than `t`."""

    @abstractmethod
    def _time_at(self, hazard: Floats) -> Floats:
        """The time at which the cumulative hazard, -log(survival), reaches `hazard`."""

    @property
    def _longest(self) -> float:
        return math.inf

    def sample(self, size: int, *, rng: Rng = None) -> Floats:
        """Draw `size` waiting times."""
        return self._time_at(as_generator(rng).standard_exponential(size))


@dataclass(frozen=True)
class Exponential(Law):
    """A wait with no memory, of mean 1 / `rate`. At rate 0 it never ends."""

    rate: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", number("rate", self.rate))
        object.__setattr__(self, "mean", 1 / self.rate if self.rate else math.inf)

    def survival(self, t: ArrayLike) -> Floats:
        return np.exp(-self.rate * np.maximum(t, 0.0))

    def _time_at(self, hazard: Floats) -> Floats:
        return hazard * self.mean


@dataclass(frozen=True)
class Fixed(Law):
    """A wait of exactly `t`."""

    t: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "t", number("t", self.t, infinite=True))
        object.__setattr__(self, "mean", self.t)

    def survival(self, t: ArrayLike) -> Floats:
        return np.less(t, self.t).astype(float)

    def _time_at(self, hazard: Floats) -> Floats:
        return np.full(np.shape(hazard), self.t)

    @property
    def _longest(self) -> float:
        return self.t


@dataclass(frozen=True, kw_only=True)
class Gamma(Law):
    """The gamma law. With a whole `shape`, it is that many exponential stages in a row."""

    shape: float
    mean: float

    def __post_init__(self) -> None:
        _require_positive(self, "shape", "mean")

    def survival(self, t: ArrayLike) -> Floats:
        return special.gammaincc(self.shape, np.maximum(t, 0.0) * self.shape / self.mean)

    def _time_at(self, hazard: Floats) -> Floats:
        ppf, isf = (partial(f, self.shape) for f in (special.gammaincinv, special.gammainccinv))
        return invert(hazard, ppf, isf) * self.mean / self.shape


@dataclass(frozen=True, kw_only=True)
class Weibull(Law):
    """The Weibull law. Its hazard falls with time if `shape` is below 1, and rises if above."""

    shape: float
    mean: float

    def __post_init__(self) -> None:
        _require_positive(self, "shape", "mean")

    @property
    def _scale(self) -> float:
        return self.mean * math.exp(-math.lgamma(1 + 1 / self.shape))

    def survival(self, t: ArrayLike) -> Floats:
        return np.exp(-((np.maximum(t, 0.0) / self._scale) ** self.shape))

    def _time_at(self, hazard: Floats) -> Floats:
        return self._scale * hazard ** (1 / self.shape)


@dataclass(frozen=True, kw_only=True)
class LogNormal(Law):
    """The log-normal law. `mean` and `sd` are those of the wait itself, not of its logarithm."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        _require_positive(self, "mean", "sd")

    @property
    def _of_logarithm(self) -> tuple[float, float]:
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def survival(self, t: ArrayLike) -> Floats:
        centre, spread = self._of_logarithm
        with np.errstate(divide="ignore"):
            return special.ndtr((centre - np.log(np.maximum(t, 0.0))) / spread)

    def _time_at(self, hazard: Floats) -> Floats:
        centre, spread = self._of_logarithm
        return np.exp(centre - spread * special.ndtri_exp(-hazard))


@dataclass(frozen=True)
class ScipyLaw(Law):
    """A `scipy.stats` distribution, continuous or discrete, classic or newer, as a law."""

    distribution: Any

    @property
    def mean(self) -> float:  # type: ignore[override]
        given, quantiles = self.distribution, quantiles_of(self.distribution)
        if isinstance(quantiles, Integrated) and not interfaces.has_own(given, "stats"):
            return quantiles.mean  # scipy would integrate its slow quantile function
        return float(given.mean())

    def survival(self, t: ArrayLike) -> Floats:
        return np.asarray(quantiles_of(self.distribution).survival(t), dtype=float)

    def _time_at(self, hazard: Floats) -> Floats:
        return quantiles_of(self.distribution).time_at(hazard)

    @property
    def _longest(self) -> float:
        return float(self.distribution.support()[1])

    def __repr__(self) -> str:
        if interfaces.is_newer(self.distribution):
            return " ".join(str(self.distribution).split())
        given = [repr(value) for value in getattr(self.distribution, "args", ())]
        given += [f"{k}={v!r}" for k, v in getattr(self.distribution, "kwds", {}).items()]
        return f"scipy.stats.{interfaces.family_of(self.distribution).name}({', '.join(given)})"


class Distribution(Protocol):
    """A `scipy.stats` distribution."""

    def support(self) -> Any: ...


LawLike: TypeAlias = Law | Distribution


def as_law(name: str, value: Any) -> Law:
    """The law given as argument `name`. A bare number is refused: it could be a mean."""
    if isinstance(value, Law):
        return value
    if isinstance(value, numbers.Real):
        raise InputError(
            f"{name}={value} is a number, and a law is needed. Give gn.Fixed({value}) for exactly "
            f"that long, or gn.Exponential(1 / {value}) for that long on average."
        )
    try:
        shortest = interfaces.support_of(value)[0] if interfaces.is_distribution(value) else None
    except (AttributeError, TypeError):  # its parameters are missing, or are arrays
        shortest = None
    if shortest is None:
        raise InputError(
            f"{name}={brief(value)} is not a law. Give gn.Exponential, gn.Fixed, gn.Gamma, "
            "gn.Weibull, gn.LogNormal, or one distribution such as scipy.stats.uniform(1, 2)."
        )
    law = ScipyLaw(value)
    if not shortest >= 0:
        raise InputError(
            f"{name}={law!r} is not a law of times of 0 or more: it starts at {shortest}. "
            "Check its parameters, or truncate it, as scipy.stats.truncate does."
        )
    try:
        quantiles_of(value)
    except InputError as error:
        raise InputError(f"{name}={law!r} cannot be used. {error}") from None
    return law


def time_at(law: Law, hazard: ArrayLike) -> Floats:
    """The times at which the law's cumulative hazard, -log(survival), reaches `hazard`."""
    return law._time_at(np.asarray(hazard, dtype=float))


def has_atoms(law: Law) -> bool:
    """Whether the law takes some time with a positive chance."""
    if isinstance(law, ScipyLaw):
        return quantiles_of(law.distribution).has_atoms
    return isinstance(law, Fixed)


def steps_of(law: Law) -> tuple[Floats, Floats] | None:
    """The leading values of a discrete law, and the cumulative hazard up to and including each."""
    found = quantiles_of(law.distribution) if isinstance(law, ScipyLaw) else None
    return (found.times, found.hazards) if isinstance(found, Atoms) else None


def longest_wait(law: Law) -> float:
    return law._longest


def never_ends(law: LawLike | None) -> bool:
    """Whether the wait is infinite for certain."""
    return law in (Exponential(0), Fixed(math.inf))


def _require_positive(law: Law, *names: str) -> None:
    for name in names:
        object.__setattr__(law, name, number(name, getattr(law, name), positive=True))
