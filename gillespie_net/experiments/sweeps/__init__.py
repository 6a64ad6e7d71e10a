"""One scenario at many values of its parameters."""

from .experiment import Sweep, sweep

__all__ = ["Sweep", "sweep"]
