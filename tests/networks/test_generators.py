import pickle
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gillespie_net import InputError, networks
from gillespie_net.networks import Network, Recipe

RECIPES = [
    Recipe("barabasi_albert", n=200, m=3),
    Recipe("erdos_renyi", n=200, mean_degree=4),
    Recipe("watts_strogatz", n=200, k=4, p=0.3),
    Recipe("configuration", degrees=np.full(200, 3)),
    Recipe("households", n=200, size=3, mean_degree=2),
]


def assert_same_means(ours, theirs):
    assert np.all(stats.ttest_ind(ours, theirs, equal_var=False).pvalue > 1e-3)


def assert_well_formed(net):
    assert Network.from_edges(net.edges, n_nodes=net.n_nodes).fingerprint == net.fingerprint


@pytest.mark.parametrize("recipe", RECIPES, ids=repr)
def test_a_seed_settles_the_network_on_any_thread(recipe):
    before = random.getstate()
    with ThreadPoolExecutor(2) as pool:
        prints = [net.fingerprint for net in pool.map(recipe, [1, 2, 1, 2])]
    assert prints[0] == prints[2] != prints[1] == prints[3]
    assert random.getstate() == before


@pytest.mark.parametrize(
    "recipe", [*RECIPES, Recipe("well_mixed", n=5), Recipe("annealed", degrees=[1, 2])], ids=repr
)
def test_the_origin_makes_the_network_again(recipe):
    net = recipe(np.random.default_rng(1))
    function, options = net._origin
    assert getattr(networks, function)(**options).fingerprint == net.fingerprint


@given(m=st.integers(1, 8), more=st.integers(1, 30), seed=st.integers(0, 99))
def test_barabasi_albert_grows_from_a_clique(m, more, seed):
    net = networks.barabasi_albert(m + more, m, rng=seed)
    assert_well_formed(net)
    assert np.bincount(net.edges[:, 1]).tolist() == [min(v, m) for v in range(m + more)]


def test_barabasi_albert_attaches_in_proportion_to_degree():
    # The fourth node joins two of a triangle, so the fifth sees the degrees 3, 3, 2 and 2.
    both = {2: 2 * 0.3 * 3 / 7, 0: 2 * 0.2 * 2 / 8}
    both[1] = 1 - both[0] - both[2]
    nets = (networks.barabasi_albert(5, 2, rng=seed) for seed in range(4000))
    seen = Counter(len(set(net.neighbours(3)) & set(net.neighbours(4))) for net in nets)
    assert stats.chisquare([seen[k] for k in both], [4000 * p for p in both.values()]).pvalue > 1e-3


def test_barabasi_albert_has_the_law_of_igraph_without_an_offset():
    def measures(degrees):
        return [np.mean(degrees == 3), np.mean(degrees**2), degrees.max(), degrees[:4].mean()]

    igraph.set_random_number_generator(random.Random(1))
    try:
        graphs = [igraph.Graph.Barabasi(500, 3, zero_appeal=0, outpref=True) for _ in range(400)]
    finally:
        igraph.set_random_number_generator(random)
    assert_same_means(
        [measures(networks.barabasi_albert(500, 3, rng=seed).degrees) for seed in range(400)],
        [measures(np.array(graph.degree())) for graph in graphs],
    )


@pytest.mark.parametrize(("n", "p"), [(4, 0.4), (3, 0.7)])
def test_erdos_renyi_joins_pairs_independently(n, p):
    pairs = n * (n - 1) // 2
    nets = (networks.erdos_renyi(n, mean_degree=p * (n - 1), rng=seed) for seed in range(4000))
    seen = Counter(tuple(map(tuple, net.edges.tolist())) for net in nets)
    assert len(seen) == 2**pairs
    expected = [4000 * p ** len(edges) * (1 - p) ** (pairs - len(edges)) for edges in seen]
    assert stats.chisquare(list(seen.values()), expected).pvalue > 1e-3


def test_in_a_sparse_graph_all_pairs_have_the_same_chance():
    nets = (networks.erdos_renyi(20, mean_degree=1, rng=seed) for seed in range(2000))
    seen = sum(net.to_scipy().toarray() for net in nets)[np.triu_indices(20, 1)]
    assert stats.chisquare(seen).pvalue > 1e-3
    assert stats.binomtest(int(seen.sum()), 2000 * 190, 1 / 19).pvalue > 1e-3


@pytest.mark.parametrize("n", [1, 2, 9, 10])
def test_erdos_renyi_from_empty_to_complete(n):
    assert networks.erdos_renyi(n, mean_degree=0).n_edges == 0
    assert networks.erdos_renyi(n, mean_degree=n - 1).n_edges == n * (n - 1) // 2


@given(laps=st.integers(0, 4), more=st.integers(1, 9), p=st.floats(0, 1))
def test_rewiring_loses_no_edge(laps, more, p):
    net = networks.watts_strogatz(2 * laps + more, 2 * laps, p, rng=1)
    assert net.n_edges == net.n_nodes * laps


