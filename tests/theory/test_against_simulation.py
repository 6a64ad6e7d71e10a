"""Each theory against the engine, where it is exact in a large population."""

import math

import numpy as np
import pytest
import scipy.stats

import gillespie_net as gn
from gillespie_net import theory
from gillespie_net._support.seeds import run_seeds
from gillespie_net.engine import run_many
from gillespie_net.results.result import count_columns

N = 10_000
RUNS = 40
# Student's t, such that 1,000 comparisons together raise a false alarm with a chance of 1%.
LIMIT = scipy.stats.t.isf(0.01 / 1000 / 2, RUNS - 1)
DEGREES = np.repeat([0, 2, 5, 20], [N // 20, N * 11 // 20, N * 3 // 10, N // 10])
WELL_MIXED, ANNEALED = gn.networks.well_mixed(N), gn.networks.annealed(DEGREES)
CONFIGURATION = gn.networks.Recipe("configuration", degrees=DEGREES)
SIR, SEIR = gn.SIR(beta=0.4, gamma=1), gn.SEIR(beta=0.4, sigma=2, gamma=1)


def errors(solution, times, scenario=None, runs=RUNS):
    """The theory's final size and counts less the simulated means, in standard errors."""
    times = np.array(times, dtype=float)
    simulated = run_many(scenario or solution.scenario, run_seeds(1, runs), times=times)
    counts = solution.counts(times)
    assert list(counts) == count_columns(solution.scenario)
    expected = np.append(solution.final_size * simulated.n_nodes[0], counts)
    heads = np.c_[simulated.measures[:, 0] * simulated.n_nodes, simulated.counts.reshape(runs, -1)]
    # A count that is nearly always 0 has at least the variance of a Poisson count near 1.
    return (expected - heads.mean(axis=0)) / np.sqrt((heads.var(axis=0, ddof=1) + 1) / runs)


def assert_agrees(solution, times):
    assert np.abs(errors(solution, times)).max() < LIMIT


TWO_STRAINS = gn.Model(
    ["S", "V", "A", "B", "R", "D"],
    [
        gn.Infection("S", "A", by="A"),
        gn.Infection("S", "B", by="B"),
        gn.Infection("V", "B", by="B", susceptibility=0.4),
        gn.Progression("S", "V", rate=0.1),
        gn.Progression("A", {"R": 0.9, "D": 0.1}, rate=1),
        gn.Progression("B", "R", rate=0.5),
    ],
    infectious={"A": 1, "B": 0.6},
    beta=2,
)
IMPORTS = gn.Model(
    "SIR",
    [gn.Infection("S", "I"), gn.Progression("S", "I", rate=0.02), gn.Progression("I", "R", rate=1)],
    infectious="I",
    beta=1.2,
)
SARS = gn.SEIQJRD(
    beta=2, k=1, sigma=0.5, gamma1=0.4, gamma2=0.6, delta=0.1, u1=0.3, u2=0.4, q=0.2, ell=0.3
)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (gn.SIR(beta=2, gamma=1), {}),
        (gn.SIS(beta=1.5, gamma=1), {"t_max": 6}),
        (gn.SIRS(beta=3, gamma=1, omega=0.3), {"t_max": 8, "initial": {"I": 0.03, "R": 0.4}}),
        (
            gn.MSEIR(beta=4, sigma=2, gamma=1, delta=0.5, mu=0.2),
            {"t_max": 8, "interventions": gn.immunise.random(0.3)},
        ),
        (SARS, {"initial": {"E": 0.03}}),
        (TWO_STRAINS, {"initial": {"A": 0.03, "B": 0.03}}),
        (IMPORTS, {"initial": 0, "t_max": 8}),
        (gn.SIR.per_step(p=0.8, q=0.5), {"clock": gn.Continuous()}),
        (gn.SIR.per_step(p=0.8, q=0.4), {"clock": gn.Continuous(mapping="matched")}),
        (
            gn.SIR(beta=2.5, gamma=1),
            {
                "interventions": [
                    gn.Distancing(0.3, start=1, end=3),
                    gn.immunise.random(0.2, time=2),
                ]
            },
        ),
        (
            gn.SIR(beta=2 / N, gamma=1),
            {"network": gn.networks.well_mixed(N, density_dependent=True)},
        ),
    ],
)
def test_well_mixed(model, options):
    scenario = gn.Scenario(model=model, **{"network": WELL_MIXED, "initial": 0.03} | options)
    assert_agrees(theory.well_mixed(scenario), [0, 1, 2, 4, 7, 50])


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (gn.SIR(beta=0.2, gamma=1), {}),
        (gn.SIS(beta=0.2, gamma=1), {"t_max": 5}),
        (gn.SEIR(beta=0.3, sigma=2, gamma=1), {"initial": list(range(N - 150, N))}),
        (SIR, {"interventions": gn.immunise.by_degree(0.15, accuracy=0.5)}),
        (SIR, {"interventions": gn.immunise.by_degree(0.15, missed=0.4)}),
        (SIR, {"interventions": gn.immunise.acquaintance(0.15)}),
        (SIR, {"interventions": gn.immunise.random_walk(0.15)}),
        (SIR, {"interventions": [gn.immunise.random(0.2), gn.immunise.by_degree(0.04)]}),
        (SIR, {"interventions": gn.immunise.by_degree(0.2, accuracy=0.7, time=1)}),
    ],
)
def test_degree_block(model, options):
    scenario = gn.Scenario(ANNEALED, model, **{"initial": 0.03} | options)
    assert_agrees(theory.degree_block(scenario), [0, 0.5, 1, 2, 4, 50])


