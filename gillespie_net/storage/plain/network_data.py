"""A whole network as plain data and arrays, for those that no file or generator can make again."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.checks import InputError, brief
from ...networks import Network
from ...networks.graph.arcs import build_arcs, check_size
from ...networks.graph.columns import edge_array, real_column
from ...networks.network import Mixing, layer_codes_of, mixing_of
from ..container import damage_reported, read_container, write_container
from .keys import Table, inside
from .names import comes_back
from .tables import objects


def network_data(network: Network) -> Table:
    """The nodes, edges, weights, layers and node attributes."""
    names, mixing = network.names, mixing_of(network)
    if not isinstance(names, range) and (odd := [x for x in names if not comes_back(x)]):
        warnings.warn(
            f"Names such as {brief(odd[0])} cannot be stored, and will come back as text. "
            "To keep names, use text, numbers, dates, UUIDs or tuples of these.",
            stacklevel=2,
        )
    return {
        "nodes": network.n_nodes,
        "names": None if names == range(network.n_nodes) else list(names),
        "directed": network.directed,
        "edges": network.edges,
        "weights": network.weights,
        "layers": list(network.layers),
        "edge_layers": layer_codes_of(network),
        "attributes": dict(network.attributes),
        "mixing": mixing and mixing._asdict(),
    }


def network_from(data: Table) -> Network:
    """The reverse of `network_data`. The engine trusts a network, so every array is checked."""
    n, edges, layers = data["nodes"], edge_array(data["edges"]), tuple(data["layers"])
    check_size(n, len(edges))
    weights, codes = data["weights"], data["edge_layers"]
    if weights is not None:
        weights = real_column("weights", weights, len(edges), "edge")
    if edges.max(initial=-1) >= n or (codes is None) == bool(layers):
        raise ValueError("the edges do not fit the network")
    if codes is not None and (codes.dtype != np.uint8 or codes.max(initial=0) >= len(layers)):
        raise ValueError("an edge is in no layer")
    directed = bool(data["directed"])
    return Network(
        _arcs=build_arcs(n, *edges.T, weights=weights, layers=codes, directed=directed),
        names=range(n) if data["names"] is None else tuple(_per_node(data["names"], n)),
        directed=directed,
        layers=layers,
        _attributes={key: _per_node(values, n) for key, values in data["attributes"].items()},
        _mixing=data["mixing"] and _mixing(n, **data["mixing"]),
    )


def write_network(network: Network, path: Path) -> None:
    """Save a network in a file of its own."""
    write_container(path, "network", network_data(network))


def read_saved_network(path: Path) -> Network:
    """The reverse of `write_network`."""
    with inside(f"Cannot read {path}."), damage_reported():
        header, content = read_container(path)
        if header["kind"] != "network":
            raise InputError(f"It holds a saved {header['kind']}, not a network.")
        return network_from(content)


def _per_node(values: Any, n: int) -> np.ndarray:
    array = objects(values) if isinstance(values, list) else values
    if array.shape != (n,):
        raise ValueError("a list does not have one value per node")
    return array


def _mixing(n: int, kind: Any, activity: Any, scale: float) -> Mixing:
    if kind not in ("well_mixed", "annealed") or not 0 < scale < np.inf:
        raise ValueError("the kind of population is unknown")
    return Mixing(kind, None if activity is None else real_column("k", activity, n, "node"), scale)
