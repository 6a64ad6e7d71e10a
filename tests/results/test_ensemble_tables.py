"""The tables over many runs: against the runs one by one, and against known answers."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import gillespie_net as gn
from gillespie_net.experiments.ensembles import tallies
from tests.results.scenarios import SCENARIOS, SIR

KITE = gn.Network.from_edges(
    [(0, 1), (0, 2), (1, 2), (2, 3)], names=list("wxyz"), attributes={"side": list("llrr")}
)


def all_tables(many):
    groups = many.by_group("household")
    return [many.incidence(0.5), many.reproduction_number(0.5), many.risk(), groups]


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_tables_are_those_of_the_runs_put_together(name):
    many = gn.ensemble(SCENARIOS[name], runs=9, rng=2)
    runs = [many.replay(number) for number in range(9)]
    incidence, reproduction, risk, groups = all_tables(many)

    each = [run.incidence(0.5) for run in runs]
    assert len(incidence) == max(map(len, each))
    stack = np.array([table.reindex(incidence.index, fill_value=0) for table in each])
    np.testing.assert_allclose(incidence.xs("mean", axis=1, level=1), stack.mean(axis=0))
    for level in (0.05, 0.5, 0.95):
        np.testing.assert_allclose(
            incidence.xs(level, axis=1, level=1), np.quantile(stack, level, axis=0), atol=1e-12
        )

    cases = pd.concat([run.cases for run in runs])
    cohorts = cases.groupby(np.ceil(cases["infected_at"] * 2 - 1e-9) / 2)
    seen = reproduction[reproduction["cases"] > 0]
    np.testing.assert_allclose(seen["R"], cohorts["offspring"].mean())
    assert seen["censored_cases"].tolist() == cohorts["censored"].sum().tolist()
    assert many.offspring().tolist() == np.bincount(cases["offspring"][~cases["censored"]]).tolist()

    nodes = pd.concat([run.outcomes for run in runs]).groupby("node")
    np.testing.assert_allclose(risk["risk"], nodes["infected"].mean())
    np.testing.assert_allclose(risk["infected_at"], nodes["infected_at"].mean())
    mean = sum(run.by_group("household") for run in runs) / 9
    assert_frame_equal(groups[mean.columns], mean, check_dtype=False)


@pytest.mark.parametrize("name", ["turnover", "fresh"])
def test_workers_files_and_pickles_change_no_digit(name, tmp_path, monkeypatch):
    many = gn.ensemble(SCENARIOS[name], runs=40, rng=2, workers=1)
    many.save(tmp_path / "many.gnz")
    expected = all_tables(many)
    monkeypatch.setattr(tallies, "_ROWS_BETWEEN_SUMS", 100)
    with ThreadPoolExecutor(3) as pool:
        pooled = gn.ensemble(SCENARIOS[name], runs=40, rng=2, executor=pool)
    assert_frame_equal(pooled.risk(), expected[2], check_exact=True)  # its pool is closed
    assert pickle.loads(pickle.dumps(pooled.using(executor=pool)))._how[1] is None
    loaded = gn.load(tmp_path / "many.gnz").using(workers=3)
    for table, wanted in zip(all_tables(loaded), expected, strict=True):
        assert_frame_equal(table, wanted, check_exact=True)


def test_the_tables_use_the_ensembles_executor():
    class Counting(ThreadPoolExecutor):
        blocks = 0

        def submit(self, *arguments):
            self.blocks += 1
            return super().submit(*arguments)

    with Counting(2) as pool:  # not the plain class, so all that it gets is pickled
        many = gn.ensemble(SCENARIOS["SIS"], runs=20, rng=1, executor=pool)
        before, risk = pool.blocks, many.risk()
    assert pool.blocks > before
    assert risk["risk"].mean() == pytest.approx(many.table["final_size"].mean())


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.5)])
def test_risk_groups_and_incidence_match_the_master_equation(clock):
    scenario, runs = gn.Scenario(KITE, SIR, initial=["w"], clock=clock), 20_000
    exact, many = gn.reference.MasterEquation(scenario), gn.ensemble(scenario, runs=runs, rng=1)
    end = exact.state_probabilities(60)
    truth = pd.Series(
        [end[end.index.get_level_values(k) != "S"].sum() for k in range(4)], [*"wxyz"]
    )
    risk = many.risk(confidence=0.9999)
    assert truth.round(9).between(risk["risk_low"], risk["risk_high"]).all()
    groups = many.by_group("side", confidence=0.9999)
    rates = truth.groupby([*"llrr"]).mean()
    assert rates.between(groups["attack_rate_low"], groups["attack_rate_high"]).all()
    found, counts = many.incidence().xs("mean", axis=1, level=1), exact.counts(range(5))
    for column, change in (("infections", -counts["S"].diff()), ("R", counts["R"].diff())):
        # At most four entries in a run, so the variance is at most four times the mean.
        assert (abs(found[column] - change) / np.sqrt(4 * change / runs)).max() < 4


def test_the_intervals_of_r_and_of_groups_cover_the_closed_form():
    """The leaves of a star share the hub's period, so they are not independent."""
    star = gn.Network.from_edges(
        [(0, k) for k in range(1, 21)], attributes={"leaf": np.arange(21) > 0}
    )
    scenario, covered = gn.Scenario(star, gn.SIR(beta=0.5, gamma=1), initial=[0]), np.zeros(2)
    for seed in range(60):
        many = gn.ensemble(scenario, runs=50, rng=seed, workers=1)
        first = many.reproduction_number(confidence=0.8).loc[0]
        leaves = many.by_group("leaf", confidence=0.8).loc[True]
        covered[0] += first["R_low"] < 20 / 3 < first["R_high"]
        covered[1] += leaves["attack_rate_low"] < 1 / 3 < leaves["attack_rate_high"]
    assert covered == pytest.approx([48, 48], abs=3 * np.sqrt(60 * 0.8 * 0.2))


