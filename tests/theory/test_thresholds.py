import math

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net import theory

HUBS = gn.networks.barabasi_albert(2000, 3, rng=1)


def radii(edges, n, directed):
    """The two top eigenvalues, from the matrices as they are defined."""
    arcs = sorted({(u, v) for u, v in edges} | {(v, u) for u, v in edges if not directed})
    adjacency = np.zeros((n, n))
    for arc in arcs:
        adjacency[arc] = 1
    walks = np.array([[v == x and y != u for x, y in arcs] for u, v in arcs], dtype=float)

    def radius(matrix):
        # Eigenvalues of a defective matrix are ill-conditioned; the norms of its powers are not.
        log_radius = 0.0
        for doubling in range(40):
            if not matrix.any():
                return 0.0
            log_radius += math.log(matrix.max()) / 2**doubling
            matrix = np.linalg.matrix_power(matrix / matrix.max(), 2)
        return math.exp(log_radius)

    return radius(adjacency), radius(walks)


@given(st.sets(st.tuples(st.integers(0, 11), st.integers(0, 11)), max_size=30), st.booleans())
def test_eigenvalues_of_any_small_graph(pairs, directed):
    edges = [(u, v) for u, v in pairs if u != v]
    found = theory.thresholds(gn.Network.from_edges(edges, n_nodes=12, directed=directed))
    inverses = 1 / found["spectral"], 1 / found["non-backtracking"]
    assert inverses == pytest.approx(radii(edges, 12, directed), rel=1e-5)


@pytest.mark.parametrize("shortcuts", [[(0, 70)], [(0, 70), (9, 8), (200, 31), (120, 119)]])
def test_eigenvalues_of_a_long_directed_cycle_with_shortcuts(shortcuts):
    edges = [(i, (i + 1) % 300) for i in range(300)] + shortcuts
    found = theory.thresholds(gn.Network.from_edges(edges, directed=True))
    inverses = 1 / found["spectral"], 1 / found["non-backtracking"]
    assert inverses == pytest.approx(radii(edges, 300, directed=True), rel=1e-6)


@pytest.mark.parametrize("directed", [False, True])
def test_eigenvalues_of_a_larger_sparse_graph(directed):
    edges = {(u, v) for u, v in np.random.default_rng(1).integers(250, size=(330, 2)) if u != v}
    found = theory.thresholds(gn.Network.from_edges(list(edges), n_nodes=250, directed=directed))
    inverses = 1 / found["spectral"], 1 / found["non-backtracking"]
    assert inverses == pytest.approx(radii(edges, 250, directed), rel=1e-6)


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (igraph.Graph(0), [math.inf] * 4),
        (igraph.Graph(5), [math.inf] * 4),
        (igraph.Graph([(0, 1), (2, 3)]), [1, 1, math.inf, math.inf]),
        (igraph.Graph.Star(101), [200 / 10100, 0.1, 200 / 9900, math.inf]),
        (igraph.Graph.Ring(5000), [0.5, 0.5, 1, 1]),
        (igraph.Graph.Ring(5000, directed=True), [1, 1, 1, 1]),
        (igraph.Graph.Ring(4, directed=True, circular=False), [1.5, math.inf, 1.5, math.inf]),
        (igraph.Graph.Full(6), [1 / 5, 1 / 5, 1 / 4, 1 / 4]),
        (igraph.Graph.Full(6).as_directed(), [1 / 5, 1 / 5, 1 / 4, 1 / 4]),
        (igraph.Graph.Lattice([30, 30]), [1 / 4, 1 / 4, 1 / 3, 1 / 3]),
    ],
)
def test_known_graphs(graph, expected):
    assert list(theory.thresholds(graph).values()) == pytest.approx(expected)


def test_a_small_dense_component_is_not_missed():
    ring = gn.networks.watts_strogatz(50_000, 4, 0).edges
    clique = 50_000 + np.transpose(np.triu_indices(6, 1))
    found = theory.thresholds(gn.Network.from_edges(np.vstack([ring, clique])))
    assert (found["spectral"], found["non-backtracking"]) == pytest.approx((1 / 5, 1 / 4))


def test_long_chains_and_open_lattices():
    chain = igraph.Graph.Ring(5000, circular=False)
    assert theory.thresholds(chain)["spectral"] == pytest.approx(0.5, rel=5e-6)
    assert theory.thresholds(chain)["non-backtracking"] == math.inf
    lollipop = chain + igraph.Graph.Full(4)
    lollipop.add_edge(4999, 5000)
    assert theory.thresholds(lollipop)["non-backtracking"] == pytest.approx(0.5)
    grid = theory.thresholds(igraph.Graph.Lattice([100, 100], circular=False))
    assert 1 / grid["spectral"] == pytest.approx(4 * math.cos(math.pi / 101))


def test_it_says_which_quantity_each_is_for():
    found = theory.thresholds(HUBS)
    assert all(type(value) is float for value in found.values())
    for line, (name, quantity) in zip(
        str(found).splitlines(), found.quantities.items(), strict=True
    ):
        assert line.startswith(name)
        assert quantity in line
    assert found.quantities["spectral"] == "beta/gamma"
    assert found.quantities["percolation"] == "transmissibility"
    assert "no outbreak" in str(theory.thresholds(igraph.Graph(3)))
    with pytest.raises(KeyError, match="degree-block"):
        found["degree_block"]


