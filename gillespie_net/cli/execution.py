"""The steps that commands share: their scenario, and its runs on threads or a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import gillespie_net as gn

from .._support.checks import InputError
from .command import Flags, note, picked
from .outputs import check_outputs

T = TypeVar("T")
_SECONDS_TO_CONNECT = 10


def scenario_for(flags: Flags, *, several_clocks: bool = False) -> "gn.Scenario":
    """The scenario of the options, under their clock, once the output files are checked."""
    from .scenario import scenario_of, with_clock

    check_outputs(flags)
    return with_clock(scenario_of(flags), flags, several=several_clocks)


def carry_out(flags: Flags, experiment: Callable[..., T], /, *given: Any, **more: Any) -> T:
    """Call an experiment, with the arguments that the options add."""
    with execution(flags) as arguments:
        return experiment(*given, **more, **arguments)


@contextmanager
def execution(flags: Flags) -> Iterator[dict[str, Any]]:
    """The arguments that mean the same in all experiments that take them."""
    given = picked(flags, "runs", "major", "tolerance", "workers", "progress")
    arguments = {"rng": flags.get("seed"), **given}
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
