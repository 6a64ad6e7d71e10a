import json
import math

import igraph
import numpy as np
import pytest

import gillespie_net as gn
from gillespie_net.experiments import ExperimentWarning
from gillespie_net.experiments.thresholds.scaling import shape_of
from gillespie_net.experiments.thresholds.scan import variability, variability_error
from gillespie_net.scenario.resolved import Resolved

REAL = ["as-22july06", "astro-ph", "cond-mat-2003", "hep-th", "power"]


@pytest.mark.parametrize(
    ("make", "percolation"),
    [
        (lambda: gn.networks.erdos_renyi(100_000, mean_degree=5, rng=1), 1 / 5),
        (lambda: gn.networks.configuration([4] * 100_000, rng=1), 1 / 3),
    ],
    ids=["Erdos-Renyi", "regular"],
)
def test_sir_is_within_5_percent_of_percolation(make, percolation):
    found = gn.estimate_threshold(make(), runs=3000, rng=1)
    assert found.transmissibility == pytest.approx(percolation, rel=0.05)
    assert found.transmissibility == pytest.approx(found.threshold / (1 + found.threshold))
    assert found.zone[0] < found.low < found.threshold < found.high < found.zone[1]
    assert found.high - found.low < 0.08 * found.threshold
    row = found.summary().loc["percolation"]
    assert row["beta"] == pytest.approx(percolation / (1 - percolation), rel=0.01)
    assert row["ratio"] == pytest.approx(row["beta"] / found.threshold)


def test_sis_on_an_annealed_network_has_the_degree_block_threshold():
    population = gn.networks.annealed([2, 6] * 10_000)
    found = gn.estimate_threshold(population, model=gn.SIS(beta=9, gamma=2), runs=2000, rng=1)
    assert found.beta_over_gamma == pytest.approx(4 / 20, rel=0.05)
    assert found.threshold == pytest.approx(2 * found.beta_over_gamma)
    assert found.summary().loc["degree-block", "beta"] == pytest.approx(2 * 4 / 20)
    assert any("horizon, t=50" in note for note in found.notes)


@pytest.mark.parametrize("name", REAL)
def test_real_networks_lie_above_the_lower_bound(data, name):
    net = gn.read_network(data / "networks" / f"{name}.gml.gz")
    found = gn.estimate_threshold(net, runs=3000, rng=1)
    assert found.summary().loc["non-backtracking", "beta"] < found.low < found.high < 4


ONE_STEP = gn.SIR.per_step(p=0.1, steps=1)


@pytest.mark.parametrize(
    ("sides", "periodic", "model", "exact"),
    [
        ([100, 100], False, ONE_STEP, 0.5),
        ([12, 12, 12], True, ONE_STEP, 0.2488),
        ([1000], True, "SIS", 1.649),
        ([40, 40], True, "SIS", 0.4122),
    ],
)
def test_the_zone_holds_the_threshold_of_a_lattice(sides, periodic, model, exact):
    lattice = igraph.Graph.Lattice(sides, circular=periodic)
    found = gn.estimate_threshold(lattice, model=model, runs=800, rng=1)
    assert 0.75 * exact < found.zone[0] < exact < found.zone[1] < 1.25 * exact
    assert found.threshold == pytest.approx(exact, rel=0.07)
    assert "power law" in found.method


def test_a_ring_without_reinfection_has_no_threshold():
    ring = gn.networks.watts_strogatz(200, 4, 0)
    found = gn.estimate_threshold(ring, model=ONE_STEP, runs=300, rng=1)
    assert found.zone[1] == 1
    assert "has no threshold" in found.notes[0]


def test_random_networks_are_tree_like():
    for n in (200, 3000):
        for net in (
            gn.networks.erdos_renyi(n, mean_degree=3, rng=1),
            gn.networks.configuration([3] * n, rng=1),
            gn.networks.barabasi_albert(n, 2, rng=1),
            gn.networks.households(n, size=4, mean_degree=2, rng=1),
        ):
            assert shape_of(Resolved(gn.Scenario(net, ONE_STEP))) == "tree"


@pytest.fixture(scope="module")
def regular():
    return gn.networks.configuration([6] * 10_000, rng=1)


@pytest.mark.parametrize(
    ("model", "changes", "parameter", "expected"),
    [
        (gn.SIR.per_step(p=0.9, steps=2), {}, "p", 1 - 0.8**0.5),
        (gn.SIR(beta=1, infectious_period=gn.Fixed(4)), {}, "beta", -math.log(0.8) / 4),
        (gn.SEIR(beta=1, sigma=3, gamma=1), {"initial": 50, "t_max": 1}, "beta", 0.25),
        (gn.SIR(beta=1, gamma=1), {"clock": gn.Discrete(1, mapping="linear")}, "beta", 0.2),
        (gn.SIR(beta=1, gamma=1), {"interventions": [gn.immunise.random(0.4)]}, "beta", 0.5),
    ],
)
def test_models_clocks_and_doses_have_their_own_units(regular, model, changes, parameter, expected):
    found = gn.estimate_threshold(gn.Scenario(regular, model, **changes), runs=1500, rng=1)
    assert found.parameter == parameter
    assert found.summary().loc["percolation", parameter] == pytest.approx(expected, rel=0.005)
    assert found.threshold == pytest.approx(expected, rel=0.1)


