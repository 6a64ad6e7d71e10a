"""His chapter 4: what the networks look like."""

import numpy as np
import pandas as pd

import gillespie_net as gn

from .._report import Report, drawing
from ..published import MILOS, MILOS_NETWORKS
from .networks import Population

STATISTICS = {
    "nodes": "Nodes",
    "edges": "Edges",
    "largest_component": "Largest part",
    "mean_degree": "Mean degree",
    "degree_sd": "SD of degree",
    "max_degree": "Top degree",
    "exponent": "α",
    "mean_path": "Mean path",
    "mean_clustering": "Clustering",
    "assortativity": "r",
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
    with report.figure("After his figure 2.5: social networks fall into communities.") as panel:
        sketch = gn.networks.households(21, size=7, mean_degree=0.6, rng=main.seed)
        drawing.groups(panel("A sketch"), sketch, "within a community", "at random")
    clustering = np.array(main.graph.transitivity_local_undirected(mode="zero"))
    sizes = np.bincount(main.components)
    with report.figure(f"After his figures 4.1 to 4.6, for the {main.name} network.") as panel:
        ax = panel("Clustering", "Local clustering", "Share of nodes", percent="y")
        ax.hist(clustering, 20, range=(0, 1), weights=np.full(len(clustering), 1 / len(clustering)))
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
        with report.figure(
            "After his figures 4.7 to 4.10: the degrees of the other networks."
        ) as panel:
            for other in others:
                gn.plot.degree_distribution(other.network, cumulative=False, ax=panel(other.name))

    statistics(report, populations)
    # An annealed population is a way to fit a power law to any list of whole numbers.
    fitted = exponent(gn.networks.annealed(sizes))
    correlation = np.corrcoef(main.betweenness, main.network.degrees)[0, 1]
    rows = [
        {"statistic": name, "published": MILOS[key], "ours": value}
        for name, key, value in (
            (
                "Share with clustering 0 or 1",
                "clustering 0 or 1",
                np.isin(clustering, (0, 1)).mean(),
            ),
            ("Exponent of the component sizes", "component exponent", fitted),
            ("Correlation of betweenness and degree", "betweenness correlation", correlation),
        )
    ]
    headers = {"statistic": "Statistic", "published": "Published", "ours": f"Ours, {main.name}"}
    caption = "From his section 4.1. Our betweenness is sampled, which lowers its correlation."
    report.table("main_network", caption, rows, headers)


def exponent(network: gn.Network) -> float | None:
    fit = gn.networks.power_law(network, min_degree=1)
    return None if fit is None else fit.exponent


def statistics(report: Report, populations: list[Population]) -> None:
    ours, rows = {population.name: population for population in populations}, []
    for name in ours | MILOS_NETWORKS:
        if name in MILOS_NETWORKS:
            rows.append({"network": name, "whose": "his"} | MILOS_NETWORKS[name]._asdict())
        if name in ours:
            rows.append({"network": name, "whose": "ours"} | measure(report, ours[name]))
    caption = (
        "After his tables 4.1 to 4.5. The exponent α is that of a power law from degree 1, and "
        "r is the correlation of the degrees at the two ends of an edge."
    )
    report.table("networks", caption, rows, {"network": "Network", "whose": ""} | STATISTICS)


def measure(report: Report, population: Population) -> dict:
    network = population.network
    found = gn.networks.describe(network, path_samples=population.samples, rng=population.seed)
    path, half = found["mean_path"], 1.96 * (found["mean_path_se"] or 0)
    row = {key: found.get(key) for key in STATISTICS} | {"exponent": exponent(network)}
    return row | report.columns(
        "mean_path", gn.experiments.Estimate(path, path - half, path + half)
    )
