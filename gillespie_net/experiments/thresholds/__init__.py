"""The epidemic threshold from simulation, beside what theory says."""

from .estimate import ThresholdEstimate, estimate_threshold

__all__ = ["ThresholdEstimate", "estimate_threshold"]
