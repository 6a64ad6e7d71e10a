"""Contacts are read with their spells."""

import math
import random

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net.storage import read_scenario, write_scenario

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def contacts(write):
    return lambda text, **options: gn.read_contacts(write(text), **options)


def spells(net):
    rows = net.spells.itertuples()
    return sorted(("".join(sorted(f"{r.source}{r.target}")), r.start, r.end) for r in rows)


GEXF = '<gexf><graph mode="dynamic"><edges>{}</edges></graph></gexf>'
MINUTES = {"unit": "1min"}
# Each says that 1 meets 2 from 0 to 20 and from 60 to 80, and that 2 meets 3 from 20 to 40.
SAME = {
    "t i j": ("100 1 2\n120 2 3\n160 1 2", {}),
    "i j t": ("1 2 100\n2 3 120\n1 2 160", {}),
    "unsorted, repeated and mirrored": ("t,i,j\n160,1,2\n100,1,2\n120,2,3\n100,2,1\n160,1,2", {}),
    "KONECT": ("% sym positive\n1 2 1 100\n2 3 1 120\n1 2 1 160", {}),
    "ends": ("onset,terminus,tail,head\n5,25,1,2\n25,45,2,3\n65,85,1,2", {}),
    "durations": ("i,j,time,duration\n1,2,5,20\n2,3,25,20\n1,2,65,20", {}),
    "columns by number": ("1 2 5 25\n2 3 25 45\n1 2 65 85", {"time": 3, "end": 4}),
    "ticks": ("t i j\n0 1 2\n1 2 3\n3 1 2", {"tick": "20min", **MINUTES}),
    "clock times": ("from,to,id1,id2\n9:00,9:20,1,2\n9:20,9:40,2,3\n10:00,10:20,1,2", MINUTES),
    "a date and a time": (
        "date;time;i;j\n31.12.2020;23:40;1;2\n1.1.2021;00:00;2;3\n1.1.2021;00:40;1;2",
        MINUTES,
    ),
    "one date for two clock times": (
        "date,start,end,i,j\n2020-01-01,9:00,9:20,1,2\n2020-01-01,9:20,9:40,2,3\n"
        "2020-01-01,10:00,10:20,1,2",
        MINUTES,
    ),
    "a day, an hour and a minute": (
        "i,j,day,hour,minute,duration\n1,2,1,23,40,1200\n2,3,2,0,0,1200\n1,2,2,0,40,1200",
        {"tick": "1s", **MINUTES},
    ),
    "durations with units": (
        "i,j,t,duration\n1,2,9:00,20min\n2,3,9:20,1200s\n1,2,10:00,20min",
        MINUTES,
    ),
    "a unit in the name of the durations": (
        "i,j,t,duration_min\n1,2,0,20\n2,3,1200,20\n1,2,3600,20",
        {"tick": "1s", **MINUTES},
    ),
    "ISO durations": ("i,j,t,duration\n1,2,9:00,PT20M\n2,3,9:20,PT20M\n1,2,10:00,PT20M", MINUTES),
    "an end that shows the order of day and month": (
        "i,j,start,end\n1,2,12/01/2021,01/02/2021\n2,3,01/02/2021,21/02/2021\n"
        "1,2,2021-03-13,02/04/2021",
        {},
    ),
    "summer time": (
        "t,i,j\n2021-03-28T01:40+01:00,1,2\n2021-03-28T03:00+02:00,2,3\n2021-03-28T01:40Z,1,2",
        MINUTES,
    ),
    "compact dates": ("date,i,j\n20200101,1,2\n20200121,2,3\n20200301,1,2", {}),
    "JSON intervals": ('{"1": {"2": [[5, 25], [65, 85]]}, "3": {"2": [[25, 45]]}}', {}),
    "JSON links": (
        '{"links": [{"source": 1, "target": 2, "times": [0, 60]},'
        '{"source": 2, "target": 3, "times": [20]}]}',
        {},
    ),
    "networkx": ("1 2 {'time': 0}\n2 3 {'time': 20}\n1 2 {'time': 60}", {}),
    "Gephi's table": ('Source,Target,timeset\n1,2,"<[0, 20]; [60, 80]>"\n2,3,"<[20, 40]>"', {}),
    "Pajek": ("*Vertices 3\n*Edges\n1 2 1 [1-20, 61-80]\n2 3 1 [21-40]", {}),
    "GEXF": (
        GEXF.format(
            '<edge source="1" target="2"><spells><spell start="0" end="20"/>'
            '<spell start="60" end="80"/></spells></edge>'
            '<edge source="2" target="3" start="20" endopen="40"/>'
        ),
        {},
    ),
}