def test_degree_block_overshoots_on_a_fixed_graph():
    scenario = gn.Scenario(CONFIGURATION, gn.SIR(beta=0.2, gamma=1), initial=0.03)
    solution = theory.degree_block(scenario)
    assert "overshoot" in repr(solution)
    assert errors(solution, [0])[0] > 20
    assert solution.final_size > 1.2 * theory.edge_based(scenario).final_size


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (SIR, {}),
        (SIR, {"t_max": 2, "initial": {"I": 0.03, "R": 0.2}}),
        (SIR, {"interventions": gn.immunise.by_degree(0.1, accuracy=0.5)}),
        (SIR, {"clock": gn.Discrete(1)}),
        (SIR, {"clock": gn.Discrete(0.3, mapping="linear"), "t_max": 2}),
        (SIR, {"clock": gn.Discrete(0.5, mapping="matched")}),
        (gn.SI(beta=0.3), {}),
        (gn.SIR.per_step(p=0.3, q=1), {}),
        (gn.SIR.per_step(p=0.1, steps=3), {}),
        (gn.SIR(beta=0.3, infectious_period=gn.Fixed(1.3)), {}),
        (gn.SIR(beta=0.3, infectious_period=gn.Fixed(1.3)), {"clock": gn.Discrete(0.4)}),
        (gn.SIR(beta=0.4, infectious_period=gn.Gamma(shape=3, mean=1)), {}),
        (gn.SIR(beta=0.3, infectious_period=scipy.stats.poisson(1.5)), {}),
        (gn.SIR(transmission_delay=gn.Weibull(shape=2, mean=1), gamma=1), {}),
        (gn.SIR(transmission_delay=gn.Fixed(1), gamma=1), {"clock": gn.Discrete(0.5)}),
        (
            gn.SIR(beta=0.4, infectious_period=gn.LogNormal(mean=1, sd=2)),
            {"clock": gn.Discrete(0.1)},
        ),
        (SIR, {"initial": {"I": list(range(N - 150, N)), "R": list(range(N - 400, N - 150))}}),
        (SEIR, {"initial": {"E": 0.03, "I": 0.01}, "t_max": 3}),
        (SEIR, {"initial": {"E": 0.03}, "clock": gn.Discrete(0.5, mapping="matched")}),
        (gn.SEIR.per_step(p=0.2, latent_steps=2, steps=2), {"initial": {"E": 0.02, "I": 0.02}}),
        (
            SEIR.replace(latent_period=gn.Gamma(shape=4, mean=1), infectious_period=gn.Fixed(1)),
            {"initial": {"E": 0.03, "I": 0.01}},
        ),
        (gn.SEI(beta=0.3, sigma=1), {}),
    ],
)
def test_edge_based(model, options):
    scenario = gn.Scenario(CONFIGURATION, model, **{"initial": 0.03} | options)
    assert_agrees(theory.edge_based(scenario), [0, 0.5, 1, 2, 4, 100])


