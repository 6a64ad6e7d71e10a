"""Incidence, the line list and the reproduction number of one run."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gillespie_net as gn
from tests.results.scenarios import SCENARIOS

PATH = gn.Network.from_edges([(0, 1), (1, 2), (2, 3)], names=list("abcd"))
CLOCKWORK = gn.SEIR(
    transmission_delay=gn.Fixed(1), latent_period=gn.Fixed(0.5), infectious_period=gn.Fixed(2)
)
NAN = math.nan


def test_the_tables_of_a_run_that_is_certain():
    run = gn.simulate(gn.Scenario(PATH, CLOCKWORK, initial=["a"], t_max=4.2), rng=1)
    expected = {
        "infected_at": [0, 1, 2.5, 4],
        "onset": [0, 1.5, 3, NAN],
        "ended_at": [2, 3.5, NAN, NAN],
        "generation": [0, 1, 2, 3],
        "generation_interval": [NAN, 1, 1.5, 1.5],
        "offspring": [1, 1, 1, 0],
        "censored": [False, False, True, True],
    }
    for name, values in expected.items():
        np.testing.assert_array_equal(run.cases[name], values, name)
    assert run.cases["source"].fillna("-").tolist() == list("-abc")
    incidence = run.incidence()
    assert incidence.index.tolist() == [0, 1, 2, 3, 4, 5]
    assert incidence["infections"].tolist() == incidence["E"].tolist() == [0, 1, 0, 1, 1, 0]
    assert incidence["I"].tolist() == [0, 0, 1, 1, 0, 0]
    table = run.reproduction_number(2)
    np.testing.assert_array_equal(table["R"], [1, 1, 0.5, NAN])
    assert table["censored"].tolist() == [False, False, True, False]


def line_list_by_hand(run):
    """The same by one plain walk through the events."""
    model, rows, own, inside = run.scenario.model, [], {}, set()
    for time, node, old, new, source in run.events.itertuples(index=False):
        open_rows = [row for row in own.get(node, []) if "ended_at" not in row]
        if new in ("free", "quarantined"):
            inside ^= {node}
        elif new in model.infected and (pd.notna(source) or old not in model.infected):
            row = {"node": node, "infected_at": time, "generation": 0, "offspring": 0}
            row |= dict.fromkeys(["infected_in_quarantine", "quarantined"], node in inside)
            if pd.notna(source):
                earlier = [x for x in own[source] if x["infected_at"] < time or not x["generation"]]
                parent = earlier[-1]
                parent["offspring"] += 1
                row["generation"] = parent["generation"] + 1
                row["generation_interval"] = time - parent["infected_at"]
            for listed in (rows, open_rows, own.setdefault(node, [])):
                listed.append(row)
        for row in open_rows:
            if new in ("free", "quarantined"):
                row["quarantined"] |= node in inside
            elif new not in model.infected:
                row["ended_at"] = time
            elif new in model.infectious and old not in model.infectious:
                row.setdefault("onset", time)
    return pd.DataFrame(rows)


@pytest.mark.parametrize("name", SCENARIOS)
@settings(max_examples=3, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), every=st.sampled_from([0.1, 0.7, 1, 3]))
def test_the_tables_agree_with_the_events_and_the_counts(name, seed, every):
    run = gn.simulate(SCENARIOS[name], rng=seed)
    expected = line_list_by_hand(run)
    pd.testing.assert_frame_equal(run.cases[expected.columns], expected, check_dtype=False)
    assert run.cases["node"].nunique() == round(run.final_size * run.network.n_nodes)
    assert run.transmission_tree().outdegree() == run.cases["offspring"].tolist()

    incidence, events = run.incidence(every), run.events
    is_start = (events["time"] == 0) & events["source"].isna() & (events["old"] == "S")
    start = events[is_start & (events["new"] != "quarantined")]["new"].value_counts()
    start["S"] = run.network.n_nodes - start.sum()
    counts = run.counts(incidence.index)
    for column in counts:
        left = events[~is_start & (events["old"] == column)]["time"]
        exits = np.searchsorted(left, incidence.index * (1 + 1e-12), side="right")
        assert (start[column] + incidence[column].cumsum() - exits == counts[column]).all()
    first_cases = start[list(run.scenario.model.infected)].sum()
    assert incidence["infections"].sum() + first_cases == len(run.cases)
    table = run.reproduction_number(every)
    assert (table["R"] * table["cases"]).sum() == pytest.approx(run.cases["source"].count())
    assert table["censored"].any() == run.cases["censored"].any()


def test_a_run_without_cases_has_empty_tables():
    run = gn.simulate(gn.Scenario(PATH, CLOCKWORK, initial=0), rng=1)
    assert len(run.cases) == run.incidence().to_numpy().sum() == 0
    assert run.reproduction_number()["cases"].tolist() == [0]


def test_a_saved_run_has_the_same_tables(tmp_path):
    run = gn.simulate(SCENARIOS["households"], rng=3)
    gn.save(run, tmp_path / "run.gnz")
    pd.testing.assert_frame_equal(gn.load(tmp_path / "run.gnz").cases, run.cases)


@pytest.mark.parametrize("every", [0, -1, "week", math.inf, 1e-300])
def test_bad_intervals_are_refused(every):
    with pytest.raises(gn.InputError, match="every"):
        gn.simulate(SCENARIOS["SIS"], rng=1).incidence(every)


N = 3000
PAIRS = np.tile(np.arange(2 * N).reshape(-1, 2), (2, 1))
LAYERS = np.repeat(["a", "b"], N)


def in_pairs(network, model, **options):
    scenario = gn.Scenario(network, model, initial=range(0, 2 * N, 2), **options)
    return gn.simulate(scenario, rng=1).cases.dropna(subset="source")


def test_generation_intervals_in_pairs_are_exponential():
    cases = in_pairs(gn.Network.from_edges(PAIRS[:N]), gn.SIR(beta=2, gamma=1))
    assert stats.kstest(cases["generation_interval"], stats.expon(scale=1 / 3).cdf).pvalue > 1e-3
    assert stats.binomtest(len(cases), N, 2 / 3).pvalue > 1e-3


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.25)])
def test_the_layers_of_a_pair_share_by_their_hazards(clock):
    network = gn.Network.from_edges(PAIRS, layers=LAYERS, weights=np.repeat([2, 1], N))
    model = gn.SI(beta={"a": 0.2, "b": gn.Schedule.steps([0, 1], [0.2, 0])})
    halved = gn.Distancing(0.5, layer="a", end=0.5)
    cases = in_pairs(network, model, clock=clock, interventions=[halved])
    parts = pd.cut(cases["infected_at"], [0, 0.5, 1, math.inf])
    for share, (_, part) in zip(
        [1 / 2, 2 / 3, 1], cases.groupby(parts, observed=True), strict=True
    ):
        assert stats.binomtest((part["layer"] == "a").sum(), len(part), share).pvalue > 1e-3


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.25)])
@pytest.mark.parametrize("end", [0.5, 0.75])
def test_the_layer_is_one_that_was_on(clock, end):
    times = np.repeat([0, 0.5], N), np.repeat([0.25, end], N)
    network = gn.TemporalNetwork.from_spells(PAIRS, *times, layers=LAYERS).repeat(1, 0.25)
    cases = in_pairs(network, gn.SIR(beta=0.5, gamma=0.2), clock=clock)
    is_late = -cases["infected_at"] % 1 < 0.25
    assert cases["layer"].tolist() == np.where(is_late, "a", "b").tolist()
    assert 0 < is_late.sum() < len(cases)


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.01)])
def test_the_layer_follows_a_random_offset(clock, tmp_path):
    times = np.repeat([0, 0.5], N), np.repeat([0.25, 0.75], N)
    network = gn.TemporalNetwork.from_spells(PAIRS, *times, layers=LAYERS).repeat(1, "random")
    first = range(0, 2 * N, 2)
    run = gn.simulate(gn.Scenario(network, gn.SI(beta=1), initial=first, clock=clock), rng=1)
    cases = run.cases.dropna(subset="source")
    is_early = (cases["infected_at"] + run.offset) % 1 < 0.4
    assert cases["layer"].tolist() == np.where(is_early, "a", "b").tolist()
    gn.save(run, tmp_path / "run.gnz")
    assert gn.load(tmp_path / "run.gnz").offset == run.offset


STAR = gn.TemporalNetwork.from_spells(
    [(0, k) for k in range(1, 7)], [1, 3, 5, 1, 5, 4], [3.5, 3, 5, 3, 6, math.inf]
)


@pytest.mark.parametrize(
    ("network", "time", "lookback", "shut_in"),
    [
        (gn.Network.from_edges([(0, 1), (0, 2)], weights=[0, 2]), 1, None, 1),
        (STAR, 5, 2, 4),
        (STAR, 5, None, 5),
        (STAR, 0.5, None, 0),
        (STAR.repeat(10), 0.5, None, 5),
        (STAR.repeat(10), 0.5, 5, 1),
        (STAR.repeat(10, 2), 13, 2, 4),
    ],
)
def test_the_load_in_time_counts_those_who_have_met(network, time, lookback, shut_in):
    run = gn.simulate(gn.Scenario(network, gn.SI(beta=0), initial=[0]), rng=1)
    assert run.load([time], lookback=lookback)["shut_in"].tolist() == [shut_in]


def test_a_temporal_run_is_exported_with_mean_weights(tmp_path):
    run = gn.simulate(gn.Scenario(STAR, gn.SI(beta=1), initial=[0]), rng=1)
    run.to_graphml(tmp_path / "run.graphml")
    read = gn.read_network(tmp_path / "run.graphml", weight=True)
    assert read.weights == pytest.approx(STAR.aggregate().weights)
    assert read.attributes["infected"].tolist() == run.outcomes["infected"].tolist()
