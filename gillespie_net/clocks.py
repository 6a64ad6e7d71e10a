"""The two clocks."""

import math
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from . import _checks

_MAPPINGS = ("hazard", "linear", "matched")

# Times this close, relative to their size, are the same time: 3 / 0.1 is 30 steps.
SAME_TIME = 1e-12


@dataclass(frozen=True, kw_only=True)
class Continuous:
    """Continuous time, with no step.

    Attributes:
        mapping: How the chances of a per-step model become rates: by the inverse of this mapping
            of `Discrete`. A model that is given in rates does not use it.
    """

    mapping: str = "hazard"

    def __post_init__(self) -> None:
        _checks.one_of("mapping", self.mapping, _MAPPINGS)


@dataclass(frozen=True)
class Discrete:
    """Time in steps. A contact takes effect at the end of its step, and waits are rounded up.

    Attributes:
        dt: The length of a step.
        rule: `"edge"` gives each infectious neighbour its own chance in a step. `"node"` gives
            a susceptible node one chance, the largest, however many there are.
        mapping: How rates become chances. `"hazard"` is 1 - exp(-rate * dt) and `"linear"` is
            rate * dt. `"matched"` is `"hazard"` for progressions, and keeps each edge's chance
            of ever transmitting.
    """

    dt: float = 1.0
    _: KW_ONLY
    rule: str = "edge"
    mapping: str = "hazard"

    def __post_init__(self) -> None:
        object.__setattr__(self, "dt", _checks.number("dt", self.dt, positive=True))
        _checks.one_of("rule", self.rule, ("edge", "node"))
        _checks.one_of("mapping", self.mapping, _MAPPINGS)

    def _times(self, steps: NDArray[np.float64]) -> NDArray[np.float64]:
        """The times of these steps. Step 3 of 0.1 is at 0.3, not at 0.30000000000000004."""
        top, bottom = Decimal(repr(self.dt)).as_integer_ratio()
        return steps * top / bottom if bottom < 2**53 and top < 2**20 else steps * self.dt

    def _steps_up(self, t: float) -> float:
        """The first step at or after time `t`."""
        return t if math.isinf(t) else float(math.ceil(t / self.dt * (1 - SAME_TIME)))

    def _steps_down(self, t: float) -> float:
        """The last step at or before time `t`."""
        steps = t / self.dt * (1 + SAME_TIME)
        return steps if math.isinf(steps) else float(math.floor(steps))


Clock = Continuous | Discrete
