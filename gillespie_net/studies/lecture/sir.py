"""Section 2.1: the SIR model and its final size."""

import math
from typing import Any

import numpy as np

import gillespie_net as gn

from .._report import Report, Runner, below, drawing, every, mean, within
from ..published import LECTURE_SIR


def write(report: Report, runner: Runner) -> None:
    course(report, runner)
    final_size(report, runner)


def course(report: Report, runner: Runner) -> None:
    n, runs = runner.size((100_000, 40), quick=(4000, 12))
    report.chapter(
        "The SIR model",
        "Susceptible people (S) become infectious (I) at the rate βI, and recover (R) at the rate "
        "γ. With k contacts a day that each infect with chance c, β = −k ln(1 − c). One case among "
        "susceptible people causes R_0 = β/γ others. The notes draw β = 5 a day with 7 days of "
        f"illness. We simulate that among {n:,} people, of whom 1% are ill at first.",
    )
    model = gn.SIR(beta=LECTURE_SIR["beta"], gamma=1 / LECTURE_SIR["days"])
    scenario = gn.Scenario(gn.networks.well_mixed(n), model, initial=0.01)
    solved, times = gn.theory.well_mixed(scenario), np.linspace(0, 20, 201)
    exact = runner.ensemble(scenario, runs=runs, times=times)
    daily = runner.ensemble(scenario.replace(clock=gn.Discrete()), runs=runs, times=np.arange(21))
    caption = "The equations against simulation, and what steps of one day would make of it."
    with report.figure(caption) as panel:
        for title, simulated in (("Continuous time", exact), ("In steps of a day", daily)):
            ax = panel(title, percent="y")
            gn.plot.curves(simulated, theory={"equations": solved}, share=True, ax=ax)
            ax.set_xlabel("Days")

    # dS/dR = −R0 S, so R0 can be read off any moment of a run.
    early = [exact.replay(run).counts([0.8]).iloc[0] / n for run in range(min(runs, 12))]
    r0: dict[str, Any] = {"steps": solved.r0}
    r0["continuous"] = mean([math.log(0.99 / state["S"]) / state["R"] for state in early])
    report.value("R_0 for β = 5 a day and 7 days", "section 2.1", LECTURE_SIR["r0"], r0.get)
    peak = {"steps": solved.peak, "continuous": mean(exact.table["peak"], share=True)}
    report.value("The peak of that epidemic", "section 2.1", None, peak.get, share=True)
    report.finding(
        "β = 5 a day and 7 days of illness give an R_0 of about 10, say from 8 to 12.",
        "section 2.1",
        lambda clock: within(r0[clock], LECTURE_SIR["r0"], 2, "R_0 is {0}.", share=False),
    )


def final_size(report: Report, runner: Runner) -> None:
    n, runs = runner.size((50_000, 40), quick=(6000, 40))
    report.chapter(
        "The final size",
        "An epidemic ends for lack of cases, not of susceptible people. The share z that it "
        "reaches solves 1 − z = exp(−R_0 z). Here 0.5% are ill at first, which the dashed line "
        "allows for. With the rate βI the population's size does not matter. If each pair of "
        "people had a fixed rate, the density-dependent form, R_0 would grow with it.",
    )
    values = (0.5, 0.8, 1.0, 1.2, 1.5, 2.0, 3.0, 4.0)

    def scenario(r0: float, people: int = n, by_density: bool = False) -> gn.Scenario:
        mixed = gn.networks.well_mixed(people, density_dependent=by_density)
        return gn.Scenario(mixed, gn.SIR(beta=r0 / n if by_density else r0, gamma=1), initial=0.005)

    found = runner.grid(scenario, runs=runs, r0=values)
    table = found.summary().assign(series="continuous time")
    root = {r0: gn.theory.final_size_equation(r0, infected=0.005) for r0 in values}
    forms = {"frequency-dependent": False, "density-dependent": True}
    by_size = runner.grid(
        lambda form, people: scenario(1.5, people, forms[form]),
        runs=runs // 4,
        form=forms,
        people=(n // 2, n, 3 * n // 2, 2 * n),
    ).summary()
    with report.figure("The final size, by R_0 and by population.", population=by_size) as panel:
        ax = panel(f"{n:,} people", "Basic reproduction number", "Final size", percent="y")
        drawing.lines(ax, table, "r0", by="series", linestyle="none", markersize=6)
        grid = np.linspace(0.4, 4.1, 150)
        sizes = [gn.theory.final_size_equation(r0, infected=0.005) for r0 in grid]
        drawing.guide(ax, grid, sizes, "the equation")
        ax = panel("The two forms of infection", "People", "Final size", percent="y")
        drawing.lines(ax, by_size, "people", by="form")
    table = table.drop(columns="series").assign(equation=table.r0.map(root))
    headers = {"r0": "R_0", "equation": "The equation", "final_size": "Continuous time"}
    report.table("final_size", "The final size.", table, headers, shares=("equation", "final_size"))

    def size(clock: str, r0: float) -> object:
        return (
            found.of(r0=r0)
            if clock == "continuous"
            else gn.theory.well_mixed(scenario(r0)).final_size
        )

    text = "At R_0 = {} it is {{0}}, against {{1}}."
    report.finding(
        "From R_0 = 1.5 up, the final size solves that equation, to 2 points.",
        "section 2.1",
        lambda c: every(within(size(c, r0), root[r0], 0.02, text.format(r0)) for r0 in values[4:]),
    )
    report.finding(
        "Some people escape even a strong epidemic, with R_0 = 4.",
        "section 2.1",
        lambda clock: below(size(clock, 4), 1, "It reaches {0}."),
    )
