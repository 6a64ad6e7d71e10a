from . import networks, plot, reference, studies, theory
from ._checks import InputError
from ._limits import limits
from ._version import __version__
from .clocks import Continuous, Discrete
from .engine import Simulation, simulate
from .experiments import compare, ensemble, estimate_threshold, sweep
from .interventions import Distancing, Immunisation, Quarantine, immunise, quarantine
from .models import (
    MSEIR,
    MSEIRS,
    SEI,
    SEIQJRD,
    SEIR,
    SEIRS,
    SEIS,
    SI,
    SIR,
    SIRS,
    SIS,
    Exponential,
    Fixed,
    Gamma,
    Infection,
    LogNormal,
    Model,
    Progression,
    Weibull,
)
from .networks import Network, read_network
from .results import Result
from .scenario import Scenario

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
    "Continuous",
    "Discrete",
    "Distancing",
    "Exponential",
    "Fixed",
    "Gamma",
    "Immunisation",
    "Infection",
    "InputError",
    "LogNormal",
    "Model",
    "Network",
    "Progression",
    "Quarantine",
    "Result",
    "Scenario",
    "Simulation",
    "Weibull",
    "__version__",
    "compare",
    "ensemble",
    "estimate_threshold",
    "immunise",
    "limits",
    "networks",
    "plot",
    "quarantine",
    "read_network",
    "reference",
    "simulate",
    "studies",
    "sweep",
    "theory",
]
