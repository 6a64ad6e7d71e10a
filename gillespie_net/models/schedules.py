"""Rates that depend on the run's time."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import InputError, chance, number
from .laws import Floats


@dataclass(frozen=True, kw_only=True, repr=False)
class Schedule:
    """A rate that depends on the run's time. It stands wherever a rate does.

    Make one with `Schedule.steps` or `Schedule.seasonal`, whose arguments are its attributes.
    Call it with a time, or an array of times, for the rate then.
    """

    times: tuple[float, ...] | None = None
    values: tuple[float, ...] | None = None
    mean: float | None = None
    amplitude: float | None = None
    peak: float | None = None
    period: float | None = None

    def __post_init__(self) -> None:
        fields = vars(self)
        if self.period is not None or self.times is None:
            fields["period"] = number("period", self.period, positive=True)
        if self.times is None:
            fields["mean"] = number("mean", self.mean)
            fields["amplitude"] = chance("amplitude", self.amplitude)
            is_early = isinstance(self.peak, int | float) and self.peak < 0
            fields["peak"] = number("peak", self.peak % fields["period"] if is_early else self.peak)
            return
        times, values = _numbers("times", self.times), _numbers("values", self.values)
        if len(times) != len(values):
            raise InputError(
                f"times has {len(times)} entries and values has {len(values)}. "
                "Give a value for each time."
            )
        if times[:1] != (0,) or any(a >= b for a, b in pairwise(times)):
            raise InputError("times must start at 0 and rise, as in times=[0, 5, 7].")
        if self.period is not None and times[-1] >= self.period:
            raise InputError(
                f"period={self.period:g} is not after the last time, {times[-1]:g}. "
                "Give a longer period."
            )
        fields.update(times=times, values=values)

    @classmethod
    def steps(
        cls, times: Iterable[float], values: Iterable[float], period: float | None = None
    ) -> Self:
        """The rate `values[k]` from `times[k]` on.

        Args:
            times: When the rate changes. The first is 0.
            values: The rate from each of the times on.
            period: If given, the schedule starts again after this time.
        """
        return cls(times=_numbers("times", times), values=_numbers("values", values), period=period)

    @classmethod
    def seasonal(cls, mean: float, amplitude: float, period: float, peak: float = 0.0) -> Self:
        """The rate mean × (1 + amplitude × cos(2π (t − peak) / period)).

        Args:
            mean: The mean rate over a period.
            amplitude: From 0 to 1: how far the rate swings, as a share of the mean.
            period: The time from one peak to the next.
            peak: The time of a peak.
        """
        return cls(mean=mean, amplitude=amplitude, period=period, peak=peak)

    def __call__(self, t: ArrayLike) -> Any:
        if self.times is None:
            mean, amplitude, pace, peak = self._wave
            return mean * (1 + amplitude * np.cos(pace * np.subtract(t, peak)))
        return self._table[1][self._locate(t)[1]]

    def integral(self, t: ArrayLike) -> Any:
        """The integral of the rate from time 0 to `t`."""
        if self.times is None:
            mean, amplitude, pace, peak = self._wave
            swing = np.sin(pace * np.subtract(t, peak)) + math.sin(pace * peak)
            return mean * np.add(t, amplitude * swing / pace)
        (times, values, before), (periods, step, within) = self._table, self._locate(t)
        whole = before[-1] + values[-1] * ((self.period or 0) - times[-1])
        return periods * whole + before[step] + values[step] * (within - times[step])

    @property
    def highest(self) -> float:
        """The highest rate."""
        return max(self.values) if self.values else self._wave[0] * (1 + self._wave[1])

    def changes(self, until: float) -> Floats:
        """The times after 0 and before `until` at which the rate may jump."""
        times = np.array(self.times or [], float)
        if self.period is not None and len(times):
            times = (self.period * np.arange(until // self.period + 1)[:, None] + times).ravel()
        return times[(times > 0) & (times < until)]

    def __repr__(self) -> str:
        if self.times is None:
            given = f"{self.mean}, {self.amplitude}, period={self.period}, peak={self.peak}"
            return f"Schedule.seasonal({given})"
        if len(self.times) > 20:
            return f"<Schedule of {len(self.times):,} steps>"
        period = "" if self.period is None else f", period={self.period}"
        return f"Schedule.steps({list(self.times)}, {list(self.values or ())}{period})"

    @property
    def _wave(self) -> tuple[float, float, float, float]:
        pace = 2 * math.pi / (self.period or 1)
        return self.mean or 0.0, self.amplitude or 0.0, pace, self.peak or 0.0

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        """The times, the values, and the integral up to each time."""
        times, values = np.array(self.times, float), np.array(self.values, float)
        return times, values, np.append(0, np.cumsum(values[:-1] * np.diff(times)))

    def _locate(self, t: Any) -> tuple[Any, Any, Any]:
        """The whole periods before `t`, its step, and its time within the period."""
        periods, within = (0, t) if self.period is None else np.divmod(t, self.period)
        return periods, np.maximum(np.searchsorted(self._table[0], within, "right") - 1, 0), within


Rate: TypeAlias = float | Schedule | Callable[[float], float]


def as_rate(name: str, value: Any) -> Rate:
    """A number of 0 or more, a schedule, or a function of time."""
    return value if callable(value) and not hasattr(value, "isf") else number(name, value)


def highest_of(rate: Any) -> Any:
    """A schedule's highest rate. Any other rate stands for itself."""
    return rate.highest if isinstance(rate, Schedule) else rate


def may_stop(rate: Any) -> bool:
    """Whether a rate may be 0 from some time on, for ever."""
    if isinstance(rate, Schedule):
        return rate.highest == 0 or (rate.period is None and rate(math.inf) == 0)
    return callable(rate) or rate == 0


def _numbers(name: str, values: Any) -> tuple[float, ...]:
    if not isinstance(values, Iterable):
        raise InputError(f"{name}={values!r} is not a list. Give a list of numbers.")
    return tuple(number(f"{name}[{index}]", value) for index, value in enumerate(values))
