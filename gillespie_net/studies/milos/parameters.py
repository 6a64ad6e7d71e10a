"""His section 5.3.2: model 2 as each of its parameters varies."""

import pandas as pd

from .._report import Report, below, drawing, mean
from ..published import MILOS
from .model import FACTOR, Experiment

VARIED: dict[str, tuple[str, tuple[float, ...]]] = {
    "stay": ("length of stay", (5, 20, 50)),
    "start": ("start of the rings", (1, 2, 3)),
    "p": ("chance of infection p", (0.2, 0.4, 0.9)),
    "q": ("chance of recovery q", (0.15, 0.45, 0.6)),
    "degree": ("degree of the first case", (2, 10, 100)),
}


def write(report: Report, main: Experiment) -> None:
    report.chapter(
        "What model 2 depends on",
        "One parameter changes at a time. The others stay at p = 0.7, q = 0.3, stays of 10 steps "
        "and rings from the very start.",
    )
    factors = main.runner.size((0.1, 0.3, 0.6, 1.0), quick=(0.3, 1.0))
    tables = []
    for name, (_, values) in VARIED.items():
        tried = main.runner.size(values, quick=values[::2])
        table = main.grid(main.some, **{name: tried}, k=factors).summary()
        tables.append(table.rename(columns={name: "value"}).assign(parameter=name))
    table = pd.concat(tables)
    with report.figure(
        "After his figure 5.8. Each line is one value of the parameter.", parameters=table
    ) as panel:
        for (name, clock), rows in table.groupby(["parameter", "clock"], sort=False):
            title = f"{drawing.clock_name(clock)}: {VARIED[name][0]}"
            ax = panel(title, FACTOR, "Final size", percent="y")
            drawing.lines(ax, rows, "k", by="value", label=lambda value: f"{value:g}")
            ax.set(xlim=(0, 1.03), ylim=(0, 1))

    late = main.at(k=1, start=3)
    report.value(
        "Final size, k = 1, rings 3 steps late",
        "figure 5.8",
        MILOS["late size"],
        lambda clock: mean(late.of(clock=clock), share=True),
        share=True,
    )
    report.finding(
        "Starting 3 steps late ruins even a perfect ring: over 20% are infected.",
        "figure 5.8",
        lambda clock: below(0.2, late.of(clock=clock), "{1} are infected."),
    )
