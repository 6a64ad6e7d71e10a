"""Saved results, back from their files."""

import os
from collections.abc import Callable
from typing import Any

from .._support.checks import InputError
from ..networks import NetworkLike
from ..storage import read_record, run_of
from .base import KINDS, Path, restored


def load(path: Path, *, network: NetworkLike | Callable[..., NetworkLike] | None = None) -> Any:
    """Read a saved run, or the saved result of any experiment.

    Tables and summaries need nothing but the file. The network is made or read again only for
    `.scenario` and for replays, and is checked against its fingerprint then.

    Args:
        path: A file that `.save` or `gn.save` wrote.
        network: The network or its function, if its file has moved or it could not be stored.
    """
    record = read_record(path)
    if record.kind == "run":
        return run_of(record)
    if record.kind not in KINDS:
        raise InputError(
            f"{os.fspath(path)!r} holds a result of the kind {record.kind!r}, which this version "
            "does not know. Upgrade gillespie-net."
        )
    result = restored(record, path)
    result._network = network
    return result
