"""Sizes past which input is refused before any memory is spent on it."""

import os
from dataclasses import dataclass

from .checks import InputError


@dataclass(slots=True)
class Limits:
    """The largest sizes that are accepted.

    Raise one by assignment, as in `gn.limits.nodes = 10**9`, or with an environment variable
    such as `GILLESPIE_NET_LIMIT_NODES=1e9`, which takes precedence.

    Attributes:
        nodes: Nodes in a network.
        edges: Edges in a network.
        events: Rows in the event table of one run.
        steps: Steps of a discrete clock, or rounds of a policy, up to `t_max`.
        unpacked_bytes: Size of a file after decompression.
        nesting: Depth of brackets or tags in a file.
    """

    nodes: int = 200_000_000
    edges: int = 1_000_000_000
    events: int = 200_000_000
    steps: int = 10**12
    unpacked_bytes: int = 4 * 2**30
    nesting: int = 100


limits = Limits()


def limit(name: str) -> float:
    """The limit that is in force."""
    text = os.environ.get(_variable(name))
    if text is None:
        return getattr(limits, name)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{_variable(name)}={text!r} is not a number.") from None


def check_limit(name: str, size: float, what: str) -> None:
    """Refuse a `size` past the limit `name`. `what` is the subject, such as "the header"."""
    if size > limit(name):
        raise InputError(
            f"{what[:1].upper()}{what[1:]} is past the limit on {name.replace('_', ' ')}: "
            f"{size:,.0f} against {limit(name):,.0f}. "
            f"To allow it, raise gn.limits.{name} or set {_variable(name)}."
        )


def _variable(name: str) -> str:
    return f"GILLESPIE_NET_LIMIT_{name.upper()}"
