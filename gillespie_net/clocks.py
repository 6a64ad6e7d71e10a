"""The two clocks."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ._support import checks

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
        checks.one_of("mapping", self.mapping, _MAPPINGS)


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
        object.__setattr__(self, "dt", checks.number("dt", self.dt, positive=True))
        checks.one_of("rule", self.rule, ("edge", "node"))
        checks.one_of("mapping", self.mapping, _MAPPINGS)


Clock = Continuous | Discrete

# The engines count time in ticks: in steps under the discrete clock, and as it is otherwise.


def unit_of(clock: Clock) -> float:
    """The length of a tick."""
    return clock.dt if isinstance(clock, Discrete) else 1.0


def step_of(clock: Clock) -> float:
    """The length of a step, which is 0 in continuous time."""
    return clock.dt if isinstance(clock, Discrete) else 0.0


def is_per_node(clock: Clock) -> bool:
    return isinstance(clock, Discrete) and clock.rule == "node"


def first_tick(clock: Clock, t: float) -> float:
    """The first moment of the clock at or after time `t`."""
    return float(np.ceil(t / clock.dt * (1 - SAME_TIME))) if isinstance(clock, Discrete) else t


def last_tick(clock: Clock, t: float) -> float:
    """The last moment of the clock at or before time `t`."""
    return float(np.floor(t / clock.dt * (1 + SAME_TIME))) if isinstance(clock, Discrete) else t


def times_of(clock: Clock, ticks: Any) -> Any:
    """The times of these ticks. Step 3 of 0.1 is at 0.3, not at 0.30000000000000004."""
    top, bottom = Decimal(repr(unit_of(clock))).as_integer_ratio()
    return ticks * top / bottom if bottom < 2**53 and top < 2**20 else ticks * unit_of(clock)
