"""The heavy libraries, each imported when it is first used, so that start-up stays quick.

An annotation that names one needs `from __future__ import annotations`, or quotes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any


class _Library:
    """Unlike `importlib.util.LazyLoader`, this is safe in threads."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):  # pickle, doctest and the like only look around
            raise AttributeError(attribute)
        return getattr(import_module(self.__name__), attribute)


if TYPE_CHECKING:
    import igraph
    import pandas as pd
    from scipy import interpolate, optimize, sparse, special
    from scipy.sparse import csgraph
else:
    igraph, pd, csgraph = _Library("igraph"), _Library("pandas"), _Library("scipy.sparse.csgraph")
    interpolate, optimize = _Library("scipy.interpolate"), _Library("scipy.optimize")
    sparse, special = _Library("scipy.sparse"), _Library("scipy.special")
