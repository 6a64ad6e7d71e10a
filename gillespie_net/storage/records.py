"""Saved results: tables, arrays and plain values, with the scenario and seed that made them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._support.checks import InputError, inside
from .._support.files import as_path, writable
from .._support.lazy import pd
from ..scenario import Scenario
from .container import damage_reported, read_container, write_container
from .plain.tables import table_data, table_from
from .stored_scenario import StoredScenario, stored_data


@dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    """The content of a file of saved results. `gn.load` turns it into the result that was saved.

    Attributes:
        kind: What was saved, such as `"run"` or `"ensemble"`.
        package_version: The release of gillespie-net that wrote the file.
        seed: The seed of the experiment.
        scenario: What was simulated.
        others: Further scenarios, which it was held against.
        tables: DataFrames by name.
        arrays: Arrays by name.
        metadata: Plain values by name.
    """

    kind: str
    package_version: str
    seed: int | None
    scenario: StoredScenario | None
    others: tuple[StoredScenario, ...] = ()
    tables: dict[str, pd.DataFrame] = field(repr=False)
    arrays: dict[str, np.ndarray] = field(repr=False)
    metadata: dict[str, Any] = field(repr=False)


def write_record(
    path: str | os.PathLike[str],
    kind: str,
    *,
    scenario: Scenario | StoredScenario | None = None,
    others: Sequence[Scenario | StoredScenario] = (),
    seed: int | None = None,
    tables: Mapping[str, pd.DataFrame] | None = None,
    arrays: Mapping[str, np.ndarray] | None = None,
    metadata: Mapping[str, Any] | None = None,
    embed_network: bool = True,
) -> None:
    """Save results. A value that cannot be stored, such as a function, is kept as text.

    Args:
        path: The file, by custom with the suffix `.gnz`.
        kind: What is saved.
        scenario: What was simulated. A network from a file or a generator is kept as a reference.
        others: Further scenarios. The network of `scenario` is not embedded again for them.
        seed: The seed of the experiment.
        tables: DataFrames by name.
        arrays: Numeric arrays by name.
        metadata: Plain values, laws, models, clocks, interventions and recipes, by name.
        embed_network: Whether a network that was built in memory goes into the file.
    """
    check_record_path(path)
    folder = as_path(path).parent.resolve()
    content: dict[str, Any] = {
        "seed": seed,
        "scenario": None if scenario is None else stored_data(scenario, folder, embed_network),
        "tables": {name: table_data(table) for name, table in (tables or {}).items()},
        "arrays": dict(arrays or {}),
        "metadata": dict(metadata or {}),
    }
    if others:
        first = getattr(scenario, "network", None)
        content["others"] = [
            stored_data(x, folder, embed_network and getattr(x, "network", None) is not first)
            for x in others
        ]
    write_container(as_path(path), kind, content)


def read_record(path: str | os.PathLike[str], kind: str | None = None) -> Record:
    """Open saved results, without touching the network's file.

    Raises:
        InputError: If the file is damaged, from a newer version, or of another `kind`.
    """
    file = as_path(path)
    with inside(f"Cannot read {file}."), damage_reported():
        header, content = read_container(file)
        if header["kind"] == "network" or kind not in (None, header["kind"]):
            raise InputError(f"It holds a saved {header['kind']}, and no {kind or 'results'}.")
        scenario = content["scenario"]
        return Record(
            kind=header["kind"],
            package_version=header["package_version"],
            seed=content["seed"],
            scenario=None if scenario is None else StoredScenario(scenario, file.parent.resolve()),
            others=tuple(
                StoredScenario(x, file.parent.resolve()) for x in content.get("others", ())
            ),
            tables={name: table_from(table) for name, table in content["tables"].items()},
            arrays=dict(content["arrays"]),
            metadata=dict(content["metadata"]),
        )


def check_record_path(path: str | os.PathLike[str]) -> None:
    """Refuse a place that cannot be written, or a name that promises another format."""
    suffix = writable(path).suffix.lower()
    if suffix in (".csv", ".tsv", ".txt", ".xlsx", ".json", ".toml", ".png", ".pdf", ".svg"):
        raise InputError(
            f"Saved results are not a {suffix} file, so {os.fspath(path)!r} would mislead. "
            "End the name in .gnz, or export the table with .to_csv(path) or --csv."
        )
