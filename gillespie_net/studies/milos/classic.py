"""His chapter 2: the compartment models that he starts from."""

import numpy as np

import gillespie_net as gn

from .._report import Report, Runner, drawing, mean
from ..published import MILOS

PLACES = {"M": (-1, 0), "S": (0, 0), "E": (1, 0), "I": (2, 0), "R": (3, 0)}
PLACES |= {"Q": (1, -1), "J": (2, -1), "D": (3, -1)}


def write(report: Report, runner: Runner) -> None:
    report.chapter(
        "Before networks: compartments",
        "The classic models sort people into compartments: susceptible (S), exposed (E), "
        "infectious (I), recovered (R), immune from birth (M), quarantined (Q), isolated (J) and "
        "dead (D). They can say how many go into quarantine, but not who. That is why Miloš turns "
        "to networks.",
    )
    scenario = gn.Scenario(
        gn.networks.well_mixed(runner.size(100_000, quick=5000)),
        gn.SIR(beta=0.8, gamma=0.2),
        initial=0.01,
    )
    solved, times = gn.theory.well_mixed(scenario), np.linspace(0, 40, 81)
    runs = runner.ensemble(scenario, runs=20, times=times)
    sars = gn.SEIQJRD(beta=1, k=1, sigma=1, gamma1=1, gamma2=1, delta=1, u1=1, u2=1)
    with report.figure(
        "After his figures 2.1 to 2.4: the compartments, and an epidemic without measures."
    ) as panel:
        steps = [(step.old, step.new, "") for step in sars.infections]
        steps += [(step.old, str(step.new), "") for step in sars.progressions]
        title = "MSEIR, with quarantine and isolation"
        drawing.diagram(panel(title), PLACES, [("M", "S", ""), *steps])
        ax = panel("SIR with β = 0.8 and γ = 0.2", percent="y")
        gn.plot.curves(runs, theory={"equations": solved}, share=True, ax=ax)
    row = {"published": MILOS["classic never infected"], "equations": 1 - solved.final_size}
    row |= report.columns("continuous", mean(1 - runs.table["final_size"]))
    headers = {"published": "Published", "equations": "Equations", "continuous": "Continuous time"}
    caption = "The share that this epidemic never reaches."
    report.table("classic", caption, [row], headers, shares=tuple(headers))
