"""`read_network`: from a path to a network."""

import os
from typing import Any

from ..network import Network, Origin
from .build import build
from .options import Column, Options
from .registry import FORMATS, detect
from .source import as_path, naming, open_source


def read_network(
    path: str | os.PathLike[str],
    *,
    weight: Column | bool | None = None,
    layer: Column | bool | None = None,
    directed: bool = False,
    **options: Any,
) -> Network:
    """Read a network from a file."""
    file = as_path("path", path)
    settings = Options.of({"weight": weight, "layer": layer, "directed": directed, **options})
    with naming(file):
        source = open_source(file, settings)
        format = detect(source)
        network = build(FORMATS[format].read(source), source, format)
    again = {"path": os.path.abspath(file), **settings.given()}
    return network._replace(origin=Origin("read_network", again))
