import dataclasses
import pickle
from collections import Counter
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gillespie_net import InputError, networks
from gillespie_net.interventions import immunise
from gillespie_net.interventions.immunise import Immunisation
from gillespie_net.networks import Network
from gillespie_net.networks.graph import structure

BY_FRACTION = [
    immunise.random,
    immunise.by_degree,
    immunise.by_betweenness,
    immunise.acquaintance,
    immunise.random_walk,
]
# A triangle with a tail, a pair and an isolated node.
KITE = Network.from_edges([(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (5, 6)], n_nodes=8)


@pytest.fixture(scope="module")
def hubs():
    return networks.barabasi_albert(1000, 3, rng=1)


def picks(campaign, network, runs, **options):
    rng = np.random.default_rng(1)
    return [tuple(campaign.choose(network, rng=rng, **options).tolist()) for _ in range(runs)]


def shares(campaign, network, runs):
    return np.bincount(np.ravel(picks(campaign, network, runs)), minlength=network.n_nodes) / runs


def assert_shares(campaign, network, expected, runs=3000):
    error = np.sqrt(np.multiply(expected, np.subtract(1, expected)) / runs)
    assert np.all(np.abs(shares(campaign, network, runs) - expected) <= 4 * error + 1e-12)


@given(
    edges=st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=25),
    directed=st.booleans(),
    exempt=st.sets(st.integers(0, 9), max_size=4),
    fraction=st.floats(0, 1),
    accuracy=st.floats(0, 1),
    missed=st.floats(0, 1),
)
def test_the_budget_is_spent_exactly_and_never_on_an_exempt_node(
    edges, directed, exempt, fraction, accuracy, missed
):
    network = Network.from_edges(edges, n_nodes=10, directed=directed)
    campaigns = [strategy(fraction) for strategy in BY_FRACTION]
    campaigns.append(immunise.by_score(fraction, range(10), accuracy=accuracy, missed=missed))
    for campaign in campaigns:
        if round(fraction * 10) > 10 - len(exempt):
            with pytest.raises(InputError, match="lower fraction"):
                campaign.choose(network, rng=1, exempt=list(exempt))
            continue
        chosen = campaign.choose(network, rng=1, exempt=list(exempt))
        assert len(set(chosen)) == len(chosen) == round(fraction * 10)
        assert not exempt & set(chosen)


@pytest.mark.parametrize("strategy", BY_FRACTION)
def test_with_one_seed_a_larger_budget_adds_nodes(strategy, hubs):
    chosen = [set(strategy(fraction).choose(hubs, rng=5)) for fraction in (0.1, 0.3, 0.3, 0.8)]
    assert chosen[0] < chosen[1] == chosen[2] < chosen[3]
    assert (
        chosen[3] != set(strategy(0.8).choose(hubs, rng=6)) or strategy is immunise.by_betweenness
    )


def test_random_gives_all_the_same_chance():
    assert_shares(immunise.random(3 / 8), KITE, [3 / 8] * 8)


def test_degree_takes_the_top_and_breaks_ties_at_random():
    assert_shares(immunise.by_degree(2 / 8), KITE, [1 / 3, 1 / 3, 1, 1 / 3, 0, 0, 0, 0])


def test_an_exempt_hub_passes_its_dose_down_the_ranking():
    assert immunise.by_degree(3 / 8).choose(KITE, rng=1, exempt=[2]).tolist() == [0, 1, 3]


@pytest.mark.parametrize("accuracy", [0, 0.3, 0.9])
def test_accuracy_sets_the_chance_inside_and_outside_the_top(accuracy):
    outside = (1 - accuracy) * 0.25
    campaign = immunise.by_score(0.25, range(8), accuracy=accuracy)
    assert_shares(campaign, KITE, [outside] * 6 + [accuracy + outside] * 2)


def test_a_higher_accuracy_keeps_the_hits_of_a_lower_one(hubs):
    top, *others = (
        set(immunise.by_degree(0.2, accuracy=c).choose(hubs, rng=2)) for c in (1, 0.5, 0.25, 0)
    )
    assert [len(top & chosen) for chosen in others] == [120, 80, 40]
    assert top & others[0] > top & others[1] > top & others[2]


def test_the_budget_goes_down_the_ranking_past_overlooked_nodes():
    expected = 0.7 * stats.binom.cdf(2, np.arange(30), 0.7)  # seen, and at most two seen above it
    campaign = immunise.by_score(0.1, -np.arange(30), missed=0.3)
    assert_shares(campaign, networks.well_mixed(30), expected)


def test_overlooking_everyone_is_random_immunisation():
    assert_shares(immunise.by_degree(0.25, missed=1), KITE, [0.25] * 8)


def exact_law(network, budget, *, walk):
    """The chance of each set of nodes, by following the rule literally, one dose at a time."""
    around = [network.neighbours(node) for node in network.names]

    @cache
    def law(done, at):
        if len(done) == budget:
            return {tuple(sorted(done)): 1.0}
        steps = Counter(set(around[at]) - done if walk and at is not None else ())
        for neighbours in around if not steps else ():
            new = set(neighbours) - done
            steps.update({node: 1 / len(new if walk else neighbours) for node in new})
        total = Counter()
        for node, weight in steps.items():
            for outcome, chance in law(done | {node}, node).items():
                total[outcome] += chance * weight / steps.total()
        return total

    return law(frozenset(), None)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("strategy", [immunise.acquaintance, immunise.random_walk])
