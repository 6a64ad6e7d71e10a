"""A run with patched numbers is the very run of the scenario with those values."""

import pickle

import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net._support.seeds import run_seeds
from gillespie_net.experiments.parameters import Varier

MIXED = gn.networks.well_mixed(40)
HOMES = gn.networks.households(40, size=4, mean_degree=3, rng=1)
IN_TIME = gn.networks.activity_driven(30, steps=12, activity=0.5, rng=1)
UNEVEN = np.linspace(0.5, 1.5, 40)
SIR, PER_STEP = gn.SIR(beta=1, gamma=1), gn.SIR.per_step(p=0.3, q=0.3)
BY_NODE = SIR.replace(susceptibility=UNEVEN, recovery=UNEVEN)
SARS = gn.SEIQJRD(beta=1, k=2, sigma=1, gamma1=0.3, gamma2=0.2, delta=0.1, u2=0.5, ell=0.3)
TRACE = gn.Quarantine(duration=2, delay=0.5, contacts=0.5, leak=0.2, case_probability=0.9)
SEASONS = gn.Schedule.seasonal(0.8, 0.5, 3)
LINEAR, RATES, CHANCES = gn.Discrete(0.5, mapping="linear"), "beta gamma", "p q"
LAWS = gn.SEIR(beta=1, latent_period=gn.Fixed(1), infectious_period=gn.Gamma(shape=3, mean=2))
DELAYED = gn.SIR(transmission_delay=gn.Weibull(shape=2, mean=1), gamma=0.5)

PATCHED = [
    (MIXED, SIR, {}, RATES),
    (MIXED, SIR, {"clock": LINEAR}, RATES),
    (MIXED, BY_NODE, {}, RATES),
    (MIXED, SIR, {"interventions": [gn.Distancing(0.5, start=1)]}, "beta factor start"),
    (MIXED, SIR, {"interventions": [gn.Distancing(2, start=1)]}, RATES),
    (MIXED, SARS, {}, "beta k gamma1 delta u2"),
    (MIXED, SIR.replace(mu=0.1), {}, "gamma mu"),
    (HOMES, SIR, {}, "beta gamma initial"),
    (HOMES, SIR, {"clock": gn.Discrete(0.5)}, RATES),
    (HOMES, SARS, {"clock": gn.Discrete(0.25, mapping="linear")}, "beta gamma1 delta"),
    (HOMES, BY_NODE, {"clock": gn.Discrete(0.5)}, RATES),
    (HOMES, PER_STEP, {}, CHANCES),
    (HOMES, PER_STEP, {"clock": gn.Continuous(mapping="linear")}, CHANCES),
    (HOMES, PER_STEP, {"clock": gn.Discrete(rule="node")}, "q"),
    (HOMES, LAWS, {}, "beta latent_period.t infectious_period.mean"),
    (HOMES, LAWS, {"clock": gn.Discrete(0.2)}, "latent_period.t infectious_period.mean"),
    (HOMES, DELAYED, {}, "transmission_delay.mean gamma"),
    (HOMES, SIR.replace(beta=SEASONS), {}, "gamma"),
    (HOMES, SIR, {"interventions": [TRACE]}, "delay duration contacts leak case_probability"),
    (HOMES, SIR, {"interventions": [TRACE], "clock": gn.Discrete(0.2)}, "delay start ring"),
    (HOMES, SIR, {"interventions": [gn.immunise.acquaintance(0.2)]}, RATES),
    (IN_TIME, SIR, {}, RATES),
    (IN_TIME, PER_STEP, {}, CHANCES),
]
DECLINED = [
    (HOMES, SIR, {"clock": gn.Discrete(0.5, mapping="matched")}, "gamma"),
    (HOMES, PER_STEP, {"clock": gn.Discrete(rule="node")}, "p"),
    (HOMES, SIR.replace(beta={"household": 1, "global": 0.2}), {}, "beta.global"),
    (HOMES, SIR.replace(susceptibility=UNEVEN), {"clock": LINEAR}, "beta"),
    (MIXED, SIR.replace(susceptibility=UNEVEN), {"clock": LINEAR}, "beta"),
    (IN_TIME, SIR, {"clock": gn.Discrete(0.1, mapping="linear")}, "beta"),
    (HOMES, SIR.replace(beta=SEASONS), {}, "beta.amplitude"),
    (HOMES, SIR, {"interventions": [gn.immunise.random(0.2)]}, "fraction"),
    (MIXED, SARS, {}, "ell"),
    (gn.networks.Recipe("erdos_renyi", n=30, mean_degree=4), SIR, {}, "beta"),
]
TIMES = [0.7, 1.5, 3, 5]


def simulator(scenario, names):
    return gn.BatchSimulator(scenario, pd.DataFrame(1, TIMES, ["S", "I", "new R"]), names)


