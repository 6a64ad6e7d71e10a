"""Every theory against every feature: it gives another answer, or refuses and names a way out."""

import inspect
import math

import numpy as np
import pytest

import gillespie_net as gn
from gillespie_net import Infection, Progression, theory

N = 120
GRAPH = gn.networks.erdos_renyi(N, mean_degree=5, rng=1)
BY_NODE = np.linspace(0.1, 0.9, N)
HOMES = {
    "well_mixed": gn.networks.well_mixed(N),
    "households": gn.networks.households(N, size=4, mean_degree=3, rng=1),
}
THEORIES = [
    name
    for name, member in vars(theory).items()
    if name in theory.__all__
    and inspect.isfunction(member)
    and {"scenario", "network"} & set(inspect.signature(member).parameters)
]


def model(name, *more, new="R", beta=1.0, nodes=None, **wait):
    if "rate" not in wait:
        fixed = name == "households" and "factor" not in wait
        wait |= {"after": gn.Fixed(1)} if fixed else {"rate": 1}
    steps = [Infection("S", "I"), Progression("I", new, **wait), *more]
    beta = beta if callable(beta) or name != "well_mixed" else beta * 4
    return gn.Model(["S", "I", "R", "D"], steps, infectious="I", beta=beta, **nodes or {})


def in_time(network):
    edges = network.edges if network.n_edges else GRAPH.edges
    return gn.TemporalNetwork.from_spells(
        edges, 0, 1 + np.arange(len(edges)) % 2, n_nodes=N
    ).repeat(4)


def with_weights(network):
    edges, layers = (network.edges, network.edge_layers) if network.n_edges else (GRAPH.edges, None)
    return gn.Network.from_edges(edges, n_nodes=N, weights=np.full(len(edges), 0.5), layers=layers)


STEPS = gn.Schedule.steps([0, 1], [1, 0.3])
FEATURES = {
    "co-infection": lambda name, _: {"model": model(name, Infection("I", "D"))},
    "factor": lambda name, _: {"model": model(name, factor=BY_NODE)},
    "branches": lambda name, _: {"model": model(name, new={"S": BY_NODE, "R": None})},
    "susceptibility": lambda name, _: {"model": model(name, nodes={"susceptibility": BY_NODE})},
    "infectiousness": lambda name, _: {"model": model(name, nodes={"infectiousness": BY_NODE})},
    "beta schedule": lambda name, _: {"model": model(name, beta=STEPS)},
    "beta function": lambda name, _: {"model": model(name, beta=lambda t: math.exp(-t))},
    "rate schedule": lambda name, _: {"model": model(name, rate=STEPS)},
    "distancing": lambda *_: {"interventions": gn.Distancing(2)},
    "later dose": lambda *_: {"interventions": gn.immunise.random(0.5, time=0.5)},
    "lookback": lambda _, network: {
        "network": network if network.n_edges else GRAPH,
        "interventions": gn.quarantine.trace(duration=3, lookback=1),
    },
    "node rule": lambda *_: {"network": GRAPH, "clock": gn.Discrete(rule="node")},
    "weights": lambda _, network: {"network": with_weights(network)},
    "temporal": lambda _, network: {"network": in_time(network)},
    "temporal function": lambda _, network: {"network": lambda rng: in_time(network)},
}


def answer(name, scenario):
    if name == "critical_fraction":
        return theory.critical_fraction(scenario, gn.immunise.random)
    found = getattr(theory, name)(scenario)
    return repr(found) if name == "thresholds" else round(found.final_size, 6)


def test_all_theories_are_listed():
    assert len(THEORIES) == 9


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("name", THEORIES)
def test_no_feature_is_ignored(name, feature):
    plain = gn.Scenario(HOMES.get(name, GRAPH), model(name), initial=6)
    before, scenario = answer(name, plain), plain.replace(**FEATURES[feature](name, plain.network))
    try:
        after = answer(name, scenario)
    except gn.InputError as error:
        after = str(error)
        way_out = ".aggregate()" if "temporal" in feature else ("gn.", "threshold=")
        assert after.startswith(f"gn.theory.{name} does not take")
        assert any(text in after.partition("does not take")[2] for text in np.atleast_1d(way_out))
    assert after != before


@pytest.mark.parametrize("feature", FEATURES)
def test_partial_thresholds_take_or_list_every_feature(feature):
    plain = gn.Scenario(GRAPH, model("thresholds"))
    before = theory.thresholds(plain)
    after = theory.thresholds(plain.replace(**FEATURES[feature]("thresholds", GRAPH)), partial=True)
    taken = [after.left_out[name] or after.beta[name] != before.beta.get(name) for name in after]
    # Where a case goes in the end plays no part in the thresholds for beta/gamma.
    assert all(taken[2:] if feature == "branches" else taken)
