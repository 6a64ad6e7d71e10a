"""Many runs: ensembles, sweeps, comparisons of clocks and estimates of the threshold."""

from ._base import ExperimentWarning
from ._statistics import Estimate
from .comparisons import Comparison, compare
from .ensembles import Ensemble, ensemble
from .loading import load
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
