"""Finding Miloš's five networks, or making one to stand in."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

import gillespie_net as gn

from .._report import Report, Runner
from ..published import MILOS_FIRST_CASES, MILOS_NETWORKS

MAIN, GENERATED = "cond-mat-2003", "generated"
SUFFIXES = (".gml", ".gml.gz", ".zip", ".gml.zip")
WHERE = (
    "Mark Newman publishes them at `http://www-personal.umich.edu/~mejn/netdata/`. Put them in "
    "one folder, as `NAME.gml`, `NAME.gml.gz` or `NAME.zip`, and give it with `--data`."
)


@dataclass(frozen=True)
class Population:
    """A network, with how closely to look at it.

    Attributes:
        samples: From how many nodes paths are measured.
    """

    name: str
    network: gn.Network
    samples: int
    seed: int

    @cached_property
    def graph(self) -> Any:
        return self.network.to_igraph()

    @cached_property
    def components(self) -> np.ndarray:
        """The number of each node's component."""
        return np.array(self.graph.connected_components().membership)

    @cached_property
    def betweenness(self) -> np.ndarray:
        """Estimated from the shortest paths that start at a sample of nodes."""
        n = self.network.n_nodes
        sources = np.random.default_rng(self.seed).permutation(n)[: self.samples]
        return np.array(self.graph.betweenness(sources=sources.tolist())) * n / len(sources)

    @cached_property
    def first_case(self) -> int:
        """The index of his first case if it has the degree that he states, or of one like it."""
        number, degree = MILOS_FIRST_CASES.get(self.name, (0, 11))
        degrees = self.network.degrees
        if 0 < number <= len(degrees) and degrees[number - 1] == degree:
            return number - 1
        return self.node_of_degree(degree)

    def node_of_degree(self, degree: int) -> int:
        """The index of the first node in the largest component whose degree comes nearest."""
        inside = np.flatnonzero(self.components == np.bincount(self.components).argmax())
        return int(inside[np.abs(self.network.degrees[inside].astype(int) - degree).argmin()])


def gather(report: Report, runner: Runner, data: Path | None) -> list[Population]:
    """The networks to study, the main one first."""
    files = {} if data is None else find(data)
    found = {name: gn.read_network(path) for name, path in files.items()}
    for name, network in found.items():
        if network.n_nodes != MILOS_NETWORKS[name].nodes:
            raise gn.InputError(
                f"{str(files[name])!r} has {network.n_nodes:,} nodes, but {name} has "
                f"{MILOS_NETWORKS[name].nodes:,}. Replace the file, or take it out of the folder."
            )
    if missing := [name for name in MILOS_NETWORKS if name not in found]:
        lacking = "were not given" if data is None else "are missing from the folder"
        report.notes.append(f"These networks {lacking}: {', '.join(missing)}. {WHERE}")
    if MAIN not in found:
        found = {GENERATED: collaborations(runner.size(15_000, quick=2500), runner.seed)} | found
        report.notes.append(
            f"A generated network of {found[GENERATED].n_nodes:,} co-authors stands in for {MAIN}. "
            "So this run shows whether his claims carry over to it. It cannot match his numbers."
        )
    samples = runner.size(500, quick=30)
    return [Population(name, network, samples, runner.seed) for name, network in found.items()]


def find(data: Path) -> dict[str, Path]:
    """The file of each network that is in the folder, or in a folder `networks` within it."""
    try:
        folders = [folder for folder in (data / "networks", data) if folder.is_dir()]
        files = {file.name.lower(): file for folder in folders for file in folder.iterdir()}
    except OSError as error:
        raise gn.InputError(f"data={str(data)!r} cannot be read: {error.strerror}.") from error
    if not folders:
        raise gn.InputError(f"data={str(data)!r} is not a folder. Give the one with the networks.")
    found = {}
    for name in MILOS_NETWORKS:
        if present := [files[name + suffix] for suffix in SUFFIXES if name + suffix in files]:
            found[name] = present[0]
    if not found:
        raise gn.InputError(
            f"data={str(data)!r} holds none of Miloš's networks: {', '.join(MILOS_NETWORKS)}. "
            + WHERE.replace("`", "")
        )
    return found


def collaborations(n: int, seed: int) -> gn.Network:
    """Co-authors of random papers. As among real ones, there are triangles and a few hubs."""
    rng = np.random.default_rng(seed)
    output = rng.lognormal(sigma=1.0, size=n)
    edges = []
    for authors, papers in ((2, 0.5), (3, 0.35), (4, 0.15), (6, 0.09)):
        teams = rng.choice(n, (round(papers * n), authors), p=output / output.sum())
        edges.append(teams[:, np.transpose(np.triu_indices(authors, 1))].reshape(-1, 2))
    return gn.Network.from_edges(np.concatenate(edges), n_nodes=n)
