"""Lie (2010): targeted immunisation when the ranking of the hubs is inaccurate."""

import numpy as np
import pandas as pd

import gillespie_net as gn

from ._report import CLOCKS, Check, Report, Runner, Runs, below, drawing, every

N, M = 5000, 3
NETWORK = gn.networks.Recipe("barabasi_albert", n=N, m=M)
METHODS = {"steps": "In steps", "continuous": "Continuous time", "rates": "λ read as a rate"}

# The fraction immunised and the chance λ, in his figures 3, 4 and 5.
REGIMES = {"below": (0.2, 0.05), "near": (0.15, 0.2), "above": (0.2, 0.7)}
FRACTIONS = (0.05, 0.15, 0.3)

DIFFERENCES = (
    "The paper gives its simulated results only as figures, and we had its text without them. So "
    "the published numbers here are those of its formulas, and its other claims are about shapes.",
    "The equations and the simulation describe different processes. In the simulation a node has "
    "one chance λ of infection in a step, however many of its neighbours are infectious. In the "
    "equations every contact adds to the risk, and contacts are drawn anew all the time.",
    "Equation 19 weights the degree classes by kP(k), where it should be P(k).",
    "Equation 20 should have cm²/k_a², and its last integral has the wrong sign. Equation 23, "
    "which follows from it, is right.",
    "The formula for the final size near the threshold is singular at c = 1.",
    "A chance of 1 has no rate in continuous time, so our curves end at λ = 0.99.",
)


def scenario(clock: str, fraction: float, chance: float, accuracy: float) -> gn.Scenario:
    """His experiment, its twin in continuous time, or the process of his equations."""
    doses = [gn.immunise.by_degree(fraction, accuracy=accuracy)]
    if clock == "rates":
        return gn.Scenario(
            NETWORK, gn.SIR(beta=chance, gamma=1), initial=0.005, interventions=doses
        )
    return gn.Scenario(
        NETWORK,
        gn.SIR.per_step(p=chance, q=1),
        initial=0.005,
        clock=gn.Discrete(rule="node") if clock == "steps" else gn.Continuous(),
        interventions=doses,
    )


def write(report: Report, runner: Runner) -> None:
    report.begin(
        "Targeted immunisation with inaccurate knowledge",
        credit="After Michael Lie, “Gerichte immunisatiestrategie met onnauwkeurige informatie in "
        "schaalvrije netwerken”, Vrije Universiteit Amsterdam, 2010.",
        question="Immunising the best-connected people stops an epidemic with few doses, but only "
        "if one knows who they are. Lie asks how much is lost when that knowledge is inaccurate.",
        terms="A fraction a of the nodes is immunised, with an accuracy c from 0 (at random) to 1 "
        "(exactly the hubs). λ is the chance of infection in a step.",
        differences=DIFFERENCES,
    )
    network = gn.networks.barabasi_albert(N, M, rng=runner.seed)
    setting(report, network)
    threshold(report, runner, network)
    infinite_network(report)
    accuracy(report, runner, network)
    strategies(report, runner)


def setting(report: Report, network: gn.Network) -> None:
    report.chapter(
        "The model",
        f"Each run grows a new Barabási–Albert network of {N:,} nodes, each of which brings {M} "
        "edges. A fraction a of the nodes is immunised. With accuracy c = 1 these are the nodes "
        "with the most edges, with c = 0 they are chosen at random, and in between a share c of "
        "the doses is aimed well. Then 0.5% of all nodes fall ill. The final size is the share of "
        "all nodes that is ever infected. Each of Lie's points is the mean of 50 runs.",
        "In steps, as Lie simulates it, a case is infectious for one step, and a node with at "
        "least one infectious neighbour is infected with chance λ. In the continuous-time twin a "
        "case is infectious for exactly one unit of time, and transmits along each edge at the "
        "rate −ln(1 − λ). So one case alone is equally dangerous under both clocks, but in "
        "continuous time the risks from several cases add up.",
    )
    with report.figure(
        "After his figure 1: most nodes have few edges, and a few have many."
    ) as panel:
        ax = panel("Degrees of one network")
        gn.plot.degree_distribution(network, cumulative=False, fit=False, label="network", ax=ax)
        degrees = np.array([M, 100])
        drawing.guide(ax, degrees, 2 * M**2 / degrees**3.0, "P(k) = 2m²/k³")


