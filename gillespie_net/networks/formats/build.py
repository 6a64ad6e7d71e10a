"""From a file's records to a simple network and the report."""

import numpy as np

from ..._checks import InputError
from .._arcs import sorted_distinct
from ..network import Network
from .records import Records
from .report import ReadReport
from .source import Source
from .values import as_names
from .weights import choose_weights, merge_weighted


def build(records: Records, source: Source, format: str) -> Network:
    """Make the network that the options ask for."""
    options, n = source.options, len(records.names)
    if n == 0:
        raise InputError("It holds no nodes.")
    weight_name, weights = choose_weights(records, options.weight)
    layer_name, layer_names, layers = _choose_layers(records, source)
    _note_unused(records, source, weight_name, layer_name)

    ends = records.ends
    proper = len(ends) - int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if weights is not None:
        ends, weights, layers_out = merge_weighted(records, weights, layers, source)
    else:
        ends, layers_out = _with_reverses(records, layers) if options.directed else (ends, layers)
    network = Network.from_edges(
        ends,
        names=records.names,
        weights=weights,
        layers=None if layers_out is None else layer_names[layers_out],
        directed=options.directed,
        attributes=records.attributes,
    )
    nothing_merged = network.n_edges == proper and not options.directed
    arcs = proper if nothing_merged else _distinct_arcs(records.ends, layers, n)
    report = ReadReport(
        file=source.name,
        format=format,
        encoding=source.encoding,
        records=len(records.ends),
        self_loops=len(records.ends) - proper,
        repeats=proper - arcs,
        reverses=0 if options.directed else arcs - network.n_edges,
        directed=bool(options.directed),
        weight=weight_name,
        layer=layer_name,
        notes=tuple(source.notes),
    )
    return network._replace(report=report)


def _choose_layers(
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
    spellings: dict[str, str] = {}
    for text in numbers:
        if (other := spellings.setdefault(text.casefold(), text)) != text:
            source.note(f"The layers {other!r} and {text!r} differ only in case. They stay apart.")
    return repr(name), np.array(as_names(list(numbers)), dtype=object), codes


def _with_reverses(
    records: Records, layers: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray | None]:
    """In a directed network, a tie that the file calls undirected is an arc each way."""
    mutual = records.mutual()
    ends = np.concatenate([records.ends, records.ends[mutual, ::-1]])
    return ends, None if layers is None else np.concatenate([layers, layers[mutual]])


def _distinct_arcs(ends: np.ndarray, layers: np.ndarray | None, n: int) -> int:
    keys = ends[:, 0].astype(np.int64) * n + ends[:, 1]
    if layers is not None:
        keys = keys * 256 + layers
    return len(sorted_distinct(keys[ends[:, 0] != ends[:, 1]]))


def _note_unused(records: Records, source: Source, *used: str | None) -> None:
    if unused := [repr(name) for name in records.data if repr(name) not in used]:
        listed = ", ".join(unused[:12]) + ", ..." * (len(unused) > 12)
        source.note(f"Edge data left out: {listed}. weight= and layer= ask for it.")
    if not source.options.directed:
        if np.any(records.directed):
            source.note("The file declares directed edges. directed=True keeps their direction.")
    elif mutual := int(np.count_nonzero(records.mutual())):
        source.note(f"Ties that the file calls undirected, now an arc each way: {mutual:,}.")
