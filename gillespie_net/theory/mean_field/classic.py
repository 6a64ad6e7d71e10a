"""Closed forms of the classic, well-mixed SIR model."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..._support import checks
from ..._support.checks import InputError
from ..._support.display import ShownByFields
from ...models.laws import Floats
from ..roots import largest_fixed_point


def contact_rate(contacts: float, chance: float) -> float:
    """The `beta` of a well-mixed population: −k ln(1 − c).

    Args:
        contacts: The number k of contacts per unit of time.
        chance: The chance c that one of them transmits, below 1.
    """
    if checks.chance("chance", chance) == 1:
        raise InputError("chance=1 has no finite rate. Give a chance below 1.")
    return -checks.number("contacts", contacts) * math.log1p(-chance)


def final_size_equation(r0: float, *, infected: float = 0.0, immune: float = 0.0) -> float:
    """The share z that is ever infected: the largest root of z = i + s (1 − exp(−R0 z)).

    It holds in a large well-mixed population without reinfection, whatever the laws of the latent
    and infectious periods. With no first cases it is the size of a major outbreak.

    Args:
        r0: The basic reproduction number.
        infected: The share i of first cases.
        immune: The share that is immune at the start. The rest, s, is susceptible.
    """
    r0, infected = checks.number("r0", r0), checks.chance("infected", infected)
    susceptible = 1 - infected - checks.chance("immune", immune)
    if susceptible < -1e-12:
        raise InputError(f"infected={infected} and immune={immune} add up to over 1. Give less.")
    return largest_fixed_point(lambda z: infected - susceptible * math.expm1(-r0 * z))


@dataclass(frozen=True, kw_only=True)
class SmallOutbreak(ShownByFields):
    """Kermack and McKendrick's curve: cases are removed at the rate height·sech²(pace·t − phase).

    It approximates SIR while R0 times the share removed stays small. Their fit to the deaths per
    week in the Bombay plague is `SmallOutbreak(height=890, pace=0.2, phase=3.4)`.

    Attributes:
        height: The highest rate of removal, in heads per unit of time.
        pace: αγ/2.
        phase: φ. The rate is highest at the time phase / pace.
    """

    height: float
    pace: float
    phase: float

    def __post_init__(self) -> None:
        checks.number("height", self.height)
        checks.number("pace", self.pace, positive=True)

    def rate(self, times: ArrayLike) -> Floats:
        """Removals per unit of time: the sech² curve."""
        decay = np.exp(-2 * np.abs(self._angle(times)))
        return 4 * self.height * decay / (1 + decay) ** 2

    def removed(self, times: ArrayLike) -> Floats:
        """Heads removed since time 0: the tanh curve."""
        return self.height / self.pace * (np.tanh(self._angle(times)) + math.tanh(self.phase))

    def _angle(self, times: ArrayLike) -> Floats:
        return self.pace * np.asarray(times, dtype=float) - self.phase
