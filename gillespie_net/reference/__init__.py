"""The reference engines: slow, plain programs for the scenarios that `gn.simulate` runs.

They share no logic with the fast engine, which has to agree with them. They are also meant to be
read, and the three simulators can be watched one step at a time.
"""

from .direct import DirectMethod
from .master import MasterEquation
from .next_reaction import NextReaction
from .outbreak import Change, Step
from .step_by_step import StepByStep

__all__ = ["Change", "DirectMethod", "MasterEquation", "NextReaction", "Step", "StepByStep"]
