import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net import theory


@given(st.floats(0, 1))
def test_the_mean_outbreak_in_a_household_of_four(q):
    mean = theory.household_outbreak(4, q) @ np.arange(5)
    assert mean == pytest.approx(1 + 3 * q + 6 * q**2 - 21 * q**4 + 21 * q**5 - 6 * q**6)


@given(st.integers(1, 150), st.floats(0, 1))
def test_the_outbreak_is_a_law_in_a_household_of_any_size(size, q):
    law = theory.household_outbreak(size, q)
    assert (law >= 0).all()
    assert law.sum() == pytest.approx(1)
    assert law[1] == pytest.approx((1 - q) ** (size - 1))


@pytest.mark.parametrize("size", [1, 4, 9])
@pytest.mark.parametrize("kind", [0, 1])
def test_the_chain_ends_at_the_final_size_equation(kind, size, ullsten):
    town = gn.networks.households(1000, size=size, mean_degree=10, rng=1)
    solution = theory.households(ullsten(kind, 0.1, 0.12, network=town, initial=5))
    assert solution.counts([math.inf])["R"].item() / 1000 == pytest.approx(solution.final_size)
    assert solution.major_outbreak_size == pytest.approx(solution.outbreak_probability)
    assert solution.within_household.sum() == pytest.approx(1)


def test_types_are_read_from_the_general_rule(ullsten):
    def read(**fields):
        policy = gn.Quarantine(**{"delay": 1, "duration": 3} | fields)
        return theory.households(ullsten(0).replace(interventions=policy))

    assert read().type == 1
    assert read(contacts={"household": 1, "global": 0}).type == 2
    assert read(contacts={"global": 0.2}).type == 3
    never = read(contacts={"household": 1}, case_probability=0)
    assert never.type == 4
    assert never.final_size == pytest.approx(theory.households(ullsten(0)).final_size)
    at_once = read(delay=0)
    assert at_once.r_star == 0
    assert at_once.counts([0, 3]).to_numpy() == pytest.approx(
        np.array([[1999, 1, 0, 1], [1999, 0, 1, 0]])
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"clock": gn.Continuous()}, "one step"),
        ({"clock": gn.Discrete(0.5)}, "one step"),
        ({"model": gn.SIR.per_step(p=0.1, q=0.3)}, "fixed infectious period"),
        ({"model": gn.SIR.per_step(p=0.1, steps=4)}, "while they are infectious"),
        ({"initial": [3]}, "by name"),
        ({"initial": {"I": 1, "R": 5}}, "other compartments"),
        ({"interventions": gn.quarantine.household(delay=1, duration=3, leak=0.1)}, "leak=0.1"),
        ({"interventions": gn.quarantine.trace(delay=1, duration=3, probability=0.4)}, "contacts="),
        ({"interventions": gn.quarantine.isolate(duration=gn.Exponential(1))}, "duration="),
        ({"interventions": gn.quarantine.ring(duration=3)}, "rounds"),
        ({"interventions": [gn.quarantine.isolate(duration=3)] * 2}, "several"),
        ({"interventions": gn.immunise.random(0.1)}, "Immunisation"),
        ({"interventions": gn.Distancing(0.5)}, "Distancing"),
    ],
)
def test_refusals(changes, message, ullsten):
    with pytest.raises(gn.InputError, match=message):
        theory.households(ullsten(2).replace(**changes))


def test_tracing_has_no_final_size(ullsten):
    solution = theory.households(ullsten(3))
    assert "R* 2.0849" in repr(solution)
    with pytest.raises(gn.InputError, match=r"gn\.ensemble"):
        _ = solution.final_size


def test_the_network_has_to_be_households_with_random_edges(ullsten):
    def layered(home, outside):
        layers = np.repeat(["household", "global"], [len(home), len(outside)])
        return ullsten(0, network=gn.Network.from_edges(np.vstack([home, outside]), layers=layers))

    random = gn.networks.erdos_renyi(3000, mean_degree=4, rng=1).edges
    hubs = gn.networks.barabasi_albert(3000, 2, rng=1).edges
    with pytest.raises(gn.InputError, match="do not all have an edge"):
        theory.households(layered([(0, 1), (0, 2)], random))
    with pytest.raises(gn.InputError, match="uniformly random"):
        theory.households(layered([(0, 1)], hubs))
    with pytest.raises(gn.InputError, match="edge_based"):
        theory.households(gn.Scenario(gn.Network.from_edges(hubs), gn.SIR.per_step(p=0.1, steps=3)))


def test_no_tie_where_tracing_always_does_better():
    with pytest.raises(gn.InputError, match=r"at most 0\.75"):
        theory.tracing_break_even(4, 0.8)
