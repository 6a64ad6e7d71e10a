"""Figures of a temporal network: its contacts over time, and who was active when."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from numpy.typing import NDArray

from .._support.checks import InputError, count
from ..networks import TemporalNetwork
from ..networks.graph import lookup
from ..networks.network import layer_codes_of
from ..networks.temporal.network import spells_of
from . import style

_MOST_ROWS, _MOST_NAMED = 400, 30


def contacts(
    network: TemporalNetwork, *, bins: int = 200, label: str | None = None, ax: Axes | None = None
) -> Axes:
    """How many contacts are on at each time, over the period or else the span, by layer.

    A spell counts with its weight. Instants count as their number per unit of time.

    Args:
        network: The temporal network.
        bins: The most stretches of time to average over.
        label: The network's name in the legend.
        ax: The axes to draw on. By default those of a new figure.
    """
    times, codes = _bin_edges(network, bins, "contacts"), layer_codes_of(network)
    layers = np.zeros(network.n_edges, int) if codes is None else codes
    means = _mean_weights(network, times, layers, len(network.layers) or 1)
    ax = style.axes(ax)
    for layer, values in zip(network.layers or [None], means, strict=True):
        name = ", ".join(style.text(part) for part in (label, layer) if part is not None)
        colour = style.colour(len(ax.patches))
        ax.stairs(values, times, baseline=None, color=colour, linewidth=1.2, label=name or None)
    ax.set(xlabel="Time", ylabel=_quantity(network), xlim=times[[0, -1]])
    ax.set_ylim(0, max(ax.dataLim.y1 * 1.05, 1e-9))
    style.legend(ax)
    return ax


def activity(
    network: TemporalNetwork, *, by: str | None = None, bins: int = 200, ax: Axes | None = None
) -> Axes:
    """Who was active when: a row for each node, which is darker where it has more contacts.

    The most active nodes are at the top. Past 400 nodes, a row is the mean of several.

    Args:
        network: The temporal network.
        by: A node attribute, such as the role or class, whose groups are kept together.
        bins: The most stretches of time to average over.
        ax: The axes to draw on. By default those of a new figure.
    """
    times, n, ends = _bin_edges(network, bins, "activity"), network.n_nodes, network.edges.T
    totals = sum(_mean_weights(network, times[[0, -1]], end, n) for end in ends)
    names, group = ({}, np.zeros(n, int)) if by is None else _groups(network, by)
    order = np.lexsort((-np.ravel(totals), group))
    rows = min(n, _MOST_ROWS)
    row = np.argsort(order) * rows // n
    sums = sum(_mean_weights(network, times, row[end], rows) for end in ends)
    means = sums / np.bincount(row)[:, None]

    ax = style.axes(ax)
    shown = np.ma.masked_less_equal(means, 1e-12 * means.max())
    look: dict[str, Any] = {"aspect": "auto", "interpolation": "nearest", "cmap": "viridis_r"}
    image = ax.imshow(shown, extent=(0, times[-1], n, 0), norm=PowerNorm(0.5, vmin=0), **look)
    ax.figure.colorbar(image, ax=ax, label=f"{_quantity(network)}, per node")
    ax.set(xlabel="Time", ylabel="Nodes, most active first")
    if by is not None:
        bounds = np.searchsorted(group[order], np.arange(len(names) + 1))
        ax.set_ylabel(f"Nodes by {style.text(by)}")
        if len(names) <= _MOST_NAMED:
            ax.set_yticks((bounds[:-1] + bounds[1:]) / 2, map(style.text, names))
            ax.hlines(bounds[1:-1], 0, times[-1], color=style.GREY, linewidth=0.6)
    elif n <= _MOST_NAMED:
        ax.set_yticks(np.arange(n) + 0.5, [style.text(network.names[node]) for node in order])
    return ax


def _groups(network: TemporalNetwork, by: str) -> tuple[list[Any], NDArray[np.int64]]:
    names, group = lookup.groups(by, lookup.attribute(network.attributes, by))
    is_missing = group < 0
    return [*names, *["(none)"] * bool(is_missing.any())], np.where(is_missing, len(names), group)


def _bin_edges(network: Any, bins: int, figure: str) -> NDArray[np.float64]:
    """A bin is a whole number of the list's own steps, or else the figure would show beats."""
    if not isinstance(network, TemporalNetwork) or network.n_edges == 0:
        raise InputError(
            f"gn.plot.{figure} draws contacts in time, and this {type(network).__name__} has none. "
            "Give a temporal network, such as gn.read_contacts returns."
        )
    finite, endless = spells_of(network)
    length = network.period or max(network.span, 1.25 * endless.start.max(initial=0)) or 1.0
    bins = count("bins", bins, least=1)
    steps = np.diff(np.unique(np.concatenate([[0, length], finite.start, finite.end])))
    steps = steps[steps > 1e-9 * length] / length
    total = round(1 / steps.min())
    if total <= 10 * bins and np.allclose(steps * total, np.round(steps * total), rtol=0):
        return np.append(np.arange(0, total, math.ceil(total / bins)), total) * length / total
    return np.linspace(0, length, bins + 1)


def _mean_weights(
    network: TemporalNetwork, times: NDArray[np.float64], row_of_edge: NDArray[Any], rows: int
) -> NDArray[np.float64]:
    """For each row, the summed weight of its edges' spells, averaged over each bin."""
    widths, bins = np.diff(times), len(times) - 1
    within, later = np.zeros((2, rows, bins))
    for spells in spells_of(network):
        row, weights = row_of_edge[spells.edges()], spells.full_weights()
        is_instant = spells.start == spells.end
        for moments, sign in ((spells.start, 1), (spells.end, -1)):
            moments = np.minimum(moments, times[-1])
            at = np.minimum(np.searchsorted(times, moments * (1 + 1e-12), "right") - 1, bins - 1)
            rest = np.where(is_instant, 0.5, sign * (times[at + 1] - moments))
            np.add.at(within, (row, at), weights * rest / widths[at])
            np.add.at(later, (row, at), weights * sign * ~is_instant)
    return np.maximum(within + np.cumsum(later, axis=1) - later, 0)


def _quantity(network: TemporalNetwork) -> str:
    finite, endless = spells_of(network)
    is_weighted = finite.weights is not None or endless.weights is not None
    only_instants = (finite.start == finite.end).all() and len(endless.start) == 0
    name = "Contacts per unit of time" if only_instants else "Contacts at a time"
    return name + ", weighted" * is_weighted
