"""Four published studies, each reproduced and then repeated in continuous time.

A study uses only the package's public names, so its source is also a worked example.
"""

from .reproduction import NAMES, Reproduction, reproduce

__all__ = ["NAMES", "Reproduction", "reproduce"]