def test_local_strategies_have_the_law_of_their_literal_rule(strategy, directed):
    edges = [*KITE.edges.tolist(), [0, 1]]  # a neighbour in two layers is still one neighbour
    network = Network.from_edges(
        edges, n_nodes=8, layers=["a", "a", "a", "a", "a", "a", "b"], directed=directed
    )
    law = exact_law(network, 3, walk=strategy is immunise.random_walk)
    seen = Counter(picks(strategy(3 / 8), network, 4000))
    assert set(seen) <= set(law)
    test = stats.chisquare([seen[nodes] for nodes in law], [4000 * p for p in law.values()])
    assert test.pvalue > 1e-3


@pytest.mark.parametrize("strategy", [immunise.acquaintance, immunise.random_walk])
def test_local_strategies_reach_isolated_nodes_last(strategy):
    assert set(picks(strategy(7 / 8), KITE, 20)) == {tuple(range(7))}
    assert_shares(strategy(0.25), Network.from_edges([], n_nodes=4), [0.25] * 4, runs=1000)


@pytest.mark.parametrize("strategy", [immunise.acquaintance, immunise.random_walk])
def test_without_a_graph_a_neighbour_is_drawn_by_degree(strategy):
    assert_shares(strategy(0.25), networks.annealed([0, 1, 3, 6]), [0, 0.1, 0.3, 0.6])
    assert_shares(strategy(0.25), networks.well_mixed(4), [0.25] * 4, runs=1000)


def test_betweenness_agrees_with_networkx():
    graph = nx.les_miserables_graph()
    values = nx.betweenness_centrality(graph)
    chosen = immunise.by_betweenness(10 / 77).choose(graph, rng=1)
    assert {list(graph)[i] for i in chosen} == set(sorted(values, key=values.get)[-10:])


def test_betweenness_ties_in_spite_of_rounding():
    torus = networks.as_network(nx.grid_2d_graph(5, 7, periodic=True))
    assert_shares(immunise.by_betweenness(0.2), torus, [0.2] * 35, runs=1000)


def test_sampled_betweenness_finds_most_of_the_top(hubs):
    exact, sampled = (immunise.by_betweenness(0.05, samples=s).choose(hubs) for s in (None, 200))
    assert 40 <= len(set(exact) & set(sampled)) < 50


def test_betweenness_is_computed_once_per_network(monkeypatch):
    network = networks.erdos_renyi(40, mean_degree=4, rng=123)
    first = immunise.by_betweenness(0.1).choose(network, rng=1)
    monkeypatch.delattr(structure, "_measure_betweenness")
    copy = pickle.loads(pickle.dumps(network))
    assert set(first) < set(immunise.by_betweenness(0.2).choose(copy, rng=2))


def test_scores_by_attribute_list_or_name():
    network = Network.from_edges([], names=list("abcd"), attributes={"age": [5, 80, 30, 70]})
    by_name = {"d": 70, "c": 30, "b": 80, "a": 5}
    for scores in ("age", [5, 80, 30, 70], by_name, pd.Series(by_name)):
        assert immunise.by_score(0.5, scores).choose(network).tolist() == [1, 3]
    assert immunise.by_score(0.5, [0, -2, -1, -3]).choose(network).tolist() == [0, 2]


def test_named_nodes():
    network = networks.as_network(nx.grid_2d_graph(2, 2))
    campaign = immunise.nodes([(1, 1), [0, 1], (1, 1)])
    assert campaign.choose(network).tolist() == [1, 3]
    assert campaign.choose(network, exempt=[3]).tolist() == [1]
    assert immunise.nodes([]).choose(network).tolist() == []


def test_a_campaign_is_plain_data():
    campaign = immunise.by_score(0.5, {"a": np.float32(1), "b": 2}, missed=0.1, time=3)
    assert Immunisation(**dataclasses.asdict(campaign)) == campaign
    assert hash(pickle.loads(pickle.dumps(campaign))) == hash(campaign)
    assert dataclasses.replace(campaign, fraction=1).nodes == ("a", "b")
    assert repr(immunise.random(0.1, time=2)) == "Immunisation('random', fraction=0.1, time=2.0)"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: immunise.random(1.5), "fraction=1.5"),
        (lambda: immunise.random(0.1, time=-1), "time=-1"),
        (lambda: immunise.by_degree(0.1, accuracy=float("nan")), "accuracy=nan"),
        (lambda: immunise.by_betweenness(0.1, samples=0), "samples=0"),
        (lambda: immunise.by_score(0.1, [1, float("nan")]), r"scores\[1\]=nan"),
        (lambda: immunise.nodes("ann"), r"Give \['ann'\]"),
        (lambda: Immunisation("by_degre", 0.1), "Did you mean 'by_degree'"),
        (lambda: Immunisation("random"), "needs fraction"),
        (lambda: Immunisation("random", 0.1, accuracy=0.5), "no use for accuracy"),
        (lambda: immunise.nodes([8])._check(KITE), "no node 8"),
        (lambda: immunise.by_score(0.1, [1, 2])._check(KITE), "2 values for 8 nodes"),
        (lambda: immunise.by_score(0.1, {0: 1})._check(KITE), "lacks 7 nodes"),
        (lambda: immunise.by_score(0.1, "age")._check(KITE), "no node attribute 'age'"),
        (lambda: immunise.by_betweenness(0.1)._check(networks.well_mixed(9)), "fixed graph"),
        (lambda: immunise.random(0.1).choose(KITE, exempt=[-1]), "exempt="),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
