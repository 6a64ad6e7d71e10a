"""The master equation: the exact chance of every state of a small network, with no sampling."""

from .equation import MasterEquation

__all__ = ["MasterEquation"]
