"""His section 5.3.1: quarantine against immunisation, on each network."""

import math

import pandas as pd

import gillespie_net as gn

from .._report import CLOCKS, Check, Report, Runner, Runs, below, drawing, every
from .model import Experiment
from .networks import GENERATED, Population

RINGS = {"model 1": (1, 10), "model 2": (2, 10), "model 2, for ever": (2, math.inf)}
DOSES = ("random doses", "doses by degree", "doses by betweenness")


def write(report: Report, runner: Runner, populations: list[Population]) -> None:
    report.chapter(
        "Quarantine against immunisation",
        "Here k also stands for the share of nodes that is immunised before the outbreak: at "
        "random, or those with the highest degree or betweenness. The first case never is.",
    )
    if runner.quick and len(populations) > 1:
        report.text("The quick version compares them on the first network only.")
        populations = populations[:1]
    found = {each.name: compare(Experiment(runner, each)) for each in populations}
    table = pd.concat([runs.summary().assign(network=name) for name, runs in found.items()])
    with report.figure(
        "After his figure 5.7. Stays last 10 steps, or for ever.", immunisation=table
    ) as panel:
        for (name, clock), rows in table.groupby(["network", "clock"], sort=False):
            title = f"{drawing.clock_name(clock)}, {name}{' network' * (name == GENERATED)}"
            ax = panel(title, "Quarantine factor, or share immunised, k", "Final size", percent="y")
            drawing.lines(ax, rows, "k", by="policy")
            ax.set_ylim(0, 1.02)

    def beats(clock: str, better: str, worse: str) -> Check:
        return every(
            below(
                runs.of(clock=clock, policy=better),
                runs.of(clock=clock, policy=worse),
                f"On the {name} network, averaged over k: {{0}} with {better}, {{1}} with {worse}.",
            )
            for name, runs in found.items()
        )

    report.finding(
        "Immunising the hubs beats immunising at random, on every network.",
        "figure 5.7",
        lambda c: beats(c, "doses by degree", "random doses"),
    )
    report.finding(
        "Random immunisation does better than model 1 and worse than model 2, on every network.",
        "figure 5.7",
        lambda c: every([beats(c, "random doses", "model 1"), beats(c, "model 2", "random doses")]),
    )


def compare(on: Experiment) -> Runs:
    def make(clock: str, policy: str, k: float) -> gn.Scenario:
        if policy in RINGS:
            model, stay = RINGS[policy]
            return on.scenario(clock, model=model, k=k, stay=stay)
        doses = (
            gn.immunise.random(k),
            gn.immunise.by_degree(k),
            gn.immunise.by_score(k, on.population.betweenness),
        )
        return on.scenario(clock).replace(interventions=[doses[DOSES.index(policy)]])

    factors = [k for k in on.factors if k < 1]
    return on.runner.grid(make, runs=on.some, clock=CLOCKS, policy=[*RINGS, *DOSES], k=factors)
