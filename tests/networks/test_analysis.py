import json

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gillespie_net import InputError, networks
from gillespie_net.networks import Network

KEYS = (
    "nodes edges largest_component mean_degree degree_sd max_degree "
    "mean_clustering transitivity assortativity mean_path"
)
PUBLIC = {
    "cond-mat-2003": (31163, 120029, 27519, 7.7033, 10.398, 202, 0.631524, 0.280801, 0.178214),
    "as-22july06": (22963, 48436, 22963, 4.21861, 32.9424, 2390, 0.230448, 0.0111464, -0.198385),
    "astro-ph": (16706, 121251, 14845, 14.5159, 21.0085, 360, 0.638781, 0.42589, 0.235462),
    "hep-th": (8361, 15751, 5835, 3.76773, 4.30531, 50, 0.441964, 0.329576, 0.293931, 7.02543),
    "power": (4941, 6594, 4941, 2.6691, 1.79127, 19, 0.0801036, 0.103153, 0.00345699, 18.9892),
}
EDGES = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=25)


@pytest.mark.parametrize("name", PUBLIC)
def test_statistics_of_public_networks(name, data):
    expected = dict(zip(KEYS.split(), PUBLIC[name], strict=False))
    net = networks.read_network(data / "networks" / f"{name}.gml.gz")
    found = networks.describe(net, path_samples=None if "mean_path" in expected else 10)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=5e-6)


@given(edges=EDGES, directed=st.booleans())
def test_describe_agrees_with_networkx(edges, directed):
    layers = [place % 2 for place in range(len(edges))]
    net = Network.from_edges(edges, n_nodes=10, layers=layers, directed=directed)
    graph = nx.empty_graph(10, nx.DiGraph if directed else nx.Graph)
    graph.add_edges_from(edge for edge in edges if edge[0] != edge[1])
    hops = [d for _, row in nx.all_pairs_shortest_path_length(graph) for d in row.values() if d]
    plain = graph.to_undirected()
    found = networks.describe(net)
    assert found.mean_path == (pytest.approx(np.mean(hops)) if hops else None)
    assert found.components == nx.number_connected_components(plain)
    assert found.isolated == nx.number_of_isolates(plain)
    assert found.mean_clustering == pytest.approx(nx.average_clustering(plain))
    assert (found.transitivity or 0) == pytest.approx(nx.transitivity(plain))
    assert sum(found.layers.values()) == found.edges
    json.dumps(found, allow_nan=False)


@pytest.mark.parametrize("directed", [False, True])
def test_a_sampled_path_length_has_an_honest_error(directed):
    graph = nx.disjoint_union_all([nx.lollipop_graph(10, 90), *[nx.path_graph(3)] * 300])
    net = Network.from_edges(graph.edges, directed=directed)
    exact = networks.describe(net)
    found = [networks.describe(net, path_samples=200, rng=seed) for seed in range(150)]
    errors = [(each.mean_path - exact.mean_path) / each.mean_path_se for each in found]
    assert abs(np.mean(errors)) < 4 / np.sqrt(150)
    assert np.std(errors) == pytest.approx(1, abs=4 / np.sqrt(300))
    assert "sampled from 200 nodes" in str(found[0])
    assert "sampled" not in str(exact)


def test_a_large_network_is_sampled_unasked():
    found = networks.describe(networks.watts_strogatz(30_000, 2, 0))
    assert found.path_samples == 1000
    assert found.mean_path == pytest.approx(30_000**2 / 4 / 29_999)
    assert found.assortativity is None


@pytest.mark.parametrize("net", [networks.annealed([1, 3]), Network.from_edges([])])
def test_what_is_not_defined_is_none(net):
    found = networks.describe(net)
    assert json.loads(json.dumps(found, allow_nan=False))["mean_path"] is None
    assert found.mean_square_degree == (5 if net.n_nodes else None)
    assert "None" not in str(found)


def test_degree_distribution():
    table = networks.degree_distribution(Network.from_edges([(0, 1), (0, 2)], n_nodes=4))
    assert table.to_dict("list") == {
        "degree": [0, 1, 2],
        "nodes": [1, 2, 1],
        "share": [0.25, 0.5, 0.25],
        "at_least": [1, 0.75, 0.25],
    }


def test_a_power_law_is_recovered_with_an_honest_error():
    samples = stats.zipf(2.5).rvs((200, 2000), random_state=1)
    fits = [networks.power_law(networks.annealed(row), min_degree=1) for row in samples]
    errors = [(fit.exponent - 2.5) / fit.exponent_se for fit in fits]
    assert abs(np.mean(errors)) < 4 / np.sqrt(200)
    assert np.std(errors) == pytest.approx(1, abs=4 / np.sqrt(400))


