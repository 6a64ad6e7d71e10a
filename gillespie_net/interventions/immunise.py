"""Who is made immune, and when.

Each strategy picks exactly `round(fraction * n)` nodes, anew in each run. They become immune before
the first cases are drawn, or at `time` if that is above 0; a later dose is wasted on a node that is
not susceptible. First cases that were given by name are never picked. A campaign at time 0 passes
over all nodes that `initial` names, and over those of the campaigns before it.
"""

import weakref
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import InputError, chance, count, number, one_of
from .._support.frozen import given_fields, in_order
from .._support.seeds import Rng, as_generator
from ..models import NodeValues
from ..networks.graph import lookup, structure
from ..networks.graph.columns import plain, real_column
from ..networks.network import Network, NetworkLike, as_network, need_edges
from . import targeting

__all__ = [
    "Immunisation",
    "acquaintance",
    "by_betweenness",
    "by_degree",
    "by_score",
    "nodes",
    "random",
    "random_walk",
]

# The fields that each strategy uses, besides `time`.
_OPTIONS = {
    "random": ("fraction",),
    "by_degree": ("fraction", "accuracy", "missed"),
    "by_betweenness": ("fraction", "accuracy", "missed", "samples"),
    "by_score": ("fraction", "accuracy", "missed", "scores", "nodes"),
    "acquaintance": ("fraction",),
    "random_walk": ("fraction",),
    "nodes": ("nodes",),
}

# The scores that were last put in each network's order, with what they were made from.
_last_scores: weakref.WeakKeyDictionary[Network, tuple[Any, Any]] = weakref.WeakKeyDictionary()


@dataclass(frozen=True, repr=False)
class Immunisation:
    """An immunisation campaign. The functions in `gn.immunise` fill it in.

    Attributes:
        strategy: The name of one of those functions.
        fraction: The share of all nodes that get a dose.
        time: When the doses are given. 0 is before the first cases are drawn.
        accuracy: How well a ranking is known, from 0 (not at all) to 1.
        missed: The chance that a ranking overlooks a node.
        samples: The number of nodes from which betweenness is estimated, or None for all.
        scores: A number per node, or the name of a node attribute.
        nodes: The names of the nodes to immunise, or of those that `scores` belong to.
    """

    strategy: str
    fraction: float | None = None
    _: KW_ONLY
    time: float = 0.0
    accuracy: float = 1.0
    missed: float = 0.0
    samples: int | None = None
    scores: NodeValues | None = None
    nodes: tuple[Any, ...] | None = None

    def __post_init__(self) -> None:
        used = _OPTIONS[one_of("immunisation strategy", self.strategy, _OPTIONS)]
        for name, value in self._checked().items():
            object.__setattr__(self, name, value)
        for name in given_fields(self):
            if name not in ("strategy", "time", *used):
                raise InputError(
                    f"The strategy {self.strategy!r} has no use for {name}. "
                    f"Leave it out; the strategy takes {', '.join(used)} and time."
                )
        needed = {"nodes": ["nodes"], "by_score": ["fraction", "scores"]}
        for name in needed.get(self.strategy, ["fraction"]):
            if getattr(self, name) is None:
                raise InputError(f"The strategy {self.strategy!r} needs {name}. Give {name}=.")

    def choose(
        self, network: NetworkLike, *, rng: Rng = None, exempt: ArrayLike = ()
    ) -> NDArray[np.int64]:
        """Pick the nodes for one run.

        Args:
            network: The network.
            rng: None, a seed or a numpy Generator.
            exempt: The indices of nodes that may not be picked.

        Returns:
            Node indices in rising order. `network.names` has their names.
        """
        network = as_network(network)
        eligible = _eligible(network.n_nodes, exempt)
        if self.fraction is None:
            named = np.unique(network.indices(self.nodes or ()))
            return named[eligible[named]]
        budget = budget_of(self, network, int(eligible.sum()))
        if budget == 0:
            return np.empty(0, dtype=np.int64)
        return np.flatnonzero(self._spend(budget, eligible, as_generator(rng), network))

    def _spend(
        self, budget: int, eligible: NDArray[np.bool_], rng: np.random.Generator, network: Network
    ) -> NDArray[np.bool_]:
        if self.strategy == "random":
            return targeting.at_random(budget, eligible, rng)
        if self.strategy == "acquaintance":
            return targeting.acquaintances(budget, eligible, rng, network)
        if self.strategy == "random_walk":
            return targeting.along_walk(budget, eligible, rng, network)
        scores = ranking_scores(self, network)
        return targeting.by_ranking(
            budget, eligible, rng, scores=scores, accuracy=self.accuracy, missed=self.missed
        )

    def _check(self, network: Network) -> None:
        """Refuse names, scores or a strategy that do not fit the network, without long work."""
        if self.strategy == "nodes":
            network.indices(self.nodes or ())
        elif self.strategy == "by_score":
            ranking_scores(self, network)
        elif self.strategy == "by_betweenness":
            need_edges(network, "by_betweenness")

    def _checked(self) -> dict[str, Any]:
        """The fields as plain values that cannot change."""
        checked: dict[str, Any] = {
            "time": number("time", self.time),
            "accuracy": chance("accuracy", self.accuracy),
            "missed": chance("missed", self.missed),
        }
        if self.fraction is not None:
            checked["fraction"] = chance("fraction", self.fraction)
        if self.samples is not None:
            checked["samples"] = count("samples", self.samples, least=1)
        if self.nodes is not None:
            checked["nodes"] = _names(self.nodes)
        scores: Any = self.scores
        if hasattr(scores, "items"):
            checked["nodes"] = _names([name for name, _ in scores.items()])
            scores = [score for _, score in scores.items()]
        if scores is not None and not isinstance(scores, str):
            length = len(checked["nodes"]) if "nodes" in checked else None
            values = real_column("scores", scores, length, "node", negative=True)
            checked["scores"] = tuple(values.tolist())
        elif scores is not None and self.nodes is not None:
            raise InputError(f"scores={scores!r} names an attribute, so leave out nodes.")
        return checked

    def __repr__(self) -> str:
        options = (
            f"{name}=<{len(value):,} values>"
            if isinstance(value, tuple) and len(value) > 8
            else f"{name}={value!r}"
            for name, value in list(given_fields(self).items())[1:]
        )
        return f"Immunisation({self.strategy!r}, {', '.join(options)})"