def one_by_one(scenario, names, rows):
    make, found = Varier(scenario.replace(t_max=TIMES[-1]), names), []
    for row, seed in zip(rows, run_seeds(1, len(rows)), strict=True):
        values = {k: int(x) if k == "initial" else x for k, x in zip(names, row, strict=True)}
        run = gn.simulate(make(values), rng=int(seed))
        removals = run.events.query("new == 'R'")["time"].to_numpy()
        entries = np.diff(np.searchsorted(removals, TIMES, side="right"), prepend=0)
        found.append([*run.counts(TIMES)[["S", "I"]].to_numpy().T.ravel(), *entries])
    return np.array(found)


@pytest.mark.parametrize("case", PATCHED + DECLINED, ids=lambda case: case[-1])
def test_each_row_is_the_run_of_its_scenario(case):
    network, model, options, names = (*case[:3], case[3].split())
    scenario = gn.Scenario(network, model, initial=4, **options)
    rows = np.random.default_rng(2).uniform(0.2, 0.8, (5, len(names)))
    if "initial" in names:
        rows[:, -1] = [2, 5, 2, 5, 3]
    simulate = simulator(scenario, names)
    found = simulate._sampler.versions.patched(rows[:1], TIMES[-1])
    assert (found is not None and found[1].rows.all()) == any(case is other for other in PATCHED)
    counts = simulate(rows, rng=1, workers=1)
    assert (counts == one_by_one(scenario, names, rows)).all()
    assert len(np.unique(counts, axis=0)) > 1


@pytest.mark.parametrize(
    ("model", "options", "name", "values"),
    [
        (SIR, {}, "gamma", [0, 1e-200, 0.5]),
        (SIR, {}, "beta", [0, 0.5, 1e6]),
        (BY_NODE, {"clock": gn.Discrete(1)}, "beta", [0.5, 30, 100]),
        (SIR, {"clock": LINEAR}, "gamma", [0.5, 2]),
        (PER_STEP, {}, "q", [0, 0.5, 1]),
        (PER_STEP, {}, "p", [0, 0.5, 1]),
        (SIR, {"interventions": [gn.Distancing(0.5, start=1)]}, "factor", [0, 0.5, 1, 2.5]),
        (SIR, {"interventions": [TRACE]}, "delay", [0, 0.5]),
        (SIR, {"interventions": [TRACE]}, "duration", [0, 0.5, np.inf]),
        (SIR, {"interventions": [TRACE]}, "contacts", [0, 0.5, 1]),
    ],
)
def test_values_that_change_the_structure_of_a_plan(model, options, name, values):
    scenario, rows = gn.Scenario(HOMES, model, initial=4, **options), np.array(values)[:, None]
    counts = simulator(scenario, [name])(rows, rng=1, workers=1)
    assert (counts == one_by_one(scenario, [name], rows)).all()


@pytest.mark.parametrize(
    ("options", "name", "value"),
    [
        ({}, "beta", -1),
        ({}, "gamma", np.nan),
        ({}, "beta", np.inf),
        ({"clock": LINEAR}, "gamma", 2.1),
        ({"interventions": [TRACE]}, "leak", 1.5),
        ({"interventions": [gn.Distancing(0.5, end=2)]}, "start", 3),
    ],
)
def test_a_value_out_of_range_is_refused_among_good_ones(options, name, value):
    simulate = simulator(gn.Scenario(HOMES, SIR, **options), [name])
    with pytest.raises(gn.InputError, match=f"cannot have {name}={value}"):
        simulate([[0.5], [value], [0.5]])


def test_rows_come_in_any_form_and_the_simulator_can_be_pickled():
    simulate = simulator(gn.Scenario(MIXED, SIR, initial=4), ["beta", "gamma"])
    counts = simulate([[2, 1], [3, 1]], rng=1)
    assert (simulate({"gamma": 1, "beta": [2, 3]}, rng=1) == counts).all()
    assert (simulate(pd.DataFrame({"gamma": 1, "beta": [2, 3]}), rng=1) == counts).all()
    assert (pickle.loads(pickle.dumps(simulate))([2, 1], rng=1) == counts[0]).all()
    assert counts.shape == (2, len(simulate.observed)) == (2, len(simulate.cells))
    for rows in ([1, 2, 3], {"beta": 1}, "beta"):
        with pytest.raises(gn.InputError, match="one number for each"):
            simulate(rows)


@pytest.mark.parametrize(
    ("options", "variance"),
    [
        ({"noise": "poisson"}, 10),
        ({"noise": "binomial"}, 7.5),
        ({"noise": "negative_binomial", "dispersion": 5}, 30),
    ],
)
def test_noise_has_its_mean_and_variance(options, variance):
    scenario, cells = gn.Scenario(MIXED, SIR, initial=0), pd.DataFrame({"S": 1}, np.arange(1, 51))
    simulate = gn.BatchSimulator(scenario, cells, ["reporting"], **options)
    counts = simulate(np.full((200, 1), 0.25), rng=1).ravel()
    assert abs(counts.mean() - 10) < 4 * counts.std() / 100
    assert abs(counts.var() - variance) < 4 * ((counts - 10) ** 2).std() / 100
