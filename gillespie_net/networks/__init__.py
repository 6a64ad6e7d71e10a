"""Contact networks: build, convert, generate, read, describe and export them."""

from typing import Any

from .generators import (
    annealed,
    barabasi_albert,
    configuration,
    erdos_renyi,
    households,
    watts_strogatz,
    well_mixed,
)
from .network import Network, as_network
from .recipe import Recipe

__all__ = [
    "Network",
    "Recipe",
    "annealed",
    "as_network",
    "barabasi_albert",
    "configuration",
    "erdos_renyi",
    "households",
    "watts_strogatz",
    "well_mixed",
]


def __getattr__(name: str) -> Any:
    if name != "read_network":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .formats import read_network

    return read_network