def threshold(report: Report, runner: Runner, network: gn.Network) -> None:
    report.chapter(
        "The epidemic threshold",
        "The threshold is the least λ at which an outbreak can take off. Lie derives it from the "
        "degree-block equations (his equation 16). We also measure it, as the λ at which outbreaks "
        "from one case vary most in size. That is done on one network and one draw of doses, so "
        "its interval leaves out the spread between networks. On so few nodes the threshold is not "
        "sharp, and the methods need not agree closely.",
    )

    def formula(c: float) -> float:
        return gn.theory.InaccurateTargeting(n=N, m=M, fraction=0.3, accuracy=c).threshold

    rows, found = [], {}
    for c in runner.size((0.0, 0.2, 0.4, 0.6, 0.8), quick=(0.0, 0.4, 0.8)):
        dosed = scenario("continuous", 0.3, 0.5, c).replace(network=network)
        rest = network.to_igraph()
        rest.delete_vertices(gn.Simulation(dosed, rng=runner.seed).nodes("immunised"))
        row = {"accuracy": c, "published": formula(c)}
        row["percolation"] = gn.theory.thresholds(dosed)["percolation"]
        for clock in CLOCKS:
            outbreak = scenario(clock, 0.3, 0.5, c).replace(network=rest, interventions=())
            runs = runner.size(10_000, quick=3000)
            scan = runner.call(gn.estimate_threshold, outbreak.replace(initial=1), runs=runs)
            found[clock, c] = gn.experiments.Estimate(scan.threshold, scan.low, scan.high)
            row |= report.columns(clock, found[clock, c])
        rows.append(row)
        quantity, ours = f"Threshold λ at a = 0.3, c = {c:g}", {k: found[k, c] for k in CLOCKS}
        report.value(quantity, "equation 16", formula(c), ours.get)

    with report.figure("After his figure 2, with the measured thresholds.") as panel:
        ax = panel("30% immunised", "Accuracy c", "Threshold λ")
        grid = np.linspace(0, 1, 41)
        drawing.guide(ax, grid, [formula(c) for c in grid], "equation 16")
        measured = [{"clock": k, "c": c} | report.columns("at", v) for (k, c), v in found.items()]
        drawing.lines(ax, pd.DataFrame(measured), "c", "at", by="clock", label=drawing.clock_name)
    headers = {"accuracy": "Accuracy c", "published": "Equation 16"}
    headers |= {"percolation": "Percolation theory"} | drawing.CLOCK_NAMES
    caption = "The threshold λ. Percolation theory allows for the edges being fixed."
    report.table("threshold", caption, rows, headers)

    def speeds_up(clock: str) -> Check:
        low, middle, high = (found[clock, c] for c in (0.0, 0.4, 0.8))
        line = gn.experiments.Estimate(*np.mean([low, high], axis=0))
        rises = below(low, high, "It is {0} at c = 0 and {1} at c = 0.8.", share=False)
        text = "At c = 0.4 it is {0}, and halfway between its values at 0 and 0.8 lies {1}."
        return every([rises, below(middle, line, text, share=False)])

    report.finding("The threshold rises ever faster with the accuracy.", "section 4.1", speeds_up)


def infinite_network(report: Report) -> None:
    report.chapter(
        "The final size on an infinite network",
        "Lie's equations 23 and 31 approximate the final size for a small λ. The same equations "
        "can be solved without that approximation, which shows how far it reaches.",
    )
    rows = []
    for c in (0.0, 0.5):
        theory = gn.theory.InaccurateTargeting(m=M, fraction=0.2, accuracy=c)
        for rate in (0.05, 0.1, 0.2, 0.3):
            near, exact = theory.near_threshold_final_size(rate), theory.final_size(rate)
            rows.append(
                {"accuracy": c, "rate": rate, "published": near, "root": exact}
                | {"ratio": near / exact}
            )
    headers = {"accuracy": "Accuracy c", "rate": "λ", "published": "Equations 23 and 31"}
    headers |= {"root": "Not approximated", "ratio": "Ratio"}
    caption = "The final size with 20% immunised."
    report.table("infinite_network", caption, rows, headers, shares=("published", "root"))


def accuracy(report: Report, runner: Runner, network: gn.Network) -> None:
    report.chapter(
        "What accuracy is worth",
        "Lie varies the accuracy for three diseases: one below the threshold, one near it and one "
        "above it. Besides the two clocks we show the process that comes closest to his equations "
        "on a fixed network, in which λ is a rate per edge and cases recover at rate 1. The dashed "
        "line solves those equations for the degrees of one network.",
    )
    accuracies = np.linspace(0, 1, runner.size(9, quick=5))
    runs = runner.grid(
        lambda regime, clock, accuracy: scenario(clock, *REGIMES[regime], accuracy),
        runs=runner.size(50, quick=6),
        regime=REGIMES,
        clock=METHODS,
        accuracy=accuracies,
    )
    table = runs.summary()
    with report.figure(
        f"After his figures 3 to 5: the mean of {table.runs[0]} runs for each accuracy."
    ) as panel:
        for regime, (fraction, chance) in REGIMES.items():
            title = f"{regime.capitalize()} the threshold: λ = {chance}, a = {fraction}"
            ax = panel(title, "Accuracy c", "Final size", percent="y")
            rows = table[table.regime == regime]
            drawing.lines(ax, rows, "accuracy", by="clock", label=lambda clock: METHODS[clock])
            rates = (scenario("rates", fraction, chance, c) for c in accuracies)
            sizes = [gn.theory.degree_block(s.replace(network=network)).final_size for s in rates]
            drawing.guide(ax, accuracies, sizes, "his equations")
            if regime == "near":
                theory = gn.theory.InaccurateTargeting(n=N, m=M, fraction=fraction)
                critical = theory.critical_accuracy(chance)
                ax.axvline(critical, color="grey", linestyle=":", label="equation 16 is met")
    headers = {"regime": "Against the threshold", "accuracy": "Accuracy c"} | METHODS
    wide = runs.side_by_side("clock")
    report.table("accuracy", "The final sizes.", wide, headers, shares=tuple(METHODS))
    accuracy_findings(report, runs)


