"""Analytic results for the very scenarios that are simulated."""

from ._thresholds import Thresholds, thresholds

__all__ = ["Thresholds", "thresholds"]
