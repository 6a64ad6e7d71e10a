"""The immutable contact network."""

import dataclasses
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import InputError, flag
from .._support.display import as_html, facts
from .._support.lazy import igraph, sparse
from .graph import columns, foreign, lookup
from .graph.arcs import Arcs, Mixing, build_arcs
from .graph.columns import frozen
from .graph.fingerprint import of_graph
from .graph.foreign import Graph, SparseMatrix
from .origin import Origin


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """Who can infect whom. A network never changes, and its arrays are read-only.

    Make one with `gn.read_network`, a generator in `gn.networks`, or a `from_...` method. It has
    no self-loops, and at most one edge per pair of nodes in each layer. Arrays with a value per
    node follow `names`; arrays with a value per edge follow `edges`.

    Attributes:
        names: What each node is called in the user's data. `range(n)` if nodes have no names.
        directed: Whether infection passes only from an edge's first node to its second.
        layers: The names of the layers. Empty if the edges have none.
        report: What the reader decided and dropped, if the network comes from a file.
    """

    _arcs: Arcs
    names: Sequence[Any]
    directed: bool = False
    layers: tuple[Any, ...] = ()
    report: Any = None
    _attributes: dict[str, NDArray[Any]] = dataclasses.field(default_factory=dict)
    _mixing: Mixing | None = None
    _origin: Origin | None = None

    def __post_init__(self) -> None:
        for array in (*self._arcs, *self._attributes.values(), *(self._mixing or ())):
            if isinstance(array, np.ndarray):
                frozen(array)

    @classmethod
    def from_edges(
        cls,
        edges: ArrayLike | Iterable[Iterable[int]],
        *,
        n_nodes: int | None = None,
        weights: ArrayLike | None = None,
        layers: Iterable[Hashable] | None = None,
        directed: bool = False,
        names: Iterable[Hashable] | None = None,
        attributes: Mapping[str, Any] | None = None,
    ) -> "Network":
        """Make a network from pairs of node indices.

        Self-loops are dropped, and repeats within a layer become one edge. The weights of repeats
        add up, but an undirected tie listed once in each direction with one weight counts once.

        Args:
            edges: An (m, 2) array or a list of pairs, of indices from 0.
            n_nodes: The number of nodes. By default that of `names`, or the top index plus one.
            weights: A number of 0 or more per edge, which multiplies its rate of contact.
            layers: The name of a layer per edge.
            directed: Whether infection passes only from the first node to the second.
            names: A distinct name per node.
            attributes: Values per node, by the attribute's name, as for `with_attributes`.
        """
        pairs = columns.edge_array(edges, in_rows=weights is not None or layers is not None)
        known = columns.nodes_for(pairs, n_nodes, names)
        directed = flag("directed", directed)
        if weights is not None:
            weights = columns.real_column("weights", weights, len(pairs), "edge")
        kinds, codes = ((), None) if layers is None else columns.layer_codes(layers, len(pairs))
        codes = codes if kinds else None
        arcs = build_arcs(len(known), *pairs.T, weights=weights, layers=codes, directed=directed)
        nodes = cls(_arcs=arcs, names=known, directed=directed, layers=kinds)
        if attributes is None:
            return nodes
        return nodes.with_attributes(lookup.beside_names(attributes, names, nodes._directory))

    @classmethod
    def from_igraph(
        cls, graph: Graph, *, weight: str | bool | None = None, layer: str | None = None
    ) -> "Network":
        """Convert an igraph graph, with its direction and its vertex attributes.

        Args:
            graph: The graph. Its vertex attribute `name`, if no two are alike, names the nodes.
            weight: The edge attribute that holds the weights; True stands for `"weight"`.
            layer: The edge attribute that holds the layers.
        """
        return cls.from_edges(**foreign.read_igraph(graph, weight, layer))

    @classmethod
    def from_networkx(
        cls, graph: Graph, *, weight: str | bool | None = None, layer: str | None = None
    ) -> "Network":
        """Convert a networkx graph, with its direction and its node attributes.

        Args:
            graph: The graph. Its nodes become the names, in the graph's order.
            weight: The edge attribute that holds the weights; True stands for `"weight"`.
            layer: The edge attribute that holds the layers.
        """
        return cls.from_edges(**foreign.read_networkx(graph, weight, layer))

    @classmethod
    def from_scipy(
        cls, graph: SparseMatrix | ArrayLike, *, weight: bool = False, directed: bool | None = None
    ) -> "Network":
        """Convert an adjacency matrix. An entry other than 0 is an edge from row to column.

        Args:
            graph: A square matrix, sparse or dense.
            weight: Whether the entries are weights.
            directed: By default the network is directed unless the matrix is symmetric.
        """
        return cls.from_edges(**foreign.read_matrix(graph, weight, directed))

    @property
    def n_nodes(self) -> int:
        """The number of nodes."""
        return len(self.names)

    @property
    def n_edges(self) -> int:
        """The number of edges in all layers. Well-mixed and annealed populations have none."""
        return len(self._arcs.targets) // (1 if self.directed else 2)

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights."""
        return self._arcs.weights is not None

    @property
    def attributes(self) -> Mapping[str, NDArray[Any]]:
        """Arrays with a value per node, by name. `"label"` is there if the data has labels."""
        return MappingProxyType(self._attributes)

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """Each node's number of (outgoing) edges in all layers; n − 1 if all are well mixed."""
        if self._mixing is None:
            return frozen(np.diff(self._arcs.offsets))
        if self._mixing.activity is None:
            return frozen(np.full(self.n_nodes, self.n_nodes - 1, dtype=np.int64))
        return frozen(self._mixing.activity.astype(np.int64))

    @property
    def edges(self) -> NDArray[np.int32]:
        """A sorted (m, 2) array of node indices, made anew on each call."""
        once = self._arcs.once(self.directed)
        return frozen(np.column_stack([self._arcs.sources()[once], self._arcs.targets[once]]))

    @property
    def weights(self) -> NDArray[np.float64] | None:
        """The weight of each edge, or None."""
        arcs = self._arcs
        return None if arcs.weights is None else frozen(arcs.weights[arcs.once(self.directed)])

    @property
    def edge_layers(self) -> NDArray[Any] | None:
        """The name of each edge's layer, or None."""
        codes = layer_codes_of(self)
        return None if codes is None else frozen(np.array(self.layers, dtype=object)[codes])

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the names, edges, weights and layers that is the same on every machine."""
        return of_graph(self.names, self._arcs, self._mixing, self.directed, self.layers)

    def index(self, name: Hashable) -> int:
        """The index of the node with this id or, failing that, with this label alone."""
        return self._directory.index(name)

    def indices(self, names: Iterable[Any]) -> NDArray[np.int64]:
        """The indices of several nodes, each found as by `index`."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise InputError(f"{names!r} is not a list of nodes. Give [{names!r}].")
        found = np.fromiter(map(self._directory.index, names), dtype=np.int64)
        # The order of a set of strings changes from one process to the next.
        return np.sort(found) if isinstance(names, set | frozenset) else found

    def neighbours(self, name: Hashable) -> list[Any]:
        """The names of the nodes that this node can infect."""
        need_edges(self, "neighbours")
        node = self.index(name)
        targets = self._arcs.targets[self._arcs.offsets[node] : self._arcs.offsets[node + 1]]
        return [self.names[target] for target in np.unique(targets).tolist()]

    def select(self, conditions: Mapping[str, Any] | None = None, /, **more: Any) -> list[Any]:
        """The names of the nodes whose attributes meet all conditions.

        A condition is a value, a list of values or a function: `net.select(role="NUR")`,
        `net.select({"class": ["1A", "1B"]})`, `net.select(age=lambda age: age >= 65)`.
        """
        chosen = np.ones(self.n_nodes, dtype=bool)
        for key, wanted in lookup.together(conditions, more).items():
            chosen &= lookup.matches(key, lookup.attribute(self._attributes, key), wanted)
        return [self.names[node] for node in np.flatnonzero(chosen).tolist()]

    def with_attributes(self, values: Mapping[str, Any] | None = None, /, **more: Any) -> Self:
        """A copy with node attributes added or replaced, as in `net.with_attributes(age=ages)`.

        Each is a list in the order of `names`, or a dict or pandas Series by node name, in which
        case the nodes that are left out get None.
        """
        given = lookup.together(values, more)
        listed = {key: self._directory.in_order(column) for key, column in given.items()}
        added = columns.node_attributes(listed, self.n_nodes)
        return self._replace(attributes=self._attributes | added, origin=None)

    def with_layers(
        self,
        layers: Iterable[Hashable] | None = None,
        *,
        by: str | None = None,
        within: str = "within",
        between: str = "between",
    ) -> Self:
        """A copy with new layers. Edges of one pair that land in one layer are merged.

        Args:
            layers: The name of a layer for each row of `edges`.
            by: In place of `layers`, a node attribute such as the class or household.
            within: The layer of the edges whose ends have the same value of that attribute.
            between: The layer of the other edges, also of those with a missing value.
        """
        need_edges(self, "with_layers")
        if (layers is None) == (by is None):
            raise InputError("Give either layers, one per edge, or by=, a node attribute.")
        if by is None:
            kinds, codes = columns.layer_codes(layers, self.n_edges)
        else:
            kinds, sides = columns.layer_codes([within, between], 2)
            same = lookup.share_value(self.edges, by, lookup.attribute(self._attributes, by))
            codes = np.where(same, sides[0], sides[1])
        return self._in_layers(kinds, codes if kinds else None)

    def to_igraph(self) -> "igraph.Graph":
        """An igraph graph with the node attributes, and `name`, `weight` and `layer` if any."""
        need_static(self, "to_igraph")
        return foreign.make_igraph(self)

    def to_scipy(self) -> "sparse.csr_array":
        """The adjacency matrix as a `csr_array`: weights or ones, summed over the layers."""
        need_static(self, "to_scipy")
        return foreign.make_matrix(self._arcs)

    def __repr__(self) -> str:
        size = f"{self.n_edges:,} {'directed ' * self.directed}{'weighted ' * self.weighted}edges"
        kind = size if self._mixing is None else self._mixing.kind.replace("_", " ")
        layers = f" in layers {', '.join(map(repr, self.layers))}" if self.layers else ""
        return f"<Network: {self.n_nodes:,} nodes, {kind}{layers}>"

    def _repr_html_(self) -> str:
        names = ", ".join(map(str, self.names[:5])) + ", ..." * (self.n_nodes > 5)
        kinds = ["directed"] * self.directed + ["weighted"] * self.weighted
        kinds += [self._mixing.kind.replace("_", " ")] if self._mixing else []
        lines = facts(
            [
                ("nodes", f"{self.n_nodes:,} ({names})"),
                *self._sizes(),
                ("layers", ", ".join(map(str, self.layers)) or None),
                ("attributes", ", ".join(map(str, self._attributes)) or None),
            ]
        )
        return as_html(", ".join([type(self).__name__, *kinds]), *lines)

    def _sizes(self) -> list[tuple[str, Any]]:
        edges = None if self._mixing else f"{self.n_edges:,}"
        return [("edges", edges), ("mean degree", float(self.degrees.sum() / max(self.n_nodes, 1)))]

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.__post_init__()

    def __deepcopy__(self, memo: Any) -> "Network":
        return self

    def _arcs_for(self, edges: NDArray[Any], weights: Any, codes: Any) -> Arcs:
        """The arcs of other edges, weights or layers among these nodes."""
        return build_arcs(
            self.n_nodes, *edges.T, weights=weights, layers=codes, directed=self.directed
        )

    def _in_layers(self, kinds: tuple[Any, ...], codes: NDArray[np.uint8] | None) -> Self:
        arcs = self._arcs_for(self.edges, self.weights, codes)
        return self._replace(arcs=arcs, layers=kinds, origin=None)

    def _renumbered(self, places: NDArray[np.int64]) -> Self:
        """The edges among nodes with other indices. Names and attributes are left to the caller."""
        if self._mixing is not None:
            activity = self._mixing.activity
            moved = None if activity is None else activity[np.argsort(places)]
            return self._replace(mixing=self._mixing._replace(activity=moved))
        arcs = self._arcs_for(places[self.edges], self.weights, layer_codes_of(self))
        return self._replace(arcs=arcs)

    def _replace(self, **changes: Any) -> Self:
        """A copy that shares its arrays. Private fields are named without their underscore."""
        fields = self.__dataclass_fields__
        named = {key if key in fields else f"_{key}": value for key, value in changes.items()}
        return dataclasses.replace(self, **named)

    @cached_property
    def _directory(self) -> lookup.Directory:
        return lookup.Directory(self.names, self._attributes.get("label"))


