"""Common quarantine policies. Each fills in a `Quarantine`, and passes further options on to it."""

import math
from typing import Any

from .._support import checks
from ..models import LawLike
from .rule import Quarantine

__all__ = ["household", "isolate", "ring", "trace"]


def isolate(
    *,
    duration: float | LawLike,
    delay: float | LawLike = 0.0,
    probability: float = 1.0,
    **options: Any,
) -> Quarantine:
    """With `probability`, a case goes into quarantine `delay` after onset, for `duration`."""
    acts: dict[str, Any] = {"case_probability": checks.chance("probability", probability)}
    return Quarantine(duration=duration, delay=delay, **acts | options)


def household(
    *,
    duration: float | LawLike,
    delay: float | LawLike = 0.0,
    probability: float = 1.0,
    layer: str = "household",
    **options: Any,
) -> Quarantine:
    """With `probability`, a case and all its contacts in `layer` go, `delay` after onset."""
    return isolate(
        duration=duration, delay=delay, probability=probability, contacts={layer: 1.0}, **options
    )


def trace(
    *,
    duration: float | LawLike,
    delay: float | LawLike = 0.0,
    probability: float = 1.0,
    layer: str | None = None,
    lookback: float = math.inf,
    **options: Any,
) -> Quarantine:
    """A case goes `delay` after onset, and so does each of its contacts with `probability`.

    With `layer`, only the contacts in that layer are traced. On a temporal network, its contacts
    are those with whom it had a spell in the `lookback` before it acts.
    """
    traced = checks.chance("probability", probability)
    contacts = traced if layer is None else {layer: traced}
    return isolate(duration=duration, delay=delay, contacts=contacts, lookback=lookback, **options)


def ring(
    *,
    duration: float | LawLike,
    leak: float = 0.0,
    case_probability: float = 1.0,
    node_probability: float = 1.0,
    start: float = 0.0,
    **options: Any,
) -> Quarantine:
    """In rounds from `start`, shut the outbreak in with a ring two hops from the cases.

    In each round a case acts with `case_probability`, and a node in the ring of the acting cases
    goes with `node_probability`. Stays are renewed, and end if infection leaks in.
    """
    rule: dict[str, Any] = {
        "when": "rounds",
        "start": start,
        "case_probability": case_probability,
        "case": False,
        "ring": checks.chance("node_probability", node_probability),
        "duration": duration,
        "renew": True,
        "leak": leak,
        "release_on_infection": True,
    }
    return Quarantine(**rule | options)