def test_layers_are_scaled_together():
    net = gn.networks.households(8000, size=4, mean_degree=5, rng=1)
    model = gn.SIR(beta={"household": 0, "global": 2}, gamma=1)
    found = gn.estimate_threshold(gn.Scenario(net, model), runs=1500, rng=1)
    assert found.parameter == "factor"
    assert found.threshold == pytest.approx(0.25 / 2, rel=0.1)
    assert found.beta_over_gamma == pytest.approx(2 * found.threshold)
    assert found.summary().loc["non-backtracking", "ratio"] == pytest.approx(1, abs=0.1)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["transmissibility"] is None


def test_the_theories_take_the_weights(regular):
    weights = np.random.default_rng(1).exponential(50, regular.n_edges)
    found = gn.estimate_threshold(
        gn.Network.from_edges(regular.edges, weights=weights), runs=1500, rng=1
    )
    row = found.summary().loc["non-backtracking"]
    assert found.zone[0] < row["beta"] < found.zone[1]
    assert row["ratio"] == pytest.approx(row["beta"] / found.threshold)


def test_a_theory_that_leaves_something_out_has_no_ratio(flu):
    isolated = flu.replace(interventions=[gn.quarantine.isolate(delay=1, duration=5)])
    found = gn.estimate_threshold(isolated, runs=500, rng=1)
    theories = found.summary().iloc[1:]
    assert theories["ratio"].isna().all()
    assert theories["left_out"].str.contains("quarantine").all()
    assert str(found).count("leaves out") == 4


def test_a_temporal_network_gets_the_propagator():
    # Two halves of the edges take turns quickly, which is the static network at half the rate.
    edges = gn.networks.configuration([20] * 2000, rng=1).edges
    start = np.arange(len(edges)) % 2 * 0.05
    net = gn.TemporalNetwork.from_spells(edges, start, start + 0.05).repeat(0.1)
    found = gn.estimate_threshold(net, model="SIS", runs=500, horizon=30, rng=1)
    row = found.summary().loc["propagator"]
    assert row["beta"] == pytest.approx(2 / 20, rel=0.01)
    assert row["ratio"] == pytest.approx(19 / 20, abs=0.07)
    assert math.isnan(found.transmissibility)


def test_the_interval_matches_the_spread_between_seeds():
    net, values = gn.networks.well_mixed(60), np.geomspace(0.6, 2.2, 9)
    found = [gn.estimate_threshold(net, values=values, runs=600, rng=seed) for seed in range(40)]
    centre = np.mean([estimate.threshold for estimate in found])
    covered = np.mean([estimate.low <= centre <= estimate.high for estimate in found])
    assert covered >= 0.95 - 3 * math.sqrt(0.95 * 0.05 / 40)
    widths = np.mean([estimate.high - estimate.low for estimate in found])
    assert widths == pytest.approx(3.92 * np.std([e.threshold for e in found]), rel=0.35)


def test_the_variability_and_its_error():
    samples = np.random.default_rng(1).exponential(size=(500, 2000))
    assert np.mean([variability(sizes) for sizes in samples]) == pytest.approx(1, abs=0.005)
    errors = [variability_error(sizes) for sizes in samples]
    assert np.mean(errors) == pytest.approx(1 / math.sqrt(2000), rel=0.05)


def test_no_edges_no_threshold():
    with pytest.warns(ExperimentWarning, match="no peak"):
        found = gn.estimate_threshold(gn.Network.from_edges([], n_nodes=9), runs=100, rng=1)
    assert math.isnan(found.threshold)
    assert str(found).startswith("No threshold")


def test_values_that_miss_the_peak_give_no_threshold(net):
    with pytest.warns(ExperimentWarning, match="no peak between 0.02 and 0.06"):
        assert math.isnan(
            gn.estimate_threshold(net, values=[0.02, 0.04, 0.06], runs=999, rng=1).low
        )


def test_a_chain_has_no_sharp_threshold():
    chain = gn.Network.from_edges([(node, node + 1) for node in range(30)])
    assert "peak is low" in gn.estimate_threshold(chain, runs=2000, rng=1).notes[-1]


def test_the_search_stays_where_the_linear_mapping_holds():
    chain = gn.Network.from_edges([(n, n + 1) for n in range(30)], weights=[1] * 29 + [10])
    scenario = gn.Scenario(
        chain, gn.SIR(beta=0.01, gamma=1), clock=gn.Discrete(1, mapping="linear")
    )
    with pytest.warns(ExperimentWarning, match="no peak"):
        assert gn.estimate_threshold(scenario, runs=2000, rng=1).table["beta"].max() <= 0.1


def test_ctrl_c_keeps_the_scan_so_far(net, ctrl_c):
    ctrl_c(30)
    with pytest.warns(ExperimentWarning, match="stopped after"):
        found = gn.estimate_threshold(net, rng=1, workers=1)
    assert not found.complete
    assert len(found.table) >= 1
    assert "Partial" in str(found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "SIX"}, "Did you mean"),
        ({"model": gn.SI(beta=1)}, "never recover"),
        ({"model": gn.SIR(transmission_delay=gn.Fixed(1), gamma=1)}, "no rate"),
        ({"model": gn.SIR.per_step(p=0.1, q=1), "values": [0.1, 0.5, 2]}, "above 1"),
        ({"values": [0.1, 0.2]}, "three or more"),
        ({"horizon": 0}, "horizon=0"),
        ({"runs": 1}, "runs=1"),
    ],
)
def test_bad_options(net, options, message):
    with pytest.raises(gn.InputError, match=message):
        gn.estimate_threshold(net, **options)
