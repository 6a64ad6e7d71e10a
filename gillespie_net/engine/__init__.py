"""The compiled next-reaction engine.

Only `simulate` and `Simulation` are public. The other names serve `experiments`.
"""

from .kernel.measures import STOP_REASONS as STOP_REASONS
from .runs import Runs as Runs
from .runs import run_many as run_many
from .runs import simulate
from .runs import warm_up as warm_up
from .simulation import Simulation

__all__ = ["Simulation", "simulate"]
