"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from ._courses import curves
from ._experiments import bias, final_sizes, threshold
from ._graphs import animate, network, transmission_tree
from ._style import COLOURS
from ._sweeps import heatmap, sweep
from .networks import degree_distribution, rewiring, robustness

__all__ = [
    "COLOURS",
    "animate",
    "bias",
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
