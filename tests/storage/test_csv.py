import csv

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gillespie_net import write_csv

RUN_OR_ALTERED = [
    *("=1+1", "+31", "-x", "@SUM(A1)", "\t=1", "\r=1", " =1", "＝1", "'quoted"),
    *("007", "1.10", "1e5", "1,000", "1-2", "3/4", "12:30", "50%", "1234567890123456"),
    *("SEPT2", "March1", "1-Dec", "TRUE", "#N/A"),
]
SAFE = ["Ann", "a-b", "7", "0", "1A", "May", "Marco1", "node 007", 'say "hi", Bo', "two\nlines"]


def cells(table, folder, **options):
    write_csv(table, folder / "t.csv", **options)
    with (folder / "t.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_names_stay_text(dtype, tmp_path):
    table = pd.DataFrame({"=node": RUN_OR_ALTERED + SAFE}, dtype=dtype)
    expected = ["'=node", *(f"'{name}" for name in RUN_OR_ALTERED), *SAFE]
    assert cells(table, tmp_path) == [[name] for name in expected]
    assert cells(table, tmp_path, spreadsheet=False)[1:] == [[x] for x in RUN_OR_ALTERED + SAFE]


def test_a_formula_after_a_semicolon_is_guarded(tmp_path):
    assert cells(pd.DataFrame({"node": ["a;=1+1"]}), tmp_path)[1] == ["a;'=1+1"]


def test_numbers_stay_numbers_unless_a_spreadsheet_would_round_them(tmp_path):
    table = pd.DataFrame(
        {"bias": [-0.5, None], "id": pd.array([10**17 + 1, None]), "mixed": [-1, "-a"]}
    )
    assert cells(table, tmp_path)[1:] == [["-0.5", "'100000000000000001", "-1"], ["", "", "'-a"]]


def test_an_index_is_written_if_it_says_something(tmp_path):
    table = pd.DataFrame({"x": [1]})
    assert cells(table, tmp_path) == [["x"], ["1"]]
    assert cells(table.rename_axis("run"), tmp_path) == [["run", "x"], ["0", "1"]]
    assert cells(table.set_axis(["=a"]), tmp_path) == [["index", "x"], ["'=a", "1"]]


def test_columns_of_two_levels_get_one_header(tmp_path):
    table = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_tuples([("=I", "mean"), ("R", 0.5)]))
    assert cells(table.rename_axis("time"), tmp_path)[0] == ["time", "'=I_mean", "R_0.5"]


def test_only_other_letters_than_ascii_bring_a_byte_order_mark(tmp_path):
    for name, start in (("Zoe", b"node"), ("Zoë", b"\xef\xbb\xbfnode")):
        write_csv(pd.DataFrame({"node": [name]}), tmp_path / "t.csv")
        assert (tmp_path / "t.csv").read_bytes().startswith(start)


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_floats_keep_every_digit(tmp_path, values):
    assert [float(x) for (x,) in cells(pd.DataFrame({"x": values}), tmp_path)[1:]] == values
