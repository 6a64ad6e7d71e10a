"""Node tables, joined while reading or onto any network."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net.networks import join_nodes


@pytest.fixture
def net(read):
    return read("11 12\n12 13\n")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("id,role,age\n13,PAT,80\n11,NUR,30\n12,NUR,41\n", {}),
        ("Ward 3, March\n\nage;role;badge\n80;PAT;13\n30;NUR;11\n41; NUR ;12\n;;\n", {}),
        ('"","id","role","age"\n"1",13,"PAT",80\n"2",11,"NUR",30\n"3",12,"NUR",41\n', {}),
        ("id\trole\tage\r13.0\tPAT\t80\r11.0\tNUR\t30\r12.0\tNUR\t41".encode("utf-16"), {}),
        ("0 13 PAT 80\n1 11 NUR 30\n2 12 NUR 41\n", {"node_columns": ["row", "id", "role", "age"]}),
    ],
)
def test_rows_find_their_nodes(read, write, text, options):
    net = read("11 12\n12 13\n", nodes=write(text, "nodes"), **options)
    assert list(net.names) == [11, 12, 13]
    assert net.attributes["role"].tolist() == ["NUR", "NUR", "PAT"]
    assert net.attributes["age"].tolist() == [30, 41, 80]


def test_a_table_without_a_header_keeps_its_first_row(read, write):
    net = read("Ann Bob\nBob Cy\n", nodes=write("Di 1A\nAnn 1A\nBob 2B\nCy 1A\n", "nodes"))
    assert net.select(column_2="1A") == ["Ann", "Cy", "Di"]


def test_nodes_without_contacts_stay(read, write):
    net = read("11 12\n", nodes=write("id,age\n11,3\n12,4\n15,5\n", "nodes"))
    assert list(net.names) == [11, 12, 15]
    assert net.degrees.tolist() == [1, 1, 0]
    assert "added without edges: 1" in str(net.report)


def test_a_frame_joins_onto_any_graph_by_its_index():
    frame = pd.DataFrame({"age": [5, 7, 9]}, index=["c", "a", "b"])
    assert join_nodes(nx.path_graph("abc"), frame).attributes["age"].tolist() == [7, 9, 5]
    rows = pd.DataFrame({"age": [5, 7, 9]})
    assert join_nodes(nx.path_graph(3), rows).attributes["age"].tolist() == [5, 7, 9]


def test_a_column_named_id_beats_the_index():
    frame = pd.DataFrame({"id": [2, 1, 0], "age": [5, 7, 9]})
    assert join_nodes(nx.path_graph(3), frame).attributes["age"].tolist() == [9, 7, 5]


def test_labels_work_as_ids(read):
    net = read('*Vertices 2\n1 "Ann"\n2 "Bob"\n*Edges\n1 2\n')
    joined = join_nodes(net, {"who": ["Bob", "Ann"], "age": [8, 9]})
    assert joined.attributes["age"].tolist() == [9, 8]


def test_rows_and_nodes_that_do_not_match_are_never_passed_over(net):
    table = {"id": [11, 12, 99], "age": [1, 2, 3], "role": ["a", "b", "c"]}
    with pytest.raises(gn.InputError, match=r"Row 3: '99'.*unknown='add'"):
        join_nodes(net, table)
    with pytest.warns(UserWarning, match="such as 13"):
        skipped = join_nodes(net, table, unknown="skip")
    np.testing.assert_array_equal(skipped.attributes["age"], [1, 2, np.nan])
    with pytest.warns(UserWarning, match="such as 13"):
        added = join_nodes(net, table, unknown="add")
    assert added.attributes["role"].tolist() == ["a", "b", None, "c"]


def test_values_keep_their_kind(net, write):
    text = "id;zip;height;sex\n11;0123;1,5;F\n12;4567;NA;NaN\n13;8910;2;M\n"
    attributes = join_nodes(net, write(text, "nodes")).attributes
    assert attributes["zip"].tolist() == ["0123", "4567", "8910"]
    np.testing.assert_array_equal(attributes["height"], [1.5, np.nan, 2])
    assert attributes["sex"].tolist() == ["F", None, "M"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,age\n1,5\n2,6\n", {}, "No column"),
        ("id,age\n11,5\n12,6\n11,7\n", {}, r"Line 4.*line 2"),
        ("id,age\n11,5\n,6\n", {}, "Line 3.*missing"),
        ("id,age\n11,5\n12,6\n13", {}, "Line 4.*cut off"),
        ("kid,pal\n11,12\n12,13\n13,11\n", {}, "node_id='kid' or node_id='pal'"),
        ("11,5\n12,6\n", {"node_columns": ["id"]}, "2 columns"),
        ("id,age\n11,5\n", {"node_id": "idd"}, "Did you mean 'id'"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(net, write, text, options, message):
    with pytest.raises(gn.InputError, match=message):
        join_nodes(net, write(text, "nodes"), **options)
