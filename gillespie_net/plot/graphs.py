"""A run on its network: the states at one time, in motion, and who infected whom."""

import base64
import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from .._support import checks
from .._support.checks import InputError
from .._support.lazy import igraph
from ..clocks import Discrete, times_of
from ..experiments import Ensemble, Influence
from ..networks import Network, NetworkLike, TemporalNetwork, as_network
from ..results import Result
from ..results.labels import count_columns
from ..results.meetings import have_met
from ..results.result import infections_of, last_time, log_of, offset_of
from . import style
from .labels import by_name, compartment_colours, require

Layout = str | ArrayLike | Mapping[Any, ArrayLike]

_MOST_NODES = 2000
_MOST_NAMED = 40
_GIF_DPI = 80


def network(
    subject: Result | Ensemble | Influence | NetworkLike,
    *,
    time: float | None = None,
    values: Mapping[Any, float] | pd.Series | None = None,
    layout: Layout | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A small network, with each node in the colour of its compartment, its risk or any number.

    In a run, a node in quarantine has a black ring, and edges along which infection has passed are
    dark. Of a temporal network, the grey lines are all pairs that ever meet. Those that are meeting
    at the `time` are blue.

    Args:
        subject: A run; an ensemble, for each node's risk; the result of `gn.influence`, for the
            final size from each node; or a network on its own.
        time: The moment of the run to show. By default its end.
        values: Other numbers to colour by, as a dict or Series by node name, such as
            `ensemble.risk()["infected_at"]`. Nodes without one are grey.
        layout: The nodes' places: an (n, 2) array, a dict by node name, or one of
            `"kamada_kawai"` (the default), `"circle"`, `"grid"` and `"tree"`.
        ax: The axes to draw on. By default those of a new figure.
    """
    if isinstance(subject, Result) and values is None:
        at = math.inf if time is None else checks.number("time", time, infinite=True)
        picture = _Picture(subject, layout, ax)
        picture.show(at)
        return picture.ax
    if time is not None:
        raise InputError(f"time={time} shows a run's compartments. Give it a run, and no values.")
    graph = _network_of(subject)
    places = _places(graph, layout)
    if values is None and isinstance(subject, Ensemble):
        values = subject.risk()["risk"].rename("Risk of infection")
    elif values is None and isinstance(subject, Influence):
        values = subject.table["final_size"].rename("Final size from this first case")
    numbers = None if values is None else by_name("values", values, graph.names)
    ax = style.axes(ax)
    nodes = _draw_graph(ax, graph, places)
    if numbers is not None:
        _colour_by(ax, nodes, numbers, getattr(values, "name", None))
    return ax


def _network_of(subject: Any) -> Network:
    if isinstance(subject, Result):
        return subject.network
    if not isinstance(subject, Ensemble | Influence):
        return as_network(subject)
    if not isinstance(subject.scenario.network, Network):
        raise InputError(
            "Each run had a network of its own, so there is none to draw. Give the scenario one "
            "network, or draw one run."
        )
    return subject.scenario.network


def _colour_by(ax: Axes, nodes: Any, numbers: NDArray[np.float64], title: Any) -> None:
    nodes.set(array=numbers, cmap=colormaps["viridis"].with_extremes(bad="#bbbbbb"))
    nodes.autoscale()
    label = "" if title is None else style.text(title)
    ax.figure.colorbar(nodes, ax=ax, label=label, shrink=0.8)


def animate(
    result: Result, *, frames: int = 60, layout: Layout | None = None, ax: Axes | None = None
) -> FuncAnimation:
    """A run on a small network in motion. A notebook shows it as a small looping GIF.

    `.save("outbreak.gif")` writes it to a file, and `.to_jshtml()` makes a player with buttons.
    On a temporal network, the pairs that have met since the frame before are blue.

    Args:
        result: What `gn.simulate` returned.
        frames: The number of pictures, evenly spread in time; at most one per discrete step.
        layout: As in `network`.
        ax: The axes to draw on. By default those of a new figure.
    """
    import matplotlib.pyplot as plt

    class Film(FuncAnimation):
        def _repr_html_(self) -> str:
            self._draw_was_started = True  # else matplotlib warns that it was never shown
            return _as_gif(picture, times, interval)

    require(result, Result, "animate", "gn.simulate")
    times = np.linspace(0, last_time(result), checks.count("frames", frames, least=2))
    if isinstance(clock := result.scenario.clock, Discrete):
        times = times_of(clock, np.unique(np.round(times / clock.dt)))
    picture = _Picture(result, layout, ax, float(np.diff(times).max(initial=0)))
    figure: Any = picture.ax.figure
    if ax is None:
        picture.show(0.0)
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
    interval = max(6000 // len(times), 50)
    film = Film(figure, picture.show, frames=times, interval=interval)
    if ax is None and "inline" in plt.get_backend():
        plt.close(figure)  # else a still picture appears beside it
    return film


def _as_gif(picture: "_Picture", times: NDArray[np.float64], interval: int) -> str:
    """HTML with a GIF, which is far smaller than matplotlib's player and needs no script."""
    figure: Any = picture.ax.figure
    stills = []
    for time in times:
        picture.show(time)
        figure.savefig(still := io.BytesIO(), format="png", dpi=_GIF_DPI)
        stills.append(Image.open(still).convert("RGB"))
    # With one palette for all frames, each needs to hold only what has changed.
    sample = Image.fromarray(np.vstack([np.asarray(x) for x in stills[:: len(stills) // 6 + 1]]))
    found = np.reshape(sample.quantize(48, Image.Quantize.FASTOCTREE).getpalette() or (), (-1, 3))
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        np.where(found.min(axis=1, keepdims=True) > 240, 255, found).ravel().tolist()
    )
    first, *rest = (still.quantize(palette=palette, dither=Image.Dither.NONE) for still in stills)
    first.save(
        gif := io.BytesIO(), "GIF", save_all=True, append_images=rest, duration=interval, loop=0
    )
    content = base64.b64encode(gif.getvalue()).decode()
    return f'<img alt="An outbreak on a network" src="data:image/gif;base64,{content}">'


def transmission_tree(result: Result, *, ax: Axes | None = None) -> Axes:
    """Who infected whom, against time. Each dot is an infection; small trees have names.

    Args:
        result: What `gn.simulate` returned.
        ax: The axes to draw on. By default those of a new figure.
    """
    require(result, Result, "transmission_tree", "gn.simulate")
    found = infections_of(result)
    n, times, parents = len(found.rows), found.time, found.parent
    cases = np.flatnonzero(parents >= 0)
    sources = parents[cases]
    rows = _rows(parents.tolist())

    ax = style.axes(ax)
    corners = [(times[sources], rows[sources]), (times[sources], rows[cases])]
    paths = np.transpose([*corners, (times[cases], rows[cases])], (2, 0, 1))
    thin = float(np.clip(12 / math.sqrt(n + 1), 0.25, 1))
    ax.add_collection(LineCollection(list(paths), colors="#999999", linewidths=thin, zorder=1))
    size = float(np.clip(1500 / (n + 1), 2.5, 30))
    later: style.Look = {"color": style.COLOURS[1], "s": size, "label": "infected by another"}
    first = later | {"color": "black", "marker": "s", "s": max(size, 14), "label": "first case"}
    for chosen, look in ((parents >= 0, later), (parents < 0, first)):
        if chosen.any():
            ax.scatter(times[chosen], rows[chosen], linewidths=0, zorder=2, **look)
    for case in range(n if n <= _MOST_NAMED else 0):
        style.name_point(ax, result.network.names[found.node[case]], times[case], rows[case])
    ax.set(xlabel="Time of infection", ylabel="Chains of transmission", yticks=[])
    ax.margins(0.06)
    style.legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def _rows(parents: list[int]) -> NDArray[np.float64]:
    """A height for each case, in the middle of its own branch. Parents come before children."""
    leaves = [0] * len(parents)
    for case in reversed(range(len(parents))):
        leaves[case] = leaves[case] or 1
        if parents[case] >= 0:
            leaves[parents[case]] += leaves[case]
    free, rows = {-1: 0}, np.empty(len(parents))
    for case, parent in enumerate(parents):
        free[case] = free[parent]
        free[parent] += leaves[case]
        rows[case] = free[case] + leaves[case] / 2
    return rows


class _Picture:
    """The network of a run, drawn once and coloured for any time.

    Contacts in time are shown for the `lookback` after they end.
    """

    def __init__(self, result: Result, layout: Any, ax: Axes | None, lookback: float = 0.0) -> None:
        self._result, self._places = result, _places(result.network, layout)
        self.ax = style.axes(ax)
        self._nodes = _draw_graph(self.ax, result.network, self._places)
        self._passed = LineCollection([], colors="#333333", linewidths=1.4, zorder=1.5)
        self.ax.add_collection(self._passed)
        self._lookback = lookback
        self._meeting = LineCollection([], colors=style.COLOURS[5], linewidths=3, zorder=1.2)
        self.ax.add_collection(self._meeting)
        names = count_columns(result.scenario, log_of(result).new)
        self._colours = compartment_colours(names)
        dot: style.Look = {"marker": "o", "linestyle": "", "markersize": 7}
        ring: style.Look = {"color": "black", "markerfacecolor": "none", "markeredgewidth": 1.6}
        keys = [
            Line2D([], [], **dot, **(ring if name == "quarantined" else {"color": colour}))
            for name, colour in self._colours.items()
        ]
        place: style.Look = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        self.ax.legend(keys, map(style.text, names), frameon=False, fontsize="small", **place)

    def show(self, time: float) -> list[Any]:
        state, log = self._result.state(time), log_of(self._result)
        self._nodes.set_facecolor([self._colours[name] for name in state["compartment"]])
        self._nodes.set_edgecolor(np.where(state["quarantined"], "black", "white").tolist())
        self._nodes.set_linewidth(np.where(state["quarantined"], 1.6, 0.4))
        rows = infections_of(self._result).rows
        rows = rows[(rows < log.happened_by(np.array([time]))[0]) & (log.source[rows] >= 0)]
        ends = np.column_stack([log.source[rows], log.node[rows]])
        self._passed.set_segments(list(self._places[ends]))
        graph, offset = self._result.network, offset_of(self._result)
        if isinstance(graph, TemporalNetwork) and offset is not None and math.isfinite(time):
            met = have_met(graph, offset, time, self._lookback)
            self._meeting.set_segments(list(self._places[graph.edges[met]]))
        self.ax.set_title("At the end" if math.isinf(time) else f"Time {time:.3g}")
        return [self._nodes, self._passed, self._meeting]


def _draw_graph(ax: Axes, graph: Network, places: NDArray[np.float64]) -> Any:
    """Draw edges and nodes, and return the nodes."""
    colour, width = ("#aaaaaa", 1.0) if graph.n_edges <= 200 else ("#cccccc", 0.6)
    lines = list(places[graph.edges])
    ax.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=1))
    size = float(np.clip(6000 / max(graph.n_nodes, 1), 4, 150))
    look: style.Look = {"color": style.COLOURS[0], "edgecolors": "white", "linewidths": 0.4}
    nodes = ax.scatter(places[:, 0], places[:, 1], s=size, zorder=2, **look)
    for node, name in enumerate(graph.names if graph.n_nodes <= _MOST_NAMED else ()):
        style.name_point(ax, name, places[node, 0], places[node, 1], (6, 6))
    if isinstance(graph, TemporalNetwork):
        note = "Lines join the pairs that meet at some time"
        ax.text(0.5, 0, note, transform=ax.transAxes, ha="center", va="top", fontsize="small")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.06)
    ax.set_axis_off()
    return nodes


def _places(graph: Network, layout: Any) -> NDArray[np.float64]:
    n = graph.n_nodes
    if layout is None or isinstance(layout, str):
        return _computed_places(graph, layout)
    try:
        given = [layout[name] for name in graph.names] if isinstance(layout, Mapping) else layout
        places = np.array(list(given), float)
    except (KeyError, TypeError, ValueError):
        places = np.empty(0)
    if places.shape != (n, 2) or not np.isfinite(places).all():
        raise InputError(f"layout lacks an (x, y) for some of the {n:,} nodes. Give one for each.")
    return places


def _computed_places(graph: Network, layout: str | None) -> NDArray[np.float64]:
    n = graph.n_nodes
    if n > _MOST_NODES:
        raise InputError(
            f"{n:,} nodes are too many to lay out; the most is {_MOST_NODES:,}. Give their places "
            "as layout=, or write the run with .to_graphml(path) and open it in Gephi."
        )
    # These layouts draw no random numbers, which igraph would take from Python's global state.
    default = "kamada_kawai" if graph.n_edges else "circle"
    name = checks.one_of("layout", layout or default, ("kamada_kawai", "circle", "grid", "tree"))
    places = igraph.Graph(n, graph.edges.tolist()).layout(name)
    return np.array(places.coords, float).reshape(n, 2)
