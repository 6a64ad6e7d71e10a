"""What can be done about an outbreak: quarantine, immunisation and distancing."""

from . import immunise, quarantine
from .distancing import Distancing
from .immunise import Immunisation
from .rule import Quarantine

Intervention = Quarantine | Immunisation | Distancing

__all__ = ["Distancing", "Immunisation", "Quarantine", "immunise", "quarantine"]
