"""The master equation against answers that can be worked out on paper."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import gillespie_net as gn
from gillespie_net.reference import MasterEquation

PAIR = gn.Network.from_edges([(0, 1)])
FOUR = gn.Network.from_edges(list(itertools.combinations(range(4), 2)))
SIR = gn.SIR(beta=0.6, gamma=0.9)


def solved(network, model, **options):
    return MasterEquation(gn.Scenario(network, model, **{"initial": [0]} | options))


def ever(p, q):
    """The chance that an edge ever transmits, with these chances per step."""
    return p / (1 - (1 - p) * (1 - q))


@pytest.mark.parametrize(
    ("model", "clock", "chance"),
    [
        (SIR, gn.Continuous(), 0.4),
        (SIR, gn.Discrete(0.5), ever(1 - math.exp(-0.3), 1 - math.exp(-0.45))),
        (SIR, gn.Discrete(0.5, mapping="linear"), ever(0.3, 0.45)),
        (SIR, gn.Discrete(0.5, mapping="matched"), 0.4),
        (gn.SIR.per_step(p=0.7, q=0.3), gn.Discrete(), ever(0.7, 0.3)),
        (gn.SIR.per_step(p=0.7, q=0.3), gn.Continuous(), math.log(0.3) / math.log(0.21)),
        (gn.SIR.per_step(p=0.7, q=0.3), gn.Continuous(mapping="linear"), 0.7),
        (gn.SIR.per_step(p=0.7, q=0.3), gn.Continuous(mapping="matched"), ever(0.7, 0.3)),
        (gn.SIR.per_step(p=0.2, steps=3), gn.Discrete(0.1), 1 - 0.8**3),
        (gn.SIR.per_step(p=1, q=1), gn.Discrete(), 1),
    ],
)
def test_the_transmissibility_of_one_edge(model, clock, chance):
    found = solved(PAIR, model, clock=clock).final_size_distribution()
    assert list(found) == pytest.approx([0, 1 - chance, chance], abs=1e-9)


@given(st.floats(0.01, 0.99))
def test_the_reed_frost_household(q):
    mean = 1 + 3 * q + 6 * q**2 - 21 * q**4 + 21 * q**5 - 6 * q**6
    assert 4 * solved(FOUR, gn.SIR.per_step(p=q, q=1)).final_size == pytest.approx(mean)


@pytest.mark.parametrize(("rule", "chance"), [("edge", 1 - 0.7 * 0.7**2), ("node", 1 - 0.7**2)])
def test_the_two_rules_with_two_unequal_neighbours(rule, chance):
    fork = gn.Network.from_edges([(0, 2), (1, 2)], weights=[1, 2])
    exact = solved(fork, gn.SIR.per_step(p=0.3, q=1), initial=[0, 1], clock=gn.Discrete(rule=rule))
    assert exact.count_probabilities("I", 1)[1] == pytest.approx(chance)


def test_sis_on_a_complete_graph_is_a_birth_and_death_process():
    cases = np.arange(5)
    rates = np.diag((0.6 * cases * (4 - cases))[:-1], 1) + np.diag(0.9 * cases[1:], -1)
    expected = expm(2.5 * (rates - np.diag(rates.sum(axis=1))))[2]
    exact = solved(FOUR, gn.SIS(beta=0.6, gamma=0.9), initial=2)
    assert list(exact.count_probabilities("I", 2.5)) == pytest.approx(expected)
    assert exact.counts([0, 2.5])["I"].tolist() == pytest.approx([2, expected @ cases])
    assert exact.state_probabilities(2.5)["I", "S", "S", "S"] == pytest.approx(expected[1] / 4)
    with pytest.raises(gn.InputError, match="t_max"):
        exact.final_size_distribution()


def test_t_max_cuts_and_the_immune_do_not_count():
    exact = solved(
        FOUR,
        gn.SIR(beta=0.6, gamma=0),
        initial={"I": [0], "R": 1},
        interventions=[gn.immunise.nodes([3])],
        t_max=2,
    )
    assert 4 * exact.final_size == pytest.approx(2 - math.exp(-1.2))
    assert exact.counts([9])["immunised"].item() == pytest.approx(1)


@pytest.mark.parametrize(
    ("network", "model", "options", "words"),
    [
        (gn.networks.well_mixed(40), SIR, {}, r"3\^40 states"),
        (PAIR, gn.SIR(beta=1, infectious_period=gn.Fixed(1)), {}, "Fixed"),
        (PAIR, gn.SIR(transmission_delay=gn.Gamma(shape=2, mean=1), gamma=1), {}, "Gamma"),
        (PAIR, SIR, {"interventions": [gn.quarantine.isolate(duration=1)]}, "Quarantine"),
        (lambda rng: PAIR, SIR, {}, "one fixed network"),
    ],
)
def test_it_refuses_what_it_cannot_do(network, model, options, words):
    with pytest.raises(gn.InputError, match=words):
        solved(network, model, **options)
