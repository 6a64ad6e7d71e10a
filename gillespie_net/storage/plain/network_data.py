"""A whole network as plain data and arrays, for those that no file or generator can make again."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.checks import InputError, brief, count, inside, number
from ...networks import Network, TemporalNetwork
from ...networks.graph.arcs import Mixing, build_arcs, check_size
from ...networks.graph.columns import edge_array, real_column
from ...networks.network import layer_codes_of, mixing_of
from ...networks.temporal.network import spells_of
from ...networks.temporal.spells import Spells
from ...tables.values import objects
from ..container import damage_reported, read_container, write_container
from .keys import Table
from .names import comes_back


def network_data(network: Network) -> Table:
    """The nodes, edges, weights, layers, node attributes and spells."""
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
        **({"times": _times_data(network)} if isinstance(network, TemporalNetwork) else {}),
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
    fields: Table = {
        "_arcs": build_arcs(n, *edges.T, weights=weights, layers=codes, directed=directed),
        "names": range(n) if data["names"] is None else tuple(_per_node(data["names"], n)),
        "directed": directed,
        "layers": layers,
        "_attributes": {key: _per_node(values, n) for key, values in data["attributes"].items()},
        "_mixing": data["mixing"] and _mixing(n, **data["mixing"]),
    }
    network = Network(**fields)
    if "times" not in data:
        return network
    if weights is not None or data["mixing"] or not np.array_equal(network.edges, edges):
        raise ValueError("the spells do not fit the edges")
    return _with_times(fields, len(edges), **data["times"])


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


def _times_data(network: TemporalNetwork) -> Table:
    finite, endless = (spells._asdict() for spells in spells_of(network))
    keys = ("n_spells", "span", "resolution", "period", "offset")
    return {"finite": finite, "endless": endless, **{key: getattr(network, key) for key in keys}}


def _with_times(
    fields: Table,
    n_edges: int,
    finite: Table,
    endless: Table,
    period: Any,
    offset: Any,
    **sizes: Any,
) -> TemporalNetwork:
    span, resolution = number("span", sizes["span"]), sizes["resolution"]
    network = TemporalNetwork(
        **fields,
        _finite=_spells(n_edges, span * (1 + 1e-9), **finite),
        _endless=_spells(n_edges, np.inf, **endless),
        n_spells=count("n_spells", sizes["n_spells"]),
        span=span,
        resolution=None if resolution is None else number("resolution", resolution),
    )
    return network if period is None else network.repeat(period, offset)


def _spells(
    n_edges: int, latest: float, offsets: Any, start: Any, end: Any, weights: Any
) -> Spells:
    start, end = real_column("start", start, None, "spell"), np.asarray(end, np.float64)
    bounds = np.asarray(offsets, np.int64)
    if bounds.shape != (n_edges + 1,) or (bounds[0], bounds[-1]) != (0, len(start)):
        raise ValueError("the spells do not fit the edges")
    if weights is not None:
        weights = real_column("weights", weights, len(start), "spell")
    is_next = np.diff(np.repeat(np.arange(n_edges), np.diff(bounds))) == 0
    is_proper = end.shape == start.shape and ((start <= end) & (end <= latest)).all()
    if not is_proper or (is_next & (start[1:] < end[:-1])).any():
        raise ValueError("the times of the spells are out of order")
    return Spells(bounds.astype(np.uint32), start, end, weights)


def _per_node(values: Any, n: int) -> np.ndarray:
    array = objects(values) if isinstance(values, list) else values
    if array.shape != (n,):
        raise ValueError("a list does not have one value per node")
    return array


def _mixing(n: int, kind: Any, activity: Any, scale: float) -> Mixing:
    if kind not in ("well_mixed", "annealed") or not 0 < scale < np.inf:
        raise ValueError("the kind of population is unknown")
    return Mixing(kind, None if activity is None else real_column("k", activity, n, "node"), scale)
