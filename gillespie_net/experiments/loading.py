"""Saved results, back from their files."""

import os
from typing import Any

from .. import storage
from .._support.checks import InputError
from .base import Path, restored
from .comparisons import Comparison
from .contrasts import Contrast
from .ensembles import Ensemble
from .fitting import Fit
from .influences import Influence
from .sweeps import Sweep
from .thresholds import ThresholdEstimate
from .validation import Validation

_KINDS: dict[str, Any] = {
    kind._kind: kind
    for kind in (
        Ensemble,
        Sweep,
        Comparison,
        Contrast,
        Fit,
        Influence,
        ThresholdEstimate,
        Validation,
    )
}


def load(path: Path, *, network: Any = None) -> Any:
    """Read a saved run, or the saved result of any experiment.

    Tables and summaries need nothing but the file. The network is made or read again only for
    `.scenario` and for replays, and is checked against its fingerprint then.

    Args:
        path: A file that `.save` or `gn.save` wrote.
        network: The network or its function, if its file has moved or it could not be stored.
    """
    record = storage.read_record(path)
    if record.kind == "run":
        return storage.run_of(record)
    if record.kind not in _KINDS:
        raise InputError(
            f"{os.fspath(path)!r} holds a result of the kind {record.kind!r}, which this version "
            "does not know. Upgrade gillespie-net."
        )
    result = restored(_KINDS[record.kind], record, path)
    result._network = network
    return result
