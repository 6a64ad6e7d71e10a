"""The statistics by which networks are compared."""

from typing import Any

import numpy as np

from .._support.checks import count
from .._support.display import as_html, facts
from .._support.seeds import Rng, as_generator
from .degrees import PowerLaw, power_law
from .graph.paths import components, mean_path
from .graph.structure import as_igraph, flattened
from .network import Network, NetworkLike, arcs_of, as_network, mixing_of
from .temporal.network import TemporalNetwork


class Description(dict[str, Any]):
    """What `describe` returns: a dict of plain values that prints as a table.

    A statistic that is not defined for the network is None. Keys also work as attributes.

    Attributes:
        nodes (int): The number of nodes.
        edges (int): The number of edges in all layers.
        directed (bool): Whether edges have a direction.
        weighted (bool): Whether they have weights. No statistic here uses them.
        layers (dict): The number of edges in each layer.
        spells (int): Of a temporal network only, like its `span`, `resolution` and `period`.
        attributes (list): The names of the node attributes.
        components (int): The number of components, whatever the direction of the edges.
        largest_component (int): The number of nodes in the largest.
        isolated (int): The number of nodes without any edge.
        mean_degree (float): ⟨k⟩, of the (outgoing) edges in all layers.
        mean_square_degree (float): ⟨k²⟩.
        degree_sd (float): The standard deviation of the degrees.
        min_degree (int): The lowest degree.
        max_degree (int): The highest degree.
        mean_clustering (float): The mean local clustering, which is 0 below two neighbours.
        transitivity (float): The share of connected triples that are closed.
        assortativity (float): The correlation of the degrees at the two ends of an edge.
        mean_path (float): The mean number of hops, over the pairs that have a path.
        mean_path_se (float): Its standard error, which is 0 if it is exact.
        path_samples (int): The number of sampled sources, or None if it is exact.
        power_law_exponent (float): With the other `power_law_...` keys, the fields of `PowerLaw`.
    """

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"A description has no {name!r}. It has {', '.join(self)}.")
        return self[name]

    def __repr__(self) -> str:
        return "\n".join(self._lines())

    def _repr_html_(self) -> str:
        return as_html("Network statistics", *self._lines())

    def _lines(self) -> list[str]:
        return facts((name, text or None) for name, text in _rows(self).items())


def describe(network: NetworkLike, *, path_samples: int | None = None, rng: Rng = 0) -> Description:
    """Size, components, degree moments, clustering, assortativity, path length and a power law.

    Clustering and assortativity are those of the plain graph, without direction, layers or
    weights. Paths follow the direction of the edges. For a well-mixed or annealed population there
    are only the size and the degrees. For a temporal network, an edge is a pair that ever meets,
    and paths do not heed the order of contacts.

    Args:
        network: The network.
        path_samples: From how many nodes paths are measured. By default from all, if that takes a
            few seconds at most, and else from a sample. Give `n_nodes` or more for the exact value.
        rng: Draws that sample. The default is a fixed seed, so a description can be repeated.
    """
    network, random = as_network(network), as_generator(rng)
    if path_samples is not None:
        path_samples = count("path_samples", path_samples, least=2)
    has_graph = mixing_of(network) is None and network.n_nodes > 0
    flat = flattened(network, directed=True)
    path = mean_path(flat, path_samples, random)
    fit = power_law(network)
    return Description(
        **_size(network),
        **_times(network),
        **_components(flat if has_graph else None),
        **_degrees(network),
        **_clustering(network if has_graph else None),
        mean_path=path.mean,
        mean_path_se=path.se,
        path_samples=path.samples,
        **{f"power_law_{field}": getattr(fit, field, None) for field in PowerLaw._fields},
    )


def _size(network: Network) -> dict[str, Any]:
    codes = arcs_of(network).layers
    arcs = [] if codes is None else np.bincount(codes, minlength=len(network.layers)).tolist()
    return {
        "nodes": network.n_nodes,
        "edges": network.n_edges,
        "directed": network.directed,
        "weighted": network.weighted,
        "layers": {
            layer: number if network.directed else number // 2
            for layer, number in zip(network.layers, arcs, strict=True)
        },
        "attributes": list(network.attributes),
    }


