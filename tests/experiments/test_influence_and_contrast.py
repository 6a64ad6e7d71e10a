"""The ranking of first cases and the contrast of policies, against the master equation."""

import json
import warnings

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import gillespie_net as gn
from gillespie_net.execution.scheduling import Runner
from tests.results.scenarios import SCENARIOS, SIR, TOWN

KITE = gn.Network.from_edges([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)], names=list("vwxyz"))
FLU = gn.Scenario(KITE, gn.SIR(beta=1.5, gamma=1), initial=["v"])
ISOLATION = gn.quarantine.isolate(delay=0.3, duration=2)


def exact(scenario):
    return gn.reference.MasterEquation(scenario).final_size


@pytest.mark.parametrize("clock", [gn.Continuous(), gn.Discrete(0.5)])
def test_influence_matches_the_master_equation(clock):
    scenario = FLU.replace(clock=clock)
    table = gn.influence(scenario, runs=20_000, rng=1).table
    truth = np.array([exact(scenario.replace(initial=[node])) for node in "vwxyz"])
    errors = (table["final_size_high"] - table["final_size_low"]) / (2 * 1.96)
    assert (abs(table["final_size"] - truth) < 4 * errors).all()
    assert table["rank"][["x", "z"]].tolist() == [1, 5]


SPECIAL = {
    "named starts": gn.Scenario(TOWN, SIR, initial={"I": 2, "R": [1, 5]}),
    "named doses": gn.Scenario(TOWN, SIR, interventions=gn.immunise.nodes([1, 2])),
    "acquaintance": gn.Scenario(TOWN, SIR, interventions=gn.immunise.acquaintance(0.3)),
}


@pytest.mark.filterwarnings("ignore:immunise.nodes names")
@pytest.mark.parametrize("name", [*SCENARIOS, *SPECIAL])
def test_each_row_is_the_ensemble_from_that_node(name):
    scenario = (SCENARIOS | SPECIAL)[name]
    table = gn.influence(scenario, runs=12, nodes=[7, 1, 3], rng=5, workers=2).table
    assert table.index.tolist() == [7, 1, 3]
    for node, row in table.iterrows():
        initial = {scenario.model.first_cases: [node]}
        initial |= {"households": {"R": 2}, "named starts": {"R": {1, 5} - {node}}}.get(name, {})
        many = gn.ensemble(scenario.replace(initial=initial), runs=12, rng=5, workers=1)
        expected = many.summary().loc["final_size", ["mean", "low", "high"]].tolist()
        assert row.iloc[:3].tolist() == pytest.approx(expected)
        assert row["major_probability"] == many.major_probability.mean


