"""Contact networks: build, convert, generate, read, describe and export them."""

from typing import TYPE_CHECKING, Any

from .analysis import rewiring, robustness
from .degrees import PowerLaw, degree_distribution, power_law
from .description import Description, describe
from .export import write_graphml
from .generators import (
    activity_driven,
    annealed,
    barabasi_albert,
    configuration,
    erdos_renyi,
    households,
    watts_strogatz,
    well_mixed,
)
from .network import Network, NetworkLike, as_network
from .recipe import Recipe
from .temporal.network import TemporalNetwork

if TYPE_CHECKING:
    from .formats import ReadReport, join_nodes, read_contacts, read_network

__all__ = [
    "Description",
    "Network",
    "NetworkLike",
    "PowerLaw",
    "ReadReport",
    "Recipe",
    "TemporalNetwork",
    "activity_driven",
    "annealed",
    "as_network",
    "barabasi_albert",
    "configuration",
    "degree_distribution",
    "describe",
    "erdos_renyi",
    "households",
    "join_nodes",
    "power_law",
    "read_contacts",
    "read_network",
    "rewiring",
    "robustness",
    "watts_strogatz",
    "well_mixed",
    "write_graphml",
]


def __getattr__(name: str) -> Any:
    """Import the readers of files when they are first used."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import formats

    return getattr(formats, name)


def __dir__() -> list[str]:
    return __all__
