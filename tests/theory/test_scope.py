"""Every theory takes the whole scenario or refuses it, and gives tables like a run's."""

import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net import theory

GRAPH = gn.networks.erdos_renyi(500, mean_degree=6, rng=1)
MIXED, ANNEALED = gn.networks.well_mixed(500), gn.networks.annealed(GRAPH.degrees)
SIR = gn.SIR(beta=0.5, gamma=0.25)
HOMES = {theory.well_mixed: MIXED, theory.degree_block: ANNEALED, theory.edge_based: GRAPH}
MEAN_FIELD, ON_GRAPHS = list(HOMES)[:2], list(HOMES)[1:]
EDGE_BASED = [theory.edge_based]
ONES = np.ones(GRAPH.n_edges)


@pytest.mark.parametrize(
    ("theories", "changes", "way_out"),
    [
        (HOMES, {"interventions": gn.quarantine.isolate(duration=3)}, "theory.households"),
        (HOMES, {"model": SIR.replace(susceptibility={0: 2})}, "gn.ensemble"),
        (HOMES, {"model": SIR.replace(infectiousness={0: 2})}, "gn.ensemble"),
        (HOMES, {"network": GRAPH, "clock": gn.Discrete(rule="node")}, "rule='edge'"),
        (MEAN_FIELD, {"model": SIR.replace(infectious_period=gn.Fixed(3))}, "theory.edge_based"),
        (
            MEAN_FIELD,
            {"model": SIR.replace(transmission_delay=gn.Gamma(shape=2, mean=1))},
            "theory.edge_based",
        ),
        (MEAN_FIELD, {"clock": gn.Discrete(0.1)}, "gn.Continuous"),
        (MEAN_FIELD, {"model": gn.SIR.per_step(p=0.1, q=0.1)}, "gn.Continuous"),
        (MEAN_FIELD, {"interventions": gn.immunise.nodes([1], time=1)}, "by_degree"),
        (MEAN_FIELD, {"interventions": gn.immunise.random(0.1, time=1), "initial": [0]}, "count"),
        ([theory.well_mixed], {"network": GRAPH}, "theory.edge_based"),
        ([theory.well_mixed], {"network": ANNEALED}, "theory.degree_block"),
        (
            ON_GRAPHS,
            {"network": gn.networks.Recipe("households", n=500, size=4, mean_degree=3)},
            "theory.households",
        ),
        (ON_GRAPHS, {"network": gn.Network.from_edges(GRAPH.edges, weights=ONES)}, "weights"),
        (ON_GRAPHS, {"network": gn.Network.from_edges(GRAPH.edges, directed=True)}, "thresholds"),
        (EDGE_BASED, {"network": MIXED}, "theory.well_mixed"),
        (EDGE_BASED, {"network": ANNEALED}, "theory.degree_block"),
        (EDGE_BASED, {"model": gn.SIS(beta=1, gamma=1)}, "theory.degree_block"),
        (EDGE_BASED, {"model": SIR.replace(mu=0.1)}, "theory.degree_block"),
        (EDGE_BASED, {"model": gn.MSEIR(beta=1, sigma=1, gamma=1, delta=1)}, "theory.degree_block"),
        (EDGE_BASED, {"model": gn.SEIR(beta=1, sigma=0, gamma=1)}, "theory.degree_block"),
        (EDGE_BASED, {"model": SIR.replace(transmission_delay=gn.Fixed(1))}, "gn.Discrete"),
        (EDGE_BASED, {"interventions": gn.Distancing(0.5), "clock": gn.Discrete()}, "Continuous"),
        (EDGE_BASED, {"interventions": gn.immunise.random(0.1, time=1)}, "theory.degree_block"),
        (EDGE_BASED, {"interventions": gn.immunise.acquaintance(0.1)}, "theory.thresholds"),
    ],
)
def test_a_refusal_names_the_way_out(theories, changes, way_out):
    for solve in theories:
        scenario = gn.Scenario(HOMES[solve], SIR).replace(**changes)
        with pytest.raises(gn.InputError, match=way_out):
            solve(scenario)


@pytest.mark.parametrize(
    "changes",
    [
        {"interventions": gn.quarantine.isolate(duration=3)},
        {"interventions": gn.Distancing(0.5)},
        {"interventions": gn.immunise.random(0.1, time=1)},
        {"initial": {"I": 1, "R": 0.5}},
        {"clock": gn.Discrete(rule="node")},
    ],
)
def test_thresholds_drop_nothing_of_a_scenario(changes):
    with pytest.raises(gn.InputError, match="does not take"):
        theory.thresholds(gn.Scenario(GRAPH, SIR).replace(**changes))


@pytest.mark.parametrize("solve", [*HOMES, theory.households])
def test_a_network_is_no_scenario(solve):
    with pytest.raises(gn.InputError, match=r"gn\.Scenario"):
        solve(GRAPH)


@pytest.mark.parametrize("solve", HOMES)
def test_counts_are_laid_out_like_those_of_a_run(solve):
    scenario = gn.Scenario(
        HOMES[solve], SIR, initial=10, interventions=gn.immunise.random(0.2), t_max=5
    )
    solution, run, times = solve(scenario), gn.simulate(scenario, rng=1), [7, 0, 5, 2.5, 0]
    ours, theirs = solution.counts(times), run.counts(times)
    pd.testing.assert_index_equal(ours.index, theirs.index)
    pd.testing.assert_index_equal(ours.columns, theirs.columns)
    np.testing.assert_allclose(ours.iloc[1], theirs.iloc[1], atol=1e-9)
    np.testing.assert_array_equal(ours.iloc[0], ours.iloc[2])
    np.testing.assert_allclose(ours.sum(axis=1), 500)
    assert solution.final_size == pytest.approx((ours.loc[5, "I"] + ours.loc[5, "R"]) / 500)
    assert solution.counts().index[[0, -1]].tolist() == [0, 5]
    assert solution.counts([]).empty
    with pytest.raises(gn.InputError, match="times="):
        solution.counts([-1])


@pytest.mark.parametrize("solve", HOMES)
def test_the_default_times_cover_the_outbreak(solve):
    solution = solve(gn.Scenario(HOMES[solve], SIR))
    counts = solution.counts()
    assert counts["R"].iloc[-1] / 500 == pytest.approx(solution.final_size, rel=1e-3)
    assert counts["I"].max() / 500 == pytest.approx(solution.peak, rel=1e-3)
    assert counts["I"].idxmax() == pytest.approx(solution.peak_time, abs=counts.index[1])
