import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from gillespie_net import InputError
from gillespie_net.networks import Network, Recipe, annealed, as_network, robustness


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_keeps_names_direction_and_attributes(kind):
    graph = kind()
    graph.add_node("alone", age=3)
    graph.add_edges_from([("z", (0, 1)), (5, "z"), (5, 5)], weight=2.5, kind="work")
    net = as_network(graph)
    assert net.names == ("alone", "z", (0, 1), 5)
    assert (net.directed, net.weighted, net.n_edges) == (graph.is_directed(), False, 2)
    assert net.neighbours("z") == ([(0, 1)] if net.directed else [(0, 1), 5])
    assert net.attributes["age"].tolist() == [3, None, None, None]
    asked = Network.from_networkx(graph, weight=True, layer="kind")
    assert (asked.weights.tolist(), asked.layers) == ([2.5, 2.5], ("work",))


def test_integer_nodes_are_names_not_indices():
    net = as_network(nx.Graph([(2, 0), (0, 1)]))
    assert (net.names, net.index(2), net.neighbours(2)) == ((2, 0, 1), 0, [0])


def test_parallel_edges_add_up():
    multi = nx.MultiGraph([(0, 1, {"w": 2}), (1, 0, {"w": 2})])
    assert Network.from_networkx(multi, weight="w").weights.tolist() == [4]
    assert Network.from_igraph(igraph.Graph.from_networkx(multi), weight="w").weights.tolist() == [
        4
    ]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("names", [None, list("dcba")])
def test_to_igraph_and_back(directed, names):
    net = Network.from_edges(
        [(0, 1), (1, 0), (2, 1)],
        n_nodes=4,
        weights=[1, 2, 3],
        layers=["a", "b", "b"],
        directed=directed,
        names=names,
        attributes={"age": [1, 2, 3, 4]},
    )
    back = Network.from_igraph(net.to_igraph(), weight="weight", layer="layer")
    assert back.fingerprint == net.fingerprint
    assert back.attributes["age"].tolist() == [1, 2, 3, 4]
    assert not as_network(net.to_igraph()).weighted


def test_vertex_names_that_repeat_become_labels():
    graph = igraph.Graph(3, [(0, 1)], vertex_attrs={"name": ["a", "a", "b"]})
    with pytest.warns(UserWarning, match="share a name"):
        net = as_network(graph)
    assert (net.names, net.index("b")) == (range(3), 2)


def test_an_attribute_called_name_does_not_replace_the_names():
    graph = Network.from_edges([(0, 1)], names=[7, 8], attributes={"name": ["x", "x"]}).to_igraph()
    assert (graph.vs["name"], graph.vs["name_attribute"]) == ([7, 8], ["x", "x"])


@pytest.mark.parametrize(
    "kind",
    [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array, sparse.dok_array],
)
def test_a_matrix_is_directed_unless_it_is_symmetric(kind):
    one_way = as_network(kind(np.array([[0, 0], [7, 0]])))
    assert (one_way.directed, one_way.edges.tolist(), one_way.weights) == (True, [[1, 0]], None)
    uneven = kind(np.array([[1, 2], [3, 0]]))
    assert not as_network(uneven).directed
    assert Network.from_scipy(uneven, weight=True).to_scipy().toarray().tolist() == [[0, 2], [3, 0]]
    even = Network.from_scipy(kind(np.array([[0, 2], [2, 0]])), weight=True)
    assert (even.directed, even.weights.tolist()) == (False, [2])


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = sparse.csr_array(([0.0, 5.0], ([0, 1], [1, 2])), shape=(3, 3))
    assert Network.from_scipy(matrix, directed=False).edges.tolist() == [[1, 2]]
    assert matrix.data.tolist() == [0, 5]


def test_graphs_without_edges_or_nodes():
    for n in (0, 3):
        for graph in (nx.empty_graph(n), igraph.Graph(n), sparse.csr_array((n, n))):
            net = as_network(graph)
            assert (net.n_nodes, net.n_edges, net.to_igraph().vcount()) == (n, 0, n)


