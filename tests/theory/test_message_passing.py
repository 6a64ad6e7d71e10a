"""Message passing, against the master equation and the edge-based equations."""

import math
from collections.abc import Mapping

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gillespie_net as gn
from gillespie_net import theory
from gillespie_net.reference import MasterEquation

EDGES, WEIGHTS = [(0, 1), (1, 2), (1, 3), (3, 4)], [1, 0.4, 2, 0.7]
TREE = gn.Network.from_edges(EDGES, weights=WEIGHTS)
SIR = gn.SIR(beta=0.9, gamma=0.7, susceptibility={2: 2}, infectiousness={1: 0.8})
SEIR = gn.SEIR(beta=0.9, sigma=1.3, gamma=0.7)
CLOCKS = [gn.Continuous(), gn.Discrete(0.5), gn.Discrete(0.25, mapping="linear")]
TIMES = [0, 0.5, 1.25, 3, 8]


def exact_risk(scenario):
    states = MasterEquation(scenario).state_probabilities(min(scenario.t_max, 60))
    infected = states.index.to_frame().isin(["E", "I", "R"]).to_numpy()
    risk = states.to_numpy() @ infected
    risk[list(scenario.initial.get("R", [])) if isinstance(scenario.initial, Mapping) else []] = 0
    return risk


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("network", "model", "initial"),
    [
        (TREE, SIR, [0, 4]),
        (TREE, SEIR, {"E": [1], "I": [4], "R": [2]}),
        (gn.Network.from_edges([*EDGES, (3, 1)], weights=[*WEIGHTS, 1], directed=True), SIR, [0]),
        (
            gn.Network.from_edges([*EDGES, (0, 1)], layers=list("aabbb")),
            SIR.replace(beta={"a": 0.9, "b": 0.3}),
            [0],
        ),
    ],
)
def test_it_is_exact_on_a_tree(network, model, initial, clock):
    scenario = gn.Scenario(network, model, initial=initial, clock=clock)
    solution, exact = theory.message_passing(scenario), MasterEquation(scenario)
    np.testing.assert_allclose(solution.risk, exact_risk(scenario), atol=1e-9)
    np.testing.assert_allclose(solution.counts(TIMES), exact.counts(TIMES), atol=1e-7)
    early = scenario.replace(t_max=1.25)
    np.testing.assert_allclose(theory.message_passing(early).risk, exact_risk(early), atol=1e-7)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(CLOCKS[:2]), st.booleans())
def test_it_is_never_below_the_truth(seed, clock, directed):
    rng = np.random.default_rng(seed)
    edges, weights = rng.integers(5, size=(9, 2)), rng.lognormal(size=9)
    network = gn.Network.from_edges(edges, n_nodes=5, weights=weights, directed=directed)
    scenario = gn.Scenario(network, SIR, initial=[0], clock=clock)
    assert (theory.message_passing(scenario).risk.to_numpy() > exact_risk(scenario) - 1e-9).all()


GAMMA = gn.Gamma(shape=3, mean=1)
LAWS = [
    gn.SIR(beta=0.8, infectious_period=gn.Fixed(1)),
    gn.SIR(transmission_delay=gn.Weibull(shape=2, mean=1), infectious_period=GAMMA),
    gn.SEIR(beta=0.8, latent_period=GAMMA, gamma=1),
    gn.SEIR(beta=0.8, latent_period=gn.Fixed(0.77), infectious_period=gn.Fixed(1)),
    gn.SEIR(beta=0.8, latent_period=stats.poisson(1), gamma=1),
]


@pytest.mark.parametrize("clock", CLOCKS[:2])
@pytest.mark.parametrize("model", LAWS)
def test_any_laws_on_a_tree(model, clock):
    first = {model.infections[0].new: [1]}
    scenario, runs = gn.Scenario(TREE, model, initial=first, clock=clock), 20_000
    solution, found = (
        theory.message_passing(scenario),
        gn.ensemble(scenario, runs=runs, rng=1, times=TIMES),
    )
    # A risk has a standard deviation of at most 0.5, and a head count here of at most 1.5.
    np.testing.assert_allclose(solution.risk, found.risk()["risk"], atol=2 / math.sqrt(runs))
    np.testing.assert_allclose(solution.counts(TIMES), found.counts(), atol=6 / math.sqrt(runs))


@pytest.mark.parametrize("model", LAWS[2:4])
def test_on_a_regular_graph_it_is_the_edge_based_theory(model):
    scenario = gn.Scenario(gn.networks.watts_strogatz(20, 4, 0), model, initial={"E": 1, "I": 1})
    ours, theirs = theory.message_passing(scenario), theory.edge_based(scenario)
    assert ours.final_size == pytest.approx(theirs.final_size)
    np.testing.assert_allclose(ours.counts(TIMES), theirs.counts(TIMES), atol=2e-3)


def test_a_fixed_latent_period_in_the_edge_based_curves():
    model = gn.SEIR(beta=0.6, latent_period=gn.Fixed(0.77), gamma=1)
    network = gn.networks.erdos_renyi(20_000, mean_degree=5, rng=1)
    scenario, times = gn.Scenario(network, model, initial={"E": 0.05}), [0.76, 0.77, 2, 4, 8]
    ours = theory.edge_based(scenario).counts(times)
    assert ours["I"].iloc[:2].tolist() == pytest.approx([0, 1000])
    # One run's head counts have a standard deviation of under 150.
    found = gn.ensemble(scenario, runs=36, rng=1, times=times).counts()
    np.testing.assert_allclose(ours, found, atol=100)


def test_it_stays_where_the_first_cases_can_reach():
    ring = gn.networks.watts_strogatz(20, 6, 0).edges
    network = gn.Network.from_edges([*ring, *(ring + 20), (0, 40), (40, 20)], n_nodes=41)
    scenario = gn.Scenario(network, SIR, initial=[0], interventions=gn.immunise.nodes([40]))
    risk = theory.message_passing(scenario).risk
    assert risk.iloc[:20].min() > 0.5
    assert risk.iloc[20:].max() == 0


@pytest.mark.parametrize("model", [SIR, LAWS[0]])
def test_a_graph_without_edges(model):
    alone = gn.Network.from_edges(np.empty((0, 2), int), n_nodes=4)
    solution = theory.message_passing(gn.Scenario(alone, model))
    assert (solution.final_size, solution.peak) == pytest.approx((0.25, 0.25))


def test_it_settles_at_the_threshold():
    scenario = gn.Scenario(
        gn.networks.watts_strogatz(50, 6, 0), gn.SIR(beta=0.25, gamma=1), initial=1e-6
    )
    x = theory.message_passing(scenario).final_size
    # x = 0.2 (c + 5x − 10x²) for a message, and a node has six.
    assert x == pytest.approx(6 * math.sqrt(1e-7), rel=0.01)


@pytest.mark.parametrize(
    ("file", "mean", "highest"),
    [("tij_hospital.dat.gz", 0.520599, 0.994088), ("primaryschool.csv.gz", 0.69404, 0.978262)],
)
def test_contact_lists(data, file, mean, highest):
    network = gn.read_network(data / "contacts" / file, weight="count")
    solution = theory.message_passing(
        gn.Scenario(network, gn.SIR(beta=0.002, gamma=1), initial=0.02)
    )
    assert [solution.final_size, solution.risk.max()] == pytest.approx([mean, highest], abs=1e-6)
    assert solution.risk.index.tolist() == list(network.names)
