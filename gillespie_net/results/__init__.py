"""What a run gives back, and the tables that follow from its events."""

from .result import MEASURES, Result

__all__ = ["MEASURES", "Result"]
