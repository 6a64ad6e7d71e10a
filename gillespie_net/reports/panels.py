"""The panels of a figure. Each is an image of its own, so that a narrow page can stack them."""

import io
import math
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ..plot.style import styled

# In inches. Fixed margins line the panels up, and save measuring each of them.
_WIDTH, _PLOT_HEIGHT = 4.6, 2.3
_LEFT, _RIGHT, _TOP, _BOTTOM, _LEGEND_ROW = 0.9, 0.2, 0.32, 0.52, 0.2
_LEGEND_LETTERS = 60


class Picture(NamedTuple):
    description: str
    svg: bytes


class Panels:
    """Call it for the axes of one more panel."""

    def __init__(self) -> None:
        self._axes: list[Axes] = []

    def __call__(self, title: str, x: str = "", y: str = "", *, percent: str = "") -> Axes:
        """New axes with these labels. `percent` names the axes, "x" or "y", that show shares."""
        ax = styled(Figure(figsize=(_WIDTH, _PLOT_HEIGHT)).add_subplot())
        ax.set_title(title, loc="left", fontsize=10, fontweight="bold", y=1.0)
        ax.set(xlabel=x, ylabel=y, label=percent)
        self._axes.append(ax)
        return ax

    def pictures(self) -> list[Picture]:
        return [_picture(ax) for ax in self._axes]


def per_cent() -> FuncFormatter:
    return FuncFormatter(lambda share, _: f"{share * 100:.3g}%")


def _picture(ax: Axes) -> Picture:
    figure: Any = ax.figure
    for name in str(ax.get_label()):
        getattr(ax, f"{name}axis").set_major_formatter(per_cent())
    bottom = (_BOTTOM if ax.axison else 0.05) + _LEGEND_ROW * _move_legend(ax)
    height = bottom + _PLOT_HEIGHT + _TOP
    left, right = _LEFT if ax.axison else 0.1, 1.0 if ax.child_axes else _RIGHT
    figure.set_size_inches(_WIDTH, height)
    ax.set_position(
        (left / _WIDTH, bottom / height, 1 - (left + right) / _WIDTH, _PLOT_HEIGHT / height)
    )
    description = ax.get_title("left")
    if ax.get_ylabel():
        description += f". {ax.get_ylabel()}, against: {ax.get_xlabel()}"
    return Picture(description, as_svg(figure))


def as_svg(figure: Figure) -> bytes:
    """A figure as SVG that needs no fonts, and is the same each time."""
    file = io.BytesIO()
    with mpl.rc_context({"svg.hashsalt": "study", "svg.fonttype": "path", "savefig.bbox": None}):
        figure.savefig(file, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    return file.getvalue()


def _move_legend(ax: Axes) -> float:
    """Put the legend under the axes, where it hides nothing. Return its height in rows."""
    handles, labels = ax.get_legend_handles_labels()
    if (legend := ax.get_legend()) is not None:
        if not labels:
            handles = [handle for handle in legend.legend_handles if handle is not None]
            labels = [text.get_text() for text in legend.get_texts()]
        legend.remove()
    if not labels:
        return 0
    across = max(_LEGEND_LETTERS // (max(map(len, labels)) + 7), 1)
    rows = math.ceil(len(labels) / across)
    ax.figure.legend(
        handles,
        labels,
        loc="lower center",
        ncols=math.ceil(len(labels) / rows),
        frameon=False,
        fontsize=9,
        columnspacing=1.0,
        labelspacing=0.35,
        borderaxespad=0.1,
    )
    return rows + 0.3
