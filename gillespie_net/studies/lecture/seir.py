"""Section 2.2: SEIR with births and deaths, its fixed points and its cycles."""

from typing import Any

import numpy as np

import gillespie_net as gn

from .._report import Check, Report, Runner, drawing, mean, within
from ..published import LECTURE_SEIR, lecture_exposed, lecture_r0

YEAR = 365
R0, MU = 17, 1 / LECTURE_SEIR["lifetime"]
SIGMA, GAMMA = 1 / 8, 1 / LECTURE_SEIR["days"]
BETA = R0 * (MU + GAMMA) * (MU + SIGMA) / SIGMA
MEASLES = gn.SEIR(beta=BETA, sigma=SIGMA, gamma=GAMMA, mu=MU)
DAYS_APART = 20


def write(report: Report, runner: Runner) -> None:
    n, years, runs = runner.size((1_000_000, 60, 8), quick=(600_000, 21, 5))
    report.chapter(
        "SEIR with births and deaths",
        "Now the infected are first exposed (E), and infectious only after a latent period. People "
        "live for 70 years and are ill for 10 days, as in the notes. We add numbers like those of "
        f"measles: R_0 = {R0} and 8 latent days. Births keep the disease going, and it circles "
        "around an endemic fixed point with the period 2π√(AG). A = 1/(μ(R_0 − 1)) is the age at "
        "infection, and G the time from infection to recovery.",
        f"We follow {n:,} people for {years} years, {runs} times, from a little off the fixed "
        "point. In the equations the waves die down. Among individuals, chance keeps them going.",
    )
    mixed = gn.networks.well_mixed(n)
    rest = gn.theory.well_mixed(gn.Scenario(mixed, MEASLES, t_max=1)).fixed_points()[-1].shares
    start = {name: round(n * rest[name]) for name in "EI"}
    start["R"] = round(n * (rest["R"] - 0.04 * rest["S"]))
    scenario = gn.Scenario(mixed, MEASLES, initial=start, t_max=years * YEAR)
    solved, days = gn.theory.well_mixed(scenario), np.arange(0, years * YEAR, DAYS_APART)
    courses = [
        runner.reseeded(run).ensemble(scenario, runs=1, times=days).counts() / n
        for run in range(runs)
    ]
    lasting = [course for course in courses if course[["E", "I"]].iloc[-1].sum() > 0]
    if len(lasting) < runs:
        report.text(
            f"The disease died out in {runs - len(lasting)} runs, which are left out below."
        )

    with report.figure("The equations and the first run.") as panel:
        exact, run = solved.counts(days) / n, courses[0]
        ax = panel("Waves", "Years", "Share infectious", percent="y")
        ax.plot(days / YEAR, run["I"], linewidth=0.8, color=gn.plot.COLOURS[1], label="one run")
        drawing.guide(ax, days / YEAR, exact["I"], "equations", "-")
        ax = panel("Around the fixed point", "Share susceptible", "Share infectious", percent="xy")
        ax.plot(run["S"], run["I"], linewidth=0.5, color=gn.plot.COLOURS[1], label="one run")
        drawing.guide(ax, exact["S"], exact["I"], "equations", "-")
    fixed_points(report, solved)
    endemic_state(report, solved, lasting)


def fixed_points(report: Report, solved: gn.theory.WellMixed) -> None:
    age, generation = 1 / (MU * (R0 - 1)), 1 / (MU + GAMMA) + 1 / (MU + SIGMA)
    wave = complex(-MU * R0 / 2, 1 / np.sqrt(age * generation))
    printed = {"endemic": [wave, wave.conjugate(), complex(-SIGMA - GAMMA)]}
    rows = []
    for point in solved.fixed_points():
        ours = sorted(point.eigenvalues, key=lambda value: (-value.real, -value.imag))
        for value, near in zip(ours, printed.get(point.kind, [np.nan] * 3), strict=True):
            rows.append(
                {"fixed_point": f"{point.kind}, {'stable' if point.stable else 'unstable'}"}
                | {"real": value.real, "imaginary": value.imag}
                | {"published_real": near.real, "published_imaginary": near.imag + 0 * near.real}
            )
    headers = {"fixed_point": "Fixed point", "real": "Real part", "imaginary": "Imaginary part"}
    headers |= {"published_real": "Real, as approximated"}
    headers |= {"published_imaginary": "Imaginary, as approximated"}
    caption = (
        "The eigenvalues of the Jacobian, per day, beside the notes' approximations. Their fourth, "
        "−μ, belongs to the size of the population, which is fixed here."
    )
    report.table("eigenvalues", caption, rows, headers)


def period(share: np.ndarray) -> float:
    """The period with the most power in a series, in days."""
    padded = 64 * len(share)
    power = np.abs(np.fft.rfft(share - share.mean(), padded))
    return float(1 / np.fft.rfftfreq(padded, DAYS_APART)[1:][power[1:].argmax()])


def endemic_state(report: Report, solved: gn.theory.WellMixed, courses: list[Any]) -> None:
    rest = solved.fixed_points()[-1].shares
    level = {name: mean([course[name].mean() for course in courses]) for name in "SEI"}
    r0 = {"steps": solved.r0, "continuous": mean([1 / course["S"].mean() for course in courses])}
    printed = lecture_r0(BETA, SIGMA, GAMMA, MU)
    report.value("SEIR: R_0", "the formula in section 2.2", printed, r0.get)
    shares = {"S": 1 / R0, "E": lecture_exposed(BETA, SIGMA, MU, R0), "I": MU / BETA * (R0 - 1)}
    ours = {name: {"steps": rest[name], "continuous": level[name]} for name in shares}
    for name, share in shares.items():
        report.value(
            f"SEIR: endemic share {name}*",
            "the formula in section 2.2",
            share,
            ours[name].get,
            share=True,
        )
    years: dict[str, Any] = {"steps": solved.period / YEAR}
    years["continuous"] = mean([period(course["S"].to_numpy()) / YEAR for course in courses])
    formula = solved.approximate_period / YEAR
    report.value("SEIR: years between waves", "2π√(AG) in section 2.2", formula, years.get)

    def settles(clock: str) -> Check:
        text = "{0} are susceptible, against {1}."
        return within(ours["S"][clock], shares["S"], 0.05 * shares["S"], text)

    def cycles(clock: str) -> Check:
        text = "They are {0} years apart, against {1}."
        return within(years[clock], formula, 0.1 * formula, text, share=False)

    claim = "With births, the share that is susceptible settles at 1/R_0, to a twentieth."
    report.finding(claim, "section 2.2", settles)
    report.finding("Waves return with the period 2π√(AG), to 10%.", "section 2.2", cycles)
