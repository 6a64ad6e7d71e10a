import json
import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import gillespie_net as gn
from gillespie_net.experiments import ExperimentWarning, statistics
from gillespie_net.results import MEASURES


@pytest.fixture(scope="module")
def many(flu):
    return gn.ensemble(flu, runs=300, rng=1)


def test_each_row_replays_in_full(flu, many):
    assert list(many.table.columns) == [*MEASURES, "seed"]
    assert len(many) == many.runs == 300
    for run in (0, 17, 299):
        row, again = many.table.loc[run], many.replay(run)
        assert again.measures == row[list(MEASURES)].to_dict()
        assert again.events.equals(gn.simulate(flu, rng=row["seed"]).events)


def test_more_runs_start_with_the_same_ones(flu, many):
    assert gn.ensemble(flu, runs=40, rng=1).table.equals(many.table[:40])
    assert not gn.ensemble(flu, runs=40, rng=2).table.equals(many.table[:40])


@pytest.mark.parametrize("rng", [None, np.random.default_rng(3)])
def test_the_seed_gives_the_ensemble_again(flu, rng):
    first = gn.ensemble(flu, runs=10, rng=rng)
    assert gn.ensemble(flu, runs=10, rng=first.seed).table.equals(first.table)


def test_summary_agrees_with_scipy(many):
    row, sizes = many.summary().loc["final_size"], many.table["final_size"]
    assert row[["mean", "se"]].tolist() == pytest.approx([sizes.mean(), stats.sem(sizes)])
    even = np.array([1.0, 2, 4, 6, 7])
    student = stats.ttest_1samp(even, 0).confidence_interval(0.9)
    assert statistics.mean_of(even, "duration", 0.9)[1:] == pytest.approx(student)
    assert row["major_mean"] == pytest.approx(sizes[sizes > 0.4].mean())
    assert row["minor_mean"] == pytest.approx(sizes[sizes < 0.4].mean())
    wilson = stats.binomtest(int(row["major_runs"]), 300).proportion_ci(method="wilson")
    assert many.major_probability[1:] == pytest.approx(wilson)


def test_intervals_cover_the_exact_value_95_times_in_100():
    # The first case of a star's hub infects each of 5 leaves with chance 1/2, and the number
    # infected is uniform on 0 to 5. So the mean size is 3.5 of 6, and half of all runs reach 4.
    star = gn.Network.from_edges([(0, leaf) for leaf in range(1, 6)])
    scenario, repeats = gn.Scenario(star, gn.SIR(beta=1, gamma=1), initial=[0]), 400
    covered = []
    for seed in range(repeats):
        many = gn.ensemble(scenario, runs=80, rng=seed, workers=1)
        size, chance = many.summary().loc["final_size"], many.major_probability
        covered.append(
            [
                size["low"] <= 3.5 / 6 <= size["high"],
                size["major_low"] <= 5 / 6 <= size["major_high"],
                chance.low <= 0.5 <= chance.high,
            ]
        )
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / repeats))


@pytest.mark.parametrize("chance", [0.03, 0.06, 0.15, 0.5, 0.95])
def test_intervals_hold_where_one_kind_of_outbreak_is_rare(chance):
    rng = np.random.default_rng(1)
    sizes = np.where(rng.random((3000, 100)) < chance, rng.normal(0.5, 0.05, (3000, 100)), 0.0)
    found = [statistics.mean_of(sample, "final_size") for sample in sizes]
    # At 3%, one sample in 21 has no large outbreak at all, and no interval can know of them.
    seen = [mean.low <= chance / 2 <= mean.high for mean in found if mean.mean > 0]
    assert 0.935 < np.mean(seen) < 0.98


@pytest.mark.parametrize("kind", ["Barabasi-Albert", "power law"])
def test_an_interval_holds_or_the_result_says_that_the_tail_is_too_heavy(kind):
    net, beta = gn.networks.barabasi_albert(1000, 2, rng=1), 0.12
    if kind == "power law":
        degrees = (np.arange(1, 2501) / 2500) ** (-1 / 1.5)
        net, beta = gn.networks.configuration(degrees.astype(int).repeat(2), rng=1), 0.08
    scenario = gn.Scenario(net, gn.SIR(beta=beta, gamma=1))
    sizes = gn.ensemble(scenario, runs=50_000, rng=1).table["final_size"].to_numpy()
    misled = []
    for sample in sizes.reshape(500, 100):
        _, low, high = statistics.mean_of(sample, "final_size")
        misled.append(not (low <= sizes.mean() <= high or statistics.has_heavy_tail(sample)))
    assert np.mean(misled) < 0.05
    few = gn.ensemble(scenario, runs=100, rng=1)
    assert few.summary().loc["final_size", "heavy_tail"]
    assert "too heavy for so few runs" in str(few)
    assert "too heavy for so few runs" in str(gn.sweep(scenario, beta=[0, beta], rng=1))


def test_ordinary_outbreaks_have_no_heavy_tail(flu):
    swept = gn.sweep(flu, beta=[0, 0.3, 0.5, 5], initial=[1, 10], rng=1)
    assert not swept.summary()["heavy_tail"].any()
    assert "tail" not in str(swept.ensemble(beta=0.5, initial=1))


@pytest.mark.parametrize(
    ("beta", "initial", "doses", "share"),
    [
        (0.1, 1, 0, 0),
        (0.15, 100, 0, 0),
        (0.6, 100, 0, 1),
        (0.6, 0.3, 0, 1),
        (0, 1, 0, 0),
        (30, 30, 0.6, 1),
    ],
)
def test_major_outbreaks_are_those_that_take_off(beta, initial, doses, share):
    net = gn.networks.erdos_renyi(3000, mean_degree=6, rng=1)
    model, policies = gn.SIR(beta=beta, gamma=1), [gn.immunise.random(doses)]
    many = gn.ensemble(
        gn.Scenario(net, model, initial=initial, interventions=policies), runs=30, rng=1
    )
    assert many.major_probability.mean == share


