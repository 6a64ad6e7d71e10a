"""What measures and compartments are called, and coloured, in every figure."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import InputError, brief
from .style import COLOURS, GREY

MEASURE_NAMES = {
    "final_size": "Final size (share of nodes)",
    "peak": "Peak (share of nodes)",
    "peak_time": "Time of the peak",
    "duration": "Duration",
    "quarantine_time": "Time in quarantine per node",
    "absence": "Time absent per node",
    "major_probability": "Chance of a major outbreak",
    "major_size": "Final size of major outbreaks",
}

_USUAL = {"S": 0, "I": 1, "R": 2, "E": 3, "quarantined": 4, "immunised": 5, "D": 6}
_SPARE = (GREY, "#882255", "#999933", "#332288")


def compartment_colours(names: Sequence[str]) -> dict[str, str]:
    """S, I, R and the like always have the same colour. Others take those that are left."""
    fixed = {name: COLOURS[_USUAL[name]] for name in names if name in _USUAL}
    free = [colour for colour in (*COLOURS[:-1], *_SPARE) if colour not in fixed.values()]
    others = [name for name in names if name not in fixed]
    return {name: fixed.get(name) or free[others.index(name) % len(free)] for name in names}


def require(given: Any, kind: type, figure: str, maker: str) -> None:
    """Refuse what `figure` cannot draw."""
    if not isinstance(given, kind):
        raise InputError(
            f"gn.plot.{figure} cannot draw a {type(given).__name__}. Give it what {maker} returns."
        )


def refuse_outbreaks(outbreaks: str) -> None:
    """For a subject that is no ensemble."""
    if outbreaks != "all":
        raise InputError(f"outbreaks={outbreaks!r} chooses among an ensemble's runs. Leave it out.")


def by_name(argument: str, values: Any, names: Iterable[Any]) -> NDArray[np.float64]:
    """The numbers for these nodes, from a dict or Series by name. NaN for those that it lacks."""
    try:
        known = dict(values.items())
        found = np.array([known.get(name, np.nan) for name in names], float)
    except (AttributeError, TypeError, ValueError):
        found = np.array([np.nan])
    if np.isnan(found).all():
        raise InputError(
            f"{argument}={brief(values)} has no number for any of the nodes. "
            "Give a dict or Series of numbers by node name."
        )
    return found
