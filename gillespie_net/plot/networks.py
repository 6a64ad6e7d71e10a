"""Figures of a network's structure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from .._support.checks import InputError, flag
from ..networks import NetworkLike, TemporalNetwork, degrees
from . import style

_REMOVALS = {
    "random": ("at random", "-"),
    "degree": ("by degree", style.DASHES[0]),
    "betweenness": ("by betweenness", style.DASHES[1]),
}


def degree_distribution(
    network: NetworkLike | pd.DataFrame,
    *,
    cumulative: bool = True,
    fit: bool = True,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The degrees on logarithmic axes, where a power law is a straight line.

    Such axes have no place for degree 0, so the legend says how many nodes have it.

    Args:
        network: The network, or its table from `gn.networks.degree_distribution`.
        cumulative: Show the share of nodes with at least each degree, which is less noisy than the
            share with exactly that degree.
        fit: Add the line of `gn.networks.power_law`, if there is one.
        label: The network's name in the legend.
        ax: The axes to draw on. By default those of a new figure.
    """
    cumulative, fit = flag("cumulative", cumulative), flag("fit", fit)
    table: Any = network if hasattr(network, "columns") else degrees.degree_distribution(network)
    _require(table, "degree_distribution", "degree", "nodes", "share", "at_least")
    shown = table[table["degree"] > 0]
    if shown.empty:
        raise InputError("No node has an edge, so there are no degrees to draw on log axes.")
    name = "nodes" if label is None else style.text(label)
    if unconnected := table["nodes"].sum() - shown["nodes"].sum():
        name += f" ({unconnected:,} of degree 0 not shown)"

    ax = style.axes(ax)
    series = len(ax.collections)
    colour, shares = style.colour(series), shown["at_least" if cumulative else "share"]
    ax.scatter(shown["degree"], shares, s=16, color=colour, marker=style.marker(series), label=name)
    if fit:
        _draw_power_law(ax, table, colour, cumulative=cumulative)
    ax.set(xscale="log", yscale="log", xlabel="Degree k")
    if isinstance(network, TemporalNetwork):
        ax.set_xlabel("Degree k: the nodes met at any time")
    ax.set_ylabel(f"Share of nodes with degree {'≥' if cumulative else '='} k")
    style.legend(ax)
    return ax


def _draw_power_law(ax: Axes, table: pd.DataFrame, colour: str, *, cumulative: bool) -> None:
    law = degrees.fit_tail(table["degree"].to_numpy(), table["nodes"].to_numpy())
    if law is None:
        return
    k = np.geomspace(law.min_degree, table["degree"].max())
    shape = special.zeta(law.exponent, k) if cumulative else k**-law.exponent
    shares = shape / special.zeta(law.exponent, law.min_degree) * law.nodes / table["nodes"].sum()
    visible = shares >= 0.5 / table["nodes"].sum()  # else the line stretches the axis past the data
    label = f"power law from k = {law.min_degree}, exponent {law.exponent:.2f}"
    ax.plot(k[visible], shares[visible], linestyle="--", linewidth=1, color=colour, label=label)


def rewiring(table: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Clustering and path length against the chance of rewiring, with bars of one standard error.

    Args:
        table: The result of `gn.networks.rewiring`.
        ax: The axes to draw on. By default those of a new figure.
    """
    measures = {"relative_clustering": "clustering", "relative_mean_path": "mean path length"}
    _require(table, "rewiring", "p", *measures, *(f"{column}_se" for column in measures))
    table = table.sort_values("p")
    ax = style.axes(ax)
    for column, name in measures.items():
        look: style.Look = style.look(style.series_drawn(ax)) | {"markersize": 4}
        errors = table[f"{column}_se"].fillna(0)
        ax.errorbar(table["p"], table[column], errors, label=name, **look)
    rewired = table["p"][table["p"] > 0]
    if len(rewired) == len(table):
        ax.set_xscale("log")
    elif len(rewired):
        ax.set_xscale("symlog", linthresh=rewired.min())  # which has a place for p = 0
    ax.set(xlabel="Chance of rewiring p", ylabel="Share of the lattice's value", ylim=(0, 1.05))
    style.legend(ax)
    return ax


def robustness(table: pd.DataFrame, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """The largest component against the share of nodes removed, with bands of one standard error.

    Args:
        table: The result of `gn.networks.robustness`.
        label: The network's name in the legend.
        ax: The axes to draw on. By default those of a new figure.
    """
    columns = ["fraction", "largest_component", "largest_component_se"]
    _require(table, "robustness", "removal", *columns)
    ax = style.axes(ax)
    for removal, rows in table.groupby("removal", sort=False):
        name, dashes = _REMOVALS.get(removal, (removal, "-"))
        name = style.text(name if label is None else f"{label}, {name}")
        colour = style.colour(style.series_drawn(ax))
        fraction, size, se = rows.sort_values("fraction")[columns].to_numpy().T
        marker = "o" if len(rows) < 20 else ""
        ax.plot(fraction, size, color=colour, linestyle=dashes, marker=marker, label=name)
        style.band(ax, fraction, size - se, size + se, colour)
    ax.set(xlabel="Share of nodes removed", ylabel="Largest component (share)")
    ax.set_ylim(0, 1.02)
    style.legend(ax)
    return ax


def _require(table: Any, function: str, *columns: str) -> None:
    if not set(columns) <= set(getattr(table, "columns", ())):
        raise InputError(
            f"This {type(table).__name__} cannot be drawn by gn.plot.{function}. "
            f"Give the table that gn.networks.{function} returns."
        )
