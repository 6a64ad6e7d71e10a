import json
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net.execution import remote
from gillespie_net.experiments import ExperimentWarning, load, sweeps
from gillespie_net.results import MEASURES

HOMES = gn.networks.households(200, size=4, mean_degree=3, rng=5)
BETA = {"household": 0.9, "global": 0.3}


def town(network=HOMES, beta=BETA, mean=1.0, duration=2.0, fraction=0.1, factor=0.8, **changes):
    return gn.Scenario(
        network,
        gn.SIR(beta=beta, infectious_period=gn.Gamma(shape=2, mean=mean)),
        initial=5,
        interventions=[
            gn.quarantine.isolate(delay=1, duration=duration),
            gn.immunise.random(fraction),
            gn.Distancing(factor, layer="global"),
        ],
    ).replace(**changes)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("beta", 0.7, town(beta=0.7)),
        ("model.beta.household", 2, town(beta=BETA | {"household": 2})),
        ("global", 0.6, town(beta=BETA | {"global": 0.6})),
        ("infectious_period.mean", 2.0, town(mean=2.0)),
        ("gamma", 0.5, town(model=gn.SIR(beta=BETA, gamma=0.5))),
        ("duration", 0.2, town(duration=0.2)),
        ("quarantine.duration", 0.2, town(duration=0.2)),
        ("interventions.0.duration", 0.2, town(duration=0.2)),
        ("fraction", 0.4, town(fraction=0.4)),
        ("distancing.factor", 0.1, town(factor=0.1)),
        ("dt", 0.5, town(clock=gn.Discrete(0.5))),
        ("dt", 0, town()),
        ("initial", 20, town(initial=20)),
        ("t_max", 1, town(t_max=1)),
        ("size", 5, town(gn.networks.households(200, size=5, mean_degree=3, rng=5))),
        ("interventions", [], town(interventions=[])),
    ],
)
def test_a_point_is_the_ensemble_of_that_scenario(name, value, expected):
    swept = gn.sweep(town(), {name: [value]}, runs=5, rng=1)
    table = gn.ensemble(expected, runs=5, rng=1).table
    assert swept.table.set_index("run")[table.columns].equals(table)
    assert swept.replay(3).measures == table.loc[3, list(MEASURES)].to_dict()


def test_the_table_is_tidy_and_shares_its_seeds(flu):
    swept = gn.sweep(flu, {"beta": np.array([0.1, 0.5])}, dt=[1, 0.5, 0.1], runs=20, rng=1)
    assert list(swept.table.columns) == ["beta", "dt", "run", *MEASURES, "seed"]
    assert len(swept.table) == swept.runs == 120
    assert (swept.table.groupby("run")["seed"].nunique() == 1).all()
    means = swept.table.groupby(["beta", "dt"], sort=False)["peak"].mean()
    assert swept.summary()["peak"].tolist() == pytest.approx(means.tolist())
    point = swept.ensemble(beta=0.5, dt=0.1)
    assert swept.summary().iloc[-1]["major_probability_low"] == point.major_probability.low
    assert len(json.loads(json.dumps(swept.to_dict(), allow_nan=False))["points"]) == 6


def test_on_the_same_seeds_more_transmission_never_shrinks_an_outbreak(flu):
    table = gn.sweep(flu, beta=[0.2, 0.25, 0.3], runs=100, rng=1).table
    sizes = table.pivot(index="run", columns="beta", values="final_size")
    assert (np.diff(sizes, axis=1) >= 0).all()


def test_a_parameter_named_like_a_measure_keeps_both():
    swept = gn.sweep(town(), duration=[1, 2], runs=2, rng=1)
    assert swept.parameters == ("duration_parameter",)
    assert swept.table["duration_parameter"].tolist() == [1, 1, 2, 2]
    assert (
        swept.ensemble(duration=2)
        .table["duration"]
        .equals(swept.table.set_index("run")["duration"][2:])
    )


def test_functions_labels_recipes_and_listed_points(flu):
    def build(k, policy):
        recipe = gn.networks.Recipe("barabasi_albert", n=100, m=k)
        return flu.replace(network=recipe, interventions=policy)

    policies = {"none": [], "doses": [gn.immunise.random(0.5)]}
    built = gn.sweep(build, k=[2, 3], policy=policies, runs=4, rng=1)
    assert built.summary()["policy"].tolist() == ["none", "doses"] * 2
    listed = gn.sweep(build(1, []), [{"m": 2}, {"m": 3}], interventions=policies, runs=4, rng=1)
    assert np.array_equal(listed.table, built.table)


def test_changes_that_are_only_valid_together(flu):
    linear = flu.replace(clock=gn.Discrete(1, mapping="linear"))
    assert gn.sweep(linear, [{"beta": 5, "dt": 0.1}], runs=2).complete


def test_networks_that_are_not_kept_are_made_again(flu, monkeypatch):
    options = {"n": [100, 200, 300], "beta": [0.4, 0.6], "runs": 4, "rng": 1}
    kept = gn.sweep(flu, **options)
    monkeypatch.setattr(sweeps.experiment, "_MOST_KEPT", 1000)
    assert gn.sweep(flu, **options).table.equals(kept.table)


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ({"betta": [1]}, "Did you mean 'beta'"),
        ({"start": [1]}, "ambiguous.*'interventions.0.start' or 'interventions.2.start'"),
        ({"beta": [0.1, -1]}, "At beta=-1: beta=-1 is out of range"),
        ({"beta": 0.1}, "not a list"),
        ({"beta": []}, "no values"),
        ({"beta": [1, 1.0]}, "twice"),
        ({"beta": [1], "model.beta": [2]}, "one parameter"),
        ({"rule": ["node"]}, "no rule"),
        ({}, "nothing to vary"),
        ("beta", "by parameter"),
        ([{"beta": 1}, {"dt": 1}], "other parameters"),
    ],
)
def test_bad_parameters(over, message):
    with pytest.raises(gn.InputError, match=message):
        gn.sweep(town(), over, runs=1)