@pytest.mark.parametrize(
    ("solve", "network", "beta"),
    [
        (theory.well_mixed, WELL_MIXED, 2),
        (theory.degree_block, ANNEALED, 0.2),
        (theory.edge_based, CONFIGURATION, 0.4),
    ],
)
def test_a_rate_that_is_five_percent_off_is_seen(solve, network, beta):
    scenario = gn.Scenario(network, gn.SIR(beta=beta, gamma=1), initial=0.03)
    wrong = solve(scenario.replace(model=gn.SIR(beta=1.05 * beta, gamma=1)))
    assert np.abs(errors(wrong, [1, 2], scenario)).max() > LIMIT


def assert_takes_off(scenario, probability, runs=500):
    major = run_many(scenario, run_seeds(1, runs)).measures[:, 0] > 0.1
    assert abs(major.mean() - probability) < 4 * math.sqrt(probability * (1 - probability) / runs)


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(1, mapping="matched")])
def test_chance_of_a_major_outbreak(clock):
    network = gn.networks.erdos_renyi(3000, mean_degree=5, rng=1)
    scenario = gn.Scenario(network, gn.SIR(beta=1, gamma=1), clock=clock)
    assert_takes_off(scenario, theory.edge_based(scenario).outbreak_probability)


@pytest.mark.parametrize("kind", [1, 2, 3])
def test_chance_of_a_major_outbreak_among_households(kind, ullsten):
    scenario = ullsten(kind, 0.3, 0.18)
    assert_takes_off(scenario, theory.households(scenario).outbreak_probability)


@pytest.mark.parametrize(
    ("kind", "size", "options"),
    [
        (0, 4, {"p_global": 0.04}),
        (1, 4, {}),
        (2, 4, {}),
        (2, 7, {"duration": math.inf}),
        (4, 4, {"p_global": 0.3}),
        (4, 3, {"p_global": 0.06, "steps": 4, "duration": 5, "t_max": 12}),
    ],
)
def test_household_chain(kind, size, options, ullsten):
    town = gn.networks.Recipe("households", n=N, size=size, mean_degree=10)
    scenario = ullsten(kind, network=town, initial=0.03, **options)
    assert_agrees(theory.households(scenario), [0, 1, 2, 3, 5, 8, 12, 200])


def test_households_of_mixed_sizes_in_continuous_time(ullsten):
    sizes = np.tile([1, 2, 7], N // 10)
    firsts = np.cumsum(sizes) - sizes
    home = np.vstack(
        [f + np.transpose(np.triu_indices(s, 1)) for f, s in zip(firsts, sizes, strict=True)]
    )

    def town(rng):
        outside = gn.networks.erdos_renyi(N, mean_degree=6, rng=rng).edges
        layers = np.repeat(["household", "global"], [len(home), len(outside)])
        return gn.Network.from_edges(np.vstack([home, outside]), layers=layers, n_nodes=N)

    scenario = ullsten(1, network=town, initial=0.03, clock=gn.Continuous())
    sizes = run_many(scenario, run_seeds(1, 20)).measures[:, 0]
    assert abs(theory.households(scenario).final_size - sizes.mean()) < 4 * scipy.stats.sem(sizes)
