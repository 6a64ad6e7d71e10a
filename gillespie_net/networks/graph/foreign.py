"""To and from the graphs of igraph, networkx and scipy.

Each `read_...` function gives the arguments of `Network.from_edges`.
"""

import sys
import warnings
from collections.abc import Hashable
from itertools import chain
from typing import Any, Protocol, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ..._support.checks import InputError, flag, unknown
from ..._support.lazy import igraph, sparse
from .arcs import Arcs, check_size
from .columns import is_missing


class Graph(Protocol):
    """An igraph or networkx graph."""

    def is_directed(self) -> bool: ...


class SparseMatrix(Protocol):
    """A scipy sparse matrix or array."""

    def tocoo(self) -> Any: ...


def _is_instance(value: Any, module: str, kind: str) -> bool:
    """`isinstance`, without importing a library that the user has not imported."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def is_igraph(graph: Any) -> TypeGuard[Graph]:
    return _is_instance(graph, "igraph", "Graph")


def is_networkx(graph: Any) -> TypeGuard[Graph]:
    return _is_instance(graph, "networkx", "Graph")


def is_sparse(graph: Any) -> TypeGuard[SparseMatrix]:
    return any(_is_instance(graph, "scipy.sparse", kind) for kind in ("sparray", "spmatrix"))


def _wrong_kind(graph: Any, wanted: str) -> InputError:
    return InputError(
        f"A {type(graph).__module__.split('.')[0]}.{type(graph).__name__} is not {wanted}. "
        "gn.networks.as_network takes graphs of any library."
    )


def read_igraph(graph: Any, weight: str | bool | None, layer: str | None) -> dict[str, Any]:
    if not _is_instance(graph, "igraph", "Graph"):
        raise _wrong_kind(graph, "an igraph graph")
    check_size(graph.vcount(), graph.ecount())
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    attributes = {key: graph.vs[key] for key in graph.vs.attributes()}
    names = attributes.pop("name", None)
    if names is not None:
        names = [index if name is None else name for index, name in enumerate(names)]
        if len(set(names)) < len(names):
            key = "name" if "label" in attributes else "label"
            attributes[key], names = names, None
            warnings.warn(
                "Some vertices share a name, so the nodes go by their indices. "
                f"The names are kept in the attribute {key!r}.",
                stacklevel=3,
            )

    def per_edge(key: str) -> list[Any]:
        if graph.ecount() == 0:
            return []
        if key not in graph.es.attributes():
            raise unknown("edge attribute", key, graph.es.attributes())
        return graph.es[key]

    return {
        "n_nodes": graph.vcount(),
        "names": names,
        "attributes": attributes,
        **_edge_arguments(ends, graph.is_directed(), per_edge, weight, layer),
    }


def read_networkx(graph: Any, weight: str | bool | None, layer: str | None) -> dict[str, Any]:
    if not _is_instance(graph, "networkx", "Graph"):
        raise _wrong_kind(graph, "a networkx graph")
    index = {node: place for place, node in enumerate(graph)}
    ends = np.fromiter(map(index.__getitem__, chain.from_iterable(graph.edges())), np.int32)
    rows = [row for _, row in graph.nodes(data=True)]
    keys = dict.fromkeys(chain.from_iterable(rows))

    def per_edge(key: str) -> list[Any]:
        known = dict.fromkeys(chain.from_iterable(row for *_, row in graph.edges(data=True)))
        if len(ends) and key not in known:
            raise unknown("edge attribute", key, known)
        return [row.get(key) for *_, row in graph.edges(data=True)]

    return {
        "names": list(index),
        "attributes": {key: [row.get(key) for row in rows] for key in keys},
        **_edge_arguments(ends, graph.is_directed(), per_edge, weight, layer),
    }


def _edge_arguments(
    ends: NDArray[np.int32], directed: bool, per_edge: Any, weight: Any, layer: Any
) -> dict[str, Any]:
    edges = ends.reshape(-1, 2)
    weight = "weight" if weight is True else None if weight is False else weight
    for option, key in (("weight", weight), ("layer", layer)):
        if not isinstance(key, Hashable):
            raise InputError(f"{option}= takes the name of an edge attribute, not its values.")
    if weight is not None and not directed:
        edges.sort(axis=1)  # parallel edges add up, whichever way round they are stored
    arguments = {"edges": edges, "directed": directed}
    for argument, key in (("weights", weight), ("layers", layer)):
        if key is not None:
            arguments[argument] = values = per_edge(key)
            if lacking := sum(map(is_missing, values)):
                raise InputError(
                    f"The edge attribute {key!r} is missing on {lacking:,} of {len(values):,} "
                    "edges. Give every edge a value."
                )
    return arguments


def read_matrix(graph: Any, weight: bool, directed: bool | None) -> dict[str, Any]:
    if not is_sparse(graph):
        graph = np.asarray(graph) if isinstance(graph, np.ndarray | list | tuple) else graph
        if not isinstance(graph, np.ndarray) or graph.dtype.kind not in "biuf":
            raise _wrong_kind(graph, "a matrix of numbers")
    if graph.ndim != 2 or graph.shape[0] != graph.shape[1] or graph.dtype.kind == "c":
        raise InputError(
            f"A matrix of shape {graph.shape} and type {graph.dtype} is not an adjacency matrix. "
            "Give a real, square one. For a list of edges, use gn.Network.from_edges."
        )
    check_size(graph.shape[0], getattr(graph, "nnz", 0) / 2)
    weight = flag("weight", weight)
    directed = None if directed is None else flag("directed", directed)
    matrix = sparse.csr_array(graph, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if np.isnan(matrix.data).any():
        raise InputError("The matrix holds NaN. Give 0 where there is no edge.")
    if not directed and graph.dtype.kind == "f" and _nearly_symmetric(matrix, graph.dtype):
        matrix = matrix.maximum(matrix.T)
    if not weight:
        matrix.data[:] = 1
    symmetric = (matrix != matrix.T).nnz == 0
    directed = not symmetric if directed is None else directed
    entries = sparse.triu(matrix) if symmetric and not directed else matrix.tocoo()
    return {
        "edges": np.column_stack([entries.row, entries.col]),
        "n_nodes": matrix.shape[0],
        "weights": entries.data if weight else None,
        "directed": directed,
    }


def _nearly_symmetric(matrix: Any, dtype: np.dtype) -> bool:
    """Whether only rounding sets the two halves apart, as in a matrix of correlations."""
    if matrix.nnz == 0 or np.isinf(matrix.data).any():
        return False
    last_digit = max(float(np.finfo(dtype).eps), 2.0**-52)
    size = abs(matrix)
    beyond = abs(matrix - matrix.T) - max(1e-9, 8 * last_digit) * size.maximum(size.T)
    # An entry that came from cancellation, as in an inverse, is as rough as the largest one.
    return bool(beyond.max() <= 8 * last_digit * size.max())


def bare_igraph(n: int, edges: NDArray[Any], *, directed: bool = False) -> Any:
    """An igraph graph without attributes."""
    # igraph reads Python pairs. Making them a block at a time keeps the memory low.
    blocks = (edges[start : start + 2**16].T.tolist() for start in range(0, len(edges), 2**16))
    pairs = chain.from_iterable(zip(*block, strict=True) for block in blocks)
    return igraph.Graph(n, pairs, directed=directed)


def make_igraph(network: Any) -> Any:
    graph = bare_igraph(network.n_nodes, network.edges, directed=network.directed)
    for key, values in network.attributes.items():
        graph.vs[key] = values.tolist()
    if "name" in network.attributes:  # igraph keeps this key for the names of the nodes
        graph.vs["name_attribute"] = graph.vs["name"]
        del graph.vs["name"]
    if network.names != range(network.n_nodes):
        graph.vs["name"] = list(network.names)
    for key, per_edge in (("weight", network.weights), ("layer", network.edge_layers)):
        if per_edge is not None:
            graph.es[key] = per_edge.tolist()
    return graph


def make_matrix(arcs: Arcs) -> Any:
    n = len(arcs.offsets) - 1
    entries = np.ones(len(arcs.targets)) if arcs.weights is None else arcs.weights.copy()
    offsets = arcs.offsets.astype(np.int32 if len(entries) < 2**31 else np.int64)
    matrix = sparse.csr_array((entries, arcs.targets.copy(), offsets), shape=(n, n))
    matrix.sum_duplicates()
    return matrix