def accuracy_findings(report: Report, runs: Runs) -> None:
    def size(regime: str, clock: str, c: float) -> np.ndarray:
        return runs.of(regime=regime, clock=clock, accuracy=c)

    def fall(regime: str, clock: str, start: float, end: float) -> np.ndarray:
        return (size(regime, clock, start) - size(regime, clock, end)) / (end - start) / 10

    report.finding(
        "Below the threshold accuracy hardly matters: even random doses leave under 2% infected.",
        "figure 3",
        lambda k: below(size("below", k, 0), 0.02, "{0} are infected at c = 0."),
    )
    text = "Each 0.1 of accuracy spares {1} of the nodes up to c = 0.75, and {0} beyond."
    report.finding(
        "Near the threshold the gain from more accuracy levels off.",
        "figure 4",
        lambda k: below(fall("near", k, 0.75, 1), fall("near", k, 0, 0.75), text),
    )
    other = "Each 0.1 of accuracy spares {0} of the nodes up to c = 0.5, and {1} beyond."
    report.finding(
        "Above the threshold the gain from more accuracy grows.",
        "figure 5",
        lambda k: below(fall("above", k, 0, 0.5), fall("above", k, 0.5, 1), other),
    )


def strategies(report: Report, runner: Runner) -> None:
    report.chapter(
        "Three strategies compared",
        "Random doses, half-accurate doses and perfectly aimed doses meet diseases from the "
        "mildest to the most contagious, with three budgets.",
    )
    chances = runner.size([*np.arange(1, 10) / 10, 0.99], quick=[0.1, 0.3, 0.6, 0.99])
    runs = runner.grid(
        scenario,
        runs=runner.size(50, quick=4),
        fraction=FRACTIONS,
        clock=CLOCKS,
        accuracy=(0.0, 0.5, 1.0),
        chance=chances,
    )
    table, names = runs.summary(), {0: "random", 0.5: "c = 0.5", 1: "targeted"}
    caption = f"After his figures 6 to 8: the mean of {table.runs[0]} runs for each λ."
    with report.figure(caption, strategies=table) as panel:
        for (fraction, clock), rows in table.groupby(["fraction", "clock"], sort=False):
            title = f"{drawing.clock_name(clock)}, {fraction:.0%} immunised"
            ax = panel(title, "Chance of infection λ", "Final size", percent="y")
            drawing.lines(ax, rows, "chance", by="accuracy", label=lambda c: names[c])
            ax.set_ylim(0, 1)

    def gap(clock: str, fraction: float, less: float, more: float) -> np.ndarray:
        some = runs.where(clock=clock, fraction=fraction)
        return some.of(accuracy=less) - some.of(accuracy=more)

    text = "the first half spares {0} of the nodes and the second {1}, on average over λ."
    report.finding(
        "The second half of the accuracy is worth more than the first.",
        "figures 6 to 8",
        lambda k: every(
            below(gap(k, a, 0, 0.5), gap(k, a, 0.5, 1), f"At a = {a} {text}") for a in FRACTIONS
        ),
    )
    spares = "Aiming spares {{0}} of the nodes at a = {} and {{1}} at a = {}, on average over λ."
    report.finding(
        "The more are immunised, the more it matters how well the doses are aimed.",
        "figures 6 to 8",
        lambda k: every(
            below(gap(k, a, 0, 1), gap(k, b, 0, 1), spares.format(a, b))
            for a, b in (FRACTIONS[:2], FRACTIONS[1:])
        ),
    )
    worst = runs.where(fraction=0.3, accuracy=1, chance=0.99)
    report.finding(
        "Immunising the top 30% prevents every epidemic: under 5% are infected at any λ.",
        "figure 8",
        lambda k: below(worst.of(clock=k), 0.05, "{0} are infected at λ = 0.99."),
    )
