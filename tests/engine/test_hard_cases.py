"""Models at the edges of the rules, each with its exact answer."""

import math
import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn
from gillespie_net import Infection, Progression
from tests.engine.known import PAIR, assert_second_case, assert_share, pairs

RECOVERY = Progression("I", "R", rate=1)
LEAKY = gn.Model(
    list("SVIR"), [Infection("S", "I"), Infection("V", "I"), RECOVERY], infectious="I", beta=10
)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("copies", [1, 10_000])
@pytest.mark.parametrize("clock", [None, gn.Discrete(0.1), gn.Discrete(0.1, rule="node")])
def test_first_cases_reach_neighbours_that_start_outside_s(clock, copies, order):
    initial = dict([("I", range(0, 2 * copies, 2)), ("V", range(1, 2 * copies, 2))][::order])
    scenario = gn.Scenario(pairs(copies), LEAKY, initial=initial, clock=clock)
    chance = math.expm1(-1) / math.expm1(-1.1) if clock else 10 / 11
    if copies == 1:
        assert_second_case(scenario, chance)
    else:
        assert_share(gn.simulate(scenario, rng=1).final_size * 2 * copies - copies, copies, chance)


def test_first_cases_reach_neighbours_that_open_later():
    steps = [*LEAKY.infections, RECOVERY, Progression("W", "V", after=gn.Fixed(0.5))]
    model = gn.Model(list("SWVIR"), steps, infectious="I", beta=10)
    scenario = gn.Scenario(PAIR, model, initial={"I": [0], "W": [1]})
    assert_second_case(scenario, math.exp(-0.5) * 10 / 11)


@pytest.mark.parametrize(
    "dose",
    [
        gn.immunise.nodes(range(1000), time=5),
        gn.immunise.random(0.999, time=5),
        gn.immunise.acquaintance(0.999, time=5),
    ],
)
def test_a_later_dose_exempts_only_named_first_cases(dose):
    model = gn.SIRS(beta=0, infectious_period=gn.Fixed(1), immune_period=gn.Fixed(1))
    initial = {"I": [0], "R": range(1, 501)}
    scenario = gn.Scenario(pairs(500), model, initial=initial, interventions=[dose], t_max=6)
    state = gn.simulate(scenario, rng=1).state(6)["compartment"]
    assert list(state[state != "immunised"].index) == [0]


def test_a_dose_at_the_start_for_a_named_node_is_warned_of():
    with pytest.warns(UserWarning, match="names node 1, and so does initial"):
        gn.Scenario(PAIR, LEAKY, initial={"V": [1]}, interventions=[gn.immunise.nodes([1])])


SUMS = [(2, 5, 7), (0.1, 0.2, 0.3), (1 / 24, 5 / 24, 1 / 4), (2 / 365, 5 / 365, 7 / 365)]
SUMS += [tuple(unit * t for t in (2, 5, 7)) for unit in (math.pi, 1e-9, 1e7)]


@pytest.mark.parametrize("pace", [1e-3, 1, 1e4])
@pytest.mark.parametrize(("delay", "stay", "total"), SUMS)
def test_fixed_times_with_equal_sums_are_one_instant_after_a_random_onset(delay, stay, total, pace):
    n, first = 1000, gn.quarantine.isolate(delay=delay, duration=stay)
    stages = {"sigma": pace / total, "infectious_period": gn.Fixed(3 * total)}

    def run(policies, **transmission):
        model = gn.SEIR(**stages, **transmission)
        initial = {"E": range(0, 2 * n, 2)}
        return gn.simulate(
            gn.Scenario(pairs(n), model, initial=initial, interventions=policies), rng=1
        )

    again = gn.Quarantine(delay=total, duration=stay, leak=0.5, act_in_quarantine=True)
    assert run([first, again], beta=0).quarantine_time == pytest.approx(stay)
    traced = run([first, gn.quarantine.trace(delay=total, duration=stay)], beta=0)
    assert traced.quarantine_time == pytest.approx(stay / 2)
    assert run([first], transmission_delay=gn.Fixed(total)).final_size == 0.5


