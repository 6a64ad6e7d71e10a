from . import experiments, networks, plot, reference, storage, studies, theory
from ._support.checks import InputError
from ._support.limits import limits
from ._support.version import __version__
from .clocks import Continuous, Discrete
from .engine import Simulation, simulate
from .experiments import compare, ensemble, estimate_threshold, load, sweep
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
from .storage import read_scenario, save, write_csv, write_scenario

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
    "experiments",
    "immunise",
    "limits",
    "load",
    "networks",
    "plot",
    "quarantine",
    "read_network",
    "read_scenario",
    "reference",
    "save",
    "simulate",
    "storage",
    "studies",
    "sweep",
    "theory",
    "write_csv",
    "write_scenario",
]
