"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from .courses import curves
from .experiments import bias, final_sizes, threshold
from .graphs import animate, network, transmission_tree
from .networks import degree_distribution, rewiring, robustness
from .style import COLOURS
from .sweeps import heatmap, sweep
from .temporal import activity, contacts

__all__ = [
    "COLOURS",
    "activity",
    "animate",
    "bias",
    "contacts",
    "curves",
    "degree_distribution",
    "final_sizes",
    "heatmap",
    "network",
    "rewiring",
    "robustness",
    "sweep",
    "threshold",
    "transmission_tree",
]
