"""What all studies share: running grids of scenarios, judging claims, and laying out a report."""

from ...reports.numbers import shown
from . import drawing
from .evidence import Check, below, every, mean, proportion, within
from .report import Report
from .runner import CLOCKS, Runner, Runs

__all__ = [
    "CLOCKS",
    "Check",
    "Report",
    "Runner",
    "Runs",
    "below",
    "drawing",
    "every",
    "mean",
    "proportion",
    "shown",
    "within",
]
