"""A scenario, its first cases, what its rates come to under a clock, and its resolved form."""

from .description import Scenario
from .initial import Initial

__all__ = ["Initial", "Scenario"]
