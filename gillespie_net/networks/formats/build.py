"""From a file's records to a simple network and the report."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._support.checks import InputError
from ...tables.column_names import is_time
from ...tables.values import as_names, near_twins
from ..graph.arcs import sorted_distinct
from ..graph.columns import node_names
from ..network import Network
from .options import Source
from .records import Records
from .report import ReadReport
from .weights import choose_weights, merge_weighted


def build(records: Records, source: Source, format: str) -> Network:
    """Make the network that the options ask for."""
    options = source.options
    if len(records.names) == 0:
        raise InputError("It holds no nodes.")
    weight_name, weights = choose_weights(records, options.weight)
    layer_name, layer_names, layers = choose_layers(records, source)
    note_unused(records, source, weight_name, layer_name)
    if records.stamp or records.spells is not None or any(map(is_time, records.data)):
        source.note("Its times were left out. read_contacts keeps them, to replay the contacts.")

    ends = records.ends
    proper = len(ends) - int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if weights is not None:
        ends, weights, layers_out = merge_weighted(records, weights, layers, source)
    else:
        ends, layers_out = _with_reverses(records, layers) if options.directed else (ends, layers)
    network = Network.from_edges(
        ends,
        n_nodes=len(records.names),
        weights=weights,
        layers=None if layers_out is None else layer_names[layers_out],
        directed=options.directed,
        attributes=records.attributes,
    )
    repeats = _count_repeats(records, layers, network, proper)
    reverses = 0 if options.directed else proper - repeats - network.n_edges
    dropped = len(records.ends) - proper, repeats, reverses
    report = report_of(records, source, format, dropped, weight_name, layer_name)
    return network._replace(names=names_of(records), report=report)


def report_of(
    records: Records, source: Source, format: str, dropped: Sequence[int], *columns: str | None
) -> ReadReport:
    """The report, from the loops, repeats and reverses, and the columns of weights and layers."""
    (loops, repeats, reverses), (weight, layer) = dropped, columns
    counts = len(records.ends), loops, repeats, reverses
    directed, notes = bool(source.options.directed), tuple(source.notes)
    return ReadReport(source.name, format, source.encoding, *counts, directed, weight, layer, notes)


def names_of(records: Records) -> Sequence[Any]:
    """The names of the nodes, as a network holds them."""
    ids = records.names
    if not isinstance(ids, np.ndarray):
        return node_names(ids)
    # An array comes from numbering a table's cells, so there is no need to look for repeats.
    return range(len(ids)) if np.array_equal(ids, np.arange(len(ids))) else tuple(ids.tolist())


def choose_layers(
    records: Records, source: Source
) -> tuple[str | None, np.ndarray, np.ndarray | None]:
    """The column of layers, their names, and the number of each record's layer."""
    wanted = source.options.layer
    if wanted is None or wanted is False:
        return None, np.empty(0), None
    name = records.column("layer", "layer" if wanted is True else wanted)
    numbers: dict[str, int] = {}
    texts = ("" if cell is None else str(cell) for cell in records.data[name].tolist())
    codes = np.fromiter((numbers.setdefault(text, len(numbers)) for text in texts), np.int64)
    if "" in numbers:
        place = records.place(int(np.argmax(codes == numbers[""])))
        raise InputError(f"{place}: {name!r} is missing, and every edge needs a layer.")
    if twins := near_twins(list(numbers)):
        source.note(f"The layers {twins}")
    return repr(name), np.array(as_names(list(numbers)), dtype=object), codes


def _with_reverses(
    records: Records, layers: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray | None]:
    """In a directed network, a tie that the file calls undirected is an arc each way."""
    mutual = records.mutual()
    ends = np.concatenate([records.ends, records.ends[mutual, ::-1]])
    return ends, None if layers is None else np.concatenate([layers, layers[mutual]])


def _count_repeats(
    records: Records, layers: np.ndarray | None, network: Network, proper: int
) -> int:
    """How many of the `proper` records, those that are no self-loops, repeat an earlier one."""
    tails, heads = records.ends.T
    suspect = tails != heads
    if network.directed and not records.mutual().any():
        return proper - network.n_edges
    if not network.directed:
        if proper == network.n_edges:
            return 0
        # Both ends of a repeat are listed more often than they have edges. That spares sorting.
        surplus = -network.degrees.astype(np.int32)
        np.add.at(surplus, records.ends.reshape(-1), np.int32(1))
        suspect &= (surplus > 0)[tails]
    keys = tails[suspect].astype(np.int64)
    keys *= network.n_nodes
    keys += heads[suspect]
    if layers is not None:
        keys = keys * 256 + layers[suspect]
    return 0 if np.all(keys[1:] > keys[:-1]) else len(keys) - len(sorted_distinct(keys))


def note_unused(records: Records, source: Source, *used: str | None) -> None:
    if unused := [repr(name) for name in records.data if repr(name) not in used]:
        listed = ", ".join(unused[:12]) + ", ..." * (len(unused) > 12)
        source.note(f"Edge data left out: {listed}. weight= and layer= ask for it.")
    if not source.options.directed:
        if np.any(records.directed):
            source.note("The file declares directed edges. directed=True keeps their direction.")
    elif mutual := int(np.count_nonzero(records.mutual())):
        source.note(f"Ties that the file calls undirected, now an arc each way: {mutual:,}.")