def random(fraction: float, *, time: float = 0) -> Immunisation:
    """Immunise uniformly chosen nodes.

    Args:
        fraction: The share of all nodes that get a dose.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation("random", fraction, time=time)


def by_degree(
    fraction: float, *, accuracy: float = 1, missed: float = 0, time: float = 0
) -> Immunisation:
    """Immunise the nodes with the most (outgoing) edges. Ties are broken at random.

    Args:
        fraction: The share a of all nodes that get a dose.
        accuracy: How well the ranking is known, c. A share c + (1 − c)a of the top a·n get a dose,
            and the other doses go to random nodes outside the top. At 0 all have the same chance.
        missed: The chance that a node is overlooked. The doses go down the ranking of the rest;
            if any are left over, they go to overlooked nodes at random.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation("by_degree", fraction, accuracy=accuracy, missed=missed, time=time)


def by_betweenness(
    fraction: float,
    *,
    samples: int | None = None,
    accuracy: float = 1,
    missed: float = 0,
    time: float = 0,
) -> Immunisation:
    """Immunise the nodes that most shortest paths pass through.

    Paths follow the direction of edges and are counted in hops, whatever the weights and layers.
    The ranking is computed once for each network, at a cost of nodes times edges.

    Args:
        fraction: The share of all nodes that get a dose.
        samples: Estimate betweenness from the paths that start at this many random nodes, the
            same in each run. Use it above some 10,000 nodes. By default it is exact.
        accuracy: As for `by_degree`.
        missed: As for `by_degree`.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation(
        "by_betweenness", fraction, samples=samples, accuracy=accuracy, missed=missed, time=time
    )


def by_score(
    fraction: float, scores: NodeValues, *, accuracy: float = 1, missed: float = 0, time: float = 0
) -> Immunisation:
    """Immunise the nodes with the highest scores, such as the oldest.

    Args:
        fraction: The share of all nodes that get a dose.
        scores: A number for every node: the name of a node attribute, a list in the order of
            `network.names`, or a dict or pandas Series by node name.
        accuracy: As for `by_degree`.
        missed: As for `by_degree`.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation(
        "by_score", fraction, scores=scores, accuracy=accuracy, missed=missed, time=time
    )


