"""Network files. Each format has a module here and a line in `registry.py`."""

from .read import read_network
from .report import ReadReport

__all__ = ["ReadReport", "read_network"]
