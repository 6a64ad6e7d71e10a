"""The cost of one SIR run against the size of the network."""

from pathlib import Path

from matplotlib.figure import Figure

import gillespie_net as gn

from . import peers
from .baselines import search
from .timing import least_times
from .workloads import SIR, hubs, one_run

_SIZES = [10**power for power in range(3, 8)]
_LARGEST_FOR_EON = 100_000


def draw(path: Path) -> None:
    times: dict[str, dict[int, float]] = {"EoN": {}, "gillespie-net": {}, "one search": {}}
    for n in _SIZES:
        run = one_run(gn.Scenario(hubs(n), SIR, initial=10))
        both = least_times(run, search(hubs(n)), repeats=5 if n < 10**7 else 1)
        times["gillespie-net"][n], times["one search"][n] = both
        if n <= _LARGEST_FOR_EON:
            (times["EoN"][n],) = least_times(peers.eon_sir(hubs(n), 0.3, 1), repeats=2)

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    ax = figure.subplots()
    for (name, by_size), colour, marker in zip(times.items(), gn.plot.COLOURS, "so^", strict=False):
        ax.loglog(list(by_size), list(by_size.values()), marker=marker, color=colour, label=name)
    ax.set(xlabel="nodes", ylabel="CPU seconds for one run")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    figure.savefig(path, dpi=110)
