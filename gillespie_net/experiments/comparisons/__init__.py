"""What a simplification of time does to a result."""

from .comparison import Comparison, compare

__all__ = ["Comparison", "compare"]
