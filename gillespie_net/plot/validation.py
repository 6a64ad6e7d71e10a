"""Theories over a simulation: their curves, and each node's risk."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from .._support.checks import InputError
from ..experiments import Validation
from . import style
from .labels import require

_MOST_POINTS = 5_000


def validation(result: Validation, *, ax: Axes | Sequence[Axes] | None = None) -> Axes:
    """The theories' curves over the simulated band, and their risks against the simulated ones.

    Args:
        result: What `gn.validate` returned.
        ax: The axes for the curves, or a pair, whose second is for the risks. By default those of
            a new figure, which has the risks if a theory gives any.

    Returns:
        The axes of the curves.
    """
    require(result, Validation, "validation", "gn.validate")
    if ax is None:
        ax = style.axes(None) if result.risk.empty else _pair()
    first, *rest = np.ravel(np.array(ax, object))
    if len(rest) > 1:
        raise InputError(f"ax has {len(rest) + 1} axes. Give one, or two for the risks too.")
    _curves(result, first)
    for second in rest:
        _risks(result, second)
    return first


def _pair() -> list[Axes]:
    import matplotlib.pyplot as plt

    _, pair = plt.subplots(1, 2, figsize=(10, 4), width_ratios=(3, 2), layout="constrained")
    return [style.styled(ax) for ax in pair]


def _number(result: Validation, name: str) -> int:
    return list(result.table.index).index(name) - 1


def _curves(result: Validation, ax: Axes) -> None:
    band, is_major = result.band, result.table["outbreaks"].iloc[0] == "major"
    runs = "major outbreaks" if is_major else "runs"
    grey: style.Look = {"color": style.GREY, "alpha": 0.18, "linewidth": 0}
    ax.fill_between(band.index, band["low"], band["high"], label=f"50% and 90% of {runs}", **grey)
    ax.fill_between(band.index, band["lower"], band["upper"], **grey)
    ax.plot(band.index, band["mean"], color=style.GREY, label="their mean")
    for name, curve in result.curves.items():
        number = _number(result, str(name))
        look: style.Look = {"color": style.colour(number), "linestyle": style.dashes(number)}
        ax.plot(band.index, curve, label=name, **look)
    ax.set(xlabel="Time", ylabel="Share infectious", ylim=(0, None))
    ax.margins(x=0)
    style.legend(ax)


def _risks(result: Validation, ax: Axes) -> None:
    risk = result.risk.iloc[:: len(result.risk) // _MOST_POINTS + 1]
    ax.axline((0, 0), slope=1, color=style.GREY, linestyle=":", linewidth=1)
    for name in risk.columns[1:]:
        look = style.look(_number(result, name))
        look.update(markersize=3.5, markeredgewidth=0)
        ax.plot(risk["simulation"], risk[name], linestyle="", alpha=0.6, label=name, **look)
    top = 1.03 * (risk.to_numpy().max(initial=0) or 1)
    ax.set(xlabel="A node's risk in the simulation", ylabel="Its risk in theory")
    ax.set(xlim=(0, top), ylim=(0, top))
    style.legend(ax, loc="lower right")
