"""Moving nodes, and changing factors and edges, at a pause; and Ctrl-C at any point."""

import itertools
import math
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn
from tests.engine.known import PAIR, assert_same_mean, assert_share, pairs

N = 10_000
CASES, OTHERS = range(0, 2 * N, 2), range(1, 2 * N, 2)
CLOCKS = [None, gn.Discrete(0.5), gn.Discrete(0.5, rule="node")]
# Each with the cumulative hazard of an edge at a time.
TRANSMISSIONS = [
    ({"beta": 0.3}, lambda t: 0.3 * t),
    ({"beta": 2.0}, lambda t: 2 * t),
    ({"beta": gn.Schedule.steps([0, 2], [0.1, 0.5])}, lambda t: 0.1 * t + 0.4 * max(t - 2, 0)),
    ({"transmission_delay": stats.weibull_min(2, scale=3)}, lambda t: (t / 3) ** 2),
]


def paused(options, clock, network=None, **initial):
    model = gn.SIR(infectious_period=gn.Fixed(3), **options)
    scenario = gn.Scenario(network or pairs(N), model, initial={"I": CASES, **initial}, clock=clock)
    return gn.Simulation(scenario, rng=1).run_until(1)


def assert_hazard(simulation, hazard):
    assert_share(simulation.result().outcomes["infected"][OTHERS].sum(), N, -math.expm1(-hazard))


@pytest.mark.parametrize("clock", CLOCKS)
@pytest.mark.parametrize(("options", "hazard"), TRANSMISSIONS)
class TestContactsFollowTheAction:
    def test_a_node_that_is_made_susceptible(self, options, hazard, clock):
        assert_hazard(paused(options, clock, R=OTHERS).move(OTHERS, "S"), hazard(3) - hazard(1))

    def test_a_case_that_is_treated(self, options, hazard, clock):
        assert_hazard(paused(options, clock).move(CASES, "R"), hazard(1))

    def test_factors(self, options, hazard, clock):
        run = paused(options, clock).set_factors(susceptibility=dict.fromkeys(OTHERS, 0.25))
        before = run.run_until(1.5).copy()
        run.set_factors(infectiousness=np.full(2 * N, 0.5)).run_until(2)
        run.set_factors(susceptibility=dict.fromkeys(OTHERS, 3))
        spent = np.diff([hazard(t) for t in (0, 1, 1.5, 2, 3)])
        assert_hazard(run, spent @ [1, 0.25, 0.125, 1.5])
        assert_hazard(before, spent @ [1, 0.25, 0.25, 0.25])

    def test_the_same_network_again_and_again(self, options, hazard, clock):
        run = paused(options, clock)
        for time in (1, 1, 1.5, 2.5):
            run.run_until(time).set_network(run.network)
        assert_hazard(run, hazard(3))

    def test_edges_that_come_and_go(self, options, hazard, clock):
        empty = gn.Network.from_edges([], n_nodes=2 * N)
        run = paused(options, clock, empty).set_network(pairs(N)).run_until(2.5).set_network(empty)
        assert_hazard(run, hazard(2.5) - hazard(1))


@pytest.mark.parametrize("clock", CLOCKS[:2])
@pytest.mark.parametrize(
    "model",
    [
        gn.SIS(beta=0.7, gamma=1),
        gn.SEIR(transmission_delay=gn.Gamma(shape=2, mean=1), sigma=3, gamma=0.7),
    ],
)
def test_setting_networks_is_a_list_of_snapshots(model, clock):
    size, copies = 6, 2000
    graphs = [nx.gnm_random_graph(size, 6, seed=seed) for seed in range(4)]
    shifts = size * np.arange(copies)[:, None, None]
    networks = [
        gn.Network.from_edges((np.array(g.edges) + shifts).reshape(-1, 2), n_nodes=size * copies)
        for g in graphs
    ]
    scenario = gn.Scenario(networks[0], model, initial=shifts.ravel(), clock=clock, t_max=4)
    steered = gn.Simulation(scenario, rng=1)
    for time, network in enumerate(networks):
        steered.run_until(time).set_network(network)
    replayed = gn.simulate(
        scenario.replace(network=gn.TemporalNetwork.from_snapshots(networks, 1)), rng=2
    )
    by_node = [
        run.outcomes["infected"].to_numpy().reshape(copies, size).T
        for run in (steered.result(), replayed)
    ]
    for one, other in zip(*by_node, strict=True):
        assert_same_mean(one, other)


