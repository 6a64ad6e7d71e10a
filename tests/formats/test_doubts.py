"""No table is read as the wrong network in silence."""

import pytest

import gillespie_net as gn

TRIANGLE = "1-2 1-3 2-3"

# The text, and its edges.
READ = {
    "a last column with no name": (
        "source,target,weight\n1,2,10,1407470400\n1,3,5,1376539200\n2,3,10,1369713600",
        TRIANGLE,
    ),
    "movements": (
        "movement_ref,foreign_ref,date,pigs,departure_cph,dest_cph\n304781,PQL,20190208,97,F1,F2\n"
        "229759,UJU,20190815,167,F2,F3\n36413,XKT,20190915,115,F1,F3",
        "F1-F2 F2-F3 F1-F3",
    ),
    "a line list": (
        "case_ID,infector,onset,rash\n1,4,1861-11-21,1861-11-25\n2,4,1861-11-25,1861-11-27\n"
        "3,9,1861-11-21,1861-11-27",
        "1-4 2-4 3-9",
    ),
    "start and end as times": ("start,end,a,b\n0,5,1,2\n2,7,2,3\n3,4,1,3", TRIANGLE),
    "start and end as nodes": ("start,end,km\n1,2,5\n2,3,7\n1,3,4", TRIANGLE),
    "start and end among data": ("start,end,km,toll\n1,2,50,7\n2,3,70,9\n1,3,40,8", TRIANGLE),
    "weeks": ("week,a,b\n1,1,2\n1,2,3\n2,1,3\n2,3,4", TRIANGLE + " 3-4"),
    "from and to as times": (
        "from,to,person1,person2\n09:00,09:30,Ann,Bob\n09:10,10:00,Bob,Cy",
        "Ann-Bob Bob-Cy",
    ),
    "a count first": ("count,caller,called\n5,1,2\n10,2,3\n1,1,3", TRIANGLE),
    "a row number and a date": ("1 2019-05-13 1 2\n2 2019-05-13 2 3\n3 2019-05-19 1 3", TRIANGLE),
    "a row number last": ("i,j,row\n1,2,0\n1,3,1\n2,3,2", TRIANGLE),
    "letters below i and j": ("i,j\nA,B\nB,C", "A-B B-C"),
    "letters below x and y": ("x,y\nA,B\nB,C\nC,A", "A-B B-C A-C"),
    "totals": (",A,B,C,Total\nA,0,1,0,1\nB,1,0,1,2\nC,0,1,0,1\nTotal,1,2,1,4", "A-B B-C"),
    "totals of rows": (",A,B,C,Sum\nA,0,1,0,1\nB,1,0,1,2\nC,0,1,0,1", "A-B B-C"),
    "a firm called Total": (",A,B,Total\nA,0,1,0\nB,1,0,1\nTotal,0,1,0", "A-B B-Total"),
    "tuples": ("(1, 2)\n(2, 3)\n(3, 4)", "1-2 2-3 3-4"),
    "a list of tuples": ("[('a', 'b', {'weight': 2}), ('b', 'c', {})]", "a-b b-c"),
    "a title of two cells": (
        "Contacts, week 3\nPupil,Friend\nAnn,Bob\nBob,Cy\nCy,Ann",
        "Ann-Bob Bob-Cy Ann-Cy",
    ),
    "units": ("source,target,length\n-,-,(min)\n1,2,5\n2,3,5\n1,3,2", TRIANGLE),
    "neighbours in JSON": ('{"1": [2, 3], "2": [1, 3], "3": []}', TRIANGLE),
    "weights by neighbour in JSON": ('{"a": {"b": {"weight": 2}}, "b": {"c": 1}}', "a-b b-c"),
    "a node for each spell": (
        '<gexf><graph mode="dynamic"><nodes><node id="a" start="1" end="2"/><node id="b"/>'
        '<node id="a" start="5" end="6"/></nodes><edges><edge source="a" target="b" start="1"/>'
        "</edges></graph></gexf>",
        "a-b",
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", READ)
def test_it_is_read(read, ties, kind):
    text, edges = READ[kind]
    net = read(text)
    assert set(ties(net)) == set(edges.split())
    assert set(map(str, net.names)) == set(edges.replace("-", " ").split())


HOUSEHOLDS = "{},{},{},{}\nA,1,A,2\nB,1,B,2\nA,2,B,1\n"
SERIES = "date,in_bed,convalescent\n" + "".join(
    f"1978-01-{k + 10},{k * (12 - k)},{k * k // 4}\n" for k in range(12)
)

# The text, whether it stops or only warns, the options that the message names, and their edges.
DOUBTED = {
    "decimal commas": (
        "from,to,w\nAnn,Bob,1,5\nBob,Cy,0,25\nCy,Dee,2,5",
        True,
        {"source": 1, "target": 2},
        "Ann-Bob Bob-Cy Cy-Dee",
    ),
    "commas in numbers": ("from,to,w\n1,2,3,5\n1,3,0,25", True, {"decimal": "."}, "1-2 1-3"),
    "zeros": ("1 2 1\n1 3 0\n2 4 0\n3 5 1", False, {"tie": "column_3"}, "1-2 3-5"),
    "codes for no one": (
        "# timestamp,user_a,user_b,rssi\n0,1,-1,0\n0,2,-1,0\n300,3,-2,-88\n300,3,1,-70",
        True,
        {"skip_missing": True},
        "1-3",
    ),
    "one negative id": ("1 2\n2 -1\n", False, {"skip_missing": True}, "1-2"),
    "no partner": ("from,to\n1,2\n3,\n2,NA\n2,4\n", True, {"skip_missing": True}, "1-2 2-4"),
    "references before farms": (
        "ref,code,pigs,out,in\n304,PQL,97,F1,F2\n229,UJU,167,F2,F3\n364,XKT,115,F1,F3",
        False,
        {"source": 4, "target": 5},
        "F1-F2 F2-F3 F1-F3",
    ),
    "from and to as numbers": (
        "from,to,id1,id2\n0,5,1,2\n2,7,2,3",
        False,
        {"source": 3, "target": 4},
        "1-2 2-3",
    ),
    "two columns for a node": (
        HOUSEHOLDS.format("h1", "m1", "h2", "m2"),
        True,
        {"source": ["h1", "m1"], "target": ["h2", "m2"]},
        "A:1-A:2 B:1-B:2 A:2-B:1",
    ),
    "members counted by household": (
        HOUSEHOLDS.format("home1", "member1", "home2", "member2"),
        False,
        {"source": ["home1", "member1"], "target": ["home2", "member2"]},
        "A:1-A:2 B:1-B:2 A:2-B:1",
    ),
    "a week first": ("1 0 5\n1 2 1\n2 7 8", False, {"source": 2, "target": 3}, "0-5 1-2 7-8"),
    "a week before few nodes": (
        "1 3 2\n2 5 6\n3 5 2\n4 3 2",
        False,
        {"source": 2, "target": 3},
        "2-3 5-6 2-5",
    ),
    "a place first": ("home 3 4\ngym 6 4\nwork 0 4", False, {"source": 1, "target": 2}, None),
    "a header unlike the ids": (
        "Kind;Freund\nP1;P2\nP2;P3\nP3;P1",
        False,
        {"header": True},
        "P1-P2 P2-P3 P1-P3",
    ),
    "one series": ("week,mort\n1,4\n2,10\n3,15", True, {"source": 1, "target": 2}, "1-4 10-2 15-3"),
    "two series": (SERIES, True, {"source": 2, "target": 3}, None),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", DOUBTED)
def test_a_doubt_names_the_option_that_settles_it(read, ties, kind):
    text, stops, options, edges = DOUBTED[kind]
    with pytest.raises(gn.InputError if stops else UserWarning) as doubt:
        read(text)
    for name, value in options.items():
        assert f"{name}={value!r}" in str(doubt.value)
    found = set(ties(read(text, **options)))
    assert edges is None or found == set(edges.split())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("cells", "options", "weights"),
    [
        (["1,200", "2.5", "300"], {}, [1200, 2.5, 300]),
        (["1.200", "2,5", "300"], {}, [1200, 2.5, 300]),
        (["1,200", "1,200,000", "3"], {}, [1200, 1_200_000, 3]),
        (["1,200", "2,5", "3"], {}, [1.2, 2.5, 3]),
        (["1.200", "2.5", "3"], {}, [1.2, 2.5, 3]),
        (["1 200,5", "1'000", "3"], {}, [1200.5, 1000, 3]),
        (["1,200", "2", "3"], {"decimal": "."}, [1200, 2, 3]),
        (["1,200", "2", "3"], {"decimal": ","}, [1.2, 2, 3]),
    ],
)
def test_thousands_marks(read, cells, options, weights):
    text = "from,to,w\n" + "".join(f'{k},{k + 1},"{cell}"\n' for k, cell in enumerate(cells))
    assert read(text, weight="w", **options).weights.tolist() == weights


def test_a_comma_that_could_be_either_warns_at_the_users_line(read):
    with pytest.warns(UserWarning, match="thousands.*decimal='.'") as caught:
        read('from,to,w\n1,2,"1,200"\n2,3,300\n', weight="w")
    assert caught[0].filename.endswith("conftest.py")


def test_points_that_could_mark_thousands_warn(read):
    with pytest.warns(UserWarning, match="thousands.*decimal=','"):
        read("from;to;w\n1;2;1.200\n2;3;300\n", weight="w")


def test_a_list_of_columns_can_be_pasted_on_the_command_line(read):
    net = read(HOUSEHOLDS.format("h1", "m1", "h2", "m2"), source=["'h1'", "'m1'"], target="h2,m2")
    assert net.n_nodes == 4


@pytest.mark.parametrize("header", ["", "i j onset\n", "i j terminus\n", "i j start_minute\n"])
def test_contacts_at_two_times_count_twice(read, header):
    net = read(header + "1 2 1082040961\n2 1 1082155839", weight="count")
    assert net.weights.tolist() == [2]
    assert "read_contacts" in str(net.report)


@pytest.mark.parametrize(
    "table",
    ["# user,female\n0,0\n1,1", "user,female\n-,yes/no\n0,0\n1,1", "user,female\n,(0/1)\n0,0\n1,1"],
)
def test_a_node_table_keeps_its_names(read, write, table):
    net = read("0 1\n", nodes=write(table, "nodes"), node_id="user")
    assert {key: list(values) for key, values in net.attributes.items()} == {"female": [0, 1]}
