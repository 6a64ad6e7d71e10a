"""Every engine against the master equation, and against percolation on a tree."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn
from gillespie_net.reference import MasterEquation
from tests.exactness.engines import FAST, sample
from tests.exactness.p_values import LEVEL, fits
from tests.exactness.random_models import Die, Uniform

RUNS = {FAST: 100_000, "queue": 1000, "direct": 1000, "loop": 1000}

BOW_TIE = gn.Network.from_edges([(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4)])
WHEEL = gn.Network.from_edges(
    [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), *((5, rim) for rim in range(5))],
    weights=[1, 0.5, 2, 1, 0.1, 1, 1, 0.5, 2, 1],
)
CUBE = gn.Network.from_edges([(a, a | bit) for a in range(8) for bit in (1, 2, 4) if not a & bit])

MAPPINGS = ("hazard", "linear", "matched")
STEPPED = [
    gn.Discrete(0.5, rule=rule, mapping=mapping)
    for rule, mapping in itertools.product(("edge", "node"), MAPPINGS)
]
CLOCKS = [gn.Continuous(), *STEPPED]


def engines_for(clock):
    return FAST, "queue", "loop" if isinstance(clock, gn.Discrete) else "direct"


def with_engines(clocks):
    return [
        pytest.param(engine, clock, id=f"{engine}-{'-'.join(map(str, vars(clock).values()))}")
        for clock in clocks
        for engine in engines_for(clock)
    ]


def final_size_fits(engine, scenario, exact, runs=None):
    sizes = sample(engine, scenario, runs or RUNS[engine])["final_size"]
    return fits(sizes * scenario.network.n_nodes, exact)


def sir(network, clock, beta=0.8, gamma=1.0):
    return gn.Scenario(network, gn.SIR(beta=beta, gamma=gamma), initial=[0], clock=clock)


@pytest.mark.parametrize(("engine", "clock"), with_engines(CLOCKS))
def test_the_final_size_has_the_exact_distribution(engine, clock):
    largest = WHEEL if isinstance(clock, gn.Discrete) else CUBE
    for network in (BOW_TIE, largest) if engine == FAST else [largest]:
        scenario = sir(network, clock)
        exact = MasterEquation(scenario).final_size_distribution()
        assert final_size_fits(engine, scenario, exact) > LEVEL


@pytest.mark.parametrize("clock", CLOCKS, ids=repr)
@pytest.mark.parametrize("wrong", [{"beta": 0.8 * 1.05}, {"gamma": 1.05}], ids=repr)
def test_a_rate_that_is_five_percent_off_is_caught(clock, wrong):
    exact = MasterEquation(sir(BOW_TIE, clock)).final_size_distribution()
    assert final_size_fits(FAST, sir(BOW_TIE, clock, **wrong), exact) < LEVEL


@pytest.mark.parametrize("recovery", [{"q": 0.4}, {"q": 1}, {"steps": 2}], ids=repr)
@pytest.mark.parametrize(
    "clock",
    [gn.Discrete(), gn.Discrete(rule="node"), *STEPPED[:3]],
    ids=repr,
)
def test_per_step_models_have_the_exact_final_size(recovery, clock):
    model = gn.SIR.per_step(p=0.3, infectiousness=[1, 2, 0.5, 1, 1], **recovery)
    scenario = gn.Scenario(BOW_TIE, model, initial=[0], clock=clock)
    exact = MasterEquation(scenario).final_size_distribution()
    assert final_size_fits(FAST, scenario, exact, 40_000) > LEVEL


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_per_step_models_have_the_exact_final_size_in_continuous_time(mapping):
    clock = gn.Continuous(mapping=mapping)
    scenario = gn.Scenario(WHEEL, gn.SIR.per_step(p=0.3, q=0.4), clock=clock)
    exact = MasterEquation(scenario).final_size_distribution()
    assert final_size_fits(FAST, scenario, exact) > LEVEL


def counts_fit(engine, scenario, exact, times=(0.5, 3)):
    """The least p-value of any compartment's count at any of the times, times their number."""
    found = sample(engine, scenario, RUNS[engine] // 2, times=times)
    keys = list(itertools.product(scenario.model.compartments, times))
    return len(keys) * min(fits(found[key], exact.count_probabilities(*key)) for key in keys)


def sis(clock, beta=0.8):
    return gn.Scenario(BOW_TIE, gn.SIS(beta=beta, gamma=1), initial=2, clock=clock, t_max=3)


@pytest.mark.parametrize(
    ("engine", "clock"), with_engines(c for c in CLOCKS if c.mapping != "matched")
)
def test_sis_follows_the_master_equation(engine, clock):
    assert counts_fit(engine, sis(clock), MasterEquation(sis(clock))) > LEVEL


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.5)], ids=repr)
def test_sis_with_a_rate_that_is_five_percent_off_is_caught(clock):
    assert counts_fit(FAST, sis(clock, beta=0.8 * 1.05), MasterEquation(sis(clock))) < LEVEL


TWO_STRAINS = gn.Model(
    ["S", "A", "B", "R"],
    [
        gn.Infection("S", "A", by="A"),
        gn.Infection("S", "B", by="B"),
        gn.Infection("R", "B", by="B", susceptibility=0.4),
        gn.Progression("A", {"R": 0.7, "S": 0.3}, rate=0.8),
        gn.Progression("B", "R", rate=0.5),
    ],
    infectious={"A": 1, "B": 0.5},
    beta=1.2,
    mu=0.2,
)


