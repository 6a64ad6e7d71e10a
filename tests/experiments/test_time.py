"""Experiments on contacts and rates that change in time, and on what differs by node."""

import json
import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import gillespie_net as gn
from gillespie_net.experiments import ExperimentWarning, statistics
from gillespie_net.experiments.time_scales import time_infected
from gillespie_net.scenario.resolved import Resolved

# Node 1 meets node 2 before it meets the first case, so only adding up can infect node 2.
BACKWARDS = gn.TemporalNetwork.from_spells([(1, 2), (0, 1)], [0, 1], [1, 2])
ORDERED = gn.Scenario(BACKWARDS, gn.SI(beta=1), initial=[0], t_max=2)


@pytest.fixture(scope="module")
def meetings():
    net = gn.networks.activity_driven(150, steps=10, m=2, activity=0.2, rng=1)
    return gn.Scenario(net.repeat(10), gn.SIR(beta=2, gamma=0.5), initial=5)


@pytest.mark.filterwarnings("ignore:The record of contacts")
def test_a_window_has_the_exact_bias():
    found = gn.compare(ORDERED, window=[1, math.inf], runs=4000, rng=1)
    sizes = found.table[found.table["measure"] == "final_size"].set_index("window")
    # In one window both edges have the weight 1/2 for two units of time.
    exact = (1 - 2 / math.e) / 3
    assert sizes.loc[2, "bias"] == pytest.approx(exact, abs=3.5 * sizes.loc[2, "se"])
    assert sizes.loc[1, "bias"] == 0
    assert sizes["within"].to_dict() == {2: "no", 1: "yes"}
    assert found.largest_window == 1
    assert "window=1 keeps" in found.verdict
    assert "At window=2, final_size is" in found.verdict


def test_a_comparison_of_windows_is_saved_and_drawn(meetings, tmp_path):
    found = gn.compare(meetings, window=[2, 5], runs=30, rng=1)
    found.save(tmp_path / "windows.gnz")
    loaded = gn.load(tmp_path / "windows.gnz")
    assert loaded.table.equals(found.table)
    assert str(loaded) == str(found)
    assert "largest_window" in json.loads(json.dumps(loaded.to_dict(), allow_nan=False))
    assert "Window" in gn.plot.bias(loaded, ax=Figure().subplots()).get_xlabel()
    swept = gn.sweep(meetings, window=[0.0, 5, 2], runs=30, rng=1).table
    assert swept.equals(found.run_table)


def test_a_fresh_list_in_each_run_is_added_up_too(meetings):
    fresh = meetings.replace(network=lambda *, rng: meetings.network)
    tables = [gn.compare(it, window=5, runs=10, rng=1).run_table for it in (meetings, fresh)]
    assert tables[0].equals(tables[1])


def test_windows_need_times_and_go_alone(meetings, flu):
    for scenario, options, message in [
        (flu, {"window": 1}, "read_contacts"),
        (meetings, {"window": 1, "dt": 1}, "one at a time"),
        (meetings, {"window": [1, 0]}, "window=0"),
        (meetings, {"window": []}, "empty"),
    ]:
        with pytest.raises(gn.InputError, match=message):
            gn.compare(scenario, **options)


def test_steps_are_compared_on_a_list_with_schedules(meetings):
    model = gn.SIR(beta=gn.Schedule.seasonal(2, 0.5, 7), gamma=gn.Schedule.steps([0, 1], [1, 0], 2))
    scenario = meetings.replace(model=model)
    found = gn.compare(scenario, mappings=["hazard", "matched"], runs=10, rng=1)
    assert sorted(set(found.table["dt"])) == [0.125, 0.25, 0.5, 1]
    assert set(found.refused["mapping"]) == {"matched"}


def test_results_say_when_the_record_was_too_short(meetings, tmp_path):
    once = meetings.replace(network=gn.networks.activity_driven(50, steps=4, activity=0.2, rng=1))
    many = gn.ensemble(once, rng=1)
    many.save(tmp_path / "many.gnz")
    share = (many.table["duration"] > once.network.span).mean()
    assert f"too short: {share:.0%}" in str(gn.load(tmp_path / "many.gnz"))
    assert "too short at 1 of the points" in str(gn.sweep(once, period=[0, 4], rng=1))
    assert "too short" in str(gn.ensemble(once.replace(model=gn.SI(beta=1)), rng=1))
    with pytest.warns(ExperimentWarning, match="too short"):
        gn.compare(once, window=2, runs=20, rng=1)
    for long_enough in (meetings, once.replace(model=gn.SIR(beta=1, gamma=20))):
        assert "too short" not in str(gn.ensemble(long_enough, rng=1))


