"""Fitting a scenario to an outbreak."""

from .experiment import fit
from .result import Fit
from .simulator import BatchSimulator

__all__ = ["BatchSimulator", "Fit", "fit"]
