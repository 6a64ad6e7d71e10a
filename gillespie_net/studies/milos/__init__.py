"""Miloš (2008): a ring of quarantine around each case, on real networks."""

from pathlib import Path

from .._report import Report, Runner
from . import classic, cost, immunisation, networks, parameters, rings, structure
from .model import Experiment

DIFFERENCES = (
    "His main network is not quite the public cond-mat-2003. Its largest component has 28,868 "
    "nodes against 27,519, so an unchecked epidemic reaches about 4 points more of it.",
    "His tables count each edge twice, and what they call ⟨k²⟩ is the standard deviation of the "
    "degree. The power grid's path length repeats the Internet's.",
    "We do not get his assortativities r or his exponents α.",
    "The final sizes “0.018%” and “0.013%” are fewer than the first case and its neighbours. They "
    "fit 0.18% and 0.13%.",
    "He finds a peak under 10% for model 2 at k = 0.1. The rules as we read them give about 25% "
    "on the public network.",
    "His cheapest stays are 35, 20 and 15 steps. On the public network the rules give 30 or 35 "
    "(which cost almost the same), 15 and 10. Those are also the stays with the least quarantine.",
    "The text leaves open who exactly is in a ring. We take the susceptible nodes two steps from "
    "an acting case that are not next to any case. Other readings miss his results by a factor of "
    "about 100.",
    "He counts nodes from 1, so his first case 11068 is node 11067 in the file. On hep-th and "
    "astro-ph his first case does not have the stated degree, and we take a node that has.",
    "We had the text without its figures. Where it does not name the values on an axis, or the "
    "line between a local and a global outbreak, they are our choice.",
)


def write(report: Report, runner: Runner, data: Path | None = None) -> None:
    report.begin(
        "Ring quarantine on real networks",
        credit="After Ivan Miloš, “Utjecaj karantene i imunizacije na širenje zaraze u "
        "kompleksnim mrežama”, diploma thesis 1141, University of Zagreb, 2008.",
        question="Can an epidemic be fenced in by quarantining the people two steps away from each "
        "case? Miloš tries three ways in which such a ring can be imperfect, sets them against "
        "immunisation, and asks how long a quarantine should last.",
        terms="The factor k says how good the rings are. In model 1 they leak, in model 2 only "
        "some cases get one, and in model 3 they have gaps. At k = 1 all three are perfect. In a "
        "step, a case infects a neighbour with chance p, and recovers with chance q.",
        differences=DIFFERENCES,
    )
    populations = networks.gather(report, runner, data)
    main = Experiment(runner, populations[0])
    classic.write(report, runner)
    structure.write(report, populations)
    rings.write(report, main)
    immunisation.write(report, runner, populations)
    parameters.write(report, main)
    cost.write(report, main)
