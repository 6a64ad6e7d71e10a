"""The numbers that the documents print, exactly as printed, errors included."""

from typing import NamedTuple


class HouseholdResult(NamedTuple):
    """A row of Ullsten's tables 3 to 6."""

    final_size: float
    outbreak_probability: float
    absence: float
    r_star: float


# By table: the daily chances within and between households.
ULLSTEN_SETTINGS = {3: (0.3, 0.1), 4: (0.3, 0.15), 5: (0.4, 0.2), 6: (0.4, 0.3)}

# By table: a row for each type of quarantine from 0 to 4.
ULLSTEN = {
    3: (
        HouseholdResult(0.9971, 0.997, 2.99, 10.1),
        HouseholdResult(0.7589, 0.758, 3.04, 2.3),
        HouseholdResult(0.00014, 0.0, 0.001, 1.0),
        HouseholdResult(0.00055, 0.0, 0.007, 0.93),
        HouseholdResult(0.8524, 0.821, 4.21, 6.5),
    ),
    4: (
        HouseholdResult(0.999, 0.999, 3.00, 14.4),
        HouseholdResult(0.892, 0.890, 3.57, 3.48),
        HouseholdResult(0.439, 0.583, 3.07, 1.5),
        HouseholdResult(0.477, 0.708, 4.43, 2.1),
        HouseholdResult(0.921, 0.895, 3.93, 9.25),
    ),
    5: (
        HouseholdResult(1.0, 1.0, 3.00, 19.2),
        HouseholdResult(0.965, 0.964, 3.86, 5.6),
        HouseholdResult(0.599, 0.797, 3.47, 2.0),
        HouseholdResult(0.632, 0.893, 5.0, 3.4),
        HouseholdResult(0.943, 0.939, 3.80, 12.3),
    ),
    6: (
        HouseholdResult(1.0, 1.0, 3.00, 25.8),
        HouseholdResult(0.989, 0.988, 3.95, 8.4),
        HouseholdResult(0.717, 0.940, 3.66, 3.0),
        HouseholdResult(0.726, 0.955, 4.53, 5.1),
        HouseholdResult(0.957, 0.979, 3.81, 16.7),
    ),
}
ULLSTEN_BREAK_EVEN = 0.17


class NetworkFacts(NamedTuple):
    """One of Miloš's tables 4.1 to 4.5."""

    nodes: int
    edges: int
    largest_component: int
    mean_degree: float
    degree_sd: float
    max_degree: int
    exponent: float
    mean_path: float
    mean_clustering: float
    assortativity: float


MILOS_NETWORKS = {
    "cond-mat-2003": NetworkFacts(
        31163, 233914, 28868, 7.5061, 10.3723, 202, 1.9142, 5.374, 0.4579, 0.1518
    ),
    "as-22july06": NetworkFacts(
        22963, 96872, 22963, 4.2186, 32.9424, 2390, 2.4616, 3.8424, 0.2304, -0.2614
    ),
    "astro-ph": NetworkFacts(
        16706, 242502, 14845, 14.5159, 21.0085, 360, 1.7686, 4.7980, 0.6388, 0.2245
    ),
    "hep-th": NetworkFacts(8361, 31502, 5835, 3.7677, 4.3053, 50, 2.2148, 7.0254, 0.4420, 0.1965),
    "power": NetworkFacts(4941, 13188, 4941, 2.6691, 1.7913, 19, 2.35, 3.8424, 0.0801, -0.0872),
}

# The first case on each network, counted from 1, and its degree.
MILOS_FIRST_CASES = {
    "cond-mat-2003": (11068, 40),
    "as-22july06": (74, 40),
    "astro-ph": (219, 40),
    "hep-th": (1098, 13),
    "power": (491, 11),
}

MILOS = {
    "classic never infected": 0.0196,
    "component exponent": 2.8718,
    "betweenness correlation": 0.7759,
    "clustering 0 or 1": 0.5,
    "size": 28316 / 31163,
    "peak": 16718 / 31163,
    "peak time": 7,
    "leaky size": 23223 / 31163,
    "leaky peak": 9162 / 31163,
    "tight size": 0.01,
    "tight peak": 0.005,
    "critical k": 0.7,
    "size at k = 0.6": 0.05,
    "peak at k = 0.1": 0.1,
    "late size": 0.3,
    "local at k = 0.3": 0.247,
    "size after 15 steps": 0.00018,
    "size after 50 steps": 0.00013,
}

# By recovery chance q: the length of stay with the least quarantine time, and with the least cost.
MILOS_BEST_STAYS = {
    "quarantine_time": {0.15: 35, 0.3: 15, 0.6: 10},
    "cost": {0.15: 35, 0.3: 20, 0.6: 15},
}

LECTURE_SIR = {"beta": 5.0, "days": 7.0, "r0": 10.0}
LECTURE_BOMBAY = {"height": 890.0, "pace": 0.2, "phase": 3.4}
LECTURE_SEIR = {"lifetime": 70 * 365.0, "days": 10.0}


def lecture_r0(beta: float, sigma: float, gamma: float, mu: float) -> float:
    """R0 of SEIR with turnover, as the notes print it."""
    return (gamma + mu) * (sigma + mu) / (beta * sigma)


def lecture_exposed(beta: float, sigma: float, mu: float, r0: float) -> float:
    """The endemic share E*, as the notes print it."""
    return mu * (mu + sigma) / (beta * sigma) * (r0 - 1)
