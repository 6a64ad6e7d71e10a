"""Diseases as data: compartments, transitions and waiting-time laws."""

from .laws import Exponential, Fixed, Gamma, Law, LawLike, LogNormal, Weibull
from .model import Model
from .node_factors import NodeValues
from .presets import MSEIR, MSEIRS, SEI, SEIQJRD, SEIR, SEIRS, SEIS, SI, SIR, SIRS, SIS
from .schedules import Rate, Schedule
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
    "LawLike",
    "LogNormal",
    "Model",
    "NodeValues",
    "Progression",
    "Rate",
    "Schedule",
    "Weibull",
]