@pytest.mark.parametrize(
    ("delay", "factor", "chance"),
    [
        (stats.uniform(0, 1), 0.02, 1),
        (stats.beta(2, 0.5), 0.001, 1),
        (gn.Gamma(shape=0.01, mean=1), 0.2, 1 - gn.Gamma(shape=0.01, mean=1).survival(2) ** 0.2),
        (gn.Fixed(1), 0.3, 0.3),
    ],
)
@pytest.mark.parametrize("barrier", ["distancing", "leak"])
def test_a_factor_multiplies_a_delays_hazard_like_a_weight(barrier, delay, factor, chance):
    model = gn.SEIR(transmission_delay=delay, sigma=1, infectious_period=gn.Fixed(2))
    leak = gn.quarantine.isolate(duration=5, leak=factor)
    policy = leak if barrier == "leak" else gn.Distancing(factor)
    assert_second_case(gn.Scenario(PAIR, model, initial={"E": [0]}, interventions=[policy]), chance)


@pytest.mark.parametrize(
    ("first", "second", "share"),
    [
        (0.9, 0.3, math.log(0.7) / math.log(0.07)),
        (0.999999, 0.3, 0.02517),
        (1, 0.3, 0),
        (1, 1, 0.5),
    ],
)
@pytest.mark.parametrize("clock", [None, gn.Continuous(), gn.Discrete(0.5)])
def test_exits_per_step_compete_as_hazards_up_to_a_chance_of_one(clock, first, second, share):
    exits = [Progression("I", "R", chance=first), Progression("I", "D", chance=second)]
    model = gn.Model(list("SIRD"), [Infection("S", "I"), *exits], infectious="I", p=0)
    run = gn.simulate(gn.Scenario(pairs(10_000), model, initial=20_000, clock=clock), rng=1)
    assert_share(run.counts([math.inf])["D"].item(), 20_000, share)


