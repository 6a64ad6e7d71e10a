"""A fit: its bands over the data, and its posterior."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .._support import checks
from ..experiments import Fit
from ..experiments.base import as_list
from . import style
from .labels import compartment_colours, require


def fit(
    found: Fit,
    *,
    times: ArrayLike | None = None,
    columns: str | Iterable[str] | None = None,
    anew: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The data, over the median of the fitted runs and the bands that hold 50% and 90% of them.

    Args:
        found: What `gn.fit` returned.
        times: The times of the bands, by default those of the data. Later ones give a forecast.
        columns: Those to show, as in `Fit.predict`.
        anew: Show new outbreaks with the posterior's parameters, as in `Fit.predict`.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(found, Fit, "fit", "gn.fit")
    bands = found.predict(times, columns=columns, anew=anew)
    names = list(found.data) if columns is None else as_list("columns", columns)
    meanings = [found.observe.get(name, name).removeprefix("new ") for name in names]
    colours = compartment_colours(meanings if len(set(meanings)) == len(names) else names)

    ax = style.axes(ax)
    for number, (name, colour) in enumerate(zip(names, colours.values(), strict=True)):
        band = bands[name]
        look: style.Look = style.look(number) | {"color": colour, "linestyle": "none"}
        (line,) = ax.plot(band.index, band[0.5], color=colour)
        style.bands(ax, band, colour)
        if name in found.data:
            seen = found.data[name].dropna()
            (line,) = ax.plot(seen, markeredgecolor="black", **look)
        line.set_label(style.text(name))
    if bands.index[-1] > (last := found.data.index[-1]):
        ax.axvline(last, color=style.GREY, linestyle=":", label="end of the data")
    ax.set(xlabel="Time", ylabel="Count")
    ax.set_ylim(bottom=0)
    style.legend(ax, title="The model fits badly" if found.fits_badly else None)
    return ax


def posterior(
    found: Fit,
    x: str | None = None,
    y: str | None = None,
    *,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The posterior of one parameter as a histogram, or of two as a cloud of draws.

    Args:
        found: What `gn.fit` returned.
        x: A parameter, or `"R0"`. By default the first, with the second as `y`.
        y: Another.
        label: A name in the legend, to tell several fits on one `ax` apart.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(found, Fit, "posterior", "gn.fit")
    draws = found.samples
    if x is None:
        x, y = [*(name for name in draws if name != y), None][: 2 - bool(y)] + [y] * bool(y)
    if "R0" in (x, y) and found.r0 is not None:
        draws = draws.join(found.r0, how="inner")
    values = [draws[checks.one_of("parameter", name, list(draws))] for name in (x, y) if name]

    ax = style.axes(ax)
    look: style.Look = {
        "color": style.colour(style.series_drawn(ax)),
        "label": label and style.text(label),
    }
    if y:
        ax.scatter(values[0], values[1], s=6, alpha=0.25, linewidths=0, **look)
    else:
        one = values[0]
        is_count = one.dtype.kind == "i" and np.ptp(one) < 60
        bins = np.arange(one.min() - 0.5, one.max() + 1).tolist() if is_count else 30
        ax.hist(one, bins, density=True, alpha=0.55, **look)
    ax.set(xlabel=style.text(x), ylabel=style.text(y or "Posterior density"))
    style.legend(ax)
    return ax
