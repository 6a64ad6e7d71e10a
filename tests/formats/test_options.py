"""Weights, layers, direction, names, attributes and the report."""

import json
import pickle

import pytest

import gillespie_net as gn


def test_nodes_keep_the_order_and_the_ids_of_the_file(read):
    assert list(read("30 10\n20 30\n").names) == [30, 10, 20]
    net = read('graph [ node [ id 9 label "A &#38; B" age 4 ] node [ id 2 label "17" ] ]')
    assert list(net.names) == [9, 2]
    assert net.attributes["label"].tolist() == ["A & B", "17"]
    assert net.attributes["age"][0] == 4


def test_one_accent_typed_in_two_ways_is_one_node(read):
    assert list(read("Zo\u00eb,Al\nAl,Bo\nBo,Zoe\u0308\n").names) == ["Zoë", "Al", "Bo"]


@pytest.mark.parametrize("weight", ["Hours", "hours", 3, "3"])
def test_a_column_is_given_by_name_or_number(read, ties, weight):
    assert ties(read("from;to;Hours\na;b;0,5\nb;c;2\n", weight=weight)) == {"a-b": 0.5, "b-c": 2}


@pytest.mark.parametrize(
    ("rows", "options", "expected"),
    [
        ("a b 1\na b 2\nb c 4", {}, {"a-b": 3, "b-c": 4}),
        ("a b 2\nb a 2\nb c 1\nb c 1", {}, {"a-b": 2, "b-c": 2}),
        ("a b 1\nb a 1\na b 2\nb a 2", {}, {"a-b": 3}),
        ("a b 1\nb a 2", {}, {"a-b": 3}),
        ("a b 2\nb a 2", {"both_ways": "add"}, {"a-b": 4}),
        ("a b 1\nb a 2", {"both_ways": "once"}, {"a-b": 2}),
        ("a b 2\nb a 2\nc b 0\nc b 1\nc c 5", {"directed": True}, {"a>b": 2, "b>a": 2, "c>b": 1}),
        ("a a 2", {}, {}),
        ("% asym positive\n1 2 2\n2 1 2\n2 3 1", {}, {"1-2": 4, "2-3": 1}),
        (
            "% sym positive\n1 2 2\n2 1 2\n2 3 1",
            {"directed": True},
            {"1>2": 2, "2>1": 2, "2>3": 1, "3>2": 1},
        ),
        ("*Vertices 2\n*Arcs\n1 2 5\n*Edges\n2 1", {"directed": True}, {"1>2": 6, "2>1": 1}),
        ("t i j\n20 1 2\n40 2 1\n60 2 3\n60 3 2", {}, {"1-2": 2, "2-3": 1}),
        ("0 2 0 0\n2 0 3 0\n0 3 0 0\n0 0 0 0", {}, {"0-1": 2, "1-2": 3}),
    ],
)
def test_repeats_add_up_and_mirrored_ties_count_once(read, ties, rows, options, expected):
    assert ties(read(rows, weight=True, **options)) == expected


def test_a_file_that_is_partly_mirrored_asks_how_to_count(read):
    with pytest.raises(gn.InputError, match=r"Line 1.*Line 3.*both_ways='add'"):
        read("a b 2\nb a 2\nb c 1\nc b 3\n", weight=True)


def test_layers_keep_a_pair_apart(read, ties):
    net = read("from,to,place\na,b,home\nb,a,work\na,b,home\n", layer="place", weight="count")
    assert ties(net) == {"a-b/home": 2, "a-b/work": 1}


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3\n*Edges :1 "home"\n1 2\n*Edges :2 "work"\n1 2\n2 3\n',
        "dl n=3 nm=2 format=edgelist1\nmatrix labels:\nhome work\ndata:\n1 2\n!\n1 2\n2 3\n",
        "dl n=3 nm=2\nlevel labels:\nhome work\ndata:\n0 1 0 1 0 0 0 0 0\n0 1 0 1 0 1 0 1 0\n",
    ],
)
def test_relations_are_layers(read, ties, text):
    assert set(ties(read(text, layer=True))) == {"1-2/home", "1-2/work", "2-3/work"}


def test_direction_is_kept_when_asked_for(read, ties):
    assert set(ties(read("1 2\n3 2\n", directed=True))) == {"1>2", "3>2"}
    gephi = "Source,Target,Type\n1,2,Directed\n3,2,Undirected\n"
    assert set(ties(read(gephi, directed=True))) == {"1>2", "3>2", "2>3"}


def test_two_columns_can_be_two_sides(read):
    net = read("1 1\n1 2\n2 1\n", bipartite=True)
    assert (net.n_nodes, net.n_edges) == (4, 3)
    assert net.select(side="right") == ["right:1", "right:2"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "huors"}, "Did you mean 'hours'"),
        ({"weight": 2}, "counted from 1"),
        ({"weight": True}, "weight='count'"),
        ({"weight": "hours"}, "Line 3: 'hours' is -1"),
        ({"weight": "note"}, "Line 2: 'note' is 'x'"),
        ({"weight": "gaps"}, "Line 3: 'gaps' is missing"),
        ({"layer": "gaps"}, "Line 3: 'gaps' is missing"),
        ({"weight": 1.5}, "weight=1.5"),
        ({"directed": "no"}, "directed='no'"),
        ({"source": "from"}, "go together"),
        ({"format": "pajeck"}, "Did you mean 'pajek'"),
        ({"seperator": ","}, "Did you mean 'separator'"),
        ({"encoding": "klingon"}, "'klingon' is not known"),
        ({"node_id": 1}, "nodes="),
    ],
)
def test_a_bad_option_is_named(read, options, message):
    with pytest.raises(gn.InputError, match=message):
        read("from,to,hours,note,gaps\na,b,1,x,1\nb,c,-1,y,\n", **options)


def test_a_path_that_is_no_file(tmp_path):
    for path, message in [
        (tmp_path / "x", "no such file"),
        (tmp_path, "Cannot read"),
        (3, "path="),
    ]:
        with pytest.raises(gn.InputError, match=message):
            gn.read_network(path)


def test_the_report_accounts_for_every_row(read):
    report = read("from,to,year\n1,2,1999\n1,2,2000\n2,1,2000\n3,3,2001\n2,3,2001\n").report
    assert (report.records, report.self_loops, report.repeats, report.reverses) == (5, 1, 1, 1)
    for words in ("edge-table", "undirected", "'from' and 'to'", "'year'", "Self-loops dropped: 1"):
        assert words in str(report)
    assert json.loads(json.dumps(report.to_dict())) == report.to_dict()


def test_names_that_are_almost_alike_stay_apart_and_are_reported(read):
    net = read("Ann,Bob\nBob,ann\n")
    assert net.n_nodes == 3
    assert "'Ann' and 'ann'" in str(net.report)


def test_the_content_counts_for_more_than_the_name(read):
    assert read("1 2\n2 3\n", "edges.gml").report.format == "edge-table"
    assert read("*Vertices 2\n*Edges\n1 2\n", "edges.csv").report.format == "pajek"
    assert read("1 2 3\n2 3 4\n", "edges.adjlist").n_edges == 4


def test_the_origin_reads_the_same_network_again(write):
    nodes = write("id,age\n1,5\n2,6\n9,7\n", "nodes")
    net = gn.read_network(write("1 2 3\n"), weight=3, nodes=nodes)
    again = gn.read_network(**json.loads(json.dumps(net._origin.options)))
    assert again.fingerprint == net.fingerprint
    assert pickle.loads(pickle.dumps(net)).report == net.report
