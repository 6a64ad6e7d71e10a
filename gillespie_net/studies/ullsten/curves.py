"""His figures 7 to 18: R* and the final size as the global chance varies."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from typing import Any

import pandas as pd

import gillespie_net as gn

from .._report import CLOCKS, Check, Report, Runner, Runs, below, drawing, every
from ..published import ULLSTEN_BREAK_EVEN
from .model import TRACED, TYPES, households, scenario, theory

GLOBAL = "Global chance per day"
Grid = Callable[..., Runs]


def write(report: Report, runner: Runner) -> None:
    n, first, runs = runner.size((100_000, 20, 5), quick=(2000, 10, 4))
    chances = runner.size(
        (0.005, *(per_cent / 100 for per_cent in range(1, 31))),
        quick=(0.005, 0.02, 0.06, 0.1, 0.15, 0.3),
    )
    at_home = runner.size((0.05, 0.17, 0.3, 0.5), quick=(0.05, 0.3))
    report.chapter(
        "From mild to severe epidemics",
        f"From here on, each point is the mean of {runs} runs from {first} first cases, on one "
        f"network of {n:,} people. A curve has {len(chances)} points, and so {runs * len(chances)} "
        "runs. Ullsten kept one run on 100,000 people for every 0.002 of p_G, which makes 150 over "
        "our range. The calculated curves are always those of the daily model.",
    )
    make = partial(scenario, households(n)(runner.seed), initial=first)
    grid = partial(runner.grid, make, runs=runs, clock=CLOCKS, p_global=chances)
    points = product(sorted({*at_home, 0.5, 0.9}), TYPES, chances)
    calculated = pd.DataFrame([calculate(*point) for point in points])
    found = grid(p=at_home, type=TYPES)
    table = found.summary().merge(calculated, on=["p", "type", "p_global"])

    against_r_star(report, found, table, calculated)
    against_theory(report, table[table.p == 0.3])
    compared(report, found, table)
    length_of_stay(report, grid, calculated)
    spread_at_home(report, grid, calculated)


def calculate(p: float, type: int, p_global: float) -> dict[str, Any]:
    solved = theory(type, p, p_global)
    point = {"p": p, "type": type, "p_global": p_global}
    return point | {"r_star": solved.r_star, "outbreak_probability": solved.outbreak_probability}


def by_type(ax: Any, rows: pd.DataFrame, x: str, y: str = "final_size") -> None:
    drawing.lines(ax, rows, x, y, by="type", label=lambda type: TYPES[type])


def against_r_star(
    report: Report, found: Runs, table: pd.DataFrame, calculated: pd.DataFrame
) -> None:
    with report.figure("After his figure 7: R* of each type.", calculated=calculated) as panel:
        for p in (0.05, 0.3, 0.5, 0.9):
            ax = panel(f"p = {p} at home", GLOBAL, "R*")
            by_type(ax, calculated[calculated.p == p], "p_global", "r_star")
            ax.axhline(1, color="grey", linestyle=":")
    caption = (
        "After his figures 8 and 9, at p = 0.3. Epidemics should begin at the dotted line, R* = 1."
    )
    with report.figure(caption) as panel:
        views = [(drawing.clock_name(k), k, "final_size", "Final size") for k in CLOCKS]
        views.append(("Calculated", "steps", "outbreak_probability", "Chance of an epidemic"))
        for title, clock, measure, name in views:
            ax = panel(title, "R* of the daily model", name, percent="y")
            by_type(ax, table[(table.p == 0.3) & (table.clock == clock)], "r_star", measure)
            ax.axvline(1, color="grey", linestyle=":")
            ax.set_xlim(0, 5)

    def no_epidemic(clock: str) -> Check:
        return every(
            below(
                found.of(clock=clock, type=row.type, p=row.p, p_global=row.p_global),
                0.05,
                f"Type {row.type} at p = {row.p} and p_G = {row.p_global} has R* = "
                f"{row.r_star:.2f}, and {{0}} are infected.",
            )
            for row in table[(table.clock == clock) & (table.r_star < 0.85)].itertuples()
        )

    claim = "His R* tells whether there is an epidemic: below R* = 0.85, under 5% are infected."
    report.finding(claim, "figures 8 and 9", no_epidemic)


def against_theory(report: Report, table: pd.DataFrame) -> None:
    caption = "After his figures 12 to 16, at p = 0.3: is the final size the chance of an epidemic?"
    with report.figure(caption) as panel:
        for type, rows in table.groupby("type"):
            ax = panel(f"Type {TYPES[type]}", GLOBAL, "Final size", percent="y")
            drawing.lines(ax, rows, "p_global", by="clock", label=drawing.clock_name)
            daily = rows[rows.clock == "steps"]
            drawing.guide(ax, daily.p_global, daily.outbreak_probability, "chance of an epidemic")
            if type in (2, 4):
                chain = [theory(type, 0.3, chance).major_outbreak_size for chance in daily.p_global]
                drawing.guide(ax, daily.p_global, chain, "household chain", ":")
            ax.set_ylim(0, 1.02)


def compared(report: Report, found: Runs, table: pd.DataFrame) -> None:
    with report.figure("After his figure 17: the types compared.", final_sizes=table) as panel:
        for p, clock in product(table.p.unique(), CLOCKS):
            title = f"{drawing.clock_name(clock)}, p = {p} at home"
            rows = table[(table.p == p) & (table.clock == clock)]
            by_type(panel(title, GLOBAL, "Final size", percent="y"), rows, "p_global")
    with report.figure("After his figure 18: the same, from the branching process.") as panel:
        for p, rows in table[table.clock == "steps"].groupby("p"):
            ax = panel(f"Calculated, p = {p} at home", GLOBAL, "Chance of an epidemic", percent="y")
            by_type(ax, rows, "p_global", "outbreak_probability")

    tie = {"steps": gn.theory.tracing_break_even(4, TRACED)}
    quantity = "The p at which types 2 and 3 have the same R*"
    report.value(quantity, "equation 27", ULLSTEN_BREAK_EVEN, tie.get, share=True)
    text = "At p = 0.05, on average over p_G, type 3 gives {0} and type 2 gives {1}."
    report.finding(
        "With little spread at home, tracing (type 3) beats household quarantine (type 2).",
        "figure 17",
        lambda k: below(found.of(clock=k, p=0.05, type=3), found.of(clock=k, p=0.05, type=2), text),
    )


def length_of_stay(report: Report, grid: Grid, calculated: pd.DataFrame) -> None:
    report.chapter(
        "Longer stays, and the spread at home",
        "The branching process knows neither how long a quarantine lasts nor, for type 2, how "
        "many housemates fall ill in it. Both change the final size.",
    )
    stays = (3, 6, 12)
    found = grid(p=[0.3], type=[4], stay=stays)
    table = found.summary().merge(calculated, on=["p", "type", "p_global"])
    with report.figure("After his figure 10: type 4 at p = 0.3.", length_of_stay=table) as panel:
        for clock, rows in table.groupby("clock", sort=False):
            ax = panel(
                drawing.clock_name(clock), "R* of the daily model", "Final size", percent="y"
            )
            drawing.lines(ax, rows, "r_star", by="stay", label=lambda days: f"{days} days")
            ax.set_ylim(0, 1)
    text = "On average over p_G, {} days give {{0}} and {} give {{1}}."
    report.finding(
        "A longer quarantine gives a smaller epidemic.",
        "figure 10",
        lambda k: every(
            below(found.of(clock=k, stay=b), found.of(clock=k, stay=a), text.format(b, a))
            for a, b in pairwise(stays)
        ),
    )


def spread_at_home(report: Report, grid: Grid, calculated: pd.DataFrame) -> None:
    table = grid(p=(0.05, 0.5, 0.9, 0.99), type=[2]).summary()
    branching = calculated[(calculated.type == 2) & (calculated.p == 0.3)]
    with report.figure("After his figure 11: type 2.", spread_at_home=table) as panel:
        for clock, rows in table.groupby("clock", sort=False):
            ax = panel(drawing.clock_name(clock), GLOBAL, "Final size", percent="y")
            drawing.lines(ax, rows, "p_global", by="p", label=lambda p: f"p = {p}")
            chance = branching.outbreak_probability
            drawing.guide(ax, branching.p_global, chance, "chance of an epidemic")
            ax.set_ylim(0, 1.02)