@given(n=st.integers(2, 10**8), first=st.floats(0, 0.7))
def test_the_cutoff_can_be_reached_and_needs_a_second_case(n, first):
    cases = max(int(first * n), 1)
    scenario = gn.Scenario(lambda rng: None, gn.SIR(beta=1, gamma=1), initial=cases)
    assert cases / n < statistics.major_cutoff(scenario, n) <= 1


def test_the_cutoff_can_be_set(flu, many):
    assert gn.ensemble(flu, runs=20, rng=1, major=0).is_major.all()
    expected = (many.table["final_size"] >= 0.8).sum()
    assert many.summary(major=0.8).loc["peak", "major_runs"] == expected


def test_a_split_without_a_gap_is_pointed_out(flu, many):
    assert "No gap" not in str(many)
    assert "No gap" in str(gn.ensemble(flu, runs=100, rng=1, major=0.8))


def test_bands_are_the_quantiles_of_the_runs(flu):
    times = [3, 0, 1.5, 99]
    later = gn.ensemble(flu, runs=25, rng=4)
    recorded = gn.ensemble(flu, runs=25, rng=4, times=times)
    counts = np.array([later.replay(run).counts(times)["I"] for run in range(25)])
    pd.testing.assert_frame_equal(later.bands(times), recorded.bands(times))
    assert later.bands(times)["I"][0.75].tolist() == np.quantile(counts, 0.75, axis=0).tolist()
    assert recorded.counts().index.tolist() == sorted(times)
    for many in (later, recorded):
        majors = many.counts(times, outbreaks="major")["I"]
        assert majors.tolist() == pytest.approx(counts[later.is_major].mean(axis=0))
    assert later.counts().sum(axis=1).tolist() == pytest.approx([400] * 201)


def test_default_times_follow_the_clock(flu):
    stepped = gn.ensemble(flu.replace(clock=gn.Discrete(0.5)), runs=10, rng=1)
    assert np.diff(stepped.counts().index) == pytest.approx(0.5)
    endemic = gn.ensemble(flu.replace(model=gn.SIS(beta=0.5, gamma=1), t_max=4), runs=10, rng=1)
    assert endemic.counts().index[-1] == 4
    assert "t_max" in set(endemic.stopped_by)


def test_a_network_function_that_ignores_rng_is_found_out():
    fresh = iter(range(100))
    scenario = gn.Scenario(
        lambda rng: gn.networks.erdos_renyi(99, mean_degree=9, rng=next(fresh)),
        gn.SIR(beta=1, gamma=1),
        initial=5,
    )
    many = gn.ensemble(scenario, runs=3, rng=1)
    for again in (many.bands, lambda: many.replay(0)):
        with pytest.raises(gn.InputError, match="other than its rng"):
            again()


def test_memory_does_not_grow_with_events(flu):
    busy = flu.replace(initial=20)
    peaks = []
    for runs in (2, 2, 2000):
        tracemalloc.start()
        gn.ensemble(busy, runs=runs, rng=1, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 2000 * 600  # under a byte for each event


def test_one_run_has_no_interval(flu):
    one = gn.ensemble(flu, runs=1, rng=1)
    data = json.loads(json.dumps(one.to_dict(), allow_nan=False))
    assert data["final_size"]["mean"] == one.table["final_size"][0]
    assert data["final_size"]["low"] is None
    assert "1 run," in repr(one)


def test_ctrl_c_keeps_the_finished_runs(flu, ctrl_c):
    whole = gn.ensemble(flu, runs=2000, rng=1)
    ctrl_c(4)
    with pytest.warns(ExperimentWarning, match="stopped after"):
        part = gn.ensemble(flu, runs=2000, rng=1, workers=1)
    assert not part.complete
    assert 0 < len(part) < 2000
    assert part.table.equals(whole.table.loc[part.table.index])
    assert "Partial" in str(part)
    assert part.counts([0])["I"].item() == 1
    assert part.resume().table.equals(whole.table)
    assert not part.complete


@pytest.mark.parametrize("progress", [True, False, None])
def test_the_bar_is_on_stderr_and_only_when_wanted(flu, capsys, progress):
    gn.ensemble(flu, runs=10, rng=1, progress=progress)
    out, err = capsys.readouterr()
    assert out == ""
    assert ("ensemble" in err) == (progress is True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 0}, "runs=0"),
        ({"runs": 2.5}, "runs=2.5"),
        ({"runs": 10**12}, "limit"),
        ({"workers": 0}, "workers=0"),
        ({"executor": "threads"}, "not an executor"),
        ({"major": 50}, "share of all nodes"),
        ({"times": [-1]}, "times="),
        ({"times": []}, "empty"),
        ({"rng": "seed"}, "rng="),
        ({"progress": "no"}, "progress="),
    ],
)
def test_bad_options(flu, options, message):
    with pytest.raises(gn.InputError, match=message):
        gn.ensemble(flu, **options)


def test_bad_requests(net, flu, many):
    for call, message in [
        (lambda: gn.ensemble(net), "not a scenario"),
        (lambda: gn.ensemble(flu.replace(model=gn.SIS(beta=1, gamma=1))), "t_max"),
        (lambda: many.replay(300), "no run 300"),
        (lambda: many.summary(confidence=95), "confidence=95"),
        (lambda: many.bands(outbreaks="mayor"), "Did you mean 'major'"),
        (lambda: many.bands(quantiles=[5]), "quantiles=5"),
    ]:
        with pytest.raises(gn.InputError, match=message):
            call()