@pytest.mark.parametrize(("engine", "clock"), with_engines([gn.Continuous(), *STEPPED[::4]]))
def test_two_strains_with_turnover_follow_the_master_equation(engine, clock):
    square = gn.Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 0), (1, 3)])
    first = {"A": [0], "B": [2]}
    scenario = gn.Scenario(square, TWO_STRAINS, initial=first, clock=clock, t_max=3)
    assert counts_fit(engine, scenario, MasterEquation(scenario)) > LEVEL


@pytest.mark.parametrize(("engine", "clock"), with_engines([gn.Continuous(), STEPPED[0]]))
@pytest.mark.parametrize(
    "population", [gn.networks.well_mixed(5), gn.networks.annealed([1, 1, 2, 3, 5])], ids=repr
)
def test_populations_without_edges_have_the_exact_final_size(engine, clock, population):
    scenario = sir(population, clock, beta=1.5)
    exact = MasterEquation(scenario).final_size_distribution()
    assert final_size_fits(engine, scenario, exact, RUNS[engine] // 2) > LEVEL


@pytest.mark.parametrize(("engine", "clock"), with_engines(STEPPED[:4]))
def test_two_outcomes_of_a_contact_share_one_contact(engine, clock):
    ways = [gn.Infection("S", "I"), gn.Infection("S", "E", susceptibility=0.5)]
    ways += [gn.Progression("E", "I", rate=1), gn.Progression("I", "R", rate=1)]
    model = gn.Model(list("SEIR"), ways, infectious="I", beta=1.2)
    triangle = gn.Network.from_edges([(0, 1), (1, 2), (2, 0)])
    scenario = gn.Scenario(triangle, model, initial=2, clock=clock)
    assert counts_fit(engine, scenario, MasterEquation(scenario)) > LEVEL


# On a tree, each node has one way to be infected. So the outbreak is a percolation cluster, in
# which the edges out of a case are open independently, given its infectious period.

CHILDREN = {0: (1, 2, 3), 1: (4, 5), 2: (6,), 4: (7,)}
TREE = gn.Network.from_edges([(parent, c) for parent, cs in CHILDREN.items() for c in cs])


def cluster_sizes(period, delay, dt=None, node=0):
    """The chance of each size of the cluster under `node`, from scipy's laws alone."""
    periods = period.ppf((np.arange(4000) + 0.5) / 4000)
    transmits = delay.cdf(np.ceil(periods / dt) * dt if dt else periods)[:, None]
    # Generating functions, at the ninth roots of unity.
    value = np.exp(-2j * np.pi * np.arange(9) / 9)
    for child in CHILDREN.get(node, ()):
        below = np.fft.fft(cluster_sizes(period, delay, dt, child))
        value = value * (1 - transmits + transmits * below)
    return np.fft.ifft(np.atleast_2d(value).mean(axis=0)).real.clip(0)


def weibull(shape, mean):
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


# Each law as a model takes it, and as scipy writes it.
LAWS = {
    "exponential": (gn.Exponential(0.9), stats.expon(scale=1 / 0.9)),
    "fixed": (gn.Fixed(1), stats.randint(1, 2)),
    "gamma": (gn.Gamma(shape=3, mean=1.2), stats.gamma(3, scale=0.4)),
    "early gamma": (gn.Gamma(shape=0.5, mean=2), stats.gamma(0.5, scale=4)),
    "weibull": (gn.Weibull(shape=2, mean=1), weibull(2, 1)),
    "log-normal": (gn.LogNormal(mean=1, sd=1), stats.lognorm(math.log(2) ** 0.5, scale=0.5**0.5)),
    "uniform": (stats.uniform(0.2, 1.5),) * 2,
    "die": (stats.randint(1, 4),) * 2,
    "poisson": (stats.poisson(0.8, loc=1),) * 2,
}
QUICKER = {"uniform": Uniform(0.2, 1.5), "die": Die(3)}
PERIOD_AND_DELAY = [
    ("fixed", "exponential"),
    ("gamma", "weibull"),
    ("log-normal", "early gamma"),
    ("weibull", "log-normal"),
    ("exponential", "fixed"),
    ("uniform", "gamma"),
    ("early gamma", "uniform"),
    ("poisson", "die"),
]


def on_tree(period, delay, dt):
    model = gn.SIR(transmission_delay=delay, infectious_period=period)
    return gn.Scenario(TREE, model, initial=[0], clock=dt and gn.Discrete(dt))


@pytest.mark.parametrize(("period", "delay"), PERIOD_AND_DELAY)
@pytest.mark.parametrize(
    ("engine", "dt"), [(FAST, None), (FAST, 0.5), ("queue", None), ("loop", 0.5)]
)
def test_other_laws_give_percolation_on_a_tree(engine, dt, period, delay):
    laws = {name: law for name, (law, _) in LAWS.items()} | ({} if engine == FAST else QUICKER)
    scenario = on_tree(laws[period], laws[delay], dt)
    exact = cluster_sizes(LAWS[period][1], LAWS[delay][1], dt)
    assert final_size_fits(engine, scenario, exact, 50_000 if engine == FAST else 200) > LEVEL


def test_a_period_that_is_five_percent_off_is_caught_on_the_tree():
    scenario = on_tree(gn.Gamma(shape=3, mean=1.2 * 1.05), LAWS["weibull"][0], None)
    exact = cluster_sizes(LAWS["gamma"][1], LAWS["weibull"][1])
    assert final_size_fits(FAST, scenario, exact, 50_000) < LEVEL