def test_the_mean_time_of_infection_in_a_pair():
    pair = gn.Scenario(gn.Network.from_edges([(0, 1)]), gn.SIR(beta=3, gamma=1), initial=[0])
    risk = gn.ensemble(pair, runs=10_000, rng=1).risk()
    assert risk["infected_at"].tolist() == pytest.approx([0, 1 / 4], abs=4 * 0.25 / np.sqrt(7500))


def test_fresh_networks_are_matched_by_name():
    def make(rng):
        names = [["a", 1, (2, 3)], [(2, 3), "b", "a"]][rng.integers(2)]
        return gn.Network.from_edges(
            [(0, 1)], names=names, attributes={"kind": [None, "x", str(names[1])]}
        )

    many = gn.ensemble(gn.Scenario(make, gn.SI(beta=1), initial=["a"]), runs=30, rng=1)
    risk = many.risk()
    assert risk["risk"].to_dict() == {"a": 1, 1: 1, (2, 3): 0, "b": 0}
    assert risk["runs"]["a"] == risk["runs"]["b"] + risk["runs"].to_dict()[1] == 30
    assert len(many.by_group("kind")) == 4


def test_a_group_that_no_run_reached_keeps_an_interval():
    many = gn.ensemble(gn.Scenario(KITE, gn.SIR(beta=0, gamma=1), initial=["w"]), runs=20, rng=1)
    assert 0.1 < many.by_group("side").loc["r", "attack_rate_high"] < 0.2
    assert many.incidence()["infections"].to_numpy().sum() == 0
    with pytest.raises(gn.InputError, match="no node attribute 'age'"):
        many.by_group("age")


def test_major_outbreaks_apart():
    many = gn.ensemble(SCENARIOS["households"], runs=60, rng=1, major=0.4)
    tidy = many.summary(tidy=True)
    assert tidy.loc[("peak", "major"), "high"] == many.summary().loc["peak", "major_high"]
    assert many.risk(outbreaks="major")["risk"].mean() == pytest.approx(
        tidy.loc[("final_size", "major"), "mean"]
    )
    assert "..." not in str(tidy)


def test_runs_that_come_out_otherwise_are_refused():
    def make(rng):
        return gn.networks.erdos_renyi(30, mean_degree=8)

    with pytest.raises(gn.InputError, match="same seed now gives another run"):
        gn.ensemble(gn.Scenario(make, SIR, initial=3), runs=5, rng=1).risk()