def test_bad_functions():
    with pytest.raises(gn.InputError, match="does not take"):
        gn.sweep(lambda k: None, beta=[1])
    with pytest.raises(gn.InputError, match="not a scenario"):
        gn.sweep(lambda k: None, k=[1])


# Resuming.

OPTIONS = {"beta": [0.2, 0.4, 0.6], "runs": 200, "rng": 1}


def test_ctrl_c_and_resume(flu, ctrl_c, tmp_path, monkeypatch):
    path, whole = tmp_path / "sweep.gnz", gn.sweep(flu, **OPTIONS)
    ctrl_c(4)
    with pytest.warns(ExperimentWarning, match="goes on from there"):
        part = gn.sweep(flu, output=path, workers=1, **OPTIONS)
    assert 0 < part.runs < 600
    assert not load(path).complete
    assert load(path).table.equals(part.table)
    assert "Partial" in str(part)

    simulated, run_block = [], remote.run_block
    monkeypatch.setattr(
        remote, "run_block", lambda *args: simulated.extend(args[1]) or run_block(*args)
    )
    resumed = gn.sweep(flu, output=path, **OPTIONS | {"rng": None})
    assert len(simulated) == 600 - part.runs
    assert resumed.complete
    assert resumed.table.equals(whole.table)
    assert load(path).table.equals(whole.table)


KILLED = """
import sys, time
import gillespie_net as gn

def network(rng):
    time.sleep(0.02 * (len(sys.argv) > 2))
    return gn.networks.erdos_renyi(100, mean_degree=5, rng=rng)

scenario = gn.Scenario(network, gn.SIR(beta=1, gamma=1))
gn.sweep(scenario, beta=[0.2, 0.5], runs=300, rng=1, workers=1, output=sys.argv[1])
"""


def test_a_killed_sweep_resumes(tmp_path):
    path = tmp_path / "sweep.gnz"
    with subprocess.Popen([sys.executable, "-c", KILLED, path, "slowly"]) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert 0 < load(path).runs < 600
    subprocess.run([sys.executable, "-c", KILLED, path], check=True)
    recipe = gn.networks.Recipe("erdos_renyi", n=100, mean_degree=5)
    whole = gn.sweep(gn.Scenario(recipe, gn.SIR(beta=1, gamma=1)), beta=[0.2, 0.5], runs=300, rng=1)
    pd.testing.assert_frame_equal(load(path).table, whole.table, check_exact=True)


def test_more_runs_extend_a_file(flu, tmp_path):
    gn.sweep(flu, output=tmp_path / "s.gnz", **OPTIONS | {"runs": 7})
    assert gn.sweep(flu, output=tmp_path / "s.gnz", **OPTIONS).table.equals(
        gn.sweep(flu, **OPTIONS).table
    )


def test_another_sweeps_file_is_left_alone(flu, tmp_path):
    path = tmp_path / "sweep.gnz"
    gn.sweep(flu, output=path, **OPTIONS)
    before = path.read_bytes()
    for scenario, changes, message in [
        (flu, {"rng": 2}, "rng=1"),
        (flu, {"runs": 10}, "runs=200"),
        (flu, {"beta": [0.2, 0.4]}, "other parameters or values"),
        (flu.replace(initial=2), {}, "another scenario"),
        (flu.replace(network=gn.networks.erdos_renyi(400, mean_degree=6, rng=2)), {}, "network"),
    ]:
        with pytest.raises(gn.InputError, match=message):
            gn.sweep(scenario, output=path, **OPTIONS | changes)
    assert path.read_bytes() == before


def test_runs_of_another_engine_are_not_mixed_in_silently(flu, tmp_path):
    swept = gn.sweep(flu, **OPTIONS | {"runs": 5})
    swept._sets[0].measures[:, 3] *= 1.01
    swept.save(tmp_path / "s.gnz")
    with pytest.warns(gn.experiments.ExperimentWarning, match="does not repeat"):
        gn.sweep(flu, output=tmp_path / "s.gnz", **OPTIONS)


def test_other_files_are_left_alone(flu, tmp_path):
    (tmp_path / "thesis.gnz").write_text("Chapter 1")
    gn.ensemble(flu, runs=2).save(tmp_path / "many.gnz")
    for name, message in [
        ("thesis.gnz", "left as it is"),
        ("many.gnz", "holds no sweep"),
        ("table.csv", "to_csv"),
        ("missing/s.gnz", "no folder"),
    ]:
        with pytest.raises(gn.InputError, match=message):
            gn.sweep(flu, output=tmp_path / name, **OPTIONS)
    assert (tmp_path / "thesis.gnz").read_text() == "Chapter 1"


@pytest.mark.parametrize(
    ("preset", "options", "unclear"),
    [
        (gn.quarantine.isolate, {}, 1),
        (gn.quarantine.household, {}, 1),
        (gn.quarantine.trace, {}, 0),
        (gn.quarantine.trace, {"layer": "global"}, 1),
    ],
)
def test_probability_is_that_of_the_preset_and_is_never_guessed(preset, options, unclear):
    def under(probability):
        return town(interventions=preset(delay=0.3, duration=2, probability=probability, **options))

    by_name, by_function = (
        gn.sweep(given, probability=[0, 0.4, 1], runs=5, rng=1) for given in (under(0.7), under)
    )
    assert by_name.table.equals(by_function.table)
    with pytest.raises(gn.InputError, match="could mean several"):
        gn.sweep(under(unclear), probability=[0.4])
