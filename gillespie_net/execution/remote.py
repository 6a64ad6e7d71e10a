"""Running blocks in other processes, without sending the network with each of them.

A scenario travels as two parcels: its network, and the rest. A worker keeps the parcels that it
used last. A task names its parcels, and carries only those that are small. A worker that lacks one
says so, and the task is sent again. No worker has to be known in advance, or to stay alive.
"""

from __future__ import annotations

import io
import pickle
import threading
import time
import uuid
from collections import OrderedDict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError
from .._support.version import __version__
from ..scenario import Scenario

if TYPE_CHECKING:
    from ..engine import Runs

_MOST_KEPT = 8


class Parcel(NamedTuple):
    token: str
    content: bytes


class Block(NamedTuple):
    """What comes back from a worker."""

    runs: Runs
    seconds: float


class Lacking(NamedTuple):
    """The answer of a worker that does not have a task's parcels."""

    tokens: tuple[str, ...]
    dask_address: str | None


def run_block(
    scenario: Scenario,
    seeds: NDArray[np.int64],
    times: NDArray[np.float64] | None,
    stop: threading.Event | None = None,
) -> Block:
    """Simulate some seeds here, and time them."""
    from ..engine import run_many

    start = time.perf_counter()
    runs = run_many(scenario, seeds, times=times, stop=stop)
    return Block(runs, time.perf_counter() - start)


def pack(value: Any, *, without: Any = None) -> Parcel:
    """`value` as bytes, with a gap where it refers to `without`."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):
        def persistent_id(self, item: Any) -> str | None:
            return "network" if without is not None and item is without else None

    stream = io.BytesIO()
    try:
        Packer(stream).dump(value)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"The scenario cannot be sent to other processes: {error}. Leave out executor=, "
            "or let the network's function refer to plain data only."
        ) from error
    return Parcel(uuid.uuid4().hex, stream.getvalue())


class Task:
    """Some seeds of the scenario in two parcels. It is a plain class, which Dask leaves alone."""

    def __init__(
        self,
        tokens: tuple[str, str],
        carried: list[Parcel],
        seeds: NDArray[np.int64],
        times: NDArray[np.float64] | None,
    ) -> None:
        self.tokens, self.carried, self.seeds, self.times = tokens, carried, seeds, times
        self.version = __version__


# What follows runs on the workers.

_kept: OrderedDict[str, Any] = OrderedDict()
_unpacking = threading.Lock()


def simulate_block(task: Task) -> Block | Lacking:
    """Do a task on a worker."""
    if task.version != __version__:
        raise InputError(
            f"A worker has gillespie-net {__version__}, and this process has {task.version}. "
            "Install the same version on both."
        )
    with _unpacking:
        at_hand = dict(task.carried) | _kept
        if lacking := tuple(token for token in task.tokens if token not in at_hand):
            return Lacking(lacking, _dask_address())
        opened = None
        for token in task.tokens:  # the network, and then the scenario around it
            opened = _opened(at_hand[token], opened)
            keep(token, opened)
    assert isinstance(opened, Scenario)
    return run_block(opened, task.seeds, task.times)


def keep(token: str, content: Any) -> None:
    """Hold on to a parcel, packed or not, in place of the one that was used longest ago."""
    _kept.pop(token, None)
    _kept[token] = content
    while len(_kept) > _MOST_KEPT:
        _kept.popitem(last=False)


def forget(tokens: list[str]) -> None:
    """Let go of parcels."""
    for token in tokens:
        _kept.pop(token, None)


def _opened(content: Any, network: Any) -> Any:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, gap: Any) -> Any:
            return network

    return Unpacker(io.BytesIO(content)).load() if isinstance(content, bytes) else content


def _dask_address() -> str | None:
    import sys

    try:
        return sys.modules["distributed"].get_worker().address
    except (KeyError, ValueError):
        return None