@pytest.mark.parametrize("kind", SAME)
def test_every_way_to_write_spells(contacts, kind):
    text, options = SAME[kind]
    net = contacts(text, **options)
    assert spells(net) == [("12", 0, 20), ("12", 60, 80), ("23", 20, 40)]
    assert net.span == 80 and set(net.spells.weight) == {1}
    report = net.report
    assert report.records == net.n_spells + report.self_loops + report.repeats + report.reverses


def test_weights_layers_direction_and_nodes(contacts):
    text = "t,i,j,w,place\n0,a,b,2,home\n0,b,a,2,home\n0,a,b,2,home\n1,b,c,3,work"
    assert contacts(text, weight="count").spells.weight.tolist() == [3, 1]
    net = contacts(text, weight="w", layer="place", nodes={"id": [*"abcd"], "age": [1, 2, 3, 4]})
    assert net.spells[["weight", "layer"]].to_numpy().tolist() == [[2, "home"], [3, "work"]]
    assert net.names == tuple("abcd") and net.aggregate().weights.tolist() == [1, 1.5]
    assert contacts(text, directed=True).n_spells == 3


def test_open_ends_and_changing_weights(contacts):
    weights = '<attvalue for="weight" value="{}" start="{}" end="{}"/>'
    edges = (
        '<edge source="1" target="2"/><edge source="2" target="3"><attvalues>{}</attvalues></edge>'
    )
    text = GEXF.format(edges.format(weights.format(2, 10, 11) + weights.format(5, 11, 13)))
    net = contacts(text, weight=True)
    assert spells(net) == [("12", 0, math.inf), ("23", 0, 1), ("23", 1, 3)]
    assert sorted(net.spells.weight) == [1, 2, 5]


@pytest.mark.parametrize(
    ("times", "options", "resolution"),
    [
        ([0, 20, 40, 47, 60, 80], {}, 20),
        ([0, 20, 40, 60, 1007, 1027, 1047], {}, 20),
        ([0.1, 0.2, 0.1 * 3, 0.7], {}, 0.1),
        ([k / 24 for k in (1, 2, 5)], {}, 1 / 24),
        (["2020-01-01", "2020-01-12", "2020-02-03"], {"resolution": 1}, 1),
        (["2020-01-01", "2020-01-12", "2020-02-04"], {}, 1),
        (["2020-01-01", "2020-01-08", "2020-01-22"], {}, 7),
        ([0, 7, 19], {"resolution": "6h", "tick": "1h", "unit": "1D"}, 0.25),
        ([0.137, 1.9021], {"resolution": 0}, 0),
    ],
)
def test_the_resolution(contacts, times, options, resolution):
    net = contacts("t,i,j\n" + "".join(f"{t},{k},99\n" for k, t in enumerate(times)), **options)
    assert net.resolution == resolution
    assert (net.spells.end - net.spells.start).tolist() == pytest.approx([resolution] * len(times))
    assert ("resolution is" in str(net.report)) == ("resolution" not in options)


@settings(max_examples=20)
@given(first=st.integers(0, 2 * 10**9), seed=st.integers(0, 99))
def test_adjacent_spells_share_their_float(first, seed):
    times = [first + 20 * k for k in range(4320)]
    random.Random(seed).shuffle(times)
    net = gn.read_contacts(pd.DataFrame({"t": times, "i": 1, "j": 2}), tick="1s", unit="1D")
    table = net.spells
    assert net.span == 1 and table.start[1:].tolist() == table.end[:-1].tolist()


def test_a_data_frame_keeps_its_names_and_zones():
    start = pd.date_range("2021-10-31 00:00", periods=3, freq="h", tz="UTC")
    frame = pd.DataFrame({"source": ["1", "2", "1"], "target": ["2", "3", "3"]})
    frame = frame.assign(duration=pd.Timedelta("30min")).set_index(start.tz_convert("Europe/Paris"))
    net = gn.read_contacts(frame, unit="1h")
    assert net.names == ("1", "2", "3")
    assert spells(net) == [("12", 0, 0.5), ("13", 2, 2.5), ("23", 1, 1.5)]
    assert spells(gn.read_contacts(net.spells)) == spells(net)
    with pytest.raises(gn.InputError, match=r"DataFrame\. Row 2: a node is missing"):
        gn.read_contacts(frame.assign(target=["2", None, "3"]))


def test_a_scenario_file_names_the_list(contacts, tmp_path):
    net = contacts("0 1 2\n20 2 3", tick=pd.Timedelta("1s"), unit="1min").repeat(1)
    write_scenario(gn.Scenario(net, gn.SIR(beta=1, gamma=1)), tmp_path / "flu.toml")
    assert 'tick = "1s"' in (tmp_path / "flu.toml").read_text()
    assert read_scenario(tmp_path / "flu.toml").network.fingerprint == net.fingerprint


