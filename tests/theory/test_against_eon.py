"""The curves of the equations that EoN has too."""

import EoN
import networkx as nx
import numpy as np
import pytest

import gillespie_net as gn
from gillespie_net import theory

GRAPH = nx.barabasi_albert_graph(1000, 2, seed=1)
SPAN = {"tmax": 15, "tcount": 31}


def assert_same(solution, times, *curves):
    np.testing.assert_allclose(solution.counts(times), np.transpose(curves), rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize(
    ("model", "theirs"),
    [(gn.SIR, EoN.SIR_homogeneous_meanfield), (gn.SIS, EoN.SIS_homogeneous_meanfield)],
)
def test_well_mixed(model, theirs):
    scenario = gn.Scenario(gn.networks.well_mixed(1000), model(beta=1.2, gamma=0.5), initial=20)
    start = [980, 20, 0][: len(scenario.model.compartments)]
    assert_same(theory.well_mixed(scenario), *theirs(*start, 4, 0.3, 0.5, **SPAN))


@pytest.mark.parametrize(
    ("model", "ours", "theirs"),
    [
        (gn.SIR, theory.degree_block, EoN.SIR_heterogeneous_meanfield_from_graph),
        (gn.SIS, theory.degree_block, EoN.SIS_heterogeneous_meanfield_from_graph),
        (gn.SIR, theory.edge_based, EoN.EBCM_from_graph),
    ],
)
def test_on_a_graph(model, ours, theirs):
    solution = ours(gn.Scenario(GRAPH, model(beta=0.3, gamma=0.5), initial=0.02))
    assert_same(solution, *theirs(GRAPH, 0.3, 0.5, rho=0.02, **SPAN))


def test_edge_based_per_step():
    solution = theory.edge_based(gn.Scenario(GRAPH, gn.SIR.per_step(p=0.4, q=1), initial=0.02))
    assert_same(solution, *EoN.EBCM_discrete_from_graph(GRAPH, 0.4, rho=0.02, tmax=20))


@pytest.mark.parametrize(
    ("model", "theirs"),
    [(gn.SIR, EoN.SIR_compact_pairwise_from_graph), (gn.SIS, EoN.SIS_compact_pairwise_from_graph)],
)
@pytest.mark.parametrize("initial", [0.0125, [0, 1, 500]])
def test_pairwise(model, theirs, initial):
    solution = theory.pairwise(gn.Scenario(GRAPH, model(beta=0.3, gamma=0.5), initial=initial))
    start = {"rho" if isinstance(initial, float) else "initial_infecteds": initial}
    assert_same(solution, *theirs(GRAPH, 0.3, 0.5, **start, **SPAN))


@pytest.mark.parametrize(
    ("model", "theirs"), [(gn.SIR, EoN.SIR_individual_based), (gn.SIS, EoN.SIS_individual_based)]
)
def test_individual(model, theirs):
    graph, pace = nx.karate_club_graph(), np.linspace(0.5, 2, 34)
    nx.set_node_attributes(graph, dict(enumerate(pace)), "pace")
    network = gn.Network.from_networkx(graph, weight="weight")
    scenario = gn.Scenario(network, model(beta=0.1, gamma=0.5, recovery=pace), initial=0.05)
    weights = {"transmission_weight": "weight", "recovery_weight": "pace"}
    assert_same(theory.individual(scenario), *theirs(graph, 0.1, 0.5, rho=0.05, **weights, **SPAN))
