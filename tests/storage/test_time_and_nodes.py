"""Temporal networks, schedules, co-infection and progressions by node, in both kinds of file."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import gillespie_net as gn
from gillespie_net.networks import Recipe
from gillespie_net.storage import digest, read_record, write_record
from gillespie_net.storage.plain.network_data import network_data, network_from

FIXTURES = Path(__file__).parent / "fixtures"
TOWN = gn.networks.households(8, size=4, mean_degree=3, rng=1).with_attributes(risk=[0.5] * 8)
FLU = gn.SIR(beta=3, gamma=1)
TERM = gn.Schedule.steps([0, 5], [0.4, 0], period=7)
SEASONS = gn.Schedule.seasonal(1, 0.5, 365, peak=20)
WARD = gn.TemporalNetwork.from_spells(
    [(0, 1), (1, 2), (1, 2), (2, 3), (0, 3)],
    [0, 0.5, 0.75, 1, 0],
    [0.25, 1, 2, 1, math.inf],
    weights=[1, 2, 0.5, 3, 0.1],
    layers=["work", "work", "work", "mail", "home"],
    names=["Ann", "Bo", "Cy", "Di"],
)


def branching(new, **options):
    steps = [gn.Progression("I", new, rate=1, **options), gn.Progression("H", "R", rate=SEASONS)]
    return gn.Model("SIHR", [gn.Infection("S", "I"), *steps], infectious="I", beta=1)


NEW_MODELS = [
    gn.SIR(beta=TERM, gamma=SEASONS, mu=gn.Schedule.steps([0, 1], [0, 0.1])),
    gn.SIR(beta={"household": 0.3, "global": TERM}, gamma=1),
    gn.SIR(beta=1, gamma=1, recovery="risk"),
    gn.SIR.per_step(p=0.5, q=0.5, recovery={1: 0.5}),
    gn.SEIQJRD(beta=1, k=1, sigma=1, gamma1=1, gamma2=2, delta=0, u1=TERM, recovery=np.ones(8)),
    branching("H", factor=np.arange(1.0, 9)),
    branching({"R": None, "H": "risk"}, factor={2: 3}),
    branching({"H": {1: 0.5, 2: 1}, "R": None}),
    branching({"H": np.full(8, 0.25), "R": 0.75}),
    gn.Model(
        ["S", "A", "AB"], [gn.Infection("S", "A"), gn.Infection("A", "AB")], infectious="A", beta=1
    ),
]
NEW_SCENARIOS = [
    *(gn.Scenario(TOWN, model, t_max=5) for model in NEW_MODELS),
    gn.Scenario(TOWN, FLU, interventions=[gn.Distancing(2, end=1)]),
    gn.Scenario(WARD, FLU, interventions=[gn.quarantine.trace(duration=1, lookback=0.5)]),
    gn.Scenario(Recipe("activity_driven", n=9, steps=3, period=4, offset="random"), FLU),
]


def through_both_files(scenario, folder):
    gn.write_scenario(scenario, folder / "s.toml")
    write_record(folder / "r.gnz", "test", scenario=scenario)
    return gn.read_scenario(folder / "s.toml"), read_record(folder / "r.gnz").scenario.load()


def assert_same_network(back, network):
    assert type(back) is gn.TemporalNetwork
    assert digest(back) == digest(network)
    for name in ("span", "resolution", "period", "offset", "layers"):
        assert getattr(back, name) == getattr(network, name)
    assert_frame_equal(back.spells, network.spells)


@pytest.mark.parametrize("scenario", NEW_SCENARIOS)
def test_what_is_new_comes_back_and_is_kept_from_older_releases(scenario, tmp_path):
    for back in through_both_files(scenario, tmp_path):
        assert digest(back) == digest(scenario)
    assert (tmp_path / "s.toml").read_text().startswith("version = 2")


def test_new_options_change_the_digest_and_its_use_does_not():
    assert len({digest(scenario) for scenario in NEW_SCENARIOS}) == len(NEW_SCENARIOS)
    trace = gn.quarantine.trace
    assert digest(trace(duration=1, lookback=1)) != digest(trace(duration=1))
    schedule = gn.Schedule.steps([0, 1], [1, 2])
    before = digest(schedule)
    assert schedule(1) == 2
    assert digest(schedule) == before


def test_a_scenario_that_version_1_holds_is_written_in_it(tmp_path):
    policies = [gn.quarantine.trace(duration=1), gn.Distancing(0.5)]
    gn.write_scenario(gn.Scenario(TOWN, FLU, interventions=policies), tmp_path / "s.toml")
    assert (tmp_path / "s.toml").read_text().startswith("version = 1")


@pytest.mark.parametrize(
    ("network", "key"),
    [
        (WARD, "start"),
        (WARD.repeat(3, "random"), "start"),
        (WARD.repeat(3, 1).aggregate(0.7), "saved"),
        (WARD.shuffled(rng=1), "start"),
        (gn.TemporalNetwork.from_snapshots([TOWN, gn.Network.from_edges([])], 1), "saved"),
        (gn.networks.activity_driven(30, steps=9, rng=1).repeat(10, 2), "generator"),
        (gn.networks.activity_driven(30, steps=9, rng=1).aggregate(2).repeat(10), "saved"),
        (gn.networks.activity_driven(90, activity=0.2, rng=1).shuffled(rng=1), "saved"),
    ],
)
def test_temporal_networks_come_back(network, key, tmp_path):
    for back in through_both_files(gn.Scenario(network, FLU), tmp_path):
        assert_same_network(back.network, network)
    assert f"\n{key} = " in (tmp_path / "s.toml").read_text()


times = st.sampled_from([0, 0.1, 0.3, 1, 2.5])
nodes = st.integers(0, 3)


@given(st.lists(st.tuples(nodes, nodes, times, times | st.just(math.inf), times)), st.booleans())
def test_any_spells_come_back(tmp_path, rows, directed):
    tails, heads, start, length, weights = np.reshape(rows, (-1, 5)).T
    network = gn.TemporalNetwork.from_spells(
        np.transpose([tails, heads]),
        start,
        start + length,
        weights=weights,
        n_nodes=4,
        directed=directed,
    )
    for back in through_both_files(gn.Scenario(network, FLU), tmp_path):
        assert_same_network(back.network, network)


def test_a_changed_attribute_of_a_progression_is_noticed(tmp_path):
    for model in (NEW_MODELS[2], NEW_MODELS[6]):
        write_record(tmp_path / "r.gnz", "test", scenario=gn.Scenario(TOWN, model))
        with pytest.raises(gn.InputError, match="'risk' has changed"):
            read_record(tmp_path / "r.gnz").scenario.load(TOWN.with_attributes(risk=[0.4] * 8))


def test_a_function_has_no_place_in_a_scenario_file(tmp_path):
    scenario = gn.Scenario(TOWN, gn.SIR(beta=lambda t: t, gamma=1), t_max=2)
    with pytest.raises(gn.InputError, match=r"beta holds the function <lambda>.*gn\.Schedule"):
        gn.write_scenario(scenario, tmp_path / "s.toml")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("network", "beta", "message"),
    [
        ("start = [0]", "1", "only start"),
        ("period = 2", "1", "replay = true"),
        ("start = [0]\nend = [3]\nperiod = 2", "1", "shorter than the span"),
        ("start = [0]\nend = [1]\noffset = 1", "1", "Give a period"),
        ("", "{ times = [0], values = [1] }", 'schedule = "steps"'),
        ("", '{ schedule = "step", times = [0], values = [1] }', "Did you mean 'steps'"),
        ("", '{ schedule = "steps", times = [0] }', "'values' is missing"),
        ("", '{ schedule = "steps", times = [0], values = [-1] }', r"In beta: values\[0\]=-1"),
    ],
)
def test_faults_are_named(network, beta, message, tmp_path):
    text = f'[network]\nedges = [[0, 1]]\n{network}\n[model]\ntype = "SI"\nbeta = {beta}'
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(gn.InputError, match=message):
        gn.read_scenario(tmp_path / "s.toml")


@pytest.mark.parametrize("array", ["offsets", "start", "end"])
def test_spells_out_of_order_never_reach_the_engine(array):
    data = network_data(WARD)
    data["times"]["finite"][array] = data["times"]["finite"][array][::-1]
    with pytest.raises(ValueError, match="spells"):
        network_from(data)


def test_the_files_of_version_2_keep_their_meaning():
    """Never write these fixtures anew."""
    expected = gn.Scenario(
        WARD.repeat(3, "random"),
        branching({"R": None, "H": {"Bo": 0.5}}, factor={"Cy": 3}).replace(beta=TERM),
        interventions=[gn.quarantine.trace(duration=1, lookback=0.5), gn.Distancing(2)],
    )
    assert digest(gn.read_scenario(FIXTURES / "scenario-2.toml")) == digest(expected)
    stored = read_record(FIXTURES / "record-2.gnz").scenario
    assert digest(stored.load()) == digest(expected)
    assert stored.fingerprint == expected.network.fingerprint
