import copy
import dataclasses
import os
import pickle
import subprocess
import sys
import weakref
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gillespie_net import InputError, limits, networks
from gillespie_net.networks import Network

ROWS = st.lists(
    st.tuples(st.integers(0, 4), st.integers(0, 4), st.sampled_from("ab"), st.integers(0, 2)),
    max_size=30,
)


@pytest.fixture
def ward():
    return Network.from_edges(
        [(0, 1), (1, 2), (2, 3), (3, 4)],
        weights=[1, 2, 3, 4],
        names=[11, 12, 13, 14, 15],
        attributes={
            "label": ["Ann", "Bo", "Bo", "Cy", None],
            "role": ["NUR", "NUR", "PAT", None, None],
            "age": [30, 45, 70, 82, 64],
        },
    )


def merged(rows, directed):
    """The rule for repeats, literally."""
    listings = defaultdict(list)
    for u, v, layer, weight in rows:
        if u != v:
            listings[*((u, v) if directed else sorted((u, v))), layer].append((u, weight))
    totals = {}
    for edge, listed in listings.items():
        starts, weights = zip(*listed, strict=True)
        mirrored = len(listed) == len(set(starts)) == 2 and len(set(weights)) == 1
        totals[edge] = weights[0] if mirrored else sum(weights)
    return totals


@given(rows=ROWS, directed=st.booleans(), weighted=st.booleans())
def test_edges_are_merged_and_stored_in_order(rows, directed, weighted):
    net = Network.from_edges(
        [row[:2] for row in rows],
        n_nodes=6,
        layers=[row[2] for row in rows],
        weights=[row[3] for row in rows] if weighted else None,
        directed=directed,
    )
    edges = {(u, v, net.layers.index(k)): w for (u, v, k), w in merged(rows, directed).items()}
    arcs = edges | ({} if directed else {(v, u, k): w for (u, v, k), w in edges.items()})
    stored = net._arcs
    codes = stored.layers if rows else []
    assert list(zip(stored.sources(), stored.targets, codes, strict=True)) == sorted(arcs)
    assert net.n_edges == len(edges)
    assert net.edges.tolist() == [[u, v] for u, v, _ in sorted(edges)]
    assert net.degrees.tolist() == [sum(arc[0] == node for arc in arcs) for node in range(6)]
    if rows:
        assert net.edge_layers.tolist() == [net.layers[k] for *_, k in sorted(edges)]
    if weighted:
        assert stored.weights.tolist() == [arcs[arc] for arc in sorted(arcs)]
        assert net.weights.tolist() == [edges[edge] for edge in sorted(edges)]


def test_a_tie_listed_in_both_directions_counts_once():
    edges = [(0, 1), (1, 0), (1, 2), (1, 2), (2, 3), (3, 2)]
    assert Network.from_edges(edges, weights=[2, 2, 2, 2, 2, 3]).weights.tolist() == [2, 4, 5]


def test_both_arcs_of_an_edge_have_the_very_same_weight():
    rng = np.random.default_rng(1)
    net = Network.from_edges(rng.integers(4, size=(500, 2)), weights=rng.random(500))
    assert (net.to_scipy() != net.to_scipy().T).nnz == 0


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int32, np.uint64, float, object])
def test_indices_of_any_type(dtype):
    net = Network.from_edges(np.array([[255, 254]], dtype=dtype), n_nodes=100_000, layers=["a"])
    assert net.edges.tolist() == [[254, 255]]


def test_a_network_cannot_change(ward):
    for net in (ward, pickle.loads(pickle.dumps(ward)), copy.deepcopy(ward)):
        arrays = [net.degrees, net.edges, net.weights, net.attributes["age"], *net._arcs[:3]]
        assert not any(array.flags.writeable for array in arrays)
        assert net.fingerprint == ward.fingerprint
        with pytest.raises(dataclasses.FrozenInstanceError):
            net.directed = True
        with pytest.raises(TypeError):
            net.attributes["age"] = None
    assert len(weakref.WeakSet([ward, ward, other := copy.copy(ward)])) == 2
    assert other != ward


def test_the_users_arrays_are_left_alone():
    edges, weights, ages = np.array([[1, 0]]), np.array([2.0]), np.array([5, 6])
    net = Network.from_edges(edges, weights=weights, attributes={"age": ages})
    assert edges.tolist() == [[1, 0]]
    edges[:], weights[:], ages[:] = 0, 0, 0
    assert (net.weights.tolist(), net.attributes["age"].tolist()) == ([2], [5, 6])


def test_fingerprints_tell_networks_apart():
    path = [(0, 1), (1, 2)]
    options = [
        {},
        {"n_nodes": 4},
        {"directed": True},
        {"weights": [1, 1]},
        {"weights": [1, 2]},
        {"layers": ["a", "a"]},
        {"layers": ["b", "b"]},
        {"layers": ["a", "b"]},
        {"names": [1, 2, 3]},
    ]
    nets = [Network.from_edges(path, **option) for option in options]
    nets += [networks.well_mixed(3), networks.annealed([1, 1, 1]), networks.annealed([0, 1, 2])]
    assert len({net.fingerprint for net in nets}) == len(nets)
    assert Network.from_edges([(2, 1), (1, 0), (0, 1)]).fingerprint == nets[0].fingerprint
    assert Network.from_edges(path, names=range(1, 4)).fingerprint == nets[8].fingerprint


def test_the_fingerprint_never_changes(ward):
    """Saved results refer to it."""
    assert ward.fingerprint[:16] == "219da2dd88cbbce4"


