"""Many runs: a function for each question, and the class of its result."""

from .base import ExperimentWarning
from .comparisons import Comparison, compare
from .contrasts import Contrast, contrast
from .ensembles import Ensemble, ensemble
from .fitting import BatchSimulator, Fit, fit
from .influences import Influence, influence
from .loading import load
from .statistics import Estimate
from .sweeps import Sweep, sweep
from .thresholds import ThresholdEstimate, estimate_threshold
from .validation import Validation, validate

__all__ = [
    "BatchSimulator",
    "Comparison",
    "Contrast",
    "Ensemble",
    "Estimate",
    "ExperimentWarning",
    "Fit",
    "Influence",
    "Sweep",
    "ThresholdEstimate",
    "Validation",
    "compare",
    "contrast",
    "ensemble",
    "estimate_threshold",
    "fit",
    "influence",
    "load",
    "sweep",
    "validate",
]
