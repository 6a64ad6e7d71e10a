"""Any of scipy's distributions is a law, and its table is built once and is right."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.polynomial import polynomial
from scipy import special, stats

import gillespie_net as gn
from gillespie_net.engine.lowering import law_tables
from gillespie_net.models.laws import as_law, has_atoms
from gillespie_net.storage import digest

pytest.importorskip("scipy", minversion="1.16")  # for its newer kind of distribution

GAMMA = stats.make_distribution(stats.gamma)
HAZARDS = np.geomspace(1e-5, 12, 1001)


def two_speeds(t):
    return (np.exp(-t) + np.exp(-t / 5)) / 2


class ByCdf(stats.rv_continuous):
    def _cdf(self, t):
        return 1 - two_speeds(t)


class BySearch(ByCdf):
    def _ppf(self, chance):
        raise AssertionError("a search for each quantile takes minutes")


class ByDensity(stats.rv_continuous):
    """With a jump in the density, and a peak that is narrow for its place."""

    def _pdf(self, t):
        return (stats.uniform.pdf(t, 0.3, 2) + stats.norm.pdf(t, 30.3, 0.003)) / 2


class WithAnAtom(stats.rv_continuous):
    def _cdf(self, t):
        return (-np.expm1(-t) + (t >= 2.2)) / 2


class Die(stats.rv_discrete):
    def _pmf(self, k):
        return np.where(k <= 6, 1 / 6, 0)


def tabulated(distribution, hazards=HAZARDS):
    _, pieces = law_tables.tabulate(as_law("law", distribution))
    piece = pieces[np.searchsorted(pieces["start"], hazards, side="right") - 1]
    coefficients = np.array([piece[f"c{power}"] for power in range(8)])
    x = (hazards - piece["centre"]) * piece["zoom"]
    return polynomial.polyval(x, coefficients, tensor=False)


NAMED = [
    stats.truncate(stats.Normal(mu=3, sigma=1), lb=0),
    stats.Uniform(a=1, b=2),
    stats.truncate(stats.Normal(), lb=10),
    2 * GAMMA(a=2) + 1,
    stats.exp(stats.Normal()),
    abs(stats.Normal()),
    stats.order_statistic(GAMMA(a=2), r=1, n=3),
    stats.Mixture([GAMMA(a=2), 4 * GAMMA(a=3) + 1], weights=[0.3, 0.7]),
    stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=5, b=5.001)]),
]


@pytest.mark.parametrize(
    ("distribution", "survival"),
    [
        (ByCdf(a=0)(), two_speeds),
        (BySearch(a=0)(), two_speeds),
        (
            ByDensity(a=0),
            lambda t: (stats.uniform.sf(t, 0.3, 2) + stats.norm.sf(t, 30.3, 3e-3)) / 2,
        ),
        *((law, law.sf) for law in (stats.foldnorm(2), stats.foldcauchy(1), stats.pareto(0.1))),
        (NAMED[0], stats.truncnorm(-3, np.inf, loc=3).sf),  # its own ccdf has only nine digits
        *((law, law.ccdf) for law in NAMED[1:]),
    ],
)
def test_a_continuous_law_is_right_to_nine_digits(distribution, survival):
    times, chances = tabulated(distribution), np.exp(-HAZARDS)
    assert (survival(times * (1 + 1e-9)) <= chances + 1e-13).all()
    assert (survival(times * (1 - 1e-9)) >= chances - 1e-13).all()
    law = as_law("law", distribution)
    np.testing.assert_allclose(law.survival(times), survival(times), atol=1e-9)
    assert not has_atoms(law)


@pytest.mark.parametrize(
    ("distribution", "values", "chances"),
    [
        (stats.betabinom(20, 2, 3), np.arange(21), stats.betabinom(20, 2, 3).pmf),
        (stats.zipf(4), np.arange(1, 999), stats.zipf(4).pmf),
        (stats.make_distribution(stats.zipf)(a=4), np.arange(1, 999), stats.zipf(4).pmf),
        (stats.Binomial(n=4, p=0.3), np.arange(5), stats.binom(4, 0.3).pmf),
        (stats.poisson(3, loc=0.1), np.arange(40) + 0.1, lambda t: stats.poisson.pmf(t // 1, 3)),
        (Die(a=1)(), np.arange(1, 7), lambda k: np.full(6, 1 / 6)),
        (
            stats.rv_discrete(values=([0.5, 2], [0.25, 0.75])),
            np.array([0.5, 2]),
            lambda t: t / 3 + 1 / 12,
        ),
    ],
)
def test_a_discrete_law_is_exact(distribution, values, chances):
    below = np.cumsum(chances(values))
    assert np.array_equal(
        tabulated(distribution), values[np.searchsorted(below, -np.expm1(-HAZARDS))]
    )
    law = as_law("law", distribution)
    np.testing.assert_allclose(law.survival(values), 1 - below, atol=1e-12)
    assert has_atoms(law)


@pytest.mark.parametrize("a", [1.2, 2])
def test_a_heavy_discrete_tail_is_right_to_five_digits(a):
    hazards = np.array([12, 13, 20, 25])
    beyond = special.zeta(a, tabulated(stats.zipf(a), hazards) + 0.5) / special.zeta(a)
    assert beyond == pytest.approx(np.exp(-hazards), rel=1e-5, abs=0)


def test_an_atom_among_continuous_times_is_found():
    law = as_law("law", WithAnAtom(a=0)())
    assert has_atoms(law)
    assert tabulated(law, np.array([1.0, 2.0])) == pytest.approx(2.2, rel=1e-14)
    assert law.mean == pytest.approx(1.6)


def test_a_density_that_does_not_add_up_is_refused():
    class Half(stats.rv_continuous):
        def _pdf(self, t):
            return np.exp(-t) / 2

    with pytest.raises(gn.InputError, match=r"infectious_period=.* add up to 0\.5"):
        gn.SIR(beta=1, infectious_period=Half(a=0)())


@pytest.mark.parametrize("law", [stats.Normal(), stats.Uniform, stats.Uniform(a=[0, 1], b=2)])
def test_what_is_no_law_of_a_wait_is_refused(law):
    with pytest.raises(gn.InputError, match="not a law"):
        gn.SIR(beta=1, infectious_period=law)


def test_threads_build_a_table_once():
    law = as_law("law", stats.foldnorm(1.5))
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(law_tables.tabulate, [law] * 4))
    assert all(table is tables[0] for table in tables)


def test_the_engine_draws_from_a_mixture():
    mixture, nobody_meets = NAMED[-2], gn.Network.from_edges([], n_nodes=20_000)
    scenario = gn.Scenario(nobody_meets, gn.SIR(beta=1, infectious_period=mixture), initial=20_000)
    events = gn.simulate(scenario, rng=1).events
    assert stats.kstest(events["time"][events["new"] == "R"], mixture.cdf).pvalue > 1e-3


def scenario_with(law):
    policy = gn.quarantine.isolate(delay=law, duration=1)
    model = gn.SIR(beta=0.2, infectious_period=law)
    return gn.Scenario(
        gn.networks.erdos_renyi(20, mean_degree=3, rng=1), model, interventions=[policy]
    )


@pytest.mark.parametrize("law", [*NAMED, stats.Binomial(n=4, p=0.3), stats.zipf(4)])
def test_a_law_with_a_name_is_stored(law, tmp_path):
    scenario = scenario_with(law)
    gn.write_scenario(scenario, tmp_path / "s.toml")
    assert digest(gn.read_scenario(tmp_path / "s.toml")) == digest(scenario)
    many = gn.ensemble(scenario, runs=2, rng=1)
    many.save(tmp_path / "many.gnz")
    assert gn.load(tmp_path / "many.gnz").replay(1).duration == pytest.approx(
        many.replay(1).duration
    )


@pytest.mark.parametrize("law", [GAMMA(a=2) ** 2, ByCdf(a=0)()])
def test_a_law_without_one_costs_no_tables(law, tmp_path):
    with pytest.raises(gn.InputError, match="cannot store"):
        gn.write_scenario(scenario_with(law), tmp_path / "s.toml")
    many = gn.ensemble(scenario_with(law), runs=2, rng=1)
    many.save(tmp_path / "many.gnz")
    assert gn.load(tmp_path / "many.gnz").table.equals(many.table)
