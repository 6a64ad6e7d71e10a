"""Network files. Each format has a module in a folder here and a line in `registry.py`."""

from .contacts import read_contacts
from .node_table import join_nodes
from .read import read_network
from .report import ReadReport

__all__ = ["ReadReport", "join_nodes", "read_contacts", "read_network"]
