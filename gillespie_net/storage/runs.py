"""Saving one run, with its events and its network."""

import os
from typing import Any, Protocol

import numpy as np

from .._support.checks import InputError, inside
from ..results import MEASURES, Result
from ..results.event_log import EventLog
from ..results.result import log_of
from ..scenario.resolved import Resolved
from .container import damage_reported
from .plain.network_data import network_data, network_from
from .records import Record, write_record


class Saveable(Protocol):
    """The result of an experiment."""

    def save(self, path: str | os.PathLike[str]) -> None: ...


def save(result: Result | Saveable, path: str | os.PathLike[str]) -> None:
    """Save a run or an experiment, so that `gn.load(path)` gives it back.

    A run is saved with its events and its network, so it opens on any machine.

    Args:
        result: What `simulate` or an experiment, such as `ensemble` or `sweep`, returned.
        path: The file, by custom with the suffix `.gnz`.
    """
    if isinstance(result, Result):
        _save_run(result, path)
    elif hasattr(result, "save"):
        result.save(path)
    else:
        raise InputError(
            f"A {type(result).__name__} is not a result. Call gn.save(result, path). "
            "gn.write_scenario writes a scenario, and gn.write_csv a table."
        )


def run_of(record: Record) -> Result:
    """The run in a record of the kind `"run"`."""
    with inside("Cannot read the saved run."), damage_reported():
        stored: Any = record.scenario
        network = network_from(record.metadata["network"])
        scenario = stored.of_run(network)
        states = list(Resolved(scenario).states)
        if record.metadata["states"] != states:
            raise ValueError("the events do not fit the model")
        return Result(
            **{name: float(record.metadata[name]) for name in MEASURES},
            stopped_by=record.metadata["stopped_by"],
            seed=record.seed,  # type: ignore[arg-type]
            scenario=scenario,
            network=network,
            offset=record.metadata.get("offset"),
            _events=_events(record.arrays, network.n_nodes, len(states)),
        )


def _save_run(result: Result, path: str | os.PathLike[str]) -> None:
    metadata = {
        **result.measures,
        "stopped_by": result.stopped_by,
        "offset": result.offset,
        "states": list(Resolved(result.scenario).states),
        "network": network_data(result.network),
    }
    write_record(
        path,
        "run",
        scenario=result.scenario,
        seed=result.seed,
        arrays=log_of(result)._asdict(),
        metadata=metadata,
        embed_network=False,
    )


def _events(arrays: dict[str, np.ndarray], n_nodes: int, n_states: int) -> EventLog:
    def column(name: str, dtype: type, low: float, high: float) -> np.ndarray:
        values = arrays[name]
        if values.shape != (len(arrays["time"]),) or not ((values >= low) & (values < high)).all():
            raise ValueError(f"the {name} of an event is out of range")
        return values.astype(dtype, copy=False)

    return EventLog(
        time=column("time", np.float64, 0, np.inf),
        node=column("node", np.int32, 0, n_nodes),
        old=column("old", np.uint8, 0, n_states),
        new=column("new", np.uint8, 0, n_states),
        source=column("source", np.int32, -1, n_nodes),
    )