SEASONS, TERMS = gn.Schedule.seasonal(2, 0.5, 7), gn.Schedule.steps([0, 2], [2, 1])


@pytest.mark.parametrize(
    ("name", "values", "make"),
    [
        ("mean", [2, 1], lambda x: {"model": gn.Schedule.seasonal(x, 0.5, 7)}),
        ("amplitude", [0.5, 1], lambda x: {"model": gn.Schedule.seasonal(2, x, 7)}),
        ("beta.values.1", [1, 0], lambda x: {"model": gn.Schedule.steps([0, 2], [2, x])}),
        ("beta", [SEASONS, TERMS], lambda x: {"model": x}),
        ("network.period", [10, 15], lambda x: {"network": (x, 0)}),
        ("offset", [0, "random"], lambda x: {"network": (10, x)}),
    ],
)
def test_sweeps_reach_schedules_and_repeats(meetings, tmp_path, name, values, make):
    def scenario(value):
        ((part, new),) = make(value).items()
        new = gn.SIR(beta=new, gamma=0.5) if part == "model" else meetings.network.repeat(*new)
        return meetings.replace(**{part: new})

    gn.sweep(scenario(values[0]), {name: values}, runs=5, rng=1, output=tmp_path / "s.gnz")
    swept = gn.load(tmp_path / "s.gnz")
    expected = gn.ensemble(scenario(values[1]), runs=5, rng=1).table
    assert swept.table["absence"][5:].tolist() == expected["absence"].tolist()
    assert swept.replay(-1).absence == expected["absence"][4]


def test_sweeps_reach_lookback_recovery_and_a_lists_generator(meetings):
    def scenario(lookback, recovery, m):
        return meetings.replace(
            network=gn.networks.activity_driven(150, steps=10, m=m, activity=0.2, rng=1).repeat(12),
            model=meetings.model.replace(recovery=recovery),
            interventions=[gn.quarantine.trace(delay=1, duration=3, lookback=lookback)],
        )

    over = {"lookback": [0.5, 5], "recovery": {"quick": np.full(150, 2.0), "own": None}, "m": [3]}
    by_name = gn.sweep(scenario(1, None, 2), over, runs=5, rng=1).table
    assert by_name.equals(gn.sweep(scenario, over, runs=5, rng=1).table)


def test_what_a_schedule_or_a_list_lacks_cannot_be_swept(meetings):
    with pytest.raises(gn.InputError, match="no parameter 'amplitude'"):
        gn.sweep(meetings.replace(model=gn.SIR(beta=TERMS, gamma=1)), amplitude=[0, 1])
    with pytest.raises(gn.InputError, match="period too"):
        gn.sweep(ORDERED, offset=[0, 1])


def test_time_scales_follow_schedules_and_factors(flu):
    weekdays = gn.Schedule.steps([0, 5], [1.4, 0], period=7)
    for options, expected in [
        ({"gamma": weekdays}, 1),
        ({"gamma": lambda t: t}, 0.2),
        ({"gamma": 1, "recovery": [0.1, 1] * 200}, 5.5),
    ]:
        scenario = flu.replace(model=gn.SIR(beta=1, **options), t_max=10)
        assert time_infected(Resolved(scenario)) == pytest.approx(expected)


def test_only_nodes_that_can_be_infected_count_for_the_major_cutoff(flu):
    few_open = flu.replace(model=gn.SIR(beta=1, gamma=1, susceptibility=[1] * 8 + [0] * 392))
    assert statistics.major_cutoff(few_open, 400) == (1 + 4) / 400
    steps = [gn.Infection("S", "A"), gn.Infection("A", "B"), gn.Progression("B", "R", rate=1)]
    twice = gn.Model(["S", "A", "B", "R"], steps, infectious=["A", "B"], beta=1)
    assert statistics.major_cutoff(flu.replace(model=twice, initial={"A": 300}), 400) == 350 / 400


def test_the_threshold_of_a_schedule_is_a_factor_on_it(net):
    constant = gn.SIR(beta=gn.Schedule.steps([0], [2]), gamma=1)
    found = gn.estimate_threshold(net, model=constant, runs=1000, rng=1)
    assert found.parameter == "factor"
    plain = gn.estimate_threshold(net, runs=1000, rng=1)
    assert plain.zone[0] < 2 * found.threshold < plain.zone[1]
    with pytest.raises(gn.InputError, match="Schedule"):
        gn.estimate_threshold(net, model=gn.SIR(beta=lambda t: 1, gamma=1))
