"""`read_contacts`: from a list of contacts with times to a temporal network."""

from __future__ import annotations

import datetime as dt
import os
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.checks import InputError
from ...tables.options import Column
from ..temporal.network import TemporalNetwork
from .build import choose_layers, names_of, note_unused, report_of
from .options import ContactOptions, Source
from .read import read
from .records import Records
from .spell_times import spell_times
from .weights import choose_weights, weight_column

if TYPE_CHECKING:
    import pandas as pd


def read_contacts(
    path: str | os.PathLike[str] | pd.DataFrame,
    *,
    tick: str | dt.timedelta | None = None,
    unit: str | dt.timedelta | None = None,
    resolution: float | str | dt.timedelta | None = None,
    weight: Column | bool | None = None,
    layer: Column | bool | None = None,
    directed: bool = False,
    nodes: Any = None,
    **options: Any,
) -> TemporalNetwork:
    """Read contacts with their times, so that they can be replayed.

    A row `t i j` is a spell from t to t + `resolution`. A file may give an end or a duration
    instead. Time 0 is the first start. A row that is repeated, or listed in both directions,
    counts once, unless `weight="count"`. The result's `report` says what was decided.

    Args:
        path: A file in any format of `read_network` that has times, or a DataFrame.
        tick: The time that 1 stands for in the file, such as `"1s"`. Dates need none.
        unit: The model's unit of time, such as `"1D"`, which is the default for dates. Without
            `tick` and `unit`, numbers stay as they are.
        resolution: How long a row lasts, in the file's units or as a length such as `"20s"`.
            By default, the step of the file's time grid. 0 makes each row one instant.
        weight: The column of weights, or `"count"` to add repeated rows up.
        layer: The column of layers.
        directed: Whether infection passes only from the first node to the second.
        nodes: A table of node attributes, as for `join_nodes`.
        **options: Those of `read_network`, and those below.

    Keyword Args:
        time (str | int | list): The column of the start, or its parts, as in `["date", "hour"]`.
        end (str | int | list | bool): The column of the end, or False to leave it out.
        duration (str | int | bool): The column of the length, or False to leave it out.
        day_first (bool): Whether 03/04/2020 is in April.
        timezone (str): The zone of local times, such as `"Europe/Paris"`.

    Raises:
        InputError: If the file has no times, is damaged, or can be read in two ways.
    """
    lengths = {"tick": tick, "unit": unit, "resolution": resolution}
    given = {name: _plain(length) for name, length in lengths.items()}
    given |= {"weight": weight, "layer": layer, "directed": directed}
    given |= options
    for name in given.keys() & {"source", "target", "time", "end", "duration", "weight", "layer"}:
        if type(given[name]) is int and given[name] in getattr(path, "columns", ()):
            given[name] = str(given[name])  # a DataFrame's own label, which may be 0
    return read(path, ContactOptions.of(given), nodes, _build, "read_contacts")


def _plain(length: Any) -> Any:
    """A length of time as text or a number, which a scenario file can hold."""
    if isinstance(length, np.timedelta64):
        length = length.astype("timedelta64[us]").item()
    if isinstance(length, dt.timedelta):
        return f"{length.total_seconds():f}".rstrip("0").rstrip(".") + "s"
    return length.item() if isinstance(length, np.generic) else length


def _build(records: Records, source: Source, format: str) -> TemporalNetwork:
    options = source.options
    assert isinstance(options, ContactOptions)
    if len(records.ends) == 0:
        raise InputError("It holds no contacts.")
    start, end, resolution, used = spell_times(records, source, options)
    weight_name, weights = choose_weights(records, options.weight)
    layer_name, layer_names, layers = choose_layers(records, source)
    note_unused(records, source, weight_name, layer_name, *map(repr, used))

    ends = records.ends
    rows = np.flatnonzero(ends[:, 0] != ends[:, 1])
    loops, repeats, reverses = len(ends) - len(rows), 0, 0
    if options.directed:  # a tie that the file calls undirected is an arc each way
        mutual = rows[records.mutual()[rows]]
        ends, rows = np.concatenate([ends[rows], ends[mutual, ::-1]]), np.append(rows, mutual)
    else:
        ends = ends[rows]
    counted = weights is not None and weight_column(records, options.weight) is None
    if not counted:
        facts = [column[rows] for column in (start, end, weights, layers) if column is not None]
        kept = _distinct(*ends.T, *facts)
        repeats = len(rows) - len(kept)
        if not options.directed and options.both_ways != "add":
            kept = kept[_distinct(*np.sort(ends[kept]).T, *(fact[kept] for fact in facts))]
            reverses = len(rows) - repeats - len(kept)
        ends, rows = ends[kept], rows[kept]
    network = TemporalNetwork.from_spells(
        ends,
        start[rows],
        end[rows],
        n_nodes=len(records.names),
        weights=None if weights is None else weights[rows],
        layers=None if layers is None else layer_names[layers[rows]],
        directed=options.directed,
        attributes=records.attributes,
    )
    report = report_of(records, source, format, (loops, repeats, reverses), weight_name, layer_name)
    return network._replace(names=names_of(records), report=report, resolution=resolution)


def _distinct(*columns: np.ndarray) -> np.ndarray:
    """The rows that repeat no earlier one."""
    order = np.lexsort(columns)
    is_new = np.arange(len(order)) == 0
    for column in columns:
        ordered = column[order]
        is_new[1:] |= ordered[1:] != ordered[:-1]
    return np.sort(order[is_new])
