"""Simulation beside every theory that takes a scenario."""

from .experiment import Validation, validate

__all__ = ["Validation", "validate"]