def test_watts_strogatz_has_the_law_of_networkx():
    def measures(net):
        return [net.degrees.var(), net.to_igraph().transitivity_undirected()]

    lattice = networks.as_network(nx.watts_strogatz_graph(30, 6, 0))
    assert networks.watts_strogatz(30, 6, 0).fingerprint == lattice.fingerprint
    graphs = (nx.watts_strogatz_graph(100, 6, 0.2, seed) for seed in range(300))
    assert_same_means(
        [measures(networks.watts_strogatz(100, 6, 0.2, rng=seed)) for seed in range(300)],
        [measures(networks.as_network(graph)) for graph in graphs],
    )


def test_configuration_pairs_ends_uniformly():
    # Of the three ways to pair the ends, one has a self-loop at the middle node.
    nets = [networks.configuration([1, 2, 1], rng=seed) for seed in range(1500)]
    seen = Counter(tuple(net.degrees.tolist()) for net in nets)
    assert set(seen) == {(1, 2, 1), (1, 0, 1)}
    assert stats.binomtest(seen[1, 0, 1], 1500, 1 / 3).pvalue > 1e-3


def test_configuration_keeps_nearly_all_degrees():
    wanted = np.tile([0, 2, 5], 1000)
    net = networks.configuration(wanted, rng=1)
    assert_well_formed(net)
    assert np.all(net.degrees <= wanted)
    assert np.mean(net.degrees == wanted) > 0.99


def test_households():
    net = networks.households(1002, size=4, mean_degree=10, rng=1)
    assert net.layers == ("household", "global")
    assert net.select(household=250) == [1000, 1001]
    home, at_home = net.attributes["household"], net.edge_layers == "household"
    assert (at_home.sum(), (~at_home).sum()) == (250 * 6 + 1, 5010)
    assert np.array_equal(*home[net.edges[at_home].T])
    degrees = np.bincount(net.edges[~at_home].ravel())
    assert degrees.var() == pytest.approx(9.9, abs=4 * np.sqrt((10 + 2 * 10**2) / 1002))


def test_an_empty_layer_keeps_its_name():
    net = networks.households(10, size=1, mean_degree=2, rng=1)
    assert (net.layers, set(net.edge_layers)) == (("household", "global"), {"global"})


def test_populations_store_no_edges():
    mixed, annealed = networks.well_mixed(4), networks.annealed([1, 3, 0])
    assert (mixed.n_edges, mixed.degrees.tolist(), mixed._mixing.scale) == (0, [3] * 4, 1 / 4)
    assert networks.well_mixed(4, density_dependent=True)._mixing.scale == 1
    assert (annealed.n_edges, annealed.degrees.tolist()) == (0, [1, 3, 0])
    assert (annealed._mixing.activity.tolist(), annealed._mixing.scale) == ([1, 3, 0], 1 / 4)


def test_a_recipe_is_a_value():
    recipe = Recipe(networks.barabasi_albert, m=np.int64(2), n=50)
    assert repr(recipe) == "Recipe('barabasi_albert', n=50, m=2)"
    assert {pickle.loads(pickle.dumps(recipe))} == {Recipe("barabasi_albert", n=50, m=2)}
    assert (recipe.replace(m=3).options, recipe.options["m"]) == ({"n": 50, "m": 3}, 2)
    assert recipe(rng=4).fingerprint == networks.barabasi_albert(50, 2, rng=4).fingerprint


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: networks.barabasi_albert(5, 5), "m=5"),
        (lambda: networks.barabasi_albert(10.5, 2), "n=10.5"),
        (lambda: networks.barabasi_albert(10**12, 2), "limit on nodes"),
        (lambda: networks.barabasi_albert(10, 2, rng=-1), "rng=-1"),
        (lambda: networks.erdos_renyi(10, mean_degree=9.5), "at most 9"),
        (lambda: networks.erdos_renyi(10**7, mean_degree=10**6), "limit on edges"),
        (lambda: networks.watts_strogatz(10, 3, 0.1), "even"),
        (lambda: networks.watts_strogatz(10, 4, 1.1), "p=1.1"),
        (lambda: networks.configuration([1, 1, 1]), "add up to 3"),
        (lambda: networks.configuration([4, 1, 1]), "at most 2"),
        (lambda: networks.configuration([1.5, 0.5]), "whole"),
        (lambda: networks.annealed([2, -1]), r"degrees\[1\]=-1"),
        (lambda: networks.annealed([]), "empty"),
        (lambda: networks.households(10**6, size=10**5, mean_degree=0), "limit on edges"),
        (lambda: networks.well_mixed(10**12), "limit on nodes"),
        (lambda: Recipe("barabasi", n=5, m=1), "Did you mean 'barabasi_albert'"),
        (lambda: Recipe("erdos_renyi", n=5, degree=1), "Did you mean 'mean_degree'"),
        (lambda: Recipe("erdos_renyi", n=5), "lacks mean_degree"),
        (lambda: Recipe("well_mixed", n=5, rng=1), "takes no rng"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
