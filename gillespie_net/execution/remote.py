"""Running blocks in other processes, without sending the network with each of them.

A block's network, the rest of its scenario, and its work travel as three parcels. A worker keeps
the parcels that it used last. A task names its parcels, and carries only those that are small. A
worker that lacks one says so, and the task is sent again. No worker has to be known in advance, or
to stay alive.
"""

from __future__ import annotations

import io
import pickle
import sys
import threading
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple

from .._support.checks import InputError
from .._support.version import __version__
from ..scenario import Scenario

Work = Callable[[Scenario, Any, threading.Event], Any]

_MOST_KEPT = 12


class Parcel(NamedTuple):
    token: str
    content: bytes


class Block(NamedTuple):
    """What a worker does in one go."""

    scenario: Scenario
    work: Work
    items: Any


class Answer(NamedTuple):
    """What comes back from a worker."""

    value: Any
    seconds: float


class Lacking(NamedTuple):
    """The answer of a worker that does not have a task's parcels."""

    tokens: tuple[str, ...]
    dask_address: str | None


def run_block(scenario: Scenario, items: Any, work: Work, stop: threading.Event) -> Answer:
    """Do a block here, and time it."""
    start = time.perf_counter()
    value = work(scenario, items, stop)
    return Answer(value, time.perf_counter() - start)


def pack(value: Any, without: Any = None) -> Parcel:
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
    """A block, with tokens for its parcels. It is a plain class, which Dask leaves alone."""

    def __init__(self, tokens: list[str], carried: list[Parcel], items: Any) -> None:
        self.tokens, self.carried, self.items = tokens, carried, items
        self.version = __version__


# What follows runs on the workers.

_kept: OrderedDict[str, Any] = OrderedDict()
_unpacking = threading.Lock()


def run_task(task: Task) -> Answer | Lacking:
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
        opened: list[Any] = []
        for token in task.tokens:  # the network comes first, and fills the gaps in the others
            opened.append(_opened(at_hand[token], opened[0] if opened else None))
            keep(token, opened[-1])
    _, scenario, work = opened
    return run_block(scenario, task.items, work, threading.Event())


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
    try:
        return sys.modules["distributed"].get_worker().address
    except (KeyError, ValueError):
        return None
