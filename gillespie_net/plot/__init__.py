"""Figures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from .cases import by_group, incidence, offspring, reproduction_number
from .courses import curves
from .experiments import bias, final_sizes, threshold
from .fits import fit, posterior
from .graphs import animate, network, transmission_tree
from .networks import degree_distribution, rewiring, robustness
from .rankings import contrast, influence
from .style import COLOURS
from .sweeps import heatmap, sweep
from .temporal import activity, contacts
from .validation import validation

__all__ = [
    "COLOURS",
    "activity",
    "animate",
    "bias",
    "by_group",
    "contacts",
    "contrast",
    "curves",
    "degree_distribution",
    "final_sizes",
    "fit",
    "heatmap",
    "incidence",
    "influence",
    "network",
    "offspring",
    "posterior",
    "reproduction_number",
    "rewiring",
    "robustness",
    "sweep",
    "threshold",
    "transmission_tree",
    "validation",
]
