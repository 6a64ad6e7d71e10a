"""The waits that the kernel draws, read off a network with no edges."""

import numpy as np
import pytest
from numpy.polynomial import polynomial
from scipy import stats

import gillespie_net as gn
from gillespie_net.engine.lowering.law_tables import tabulate
from gillespie_net.models.laws import as_law

LAWS = [
    (gn.Exponential(2), stats.expon(scale=0.5)),
    (gn.Gamma(shape=3, mean=2), stats.gamma(3, scale=2 / 3)),
    (gn.Gamma(shape=0.2, mean=1), stats.gamma(0.2, scale=5)),
    (gn.Weibull(shape=2, mean=np.sqrt(np.pi) / 2), stats.weibull_min(2)),
    (gn.LogNormal(mean=np.exp(0.5), sd=np.sqrt(np.e * (np.e - 1))), stats.lognorm(1)),
    *((law, law) for law in (stats.triang(0.3, 1, 2), stats.pareto(1.5), stats.uniform(0, 2))),
]


def periods(law, n, clock=None):
    nobody_meets = gn.Network.from_edges([], n_nodes=n)
    model = gn.SIR(beta=1, infectious_period=law)
    events = gn.simulate(gn.Scenario(nobody_meets, model, initial=n, clock=clock), rng=1).events
    return events["time"][events["new"] == "R"].to_numpy()


@pytest.mark.parametrize(("law", "known"), LAWS)
def test_waits_follow_their_law(law, known):
    assert stats.kstest(periods(law, 100_000), known.cdf).pvalue > 1e-3


@pytest.mark.parametrize(("law", "known"), LAWS[1:])
def test_tables_are_right_to_ten_digits(law, known):
    _, pieces = tabulate(as_law("law", law))
    hazards = np.exp(np.random.default_rng(1).uniform(np.log(1e-6), np.log(12), 5000))
    piece = pieces[np.searchsorted(pieces["start"], hazards, side="right") - 1]
    coefficients = np.array([piece[f"c{power}"] for power in range(8)])
    x = (hazards - piece["centre"]) * piece["zoom"]
    exact = np.where(hazards < 1, known.ppf(-np.expm1(-hazards)), known.isf(np.exp(-hazards)))
    np.testing.assert_allclose(polynomial.polyval(x, coefficients, tensor=False), exact, rtol=1e-10)


def test_the_exponential_is_right_in_every_layer_and_in_the_tail():
    chances = -np.expm1(-periods(gn.Exponential(1), 480_000))
    edges = np.append(np.linspace(0, 0.999, 1000), [0.9995, 0.9998, 0.9999, 0.99997, 1])
    seen = np.histogram(chances, edges)[0]
    assert stats.chisquare(seen, np.diff(edges) * len(chances)).pvalue > 1e-3


def test_a_discrete_law_takes_only_its_own_values():
    law = stats.binom(4, 0.3, loc=1)
    values, seen = np.unique(periods(law, 50_000), return_counts=True)
    assert values.tolist() == [1, 2, 3, 4, 5]
    assert stats.chisquare(seen, law.pmf(values) * 50_000).pvalue > 1e-3


@pytest.mark.parametrize(
    ("length", "dt", "rounded"), [(3, 0.1, 3), (0.3, 0.1, 0.3), (0.31, 0.1, 0.4), (1e-9, 2, 2)]
)
def test_waits_are_rounded_up_to_whole_steps(length, dt, rounded):
    assert periods(gn.Fixed(length), 1, gn.Discrete(dt)).tolist() == [rounded]


def test_sums_of_short_decimals_are_one_instant():
    model = gn.SEIR(beta=0, latent_period=gn.Fixed(0.1), infectious_period=gn.Fixed(0.2))
    scenario = gn.Scenario(gn.Network.from_edges([(0, 1)]), model, initial={"E": 1})
    assert gn.simulate(scenario, rng=1).duration == 0.3
