"""Closed forms and equivalences for spells, schedules, co-infection and factors by node."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import gillespie_net as gn
from gillespie_net.reference import MasterEquation
from gillespie_net.storage import read_scenario, write_scenario
from tests.exactness.engines import FAST, one_run, sample
from tests.exactness.p_values import LEVEL, fits

EXACT = "exact"
KITE = gn.Network.from_edges([(0, 1), (0, 2), (1, 2), (2, 3)], weights=[1, 0.5, 2, 1])
PAIR = gn.Network.from_edges([(0, 1)])
STEPS = gn.Discrete(0.5)
steps, spells = gn.Schedule.steps, gn.TemporalNetwork.from_spells


def engines_for(scenario):
    return FAST, "queue", *["loop"] * isinstance(scenario.clock, gn.Discrete)


def assert_sizes(scenario, chances, *, markov=True):
    """Every engine has this distribution of the final size."""
    if markov:
        exact = MasterEquation(scenario).final_size_distribution()
        assert list(exact) == pytest.approx(list(chances), abs=1e-7)
    for engine in engines_for(scenario):
        sizes = sample(engine, scenario, 20_000 if engine == FAST else 300)["final_size"]
        assert fits(sizes * scenario.network.n_nodes, chances) > LEVEL, engine


@pytest.mark.parametrize("clock", [None, STEPS, gn.Discrete(0.3, rule="node", mapping="linear")])
@pytest.mark.parametrize(
    "change",
    [
        {"network": spells(KITE.edges, 0, math.inf, weights=KITE.weights)},
        {"network": spells(KITE.edges, 0, 0.7, weights=KITE.weights).repeat(0.7, 0.2)},
        {"model": gn.SIR(beta=steps([0, 1], [0.8, 0.8], 1.3), gamma=steps([0], [1]))},
        {"model": gn.SIR(beta=gn.Schedule.seasonal(0.8, 0, 2), gamma=lambda t: 1)},
        {"model": gn.SIR(beta=0.4, gamma=1), "interventions": [gn.Distancing(2)]},
    ],
    ids=["endless", "repeated", "steps", "smooth", "doubled"],
)
def test_what_never_changes_gives_the_static_distribution(change, clock):
    static = gn.Scenario(KITE, gn.SIR(beta=0.8, gamma=1), initial=[0], clock=clock, t_max=3)
    assert_sizes(static.replace(**change), MasterEquation(static).final_size_distribution())


ONE_SPELL, WAVE = spells([(0, 1)], [0.25], [1]), gn.Schedule.seasonal(0.3, 1, 8)
RISING = gn.Weibull(shape=2, mean=math.gamma(1.5))  # its cumulative hazard is t²

# What differs from SI with a beta of 0.5 on one edge until time 2, and the edge's whole hazard.
HAZARDS = {
    "a spell": ({"network": ONE_SPELL}, 0.375),
    "an overlap": ({"network": spells([(0, 1)] * 2, [0, 1], [1.5, 9], weights=[1, 2])}, 1.75),
    "an offset": ({"network": ONE_SPELL.repeat(1.5, 0.75)}, 0.5),
    "a late static edge": ({"network": spells([(0, 1)], [1], [math.inf]).repeat(3, 0.5)}, 0.5),
    "two static edges": ({"network": spells([(0, 1)] * 2, [0, 1], math.inf).repeat(3, 0.5)}, 1.5),
    "instants at both ends": ({"network": spells([(0, 1)] * 3, [0, 2, 3], [0, 2, 3])}, 1),
    "steps": ({"model": gn.SI(beta=steps([0, 0.2], [2, 0], 0.7))}, 1.2),
    "a season": ({"model": gn.SI(beta=WAVE)}, 0.3 * (2 + 4 / math.pi)),
    "a function": ({"model": gn.SI(beta=lambda t: t / 2)}, 1),
    "more contacts": ({"interventions": [gn.Distancing(3, start=0.5, end=1)]}, 1.5),
    "a law": (
        {"network": spells([(0, 1)], [0.5], [1]), "model": gn.SI(transmission_delay=RISING)},
        0.75,
    ),
}


@pytest.mark.parametrize("clock", [None, STEPS])
@pytest.mark.parametrize("name", HAZARDS)
def test_one_edge_transmits_by_its_whole_hazard(name, clock):
    change, hazard = HAZARDS[name]
    plain = gn.Scenario(PAIR, gn.SI(beta=0.5), initial=[0], clock=clock, t_max=2)
    chances = [0, math.exp(-hazard), -math.expm1(-hazard)]
    assert_sizes(plain.replace(**change), chances, markov=name != "a law")


def test_static_edges_of_one_pair_stay_endless_in_the_table_and_in_a_file(tmp_path):
    network = spells([(0, 1)] * 2, [0, 1], math.inf, weights=[1, 2]).repeat(3)
    write_scenario(gn.Scenario(network, gn.SI(beta=1)), tmp_path / "pair.toml")
    table = read_scenario(tmp_path / "pair.toml").network.spells[["start", "end", "weight"]]
    assert table.values.tolist() == [[0, math.inf, 1], [1, math.inf, 2]]


def test_a_random_offset_is_uniform_over_the_period():
    network = spells([(0, 1)], [1], [1], weights=[99]).repeat(4, "random")
    scenario = gn.Scenario(network, gn.SIR(beta=1, infectious_period=gn.Fixed(1)), initial=[0])
    assert_sizes(scenario, [0, 0.75, 0.25], markov=False)


def test_infection_moves_one_edge_in_an_instant():
    chain = spells([(0, 1), (1, 2)], 0, 0, weights=[99, 99])
    assert_sizes(gn.Scenario(chain, gn.SI(beta=1), initial=[0]), [0, 0, 1, 0])


@pytest.mark.parametrize("clock", [None, STEPS])
@pytest.mark.parametrize(
    ("lookback", "traced"), [(0, {3, 6}), (2, {1, 2, 3, 6}), (math.inf, {1, 2, 3, 4, 6})]
)
def test_tracing_looks_back(clock, lookback, traced):
    start, end = [1, 3, 5, 1, 5, 5], [3.5, 3, 5, 3, 6, math.inf]
    star = spells([(0, leaf) for leaf in range(1, 7)], start, end)
    policy = gn.quarantine.trace(delay=5, duration=1, lookback=lookback)
    model = gn.SIR(beta=0, gamma=1)
    scenario = gn.Scenario(star, model, initial=[0], clock=clock, interventions=[policy])
    for engine in engines_for(scenario):
        events = one_run(engine, scenario, 1).events
        assert set(events["node"][events["new"] == "quarantined"]) == {0, *traced}, engine


def two_diseases(gamma_a, gamma_b, ratio):
    """A node's compartment is its state in disease a, then that in b."""
    names = ["".join(pair) for pair in itertools.product("SIR", repeat=2)]
    has_a, has_b = [n for n in names if n[0] == "I"], [n for n in names if n[1] == "I"]
    ways = []
    for other in "SIR":
        ways += [
            gn.Infection(f"S{other}", f"I{other}", by=has_a),
            gn.Infection(f"{other}S", f"{other}I", by=has_b, susceptibility=ratio),
            gn.Progression(f"I{other}", f"R{other}", rate=gamma_a),
            gn.Progression(f"{other}I", f"{other}R", rate=gamma_b),
        ]
    return gn.Model(names, ways, infectious=sorted({*has_a, *has_b}), beta=1.2)


