"""Head counts over time: of one run, of many, and of theory."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._support import checks
from .._support.checks import InputError
from ..clocks import Discrete, times_of
from ..experiments import Ensemble
from ..models.model import QUARANTINED
from ..results import Result
from ..theory import Solution
from . import style
from .labels import compartment_colours, refuse_outbreaks

# More runs than this, or more points on a curve, change nothing that the eye can see.
_MOST_RUNS = 2000
_MOST_POINTS = 4000


def curves(
    subject: Result | Ensemble | Solution,
    *,
    compartments: str | Iterable[str] | None = None,
    theory: Solution | Sequence[Solution] | Mapping[str, Solution] | None = None,
    times: ArrayLike | None = None,
    outbreaks: str = "all",
    share: bool = False,
    label: str | None = None,
    color: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The compartments over time.

    An ensemble is drawn as its median, in bands that hold 50% and 90% of its first 2,000 runs.

    Args:
        subject: A run, an ensemble, or a solution from `gn.theory`.
        compartments: Those to show. By default all.
        theory: A solution to lay on top in dashes, a list of them, or a dict of them by label.
        times: The times to show. By default the whole course.
        outbreaks: Of an ensemble, `"all"`, or only the `"major"` or `"minor"` ones. Theory
            describes the major ones.
        share: Show shares of all nodes in place of head counts.
        label: A name in the legend, to tell several calls on one `ax` apart. With one compartment
            each such call takes a new colour, and with several a new kind of line.
        color: One colour for all its curves.
        ax: The axes to draw on. By default those of a new figure.
    """
    share, solutions = checks.flag("share", share), _solutions(theory)
    table, bands = _course(subject, times, outbreaks)
    shown = _shown(compartments, list(table.columns))
    scale = 1 / _n_nodes(subject) if share else 1.0

    ax = style.axes(ax)
    earlier = len({line.get_gid() for line in ax.lines} - {None})
    colours, dashes = compartment_colours(list(table.columns)), "-"
    if color is not None or (label is not None and len(shown) == 1):
        colours = dict.fromkeys(shown, color or style.colour(earlier))
    elif earlier:
        dashes = style.dashes(earlier - 1)
    stepped = isinstance(subject, Result)
    for name in shown:
        ax.plot(
            table.index,
            table[name] * scale,
            color=colours[name],
            linestyle=dashes,
            drawstyle="steps-post" if stepped else "default",
            label=style.text(_name(name, label, len(shown))),
            gid=f"curves-{earlier}",
        )
        if bands is not None:
            style.bands(ax, bands[name] * scale, colours[name])
    for title, solution in solutions.items():
        at = np.linspace(table.index.min(), table.index.max(), 300)
        if isinstance(clock := solution.scenario.clock, Discrete) and not stepped:
            # Stairs would lag half a step behind a curve that joins the steps with lines.
            at = times_of(clock, np.unique(np.round(at / clock.dt)))
        _draw_theory(ax, title, solution.counts(at), shown, 1 / _n_nodes(solution) if share else 1)
    ax.set(xlabel="Time", ylabel="Share of nodes" if share else "Nodes")
    if len(shown) == 1 and label is not None:
        ax.set_ylabel(f"{ax.get_ylabel()} in {style.text(shown[0])}")
    ax.margins(x=0)
    style.legend(ax, title=None if bands is None else "Median, 50% and 90% of runs")
    return ax


def _course(subject: Any, times: ArrayLike | None, outbreaks: str) -> tuple[pd.DataFrame, Any]:
    """The curves to draw, and the bands around them if there are any."""
    if isinstance(subject, Ensemble):
        bands = subject.bands(times, outbreaks=outbreaks, runs=_MOST_RUNS).sort_index()
        return bands.xs(0.5, axis="columns", level=1), bands
    if not isinstance(subject, Result | Solution):
        raise InputError(
            f"gn.plot.curves cannot draw a {type(subject).__name__}. Give it what gn.simulate, "
            "gn.ensemble or a theory such as gn.theory.edge_based returns."
        )
    refuse_outbreaks(outbreaks)
    table = subject.counts(times).sort_index()
    if times is None and len(table) > _MOST_POINTS:
        table = subject.counts(np.linspace(0, table.index[-1], _MOST_POINTS))
    elif times is None and len(table) == 1:
        table = subject.counts([0.0, 1.0])
    return table, None


def _solutions(theory: Any) -> dict[str, Any]:
    if theory is None:
        return {}
    is_list = isinstance(theory, list | tuple)
    given = theory.values() if isinstance(theory, Mapping) else theory if is_list else [theory]
    if not all(isinstance(solution, Solution) for solution in given):
        raise InputError(
            f"theory={theory!r} cannot be drawn. Give a solution, such as "
            "gn.theory.edge_based(scenario), or a list of them."
        )
    if isinstance(theory, Mapping):
        return dict(theory)
    names = [solution.name for solution in given]
    return {
        name if names.count(name) == 1 else f"{name} {number + 1}": solution
        for number, (name, solution) in enumerate(zip(names, given, strict=True))
    }


def _draw_theory(ax: Axes, title: str, table: pd.DataFrame, shown: list[str], scale: float) -> None:
    drawn = [line for line in ax.lines if line.get_color() == "black"]
    dashes = style.dashes(sum(not str(line.get_label()).startswith("_") for line in drawn))
    for number, name in enumerate(name for name in shown if name in table):
        label, heights = None if number else style.text(title), table[name] * scale
        ax.plot(table.index, heights, color="black", linewidth=1.1, linestyle=dashes, label=label)


def _shown(compartments: Any, known: list[str]) -> list[str]:
    if compartments is None:
        return known
    listed = [compartments] if isinstance(compartments, str) else list(compartments)
    if not listed:
        raise InputError(f"compartments is empty. Choose from {known}.")
    return [checks.one_of("compartment", name, known) for name in listed]


def _name(compartment: str, label: str | None, shown: int) -> str:
    if label is None:
        return compartment
    return label if shown == 1 else f"{compartment}, {label}"


def _n_nodes(subject: Any) -> float:
    if isinstance(subject, Ensemble):
        return subject.n_nodes
    if isinstance(subject, Result):
        return subject.network.n_nodes
    return float(subject.counts([0.0]).iloc[0].drop(QUARANTINED, errors="ignore").sum())
