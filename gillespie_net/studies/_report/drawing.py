"""The kinds of panel that several studies draw."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...networks import Network
from ...plot.style import COLOURS, look
from ...reports.panels import per_cent

CLOCK_NAMES = {"steps": "In steps", "continuous": "Continuous time"}


def clock_name(clock: str) -> str:
    return CLOCK_NAMES[clock]


def lines(
    ax: Axes,
    table: pd.DataFrame,
    x: str,
    y: str = "final_size",
    *,
    by: str,
    label: Callable[[Any], str] = str,
    **style: Any,
) -> None:
    """A line for each value of `by`, in a band if the table has an interval for `y`."""
    for number, (value, rows) in enumerate(table.groupby(by, sort=False)):
        rows = rows.sort_values(x)
        line: dict[str, Any] = look(number) | {"markersize": 3.5} | style
        ax.plot(rows[x], rows[y], label=label(value), linewidth=1.3, **line)
        if f"{y}_low" in rows:
            band = rows[f"{y}_low"], rows[f"{y}_high"]
            ax.fill_between(rows[x], *band, color=line["color"], alpha=0.15, linewidth=0)


def guide(ax: Axes, x: Any, y: Any, label: str, dashes: str = "--") -> None:
    """A line of theory."""
    ax.plot(x, y, color="black", linestyle=dashes, linewidth=1.1, label=label)


def surface(
    ax: Axes, table: pd.DataFrame, x: str, y: str, z: str, *, span: pd.Series, share: bool = False
) -> None:
    """A heat map on a logarithmic scale that covers `span`, with a star on the least value."""
    cells = table.pivot(index=y, columns=x, values=z)
    norm = LogNorm(span[span > 0].min(), span.max())
    mesh = ax.pcolormesh(cells.to_numpy(), norm=norm, cmap="viridis")
    ax.set_xticks(np.arange(cells.shape[1]) + 0.5, [f"{value:g}" for value in cells.columns])
    ax.set_yticks(np.arange(cells.shape[0]) + 0.5, [f"{value:g}" for value in cells.index])
    row, column = np.unravel_index(np.argmin(cells.to_numpy()), cells.shape)
    ax.plot(column + 0.5, row + 0.5, "*", color="white", markeredgecolor="black", markersize=13)
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.03, 0, 0.05, 1)))
    plain_log(bar.ax.yaxis, span, share=share)


def plain_log(axis: Axis, span: pd.Series, *, share: bool = False) -> None:
    """Label a logarithmic axis that covers `span` with plain numbers."""
    wide = span.max() > 100 * span[span > 0].min()
    axis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
    axis.set_major_formatter(per_cent() if share else FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def groups(ax: Axes, network: Network, within: str, between: str) -> None:
    """A small network from `networks.households`, with these names for its two kinds of edge."""
    group = network.attributes["household"]
    size, count = np.sum(group == 0), group.max() + 1
    turn = 2j * np.pi * (np.arange(network.n_nodes) % size + 0.3) / size
    places = np.exp(2j * np.pi * group / count) + 1.5 / count * np.exp(turn)
    for layer, name, colour in zip(network.layers, (within, between), COLOURS, strict=False):
        ends = places[network.edges[np.asarray(network.edge_layers) == layer]].T
        ax.plot(ends.real, ends.imag, color=colour, linewidth=1)[0].set_label(name)
    ax.plot(places.real, places.imag, "o", color="black", markersize=5)
    ax.set_axis_off()


def diagram(
    ax: Axes,
    places: Mapping[str, tuple[float, float]],
    arrows: Iterable[tuple[str, str, str]],
) -> None:
    """Boxes at `places` and labelled arrows between them. A box shows its name up to any "#"."""
    box = {"boxstyle": "round,pad=0.4", "facecolor": "#e3eff7", "edgecolor": COLOURS[0]}
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    boxes = {
        name: ax.text(x, y, name.split("#")[0], bbox=box, fontsize=9, **centred)
        for name, (x, y) in places.items()
    }
    for old, new, label in arrows:
        ends = {"patchA": boxes[old].get_bbox_patch(), "patchB": boxes[new].get_bbox_patch()}
        ax.annotate("", places[new], places[old], arrowprops={"arrowstyle": "->"} | ends)
        if label:
            x, y = np.mean([places[old], places[new]], axis=0)
            blank = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
            ax.text(x, y, label, bbox=blank, zorder=4, fontsize=8, **centred)
    xs, ys = np.transpose(list(places.values()))
    ax.set(xlim=(xs.min() - 0.4, xs.max() + 0.4), ylim=(ys.min() - 0.4, ys.max() + 0.4))
    ax.set_axis_off()
