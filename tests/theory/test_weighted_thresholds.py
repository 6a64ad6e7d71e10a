"""Thresholds with weights, layers, direction and factors by node, and on temporal networks."""

import itertools
import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import brentq

import gillespie_net as gn
from gillespie_net import theory

SIR = gn.SIR(beta=1, gamma=1)
RING = gn.networks.watts_strogatz(300, 6, 0)


def tangle(seed, *, directed, n=30, m=130):
    """A scenario in which every arc has a factor of its own, and those arcs with their factors."""
    rng = np.random.default_rng(seed)
    pairs = itertools.permutations(range(n), 2) if directed else itertools.combinations(range(n), 2)
    edges, weights = rng.permutation(list(pairs))[:m], rng.lognormal(size=m)
    layers, (into, out_of) = rng.choice(["a", "b"], m), rng.uniform(0.5, 2, (2, n))
    network = gn.Network.from_edges(
        edges, n_nodes=n, weights=weights, layers=layers, directed=directed
    )
    model = gn.SIR(beta={"a": 4, "b": 1}, gamma=2, susceptibility=into, infectiousness=out_of)
    w = weights * np.where(layers == "a", 1, 0.25)
    if not directed:
        edges, w = np.vstack([edges, edges[:, ::-1]]), np.tile(w, 2)
    tails, heads = edges.T
    return gn.Scenario(network, model), tails, heads, w * out_of[tails] * into[heads]


def top(matrix):
    return np.linalg.eigvals(matrix).real.max()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("changes", "clock", "chance"),
    [
        ({}, None, lambda rate: rate / (rate + 2)),
        ({"infectious_period": gn.Fixed(0.5)}, None, lambda rate: -np.expm1(-rate / 2)),
        (
            {"infectious_period": gn.Gamma(shape=3, mean=0.5)},
            None,
            lambda rate: 1 - (1 + rate / 6) ** -3,
        ),
        ({}, gn.Discrete(0.2), lambda rate: np.expm1(-rate / 5) / np.expm1(-(rate + 2) / 5)),
    ],
)
def test_against_the_matrices_written_out(directed, changes, clock, chance):
    scenario, tails, heads, w = tangle(1, directed=directed)
    found = theory.thresholds(
        scenario.replace(model=scenario.model.replace(**changes), clock=clock)
    )
    matrix = np.zeros((30, 30))
    matrix[tails, heads] = w
    assert found["spectral"] == pytest.approx(1 / top(matrix))
    assert found["degree-block"] == pytest.approx(w.sum() / (matrix.sum(0) @ matrix.sum(1)))

    follows = (heads[:, None] == tails) & (tails[:, None] != heads)
    beta = found.beta["non-backtracking"]
    assert top(follows * chance(beta * w)) == pytest.approx(1, rel=1e-6)
    assert found["non-backtracking"] == pytest.approx(chance(beta))
    assert found.beta_over_gamma["non-backtracking"] == pytest.approx(beta / 2)
    chances = chance(found.beta["percolation"] * w)
    assert chances @ follows @ chances == pytest.approx(chances.sum(), rel=1e-6)


@pytest.mark.parametrize(
    ("file", "spectral", "non_backtracking"),
    [
        ("tij_hospital.dat.gz", 0.000466978, 0.000692353),
        ("primaryschool.csv.gz", 0.000625107, 0.000784438),
    ],
)
def test_contact_lists(data, file, spectral, non_backtracking):
    found = theory.thresholds(gn.read_network(data / "contacts" / file, weight="count"))
    assert found.beta_over_gamma["spectral"] == pytest.approx(spectral, rel=2e-6)
    assert found.beta_over_gamma["non-backtracking"] == pytest.approx(non_backtracking, rel=2e-6)


def test_units():
    assert theory.thresholds(RING).beta_over_gamma["percolation"] == pytest.approx(1 / 4)
    per_step = theory.thresholds(gn.Scenario(RING, gn.SIR.per_step(p=0.5, q=1)))
    assert per_step.beta["non-backtracking"] == pytest.approx(1 / 5)
    assert per_step.left_out["spectral"] == ("the clock's steps",)
    delayed = SIR.replace(transmission_delay=gn.Gamma(shape=2, mean=1))
    found = theory.thresholds(gn.Scenario(RING, delayed))
    assert found["percolation"] == pytest.approx(1 / 5)
    assert np.isnan(list(found.beta_over_gamma.values())).all()
    endemic = theory.thresholds(gn.Scenario(RING, gn.SIS(beta=1, gamma=1)))
    assert (endemic.left_out["spectral"], endemic.left_out["percolation"]) == ((), ("reinfection",))


def test_a_weight_multiplies_the_hazard_of_a_delay():
    doubled = gn.Network.from_edges(RING.edges, weights=np.full(RING.n_edges, 2))
    model = gn.SIR(transmission_delay=gn.Gamma(shape=2, mean=1), infectious_period=gn.Fixed(1))
    found = theory.thresholds(gn.Scenario(doubled, model))
    assert 1 - (1 - found["percolation"]) ** 2 == pytest.approx(1 / 5)


