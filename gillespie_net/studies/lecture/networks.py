"""Sections 1.3 and 1.4: robustness and small worlds, and what they mean for an epidemic."""

import numpy as np
import pandas as pd

import gillespie_net as gn

from .._report import Check, Report, Runner, below, drawing, every

REMOVALS = {"random": gn.immunise.random, "degree": gn.immunise.by_degree}
DISEASE = gn.SIR(beta=4, gamma=1)


def write(report: Report, runner: Runner) -> None:
    robustness(report, runner)
    small_worlds(report, runner)


def measured(row: pd.Series, name: str) -> gn.experiments.Estimate:
    half = 2 * row[f"{name}_se"]
    return gn.experiments.Estimate(row[name], row[name] - half, row[name] + half)


def robustness(report: Report, runner: Runner) -> None:
    n, runs = runner.size((20_000, 20), quick=(3000, 8))
    report.chapter(
        "Robustness",
        f"Two networks have {n:,} nodes and a mean degree of 4. One is random, and the other is "
        "scale-free, with hubs. Nodes are removed at random, or by degree from the top. The notes "
        "ask how much of the network still hangs together. The twin asks how far an epidemic gets "
        "in continuous time when those nodes are immune, with β = 4 per edge and γ = 1.",
    )
    networks = {
        "random": gn.networks.erdos_renyi(n, mean_degree=4, rng=runner.seed),
        "scale-free": gn.networks.barabasi_albert(n, 2, rng=runner.seed),
    }
    fractions = np.arange(0, 96, runner.size(5, quick=10)) / 100
    parts = pd.concat(
        gn.networks.robustness(network, runs=runs, rng=runner.seed).assign(network=name)
        for name, network in networks.items()
    )
    epidemics = runner.grid(
        lambda on, removal, fraction: gn.Scenario(
            networks[on], DISEASE, initial=0.002, interventions=[REMOVALS[removal](fraction)]
        ),
        runs=runs,
        on=networks,
        removal=REMOVALS,
        fraction=fractions,
    )
    sizes = epidemics.summary()
    caption = "Removal by degree is the targeted attack."
    with report.figure(caption, robustness=parts, robustness_epidemic=sizes) as panel:
        for title, table, on, y, name in (
            ("The network", parts, "network", "largest_component", "Largest component"),
            ("An epidemic", sizes, "on", "final_size", "Final size"),
        ):
            ax = panel(title, "Nodes removed", name, percent="xy")
            series = table[on] + table.removal.map(
                {"random": ", at random", "degree": ", by degree"}
            )
            style = {"markevery": max(table.fraction.nunique() // 10, 1)}
            drawing.lines(ax, table.assign(series=series), "fraction", y, by="series", **style)

    rows = [
        {"network": name, "removal": removal}
        | {"measured": some.fraction[some.largest_component < 0.01].min()}
        | {
            "theory": gn.theory.critical_fraction(
                networks[name], REMOVALS[removal], transmissibility=1
            )
        }
        for (name, removal), some in parts.groupby(["network", "removal"], sort=False)
    ]
    headers = {"network": "Network", "removal": "Removal", "theory": "Percolation theory"}
    headers["measured"] = "Largest component under 1%"
    caption = "The critical fraction: how many nodes have to go before the network falls apart."
    report.table("critical_fraction", caption, rows, headers, shares=("theory", "measured"))

    def reach(clock: str, on: str, removal: str, fraction: float) -> object:
        if clock == "continuous":
            return epidemics.of(on=on, removal=removal, fraction=fraction)
        some = parts[(parts.network == on) & (parts.removal == removal)]
        return measured(some[np.isclose(some.fraction, fraction)].iloc[0], "largest_component")

    def less(clock: str, small: str, large: str, removal: str, fraction: float) -> Check:
        what = "the epidemic reaches" if clock == "continuous" else "the largest component is"
        text = (
            f"With {fraction:.0%} gone, {what} {{0}} of the {small} network and {{1}} of the other."
        )
        first, second = (reach(clock, on, removal, fraction) for on in (small, large))
        return below(first, second, text)

    report.finding(
        "A scale-free network withstands heavy random removal better than a random one.",
        "section 1.3",
        lambda clock: less(clock, "random", "scale-free", "random", 0.7),
    )
    report.finding(
        "A scale-free network suffers more from a targeted attack than a random one.",
        "section 1.3",
        lambda clock: less(clock, "scale-free", "random", "degree", 0.2),
    )


def small_worlds(report: Report, runner: Runner) -> None:
    n, runs = runner.size((2000, 40), quick=(1000, 5))
    report.chapter(
        "Small worlds",
        f"In a ring of {n:,} nodes, each knows its 10 nearest neighbours. Then each edge is moved "
        "to a random node with some chance. A few such shortcuts make all paths short, while one's "
        "friends still know each other. The twin runs the same disease as above on each network.",
    )
    chances = runner.size(np.logspace(-4, 0, 9), quick=np.logspace(-4, 0, 5)).round(6)
    shape = gn.networks.rewiring(n, 10, p=chances, runs=min(runs, 20), rng=runner.seed)
    epidemics = runner.grid(
        lambda p: gn.Scenario(
            gn.networks.Recipe("watts_strogatz", n=n, k=10, p=p), DISEASE, initial=2
        ),
        runs=4 * runs,
        p=chances,
    )
    times = epidemics.summary("duration", "peak")
    with report.figure("From a ring to a random network.", rewiring=shape.merge(times)) as panel:
        gn.plot.rewiring(shape, ax=panel("The network"))
        ax = panel("An epidemic", "Chance of rewiring", "Peak share infectious", percent="y")
        drawing.lines(ax, times.assign(of="mean peak"), "p", "peak", by="of")
        ax.set_xscale("log")

    def shortcuts(clock: str) -> Check:
        if clock == "continuous":
            text = "The peak rises from {0} on the ring to {1}."
            return below(epidemics.of("peak", p=0.0001), epidemics.of("peak", p=0.01), text)
        row = shape[shape.p == 0.01].iloc[0]
        path, clustering = (measured(row, f"relative_{x}") for x in ("mean_path", "clustering"))
        both = f"Paths keep {path.mean:.0%} of their length, and clustering {clustering.mean:.0%}."
        return every([below(path, 0.5, both), below(0.9, clustering, both)])

    claim = "Rewiring 1% of the edges makes a small world, in which an epidemic spreads faster."
    report.finding(claim, "section 1.4", shortcuts)
