"""Many runs of one scenario."""

from .experiment import Ensemble, ensemble

__all__ = ["Ensemble", "ensemble"]
