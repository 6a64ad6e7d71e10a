"""Situations that trip up simulators."""

import math
import os
import subprocess
import sys
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net import engine

SIR = gn.SIR(beta=1, gamma=1)
PAIR = gn.Network.from_edges([(0, 1)])
WEB = gn.networks.barabasi_albert(300, 3, rng=1)
CLOCKS = [gn.Continuous(), gn.Discrete(0.5), gn.Discrete(0.5, rule="node")]


def assert_second_node_infected(scenario, chance, runs=40_000):
    sizes = engine.run_many(scenario, np.arange(runs)).measures[:, 0]
    assert abs(np.mean(sizes == 1) - chance) < 4 * math.sqrt(chance * (1 - chance) / runs)


def test_with_no_first_cases_given_there_is_one_at_random():
    scenario = gn.Scenario(gn.Network.from_edges([], n_nodes=4), SIR)
    firsts = [gn.simulate(scenario, rng=seed).events["node"].tolist() for seed in range(40)]
    assert {tuple(nodes) for nodes in firsts} == {(node, node) for node in range(4)}


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(
    ("network", "model"),
    [
        (gn.Network.from_edges([], n_nodes=5), SIR),
        (gn.Network.from_edges([(1, 2), (2, 3)], n_nodes=5), SIR),
        (nx.complete_graph(5), gn.SIR(beta=0, gamma=1)),
    ],
)
def test_a_case_that_cannot_infect_gives_a_normal_run(network, model, clock):
    run = gn.simulate(gn.Scenario(network, model, initial=[0], clock=clock), rng=1)
    assert (run.final_size, run.peak, run.stopped_by) == (0.2, 0.2, "extinction")
    assert run.absence == pytest.approx(run.duration / 5)


@pytest.mark.parametrize("t_max", [math.inf, 1e6])
@pytest.mark.parametrize("model", [gn.SI(beta=1), gn.SIR(beta=1, gamma=0), gn.SIS(beta=1, gamma=0)])
@pytest.mark.parametrize("network", [WEB, gn.networks.well_mixed(50)])
def test_where_cases_never_recover_the_measures_stop_at_the_last_infection(network, model, t_max):
    run = gn.simulate(gn.Scenario(network, model, t_max=t_max), rng=1)
    assert (run.final_size, run.stopped_by) == (1, "last infection")
    assert run.duration == run.peak_time == run.events["time"].max()


@pytest.mark.parametrize("network", [WEB, gn.networks.well_mixed(50)])
@pytest.mark.parametrize(
    "barrier", [gn.quarantine.isolate(duration=math.inf), gn.Distancing(0, start=0)]
)
def test_lifelong_cases_behind_an_endless_barrier_do_not_run_for_ever(network, barrier):
    run = gn.simulate(gn.Scenario(network, gn.SI(beta=1), interventions=[barrier]), rng=1)
    assert (run.final_size, run.stopped_by) == (1 / network.n_nodes, "last infection")


def test_t_max_cuts_a_run_short_and_leaves_nothing_behind():
    whole = gn.simulate(gn.Scenario(WEB, SIR, initial=5), rng=1)
    cut = gn.simulate(gn.Scenario(WEB, SIR, initial=5, t_max=0.4), rng=1)
    assert (cut.duration, cut.stopped_by) == (0.4, "t_max")
    pd.testing.assert_frame_equal(cut.events, whole.events[whole.events["time"] <= 0.4])
    assert gn.simulate(whole.scenario, rng=1).measures == whole.measures


