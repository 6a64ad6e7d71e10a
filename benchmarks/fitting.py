"""Runs that each have parameters of their own, and a whole fit."""

import time

import numpy as np
import pandas as pd

import gillespie_net as gn

from .timing import Row, least_times, seconds, target

RUNS = 20_000
VILLAGE = gn.Scenario(gn.networks.well_mixed(261), gn.SIR(beta=5.2, gamma=3.2), initial=7)
# The plague at Eyam in 1666 (Raggett 1982), by month.
EYAM = pd.DataFrame(
    {"S": [235, 201, 153, 121, 110, 97, 83], "I": [14, 22, 29, 20, 8, 8, 0]},
    [0.5, 1, 1.5, 2, 2.5, 3, 4],
)


def w12() -> list[Row]:
    """The ensemble is cut off at the last count too, so that both do the same work."""
    simulate = gn.BatchSimulator(VILLAGE, EYAM, ["beta", "gamma"])
    rows = np.random.default_rng(1).normal([5.2, 3.2], [0.25, 0.15], (RUNS, 2))
    cut, how, left = VILLAGE.replace(t_max=4), {"rng": 1, "workers": 1, "progress": False}, {}

    def drawn() -> None:
        left["drawn"] = simulate(rows, **how)[:, len(EYAM) - 1].mean()

    def fixed() -> None:
        found = gn.ensemble(cut, runs=RUNS, times=EYAM.index, **how)
        left["fixed"] = 261 * (1 - found.table["final_size"].mean())

    anew, plain = least_times(drawn, fixed, repeats=2)
    sizes = " and ".join(f"{1 - value / 261:.1%}" for value in left.values())
    return [
        (
            "W12: a village of 261, with β and γ drawn anew for each run",
            f"{anew / plain:.2f} × an ensemble ({RUNS / anew:,.0f} runs/s; {sizes} infected)",
            target("at most 1.3 ×", anew <= 1.3 * plain),
        )
    ]


def eyam() -> list[Row]:
    gn.ensemble(VILLAGE, runs=1)
    start, cpu = time.perf_counter(), time.process_time()
    gn.fit(VILLAGE, EYAM, priors={"beta": (1, 12), "gamma": (1, 8)}, rng=1, workers=2)
    wall, cpu = time.perf_counter() - start, time.process_time() - cpu
    measured = f"{seconds(wall)} ({seconds(cpu)} of CPU)"
    return [("`gn.fit` of Eyam, on two cores", measured, target("under 30 s", wall < 30))]
