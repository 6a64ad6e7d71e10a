"""Ullsten (2015): four kinds of quarantine on a network of households."""

from .._report import Report, Runner
from . import curves, model, tables

DIFFERENCES = (
    "In table 3, type 3 has R* = 0.93 and no outbreak. That fits tracing 60% of the contacts. "
    "With the stated 40%, his own equation 23 gives R* = 1.39, and there is an epidemic.",
    "His final sizes for type 4 in tables 4 to 6 lie 1 to 3 points above what the stated rules "
    "give. We know no reason for it. His absence for type 4 differs too.",
    "His absence for type 3 is up to 0.4 days below ours.",
    "His simulated numbers seem to be single runs from one first case, so they have no interval. "
    "Ours start from several cases, so that no epidemic dies out by chance. That matters only at "
    "R* = 1 (type 2 in table 3), where the size of the outbreak grows with the first cases.",
    "His formula for type 4 tosses one coin for each household. In the simulation each case "
    "tosses its own, so R* and the outbreak probability are approximate for that type. Its "
    "epidemics begin well above R* = 1.",
    "A daily chance of 1 has no rate in continuous time, so p = 0.99 stands for his p = 1.",
)


def write(report: Report, runner: Runner) -> None:
    report.begin(
        "Quarantine on a network of households",
        credit="After Johan Ullsten, “Effekt av karantän under epidemi i sociala nätverk”, "
        "bachelor's thesis 2015:15 in mathematical statistics, Stockholm University, 2015.",
        question="When someone falls ill, who should stay at home: the case alone, the household, "
        "or contacts outside it? Ullsten compares four policies by the size of the epidemic and by "
        "the days of absence that they cost.",
        terms="Type 0 has no quarantine. Type 1 sends the case into it, type 2 its household, "
        "type 3 the case and some outside contacts, and type 4 the households of some cases. The "
        "daily chance of infection is p at home and p_G outside. R* is the number of households "
        "that one household infects.",
        differences=DIFFERENCES,
    )
    model.describe(report, runner)
    tables.write(report, runner)
    curves.write(report, runner)