def test_results_do_not_depend_on_the_hash_seed():
    program = (
        "import gillespie_net as gn, networkx as nx\n"
        "graph = nx.relabel_nodes(nx.karate_club_graph(), lambda i: f'member {i}')\n"
        "first = {'member 0', 'member 5', 'member 33'}\n"
        "scenario = gn.Scenario(graph, gn.SIR.per_step(p=0.2, q=0.5), initial=first)\n"
        "print(gn.simulate(scenario, rng=3).events.to_csv())"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(outputs) == 1
    assert b"member 33" in outputs.pop()


def test_a_generator_is_advanced_and_global_state_is_left_alone():
    scenario, rng = gn.Scenario(WEB, SIR, initial=3), np.random.default_rng(1)
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    one, other = gn.simulate(scenario, rng=rng), gn.simulate(scenario, rng=rng)
    assert one.duration != other.duration
    assert gn.simulate(scenario, rng=one.seed).measures == one.measures
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


def test_starting_compartments_are_as_asked_and_never_overlap():
    hubs = np.argsort(WEB.degrees)[-3:].tolist()
    scenario = gn.Scenario(
        WEB,
        gn.SEIR(beta=1, sigma=1, gamma=1),
        initial={"I": hubs, "E": 7, "R": 0.5},
        interventions=[gn.immunise.by_degree(0.2), gn.immunise.random(0.1)],
    )
    start = gn.simulate(scenario, rng=1).state(0)["compartment"]
    assert start.value_counts().to_dict() == {"R": 150, "immunised": 90, "S": 50, "E": 7, "I": 3}
    assert set(start.index[start == "I"]) == set(hubs)


def test_nodes_that_start_recovered_are_not_in_the_final_size():
    scenario = gn.Scenario(WEB, gn.SIR(beta=0, gamma=1), initial={"I": 3, "R": 100})
    assert gn.simulate(scenario, rng=1).final_size == 0.01


def test_a_weight_of_two_doubles_the_rate():
    heavy = gn.Network.from_edges([(0, 1)], weights=[2])
    assert_second_node_infected(gn.Scenario(heavy, SIR), 2 / 3)
    assert_second_node_infected(gn.Scenario(heavy, gn.SIR.per_step(p=0.3, q=1)), 1 - 0.7**2)


def test_the_weights_of_a_foreign_graph_count_only_when_asked_for():
    graph = nx.Graph([(0, 1, {"weight": 9})])
    assert_second_node_infected(gn.Scenario(graph, SIR), 1 / 2)


def test_a_policy_that_starts_and_ends_in_mid_run_applies_to_queued_contacts():
    model = gn.SIR(beta=0.3, infectious_period=gn.Fixed(3))
    window = gn.Distancing(0.25, start=1, end=2)
    scenario = gn.Scenario(PAIR, model, interventions=[window])
    assert_second_node_infected(scenario, -math.expm1(-0.3 * 2.25))


def test_of_cases_that_reach_a_node_in_one_step_each_is_as_likely_the_source():
    star = gn.Network.from_edges([(0, 1), (0, 2), (0, 3)])
    scenario = gn.Scenario(star, gn.SIR.per_step(p=1, q=1), initial=[1, 2, 3])
    runs = 900
    trees = [gn.simulate(scenario, rng=seed)._log.source.max() for seed in range(runs)]
    assert np.abs(np.bincount(trees)[1:] - runs / 3).max() < 4 * math.sqrt(runs * 2 / 9)


def test_an_edge_transmits_again_and_again():
    """An engine whose edges fire once in each infectious period settles near 55%."""
    network = gn.networks.barabasi_albert(20_000, 5, rng=1)
    scenario = gn.Scenario(network, gn.SIS(beta=0.3, gamma=1), initial=0.01, t_max=10)
    shares = engine.run_many(scenario, np.arange(8), times=[10]).counts[:, 0, 1] / 20_000
    assert abs(shares.mean() - 0.615) < 4 * shares.std(ddof=1) / math.sqrt(8) + 0.0005


@pytest.mark.parametrize(
    "policies", [[], [gn.Distancing(0.4)], [gn.quarantine.isolate(delay=0.2, duration=1, leak=0.5)]]
)
def test_with_one_seed_a_tiny_step_gives_the_continuous_run(policies):
    scenario = gn.Scenario(WEB, gn.SIR(beta=0.6, gamma=1), initial=3, interventions=policies)
    fine = scenario.replace(clock=gn.Discrete(1e-7))
    sizes = [engine.run_many(s, np.arange(200)).measures[:, 0] for s in (scenario, fine)]
    assert np.mean(sizes[0] == sizes[1]) >= 0.95


@pytest.mark.parametrize("clock", CLOCKS)
def test_many_runs_in_the_kernel_equal_single_runs(clock):
    policies = [gn.quarantine.ring(duration=2, leak=0.5), gn.quarantine.trace(delay=1, duration=2)]
    model = gn.SIRS(beta=0.5, gamma=1, omega=0.3)
    scenario = gn.Scenario(WEB, model, initial=3, clock=clock, interventions=policies, t_max=6)
    times = [0, 0.7, 1, 6, 9]
    many = engine.run_many(scenario, np.arange(6), times=times)
    for seed in range(6):
        run = gn.Simulation(scenario, rng=seed).result()  # in buffers of its own
        assert list(run.measures.values()) == many.measures[seed].tolist()
        assert (run.counts(times).to_numpy() == many.counts[seed]).all()


def test_a_stopped_batch_keeps_its_finished_runs():
    scenario, stop = gn.Scenario(WEB, SIR, initial=3), threading.Event()
    stop.set()
    some = engine.run_many(scenario, np.arange(5000), stop=stop).measures
    assert 0 < len(some) < 5000
    assert (some == engine.run_many(scenario, np.arange(len(some))).measures).all()


def test_a_long_run_is_replayed_for_its_events(monkeypatch):
    scenario = gn.Scenario(WEB, gn.SIS(beta=1, gamma=1), initial=3, t_max=200)
    kept = gn.simulate(scenario, rng=1)
    monkeypatch.setattr(engine.runs, "_MOST_EVENTS_KEPT", 100)
    pd.testing.assert_frame_equal(gn.simulate(scenario, rng=1).events, kept.events)


def test_a_queue_that_outgrows_its_room_loses_nothing(monkeypatch):
    def run():
        dense = gn.networks.erdos_renyi(150, mean_degree=60, rng=1)
        model = gn.SIS(beta=0.5, gamma=1, mu=1e-3)
        scenario = gn.Scenario(dense, model, initial=3, t_max=40, clock=gn.Discrete(0.25))
        return gn.simulate(scenario, rng=1).events

    grown, make_queue = run(), engine.workspace.make_queue
    monkeypatch.setattr(engine.workspace, "make_queue", lambda _, surge: make_queue(10**6, surge))
    pd.testing.assert_frame_equal(grown, run())


@pytest.mark.parametrize(
    ("recipe", "beta"),
    [
        (gn.networks.Recipe("erdos_renyi", n=8, mean_degree=0.5), 3),
        (gn.networks.Recipe("barabasi_albert", n=40, m=2), 1),
        (
            gn.networks.Recipe("households", n=40, size=4, mean_degree=0.05),
            {"household": 1, "global": 2},
        ),
    ],
)
@pytest.mark.parametrize("clock", [None, gn.Discrete(0.5, rule="node")])
def test_runs_on_fresh_networks_share_a_plan_and_are_those_of_simulate(recipe, beta, clock):
    policies = [gn.immunise.by_degree(0.2), gn.quarantine.ring(duration=1)]
    scenario = gn.Scenario(recipe, gn.SIR(beta=beta, gamma=1), clock=clock, interventions=policies)
    for seed, measures in enumerate(gn.engine.run_many(scenario, range(40)).measures):
        assert list(measures) == list(gn.simulate(scenario, rng=seed).measures.values())
