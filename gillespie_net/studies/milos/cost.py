"""His section 5.3.4: what quarantine costs, and how long it should last."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd

import gillespie_net as gn

from .._report import CLOCKS, Check, Report, Runs, below, drawing, every, mean
from ..published import MILOS, MILOS_BEST_STAYS
from .model import FACTOR, Experiment

RECOVERIES = (0.15, 0.3, 0.6)
# A step of illness costs as much as this many steps of quarantine.
PRICE = 5
MEASURES = {"final_size": "final size", "quarantine_time": "quarantine", "cost": "cost"}
STAY = "Length of stay"


def write(report: Report, main: Experiment) -> None:
    report.chapter(
        "The price of quarantine",
        "Miloš adds up the steps that all nodes spend in quarantine, per node. His cost is that "
        f"time, plus {PRICE} for each step of illness: {PRICE} × final size / q. Short stays let "
        "the epidemic go on, and long ones keep healthy people at home for nothing.",
    )
    stays = main.runner.size((5, 10, 15, 20, 35, 50), quick=(5, 15, 35, 50))
    factors = main.runner.size((0.2, 0.4, 0.7, 1.0), quick=(0.4, 1.0))
    recoveries = main.runner.size(RECOVERIES, quick=(0.3,))
    runs = main.runner.size(main.some, quick=max(main.some // 2, 2))
    surfaces(report, priced(main.grid(runs, q=recoveries, stay=stays, k=factors)))
    best_stays(report, main)


def priced(runs: Runs) -> Runs:
    return runs.assign(cost=lambda run: run.quarantine_time + PRICE * run.final_size / run.q)


def surfaces(report: Report, runs: Runs) -> None:
    table = runs.summary(*MEASURES)
    for figure, (measure, name) in zip(("5.11", "5.12", "5.13"), MEASURES.items(), strict=True):
        caption = (
            f"After his figure {figure}: the {name} under model 2, as the mean of {table.runs[0]} "
            "runs. The star is on the least."
        )
        with report.figure(caption, **({"cost": table} if measure == "cost" else {})) as panel:
            for q, clock in product(table.q.unique(), CLOCKS):
                ax = panel(f"{drawing.clock_name(clock)}: {name}, q = {q}", STAY, FACTOR)
                rows = table[(table.q == q) & (table.clock == clock)]
                share = measure == "final_size"
                drawing.surface(ax, rows, "stay", "k", measure, span=table[measure], share=share)


def best_stays(report: Report, main: Experiment) -> None:
    stays = main.runner.size(range(5, 55, 5), quick=(5, 10, 15, 20, 35, 50))
    points: list[dict] = [
        {"clock": clock, "q": q, "stay": stay, "k": 1}
        for clock, q, stay in product(CLOCKS, RECOVERIES, stays)
    ]
    # A stay under 2.5 mean infectious periods lets the epidemic run on. Those runs are long, and
    # fewer of them show that they cost more.
    short = [point for point in points if point["stay"] * point["q"] < 2.5]
    rest = [point for point in points if point not in short]
    runs = priced(
        main.runner.points(main.scenario, short, runs=main.some)
        + main.runner.points(main.scenario, rest, runs=main.many)
    )
    table = runs.summary(*MEASURES)
    with report.figure("The cost of perfect rings (k = 1).", best_stay=table) as panel:
        for clock in CLOCKS:
            ax = panel(drawing.clock_name(clock), STAY, "Cost per node")
            rows = table[table.clock == clock].sort_values("q")
            drawing.lines(ax, rows, "stay", "cost", by="q", label=lambda q: f"q = {q}")
            ax.set(yscale="log", ylim=(table.cost.min() / 1.5, table.cost.max() * 1.5))
            drawing.plain_log(ax.yaxis, table.cost)

    def size(stay: int, clock: str) -> gn.experiments.Estimate:
        return mean(runs.of(clock=clock, q=0.3, stay=stay))

    def best(measure: str, q: float, clock: str) -> gn.experiments.Estimate:
        return least(runs.where(clock=clock, q=q).table, measure, main.runner.seed)

    for stay in (15, 50):
        quantity, printed = f"Final size, k = 1, stays of {stay}", MILOS[f"size after {stay} steps"]
        report.value(quantity, "figure 5.11", printed, partial(size, stay), share=True)
    for measure, figure in (("quarantine_time", "figure 5.12"), ("cost", "figure 5.13")):
        for q, stay in MILOS_BEST_STAYS[measure].items():
            quantity = f"Stay with the least {MEASURES[measure]}, k = 1, q = {q}"
            report.value(quantity, figure, stay, partial(best, measure, q))

    ends = runs + priced(main.grid(main.some, q=RECOVERIES, stay=[2], k=[1]))

    def cheaper(clock: str, q: float, end: int) -> Check:
        middle = best("cost", q, clock).mean
        low, high = (mean(ends.of("cost", clock=clock, q=q, stay=stay)) for stay in (middle, end))
        text = f"At q = {q}, stays of {middle} cost {{0}} and stays of {end} cost {{1}}."
        return below(low, high, text, share=False)

    report.finding(
        "There is a best length of stay: 2 steps cost more than it, and so do 50.",
        "chapter 6",
        lambda clock: every(cheaper(clock, q, end) for q in RECOVERIES for end in (2, 50)),
    )


def least(runs: pd.DataFrame, measure: str, seed: int) -> gn.experiments.Estimate:
    """The stay with the least mean, and the range that it keeps in 95% of resampled studies."""
    stays, groups = zip(*runs.groupby("stay")[measure], strict=True)
    draws = np.random.default_rng(seed).random((400, max(map(len, groups))))
    means = [
        values.to_numpy()[(draws[:, : len(values)] * len(values)).astype(int)].mean(axis=1)
        for values in groups
    ]
    resampled = np.take(stays, np.argmin(means, axis=0))
    low, high = np.quantile(resampled, (0.025, 0.975), method="nearest")
    found = stays[int(np.argmin([values.mean() for values in groups]))]
    return gn.experiments.Estimate(found, min(low, found), max(high, found))
