"""Values from separate programs, to five digits."""

import itertools

import numpy as np
import pytest

import gillespie_net as gn
from gillespie_net import theory

DEGREES = [2] * 600 + [5] * 300 + [20] * 100


def five_digits(value):
    return pytest.approx(value, rel=5e-6, abs=1e-12)


def test_classic_sir():
    scenario = gn.Scenario(gn.networks.well_mixed(1000), gn.SIR(beta=0.8, gamma=0.2), initial=0.01)
    solution = theory.well_mixed(scenario)
    assert 1 - solution.final_size == five_digits(0.01961224)
    assert 1 - theory.final_size_equation(4, infected=0.01) == five_digits(0.01961224)
    assert solution.peak == five_digits(0.405939)


@pytest.mark.parametrize(
    ("r0", "exact", "rough"), [(10, 1421.196, 1420.08), (17, 1066.426, 1065.06)]
)
def test_period_of_measles(r0, exact, rough):
    mu, sigma, gamma = 1 / 25550, 1 / 8, 1 / 10
    model = gn.SEIR(beta=r0 * (mu + gamma) * (mu + sigma) / sigma, sigma=sigma, gamma=gamma, mu=mu)
    solution = theory.well_mixed(gn.Scenario(gn.networks.well_mixed(1000), model))
    assert solution.r0 == five_digits(r0)
    assert solution.period == five_digits(exact)
    assert solution.approximate_period == five_digits(rough)


def test_inaccurate_targeting_thresholds():
    expected = {0: 0.1118186, 0.25: 0.139692, 0.5: 0.1860757, 0.75: 0.2785742, 1: 0.553937}
    for accuracy, value in expected.items():
        lie = theory.InaccurateTargeting(n=5000, m=3, fraction=0.3, accuracy=accuracy)
        assert lie.threshold == five_digits(value)
    lie = theory.InaccurateTargeting(n=5000, m=3, fraction=0.15)
    assert lie.critical_accuracy(0.2) == five_digits(0.7310168)


@pytest.mark.parametrize(
    ("accuracy", "rate", "root", "approximation"),
    [
        (0, 0.05, 0.0005861213, 0.000586965),
        (0.5, 0.1, 0.001353069, 0.001356993),
        (0.5, 0.2, 0.07855746, 0.08752619),
        (0.5, 0.7, 0.6561864, None),
    ],
)
def test_inaccurate_targeting_final_sizes(accuracy, rate, root, approximation):
    lie = theory.InaccurateTargeting(m=3, fraction=0.2, accuracy=accuracy)
    assert lie.final_size(rate) == five_digits(root)
    if approximation is not None:
        assert lie.near_threshold_final_size(rate) == five_digits(approximation)


def test_degree_block():
    network = gn.networks.annealed(DEGREES)
    solution = theory.degree_block(gn.Scenario(network, gn.SIR(beta=0.2, gamma=1), initial=0.01))
    assert solution.final_size == five_digits(0.3538317)
    assert solution.counts([2])["I"].item() / 1000 == five_digits(0.03202113)
    assert solution.threshold == five_digits(0.09418838)
    assert theory.thresholds(network)["degree-block"] == five_digits(0.09418838)


@pytest.mark.parametrize(("beta", "size"), [(0.2, 0.2590254), (0.5, 0.5678366)])
def test_edge_based(beta, size):
    import igraph

    graph = igraph.Graph.Realize_Degree_Sequence(DEGREES)
    solution = theory.edge_based(gn.Scenario(graph, gn.SIR(beta=beta, gamma=1), initial=0.01))
    assert solution.final_size == five_digits(size)
    assert solution.counts([np.inf])["R"].item() / 1000 == five_digits(size)


# By (p, p_global): R* and the outbreak probability for the types 0 to 4, and type 2's final size.
HOUSEHOLDS = {
    (0.3, 0.1): (
        [10.1253, 2.316556, 1, 1.389934, 6.475181],
        [0.9971277, 0.7586383, 0, 0.415713, 0.8210732],
        0,
    ),
    (0.3, 0.15): (
        [14.41735, 3.474834, 1.5, 2.0849, 9.250407],
        [0.9991327, 0.8895885, 0.5828116, 0.7084499, 0.8946891],
        0.4389055,
    ),
    (0.4, 0.2): (
        [19.19263, 5.625728, 2, 3.375437, 12.31558],
        [0.9999231, 0.9644516, 0.7968121, 0.8931501, 0.9387487],
        0.5934965,
    ),
    (0.4, 0.3): (
        [25.83926, 8.438592, 3, 5.063155, 16.70356],
        [0.9999859, 0.9884185, 0.9404798, 0.9545117, 0.9787655],
        0.7086882,
    ),
}


@pytest.mark.parametrize(("chances", "kind"), list(itertools.product(HOUSEHOLDS, range(5))))
def test_households(chances, kind, ullsten):
    r_stars, probabilities, size = HOUSEHOLDS[chances]
    solution = theory.households(ullsten(kind, *chances))
    assert solution.type == kind
    assert solution.r_star == five_digits(r_stars[kind])
    assert solution.outbreak_probability == five_digits(probabilities[kind])
    if kind == 2:
        assert solution.major_outbreak_size == five_digits(size)


def test_where_household_quarantine_and_tracing_tie(ullsten):
    p = theory.tracing_break_even(4, 0.4)
    assert p == five_digits(0.1695687)
    shut_in, traced = (theory.households(ullsten(kind, p, 0.2)).r_star for kind in (2, 3))
    assert shut_in == pytest.approx(traced)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("cond-mat-2003", [0.046001, 0.0482192, 0.0248079, 0.0261065]),
        ("as-22july06", [0.00382467, 0.00383935, 0.0139639, 0.0154612]),
        ("astro-ph", [0.0222613, 0.0227682, 0.0135342, 0.013848]),
        ("hep-th", [0.11511, 0.130084, 0.0434783, 0.0454545]),
        ("power", [0.258315, 0.348281, 0.133635, 0.160608]),
    ],
)
def test_thresholds_of_real_networks(name, expected, data):
    found = theory.thresholds(gn.read_network(data / "networks" / f"{name}.gml.gz"))
    names = ["degree-block", "percolation", "spectral", "non-backtracking"]
    assert [found[name] for name in names] == five_digits(expected)
