import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from gillespie_net import InputError, networks
from gillespie_net._support.files import atomic_write
from gillespie_net.networks import Network, write_graphml


@pytest.mark.parametrize("directed", [False, True])
def test_other_tools_read_what_is_written(tmp_path, directed):
    names = ["<a & b>", 'say "$x$"', "é\n\t名\r"]
    net = Network.from_edges(
        [(0, 1), (1, 2)],
        weights=[0.1, 2],
        layers=["home", "work"],
        directed=directed,
        names=names,
        attributes={"role": ["]]>", None, "x"], "age": [1, 2, 3]},
    )
    outcome = {"onset": np.array([0.5, np.nan, np.inf]), "infected": np.array([True, False, True])}
    write_graphml(net, path := tmp_path / "net.graphml", attributes=outcome)

    graph = nx.read_graphml(path)
    assert dict(graph.nodes(data=True)) == {
        names[0]: {"role": "]]>", "age": 1, "onset": 0.5, "infected": True},
        names[1]: {"age": 2, "infected": False},
        names[2]: {"role": "x", "age": 3, "onset": np.inf, "infected": True},
    }
    assert Network.from_networkx(graph, weight=True, layer="layer").fingerprint == net.fingerprint
    theirs = igraph.Graph.Read_GraphML(str(path))
    assert (theirs.is_directed(), theirs.es["weight"]) == (directed, [0.1, 2])
    assert theirs.vs["onset"][2] == np.inf


@given(st.lists(st.text(st.characters(), max_size=3) | st.integers(0, 9), min_size=2, unique=True))
@example([1, "1"])
@example(["\x00", "\\x00"])
@example(["\ud800", "\uffff"])
def test_any_names_give_valid_xml_and_distinct_nodes(tmp_path, names):
    net = Network.from_edges([(0, 1)], names=names, attributes={str(names[0]) + "_": names})
    write_graphml(net, path := tmp_path / "net.graphml")
    graph = nx.read_graphml(path)
    assert (len(graph), graph.number_of_edges()) == (len(names), 1)


def test_a_population_has_no_graph_to_write(tmp_path):
    with pytest.raises(InputError, match="fixed graph"):
        write_graphml(networks.well_mixed(3), tmp_path / "net.graphml")


def test_an_interrupted_write_leaves_the_earlier_file(tmp_path):
    (path := tmp_path / "a.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_write_keeps_links_and_permissions(tmp_path):
    (path := tmp_path / "a.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(path)
    with atomic_write(link) as draft:
        draft.write_text("new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@pytest.mark.parametrize(
    ("name", "message"), [("missing/a", "no folder"), (".", "is a folder"), ("a" * 300, "too long")]
)
def test_a_path_that_cannot_be_written(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_graphml(nx.path_graph(2), tmp_path / name)
    assert list(tmp_path.iterdir()) == []
