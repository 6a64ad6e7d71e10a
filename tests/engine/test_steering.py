import math

import networkx as nx
import pandas as pd
import pytest

import gillespie_net as gn

CHAIN = nx.path_graph("abcde")
# One hop in each unit of time, and no recovery before 10.
MARCH = gn.SIR.per_step(p=1, steps=10)


def simulation(**changes):
    return gn.Simulation(gn.Scenario(CHAIN, MARCH, initial=["a"]).replace(**changes), rng=1)


def infection_times(now):
    return now.result().outcomes["infected_at"].dropna().to_dict()


def test_the_state_can_be_read_at_a_pause():
    now = simulation().run_until(2.5)
    assert now.time == 2.5
    assert now.nodes("I") == ["a", "b", "c"]
    assert now.counts().to_dict() == {"S": 2, "I": 3, "R": 0}
    assert now.state()["compartment"].tolist() == list("IIISS")
    assert not now.finished
    assert now.run_until(math.inf).finished


def test_quarantine_voids_a_queued_contact_until_it_expires():
    now = simulation().run_until(1).quarantine(["c"], 3)
    assert now.nodes("quarantined") == ["c"]
    assert now.counts()["quarantined"] == 1
    assert infection_times(now) == {"a": 0, "b": 1, "c": 5, "d": 6, "e": 7}
    assert now.result().quarantine_time == 3 / 5


@pytest.mark.parametrize(("renew", "time"), [(False, 5), (True, 7)])
def test_a_second_order_renews_only_if_asked(renew, time):
    now = simulation().run_until(1).quarantine("c", 3).quarantine("c", 5, renew=renew)
    assert infection_times(now)["c"] == time


def test_a_dose_stops_the_chain_and_is_wasted_on_a_case():
    now = simulation().run_until(1).immunise(["b", "d"])
    assert now.nodes("immunised") == ["d"]
    assert now.result().counts([99]).iloc[0].to_dict() == {"S": 1, "I": 0, "R": 3, "immunised": 1}


def test_a_copy_has_a_future_of_its_own():
    now = simulation().run_until(1)
    other = now.copy().immunise("c")
    assert (now.result().final_size, other.result().final_size) == (1, 0.4)
    assert now.time == other.time == 1


def test_a_policy_in_python_equals_the_built_in_one():
    web = gn.networks.barabasi_albert(2000, 3, rng=1)
    scenario = gn.Scenario(web, gn.SIR(beta=1, gamma=0.5), initial=10)
    rounds = gn.Quarantine(when="rounds", start=0.5, interval=0.5, duration=0.75)
    now = gn.Simulation(scenario, rng=1)
    while not now.finished:
        now.run_until(now.time + 0.5).quarantine(now.nodes("I"), 0.75)
    built_in = gn.simulate(scenario.replace(interventions=[rounds]), rng=1)
    assert now.result().measures == built_in.measures
    pd.testing.assert_frame_equal(now.result().counts(), built_in.counts())


def test_an_endless_model_can_be_stepped_but_has_no_result():
    now = simulation(model=gn.SIS(beta=5, gamma=1)).run_until(3)
    assert now.counts().sum() == 5
    with pytest.raises(gn.InputError, match="t_max"):
        now.result()


def test_bad_orders_change_nothing():
    now = simulation().run_until(2)
    with pytest.raises(gn.InputError, match="before the time 2"):
        now.run_until(1)
    with pytest.raises(gn.InputError, match="'z'"):
        now.immunise(["d", "z"])
    with pytest.raises(gn.InputError, match="duration=-1"):
        now.quarantine(["d"], -1)
    assert now.result().final_size == 1
