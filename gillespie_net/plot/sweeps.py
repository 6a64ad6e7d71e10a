"""A sweep as lines, and as a heat map."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._support import checks
from .._support.checks import InputError
from ..experiments import Sweep
from ..experiments.sweeps.grid import column
from . import style
from .labels import MEASURE_NAMES, require

_MOST_TICKS = 11


def sweep(
    sweep: Sweep,
    *,
    measure: str = "final_size",
    x: str | None = None,
    by: str | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean of a measure against a parameter, with its 95% interval.

    There is a line for each combination of the other parameters.

    Args:
        sweep: What `gn.sweep` returned.
        measure: One of the six, `"major_probability"` or `"major_size"`.
        x: The parameter along the axis. By default the numeric one with the most values.
        by: A parameter that is to tell the lines apart, and so is not taken for `x`.
        label: A name in the legend, to tell several sweeps on one `ax` apart.
        ax: The axes to draw on. By default those of a new figure.
    """
    table, varied = _summary(sweep, measure, "sweep")
    apart = [] if by is None else [column(sweep.parameter(by))]
    free = [name for name in varied or sweep.parameters if name not in apart] or apart
    along = max(free, key=lambda name: (_is_numeric(table[name]), table[name].nunique()))
    along = along if x is None else column(sweep.parameter(x))
    others = [name for name in dict.fromkeys([*apart, *varied]) if name != along]
    numeric, kinds = _is_numeric(table[along]), list(dict.fromkeys(table[along]))
    groups = list(table.groupby(others, sort=False)) if others else [((), table)]

    ax = style.axes(ax)
    for number, (values, rows) in enumerate(groups):
        words = [_setting(sweep, name, value) for name, value in zip(others, values, strict=True)]
        name = style.text(", ".join([*([] if label is None else [label]), *words])) or None
        look = style.look(style.series_drawn(ax))
        rows = rows.sort_values(along) if numeric else rows
        mean, low, high = (rows[f"{measure}{end}"] for end in ("", "_low", "_high"))
        if numeric and len(rows) > 1:
            ax.plot(rows[along], mean, label=name, **look)
            style.band(ax, rows[along], low, high, look["color"])
        else:
            aside = 0.4 * ((number + 0.5) / len(groups) - 0.5)
            places = rows[along] if numeric else [kinds.index(x) + aside for x in rows[along]]
            errors = np.abs([mean - low, high - mean])
            ax.errorbar(places, mean, errors, linestyle="", capsize=3, label=name, **look)
    if not numeric:
        ax.set_xticks(range(len(kinds)), [_tick(kind) for kind in kinds])
        ax.set_xlim(-0.5, len(kinds) - 0.5)
    elif _is_geometric(kinds):
        ax.set_xscale("log")
    ax.set(xlabel=style.text(sweep.parameter(along)), ylabel=MEASURE_NAMES[measure])
    style.legend(ax)
    return ax


def heatmap(
    sweep: Sweep,
    *,
    measure: str = "final_size",
    x: str | None = None,
    y: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean of a measure over two parameters, as colours. Points without runs stay blank.

    Args:
        sweep: What `gn.sweep` returned, with two parameters that vary.
        measure: One of the six, `"major_probability"` or `"major_size"`.
        x: The parameter from left to right. By default the first.
        y: The parameter from bottom to top.
        ax: The axes to draw on. By default those of a new figure.
    """
    table, varied = _summary(sweep, measure, "heatmap")
    given = [None if name is None else column(sweep.parameter(name)) for name in (x, y)]
    free = [name for name in dict.fromkeys([*varied, *sweep.parameters]) if name not in given]
    across, up = (name or (free.pop(0) if free else None) for name in given)
    if across is None or up is None or across == up or set(varied) - {across, up}:
        raise InputError(
            f"A heat map needs two parameters that vary, and this sweep has {varied}. "
            "Use gn.plot.sweep, which draws a line for each combination."
        )
    lefts, bottoms = _in_order(table[across]), _in_order(table[up])
    cells = np.full((len(bottoms), len(lefts)), np.nan)
    places = [*map(bottoms.index, table[up])], [*map(lefts.index, table[across])]
    cells[places] = table[measure]

    ax = style.axes(ax)
    image = ax.imshow(cells, cmap="viridis", origin="lower", aspect="auto", interpolation="none")
    ax.figure.colorbar(image, ax=ax, label=MEASURE_NAMES[measure])
    for axis, values in ((ax.xaxis, lefts), (ax.yaxis, bottoms)):
        every = -(-len(values) // _MOST_TICKS)
        axis.set_ticks(range(0, len(values), every), [_tick(value) for value in values[::every]])
    ax.set(xlabel=style.text(sweep.parameter(across)), ylabel=style.text(sweep.parameter(up)))
    return ax


def _summary(sweep: Sweep, measure: str, figure: str) -> tuple[pd.DataFrame, list[str]]:
    """The summary, and the parameters that have more than one value in it."""
    require(sweep, Sweep, figure, "gn.sweep")
    checks.one_of("measure", measure, MEASURE_NAMES)
    table = sweep.summary()
    return table, [name for name in sweep.parameters if table[name].nunique() > 1]


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(np.isfinite(values).all())


def _is_geometric(values: list[float]) -> bool:
    """Whether the values are spread more evenly on a logarithmic axis."""
    if len(values) < 3 or min(values) <= 0 or max(values) < 30 * min(values):
        return False
    linear, logarithmic = (
        np.diff(x) / np.ptp(x) for x in (np.sort(values), np.log(sorted(values)))
    )
    return bool(logarithmic.max() < linear.max())


def _in_order(values: pd.Series) -> list[Any]:
    distinct = list(dict.fromkeys(values))
    return sorted(distinct) if values.dtype.kind in "iuf" else distinct


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _tick(value: Any) -> str:
    return style.text(textwrap.fill(_short(value), 22, max_lines=4, placeholder=" ..."))


def _setting(sweep: Sweep, name: str, value: Any) -> str:
    return value if isinstance(value, str) else f"{sweep.parameter(name)} = {_short(value)}"