@pytest.mark.parametrize("engine", [EXACT, FAST, "queue", "direct"])
def test_two_diseases_that_do_not_interact_are_two_independent_outbreaks(engine):
    path = gn.Network.from_edges([(0, 1), (1, 2)])
    both = gn.Scenario(path, two_diseases(1, 0.4, 0.5), initial={"IS": [0], "SI": [1]})
    alone = [
        MasterEquation(gn.Scenario(path, gn.SIR(beta=beta, gamma=gamma), initial=[first]))
        for beta, gamma, first in ((1.2, 1, 0), (0.6, 0.4, 1))
    ]
    joint = np.outer(*(exact.final_size_distribution() for exact in alone)).ravel()
    # The outcome is 4 × the size of a, plus the size of b.
    worth = {"SS": 0, "RS": 4, "SR": 1, "RR": 5}
    if engine == EXACT:
        ends = MasterEquation(both).state_probabilities(math.inf)
        outcomes = [sum(worth.get(name, 0) for name in state) for state in ends.index]
        assert np.bincount(outcomes, ends, 16) == pytest.approx(joint, abs=1e-12)
    else:
        found = sample(engine, both, 50_000 if engine == FAST else 600, times=[1000])
        assert fits(sum(x * found[name, 1000] for name, x in worth.items()), joint) > LEVEL


@pytest.mark.parametrize("clock", [None, STEPS])
def test_two_cases_infect_each_other_in_one_instant(clock):
    ways = [gn.Infection(old, "AB", by=by) for old, by in ("SA", "AB", "BA")]
    ways += [gn.Progression(old, "R", after=gn.Fixed(2)) for old in ("A", "B", "AB")]
    model = gn.Model(
        ["S", "A", "B", "AB", "R"],
        ways,
        infectious=["A", "B", "AB"],
        transmission_delay=gn.Fixed(1),
    )
    scenario = gn.Scenario(PAIR, model, initial={"A": [0], "B": [1]}, clock=clock)
    for engine in engines_for(scenario):
        result = one_run(engine, scenario, 1)
        assert result.counts([1, 2.5, 3])["AB"].tolist() == [2, 2, 0], engine
        assert (result.final_size, result.peak, result.absence) == (1, 1, 3), engine


@pytest.mark.parametrize(
    ("model", "escapes"),
    [
        (gn.SIR(beta=1, gamma=1, recovery=[3, 1]), 0.75),
        (gn.SIR.per_step(p=0.5, q=0.5, recovery={0: 2}), 0.5 * 0.75 / (1 - 0.5 * 0.25)),
        (gn.SIR(beta=1, infectious_period=RISING, recovery=[4, 1]), None),
    ],
    ids=["rate", "chance", "law"],
)
def test_a_factor_multiplies_the_hazard_of_recovery(model, escapes):
    chance = escapes or stats.weibull_min(2, scale=0.5).expect(lambda t: math.exp(-t))
    scenario = gn.Scenario(PAIR, model, initial=[0])
    assert_sizes(scenario, [0, chance, 1 - chance], markov=bool(escapes))
