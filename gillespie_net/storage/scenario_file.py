"""Scenario files: TOML that people write by hand."""

import math
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._support.checks import InputError, inside
from .._support.files import as_path, atomic_write, unreadable, writable
from .._support.limits import check_limit
from ..models.transitions import differs_by_node
from ..networks import Network, TemporalNetwork
from ..networks.network import mixing_of
from ..scenario import Scenario
from ..scenario.resolved import Resolved
from . import toml_text
from .digest import digest
from .plain.descriptions import scenario_data, scenario_from
from .plain.keys import Table, check_keys, check_version
from .plain.laws import is_newer_law
from .plain.network_data import write_network
from .plain.network_source import (
    absolute_from,
    edge_table,
    network_from_source,
    paths_in,
    relative_to,
    source_of,
)

VERSION = 2
_TOP_VALUES = ("version", "initial", "t_max")
_TOP_TABLES = ("network", "model", "clock", "interventions")
_MOST_LISTED = 2000  # nodes and edges; a larger network goes to a file of its own


def read_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read a scenario from a TOML file. Paths in it start at the file's folder.

    Raises:
        InputError: If the file is damaged or from a newer version, or has an unknown key.
    """
    file = as_path(path)
    with inside(f"Cannot read {file}."):
        document = toml_text.parse(_read(file))
        check_version(document.get("version", 1), VERSION)
        _check_layout(document)
        with inside("In [network]:"):
            network = network_from_source(document["network"], file.parent.resolve())
        return scenario_from(document, network)


def write_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as a TOML file, which `read_scenario` and the command read.

    A network from a file or a generator is written as a reference to that. One that was built in
    memory is listed in the file if it is small, and else saved beside it.

    Raises:
        InputError: If the scenario holds a function, or a law that has no name.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"{scenario!r} is not a scenario. Call write_scenario(scenario, path).")
    writable(path)
    file = as_path(path)
    with inside(f"Cannot write {path}."):
        source = _network_table(scenario.network, file)
        parts = scenario_data(scenario)
        document = {"version": _version(scenario, parts, source), "network": source} | parts
        for key, default in (("t_max", math.inf), ("interventions", [])):
            if document[key] == default:
                del document[key]
        content = toml_text.unparse(document).encode()
    if "saved" in source:
        write_network(scenario.network, file.with_name(source["saved"]))
    with atomic_write(path) as draft:
        draft.write_bytes(content)


def files_named_in(path: str | os.PathLike[str]) -> list[str]:
    """The files that a scenario file reads. Its faults are left for `read_scenario` to report."""
    file = as_path(path)
    with suppress(InputError), inside(""):
        source = absolute_from(toml_text.parse(_read(file))["network"], file.parent.resolve())
        return [source[key] for key in paths_in(source)]
    return []


def _read(file: Path) -> bytes:
    try:
        check_limit("unpacked_bytes", file.stat().st_size, "its size")
        data = file.read_bytes()
    except OSError as error:
        raise unreadable(error) from None
    if data.startswith(b"PK\x03\x04"):
        raise InputError("It is a zip archive, not a scenario file. gn.load opens saved results.")
    return data


def _check_layout(document: Table) -> None:
    for key in ("runs", "seed", "rng"):
        if key in document:
            raise InputError(f"{key} is not part of a scenario. Give it when you run the scenario.")
    check_keys(document, _TOP_VALUES + _TOP_TABLES)
    for name in _TOP_TABLES:
        found = document.get(name)
        for table in found if isinstance(found, list) else [found]:
            for key in _TOP_VALUES:
                if isinstance(table, Mapping) and key in table:
                    raise InputError(f"{key} is inside [{name}]. Move it above the first table.")
    for name in ("network", "model"):
        if name not in document:
            raise InputError(f"It has no [{name}] table. A scenario needs [network] and [model].")


def _version(scenario: Scenario, parts: Table, source: Table) -> int:
    """The lowest version that holds the scenario, so that an older release can read it."""
    model = scenario.model
    is_new = (
        isinstance(scenario.network, TemporalNetwork)
        or source.get("generator") == "activity_driven"
        or "saved" in source
        or _has_new_table(parts)
        or any(map(differs_by_node, model.progressions))
        or any(infection.old in model.infectious for infection in model.infections)
        or any(window.factor > 1 for window in Resolved(scenario).distancings)
    )
    return VERSION if is_new else 1


def _has_new_table(data: Any) -> bool:
    """Whether there is a schedule, a lookback or one of scipy's newer laws."""
    if isinstance(data, Mapping):
        is_new = bool(data.keys() & {"schedule", "lookback"}) or is_newer_law(data)
        return is_new or _has_new_table(list(data.values()))
    return isinstance(data, list) and any(map(_has_new_table, data))


def _content(network: Any) -> str:
    """A digest that also covers what of a temporal network is not in its fingerprint."""
    is_temporal = isinstance(network, TemporalNetwork)
    return digest(network, network.span, network.resolution) if is_temporal else digest(network)


def _network_table(network: Any, file: Path) -> Table:
    if source := source_of(network):
        return relative_to(source, file.parent.resolve())
    if not isinstance(network, Network):
        raise InputError(
            f"The network is the function {getattr(network, '__name__', network)}, which a "
            "scenario file cannot store. For a fresh network in each run, give a recipe such as "
            'gn.networks.Recipe("barabasi_albert", n=5000, m=3).'
        )
    rows = network.n_spells if isinstance(network, TemporalNetwork) else network.n_edges
    if mixing_of(network) is None and network.n_nodes + rows <= _MOST_LISTED:
        with suppress(InputError, ValueError):  # TOML has no way to write None, for one
            text = toml_text.unparse({"network": edge_table(network)})
            listed = toml_text.parse(text.encode())["network"]
            if _content(network_from_source(listed, file.parent)) == _content(network):
                return listed
    # Named by its content, so that an earlier scenario file keeps its own network.
    return {"saved": f"{file.stem}-network-{_content(network)[:8]}.gnz"}
