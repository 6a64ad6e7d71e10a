"""Laws of waiting times."""

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import InputError, number
from .._support.seeds import Rng, as_generator

Floats = NDArray[np.float64]

# Beyond this cumulative hazard, the chance of surviving is too small for a float.
_LAST_HAZARD = 600.0


class Law(ABC):
    """The law of a waiting time. Any frozen `scipy.stats` distribution can stand in for one.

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
        from scipy.special import gammaincc

        return gammaincc(self.shape, np.maximum(t, 0.0) * self.shape / self.mean)

    def _time_at(self, hazard: Floats) -> Floats:
        from scipy.special import gammainccinv, gammaincinv

        standard = _invert(
            hazard, lambda p: gammaincinv(self.shape, p), lambda p: gammainccinv(self.shape, p)
        )
        return standard * self.mean / self.shape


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
        from scipy.special import ndtr

        centre, spread = self._of_logarithm
        with np.errstate(divide="ignore"):
            return ndtr((centre - np.log(np.maximum(t, 0.0))) / spread)

    def _time_at(self, hazard: Floats) -> Floats:
        from scipy.special import ndtri_exp

        centre, spread = self._of_logarithm
        return np.exp(centre - spread * ndtri_exp(-hazard))


@dataclass(frozen=True)
class ScipyLaw(Law):
    """A frozen `scipy.stats` distribution, continuous or discrete, as a law."""

    distribution: Any

    @property
    def mean(self) -> float:  # type: ignore[override]
        return float(self.distribution.mean())

    def survival(self, t: ArrayLike) -> Floats:
        return np.asarray(self.distribution.sf(t), dtype=float)

    def _time_at(self, hazard: Floats) -> Floats:
        return _invert(hazard, self.distribution.ppf, self.distribution.isf, self._longest)

    @property
    def _longest(self) -> float:
        return float(self.distribution.support()[1])

    def __repr__(self) -> str:
        given = [repr(value) for value in getattr(self.distribution, "args", ())]
        given += [f"{k}={v!r}" for k, v in getattr(self.distribution, "kwds", {}).items()]
        family = getattr(self.distribution, "dist", self.distribution)
        return f"scipy.stats.{family.name}({', '.join(given)})"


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
        shortest = float(value.support()[0])
        value.isf(0.5)
    except (AttributeError, TypeError):
        raise InputError(
            f"{name}={value!r} is not a law. Give gn.Exponential, gn.Fixed, gn.Gamma, gn.Weibull, "
            "gn.LogNormal, or a frozen distribution such as scipy.stats.uniform(1, 2)."
        ) from None
    law = ScipyLaw(value)
    if not shortest >= 0:
        raise InputError(
            f"{name}={law!r} is not a law of times of 0 or more: it starts at {shortest}. "
            "Check its parameters, or truncate it, as scipy.stats.truncnorm does."
        )
    return law


def time_at(law: Law, hazard: ArrayLike) -> Floats:
    """The times at which the law's cumulative hazard, -log(survival), reaches `hazard`."""
    return law._time_at(np.asarray(hazard, dtype=float))


def has_atoms(law: Law) -> bool:
    """Whether the law takes some time with a positive chance."""
    return isinstance(law, Fixed) or hasattr(getattr(law, "distribution", None), "pmf")


def longest_wait(law: Law) -> float:
    return law._longest


def never_ends(law: Law) -> bool:
    """Whether the wait is infinite for certain."""
    return law in (Exponential(0), Fixed(math.inf))


def _require_positive(law: Law, *names: str) -> None:
    for name in names:
        object.__setattr__(law, name, number(name, getattr(law, name), positive=True))


def _invert(hazard: Floats, ppf: Any, isf: Any, longest: float = math.inf) -> Floats:
    """Times at cumulative hazards, each from the side of the law that keeps its digits.

    Where the tail is too thin for `isf`, the time goes on as a power of the hazard.
    """
    hazard = np.asarray(hazard, dtype=float)
    last = next((h for h in (_LAST_HAZARD, 34.0) if np.isfinite(isf(math.exp(-h)))), 24.0)
    early, far = hazard < 1, hazard > last
    middle = ~early & ~far
    times = np.empty(hazard.shape)
    times[early] = ppf(-np.expm1(-hazard[early]))
    times[middle] = isf(np.exp(-hazard[middle]))
    if far.any():
        before, end = isf(np.exp([-last / 2, -last]))
        power = math.log2(end / before) if before > 0 else 1.0
        times[far] = np.minimum(end * (hazard[far] / last) ** power, longest)
    return times
