import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net import theory

HUBS = gn.networks.barabasi_albert(2000, 2, rng=1)
SIR = gn.SIR(beta=0.5, gamma=1)
TIMES = [0, 0.35, 1, 2.5, 6, 30, math.inf]


def solve(model=SIR, network=HUBS, **options):
    return theory.edge_based(gn.Scenario(network, model, **{"initial": 0.01} | options))


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.25)])
def test_the_renewal_equation_agrees_with_the_markov_ones(clock):
    disguised = solve(gn.SIR(beta=0.5, infectious_period=gn.Gamma(shape=1, mean=1)), clock=clock)
    plain = solve(clock=clock)
    np.testing.assert_allclose(disguised.counts(TIMES), plain.counts(TIMES), rtol=1e-4, atol=0.01)
    assert disguised.final_size == pytest.approx(plain.final_size)
    assert disguised.peak == pytest.approx(plain.peak, rel=1e-4)


@given(st.floats(0.01, 5), st.floats(0.05, 5), st.floats(0.001, 2))
def test_the_matched_mapping_keeps_the_size_and_hazard_raises_it(beta, gamma, dt):
    model = gn.SIR(beta=beta, gamma=gamma)
    exact = solve(model).final_size
    assert solve(model, clock=gn.Discrete(dt, mapping="matched")).final_size == pytest.approx(exact)
    assert solve(model, clock=gn.Discrete(dt)).final_size > exact


def test_the_bias_of_a_step_is_of_first_order():
    exact = solve().final_size
    coarse, fine = (solve(clock=gn.Discrete(dt)).final_size - exact for dt in (1e-5, 1e-6))
    assert coarse / fine == pytest.approx(10, rel=1e-3)
    with pytest.raises(gn.InputError, match="steps"):
        solve(clock=gn.Discrete(1e-7)).counts([10])


def test_a_fixed_period_makes_size_and_probability_equal():
    fixed = solve(gn.SIR(beta=math.log(1.5), infectious_period=gn.Fixed(1)))
    assert fixed.transmissibility == pytest.approx(solve().transmissibility)
    assert fixed.outbreak_probability == pytest.approx(fixed.major_outbreak_size)
    assert solve().major_outbreak_size == pytest.approx(fixed.major_outbreak_size)
    assert solve().outbreak_probability < 0.9 * fixed.outbreak_probability


def test_nothing_takes_off_below_the_threshold():
    dose = gn.immunise.by_degree(0.02)
    threshold = theory.thresholds(HUBS, immunisation=dose)["percolation"]
    below, above = (
        solve(gn.SIR.per_step(p=factor * threshold, q=1), interventions=dose)
        for factor in (0.99, 1.01)
    )
    assert below.threshold == pytest.approx(threshold)
    assert below.reproduction_number == pytest.approx(0.99)
    assert below.outbreak_probability == below.major_outbreak_size == 0
    assert 0 < above.outbreak_probability < 0.05


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.5)])
@pytest.mark.parametrize("period", [gn.Exponential(1), gn.Fixed(1), gn.Weibull(shape=2, mean=1)])
def test_where_nothing_spreads(clock, period):
    model, nobody = (
        gn.SIR(beta=1, infectious_period=period),
        gn.Network.from_edges([], n_nodes=2000),
    )
    for solution in (solve(model, nobody, clock=clock), solve(model.replace(beta=0), clock=clock)):
        assert solution.final_size == solution.peak == pytest.approx(0.01)
        assert solution.outbreak_probability == 0
        expected = 20 * period.survival([0, 0.5, 1, 50])
        np.testing.assert_allclose(solution.counts([0, 0.5, 1, 50])["I"], expected, atol=1e-6)
    assert solve(model, initial=0, clock=clock).counts(TIMES)["S"].tolist() == [2000] * len(TIMES)


def test_certain_transmission_on_isolated_pairs():
    pairs = gn.Network.from_edges(np.arange(1000).reshape(-1, 2))
    solution = solve(gn.SIR.per_step(p=1, q=1), pairs, initial=0.1)
    np.testing.assert_allclose(solution.counts([0, 0.9, 1, 2])["I"], [100, 100, 90, 0], atol=1e-9)
    assert solution.final_size == pytest.approx(0.19)


def test_a_step_is_not_lost_to_rounding():
    counts = solve(gn.SIR(beta=0, infectious_period=gn.Fixed(0.9)), clock=gn.Discrete(0.3)).counts
    assert counts([0.6, 0.89, 0.9])["I"].tolist() == pytest.approx([20, 20, 0])


def test_a_recipe_is_pooled_the_same_way_each_time():
    recipe = gn.networks.Recipe("erdos_renyi", n=5000, mean_degree=6)
    solution = solve(network=recipe)
    assert solution.final_size == solve(network=recipe).final_size
    assert solution.final_size == pytest.approx(
        theory.final_size_equation(2, infected=0.01), abs=0.002
    )
    assert solution.counts([3]).sum(axis=1).item() == pytest.approx(5000)


@pytest.mark.parametrize("initial", [{"I": 0.01}, {"E": 0.01}, {"E": 0.01, "I": 0.02, "R": 0.1}])
def test_with_latency_too_the_renewal_equation_agrees_with_the_markov_ones(initial):
    model = gn.SEIR(beta=0.5, sigma=1.5, gamma=1)
    plain = solve(model, initial=initial)
    disguised = solve(model.replace(latent_period=gn.Gamma(shape=1, mean=1 / 1.5)), initial=initial)
    np.testing.assert_allclose(disguised.counts(TIMES), plain.counts(TIMES), rtol=2e-4, atol=0.01)
    assert disguised.peak == pytest.approx(plain.peak, rel=2e-4)


def test_latency_leaves_the_final_size_as_it_is():
    fixed = solve(gn.SEIR(beta=0.5, latent_period=gn.Fixed(2), gamma=1), initial={"E": 0.01})
    assert fixed.final_size == pytest.approx(solve().final_size)
    assert fixed.outbreak_probability == pytest.approx(solve().outbreak_probability)
    last = fixed.counts().iloc[-1]
    assert last["R"] / last.sum() == pytest.approx(fixed.final_size, rel=1e-3)


@pytest.mark.parametrize("latency", [gn.Exponential(2), gn.Gamma(shape=1, mean=0.5)])
def test_latent_first_cases_run_their_course_where_nothing_spreads(latency):
    model, times = gn.SEIR(beta=0, latent_period=latency, gamma=1), np.array(TIMES)
    counts = solve(model, initial={"E": 20}).counts(times)
    np.testing.assert_allclose(counts["E"], 20 * np.exp(-2 * times), atol=1e-3)
    np.testing.assert_allclose(counts["I"], 40 * (np.exp(-times) - np.exp(-2 * times)), atol=1e-3)


def test_named_first_cases_count_by_their_degree_and_the_note_says_so():
    order = np.argsort(HUBS.degrees).tolist()
    leaves, hubs = (solve(initial=nodes) for nodes in (order[:20], order[-20:]))
    assert (
        leaves.counts([1])["I"].item()
        < solve().counts([1])["I"].item()
        < hubs.counts([1])["I"].item()
    )
    assert "Named" in hubs.note
    assert "Named" not in solve().note


def test_the_curves_come_to_an_end_under_a_long_tailed_law():
    solution = solve(gn.SEIR(beta=0.3, latent_period=gn.LogNormal(mean=2, sd=1.6), gamma=0.5))
    assert solution.counts([math.inf])["R"].item() == pytest.approx(
        2000 * solution.final_size, rel=1e-4
    )
