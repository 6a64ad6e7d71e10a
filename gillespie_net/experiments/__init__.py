"""Many runs: ensembles, sweeps, comparisons of clocks and estimates of the threshold."""

from .base import ExperimentWarning
from .comparisons import Comparison, compare
from .ensembles import Ensemble, ensemble
from .loading import load
from .statistics import Estimate
from .sweeps import Sweep, sweep
from .thresholds import ThresholdEstimate, estimate_threshold

__all__ = [
    "Comparison",
    "Ensemble",
    "Estimate",
    "ExperimentWarning",
    "Sweep",
    "ThresholdEstimate",
    "compare",
    "ensemble",
    "estimate_threshold",
    "load",
    "sweep",
]
