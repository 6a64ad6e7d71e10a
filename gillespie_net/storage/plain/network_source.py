"""The table that says where a network comes from: a file, a generator, or a list of edges."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ... import networks
from ..._support.checks import InputError, count, flag, unknown
from ...networks import Network, Recipe
from ...networks.generators import GENERATORS
from ...networks.network import layer_codes_of, origin_of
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
    network = _MAKERS[given[0]](table, folder)
    if attribute is None:
        return network
    if isinstance(network, Recipe):
        raise InputError("layers_by needs one fixed network. Leave out fresh.")
    return network.with_layers(by=attribute)


def edge_table(network: Network) -> Table:
    """A small network with its edges listed by name."""
    names, codes = network.names, layer_codes_of(network)
    # Layers are numbered in the order in which they first appear.
    order = slice(None) if codes is None else np.argsort(codes, kind="stable")
    table: Table = {"directed": True} if network.directed else {}
    table["nodes"] = len(names) if names == range(len(names)) else list(names)
    table["edges"] = [[names[tail], names[head]] for tail, head in network.edges[order].tolist()]
    for key, values in (("weights", network.weights), ("layers", network.edge_layers)):
        if values is not None:
            table[key] = values[order].tolist()
    if network.attributes:
        table["attributes"] = {key: values.tolist() for key, values in network.attributes.items()}
    return table


def _from_file(table: Table, folder: Path) -> Network:
    options = absolute_from(table, folder)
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
    check_keys(table, ["edges", "nodes", "weights", "layers", "directed", "attributes"])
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
    return Network.from_edges(indices, names=names, **table)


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
