"""Who does the runs: threads, or a Dask cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._support.checks import InputError
from .command import Flags, note, picked

_SECONDS_TO_CONNECT = 10


@contextmanager
def execution(flags: Flags) -> Iterator[dict[str, Any]]:
    """The arguments that every experiment takes."""
    arguments = {"rng": flags.get("seed"), **picked(flags, "runs", "workers", "progress")}
    if "scheduler" not in flags:
        yield arguments
        return
    with _client(flags["scheduler"]) as client:
        if not client.nthreads():
            note("The cluster has no workers yet. Waiting for one.")
        yield arguments | {"executor": client}
        if client.status != "running":  # that has been reported, and Dask would add a traceback
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'gillespie-net[dask]'.") from None
    if not address.strip():  # with no address, Dask would start a cluster of its own
        raise InputError("--scheduler is empty. Give the address that `dask scheduler` prints.")
    try:
        return Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address} cannot be reached: {error}. "
            "Give the address that `dask scheduler` prints."
        ) from None
