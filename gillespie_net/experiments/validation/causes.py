"""Which runs a theory speaks of, and why it may miss them, from the network's own figures."""

from functools import cached_property

from ...models.structure import recurs
from ...networks import Description, describe
from ...networks.network import mixing_of
from ...scenario.initial import named_nodes
from ...scenario.resolved import Resolved

_CLUSTERED, _CORRELATED = 0.05, 0.1
_SMALL = 1_000
_RARE = 0.25
_BY_DEGREE = ("edge_based", "pairwise", "degree_block")
_MEAN_FIELD = ("individual", "degree_block")


class Diagnosis:
    """What a scenario's network and first cases mean for the theories."""

    def __init__(self, resolved: Resolved) -> None:
        self._resolved, self._network = resolved, resolved.network
        self._has_edges = mixing_of(self._network) is None
        cases = (start for start in resolved.starts if start.compartment in resolved.model.infected)
        first_cases = sum(len(start.nodes) + start.drawn for start in cases)
        # With more first cases than this, an outbreak does not die out by chance.
        self._may_die_out = first_cases <= max(10, self._network.n_nodes ** (1 / 3))

    def outbreaks(self, name: str, predicts_major: bool, major_share: float) -> str:
        """Whether a theory describes the `"major"` outbreaks, or the mean of `"all"` runs."""
        if not (predicts_major and major_share) or (name == "message_passing" and self._is_forest):
            return "all"
        return "major" if self._may_die_out or major_share == 1 else "all"

    def causes(self, name: str, major_share: float) -> list[str]:
        """The likely causes of a theory's miss."""
        resolved, n, found = self._resolved, self._network.n_nodes, []
        if self._has_edges:
            clustering, correlation = self.clustering, self._figures["assortativity"] or 0.0
            if name in _MEAN_FIELD:
                found.append("it takes neighbours to be independent")
            if name == "pairwise" and recurs(resolved.model):
                found.append("reinfection among neighbours")
            if clustering > _CLUSTERED:
                found.append(f"clustering (transitivity {clustering:.2f})")
            if name in _BY_DEGREE and abs(correlation) > _CORRELATED:
                found.append(f"degree correlations (assortativity {correlation:+.2f})")
            if name in _BY_DEGREE and len(named_nodes(resolved.starts)):
                found.append("the place of the named first cases")
        if n < _SMALL:
            found.append(f"small size ({n:,} nodes)")
        if name == "message_passing" and resolved.immunisations:
            found.append("it has one draw of the immunised nodes")
        if self._may_die_out and 0 < major_share < _RARE:
            found.append(f"nearness to the threshold ({major_share:.0%} of the runs take off)")
        if self._may_die_out and not major_share:
            found.append("no simulated outbreak took off")
        if self._may_die_out and resolved.t_max < float("inf") and not recurs(resolved.model):
            found.append("the random delay of outbreaks that t_max cuts off")
        return found or [f"chance effects among {n:,} nodes, or structure beyond triangles"]

    @property
    def clustering(self) -> float:
        """The transitivity, if it is high enough to matter, or else 0."""
        transitivity = self._figures["transitivity"] or 0.0
        return transitivity if transitivity > _CLUSTERED else 0.0

    @cached_property
    def _figures(self) -> Description:
        return describe(self._network, path_samples=2)

    @cached_property
    def _is_forest(self) -> bool:
        from scipy.sparse.csgraph import connected_components

        graph = self._network.to_scipy()
        pairs = (graph + graph.T).nnz // 2
        return pairs + connected_components(graph, directed=False)[0] <= self._network.n_nodes
