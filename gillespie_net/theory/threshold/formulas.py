"""The four epidemic thresholds of a network."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ..._support import checks
from ..._support.checks import InputError
from ..._support.seeds import Rng, as_seed
from ...interventions import Immunisation
from ...models import SIR
from ...models.laws import Floats
from ...networks import Network
from ...networks.network import arcs_of, mixing_of
from ...scenario import Scenario
from ...scenario.resolved import Resolved
from .. import doses, scope

RATIO, TRANSMISSIBILITY = "beta/gamma", "transmissibility"
QUANTITIES = {
    "degree-block": RATIO,
    "spectral": RATIO,
    "percolation": TRANSMISSIBILITY,
    "non-backtracking": TRANSMISSIBILITY,
}
_VALIDITY = {
    "degree-block": "exact for a large annealed population",
    "spectral": "a lower bound on this graph",
    "percolation": "exact for a large configuration network",
    "non-backtracking": "a lower bound on this graph, tight if it is tree-like",
}


class Thresholds(Mapping[str, float]):
    """The four thresholds by name. Printed, it says which quantity each is for.

    `"degree-block"` and `"spectral"` are for β/γ. `"percolation"` and `"non-backtracking"` are for
    the transmissibility T, the chance that a case ever transmits along an edge. Infinity, or a T
    above 1, means that no disease takes off. A population without fixed edges has no T: nan.
    """

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = {name: float(values[name]) for name in QUANTITIES}

    @property
    def quantities(self) -> dict[str, str]:
        """For each threshold, `"beta/gamma"` or `"transmissibility"`."""
        return dict(QUANTITIES)

    def __getitem__(self, name: str) -> float:
        if name not in self._values:
            raise KeyError(str(checks.unknown("threshold", name, self._values)))
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "\n".join(
            f"{name:<17} {QUANTITIES[name]:>16} = {value:<11.6g} {self._remark(name)}"
            for name, value in self.items()
        )

    def _remark(self, name: str) -> str:
        if math.isnan(self[name]):
            return "not known for this population"
        if math.isinf(self[name]) or (QUANTITIES[name] == TRANSMISSIBILITY and self[name] > 1):
            return "out of reach: no outbreak takes off"
        return _VALIDITY[name]


def thresholds(
    network: Any,
    *,
    immunisation: Immunisation | Iterable[Immunisation] = (),
    ignore_weights: bool = False,
    rng: Rng = 0,
) -> Thresholds:
    """The four thresholds above which an outbreak can take off on a network.

    Direction is followed, and the edges of all layers count alike.

    Args:
        network: A network, a function of `rng` that makes one, or a `Scenario`, whose network
            and immunisation are then used. Its disease and first cases play no part.
        immunisation: Campaigns before the outbreak. The two thresholds that rest on degrees use
            each node's chance of a dose. The two eigenvalues are those of the graph that is left
            after one draw.
        ignore_weights: Take a weighted network as if all weights were 1. Without this it is
            refused, since its edges have no common transmissibility.
        rng: Draws the immunised nodes, and the network if a function is given.

    Returns:
        A mapping to floats: `"degree-block"` and `"spectral"` for β/γ, and `"percolation"` and
        `"non-backtracking"` for the transmissibility.
    """
    seed = as_seed(rng)
    graph, campaigns = network_and_campaigns("thresholds", network, seed, ignore_weights)
    campaigns += as_campaigns(immunisation)
    return Thresholds({name: threshold(name, graph, campaigns, seed) for name in QUANTITIES})


def network_and_campaigns(
    theory: str, subject: Any, seed: int, ignore_weights: bool
) -> tuple[Network, list[Immunisation]]:
    """The network of a scenario, function or graph, and the immunisation that comes with it."""
    if not isinstance(subject, Scenario):
        subject = Scenario(subject, SIR(beta=1, gamma=1), initial=0)
    scope.check_nothing_later(theory, scope.check_basics(theory, subject))
    scope.single_transmission(theory, subject)
    if isinstance(subject.initial, Mapping) and set(subject.initial) - set(subject.model.infected):
        scope.refuse(
            theory,
            "nodes that start in other compartments than the infected ones",
            "Describe those who are immune with gn.immunise.",
        )
    network = Resolved(subject, seed).network
    if not checks.flag("ignore_weights", ignore_weights) and network.weighted:
        scope.refuse(
            theory,
            "a network with weights",
            "Give ignore_weights=True for the bare graph, or use gn.estimate_threshold.",
        )
    return network, Resolved(subject).immunisations


def threshold(name: str, network: Network, campaigns: list[Immunisation], seed: int) -> float:
    """One of the four."""
    if mixing := mixing_of(network):
        if QUANTITIES[name] == TRANSMISSIBILITY:
            return math.nan
        _, activity, scale = mixing
        left = doses.unprotected(campaigns, network, seed)
        return _ratio(1.0, scale * (left.sum() if activity is None else left @ activity**2))
    if network.n_edges == 0:
        return math.inf
    if name in ("degree-block", "percolation"):
        paths = _paths_through(network, backtracking=name == "degree-block")
        return _ratio(network.degrees.sum(), doses.unprotected(campaigns, network, seed) @ paths)

    from . import spectra

    keep = doses.draw_unprotected(campaigns, network, np.random.default_rng(seed))
    radius = spectra.adjacency_radius if name == "spectral" else spectra.non_backtracking_radius
    return _ratio(1.0, radius(spectra.induced(_matrix(network), keep), directed=network.directed))


def _paths_through(network: Network, *, backtracking: bool) -> Floats:
    """For each node, the pairs of an arc in and an arc out: k², or k(k − 1) without returns."""
    out = network.degrees.astype(float)
    if not network.directed:
        return out * (out if backtracking else out - 1)
    graph = _matrix(network)
    return graph.sum(axis=0) * out - (0 if backtracking else graph.minimum(graph.T).sum(axis=1))


def _matrix(network: Network) -> Any:
    """The number of edges from each node to each other."""
    from scipy.sparse import csr_array

    arcs, n = arcs_of(network), network.n_nodes
    offsets = arcs.offsets.astype(np.int32 if len(arcs.targets) < 2**31 else np.int64)
    graph = csr_array((np.ones(len(arcs.targets)), arcs.targets.copy(), offsets), shape=(n, n))
    graph.sum_duplicates()
    return graph


def _ratio(top: Any, bottom: Any) -> float:
    return math.inf if bottom <= 0 else float(top / bottom)


def as_campaigns(given: Any) -> list[Immunisation]:
    """None, one or several campaigns before the outbreak, as a list."""
    campaigns = list(given) if isinstance(given, Iterable) else [given] * (given is not None)
    for campaign in campaigns:
        if not isinstance(campaign, Immunisation) or campaign.time > 0:
            raise InputError(
                f"immunisation has {campaign!r}, which is no campaign before the outbreak. "
                "Give one such as gn.immunise.by_degree(0.1), with no time."
            )
    return campaigns