@pytest.mark.parametrize(
    ("convert", "message"),
    [
        (lambda: as_network("power.gml"), "gn.read_network"),
        (lambda: as_network(np.zeros((2, 2))), "from_edges"),
        (lambda: as_network(sparse.csr_array((2, 3))), "square"),
        (lambda: Network.from_scipy([[0, np.nan], [1, 0]]), "NaN"),
        (lambda: Network.from_scipy([[0, -1], [-1, 0]], weight=True), "-1"),
        (lambda: Network.from_networkx(nx.path_graph(3), weight=np.ones(2)), "not its values"),
        (lambda: Network.from_igraph(nx.path_graph(2)), "not an igraph graph"),
        (lambda: Network.from_igraph(igraph.Graph.Ring(3), weight=True), "no edge attribute"),
        (lambda: Network.from_networkx(nx.karate_club_graph(), weight="wieght"), "mean 'weight'"),
        (
            lambda: Network.from_networkx(nx.Graph([(0, 1, {"w": 1}), (1, 2, {})]), weight="w"),
            "missing on 1 of 2",
        ),
    ],
)
def test_bad_input(convert, message):
    with pytest.raises(InputError, match=message):
        convert()


@pytest.mark.parametrize("directed", [None, False])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("change", [abs, lambda matrix: abs(np.linalg.inv(matrix))])
def test_a_matrix_that_is_symmetric_but_for_rounding(directed, dtype, change):
    samples = np.random.default_rng(1).normal(size=(30, 200))
    matrix = change(np.corrcoef(samples, dtype=dtype))
    assert (matrix != matrix.T).any()
    net = Network.from_scipy(matrix, weight=True, directed=directed)
    assert not net.directed
    np.testing.assert_allclose(net.weights, matrix[np.triu_indices(30, 1)], rtol=1e-3)


def test_a_slight_but_real_asymmetry_keeps_its_direction():
    assert Network.from_scipy([[0, 1], [1 + 1e-7, 0]], weight=True).directed
    assert Network.from_scipy([[0, 1e-20], [2e-20, 0]], weight=True).directed


def test_a_tie_listed_both_ways_counts_once_despite_rounding():
    net = Network.from_edges([(0, 1), (1, 0), (1, 2), (2, 1)], weights=[0.1 + 0.2, 0.3, 1, 2])
    assert net.weights == pytest.approx([0.3, 3])
    assert (net.to_scipy() != net.to_scipy().T).nnz == 0


@pytest.mark.parametrize(
    ("names", "ages"),
    [
        (["a", "b", "c"], pd.Series({"c": 3, "a": 1, "b": 2})),
        (["a", "b", "c"], {"c": 3, "a": 1, "b": 2}),
        (None, pd.Series([3, 1, 2], index=[2, 0, 1])),
        ([7, 5, 6], pd.Series([2, 3, 1], index=[5, 6, 7])),
        # An index that only counts rows says nothing about nodes.
        (["a", "b", "c"], pd.Series([1, 2, 3], index=[4, 8, 9])),
        ([1, 2, 3], pd.Series([1, 2, 3])),
        (pd.Series([2, 0, 1]), pd.Series([1, 2, 3])),
    ],
)
def test_a_series_goes_by_its_index(names, ages):
    net = Network.from_edges([(0, 1), (1, 2)], names=names, attributes={"age": ages})
    assert net.attributes["age"].tolist() == [1, 2, 3]


def test_a_series_that_could_be_meant_either_way_is_warned_of():
    with pytest.warns(UserWarning, match="read as names of nodes"):
        net = Network.from_edges([], names=[1, 0], attributes=pd.DataFrame({"age": [10, 20]}))
    assert net.attributes["age"].tolist() == [20, 10]
    with pytest.raises(InputError, match="no node 'B'"):
        Network.from_edges([], names=["a", "b"], attributes={"age": pd.Series({"a": 1, "B": 2})})


def test_degrees_in_a_series_go_to_their_nodes():
    degrees = pd.Series([0, 0, 0, 1, 2, 2]).value_counts()
    assert annealed(degrees).degrees.tolist() == [3, 1, 2]
    assert Recipe("annealed", degrees=degrees)().degrees.tolist() == [3, 1, 2]


def test_the_order_of_a_set_decides_nothing():
    with pytest.raises(InputError, match="is a set"):
        Network.from_edges({(0, 1), (1, 2)}, weights=[1, 2])
    table = robustness(nx.path_graph(4), removal={"random", "degree", "betweenness"}, runs=1)
    assert table["removal"].is_monotonic_increasing
