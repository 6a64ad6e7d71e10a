import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import gillespie_net as gn
from gillespie_net.scenario.mappings import contact_rates

PAIR = gn.Network.from_edges([(0, 1)])


def test_the_clock_follows_the_model_unless_it_was_given():
    rates, chances = gn.SIR(beta=1, gamma=1), gn.SIR.per_step(p=0.5, q=0.5)
    assert gn.Scenario(PAIR, rates).clock == gn.Continuous()
    assert gn.Scenario(PAIR, rates).replace(model=chances).clock == gn.Discrete(dt=1)
    assert (
        gn.Scenario(PAIR, rates, clock=gn.Continuous()).replace(model=chances).clock
        == gn.Continuous()
    )


def test_an_argument_displaces_its_alternative():
    model = gn.SEIR(beta=1, sigma=2, gamma=3).replace(infectious_period=gn.Fixed(4))
    assert model.parameters == {"beta": 1, "sigma": 2, "infectious_period": gn.Fixed(4)}
    per_step = pickle.loads(pickle.dumps(gn.SIR.per_step(p=0.1, steps=3).replace(q=0.25)))
    assert repr(per_step) == "SIR.per_step(p=0.1, q=0.25)"
    assert per_step.mean_infectious_period == 4


def test_a_scipy_law_is_shown_as_it_was_written():
    model = gn.SIR(beta=1, infectious_period=stats.gamma(2, scale=3))
    assert repr(model) == "SIR(beta=1, infectious_period=scipy.stats.gamma(2, scale=3))"


def test_which_compartments_count_as_infected():
    assert gn.MSEIRS(beta=1, delta=1, sigma=1, gamma=1, omega=1).infected == ("E", "I")
    sars = gn.SEIQJRD(beta=1, k=1, sigma=1, gamma1=1, gamma2=1, delta=1, ell=0.2)
    assert sars.infected == ("E", "I", "Q", "J")
    assert sars.infectious == {"I": 1, "J": 0.2}
    assert sars.replace(q=0.5).infectious["E"] == 0.5


def test_newborns_of_mseir_have_maternal_immunity():
    model = gn.MSEIR(beta=0, delta=1, sigma=1, gamma=1, mu=1)
    events = gn.simulate(gn.Scenario(PAIR, model, t_max=200), rng=1).events
    late = events[events["time"] > 50]
    assert set(zip(late["old"], late["new"], strict=True)) == {("S", "M"), ("M", "S")}


@given(st.floats(1e-4, 50), st.floats(0.05, 5), st.floats(0.01, 2))
def test_the_matched_mapping_keeps_the_chance_of_ever_transmitting(beta, gamma, dt):
    model, clock = gn.SIR(beta=beta, gamma=gamma), gn.Discrete(dt, mapping="matched")
    p, q = -math.expm1(-contact_rates(model, clock, beta, 1) * dt), -math.expm1(-gamma * dt)
    assert p / (p + q - p * q) == pytest.approx(beta / (beta + gamma), rel=1e-9)


@pytest.mark.parametrize("edges", [3, 5000])
def test_the_matched_mapping_is_solved_for_each_edge_and_any_law(edges):
    period, dt = stats.gamma(3, scale=0.7), 0.5
    weights = np.geomspace(0.01, 20, edges)
    model = gn.SIR(beta=0.4, infectious_period=period)
    rates = contact_rates(model, gn.Discrete(dt, mapping="matched"), 0.4, weights)
    ends = dt * np.arange(1, 200)
    for edge in (0, edges // 3, edges - 1):
        escapes = np.diff(period.cdf(ends), prepend=0) @ np.exp(-rates[edge] * ends)
        rate = 0.4 * weights[edge]
        known = integrate.quad(lambda t, r=rate: period.pdf(t) * math.exp(-r * t), 0, np.inf)[0]
        assert escapes == pytest.approx(known, rel=1e-7)


def test_the_matched_mapping_counts_a_period_of_zero_as_zero():
    period = stats.poisson(2)
    model = gn.SIR(beta=0.5, infectious_period=period)
    rate = contact_rates(model, gn.Discrete(mapping="matched"), 0.5, 1)
    lengths = np.arange(40)
    escapes = period.pmf(lengths) @ np.exp(-rate * np.maximum(lengths, 1))
    assert escapes == pytest.approx(math.exp(2 * math.expm1(-0.5)))
