"""His tables 3 to 6: the five types in four settings."""

from functools import partial
from typing import Any

import numpy as np

import gillespie_net as gn

from .._report import CLOCKS, Check, Report, Runner, Runs, below, every, mean, proportion, within
from ..published import ULLSTEN, ULLSTEN_SETTINGS
from .model import TYPES, households, scenario, theory

ROWS = [(table, type) for table in ULLSTEN for type in TYPES]
# The tables in which no policy stops the epidemic.
SEVERE = (4, 5, 6)


def write(report: Report, runner: Runner) -> None:
    n, first, runs = runner.size((100_000, 20, 8), quick=(4000, 12, 5))
    report.chapter(
        "The five types in four settings",
        f"Each of our numbers is the mean of {runs} runs from {first} first cases, each on a new "
        f"network of {n:,} people. His seem to be single runs on 100,000. The final size is the "
        "share that is ever infected, and absence is the days per person spent infectious or in "
        "quarantine.",
        "The thesis leaves open how to calculate the final size once healthy people are "
        "quarantined. A chain that follows the states of a household from day to day does it for "
        "all types but 3, which reaches beyond the household.",
    )
    found = run(runner, households(n), first, runs)
    for table, (p, p_global) in ULLSTEN_SETTINGS.items():
        sizes(report, found, table, f"After his table {table}: p = {p}, p_G = {p_global}.")
    outbreaks(report, runner)
    findings(report, found)


def run(runner: Runner, network: Any, first: int, runs: int) -> Runs:
    def make(table: int, type: int, clock: str) -> gn.Scenario:
        p, p_global = ULLSTEN_SETTINGS[table]
        return scenario(network, type=type, p=p, p_global=p_global, clock=clock, initial=first)

    return runner.grid(make, runs=runs, table=ULLSTEN, type=TYPES, clock=CLOCKS)


def sizes(report: Report, found: Runs, table: int, caption: str) -> None:
    rows = []
    for type, printed in enumerate(ULLSTEN[table]):
        chain = np.nan if type == 3 else theory(type, *ULLSTEN_SETTINGS[table]).major_outbreak_size
        runs = found.where(table=table, type=type)
        size = {clock: mean(runs.of(clock=clock), share=True) for clock in CLOCKS}
        row = {"type": TYPES[type], "size_published": printed.final_size, "size_chain": chain}
        row["absence_published"] = printed.absence
        for clock in CLOCKS:
            row |= report.columns(f"size_{clock}", size[clock])
            row |= report.columns(f"absence_{clock}", mean(runs.of("absence", clock=clock)))
        rows.append(row)
        quantity = f"Final size, type {TYPES[type]}"
        report.value(quantity, f"table {table}", printed.final_size, size.get, share=True)
    size_headers = {
        "size_published": "Size, published",
        "size_chain": "Size, by the chain",
        "size_steps": "Size, in steps",
        "size_continuous": "Size, continuous",
    }
    headers = {"type": "Type"} | size_headers
    headers |= {
        "absence_published": "Absence, published",
        "absence_steps": "Absence, in steps",
        "absence_continuous": "Absence, continuous",
    }
    report.table(f"table_{table}", caption, rows, headers, shares=tuple(size_headers))


def outbreaks(report: Report, runner: Runner) -> None:
    n, runs = runner.size((4000, 200), quick=(400, 40))
    report.text(
        "His tables also give R* and the chance that one case starts an epidemic, both from a "
        f"branching process. We calculate them again, and count how many of {runs} outbreaks reach "
        f"a tenth of {n:,} people. In so small a population a few do so even at R* = 1."
    )
    found, rows = run(runner, households(n)(runner.seed), 1, runs), []
    for table, type in ROWS:
        printed, ours = ULLSTEN[table][type], theory(type, *ULLSTEN_SETTINGS[table])
        row = {"table": table, "type": TYPES[type], "r_star_published": printed.r_star}
        row |= {"r_star": ours.r_star, "published": printed.outbreak_probability}
        row["calculated"] = ours.outbreak_probability
        for clock in CLOCKS:
            major = found.of(table=table, type=type, clock=clock) >= 0.1
            row |= report.columns(clock, proportion(major))
        rows.append(row)
    chances = {"published": "Chance, published", "calculated": "Chance, calculated"}
    chances |= {"steps": "Chance, in steps", "continuous": "Chance, continuous"}
    headers = {"table": "Table", "type": "Type", "r_star_published": "R*, published"}
    headers |= {"r_star": "R*, calculated"} | chances
    caption = "R* and the chance of an epidemic, in his tables 3 to 6."
    report.table("outbreak_probability", caption, rows, headers, shares=tuple(chances))


def findings(report: Report, found: Runs) -> None:
    def less(clock: str, table: int, small: int, large: int, measure: str = "final_size") -> Check:
        runs, share = found.where(clock=clock, table=table), measure == "final_size"
        unit = "" if share else " days"
        text = f"In table {table}, type {small} gives {{0}}{unit} and type {large} gives {{1}}."
        return below(runs.of(measure, type=small), runs.of(measure, type=large), text, share=share)

    def near_theory(clock: str, table: int, type: int) -> Check:
        chance = theory(type, *ULLSTEN_SETTINGS[table]).outbreak_probability
        text = f"In table {table}, type {type} has the size {{0}} and the chance {{1}}."
        return within(found.of(clock=clock, table=table, type=type), chance, 0.02, text)

    def stops(type: int, clock: str) -> Check:
        return below(found.of(table=3, type=type, clock=clock), 0.1, "{0} are infected.")

    for type in (2, 3):
        claim = f"Type {type} stops the mildest of the four epidemics: under 10% are infected."
        report.finding(claim, "table 3", partial(stops, type))
    report.finding(
        "Types 2 and 3 give smaller epidemics than the other three.",
        "tables 3 to 6",
        lambda k: every(less(k, t, a, b) for t in ULLSTEN for a in (2, 3) for b in (0, 1, 4)),
    )
    report.finding(
        "In all four settings, with p above 17%, household quarantine (type 2) beats type 3.",
        "tables 3 to 6",
        lambda k: every(less(k, table, 2, 3) for table in ULLSTEN),
    )
    report.finding(
        "For types 0 and 1 the final size is the calculated chance of an epidemic, to 2 points.",
        "section 5.2.2",
        lambda k: every(near_theory(k, table, type) for table in ULLSTEN for type in (0, 1)),
    )
    report.finding(
        "If there is an epidemic anyway, doing nothing costs the least absence.",
        "tables 4 to 6",
        lambda k: every(less(k, t, 0, b, "absence") for t in SEVERE for b in (1, 2, 3, 4)),
    )
    report.finding(
        "If there is an epidemic anyway, tracing (type 3) costs the most absence.",
        "tables 4 to 6",
        lambda k: every(less(k, t, a, 3, "absence") for t in SEVERE for a in (0, 1, 2, 4)),
    )
