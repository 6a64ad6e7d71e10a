"""The epidemiologist's figures: new cases, R over time, offspring, and attack rates by group."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._support import checks
from .._support.checks import InputError
from ..experiments import Ensemble
from ..results import Result
from ..results.infections import INFECTIONS, interval_of
from ..results.result import infections_of
from . import style
from .labels import refuse_outbreaks, require

MOST_GROUPS = 60
# The figures of an ensemble end where no more than this share of all cases is left.
_TAIL = 0.002


def incidence(
    subject: Result | Ensemble,
    *,
    every: float = 1,
    of: str = INFECTIONS,
    by: str | None = None,
    outbreaks: str = "all",
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The epidemic curve: a bar for the new cases of each interval.

    For an ensemble the bars are the mean, and thin lines hold 90% of the runs.

    Args:
        subject: A run or an ensemble.
        every: The length of an interval.
        of: `"infections"`, or a compartment whose entries to count.
        by: Split a run's infections by `"layer"`, `"generation"` or a node attribute.
        outbreaks: Of an ensemble, `"all"`, or only the `"major"` or `"minor"` ones.
        label: A name in the legend, to tell several calls on one `ax` apart.
        ax: The axes to draw on. By default those of a new figure.
    """
    table = _table(subject, "incidence", outbreaks, every)
    column = table[checks.one_of("column of incidence", of, table.columns.unique(level=0))]
    if by is not None and (isinstance(subject, Ensemble) or of != INFECTIONS):
        raise InputError(f"by={by!r} splits the infections of one run. Leave it out.")
    bands = None
    if isinstance(subject, Ensemble):
        bands = column.iloc[: _shown_rows(column["mean"])]
        column = bands["mean"]
    parts = {label: column} if by is None else _split(subject, by, column, every)

    ax = style.axes(ax)
    earlier, top = len(ax.containers), np.zeros(len(column))
    middles = column.index - every / 2
    for number, (name, heights) in enumerate(parts.items()):
        look: style.Look = {"color": style.colour(earlier + number), "linewidth": 0}
        look |= {"label": None if name is None else style.text(name)}
        look |= {"alpha": 0.55 if label is not None or bands is not None else 1}
        ax.bar(middles, heights, every * (0.92 if len(top) < 100 else 1), top, **look)
        top = top + heights.to_numpy()
    if bands is not None:
        ax.vlines(middles, bands[0.05], bands[0.95], color=style.colour(earlier), linewidth=0.9)
    what = "New infections" if of == INFECTIONS else f"Entries into {style.text(of)}"
    per = "unit of time" if every == 1 else f"{every:g} units of time"
    ax.set(
        xlabel="Time", ylabel=f"{what} per {per}" + "\n(mean, 90% of runs)" * (bands is not None)
    )
    ax.set_xlim(left=-every * bool(top[0]))
    if not top.any():
        ax.set_ylim(0, max(ax.get_ylim()[1], 1))
    style.legend(ax, title=by and style.text(by))
    return ax


def _split(run: Any, by: str, column: pd.Series, every: float) -> dict[Any, pd.Series]:
    """The infections of each interval, by layer, generation or node attribute."""
    network, cases = run.network, run.cases
    checks.one_of(
        "choice of by=", by, [*["layer"] * bool(network.layers), "generation", *network.attributes]
    )
    if by == "generation" or (by == "layer" and network.layers):
        kinds = cases[by].astype(object)
    else:
        kinds = pd.Series(network.attributes[by][infections_of(run).node], dtype=object)
    is_new = (cases["infected_at"] > 0) | cases["source"].notna()
    kinds, times = kinds[is_new].fillna("none"), cases["infected_at"][is_new].to_numpy()
    table = pd.crosstab(interval_of(times, every), kinds.to_numpy())
    if table.shape[1] > len(style.COLOURS):
        raise InputError(
            f"by={by!r} has {table.shape[1]} values, and a figure can tell {len(style.COLOURS)} "
            "apart. Give a coarser attribute, or count them in the run's .cases."
        )
    return dict(table.reindex(range(len(column)), fill_value=0).items())


