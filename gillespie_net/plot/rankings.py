"""Figures of who spreads most, and of what policies avert."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._support import checks
from ..experiments import Contrast, Influence
from . import style
from .labels import MEASURE_NAMES, by_name, require

_MOST_INTERVALS, _MOST_NAMED = 300, 3
_COSTS = {name: MEASURE_NAMES[name] for name in ("quarantine_time", "absence")}
_COSTS["doses"] = "Doses per node"


def influence(
    result: Influence,
    *,
    against: str | Mapping[Any, float] | pd.Series | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The final size from each node against a centrality, with their rank correlation.

    Args:
        result: What `gn.influence` returned.
        against: `"degree"`, `"rank"`, a node attribute, or a dict or Series of numbers by node
            name. By default the degree, or the rank if the degrees do not differ.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(result, Influence, "influence", "gn.influence")
    table = result.table
    if against is None:
        against = "degree" if "degree" in table and table["degree"].nunique() > 1 else "rank"
    title, x = _centrality(result, against)
    y = table["final_size"].to_numpy()

    ax = style.axes(ax)
    size, colour = float(np.clip(3000 / len(x), 4, 25)), style.colour(0)
    if len(x) <= _MOST_INTERVALS:
        ends = table["final_size_low"], table["final_size_high"]
        ax.vlines(x, *ends, color=colour, linewidth=0.7, alpha=0.5)
    ax.scatter(x, y, s=size, color=colour, linewidths=0, alpha=0.8, rasterized=len(x) > 2000)
    for row in np.argsort(-y, kind="stable")[: _MOST_NAMED * (title != "Rank")]:
        style.name_point(ax, table.index[row], x[row], y[row])
    if title != "Rank" and np.nanstd(x) > 0 and np.ptp(y) > 0:
        rho = pd.DataFrame({"x": x, "y": y}).corr("spearman").to_numpy()[0, 1]
        note = f"Spearman's rank correlation: {rho:.2f}"
        ax.text(0.98, 0.03, note, transform=ax.transAxes, ha="right", fontsize="small")
    ax.set(xlabel=title, ylabel=f"{MEASURE_NAMES['final_size']}\nfrom this first case")
    return ax


def _centrality(result: Influence, against: Any) -> tuple[str, Any]:
    table = result.table
    if isinstance(against, str):
        if against in {"degree", "rank"} & set(table):
            return against.capitalize(), table[against].to_numpy()
        network = result.scenario.network
        attributes = getattr(network, "attributes", {})
        checks.one_of(
            "centrality", against, [*table.columns.intersection(["degree", "rank"]), *attributes]
        )
        title, against = against, dict(zip(network.names, attributes[against], strict=True))
    else:
        title = getattr(against, "name", None) or "Centrality"
    return style.text(title), by_name("against", against, table.index)


def contrast(result: Contrast, *, cost: str | None = None, ax: Axes | None = None) -> Axes:
    """The cases that each scenario averts against its time in quarantine, with 95% intervals.

    The best lie at the top left.

    Args:
        result: What `gn.contrast` returned.
        cost: `"quarantine_time"`, `"doses"` or `"absence"`. By default the first that differs.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(result, Contrast, "contrast", "gn.contrast")
    table = result.table
    if cost is None:
        cost = next((name for name in ("quarantine_time", "doses") if table[name].any()), "absence")
    checks.one_of("cost", cost, _COSTS)

    ax = style.axes(ax)
    ax.axhline(0, color=style.GREY, linestyle=":", linewidth=1)
    for number, (name, row) in enumerate(table.iterrows()):
        x, y = row[cost], row["cases_averted"]
        look: style.Look = style.look(number) | {"markersize": 7}
        ax.plot(x, y, linestyle="", label=style.text(name), **look)
        ax.vlines(x, row["cases_averted_low"], row["cases_averted_high"], color=look["color"])
        if f"{cost}_low" in row:
            ax.hlines(y, row[f"{cost}_low"], row[f"{cost}_high"], color=look["color"])
    ax.set(xlabel=_COSTS[cost], ylabel="Cases averted")
    style.legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax
