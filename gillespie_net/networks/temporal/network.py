"""A contact network that changes in time."""

from __future__ import annotations

import dataclasses
import hashlib
import math
import numbers
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support.checks import InputError, flag, number
from ..._support.lazy import pd
from ..._support.seeds import Rng, as_generator
from ..graph import columns
from ..graph.arcs import build_arcs, check_size
from ..graph.fingerprint import little_endian, of_graph
from ..network import Network, NetworkLike, as_network, layer_codes_of
from ..origin import Origin
from .spells import Floats, Spells, build_spells, in_windows


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TemporalNetwork(Network):
    """A list of spells: each is a pair of nodes, a start, an end and a weight.

    While a spell is on, it is an edge like any other. Make one with `gn.read_contacts`,
    `from_spells`, `from_snapshots` or `gn.networks.activity_driven`. It has the nodes and node
    attributes of a `Network`, and its `edges` and `degrees` count the pairs that ever meet.

    Attributes:
        n_spells: The number of spells that it was made from.
        span: The last finite end.
        resolution: The length that rows with only a time stamp were given, if any.
        period: The time after which the list is played again, or None if it is played once.
        offset: How far into the list a run starts, or `"random"`.
    """

    _finite: Spells
    _endless: Spells
    n_spells: int
    span: float
    resolution: float | None = None
    period: float | None = None
    offset: float | Literal["random"] = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for array in (*self._finite, *self._endless):
            if array is not None:
                columns.frozen(array)

    @classmethod
    def from_spells(
        cls,
        edges: ArrayLike,
        start: ArrayLike,
        end: ArrayLike,
        *,
        n_nodes: int | None = None,
        weights: ArrayLike | None = None,
        layers: ArrayLike | None = None,
        directed: bool = False,
        names: Iterable[Any] | None = None,
        attributes: Mapping[str, Any] | None = None,
    ) -> Self:
        """Make a temporal network from pairs of node indices, in any order, and their times.

        Self-loops are dropped, and overlapping spells of a pair add up.

        Args:
            edges: An (m, 2) array or a list of pairs, of indices from 0.
            start: When each spell starts, at time 0 or later.
            end: When each ends. A spell that ends as it starts is one instant, which transmits
                with the chance 1 − exp(−`beta` × weight). `math.inf` gives a static edge.
            n_nodes: The number of nodes. By default that of `names`, or the top index plus one.
            weights: A number of 0 or more per spell, which multiplies its rate of contact.
            layers: The name of a layer per spell.
            directed: Whether infection passes only from the first node to the second.
            names: A distinct name per node.
            attributes: Lists with a value per node, by name.
        """
        pairs = columns.edge_array(edges, in_rows=True)
        m, top = len(pairs), int(pairs.max(initial=-1))
        nodes = Network.from_edges(
            [(top, top)] if m else [],
            n_nodes=n_nodes,
            directed=flag("directed", directed),
            names=names,
            attributes=attributes,
        )
        check_size(nodes.n_nodes, m)
        first, last = _times(start, end, m)
        heavy = None if weights is None else columns.real_column("weights", weights, m, "spell")
        kinds, codes = ((), None) if layers is None else columns.layer_codes(layers, m)
        fields = _sorted(nodes, pairs, codes if kinds else None, first, last, heavy)
        given = {field.name: getattr(nodes, field.name) for field in dataclasses.fields(nodes)}
        span = float(fields["_finite"].end.max(initial=0))
        n_spells = int(np.count_nonzero(pairs[:, 0] != pairs[:, 1]))
        given.update(fields, layers=kinds)
        return cls(**given, n_spells=n_spells, span=span)

    @classmethod
    def from_snapshots(
        cls, graphs: Iterable[NetworkLike], durations: float | Iterable[float]
    ) -> Self:
        """Make a temporal network from static ones that follow each other, from time 0.

        Args:
            graphs: The networks. Their nodes are matched by name.
            durations: How long each lasts, or one length for all. The last may be `math.inf`.
        """
        networks = [as_network(graph) for graph in graphs]
        given = durations if isinstance(durations, Iterable) else [durations] * len(networks)
        lengths = [number("durations", length, positive=True, infinite=True) for length in given]
        if not networks or len(lengths) != len(networks) or math.inf in lengths[:-1]:
            raise InputError(
                f"There are {len(networks)} graphs and {len(lengths)} durations. Give one or more "
                "graphs and a duration for each, of which only the last may be infinite."
            )
        for network in networks:
            if isinstance(network, TemporalNetwork) or network._mixing is not None:
                raise InputError(f"{network!r} is no snapshot. Give static graphs with edges.")
        with_edges = [network for network in networks if network.n_edges] or networks[:1]
        if len({(network.directed, bool(network.layers)) for network in with_edges}) > 1:
            raise InputError(
                "Some snapshots are directed or have layers, and some not. Give graphs of one kind."
            )
        names = list(dict.fromkeys(name for network in networks for name in network.names))
        index = {name: place for place, name in enumerate(names)}
        attributes: dict[str, dict[Any, Any]] = {}
        for network in networks:
            for key, values in network.attributes.items():
                attributes.setdefault(key, {}).update(zip(network.names, values, strict=True))
        # 15 digits, so that three snapshots of 0.1 end at 0.3.
        times = [float(f"{t:.15g}") for t in np.cumsum([0, *lengths], dtype=np.longdouble)]
        sizes = [network.n_edges for network in networks]
        return cls.from_spells(
            np.concatenate([np.array([index[n] for n in g.names], int)[g.edges] for g in networks]),
            np.repeat(times[:-1], sizes),
            np.repeat(times[1:], sizes),
            weights=np.concatenate(
                [np.ones(g.n_edges) if g.weights is None else g.weights for g in networks]
            ),
            layers=np.concatenate([g.edge_layers for g in with_edges])  # type: ignore[misc]
            if with_edges[0].layers
            else None,
            directed=with_edges[0].directed,
            names=names,
            attributes={key: list(map(values.get, names)) for key, values in attributes.items()},
        )._replace(span=times[-1] if times[-1] < math.inf else times[-2])

    @classmethod
    def from_edges(cls, edges: Any, **options: Any) -> NoReturn:
        """Refused, since edges have no times."""
        raise InputError("Edges have no times. Use from_spells, from_snapshots or gn.Network.")

    @property
    def spells(self) -> pd.DataFrame:
        """A row per spell, by start: `source`, `target`, `start`, `end`, `weight`, and `layer`.

        Spells of a pair that overlapped are shown cut into parts, whose weights are their sums.
        """
        edge, start, end, weights = rows_of(self)
        names, (tails, heads) = pd.Index(self.names, tupleize_cols=False), self.edges[edge].T
        table = pd.DataFrame({"source": names.take(tails), "target": names.take(heads)})
        table = table.assign(start=start, end=end, weight=weights)
        if (layers := self.edge_layers) is not None:
            table["layer"] = layers[edge]
        return table.sort_values("start", kind="stable", ignore_index=True)

    def repeat(self, period: float, offset: float | Literal["random"] = 0.0) -> Self:
        """The same list, played again every `period`. Spells with no end are left alone.

        Args:
            period: At least the `span`.
            offset: How far into the list a run starts. `"random"` is uniform over the period,
                anew in each run.
        """
        period = number("period", period, positive=True)
        if period < self.span * (1 - 1e-12):
            raise InputError(
                f"period={period:g} is shorter than the span of the list, {self.span:.12g}. "
                "Give a period of at least the span, in the same unit."
            )
        if not (isinstance(offset, numbers.Real) or offset == "random"):
            raise InputError(f'offset={offset!r} cannot be used. Give a time, or "random".')
        offset = offset if offset == "random" else number("offset", offset) % period
        period = max(period, self.span)
        origin = self._origin_with(period=period, offset=offset)
        return self._replace(period=period, offset=offset, origin=origin)

    def aggregate(self, window: float | None = None) -> Network:
        """Give each pair its mean weight over the period or, without one, over the span.

        The total exposure is kept, so `beta` keeps its meaning.

        Args:
            window: Take the mean in each window of this length, from time 0. The result is then
                temporal, with the same period and offset. Otherwise it is a static `Network`.
        """
        length, finite, endless = self.period or self.span, self._finite, self._endless
        if length == 0 and len(finite.start):
            raise InputError(
                "All contacts are at time 0, so they have no mean. Give them a period with .repeat."
            )
        if window is not None:
            window = number("window", window, positive=True, infinite=True)
            finite = in_windows(finite, min(window, length or 1), length)
            return self._replace(
                finite=finite,
                n_spells=len(finite.start) + len(endless.start),
                span=length,
                resolution=None,
                origin=self._origin_with(window=window),
            )
        weights = np.zeros(self.n_edges)
        if length == 0:  # only spells with no end: their weight in the long run
            weights[endless.edges()] = endless.full_weights()
        else:
            for spells in (finite, endless):
                weights += (
                    np.bincount(spells.edges(), spells.exposures(length), self.n_edges) / length
                )
        return Network(
            _arcs=self._arcs_for(self.edges, weights, layer_codes_of(self)),
            names=self.names,
            directed=self.directed,
            layers=self.layers,
            _attributes=self._attributes,
        )

    def shuffled(self, *, rng: Rng = None) -> Self:
        """The same pairs and exposures at permuted times, which undoes the order of contacts.

        Each spell takes the start and end of another. If their lengths differ, its weight makes
        up for that. Spells with no end are left alone.
        """
        old = self._finite
        edge, places = old.edges(), as_generator(rng).permutation(len(old.start))
        start, end = old.start[places], old.end[places]
        weights = old.exposures() / old._replace(weights=None).exposures()[places]
        weights[np.isclose(weights, 1, rtol=1e-9, atol=0)] = 1
        order = np.lexsort((end, start, edge))
        finite = build_spells(self.n_edges, [edge, start[order], end[order], weights[order]])
        return self._replace(finite=finite, origin=None)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the names, spells, period and offset that is the same on every machine."""
        pairs = of_graph(self.names, self._arcs, None, self.directed, self.layers)
        digest = hashlib.sha256(f"{pairs} {self.period!r} {self.offset!r}".encode())
        for array in rows_of(self):
            digest.update(little_endian(array).data)
        return digest.hexdigest()

    def __repr__(self) -> str:
        layers = f" in layers {', '.join(map(repr, self.layers))}" if self.layers else ""
        repeats = f", repeated every {self.period:g}" if self.period else ""
        offset = f", offset {self.offset}" if self.offset else ""
        spells = f"{self.n_spells:,} {'directed ' * self.directed}spells{layers}"
        return (
            f"<TemporalNetwork: {self.n_nodes:,} nodes, {spells} "
            f"over a span of {self.span:.4g}{repeats}{offset}>"
        )

    def _sizes(self) -> list[tuple[str, Any]]:
        sizes = [("spells", f"{self.n_spells:,}"), ("pairs that meet", f"{self.n_edges:,}")]
        times = ("span", "resolution", "period", "offset")
        return [*sizes, *((name, getattr(self, name) or None) for name in times)]

    def _origin_with(self, **changes: Any) -> Origin | None:
        """An origin can say that a file was repeated and then cut into windows, but no more."""
        origin = self._origin
        if origin is None or "window" in origin.options:
            return None
        if "window" in changes and "path" not in origin.options:
            return None
        return origin._replace(options=origin.options | changes)

    def _in_layers(self, kinds: tuple[Any, ...], codes: NDArray[np.uint8] | None) -> Self:
        edge, start, end, weights = rows_of(self)
        by_spell = None if codes is None else codes[edge]
        fields = _sorted(self, self.edges[edge], by_spell, start, end, weights)
        return self._replace(**fields, layers=kinds, origin=None)

    def _renumbered(self, places: NDArray[np.int64]) -> Self:
        (edge, start, end, weights), codes = rows_of(self), layer_codes_of(self)
        by_spell = None if codes is None else codes[edge]
        return self._replace(
            **_sorted(self, places[self.edges][edge], by_spell, start, end, weights)
        )


def spells_of(network: TemporalNetwork) -> tuple[Spells, Spells]:
    """The spells with an end, which `repeat` plays again, and the sum of those without one."""
    return network._finite, network._endless


def rows_of(network: TemporalNetwork) -> list[NDArray[Any]]:
    """The edge, start, end and weight of all spells, as `from_spells` would take them again."""
    finite, endless = spells_of(network)
    # A pair's endless spells are kept as their sum, in parts. Each part adds one spell.
    edge, sums = endless.edges(), endless.full_weights()
    added = sums - np.append(0, sums[:-1] * (edge[1:] == edge[:-1]))[: len(sums)]
    parts = (
        (finite.edges(), finite.start, finite.end, finite.full_weights()),
        (edge, endless.start, np.full(len(edge), np.inf), np.maximum(added, 0)),
    )
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _times(start: Any, end: Any, m: int) -> tuple[Floats, Floats]:
    """The checked starts and ends of `m` spells. One number stands for all."""
    start, end = (np.full(m, t) if isinstance(t, numbers.Real) else t for t in (start, end))
    start, end = (
        columns.real_column("start", start, m, "spell"),
        columns.column("end", end, m, "spell"),
    )
    if end.dtype == object:
        columns.real_column("end", [0 if t == math.inf else t for t in end], m, "spell")
    end = end.astype(float, copy=False)
    for at in np.flatnonzero(~(end >= start))[:1]:
        raise InputError(
            f"end[{at}]={end[at]:g} is not at or after start[{at}]={start[at]:g}. "
            "Give each spell an end that is no earlier than its start."
        )
    return start, end


def _sorted(
    nodes: Network,
    pairs: NDArray[Any],
    layers: NDArray[np.uint8] | None,
    start: Floats,
    end: Floats,
    weights: Floats | None,
) -> dict[str, Any]:
    """The arcs and the spells of a temporal network, for valid spells among `nodes`."""
    tails, heads = pairs.T
    if not nodes.directed:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    tails, heads = tails.astype(np.int32), heads.astype(np.int32)
    keys = [heads, tails] if layers is None else [layers, heads, tails]
    order = np.lexsort((end, start, *keys))
    order = order[(tails != heads)[order]].astype(np.uint32)
    keys = [key[order] for key in keys]
    is_new = np.ones(len(order), bool)
    is_new[1:] = np.any([key[1:] != key[:-1] for key in keys], axis=0)
    *codes, heads, tails = (key[is_new] for key in keys)
    edge, is_endless = np.cumsum(is_new, dtype=np.int32) - 1, np.isinf(end)[order]
    del keys, is_new
    arcs = build_arcs(
        nodes.n_nodes, tails, heads, layers=codes[0] if codes else None, directed=nodes.directed
    )
    fields: dict[str, Any] = {"_arcs": arcs}
    n_edges = len(tails)
    del tails, heads
    for name, chosen in (("_finite", ~is_endless), ("_endless", is_endless)):
        rows = order[chosen]
        ordered = [edge[chosen], *(x if x is None else x[rows] for x in (start, end, weights))]
        fields[name] = build_spells(n_edges, ordered)
    return fields