def _times(network: Network) -> dict[str, Any]:
    if not isinstance(network, TemporalNetwork):
        return {}
    times = {key: getattr(network, key) for key in ("span", "resolution", "period")}
    return {"spells": network.n_spells, **times}


def _components(network: Network | None) -> dict[str, Any]:
    keys = ("components", "largest_component", "isolated")
    if network is None:
        return dict.fromkeys(keys)
    sizes = np.bincount(components(network))
    return dict(zip(keys, map(int, (len(sizes), sizes.max(), np.sum(sizes == 1))), strict=True))


def _degrees(network: Network) -> dict[str, Any]:
    keys = ("mean_degree", "mean_square_degree", "degree_sd", "min_degree", "max_degree")
    if network.n_nodes == 0:
        return dict.fromkeys(keys)
    k = network.degrees
    values = (k.mean(), np.square(k, dtype=np.float64).mean(), k.std(), k.min(), k.max())
    return {key: value.item() for key, value in zip(keys, values, strict=True)}


def _clustering(network: Network | None) -> dict[str, Any]:
    keys = ("mean_clustering", "transitivity", "assortativity")
    if network is None:
        return dict.fromkeys(keys)
    graph = as_igraph(network, directed=False)
    k = np.array(graph.degree(), dtype=np.float64)
    local, triples = np.array(graph.transitivity_local_undirected(mode="zero")), k * (k - 1)
    # Where all ends have one degree the correlation is 0/0, which rounding can turn into anything.
    varied = np.any((k > 0) & (k < k.max()))
    values = (
        float(local.mean()),
        float(local @ triples / triples.sum()) if triples.any() else None,
        graph.assortativity_degree() if varied else None,
    )
    return dict(zip(keys, values, strict=True))


def _rows(found: Description) -> dict[str, str]:
    """The lines of the table. One without text is left out."""

    def line(template: str, key: str) -> str:
        return "" if found.get(key) is None else template.format_map(found)

    kinds = "".join(f", {kind}" for kind in ("directed", "weighted") if found[kind])
    path = "{mean_path:.4g}"
    if found.path_samples:
        path += " ± {mean_path_se:.2g} (sampled from {path_samples:,} nodes)"
    return {
        "nodes": f"{found.nodes:,}",
        "spells": line("{spells:,}", "spells"),
        "span": line("{span:.6g}", "span"),
        "resolution": line("{resolution:.6g}, in the same unit", "resolution"),
        "period": line("{period:.6g}", "period"),
        "edges": f"{found.edges:,}{kinds}"
        + line(" (pairs that ever meet; the rest of this table ignores the times)", "spells"),
        "layers": ", ".join(f"{layer} ({edges:,})" for layer, edges in found.layers.items()),
        "node attributes": ", ".join(found.attributes),
        "components": line("{components:,} ({isolated:,} of a single node)", "components"),
        "largest component": line("{largest_component:,} nodes", "components"),
        "out-degree" if found.directed else "degree": line(
            "mean {mean_degree:,.6g}, sd {degree_sd:.4g}, from {min_degree:,} to {max_degree:,}",
            "mean_degree",
        ),
        "mean square degree": line("{mean_square_degree:,.6g}", "mean_degree"),
        "mean clustering": line("{mean_clustering:.4g}", "mean_clustering"),
        "transitivity": line("{transitivity:.4g}", "transitivity"),
        "assortativity": line("{assortativity:.4g}", "assortativity"),
        "mean path length": line(path, "mean_path"),
        "power-law fit": line(
            "exponent {power_law_exponent:.2f} ± {power_law_exponent_se:.2f} for the "
            "{power_law_nodes:,} nodes of degree {power_law_min_degree:,} or more",
            "power_law_exponent",
        ),
    }