def test_nothing_depends_on_the_hash_seed():
    script = """
import gillespie_net as gn
names = ["ann", "bo", "cy", frozenset("xyz")]
net = gn.Network.from_edges([(0, 1), (1, 2), (2, 3)], layers=["p", "q", "r"], names=names)
print(net.fingerprint, net.layers, net.indices({"ann", "bo", "cy"}))
"""
    environments = (os.environ | {"PYTHONHASHSEED": seed} for seed in "123")
    outputs = {subprocess.check_output([sys.executable, "-c", script], env=e) for e in environments}
    assert len(outputs) == 1


def test_nodes_are_found_by_id_then_label_then_spelling(ward):
    assert ward.indices([12, np.int64(13), 14.0, "Ann", "15"]).tolist() == [1, 2, 3, 0, 4]
    assert ward.neighbours("Cy") == [13, 15]
    clash = Network.from_edges([], names=["a", "b", 7], attributes={"label": ["b", "7", "c"]})
    assert clash.indices(["b", "7", 7]).tolist() == [1, 1, 2]


def test_select(ward):
    assert ward.select(role="NUR") == [11, 12]
    assert ward.select({"role": ["NUR", "PAT"]}, age=lambda age: age > 40) == [12, 13]
    assert ward.select(age=range(65, 120)) == [13, 14]
    assert ward.select(age="64") == [15]


def test_attributes_in_order_or_by_name(ward):
    net = ward.with_attributes(
        {"bed": {13: "x"}}, risk=pd.Series([2, 1], index=[15, 11]), age=range(5)
    )
    assert net.attributes["bed"].tolist() == [None, None, "x", None, None]
    assert net.attributes["risk"].tolist() == [1, None, None, None, 2]
    assert (net.attributes["age"][4], ward.attributes["age"][4]) == (4, 64)
    assert ward.with_attributes(label=list("vwxyz")).index("z") == 4


def test_layers_from_an_attribute(ward):
    net = ward.with_layers(by="role", within="peers")
    assert net.layers == ("peers", "between")
    assert net.edge_layers.tolist() == ["peers", "between", "between", "between"]
    assert (net.weights.tolist(), net.names) == ([1, 2, 3, 4], ward.names)


def test_edges_that_land_in_one_layer_are_merged():
    net = Network.from_edges([(0, 1), (1, 0)], layers=["a", "b"], weights=[2, 2])
    assert net.neighbours(0) == [1]
    assert net.with_layers(["all", "all"]).weights.tolist() == [4]


def test_a_changed_network_has_no_origin():
    net = networks.households(8, size=2, mean_degree=1, rng=1)
    assert net.with_layers(by="household")._origin is None
    assert net.with_attributes(age=range(8))._origin is None


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([(0, 1, 2)], {}, r"shape \(1, 3\)"),
        ([(0, 1), (2,)], {}, "unequal length"),
        (None, {}, "shape"),
        ([("a", "b")], {}, "names="),
        ([(0, 1.5)], {}, "not pairs of node indices"),
        ([(0, np.nan)], {}, "not pairs of node indices"),
        ([(0, 10**30)], {}, "not pairs of node indices"),
        ([(0, -1)], {}, "index -1"),
        ([(0, 3)], {"n_nodes": 3}, "n_nodes=4"),
        ([(0, 10**12)], {}, "gn.limits.nodes"),
        ([(0, 1)], {"weights": [-1]}, r"weights\[0\]=-1"),
        ([(0, 1)], {"weights": [np.inf]}, r"weights\[0\]=inf"),
        ([(0, 1)], {"weights": ["heavy"]}, "'heavy'"),
        ([(0, 1)], {"weights": [1, 2]}, "2 values for 1 edges"),
        ([(0, 1)] * 2, {"weights": [1e308] * 2}, "infinity"),
        ([(0, 1)], {"layers": "a"}, "one per edge"),
        ([(0, 1)], {"layers": [None]}, "name of a layer"),
        ([(0, 1)] * 256, {"layers": range(256)}, "at most 255"),
        ([(0, 1)], {"directed": "no"}, "directed='no'"),
        ([(0, 1)], {"names": ["a", "a"]}, "2 nodes have the name 'a'"),
        ([(0, 1)], {"names": {"a", "b"}}, "Give a list"),
        ([(0, 1)], {"names": ["a", "b"], "n_nodes": 3}, "2 values for n_nodes=3"),
        ([(0, 1)], {"attributes": {"age": [1]}}, "'age' has 1 values for 2 nodes"),
    ],
)
def test_bad_edges(edges, options, message):
    with pytest.raises(InputError, match=message):
        Network.from_edges(edges, **options)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda net: net.index("Anne"), "Did you mean 'Ann'"),
        (lambda net: net.index(0), "no node 0"),
        (lambda net: net.index("Bo"), "their ids: 12, 13"),
        (lambda net: net.index([11]), "one name"),
        (lambda net: net.indices("Ann"), "not a list"),
        (lambda net: net.indices(net.degrees > 1), "not a mask"),
        (lambda net: net.select(role="NURSE"), "Did you mean 'NUR'"),
        (lambda net: net.select(rol="NUR"), "Did you mean 'role'"),
        (lambda net: net.with_layers(by="class"), "no node attribute 'class'"),
        (lambda net: net.select("role"), "keywords or a dict"),
        (lambda net: net.with_layers(), "either"),
        (lambda _: networks.well_mixed(5).index(-1), "numbered 0 to 4"),
        (lambda _: networks.well_mixed(5).to_scipy(), "fixed graph"),
    ],
)
def test_bad_use(ward, use, message):
    with pytest.raises(InputError, match=message):
        use(ward)


def test_the_limit_on_edges_can_be_set(monkeypatch):
    monkeypatch.setattr(limits, "edges", 1)
    with pytest.raises(InputError, match="limit on edges"):
        Network.from_edges([(0, 1), (1, 2)])