def acquaintance(fraction: float, *, time: float = 0) -> Immunisation:
    """Immunise a random neighbour of a random node, until the doses are spent.

    Doses that are left when everyone who is anyone's neighbour has one go to the rest at random.

    Args:
        fraction: The share of all nodes that get a dose.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation("acquaintance", fraction, time=time)


def random_walk(fraction: float, *, time: float = 0) -> Immunisation:
    """Immunise along a random walk.

    From a random node the walk goes to a random neighbour. If that one is new, it gets a dose and
    the walk goes on from there; if not, the walk steps back. When it is stuck it restarts at a
    random node. Doses that are left when no walk can reach a new node go to the rest at random.

    Args:
        fraction: The share of all nodes that get a dose.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation("random_walk", fraction, time=time)


def nodes(names: Iterable[Any], *, time: float = 0) -> Immunisation:
    """Immunise the given nodes, as in `gn.immunise.nodes(net.select(role="NUR"))`.

    Args:
        names: The names of the nodes. Any that are also named as first cases are left out.
        time: When the doses are given. 0 is before the first cases are drawn.
    """
    return Immunisation("nodes", nodes=_names(names), time=time)


def _names(names: Any) -> tuple[Any, ...]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"nodes={names!r} is not a list of nodes. Give [{names!r}].")
    # A name such as (0, 1) on a grid comes back from a file as a list.
    return tuple(_names(x) if isinstance(x, list) else plain(x) for x in in_order(names))


def _eligible(n: int, exempt: ArrayLike) -> NDArray[np.bool_]:
    eligible, indices = np.ones(n, dtype=bool), np.asarray(exempt)
    if indices.size:
        if indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= n:
            raise InputError(f"exempt={exempt!r} cannot be used. Give node indices below {n}.")
        eligible[indices] = False
    return eligible


def _scores_in_order(network: Network, scores: Any, names: Any) -> NDArray[np.float64]:
    name = "scores"
    if isinstance(scores, str):
        name, scores = scores, lookup.attribute(network.attributes, scores)
    if names is None:
        return real_column(name, scores, network.n_nodes, "node", negative=True)
    ordered = np.full(network.n_nodes, np.nan)
    ordered[network.indices(names)] = scores
    if len(lacking := np.flatnonzero(np.isnan(ordered))):
        raise InputError(
            f"scores lacks {len(lacking):,} nodes, such as {network.names[lacking[0]]!r}. "
            "Give every node a score."
        )
    return ordered


def ranking_scores(campaign: Immunisation, network: Network) -> NDArray[Any]:
    """What a campaign ranks the nodes by, highest first."""
    if campaign.strategy == "by_degree":
        return network.degrees
    if campaign.strategy == "by_betweenness":
        need_edges(network, "by_betweenness")
        return structure.betweenness(network, campaign.samples)
    source, scores = _last_scores.get(network, (None, None))
    if source != (campaign.scores, campaign.nodes):
        scores = _scores_in_order(network, campaign.scores, campaign.nodes)
        _last_scores[network] = ((campaign.scores, campaign.nodes), scores)
    return scores


def budget_of(campaign: Immunisation, network: Network, eligible: int) -> int:
    """The number of doses of a campaign with a `fraction`, if that many nodes can get one."""
    budget = round((campaign.fraction or 0) * network.n_nodes)
    if budget > eligible:
        raise InputError(
            f"fraction={campaign.fraction} asks for {budget:,} doses, but only {eligible:,} "
            f"of the {network.n_nodes:,} nodes can get one. Give a lower fraction."
        )
    return budget
