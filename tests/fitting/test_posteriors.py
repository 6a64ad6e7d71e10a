"""Fits against exact posteriors and planted values. `calibration.py` is the long version."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gillespie_net as gn

from . import calibration, exact

pytestmark = pytest.mark.filterwarnings("ignore::gillespie_net.experiments.ExperimentWarning")
PRIORS = calibration.PRIORS


def assert_near(found, known):
    """Within the error that is allowed at the default runs, and the Monte Carlo error of fewer."""
    means, spreads = exact.errors(found, known)
    error = found.effective_draws**-0.5
    assert (abs(means) < 0.3 + 2 * error).all(), means
    assert (abs(spreads) < 0.2 + error).all(), spreads
    assert not found.fits_badly


def test_eyam():
    found = gn.fit(exact.village(261, 7), exact.EYAM, priors=exact.EYAM_PRIORS, runs=20_000, rng=1)
    assert_near(found, exact.EYAM_EXACT)
    assert found.summary().loc["R0", ["mean", "sd"]].tolist() == pytest.approx(
        [1.61, 0.17], abs=0.05
    )
    assert found.notes == []


def test_the_master_equation_gives_the_chance_of_no_event():
    data = pd.DataFrame({"S": [9], "I": [1]}, [0.5])
    found = exact.log_likelihood(10, 1, data, np.array([2.0]), np.array([0.7]))
    assert found == pytest.approx(-0.5 * (2 * 0.9 + 0.7))


@pytest.mark.parametrize(
    ("n", "first", "counts", "reporting"),
    [
        (30, 2, {"S": [18, 10, 2, 1, 0], "I": [11, 14, 18, 15, 7]}, None),
        (20, 1, {"S": [18, 18, 18], "I": [1, 0, 0]}, None),
        (20, 2, {"R": [2, 5, np.nan, 14, 16]}, None),
        (16, 2, {"I": [2, 4, 3, 1]}, 0.5),
    ],
    ids=["large", "minor", "removals with a gap", "half are seen"],
)
def test_small_outbreaks_have_their_exact_posterior(n, first, counts, reporting):
    data = pd.DataFrame(counts).rename(index=lambda row: row + 1)
    noise = {"noise": "binomial", "reporting": reporting} if reporting else {}
    found = gn.fit(exact.village(n, first), data, priors=PRIORS, runs=15_000, rng=1, **noise)
    assert_near(found, exact.posterior(n, first, data, PRIORS, reporting, points=12))


def test_a_prior_that_is_not_flat():
    """With no one to infect, the time to one removal makes a gamma prior's posterior known."""
    data, prior = pd.DataFrame({"I": [1]}, [2.0]), stats.gamma(3, scale=1 / 2)
    found = gn.fit(exact.village(1, 1), data, priors={"gamma": prior}, runs=8000, rng=1)
    known = stats.gamma(3, scale=1 / 4)
    error = 4 * known.std() / found.effective_draws**0.5
    assert found.samples["gamma"].agg(["mean", "std"]).tolist() == pytest.approx(
        [known.mean(), known.std()], abs=error
    )


@pytest.mark.parametrize("part", ["mixed", "network"])
def test_the_truth_has_a_uniform_rank_in_the_posterior(part):
    ranks = calibration.ranks(part, outbreaks=10, runs=1200).drop(columns="fits_badly")
    assert ((abs(ranks - 0.5) < 0.45).sum() >= stats.binom.ppf(0.002, 10, 0.9)).all()
    assert all(stats.kstest(ranks[name], "uniform").pvalue > 0.002 for name in ranks)


HOMES = gn.networks.households(200, size=4, mean_degree=4, rng=1)
FLU = gn.SIR(beta=0.25, gamma=0.3)
REPLAYED = gn.networks.activity_driven(100, steps=15, activity=0.5, rng=1)


@pytest.mark.parametrize(
    ("network", "policies", "name", "truth", "prior", "columns"),
    [
        (REPLAYED, [], "beta", 0.25, (0.01, 3), ["I"]),
        (HOMES, [gn.quarantine.isolate(delay=2, duration=9)], "delay", 2, (0, 8), ["quarantined"]),
        (HOMES, [gn.Distancing(0.3, start=1)], "factor", 0.3, (0, 1), ["infections"]),
        (HOMES, [], "initial", 10, (1, 60), ["I", "R"]),
    ],
)
def test_a_planted_value_is_found(network, policies, name, truth, prior, columns):
    scenario = gn.Scenario(network, FLU, initial=10, interventions=policies)
    run, times = gn.simulate(scenario, rng=1), np.arange(1, 13)
    data = run.counts(times).join(run.incidence()["infections"]).fillna(0)[columns]
    draws = gn.fit(scenario, data, priors={name: prior}, runs=2500, rng=1).samples[name]
    assert abs(draws.mean() - truth) < 3 * draws.std() < 1.5 * stats.uniform(0, np.ptp(prior)).std()
    assert (draws.dtype.kind == "i") == (name == "initial")


def test_sir_without_noise_cannot_give_the_boarding_school():
    """Boys in bed with influenza, of 763 (Anonymous 1978, as read by De Vries and others 2006)."""
    in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
    data, priors = pd.DataFrame({"I": in_bed}, range(1, 15)), {"beta": (1, 4), "gamma": (0.2, 1)}
    with pytest.warns(gn.experiments.ExperimentWarning, match="fits badly"):
        found = gn.fit(exact.village(763, 1), data, priors=priors, runs=5000, rng=1)
    assert found.fits_badly
    assert "fits badly" in str(found)
    assert 3 < found.r0.median() < 5
