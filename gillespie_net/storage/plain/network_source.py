"""The table that says where a network comes from: a file, a generator, or a list of edges."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ... import networks
from ..._support.checks import InputError, count, flag, unknown
from ...networks import Network, Recipe, TemporalNetwork
from ...networks.generators import GENERATORS
from ...networks.network import layer_codes_of, origin_of
from ...networks.temporal.network import rows_of
from .keys import Table, as_list, as_name, as_table, check_keys, take_choice
from .network_data import read_saved_network

_SOURCES = ("file", "generator", "edges", "saved")


def source_of(network: Any) -> Table | None:
    """The table that makes `network` again from a generator or from files, with absolute paths."""
    if isinstance(network, Recipe):
        return {"generator": network.generator, **network.options, "fresh": True}
    if not isinstance(network, Network) or not (origin := origin_of(network)):
        return None
    function, given = origin
    renamed = {"rng": "seed", "path": "file"}
    options = {renamed.get(key, key): value for key, value in given.items() if value is not None}
    if function in GENERATORS:
        return {"generator": function, **options}
    if function == "read_contacts":
        options = {"file": options["file"], "replay": True} | options
    paths = [options[key] for key in paths_in(options)]
    return options if paths and all(map(os.path.isfile, paths)) else None


def paths_in(source: Table) -> list[str]:
    """The keys that hold paths."""
    keys = ("file", "nodes") if "file" in source else ("saved",)
    return [key for key in keys if key in source]


def relative_to(source: Table, folder: Path) -> Table:
    """`source` with its paths as seen from `folder`."""
    return source | {key: _relative(source[key], folder) for key in paths_in(source)}


def absolute_from(source: Table, folder: Path) -> Table:
    """The reverse of `relative_to`."""
    return source | {key: _resolved(key, source[key], folder) for key in paths_in(source)}


def network_from_source(data: Any, folder: Path) -> Network | Recipe:
    """The network that a table describes. Relative paths start at `folder`."""
    table = as_table(data, '[network] with file = "contacts.csv" on the next line')
    given = [key for key in _SOURCES if key in table]
    if len(given) != 1:
        for key in table:
            if key.casefold() in (*_SOURCES, "path") and not given:
                raise unknown("key", key, _SOURCES)
        raise InputError("Give exactly one of the keys 'file', 'generator' and 'edges'.")
    attribute = table.pop("layers_by", None)
    # A generator repeats its own list, so that a fresh network in each run can repeat too.
    keys = ["window"] if "generator" in table else ["period", "offset", "window"]
    playing = {key: table.pop(key) for key in keys if key in table}
    network = _MAKERS[given[0]](table, folder)
    if playing:
        network = _played(network, **playing)
    if attribute is None:
        return network
    if isinstance(network, Recipe):
        raise InputError("layers_by needs one fixed network. Leave out fresh.")
    return network.with_layers(by=attribute)


def edge_table(network: Network) -> Table:
    """A small network with its edges, or its spells, listed by name."""
    names, codes, layers = network.names, layer_codes_of(network), network.edge_layers
    edge, columns = np.arange(network.n_edges), {"weights": network.weights}
    if isinstance(network, TemporalNetwork):
        edge, start, end, weights = rows_of(network)
        columns = {"start": start, "end": end, "weights": weights if (weights != 1).any() else None}
    columns["layers"] = None if layers is None else layers[edge]
    # Layers are numbered in the order in which they first appear.
    order = slice(None) if codes is None else np.argsort(codes[edge], kind="stable")
    table: Table = {"directed": True} if network.directed else {}
    table["nodes"] = len(names) if names == range(len(names)) else list(names)
    table["edges"] = [[names[i], names[j]] for i, j in network.edges[edge[order]].tolist()]
    table |= {key: values[order].tolist() for key, values in columns.items() if values is not None}
    if isinstance(network, TemporalNetwork) and network.period is not None:
        table |= {"period": network.period, "offset": network.offset}
    if network.attributes:
        table["attributes"] = {key: values.tolist() for key, values in network.attributes.items()}
    return table


def _played(network: Any, period: Any = None, offset: Any = None, window: Any = None) -> Network:
    """The network repeated, and then added up in windows."""
    if isinstance(network, Recipe):
        raise InputError("window needs one fixed network. Leave out fresh.")
    if not isinstance(network, TemporalNetwork):
        raise InputError(
            "period, offset and window are for a temporal network, and this one is static. "
            "To keep the times of a contact list, add replay = true."
        )
    if period is not None:
        network = network.repeat(period, 0 if offset is None else offset)
    elif offset is not None:
        raise InputError(f"offset={offset!r} is for a list that repeats. Give a period too.")
    return network if window is None else network.aggregate(window)


def _from_file(table: Table, folder: Path) -> Network:
    options = absolute_from(table, folder)
    if flag("replay", options.pop("replay", False)):
        return networks.read_contacts(options.pop("file"), **options)
    for key in sorted(options.keys() & {"tick", "unit", "resolution"}):
        raise InputError(f"{key} is for contacts that are replayed in time. Add replay = true.")
    return networks.read_network(options.pop("file"), **options)


def _from_saved(table: Table, folder: Path) -> Network:
    check_keys(table, ["saved"])
    return read_saved_network(Path(_resolved("saved", table["saved"], folder)))


def _from_generator(table: Table, folder: Path) -> Network | Recipe:
    name = take_choice(table, "generator", GENERATORS, "generator")
    if "rng" in table:
        raise InputError("There is no key 'rng'. Did you mean 'seed'?")
    fresh, seed = flag("fresh", table.pop("fresh", False)), table.pop("seed", None)
    if fresh and seed is not None:
        raise InputError("A fresh network takes its seed from each run. Leave out seed or fresh.")
    if isinstance(table.get("n"), float) and table["n"].is_integer():
        table["n"] = int(table["n"])  # as in n = 1e6
    recipe = Recipe(name, **table)
    return recipe if fresh else recipe(0 if seed is None else count("seed", seed))


def _from_edges(table: Table, folder: Path) -> Network:
    times = [key for key in ("start", "end") if key in table]
    check_keys(
        table, ["edges", "nodes", "weights", "layers", "directed", "attributes", "start", "end"]
    )
    if len(times) == 1:
        raise InputError(
            f"A spell has a start and an end, and there is only {times[0]}. Give both."
        )
    pairs = [as_name(pair) for pair in as_list("edges", table.pop("edges"))]
    for pair in pairs:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f'edges has {pair!r}. Give pairs of nodes, such as ["Ann", "Bo"].')
    ends = [name for pair in pairs for name in pair]
    if "nodes" not in table and "attributes" in table:
        raise InputError("attributes follow the order of nodes. List the nodes too.")
    nodes = table.pop("nodes", list(dict.fromkeys(ends)))
    names = range(nodes) if type(nodes) is int else as_name(as_list("nodes", nodes))
    indices = Network.from_edges([], names=names).indices(ends).reshape(-1, 2)
    make: Any = TemporalNetwork.from_spells if times else Network.from_edges
    return make(indices, names=names, **table)


_MAKERS = {
    "file": _from_file,
    "generator": _from_generator,
    "edges": _from_edges,
    "saved": _from_saved,
}


def _resolved(key: str, path: Any, folder: Path) -> str:
    if not isinstance(path, str):
        raise InputError(f'{key}={path!r} is not a path. Give one in quotes, such as "data.csv".')
    return os.path.normpath(folder / os.path.expanduser(path))


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return Path(path).as_posix()