def test_sets_do_not_bring_in_the_hash_seed():
    program = """import gillespie_net as gn
steps = [gn.Infection("S", "I", by={"A", "I"}), gn.Progression("A", "R", rate=1)]
model = gn.Model({"S", "A", "I", "R"}, steps, infectious={"A", "I"}, beta=1)
print(model.first_cases, model, gn.Scenario(gn.networks.well_mixed(2), model, initial=0).initial)"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "1234"
    }
    assert len(outputs) == 1


def test_the_nodes_of_a_networkx_graph_are_first_cases():
    graph = nx.path_graph("abc")
    scenario = gn.Scenario(graph, gn.SIR(beta=0, gamma=1), initial=graph.subgraph("ab").nodes)
    assert gn.simulate(scenario, rng=1).final_size == 2 / 3


@pytest.mark.parametrize(
    "doses",
    [
        [gn.immunise.random(0.3)],
        [gn.immunise.by_degree(0.3)],
        [gn.immunise.by_degree(0.3, accuracy=0.4)],
        [gn.immunise.by_degree(0.6, missed=0.5, accuracy=0.8)],
        [gn.immunise.random(0.2), gn.immunise.nodes([1, 2]), gn.immunise.by_degree(0.3)],
    ],
)
def test_the_engine_chooses_the_nodes_that_the_strategies_do(doses):
    network, runs, rng = gn.networks.barabasi_albert(12, 1, rng=3), 3000, np.random.default_rng(1)
    scenario = gn.Scenario(network, gn.SI(beta=0), initial=[0], interventions=doses)
    engine, literal = np.zeros((2, 12))
    gn.engine.run_many(
        scenario,
        range(runs),
        on_events=lambda _, log, ends: np.add.at(engine, log.node, log.new == 2),
    )
    for _ in range(runs):
        taken = [0]
        for dose in doses:
            taken += dose.choose(network, rng=rng, exempt=taken).tolist()
        literal[taken[1:]] += 1
    mean = (engine + literal) / (2 * runs)
    assert (abs(engine - literal) <= 4.5 * np.sqrt(2 * runs * mean * (1 - mean))).all()


LATE = gn.TemporalNetwork.from_spells([(0, 1)], [3], [5])
UNTIL_5 = gn.Schedule.steps([0, 5], [1e-9, 0])


@pytest.mark.parametrize("clock", [None, gn.Discrete(1), gn.Discrete(1, rule="node")])
@pytest.mark.parametrize(
    ("network", "transmission", "policies"),
    [
        (LATE, {"beta": 1e-9}, []),
        (LATE, {"transmission_delay": gn.Weibull(shape=2, mean=1e6)}, []),
        (PAIR, {"beta": UNTIL_5}, []),
        (LATE.repeat(5), {"beta": UNTIL_5}, []),
        (PAIR, {"beta": 1e-9}, [gn.Distancing(0, start=5)]),
        (PAIR, {"transmission_delay": gn.Fixed(4)}, [gn.Distancing(0, start=3.5)]),
        (gn.networks.well_mixed(2), {"beta": UNTIL_5}, []),
    ],
)
def test_a_run_is_cut_by_t_max_if_anything_could_still_happen(
    network, transmission, policies, clock
):
    clock = gn.Discrete(1) if clock and not network.n_edges else clock
    scenario = gn.Scenario(
        network, gn.SI(**transmission), initial=[0], clock=clock, interventions=policies
    )
    could = "Fixed" not in repr(transmission) or clock is not None
    early, late = (gn.simulate(scenario.replace(t_max=t), rng=1).stopped_by for t in (2, 6))
    assert (early, late) == ("t_max" if could else "last infection", "last infection")


def test_a_certain_contact_stays_cheap_when_its_rate_is_raised():
    model, more = gn.SI.per_step(p=1), [gn.Distancing(3), gn.Distancing(0.5, end=1)]
    scenario = gn.Scenario(gn.networks.well_mixed(4), model, interventions=more)
    assert gn.simulate(scenario, rng=1).duration <= 2


def test_a_linear_chance_of_one_beats_any_law():
    ways = [
        Progression("I", "R", rate=2),
        Progression("I", "D", after=gn.Gamma(shape=0.6, mean=0.3)),
    ]
    model = gn.Model(list("SIRD"), [Infection("S", "I"), *ways], infectious="I", beta=0)
    clock = gn.Discrete(0.5, mapping="linear")
    assert (
        gn.simulate(gn.Scenario(pairs(500), model, initial=1000, clock=clock), rng=1)
        .counts([1])["R"]
        .item()
        == 1000
    )


def test_the_last_step_is_kept_whatever_the_fixed_lengths():
    model = gn.SEI(beta=1e3, latent_period=gn.Fixed(0.15696728054958987))
    chain = gn.Network.from_edges([(node, node + 1) for node in range(30)])
    scenario = gn.Scenario(chain, model, initial=[0], clock=gn.Discrete(0.2), t_max=5)
    for run in (gn.simulate(scenario, rng=1), gn.Simulation(scenario, rng=1).run_until(5).result()):
        assert run.events["time"].max() == 5


def test_factors_that_a_fixed_delay_cannot_feel_are_warned_of():
    with pytest.warns(UserWarning, match="infinite hazard"):
        gn.Scenario(PAIR, gn.SI(transmission_delay=gn.Fixed(1), susceptibility=[1, 0.3]))


def test_a_rate_that_a_distancing_makes_infinite_is_refused():
    with pytest.raises(gn.InputError, match="infinite"):
        gn.simulate(gn.Scenario(PAIR, gn.SI(beta=1e308), interventions=[gn.Distancing(10)]))
