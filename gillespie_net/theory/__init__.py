"""Analytic results for the very scenarios that are simulated.

A theory takes all of a scenario into account, or refuses it and names one that fits.
"""

from .edges.edge_based import EdgeBased, edge_based
from .household.branching import Households, households
from .household.reed_frost import household_outbreak, tracing_break_even
from .mean_field.classic import SmallOutbreak, contact_rate, final_size_equation
from .mean_field.degree_block import DegreeBlock, degree_block
from .mean_field.inaccurate_targeting import InaccurateTargeting
from .mean_field.individual import Individual, individual
from .mean_field.pairwise import Pairwise, pairwise
from .mean_field.well_mixed import FixedPoint, WellMixed, well_mixed
from .messages.message_passing import MessagePassing, message_passing
from .solution import Solution
from .threshold.critical_fraction import critical_fraction
from .threshold.formulas import Thresholds, thresholds

__all__ = [
    "DegreeBlock",
    "EdgeBased",
    "FixedPoint",
    "Households",
    "InaccurateTargeting",
    "Individual",
    "MessagePassing",
    "Pairwise",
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
    "individual",
    "message_passing",
    "pairwise",
    "thresholds",
    "tracing_break_even",
    "well_mixed",
]
