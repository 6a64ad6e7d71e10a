"""Section 2.1: the curve of a small outbreak, and a fit to the plague in Bombay."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import gillespie_net as gn

from .._report import Check, Report, Runner, drawing, mean, within
from ..published import LECTURE_BOMBAY

_FILE = "bombay_plague.csv"
_PRIORS = {"r0": (1, 1.25), "gamma": (1, 6)}


def counts_in(folder: Path) -> pd.Series:
    """The weekly deaths, from the folder or from its folder `cases`."""
    for path in (folder / _FILE, folder / "cases" / _FILE):
        if path.is_file():
            return gn.read_cases(path).iloc[:, 0]
    raise gn.InputError(
        f"data={str(folder)!r} has no {_FILE}, with a column of weeks and one of deaths. "
        "Leave data out to fit the notes' curve in its place."
    )


def write(report: Report, runner: Runner, deaths: pd.Series | None) -> None:
    curve = gn.theory.SmallOutbreak(**LECTURE_BOMBAY)
    simulated(report, runner, curve)
    fitted(report, runner, curve, deaths)


def behind(curve: gn.theory.SmallOutbreak) -> gn.Scenario:
    """The SIR epidemic from one first case that has `curve` as its approximation."""
    gamma = float(curve.rate(0))
    alpha = 2 * curve.pace / gamma
    r0 = 1 + alpha * math.tanh(curve.phase)
    n = round(2 * curve.height * r0**2 / (gamma * alpha**2))
    return gn.Scenario(gn.networks.well_mixed(n), gn.SIR(beta=r0 * gamma, gamma=gamma))


def simulated(report: Report, runner: Runner, curve: gn.theory.SmallOutbreak) -> None:
    scenario, weeks = behind(curve), np.arange(121)
    solved = gn.theory.well_mixed(scenario)
    runs = runner.ensemble(scenario, runs=runner.size(2000, quick=200), major=0.05)
    major = runs.table[runs.is_major]
    n = solved.counts([0]).to_numpy().sum().round()
    report.chapter(
        "A small outbreak: the Bombay plague",
        "While R_0 times the share removed stays small, the removals follow a sech² curve. The "
        "notes' example is 890 sech²(0.2t − 3.4), the classic fit to the weekly deaths from plague "
        f"in Bombay. It approximates an SIR epidemic from one case among {n:,.0f} people with R_0 "
        f"= {solved.r0:.2f}. So close to 1, chance matters: of {len(runs):,} simulated outbreaks "
        f"{len(major)} took off, and we compare those. Each is shifted to the curve's peak. "
        "Chance also lifts a run's worst week above the smooth curve.",
    )
    middle = curve.phase / curve.pace
    removed = [runs.replay(run).counts(weeks)["R"].to_numpy() for run in major.index]
    with report.figure("Removals per week, and their running total.") as panel:
        weekly, total = panel("Per week", "Week", "People"), panel("In all", "Week", "People")
        for number, heads in enumerate(removed[:12]):
            shift = middle - np.interp(heads[-1] / 2, heads, weeks)
            look: dict[str, Any] = {"color": gn.plot.COLOURS[5], "linewidth": 0.8}
            label = None if number else "single runs"
            weekly.plot(weeks[1:] - 0.5 + shift, np.diff(heads), label=label, **look)
            total.plot(weeks + shift, heads, label=label, **look)
        times = np.linspace(0, 40, 161)
        exact = solved.counts(times)
        weekly.plot(times, exact["I"] * curve.rate(0), color=gn.plot.COLOURS[1], label="equations")
        total.plot(times, exact["R"], color=gn.plot.COLOURS[1], label="equations")
        drawing.guide(weekly, times, curve.rate(times), "sech²")
        drawing.guide(total, times, curve.removed(times), "tanh")
        for ax in (weekly, total):
            ax.set_xlim(0, 40)

    by_curve = float(curve.removed(np.inf))
    highest = {"steps": pd.Series(solved.counts(weeks)["R"]).diff().max()}
    highest["continuous"] = mean([np.diff(heads).max() for heads in removed])
    totals = {"steps": solved.final_size * n, "continuous": mean(major["final_size"] * n)}
    report.value("Bombay: most removals in a week", "section 2.1", curve.height, highest.get)
    report.value("Bombay: removals in all", "section 2.1, the curve summed", by_curve, totals.get)

    def fits(clock: str) -> Check:
        text = "{0} are removed, against {1} under the curve."
        return within(totals[clock], by_curve, 0.1 * by_curve, text, share=False)

    claim = "The sech² curve gives the size of a small epidemic, to 10%."
    report.finding(claim, "section 2.1", fits)


def fitted(
    report: Report, runner: Runner, curve: gn.theory.SmallOutbreak, deaths: pd.Series | None
) -> None:
    source = "the weekly deaths in the data file"
    if deaths is None:
        source = "31 weeks of the sech² curve, which are smoother than any real counts"
        deaths = pd.Series(np.diff(curve.removed(np.arange(32))).round(), np.arange(1, 32))
    scenario, runs = behind(curve), runner.size(20_000, quick=2000)

    def epidemic(r0: float, gamma: float) -> gn.Scenario:
        return scenario.replace(model=gn.SIR(beta=r0 * gamma, gamma=gamma))

    with warnings.catch_warnings(action="ignore", category=gn.experiments.ExperimentWarning):
        options = {"priors": _PRIORS, "observe": {"deaths": "new R"}, "noise": "negative_binomial"}
        found = runner.call(gn.fit, epidemic, deaths.rename("deaths"), runs=runs, **options)
    report.chapter(
        "Fitting the Bombay curve",
        f"We fit the stochastic SIR epidemic to {source}. It starts from one case among the same "
        f"{scenario.network.n_nodes:,} people, and each removal is a death. The priors are "
        "uniform: R_0 from 1 to 1.25, and γ from 1 to 6 a week. The counts have negative binomial "
        "noise. The size of the population at risk is an assumption, and R_0 rests on it.",
        *found.notes,
    )
    with report.figure("The median of the fitted runs, with 50% and 90% of them.") as panel:
        ax = gn.plot.fit(found, ax=panel("Deaths per week", "Week", "People"))
        weeks = np.linspace(0, deaths.index[-1], 125)
        drawing.guide(ax, weeks, curve.rate(weeks), "sech²")
        ax.set(xlabel="Week", ylabel="People")
    model = scenario.model.parameters
    behind_it = {"gamma": model["gamma"], "R0": model["beta"] / model["gamma"]}
    rows = [
        {"name": name, "curve": behind_it.get(str(name)), "fit": x["median"]}
        | {"fit_low": x["low"], "fit_high": x["high"]}
        for name, x in found.summary().drop("r0").iterrows()
    ]
    headers = {"name": "Parameter", "curve": "Behind the sech² curve", "fit": "Posterior median"}
    report.table("bombay_fit", "The fit, with 95% intervals.", rows, headers)
