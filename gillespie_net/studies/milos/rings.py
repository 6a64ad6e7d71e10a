"""His sections 5.1 to 5.4: the three models of quarantine."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import gillespie_net as gn

from .._report import CLOCKS, Check, Report, Runs, below, drawing, every, mean, proportion, within
from ..published import MILOS
from .model import FACTOR, HIS_MOST_RUNS, HIS_RUNS, LOCAL, MODELS, Experiment
from .networks import GENERATED, Population


def write(report: Report, main: Experiment) -> None:
    population = main.population
    on_curves = main.runner.size(f"{main.some}", quick=f"{main.few} or {main.some}")
    report.chapter(
        "Three kinds of ring",
        f"The epidemic starts at one node of the {population.name} network, which has "
        f"{population.network.degrees[population.first_case]} neighbours. In each step a case "
        "infects each neighbour with chance p = 0.7, and then recovers with chance q = 0.3. In "
        "each step, too, the susceptible nodes two steps from a case go into quarantine, for 10 "
        "steps unless we say otherwise. The case's own neighbours are given up.",
        "A factor k from 0 to 1 says how good the ring is. In model 1 it leaks: its nodes are "
        "infected with chance p(1 − k). In model 2 it is tight, but in each step a case gets one "
        "only with chance k. In model 3 it has gaps: each of its nodes goes with chance k.",
        "The continuous-time twin turns p and q into the rates −ln(1 − p) and −ln(1 − q), and "
        "still draws the rings once per unit of time. In steps the disease moves at most one edge "
        "between two rounds of quarantine. In continuous time it can move several.",
        f"Miloš made {HIS_RUNS} runs for each point of a curve, and we make {on_curves}. For his "
        f"figures 5.9 and 5.10 he made up to {HIS_MOST_RUNS:,}. We make {main.many:,} for those, "
        "and for each final size and peak that we set beside his. All points have common random "
        "numbers, so a curve can be smooth and still lie too high or too low.",
    )
    courses(report, main)
    leaky = unchecked_and_leaky(report, main)
    tight = main.grid(main.many, k=(0.1, 0.3, 0.6, 0.7))
    models(report, main)
    model_findings(report, main, leaky, tight)
    random_network(report, main)
    bimodality(report, leaky, tight)


def measured(runs: Runs, measure: str = "final_size", **point: float) -> Callable:
    return lambda clock: mean(runs.of(measure, clock=clock, **point))


def courses(report: Report, main: Experiment) -> None:
    shown = main.runner.size(
        [(2, 0), (1, 0.7), (1, 1), (2, 0.1), (2, 0.3)], quick=[(2, 0), (1, 0.7), (2, 0.3)]
    )
    caption = (
        "After his figures 5.1, 5.2 and 5.6: single runs, each the middle one of three by size. "
        "The quarantined are also counted among the susceptible (S)."
    )
    runs = {}
    with report.figure(caption) as panel:
        for (model, k), clock in product(shown, CLOCKS):
            three = main.runner.ensemble(main.scenario(clock, model=model, k=k), runs=3)
            run = runs[clock] = three.replay(int(np.argsort(three.table["final_size"].values)[1]))
            policy = f"model {model}, k = {k}" if k else "no quarantine"
            ax = panel(f"{drawing.clock_name(clock)}, {policy}", percent="y")
            end = np.ceil(run.duration) + 1
            times = np.arange(end) if clock == "steps" else np.linspace(0, end, 300)
            gn.plot.curves(
                run, compartments=("I", "R") if k == 1 else None, times=times, share=True, ax=ax
            )
    caption = (
        "The load that he proposes in chapter 6, for the last two runs above: the cases, their "
        "susceptible neighbours whom the ring shuts in, and the ring, at equal prices."
    )
    with report.figure(caption) as panel:
        for clock, run in runs.items():
            ax = panel(drawing.clock_name(clock), "Time", "Per node", percent="y")
            load = run.load(np.unique(np.linspace(0, run.duration, 60).round()))
            for name, heads in load.items():
                ax.plot(heads / run.network.n_nodes, label=str(name).replace("_", " "))


def unchecked_and_leaky(report: Report, main: Experiment) -> Runs:
    runs = main.grid(main.many, model=[1], k=(0, 0.7, 1))
    for quantity, source, key, measure, k in (
        ("Final size without quarantine", "figure 5.1", "size", "final_size", 0),
        ("Peak without quarantine", "figure 5.1", "peak", "peak", 0),
        ("Time of that peak", "figure 5.1", "peak time", "peak_time", 0),
        ("Final size, model 1, k = 0.7", "figure 5.2", "leaky size", "final_size", 0.7),
        ("Peak, model 1, k = 0.7", "figure 5.2", "leaky peak", "peak", 0.7),
        ("Final size, k = 1", "section 5.2", "tight size", "final_size", 1),
        ("Peak, k = 1", "section 5.2", "tight peak", "peak", 1),
    ):
        ours, share = measured(runs, measure, k=k), measure != "peak_time"
        report.value(quantity, source, MILOS[key], ours, share=share, bound="under" * (k == 1))
    return runs


def models(report: Report, main: Experiment) -> None:
    def curves(stay: int, *which: int) -> pd.DataFrame:
        runs = {model: main.some if model == 2 else main.few for model in which}
        grids = (main.grid(runs[m], stay=[stay], model=[m], k=main.factors) for m in which)
        return pd.concat([grid.summary() for grid in grids])

    ten, fifteen = curves(10, 1, 2), curves(15, 1, 2, 3)
    milder = main.runner.grid(
        lambda clock, k: main.scenario(clock, p=0.7 * (1 - k)),
        runs=main.few,
        clock=CLOCKS,
        k=main.factors,
    ).summary()
    table = pd.concat([ten, milder.assign(model=0)])
    names = MODELS | {0: "no ring, chance p(1 − k)"}
    for caption, name, rows in (
        ("After his figures 5.3 and 5.5, with stays of 10 steps.", "models_10_steps", table),
        ("After his figure 5.14, with stays of 15 steps.", "models_15_steps", fifteen),
    ):
        with report.figure(caption, **{name: rows}) as panel:
            for clock, some in rows.groupby("clock", sort=False):
                ax = panel(drawing.clock_name(clock), FACTOR, "Final size", percent="y")
                drawing.lines(ax, some, "k", by="model", label=lambda model: names[model])
                ax.set_ylim(0, 1)


def model_findings(report: Report, main: Experiment, leaky: Runs, tight: Runs) -> None:
    milder, gaps = main.at(p=0.7 * (1 - 0.7)), main.at(model=3, k=0.8, stay=15)
    for quantity, key, ours in (
        ("Final size, model 2, k = 0.6", "size at k = 0.6", measured(tight, k=0.6)),
        ("Peak, model 2, k = 0.1", "peak at k = 0.1", measured(tight, "peak", k=0.1)),
    ):
        report.value(quantity, "section 5.3", MILOS[key], ours, share=True, bound="under")
    report.value("Final size, model 3, k = 0.8", "figure 5.14", None, measured(gaps), share=True)

    def under(runs: Runs, limit: float, measure: str = "final_size") -> Callable[[str], Check]:
        text = "The peak is {0}." if measure == "peak" else "{0} are infected."
        return lambda clock: below(runs.of(measure, clock=clock), limit, text)

    claim = "A perfect ring (k = 1) stops the epidemic: under 1% are infected."
    report.finding(claim, "section 5.2", under(leaky.where(k=1), 0.01))
    text = "At k = 0.7 the ring gives {0} and the milder disease {1}."
    report.finding(
        "A ring that leaks acts like no ring with the chance p(1 − k), to 5 points.",
        "figure 5.3",
        lambda c: within(leaky.of(clock=c, k=0.7), milder.of(clock=c), 0.05, text),
    )
    other = "At k = 0.7, model 2 gives {0} and model 1 gives {1}."
    report.finding(
        "Tight rings around some cases (model 2) beat leaky rings around all (model 1).",
        "figure 5.5",
        lambda c: below(tight.of(clock=c, k=0.7), leaky.of(clock=c, k=0.7), other),
    )
    claim = "In model 2, k = 0.6 is enough: under 5% are infected."
    report.finding(claim, "figure 5.5", under(tight.where(k=0.6), 0.05))
    claim = "In model 2, even k = 0.1 keeps the peak under 10%."
    report.finding(claim, "figure 5.6", under(tight.where(k=0.1), 0.1, "peak"))
    claim = "A ring may miss a fifth of its nodes (model 3, k = 0.8): under 5% are infected."
    report.finding(claim, "figure 5.14", under(gaps, 0.05))


def random_network(report: Report, main: Experiment) -> None:
    network, seed = main.population.network, main.runner.seed
    random = gn.networks.erdos_renyi(network.n_nodes, mean_degree=network.degrees.mean(), rng=seed)
    name = GENERATED if main.population.name == GENERATED else "random"
    sides = {
        f"{main.population.name} network": main,
        "random network": replace(main, population=Population(name, random, 0, seed)),
    }
    factors = main.runner.size(np.arange(11) / 10, quick=np.array([0, 0.5, 0.7, 0.9, 1]))
    table = main.runner.grid(
        lambda clock, on, k: sides[on].scenario(clock, model=1, k=k, p=0.3, q=0.7, degree=11),
        runs=main.some,
        clock=CLOCKS,
        on=sides,
        k=factors,
    ).summary()
    caption = (
        "After his figure 5.4: model 1 with p = 0.3 and q = 0.7, beside a random network of the "
        "same size and mean degree, which has no hubs."
    )
    with report.figure(caption, random_network=table) as panel:
        for clock, rows in table.groupby("clock", sort=False):
            ax = panel(drawing.clock_name(clock), FACTOR, "Final size", percent="y")
            drawing.lines(ax, rows, "k", by="on")
            ax.set_ylim(0, 1)
    stopped = table[(table.on == "random network") & (table.final_size < LOCAL)]
    report.value(
        "Least k tried that keeps the random network under 1%",
        "figure 5.4",
        MILOS["critical k"],
        lambda clock: stopped.k[stopped.clock == clock].min(),
    )


def bimodality(report: Report, leaky: Runs, tight: Runs) -> None:
    report.chapter(
        "Local or global",
        "Under model 2 the mean hides two outcomes. Either the first rings catch the outbreak, or "
        "it escapes and spreads far. We call an outbreak local if it ends under 1% of the nodes, "
        "and global if it passes 25%.",
    )
    # At k = 0 and at k = 1 the models are the same.
    runs = tight + leaky.where(k=0) + leaky.where(k=1)
    with report.figure("After his figure 5.10: how often each final size occurs.") as panel:
        for k in (0, 0.1, 0.3, 0.7):
            ax = panel(f"Model 2, k = {k}", "Final size", "Share of runs", percent="xy")
            sizes = np.transpose([runs.of(clock=clock, k=k) for clock in CLOCKS])
            shares, names = np.full(sizes.shape, 1 / len(sizes)), map(drawing.clock_name, CLOCKS)
            ax.hist(sizes, 25, range=(0, 1), weights=shares, label=list(names))
    spread = runs.table.groupby(["clock", "k"], sort=False)["final_size"].std().rename("sd")
    table = runs.summary().join(spread, on=["clock", "k"])
    with report.figure("After his figure 5.9: the mean and the spread.", model_2=table) as panel:
        for title, measure in (("Mean final size", "final_size"), ("Standard deviation", "sd")):
            ax = panel(f"Model 2: {title.lower()}", FACTOR, title, percent="y")
            drawing.lines(ax, table, "k", measure, by="clock", label=drawing.clock_name)

    def local(clock: str) -> gn.experiments.Estimate:
        return proportion(runs.of(clock=clock, k=0.3) < LOCAL)

    def wide(clock: str, k: float) -> gn.experiments.Estimate:
        return proportion(runs.of(clock=clock, k=k) > 0.25)

    quantity = "Local outbreaks, model 2, k = 0.3"
    report.value(quantity, "figure 5.10", MILOS["local at k = 0.3"], local, share=True)
    report.finding(
        "At k = 0.3 both outcomes occur, each in over 5% of the runs.",
        "figure 5.10",
        lambda c: every(
            [below(0.05, local(c), "{1} are local."), below(0.05, wide(c, 0.3), "{1} are global.")]
        ),
    )
    report.finding(
        "At k = 0.7 the global outbreaks are gone: they are under 5% of the runs.",
        "figure 5.10",
        lambda c: below(wide(c, 0.7), 0.05, "{0} are global."),
    )
