"""Dates and clock times, in the spellings that people use."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gillespie_net as gn
from gillespie_net.tables.dates import are_times, length_of, read_times

SPELLINGS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y/%m/%d %H:%M:%S.000",
    "%d.%m.%Y %H:%M:%S",
    "%d/%m/%Y, %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d-%b-%Y %H:%M:%S",
    "%B %d, %Y %H:%M:%S",
    "%a %b %d %H:%M:%S %Y",
    "%a, %d %b %Y %H:%M:%S +0000",
]


@given(
    st.datetimes(dt.datetime(1970, 1, 1), dt.datetime(2060, 1, 1)),
    st.sampled_from([*SPELLINGS, "%Y%m%dT%H%M%S"]),
)
def test_any_spelling_gives_the_same_time(moment, spelling):
    moments = [moment.replace(microsecond=0), dt.datetime(2020, 1, 31, 12)]
    cells = [one.strftime(spelling) for one in moments]
    assert read_times(cells).dates().tolist() == moments
    assert are_times(cells) or spelling not in SPELLINGS


@pytest.mark.parametrize("cell", ["3 April 2020", "20200403", "2020-W14-5", "3.4.20", "3-Apr-20"])
def test_plain_dates(cell):
    assert read_times([cell, "NA"]).dates().tolist() == [dt.datetime(2020, 4, 3), None]


def test_day_and_month_are_never_guessed():
    with pytest.raises(gn.InputError, match=r"Row 1: '03/04/2020'.*day_first=True"):
        read_times(["03/04/2020", "05/04/2020"])
    assert read_times(["03/04/2020"], day_first=False).dates()[0] == np.datetime64("2020-03-04")
    assert read_times(["03/04/2020", "13/04/2020"]).dates()[0] == np.datetime64("2020-04-03")


@pytest.mark.parametrize("cell", ["soon", "2020-02-30", "2020-01-01 10:61", "04/13/2020", "09:30"])
def test_what_is_no_time_like_the_others_is_refused(cell):
    with pytest.raises(gn.InputError, match=f"Row 2: '{cell}'"):
        read_times(["13/04/2020", cell])


@pytest.mark.parametrize(
    ("zones", "timezone"),
    [(["+02:00", "+0100"], None), ([" CEST", " CET"], None), (["", ""], "Europe/Paris")],
)
def test_the_hour_that_comes_twice_keeps_its_order(zones, timezone):
    cells = [f"2021-10-31 02:50{zones[0]}", f"2021-10-31 02:10{zones[1]}"]
    assert np.diff(read_times(cells, timezone=timezone).seconds) == 20 * 60


@pytest.mark.parametrize(
    ("cells", "timezone", "message"),
    [
        (["2021-03-28 02:30"], "Europe/Paris", "does not exist"),
        (["2021-10-31 02:30"], "Europe/Paris", "came twice"),
        (["2021-10-31 02:30Z", "2021-10-31 09:00"], None, "Row 2.*timezone="),
        (["2021-10-31 02:30"], "Paris", "timezone='Paris'"),
    ],
)
def test_unclear_local_times_are_refused(cells, timezone, message):
    with pytest.raises(gn.InputError, match=message):
        read_times(cells, timezone=timezone)


def test_lengths_of_time():
    lengths = ["20s", "5min", "h", "1d", "1 week", dt.timedelta(hours=2)]
    assert [length_of("tick", one) for one in lengths] == [20, 300, 3600, 86400, 604800, 7200]
    for bad in ("20", "1 month", "-1s", "", 5):
        with pytest.raises(gn.InputError, match="tick="):
            length_of("tick", bad)
