"""Diseases as data: compartments, transitions and waiting-time laws."""

from .laws import Exponential, Fixed, Gamma, Law, LogNormal, Weibull
from .model import Model
from .presets import MSEIR, MSEIRS, SEI, SEIQJRD, SEIR, SEIRS, SEIS, SI, SIR, SIRS, SIS
from .transitions import Infection, Progression

__all__ = [
    "MSEIR",
    "MSEIRS",
    "SEI",
    "SEIQJRD",
    "SEIR",
    "SEIRS",
    "SEIS",
    "SI",
    "SIR",
    "SIRS",
    "SIS",
    "Exponential",
    "Fixed",
    "Gamma",
    "Infection",
    "Law",
    "LogNormal",
    "Model",
    "Progression",
    "Weibull",
]