def test_populations_without_edges_have_no_transmissibility():
    found = theory.thresholds(gn.networks.well_mixed(100), immunisation=gn.immunise.random(0.75))
    assert found["degree-block"] == found["spectral"] == pytest.approx(4)
    assert math.isnan(found["percolation"])


def test_layers_count_alike_and_weights_can_be_ignored():
    town = gn.networks.households(4000, size=4, mean_degree=0, rng=1)
    assert theory.thresholds(town)["spectral"] == pytest.approx(1 / 3)
    weighted = gn.Network.from_edges(HUBS.edges, weights=np.full(HUBS.n_edges, 2))
    assert theory.thresholds(weighted).beta == pytest.approx(
        {name: beta / 2 for name, beta in theory.thresholds(HUBS).beta.items()}
    )
    assert theory.thresholds(weighted, ignore_weights=True) == theory.thresholds(HUBS)


def test_eigenvalues_after_immunisation_are_those_of_the_rest():
    rest = HUBS.to_igraph()
    rest.delete_vertices(range(50))
    scenario = gn.Scenario(
        HUBS, gn.SIR(beta=1, gamma=1), interventions=gn.immunise.nodes(range(50))
    )
    for name in ("spectral", "non-backtracking"):
        assert theory.thresholds(scenario)[name] == pytest.approx(theory.thresholds(rest)[name])


@pytest.mark.parametrize(
    "campaigns",
    [
        [gn.immunise.random(0.3)],
        [gn.immunise.by_degree(0.1)],
        [gn.immunise.by_degree(0.2, accuracy=0.6, missed=0.3)],
        [gn.immunise.by_degree(0.6, missed=0.7)],
        [gn.immunise.by_score(0.1, np.arange(2000) % 7)],
        [gn.immunise.acquaintance(0.2)],
        [gn.immunise.random_walk(0.2)],
        [gn.immunise.random(0.3), gn.immunise.by_degree(0.1), gn.immunise.acquaintance(0.1)],
    ],
)
def test_chances_of_a_dose_are_those_of_the_strategy(campaigns):
    rng, left = np.random.default_rng(1), []
    for _ in range(100):
        taken = np.empty(0, dtype=int)
        for campaign in campaigns:
            taken = np.append(taken, campaign.choose(HUBS, rng=rng, exempt=taken))
        left.append((np.delete(HUBS.degrees, taken) ** 2).sum() / HUBS.degrees.sum())
    expected = 1 / theory.thresholds(HUBS, immunisation=campaigns)["degree-block"]
    # The walk's own estimate rests on 50 draws.
    assert abs(expected - np.mean(left)) <= 4 * np.std(left) * math.sqrt(1 / 100 + 1 / 50) + 1e-9


def test_critical_fraction_at_random_is_herd_immunity():
    mixed = gn.Scenario(gn.networks.well_mixed(1000), gn.SEIR(beta=2, sigma=1, gamma=0.5))
    assert theory.critical_fraction(mixed, gn.immunise.random) == 0.75
    regular = gn.networks.watts_strogatz(1000, 6, 0)
    assert theory.critical_fraction(regular, gn.immunise.random, transmissibility=0.5) == 0.6
    assert theory.critical_fraction(regular, gn.immunise.random, beta_over_gamma=1 / 3) == 0.5
    assert theory.critical_fraction(regular, gn.immunise.random, transmissibility=0.1) == 0
    half_done = gn.Scenario(regular, gn.SIR(beta=1, gamma=1), interventions=gn.immunise.random(0.5))
    assert theory.critical_fraction(half_done, gn.immunise.random) == 0.1


@pytest.mark.parametrize("name", ["degree-block", "spectral", "percolation", "non-backtracking"])
def test_critical_fraction_is_the_first_dose_that_does(name):
    scenario = gn.Scenario(HUBS, gn.SIR(beta=0.25, gamma=1))
    strength = 0.25 if name in ("degree-block", "spectral") else 0.2
    fraction = theory.critical_fraction(scenario, gn.immunise.by_degree(0.5), threshold=name)
    short, enough = (
        theory.thresholds(HUBS, immunisation=gn.immunise.by_degree(a))[name]
        for a in (fraction - 1 / 2000, fraction)
    )
    assert short < strength <= enough
    assert fraction < theory.critical_fraction(scenario, gn.immunise.random, threshold=name) / 3


@pytest.mark.parametrize(
    ("strategy", "options", "message"),
    [
        (gn.immunise.random, {}, "exactly one way"),
        (gn.immunise.random, {"transmissibility": 0.2, "beta_over_gamma": 1}, "exactly one way"),
        (gn.immunise.random, {"transmissibility": 0.2, "threshold": "spectral"}, "beta/gamma"),
        (gn.immunise.random, {"transmissibility": 2}, "from 0 to 1"),
        (gn.immunise.nodes([1]), {"transmissibility": 0.2}, "no fraction"),
        (gn.immunise.random(0.1, time=2), {"transmissibility": 0.2}, "before the outbreak"),
    ],
)
def test_critical_fraction_refuses(strategy, options, message):
    with pytest.raises(gn.InputError, match=message):
        theory.critical_fraction(HUBS, strategy, **options)