NetworkLike: TypeAlias = Network | Graph | SparseMatrix


def as_network(graph: NetworkLike) -> Network:
    """A `Network` for a network, an igraph or networkx graph, or a scipy sparse matrix.

    Direction is kept. Weights and layers are not: ask for them with `Network.from_igraph`,
    `from_networkx` or `from_scipy`.
    """
    if isinstance(graph, Network):
        return graph
    if foreign.is_igraph(graph):
        return Network.from_igraph(graph)
    if foreign.is_networkx(graph):
        return Network.from_networkx(graph)
    if foreign.is_sparse(graph):
        return Network.from_scipy(graph)
    raise InputError(
        f"A {type(graph).__name__} is not a network. Give a gn.Network, an igraph or networkx "
        "graph, or a scipy sparse matrix. gn.read_network opens a file, gn.Network.from_edges "
        "takes a list of edges, and gn.Network.from_scipy a dense matrix."
    )


# What the other layers may know of a network, beyond its public face.


def arcs_of(network: Network) -> Arcs:
    return network._arcs


def mixing_of(network: Network) -> Mixing | None:
    """How a population without edges mixes, or None for a graph."""
    return network._mixing


def origin_of(network: Network) -> Origin | None:
    return network._origin


def layer_codes_of(network: Network) -> NDArray[np.uint8] | None:
    """For each row of `edges`, the index of its layer."""
    arcs = network._arcs
    return None if arcs.layers is None else arcs.layers[arcs.once(network.directed)]


def on_nodes_of(network: Network, other: Network) -> Network:
    """The edges of `network` among the nodes of `other`, which must have the same names."""
    if network.n_nodes != other.n_nodes:
        raise InputError(
            f"The network has {network.n_nodes:,} nodes in place of {other.n_nodes:,}. "
            "Give it the same nodes, also those without edges."
        )
    if network.names is not other.names and network.names != other.names:
        places = other.indices(network.names)
        if len(np.unique(places)) < len(places):
            raise InputError("Two nodes of the network stand for one node. Give the same names.")
        network = network._renumbered(places)
    return network._replace(names=other.names, attributes=other._attributes, origin=None)


def need_edges(network: Network, what: str) -> None:
    if network._mixing is not None:
        raise InputError(
            f"{what} needs a fixed graph, and a population made by {network._mixing.kind} has no "
            "edges. Use a generator such as gn.networks.configuration or erdos_renyi."
        )


def need_static(network: Network, what: str) -> None:
    """Refuse all but a graph whose edges are always there."""
    need_edges(network, what)
    if hasattr(network, "span"):
        raise InputError(
            f"{what} needs a static network, and would lose the times of this temporal one. "
            "Call .aggregate() for each pair's mean weight, or use the table .spells."
        )
