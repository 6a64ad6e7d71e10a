import pickle

import igraph
import networkx as nx
import pytest

import gillespie_net as gn

NAMES = list("abcde")
CHAIN = gn.Network.from_edges(
    [(0, 1), (1, 2), (2, 3), (3, 4)],
    names=NAMES,
    attributes={"ward": ["x", "x", "y", "y", None]},
)


@pytest.fixture
def ringed():
    """a infects b. The ring is c, then d, which is never reached."""
    ring = gn.quarantine.ring(duration=4)
    scenario = gn.Scenario(CHAIN, gn.SIR.per_step(p=1, steps=2), initial="a", interventions=ring)
    return gn.simulate(scenario, rng=1)


def test_the_measures(ringed):
    assert ringed.measures == {
        "final_size": 2 / 5,
        "peak": 2 / 5,
        "peak_time": 1,
        "duration": 3,
        "quarantine_time": 9 / 5,
        "absence": 13 / 5,
    }
    assert ringed.cost() == pytest.approx(9 / 5 + 5 * (2 / 5) * 2)
    assert ringed.cost(weight=1, infectious_period=10) == pytest.approx(9 / 5 + 4)


def test_the_event_table_says_who_infected_and_who_sent_whom(ringed):
    assert list(ringed.events.columns) == ["time", "node", "old", "new", "source"]
    assert ringed.events.fillna({"source": ""}).to_numpy().tolist() == [
        [0, "a", "S", "I", ""],
        [0, "c", "free", "quarantined", "a"],
        [1, "b", "S", "I", "a"],
        [1, "d", "free", "quarantined", "b"],
        [2, "a", "I", "R", ""],
        [3, "b", "I", "R", ""],
        [4, "c", "quarantined", "free", ""],
        [6, "d", "quarantined", "free", ""],
    ]


def test_counts_on_any_grid_also_past_the_end(ringed):
    counts = ringed.counts([100, 0, 1.5])
    assert counts.index.tolist() == [100, 0, 1.5]
    assert counts.to_dict("list") == {
        "S": [3, 4, 3],
        "I": [0, 1, 2],
        "R": [2, 0, 0],
        "quarantined": [0, 1, 2],
    }
    assert ringed.counts().index.tolist() == [0, 1, 2, 3, 4, 5, 6]


def test_counts_find_a_step_whose_time_was_summed_in_floats():
    model = gn.SIR(beta=0, infectious_period=gn.Fixed(0.8))
    run = gn.simulate(gn.Scenario(CHAIN, model, clock=gn.Discrete(0.1)), rng=1)
    assert run.counts([0.7, 0.7 + 0.1])["R"].tolist() == [0, 1]
    assert run.counts().index[3] == 0.3


def test_the_load(ringed):
    load = ringed.load([0, 1, 3], a=100, b=10, c=1)
    assert load["load"].tolist() == [111, 212, 2]


def test_attack_rates_keep_nodes_with_no_group(ringed):
    table = ringed.by_group("ward")
    assert table["nodes"].tolist() == [2, 2, 1]
    assert table["attack_rate"].tolist() == [1, 0, 0]


def test_graphml_carries_the_outcome(ringed, tmp_path):
    ringed.to_graphml(tmp_path / "run.graphml")
    nodes = nx.read_graphml(tmp_path / "run.graphml").nodes
    assert [nodes[name]["infected"] for name in NAMES] == [True, True, False, False, False]
    assert (nodes["b"]["infected_by"], nodes["b"]["infected_at"]) == ("a", 1)


def test_the_transmission_tree_has_a_vertex_for_each_infection():
    web = gn.networks.barabasi_albert(50, 2, rng=1)
    run = gn.simulate(
        gn.Scenario(web, gn.SEIS(beta=1, sigma=2, gamma=1), initial=3, t_max=9), rng=1
    )
    tree, caught = run.transmission_tree(), run.events.dropna()
    assert isinstance(tree, igraph.Graph)
    assert tree.is_dag()
    assert tree.vcount() == len(caught) + 3 > 50
    pairs = [(tree.vs[e.source]["node"], tree.vs[e.target]["node"]) for e in tree.es]
    assert pairs == list(zip(caught["source"], caught["node"], strict=True))


def test_tuples_stay_names():
    grid = nx.grid_2d_graph(2, 2)
    run = gn.simulate(gn.Scenario(grid, gn.SI(beta=1), initial=[(1, 1)]), rng=1)
    assert run.events["node"][0] == run.events["source"][1] == (1, 1)
    assert run.outcomes["infected"].all()


def test_a_result_can_go_to_another_process(ringed):
    assert pickle.loads(pickle.dumps(ringed)).events.equals(ringed.events)