def reproduction_number(
    subject: Result | Ensemble,
    *,
    every: float = 1,
    outbreaks: str = "all",
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean offspring against the time of infection, for an ensemble with its 95% interval.

    Intervals with a case that `t_max` cut off have hollow dots, since their value is too low. The
    arguments are as in `incidence`.
    """
    table = _table(subject, "reproduction_number", outbreaks, every)
    if isinstance(subject, Ensemble):
        table = table.iloc[: _shown_rows(table["cases"])]
    table = table[table["cases"] > 0]
    middles, cut = np.maximum(table.index - every / 2, 0), table["censored"].to_numpy()

    ax = style.axes(ax)
    earlier = sum(line.get_gid() == "R" for line in ax.lines)
    look: style.Look = style.look(earlier) | {"markersize": 4.5 if len(table) < 60 else 2.5}
    ax.plot(middles, table["R"], gid="R", label=label and style.text(label), **look)
    if "R_low" in table:
        style.band(ax, middles, table["R_low"], table["R_high"], look["color"])
    if cut.any():
        hollow: style.Look = {"linestyle": "", "markerfacecolor": "white"}
        name = None if earlier else "too low: cut off by t_max"
        ax.plot(middles[cut], table["R"][cut], label=name, **look | hollow)
    if not earlier:
        ax.axhline(1, color=style.GREY, linestyle=":", linewidth=1)
    ax.set(xlabel="Time of infection", ylabel="Reproduction number (mean offspring)")
    ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    style.legend(ax)
    return ax


def offspring(
    subject: Result | Ensemble,
    *,
    outbreaks: str = "all",
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The share of the cases with each number of offspring, without those that `t_max` cut off.

    A long tail is drawn on a logarithmic scale. The arguments are as in `incidence`.
    """
    counts = _table(subject, "offspring", outbreaks).to_numpy()
    shares, numbers = counts / max(counts.sum(), 1), np.arange(len(counts))

    ax = style.axes(ax)
    colour, mean = style.colour(len(ax.containers)), float(shares @ numbers)
    name = ("" if label is None else f"{style.text(label)}: ") + f"mean {mean:.3g}"
    look: style.Look = {"color": colour, "alpha": 1 if label is None else 0.55, "linewidth": 0}
    ax.bar(numbers, shares, 0.9 if len(counts) < 60 else 1, label=name, **look)
    ax.update_datalim([(3, 0)])
    ax.autoscale_view()
    if len(counts) > 20:
        ax.set_yscale("log")
    ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set(xlabel="Offspring", ylabel="Share of cases")
    style.legend(ax)
    return ax


def by_group(
    subject: Result | Ensemble,
    attribute: str,
    *,
    outbreaks: str = "all",
    ax: Axes | None = None,
) -> Axes:
    """The attack rate for each value of a node attribute, for an ensemble with its 95% interval.

    The other arguments are as in `incidence`.
    """
    table = _table(subject, "by_group", outbreaks, attribute)
    if len(table) > MOST_GROUPS:
        raise InputError(
            f"{attribute!r} has {len(table):,} values, and a figure has room for {MOST_GROUPS}. "
            "Give a coarser attribute, or use the table of .by_group()."
        )
    ax, rows = style.axes(ax), np.arange(len(table))
    ax.barh(rows, table["attack_rate"], color=style.colour(0), alpha=0.55)
    if "attack_rate_low" in table:
        ax.hlines(rows, table["attack_rate_low"], table["attack_rate_high"], color="black")
    ax.set_yticks(rows, list(map(style.text, table.index)))
    ax.set(xlabel="Attack rate", ylabel=style.text(attribute), ylim=(len(rows) - 0.4, -0.6))
    return ax


def _table(subject: Any, name: str, outbreaks: str, *arguments: Any) -> Any:
    """The table with this name, of an ensemble or of a run."""
    if isinstance(subject, Ensemble):
        return getattr(subject, name)(*arguments, outbreaks=outbreaks)
    require(subject, Result, name, "gn.simulate or gn.ensemble")
    refuse_outbreaks(outbreaks)
    return getattr(subject, name)(*arguments)


def _shown_rows(cases: pd.Series) -> int:
    """How many rows hold all but the last few cases."""
    passed = cases.cumsum().to_numpy()
    return min(int(np.searchsorted(passed, passed[-1] * (1 - _TAIL))) + 2, len(cases))