def test_a_network_is_matched_by_names():
    scenario = gn.Scenario(nx.empty_graph("abc"), gn.SI(beta=1), initial=["a"])
    graph = nx.empty_graph("cba")
    graph.add_edge("a", "b")
    run = gn.Simulation(scenario, rng=1).set_network(graph).result()
    assert run.outcomes["infected"].to_dict() == {"a": True, "b": True, "c": False}


def test_an_import_starts_the_rounds_again():
    model = gn.SIR(beta=0, infectious_period=gn.Fixed(2))
    rounds = gn.Quarantine(when="rounds", duration=0.25)
    run = gn.Simulation(gn.Scenario(PAIR, model, initial=[0], interventions=[rounds]), rng=1)
    events = run.run_until(5.5).move([1], "I").result().events
    assert list(events[events["new"] == "quarantined"]["time"]) == [0, 1, 6, 7]


def test_a_well_mixed_case_reaches_nodes_that_come_back():
    run = gn.Simulation(gn.Scenario(gn.networks.well_mixed(5), gn.SI(beta=1)), rng=1).run_until(1e3)
    assert run.move([1, 2], "S").run_until(2e3).counts()["I"] == 5
    assert run.set_factors(susceptibility={1: 0}).move([1, 2], "S").run_until(3e3).nodes("S") == [1]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda run: run.move([0], "X"), "no compartment 'X'"),
        (lambda run: run.set_factors(susceptibility={0: -1}), "out of range"),
        (lambda run: run.set_factors(infectiousness=[9, 9]), "above 1"),
        (lambda run: run.set_network(pairs(2)), "4 nodes in place of 2"),
        (lambda run: run.set_network(gn.networks.well_mixed(2)), "only one has edges"),
    ],
)
def test_a_refused_action_changes_nothing(act, message):
    scenario = gn.Scenario(PAIR, gn.SIR(beta=0.5, gamma=0.1), clock=gn.Discrete(mapping="linear"))
    run = gn.Simulation(scenario, rng=1)
    with pytest.raises(gn.InputError, match=message):
        act(run)
    assert run.result().events.equals(gn.simulate(scenario, rng=1).events)


def interrupted(action, after):
    """Raise Ctrl-C at a line of the engine's Python. Returns whether the action got that far."""
    lines = itertools.count()

    def trace(frame, event, argument):
        if "gillespie_net" not in frame.f_code.co_filename:
            return None
        if event == "line" and next(lines) == after:
            raise KeyboardInterrupt
        return trace

    sys.settrace(trace)
    try:
        action()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(None)
    return False


def test_ctrl_c_at_any_line_loses_nothing():
    dense = gn.networks.erdos_renyi(300, mean_degree=200, rng=1)  # so that the queue has to grow
    start = gn.Simulation(
        gn.Scenario(dense, gn.SIS(beta=0.02, gamma=1), initial=5, t_max=50), rng=1
    )
    whole = start.result()
    for after in itertools.count():
        run = start.copy()
        if not interrupted(lambda run=run: run.run_until(49), after):
            break
        assert run.counts().equals(whole.counts([run.time]).iloc[0])
        if after % 3 == 0:
            assert run.result().events.equals(whole.events)
    assert after > 50


def test_ctrl_c_in_an_action_is_all_or_nothing_or_refused():
    start = gn.Simulation(gn.Scenario(pairs(20), gn.SIR(beta=1, gamma=1), initial=9), rng=1)
    allowed = [run.result().measures for run in (start, start.copy().move(range(30), "R"))]
    for after in itertools.count():
        run = start.copy()
        if not interrupted(lambda run=run: run.move(range(30), "R"), after):
            break
        try:
            assert run.result().measures in allowed
        except RuntimeError as error:
            assert "cannot go on" in str(error)
    assert after > 20