@pytest.mark.parametrize("time", [0, 1])
def test_a_first_case_that_leaves_no_room_for_the_doses_is_refused(time):
    everyone = FLU.replace(initial=0, interventions=gn.immunise.random(1.0, time=time))
    with pytest.raises(gn.InputError):
        gn.influence(everyone, runs=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gn.influence(FLU, nodes=[]), "no nodes"),
        (lambda: gn.influence(FLU, nodes=["q"]), "no node 'q'"),
        (lambda: gn.influence(KITE), "not a scenario"),
        (lambda: gn.contrast({"a": FLU}), "nothing to contrast"),
        (lambda: gn.contrast([FLU, FLU]), "dict of two"),
        (lambda: gn.contrast({"a": FLU, "b": ISOLATION}), "'b' is Quarantine"),
        (lambda: gn.contrast({"a": FLU, "b": FLU}, runs=1), "runs=1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(gn.InputError, match=message):
        call()


def test_a_contrast_covers_the_exact_difference_and_beats_separate_ensembles():
    scenarios = {"nothing": FLU, "policy": FLU.replace(interventions=gn.Distancing(0.6))}
    truth, seeds = exact(FLU) - exact(scenarios["policy"]), 150
    summaries = [gn.contrast(scenarios, runs=100, rng=k, workers=1) for k in range(seeds)]
    found = [result._estimates for result in summaries]
    covered = sum(own["averted"].low <= truth <= own["averted"].high for _, own in found)
    assert covered == pytest.approx(0.95 * seeds, abs=3 * np.sqrt(seeds * 0.95 * 0.05))
    for first, own in found:
        unpaired = np.hypot(*(x["final_size"].high - x["final_size"].low for x in (first, own)))
        assert own["averted"].high - own["averted"].low < unpaired


def policies():
    flu = gn.Scenario(gn.Network.from_edges(TOWN.edges), SIR, initial=3, t_max=30)
    doses = [gn.immunise.random(0.25), gn.immunise.nodes([1, 2], time=1)]
    return {
        "nothing": flu,
        ("isolate", 2): flu.replace(interventions=[ISOLATION]),
        "doses": flu.replace(interventions=[*doses, gn.immunise.random(0.5, time=31)]),
        "worse": flu.replace(network=gn.Network.from_edges(TOWN.edges, weights=[2] * TOWN.n_edges)),
    }


def test_the_columns_of_a_contrast():
    result = gn.contrast(policies(), runs=300, rng=1)
    first, isolated, dosed, worse = (row for _, row in result.table.iterrows())
    many = gn.ensemble(policies()["isolate", 2], runs=300, rng=1)
    assert_frame_equal(result.ensemble(("isolate", 2)).table, many.table)
    assert isolated["peak_averted"] == pytest.approx(first["peak"] - many.table["peak"].mean())
    assert isolated["cases_averted"] == pytest.approx(40 * isolated["averted"])
    price = isolated.filter(like="quarantine_per_averted").to_numpy()
    assert price[1] < price[0] == pytest.approx(isolated["quarantine_time"] / isolated["averted"])
    assert dosed["doses"] == 12 / 40
    assert dosed["doses_per_averted"] == pytest.approx(12 / dosed["cases_averted"])
    assert dosed["doses_per_averted_low"] == pytest.approx(12 / dosed["cases_averted_high"], 0.02)
    assert first["averted"] == first["averted_low"] == 0 > worse["averted_high"]
    assert np.isnan([first["doses_per_averted"], worse["quarantine_per_averted"]]).all()


EXPERIMENTS = {
    "influence": lambda **how: gn.influence(policies()["doses"], runs=37, rng=1, **how),
    "contrast": lambda **how: gn.contrast(policies(), runs=37, rng=1, **how),
}


@pytest.mark.parametrize("kind", EXPERIMENTS)
def test_workers_and_files_change_nothing(kind, tmp_path):
    result = EXPERIMENTS[kind](workers=1)
    assert_frame_equal(EXPERIMENTS[kind](workers=3).table, result.table, check_exact=True)
    result.save(tmp_path / "first.gnz")
    gn.load(tmp_path / "first.gnz").save(tmp_path / "again.gnz")
    loaded = gn.load(tmp_path / "again.gnz")
    assert_frame_equal(loaded.table, result.table, check_exact=True)
    assert str(loaded) == str(result)
    assert json.dumps(loaded.to_dict(), allow_nan=False) == json.dumps(result.to_dict())
    for name in getattr(result, "names", ()):
        assert_frame_equal(loaded.ensemble(name).risk(), result.ensemble(name).risk())


@pytest.mark.parametrize("kind", EXPERIMENTS)
def test_ctrl_c_keeps_what_is_whole(kind, monkeypatch):
    whole, collect = EXPERIMENTS[kind](), Runner._collect

    def interrupted(runner):
        if runner.finished > 75:
            raise KeyboardInterrupt
        collect(runner)

    monkeypatch.setattr(Runner, "_collect", interrupted)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        part = EXPERIMENTS[kind](workers=1)
    assert "was stopped" in str(caught[0].message)
    assert "Partial" in str(part)
    if kind == "influence":
        assert part.table["final_size"].equals(whole.table["final_size"][: len(part.table)])
    else:
        runs = part.ensemble("doses").table
        assert_frame_equal(runs, whole.ensemble("doses").table.loc[runs.index])
