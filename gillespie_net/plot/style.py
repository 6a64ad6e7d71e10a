"""The look that all figures share. Nothing here touches matplotlib's global settings."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

# The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#F0E442")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))
GREY = "#666666"

Look = dict[str, Any]


def axes(ax: Axes | None) -> Axes:
    """`ax` as it is, or the axes of a new figure in the package's style."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return styled(plt.subplots(figsize=(6.4, 4.0), layout="constrained")[1])


def styled(ax: Axes) -> Axes:
    """`ax` with the package's colours, and without a frame at the top and the right."""
    ax.set_prop_cycle(color=COLOURS)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def text(name: Any) -> str:
    """A name as a label that shows it letter for letter, and not as mathematics."""
    shown = str(name).replace("$", r"\$")
    # A legend leaves out what starts with an underscore.
    return f" {shown}" if shown.startswith("_") else shown


def colour(number: int) -> str:
    """The colour of the series with this number."""
    return COLOURS[number % len(COLOURS)]


def marker(number: int) -> str:
    """The marker of the series with this number."""
    return MARKERS[number % len(MARKERS)]


def dashes(number: int) -> Any:
    """The broken line of the series with this number."""
    return DASHES[number % len(DASHES)]


def look(number: int) -> Look:
    """The colour and marker of the series with this number, as arguments for a line."""
    return {"color": colour(number), "marker": marker(number), "markersize": 4.5}


def band(ax: Axes, x: Any, low: Any, high: Any, colour: str, alpha: float = 0.2) -> None:
    """Shade an interval around a curve."""
    ax.fill_between(x, low, high, color=colour, alpha=alpha, linewidth=0)


def bands(ax: Axes, quantiles: pd.DataFrame, colour: str) -> None:
    """Shade where 90% and 50% of the runs are, from a table with a column per quantile."""
    for low, high in ((0.05, 0.95), (0.25, 0.75)):
        band(ax, quantiles.index, quantiles[low], quantiles[high], colour, 0.17)


def name_point(ax: Axes, name: Any, x: float, y: float, away: tuple[int, int] = (4, 3)) -> None:
    ax.annotate(text(name), (x, y), away, textcoords="offset points", fontsize="x-small")


def series_drawn(ax: Axes) -> int:
    """How many labelled series `ax` has already, so that the next can look different."""
    return len(ax.get_legend_handles_labels()[1])


def legend(ax: Axes, **options: Any) -> None:
    """Show a legend if anything has a label."""
    if series_drawn(ax):
        ax.legend(**{"frameon": False, "fontsize": "small", "title_fontsize": "small"} | options)
