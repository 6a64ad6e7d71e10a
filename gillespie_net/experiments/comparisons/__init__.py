"""What a simplification of time does to a result."""

from .comparison import Comparison
from .experiment import compare

__all__ = ["Comparison", "compare"]