LIST = "t,i,j\n0,1,2\n20,2,3"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("start,end,i,j\n0,5,1,2\n7,2,2,3", {}, "Line 3.*ends before its start"),
        ("start,end,a,b\n0,5,1,2\n7,2,2,3\n3,4,1,3", {}, "Line 3.*ends before its start"),
        ("t,i,j,duration\n0,1,2,-1", {}, "Line 2.*ends before its start"),
        ("t,i,j\n0,1,2\nnoon,2,3", {}, "Line 3: 'noon'"),
        ("t,i,j\n0,1,2\n,2,3", {}, "Line 3: 't' is missing"),
        ("date,i,j\n03/04/2020,1,2\n04/04/2020,2,3", {}, "Line 2.*day_first="),
        ("i,j,start,end\n1,2,13/01/2020,02/14/2020", {}, "Line 2: '02/14/2020'"),
        ("t,i,j\n9:00,1,2\n9:20,2,3", {"timezone": "UTC"}, "timezone="),
        ("t,i,j\n0.137,1,2\n1.9021,2,3\n3.3,1,3", {}, "no grid.*resolution="),
        ('{"1": {"2": [[null, 25], [65, 85]]}}', {}, "'start' is missing"),
        (GEXF.format('<edge source="1" target="2" end="0"/>'), {}, "has no start"),
        ("t,i,j\n5,1,2\n5,2,3", {}, "resolution="),
        ("i,j\n1,2\n2,3", {}, "no times.*read_network"),
        ("i,j,sent_time,read_time\n1,2,3,4", {}, "time='sent_time' or time='read_time'"),
        ("t,i,j,duration\n9:00,1,2,5", {}, "tick='1s'"),
        ("t,i,j\n9:00,1,2", {"resolution": 20}, "resolution='20s'"),
        ("start,end,i,j\n0,5,1,2", {"resolution": 1}, "end=False"),
        ("start,end,i,j\n9:00,5,1,2", {}, "not written alike"),
        (LIST, {"unit": "1D"}, "tick="),
        (LIST, {"tick": "1s"}, "unit="),
        (LIST, {"tick": "0s", "unit": "1D"}, "tick='0s'"),
        (LIST, {"tick": 20, "unit": "1D"}, "tick=20"),
        (LIST, {"resolution": -1}, "resolution=-1"),
        (LIST, {"resolution": "20s"}, "tick="),
        (LIST, {"timezone": "UTC"}, "timezone="),
        (LIST, {"resolutoin": 1}, "Did you mean 'resolution'"),
    ],
)
def test_bad_input(contacts, text, options, message):
    with pytest.raises(gn.InputError, match=message):
        contacts(text, **options)


def test_clock_times_that_pass_midnight_warn(contacts):
    with pytest.warns(UserWarning, match="Line 4.*midnight"):
        contacts("t,i,j\n23:40,1,2\n23:50,2,3\n00:00,1,3")


def test_a_data_frame_with_numbers_as_labels_and_unnamed_lengths():
    start = pd.date_range("2020-01-01", periods=2)
    frame = pd.DataFrame({0: [1, 2], 1: [2, 3], 2: start, 3: pd.to_timedelta(["12h", "2D"])})
    net = gn.read_contacts(frame, source=0, target=1)
    assert spells(net) == [("12", 0, 0.5), ("23", 1, 3)]


def test_a_missing_end_warns(contacts):
    with pytest.warns(UserWarning, match="Line 3: 'end' is missing"):
        assert spells(contacts("start,end,i,j\n0,inf,1,2\n1,,2,3"))[1] == ("23", 1, math.inf)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("i,j,onset,offset\n1,2,0,4\n2,3,5,7", {"end": "offset"}, "end="),
        ("t,i,j,length\n0,1,2,4\n5,2,3,7", {"duration": "length"}, "duration="),
        (
            "t,i,j\n2021-10-31 02:30,1,2\n2021-10-31 02:00,2,3\n2021-10-31 03:00,1,3",
            {"timezone": "Europe/Paris"},
            "Line 3.*summer time",
        ),
        ("1 2 10\n3 4 20", {"time": 3}, "time=1 or time=3"),
    ],
)
def test_unclear_times_warn_until_an_option_settles_them(contacts, text, options, message):
    with pytest.warns(UserWarning, match=message):
        contacts(text)
    assert spells(contacts(text, **options))[0][:2] == ("12", 0)


def test_read_network_refuses_the_options_of_time(read):
    with pytest.raises(gn.InputError, match="read_contacts"):
        read(LIST, tick="1s")
