"""What can be done about an outbreak: quarantine, immunisation and distancing."""

from ..networks import Network
from . import immunise, quarantine
from .distancing import Distancing
from .immunise import Immunisation
from .rule import Quarantine

Intervention = Quarantine | Immunisation | Distancing

__all__ = ["Distancing", "Immunisation", "Quarantine", "immunise", "quarantine"]


def check_fit(intervention: Intervention, network: Network) -> None:
    """Refuse an intervention whose layers, nodes or strategy do not fit the network."""
    intervention._check(network)
