"""Figures of an ensemble's outcomes, of a comparison of clocks, and of a threshold."""

import math

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._support import checks
from ..experiments import Comparison, Ensemble, ThresholdEstimate
from . import style
from .labels import MEASURE_NAMES, require

_BINS = 50
_VARIED = {
    "dt": ("Time step dt", "discrete − continuous"),
    "window": ("Window in which contacts are added up", "added up − replayed"),
}
_SIGNS = {
    "variability": "Variability of outbreak size (sd / mean)",
    "bend": "Bend of the distribution of outbreak sizes\n(0 for a power law)",
}
_UNITS = {
    "beta": "Rate of contacts along an edge, beta",
    "p": "Chance of a contact in a step, p",
    "factor": "Factor on all transmission",
}


def final_sizes(
    ensemble: Ensemble,
    *,
    bins: int | ArrayLike | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A histogram of the final sizes, with the line between minor and major outbreaks.

    Args:
        ensemble: What `gn.ensemble` returned.
        bins: A number of bins, or their edges. By default about 50, of a whole number of nodes.
        label: A name in the legend, to tell several ensembles on one `ax` apart.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(ensemble, Ensemble, "final_sizes", "gn.ensemble")
    sizes, n = ensemble.table["final_size"].to_numpy(), ensemble.n_nodes
    if bins is None:
        most = round(sizes.max() * n)
        width = max(math.ceil(most / _BINS), 1)
        bins = np.arange(0.5 if sizes.min() else -0.5, most + width, width) / n
    elif np.ndim(bins) == 0:
        bins = checks.count("bins", bins, least=1)
    heights, edges = np.histogram(sizes, bins)

    ax = style.axes(ax)
    first, colour = not ax.patches, style.colour(len(ax.patches))
    name = None if label is None else style.text(label)
    look: style.Look = {"facecolor": (colour, 0.45), "edgecolor": colour, "linewidth": 1}
    ax.stairs(heights / len(sizes), edges, fill=True, label=name, **look)
    if first and sizes.min() < ensemble.major_cutoff <= sizes.max():
        share = "" if label else f": {ensemble.major_probability.mean:.0%} of the runs"
        between = ensemble.major_cutoff - 0.5 / n
        ax.axvline(between, color=style.GREY, linestyle=":", label=f"major from here{share}")
    ax.set(xlabel=MEASURE_NAMES["final_size"], ylabel="Share of runs")
    style.legend(ax, loc="upper center", frameon=True, edgecolor="none")
    return ax


def bias(
    comparison: Comparison,
    *,
    measure: str = "final_size",
    relative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The bias against the step or the window, with 95% intervals and the tolerance.

    Args:
        comparison: What `gn.compare` returned.
        measure: One of the six, `"major_probability"` or `"major_size"`.
        relative: Show the bias in per cent of the continuous value.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(comparison, Comparison, "bias", "gn.compare")
    checks.one_of("measure", measure, MEASURE_NAMES)
    relative = checks.flag("relative", relative)
    table = comparison.table[comparison.table["measure"] == measure]
    orders, varied = comparison.summary(), comparison.varied
    if varied == "window":
        table, orders = (rows.assign(mapping="added up") for rows in (table, orders))
    orders = orders.set_index(["mapping", "measure"])["order"]
    columns = ["relative", "relative_low", "relative_high"] if relative else ["bias", "low", "high"]

    ax = style.axes(ax)
    for mapping, rows in table.groupby("mapping", sort=False):
        middle, low, high = rows[columns].to_numpy().T * (100 if relative else 1)
        order, series = orders[mapping, measure], len(ax.containers)
        name = mapping if math.isnan(order) else f"{mapping}, order {order:.1f}"
        look = style.look(series)
        errors = np.abs(np.nan_to_num([middle - low, high - middle], posinf=0))
        ax.errorbar(rows[varied], middle, errors, capsize=3, label=name, **look)
    allowed = comparison.tolerance * (100 if relative else table["continuous"].min())
    if not ax.patches and math.isfinite(allowed):
        name = f"within {100 * comparison.tolerance:.3g}%"
        ax.axhspan(-allowed, allowed, color=style.GREY, alpha=0.13, linewidth=0, label=name)
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    ax.set(xscale="log", xlabel=_VARIED[varied][0])
    steps = sorted(set(table[varied]))
    if len(steps) <= 9:
        ax.set_xticks(steps, [f"{step:.3g}" for step in steps])
        ax.set_xticks([], minor=True)
    difference = "bias in per cent" if relative else _VARIED[varied][1]
    name = MEASURE_NAMES[measure].partition(" (")[0] if relative else MEASURE_NAMES[measure]
    ax.set_ylabel(f"{name},\n{difference}")
    style.legend(ax)
    return ax


def threshold(estimate: ThresholdEstimate, *, ax: Axes | None = None) -> Axes:
    """The variability of outbreak sizes, whose peak is the threshold, and the analytic thresholds.

    The bars are one standard error. The dark band is the threshold's 95% interval, and the light
    one its zone. On a low-dimensional network it shows the bend of the sizes' distribution.

    Args:
        estimate: What `gn.estimate_threshold` returned.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(estimate, ThresholdEstimate, "threshold", "gn.estimate_threshold")
    table, name = estimate.table, estimate.parameter
    ax = style.axes(ax)
    shown = "bend" if "bend" in table else "variability"
    for fitted, rows in table.groupby("fitted"):
        look: style.Look = {
            "color": "black" if fitted else "#aaaaaa",
            "fmt": "o-" if fitted else "o",
        }
        heights = rows[shown], rows[f"{shown}_se"]
        ax.errorbar(rows[name], *heights, markersize=3.5, linewidth=1, **look)
    if not math.isnan(estimate.threshold):
        ax.axvspan(estimate.low, estimate.high, color=style.GREY, alpha=0.25, linewidth=0)
        ax.axvline(estimate.threshold, color="black", label=f"simulation {estimate.threshold:.3g}")
    for number, (source, row) in enumerate(estimate.summary().iloc[1:].iterrows()):
        if math.isfinite(value := row[name]):
            aside = style.text(f"\n(leaves out {row['left_out']})") if row.get("left_out") else ""
            look = {"color": style.colour(number), "linestyle": style.DASHES[number]}
            ax.axvline(value, label=f"{source} {value:.3g}{aside}", **look)
    ax.set(xscale="log", xlabel=_UNITS[name], ylabel=_SIGNS[shown])
    if shown == "variability":
        ax.set_ylim(0, None)
    if math.isfinite(sum(estimate.zone)):
        ax.axvspan(*estimate.zone, color=style.GREY, alpha=0.1, linewidth=0)
    left, right = ax.get_xlim()
    marks = (1, 2, 3, 5) if right < 50 * left else (1, 2, 5) if right < 1000 * left else (1,)
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=marks if right > 10 * left else "all"))
    ax.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    style.legend(ax, frameon=True, edgecolor="none")
    return ax