def test_no_weight_makes_a_tree_spread():
    tree = gn.Network.from_edges([(i // 2, i) for i in range(1, 300)], weights=range(1, 300))
    assert theory.thresholds(tree).beta_over_gamma["non-backtracking"] == math.inf


def test_the_most_vulnerable_component_counts():
    # The sparse part leads at small beta, and the dense one once the heavy edges saturate.
    sparse = gn.networks.configuration([3] * 200, rng=1).edges
    dense = gn.networks.erdos_renyi(100, mean_degree=20, rng=1).edges
    for heavy in (10, 20, 25, 40):
        parts = [(sparse, np.full(len(sparse), heavy)), (dense + 200, np.ones(len(dense)))]
        parts.append(tuple(map(np.concatenate, zip(*parts, strict=True))))
        networks = (gn.Network.from_edges(edges, weights=weights) for edges, weights in parts)
        *apart, together = (theory.thresholds(x).beta["non-backtracking"] for x in networks)
        assert together == pytest.approx(min(apart))


def test_recovering_faster_is_like_transmitting_less():
    pace = np.random.default_rng(1).uniform(0.5, 3, 300)
    for network in (RING, gn.networks.well_mixed(300)):
        faster = theory.thresholds(gn.Scenario(network, SIR.replace(recovery=pace)))
        weaker = theory.thresholds(gn.Scenario(network, SIR.replace(infectiousness=1 / pace)))
        assert faster.beta == pytest.approx(weaker.beta, nan_ok=True)
    assert faster["spectral"] == pytest.approx(1 / np.mean(1 / pace), rel=0.01)


def test_partial_says_what_it_leaves_out():
    scenario = gn.Scenario(RING, SIR, interventions=gn.quarantine.isolate(duration=3))
    found = theory.thresholds(scenario, partial=True)
    assert found == theory.thresholds(RING)
    assert set(found.left_out.values()) == {("quarantine",)}
    assert repr(found).count("leaves out quarantine") == 4


@pytest.mark.parametrize("name", ["degree-block", "spectral", "percolation", "non-backtracking"])
def test_critical_fraction_with_weights(name):
    scenario = tangle(2, directed=False)[0]
    scenario = scenario.replace(model=scenario.model.replace(beta={"a": 0.8, "b": 0.2}))
    fraction = theory.critical_fraction(scenario, gn.immunise.by_degree, threshold=name)
    short, enough = (
        theory.thresholds(scenario, immunisation=gn.immunise.by_degree(a)).beta[name]
        for a in (fraction - 1 / 30, fraction)
    )
    assert short < 0.8 <= enough


# Temporal networks.


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("gamma", [0.01, 1, 30])
def test_the_propagator_against_matrix_exponentials(directed, gamma):
    rng, n, m = np.random.default_rng(3), 25, 150
    tails = rng.integers(n, size=m)
    heads, start = (tails + rng.integers(1, n, m)) % n, rng.integers(0, 6, m).astype(float)
    end, weights = start + rng.integers(1, 3, m), rng.uniform(0.5, 2, m)
    start[:10], end[:10] = 0, math.inf
    out_of = rng.uniform(0.5, 2, n)
    network = gn.TemporalNetwork.from_spells(
        np.c_[tails, heads], start, end, n_nodes=n, weights=weights, directed=directed
    )
    scenario = gn.Scenario(network.repeat(8), gn.SIR(beta=1, gamma=gamma, infectiousness=out_of))
    beta, product = theory.thresholds(scenario)["propagator"] * gamma, np.eye(n)
    for t in range(8):
        matrix = np.zeros((n, n))
        np.add.at(matrix, (tails, heads), weights * (start <= t) * (t < end))
        matrix = out_of[:, None] * (matrix if directed else matrix + matrix.T)
        product = product @ expm(beta * matrix - gamma * np.eye(n))
    assert math.log(top(product)) == pytest.approx(0, abs=1e-6 * gamma)


def test_an_instant_moves_infection_by_one_edge():
    network = gn.TemporalNetwork.from_spells([(0, 1), (1, 2)], 0, 0).repeat(0.5)
    expected = brentq(lambda beta: 1 - math.sqrt(2) * math.expm1(-beta) - math.exp(0.5), 0, 9)
    assert theory.thresholds(network)["propagator"] == pytest.approx(expected)
    assert theory.thresholds(network.repeat(5))["propagator"] == math.inf


def test_a_network_that_never_changes_has_the_spectral_threshold():
    graph = gn.networks.barabasi_albert(60, 2, rng=1)
    found = theory.thresholds(gn.TemporalNetwork.from_spells(graph.edges, 0, math.inf))
    assert dict(found) == pytest.approx({"propagator": theory.thresholds(graph)["spectral"]})
    with pytest.raises(gn.InputError, match=r"\.aggregate\(\)"):
        found["spectral"]


@pytest.mark.parametrize(
    ("file", "period", "expected"),
    [
        ("tij_hospital.dat.gz", 5, [8.8986, 9.27629, 10.0867]),
        ("primaryschool.csv.gz", 2, [5.35329, 5.38649, 5.40092]),
    ],
)
def test_replayed_contact_lists(data, file, period, expected):
    network = gn.read_contacts(data / "contacts" / file, tick="1s", unit="1D").repeat(period)
    networks = network, network.aggregate(1), network.aggregate(period)
    found = [theory.thresholds(each)["propagator"] for each in networks]
    assert found == pytest.approx(expected, rel=5e-6)
