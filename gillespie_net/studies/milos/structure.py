"""His chapter 4: what the networks look like."""

import numpy as np
import pandas as pd

import gillespie_net as gn

from .._published import MILOS, MILOS_NETWORKS
from .._report import Report
from .networks import Population

STATISTICS = {
    "nodes": "Nodes",
    "edges": "Edges",
    "largest_component": "Largest component",
    "mean_degree": "Mean degree",
    "degree_sd": "Its standard deviation",
    "max_degree": "Highest degree",
    "exponent": "Exponent α, from degree 1",
    "mean_path": "Mean path length",
    "mean_clustering": "Mean clustering",
    "assortativity": "Assortativity r",
}


def write(report: Report, populations: list[Population]) -> None:
    main = populations[0]
    report.chapter(
        "The networks",
        "His main network, cond-mat-2003, joins physicists who wrote a paper together, as do "
        "astro-ph and hep-th. The other two are the Internet (as-22july06) and a power grid. Path "
        "lengths and betweenness, the number of shortest paths through a node, are estimated here "
        f"from the paths that start at {main.samples} random nodes.",
    )
    clustering = np.array(main.graph.transitivity_local_undirected(mode="zero"))
    sizes = np.bincount(main.components)
    with report.figure(f"His figures 4.1 to 4.6, for the {main.name} network.") as panel:
        ax = panel("Clustering", "Local clustering", "Share of nodes", percent="y")
        ax.hist(clustering, 20, (0, 1), weights=np.full(len(clustering), 1 / len(clustering)))
        ax = panel("Components", "Nodes in the component", "Components")
        ax.loglog(*np.unique(sizes, return_counts=True), "o", markersize=4)
        gn.plot.degree_distribution(main.network, cumulative=False, ax=panel("Degrees"))
        gn.plot.degree_distribution(main.network, ax=panel("Degrees, cumulative"))
        ax = panel("Betweenness", "Betweenness", "Share with at least that", percent="y")
        shares = np.geomspace(1 / len(clustering), np.mean(main.betweenness > 0), 80)
        ax.loglog(np.quantile(main.betweenness, 1 - shares), shares)
        by_degree = pd.Series(main.betweenness).groupby(main.network.degrees).mean()
        ax = panel("Betweenness by degree", "Degree", "Mean betweenness")
        ax.loglog(by_degree[by_degree > 0], "o", markersize=3)
    if others := populations[1:]:
        with report.figure("His figures 4.7 to 4.10: the degrees of the other networks.") as panel:
            for other in others:
                gn.plot.degree_distribution(other.network, cumulative=False, ax=panel(other.name))

    rows = [row for population in populations for row in statistics(report, population)]
    # An annealed population is a way to fit a power law to any list of whole numbers.
    further = {
        "Share with clustering 0 or 1": ("clustering 0 or 1", np.isin(clustering, (0, 1)).mean()),
        "Exponent of component sizes": (
            "component exponent",
            exponent(gn.networks.annealed(sizes)),
        ),
        "Correlation of betweenness and degree": (
            "betweenness correlation",
            np.corrcoef(main.betweenness, main.network.degrees)[0, 1],
        ),
    }
    known = main.name in MILOS_NETWORKS
    rows[len(STATISTICS) : len(STATISTICS)] = [
        {"network": main.name, "statistic": name, "published": MILOS[key] if known else np.nan}
        | report.columns("ours", value)
        for name, (key, value) in further.items()
    ]
    headers = {"network": "Network", "statistic": "Statistic", "published": "Published"}
    report.table("networks", "His tables 4.1 to 4.5.", rows, headers | {"ours": "Ours"})


def exponent(network: gn.Network) -> float | None:
    fit = gn.networks.power_law(network, min_degree=1)
    return None if fit is None else fit.exponent


def statistics(report: Report, population: Population) -> list[dict]:
    network, printed = population.network, MILOS_NETWORKS.get(population.name)
    found = dict(
        gn.networks.describe(network, path_samples=population.samples, rng=population.seed)
    )
    path, half = found["mean_path"], 1.96 * (found["mean_path_se"] or 0)
    found["mean_path"] = gn.experiments.Estimate(path, path - half, path + half)
    found["exponent"] = exponent(network)
    return [
        {"network": population.name, "statistic": name, "published": getattr(printed, key, np.nan)}
        | report.columns("ours", found[key])
        for key, name in STATISTICS.items()
    ]