def test_the_tail_starts_where_the_power_law_does():
    degrees = stats.zipf(2.5).rvs(200_000, random_state=1)
    degrees = np.concatenate([degrees[degrees >= 6], np.tile([1, 2, 3, 4, 5], 1000)])
    fit = networks.power_law(networks.annealed(degrees))
    assert 6 <= fit.min_degree <= 12
    assert fit.exponent == pytest.approx(2.5, abs=4 * fit.exponent_se)
    theirs = igraph.power_law_fit(degrees.tolist(), xmin=fit.min_degree, p_precision=0.5)
    assert fit.exponent == pytest.approx(theirs.alpha, rel=1e-4)


def test_equal_degrees_have_no_power_law():
    assert networks.power_law(nx.cycle_graph(100)) is None


def test_rewiring_shortens_paths_before_it_breaks_triangles():
    table = networks.rewiring(1000, 10, p=[0, 0.01, 1], runs=5, rng=1)
    lattice, small_world, shuffled = table.itertuples()
    assert lattice.clustering == pytest.approx(3 * (10 - 2) / (4 * (10 - 1)))
    assert lattice.mean_path == pytest.approx(50.45, abs=0.005)
    assert (lattice.relative_clustering, lattice.relative_mean_path) == pytest.approx((1, 1))
    assert small_world.relative_clustering == pytest.approx(0.99**3, abs=0.01)
    assert small_world.relative_mean_path < 0.25
    assert shuffled.relative_clustering < 0.02


@given(edges=EDGES, directed=st.booleans())
def test_robustness_agrees_with_removing_nodes_one_by_one(edges, directed):
    net = Network.from_edges(edges, n_nodes=10, directed=directed)
    scores = np.random.default_rng(len(edges)).permutation(10)
    graph, expected = net.to_igraph(), []
    for removed in range(11):
        left = graph.subgraph(np.flatnonzero(scores < 10 - removed).tolist())
        expected.append(max(left.connected_components("weak").sizes(), default=0))
    flat = networks.graph.structure.flattened(net, directed=False)
    assert networks.analysis._largest_left(flat, scores, 1).tolist() == expected


def test_a_star_survives_accidents_but_not_an_attack():
    table = networks.robustness(
        nx.star_graph(9),
        removal=["random", "degree", "betweenness"],
        fractions=[0.1],
        runs=500,
        rng=1,
    )
    accident, *attacks = table.itertuples()
    expected = 0.9 * 0.9 + 0.1 * 0.1
    assert accident.largest_component == pytest.approx(
        expected, abs=4 * accident.largest_component_se
    )
    assert [row.largest_component for row in attacks] == pytest.approx([0.1, 0.1])


def test_fractions_and_chances_may_be_arrays():
    shares = np.linspace(0, 1, 3)
    table = networks.robustness(nx.path_graph(4), removal="random", fractions=shares, rng=1)
    assert table["fraction"].tolist() == [0, 0.5, 1]
    assert networks.rewiring(10, 4, p=shares, runs=1, rng=1)["p"].tolist() == [0, 0.5, 1]


def test_random_removal_is_site_percolation():
    net = networks.erdos_renyi(50_000, mean_degree=4, rng=1)
    table = networks.robustness(net, removal="random", fractions=[0.5, 0.8], rng=1)
    giant = 0.5 * 0.796812  # S = 1 − exp(−2S) among the half that is left
    assert table.largest_component.tolist() == pytest.approx([giant, 0], abs=0.005)


@pytest.mark.parametrize(
    ("analyse", "message"),
    [
        (lambda: networks.describe(nx.path_graph(3), path_samples=1), "path_samples=1"),
        (lambda: networks.robustness(nx.path_graph(3), removal="degre"), "mean 'degree'"),
        (lambda: networks.robustness(nx.path_graph(3), removal=[]), "no removal"),
        (lambda: networks.robustness(nx.path_graph(3), fractions=[2]), "fractions=2"),
        (lambda: networks.robustness(networks.well_mixed(3)), "fixed graph"),
        (lambda: networks.rewiring(100, 2), "k=2"),
        (lambda: networks.rewiring(100, 4, p=[]), r"p=\[\]"),
    ],
)
def test_bad_input(analyse, message):
    with pytest.raises(InputError, match=message):
        analyse()
