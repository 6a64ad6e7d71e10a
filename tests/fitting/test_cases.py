"""Count files and line lists as people save them, and what their columns mean."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gillespie_net as gn

from .exact import village

START = {"start": "2020-12-27"}


@pytest.fixture
def read(tmp_path):
    def from_text(text, **options):
        (tmp_path / "cases.csv").write_text(text, encoding="utf-8")
        return gn.read_cases(tmp_path / "cases.csv", **options)

    return from_text


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("day,I\n1,3\n8,\n15,1200\n", {}),
        ("I,t\n1200,15\nNA,8\n3,1\n", {}),
        (",time,I\n0,1,3\n1,8,-\n2,15,1200\nTotal,,1203\n", {}),
        ('Day,I\nDay 1,3\nDay 8,n/a\nDay 15,"1,200"\nSource: the school,\n', {}),
        ("Flu in our school\n\nDatum;I\n28.12.2020;3\n04.01.2021;\n11.01.2021;1200\n", START),
        ("date\tI\n12/28/2020\t3\n1/4/2021\tNA\n1/11/2021\t1200\n", START),
        ('date,I\n"Dec 28, 2020",3\n"Jan 4, 2021",\n"Jan 11, 2021",1200\n', START),
        ("date,I\n20201228,3\n20210104,\n20210111,1200\n", START),
        ("date,I\n44193,3\n44200,\n44207,1200\n", START),
        ("date,I\n2020-12-28T00:00+01:00,3\n2021-01-11T00:00+01:00,1200\n", START),
        ("week,I\n2020-W53,3\n2021-W01,\n2021-W02,1200\n", START),
        ("year,week,I\n2020,53,3\n2021,1,\n2021,2,1200\n", START),
        ("year,month,day,I\n2020,12,28,3\n2021,1,11,1200\n", START),
        ("day,date,I\n1,2020-12-28,3\n15,2021-01-11,1200\n", {}),
        ("onset date,I\n2020-12-28,3\n2021-01-11,1200\n", START),
        ("day,I\n101,3\n115,1200\n", {"start": 100}),
    ],
)
def test_spellings_of_one_table(read, text, options):
    assert read(text, **options).dropna().to_dict() == {"I": {1: 3, 15: 1200}}


def test_units(read):
    assert read("week,I\n1,3\n2,4\n", tick="1W").index.tolist() == [7, 14]
    assert read("date,I\n2021-01-03,3\n2021-01-10,4\n", unit="1W", **START).index.tolist() == [1, 2]


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-12-28", periods=2),
        pd.date_range("2020-12-28", periods=2, tz="Asia/Tokyo"),
        pd.period_range("2020-12-28", periods=2, freq="D"),
        pd.to_timedelta([1, 2], unit="D"),
        ["28 Dec 2020", "29 Dec 2020"],
    ],
)
def test_the_index_of_a_data_frame(index):
    frame = pd.DataFrame({"I": pd.array([3, None], "Int64")}, index)
    assert gn.read_cases(frame, **START).fillna(-1).to_dict() == {"I": {1: 3, 2: -1}}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,I\n1,3\n2,-4\n", {}, "Line 3: the count -4"),
        ("day,I\n1,3\n2,4\n3,about 5\n", {}, "Line 4: 'about 5'"),
        ("day,I\n1,3\n1,4\n", {}, "Line 3.*second time"),
        ("day,I\n1,3\n,4\n2,5\n", {}, "Line 3 has counts and no 'day'"),
        ("day,I\n-1,3\n1,4\n", {}, "Line 2.*before time 0"),
        ("day,I\n1,3\n2,4\n", START, "has numbers"),
        ("day,I\n1,3\n2,4\n", {"unit": "1W"}, "tick="),
        ("day,I\n1,3\n2,4\n", {"every": 7}, "for a line list"),
        ("week,I\n51,3\n52,4\n1,5\n2,3\n", {}, "start again"),
        ("S,I\n9,3\n5,4\n", {}, "which column has the times"),
        ("date,I\n2021-01-01,3\n2021-01-02,3\n", {}, "start="),
        ("date,I\n2020-12-26,3\n2021-01-02,3\n", START, "Line 2.*before time 0"),
        ("date,I\n01/02/2021,3\n01/03/2021,3\n", START, "day_first"),
    ],
)
def test_what_is_wrong_or_unclear_is_refused(read, text, options, message):
    with pytest.raises(gn.InputError, match=message):
        read(text, **options)


def test_a_line_list_becomes_incidence(read):
    text = "id,age,Onset date\n1,9,2020-12-27\n2,4,2020-12-30\n3,7,NA\n4,5,2020-12-30\n"
    with pytest.warns(UserWarning, match="1 of the 4 rows"):
        assert read(text, **START)["onsets"].tolist() == [1, 0, 0, 2]
        weekly = read(text, every=7, end="2021-01-12", **START)
    assert weekly["onsets"].to_dict() == {0: 1, 7: 2, 14: 0}


@given(st.lists(st.integers(0, 40), min_size=1, max_size=30), st.integers(1, 9))
def test_each_case_is_counted_once_in_its_interval(days, every):
    dates = pd.Timestamp(START["start"]) + pd.to_timedelta(days, unit="D")
    counts = gn.read_cases(pd.DataFrame({"onset": dates}), every=every, **START)["onsets"]
    assert counts.cumsum().tolist() == [sum(day <= time for day in days) for time in counts.index]
    assert counts.sum() == len(days)


@pytest.mark.parametrize(
    ("name", "options", "sums", "last"),
    [
        ("eyam_1666", {}, {"S": 1254, "I": 108, "R": 726}, 4),
        ("bombay_plague", {}, {"mort": 9043}, 31),
        (
            "influenza_england_1978_school",
            {"start": "1978-01-21"},
            {"in_bed": 1559, "convalescent": 937},
            14,
        ),
        (
            "measles_hagelloch_1861",
            {"start": "1861-10-30", "onset": "date_of_rash"},
            {"onsets": 188},
            89,
        ),
        ("smallpox_abakaliki_1967", {"start": "1967-04-05"}, {"onsets": 32}, 86),
    ],
)
def test_public_outbreaks(data, name, options, sums, last):
    table = gn.read_cases(data / "cases" / f"{name}.csv", **options)
    assert (table.sum().to_dict(), table.index[-1]) == (sums, last)


def test_flows_go_back_one_row_and_running_totals_to_the_last_known_one():
    column, scenario = [2, np.nan, 7, 9], village(60, 3)
    frame = pd.DataFrame({"new_R": column, "total": column, "ill or well": column}, [1, 2, 3, 4])
    observe = {"total": "new R", "ill or well": "I + R"}
    simulate = gn.BatchSimulator(scenario, frame, ["beta"], observe=observe, cumulative="total")
    assert simulate.observed.tolist() == [2, 7, 9, 2, 5, 2, 2, 7, 9]
    heads = gn.ensemble(scenario, runs=1, rng=1).counts([1, 2, 3, 4])
    (a, b, c, d), ever = heads["R"], 60 - heads["S"].loc[[1, 3, 4]]
    assert simulate([2], rng=1).tolist() == [a, c - b, d - c, a, c - a, d - c, *ever]


@pytest.mark.parametrize(
    ("frame", "note"),
    [
        (pd.DataFrame({"infections": [1, 4, 9, 9]}, [1, 2, 3, 4]), "may be cumulative"),
        (pd.DataFrame({"infections": [3, 4, 2]}), "first cases"),
        (pd.DataFrame({"infections": [3, 4, 2]}, [5, 6, 7]), "all since time 0"),
        (pd.DataFrame({"I": [3, 4], "dead": [0, 1]}), "Not fitted: 'dead'"),
    ],
)
def test_what_may_be_misread_is_said(frame, note):
    with pytest.warns(gn.experiments.ExperimentWarning, match=note):
        gn.BatchSimulator(village(60, 3), frame, ["beta"])
