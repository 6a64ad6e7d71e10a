"""Analytic results for the very scenarios that are simulated.

A theory takes all of a scenario into account, or refuses it and names one that fits.
"""

from ._classic import SmallOutbreak, contact_rate, final_size_equation
from ._critical_fraction import critical_fraction
from ._degree_block import DegreeBlock, degree_block
from ._edge_based import EdgeBased, edge_based
from ._households import Households, households
from ._inaccurate_targeting import InaccurateTargeting
from ._reed_frost import household_outbreak, tracing_break_even
from ._solution import Solution
from ._thresholds import Thresholds, thresholds
from ._well_mixed import FixedPoint, WellMixed, well_mixed

__all__ = [
    "DegreeBlock",
    "EdgeBased",
    "FixedPoint",
    "Households",
    "InaccurateTargeting",
    "SmallOutbreak",
    "Solution",
    "Thresholds",
    "WellMixed",
    "contact_rate",
    "critical_fraction",
    "degree_block",
    "edge_based",
    "final_size_equation",
    "household_outbreak",
    "households",
    "thresholds",
    "tracing_break_even",
    "well_mixed",
]
