"""Digests of networks. They are stored, so the way they are computed is part of the formats."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arcs import Arcs, Mixing
from .columns import plain


def of_graph(
    names: Sequence[Any], arcs: Arcs, mixing: Mixing | None, directed: bool, layers: tuple[Any, ...]
) -> str:
    kind, activity, scale = mixing or ("graph", None, 1.0)
    digest = hashlib.sha256(f"{kind} {scale!r} {directed} {layers!r}".encode())
    if names != range(len(names)):
        digest.update(ascii([_portable(name) for name in names]).encode())
    for array in (*arcs, activity):
        digest.update(b"-" if array is None else b"%d" % len(array))
        if array is not None:
            digest.update(little_endian(array).data)
    return digest.hexdigest()


def little_endian(array: NDArray[Any]) -> NDArray[Any]:
    """An array whose bytes are the same on every machine."""
    return np.ascontiguousarray(array, array.dtype.newbyteorder("<"))


def _portable(name: Any) -> Any:
    """A name without what differs between processes: addresses and the order of sets."""
    if isinstance(name, tuple):
        return tuple(map(_portable, name))
    if isinstance(name, frozenset):
        return sorted(ascii(_portable(member)) for member in name)
    name = plain(name)
    return name if isinstance(name, str | bytes | int | float) else type(name).__name__
