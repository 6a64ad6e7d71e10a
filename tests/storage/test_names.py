"""Nodes come back from a saved result under the names that they had."""

import datetime as dt
import enum
import ipaddress
import uuid
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

import gillespie_net as gn

NAMES = [
    uuid.UUID(int=7),
    dt.date(2020, 3, 4),
    dt.datetime(2020, 3, 4, 5, 6, 7, 8, dt.UTC),
    dt.time(5, 6),
    dt.timedelta(-1, 2, 3),
    Decimal("1.10"),
    Fraction(1, 3),
    1 + 2j,
    Path("a/b"),
    ipaddress.ip_address("192.0.2.1"),
    pd.Timestamp("2020-03-04 05:06:07.000000008", tz="Europe/Paris"),
    pd.Timedelta(3, "ns"),
    pd.Period("2020Q1"),
    pd.Interval(0, 5),
    ("farm", dt.date(2021, 1, 1)),
    frozenset({uuid.UUID(int=8)}),
]


def path_of(names):
    edges = [(node, node + 1) for node in range(len(names) - 1)]
    return gn.Network.from_edges(edges, names=names, attributes={"label": names[::-1]})


@pytest.fixture
def scenario():
    model = gn.SIR(beta=9, gamma=1, susceptibility={NAMES[1]: 0.5})
    return gn.Scenario(path_of(NAMES), model, initial=[NAMES[0], NAMES[10]])


def test_a_run_keeps_its_names(scenario, tmp_path):
    run = gn.simulate(scenario, rng=1)
    gn.save(run, tmp_path / "run.gnz")
    back = gn.load(tmp_path / "run.gnz")
    assert list(back.network.names) == NAMES
    assert list(map(type, back.network.names)) == list(map(type, NAMES))
    assert back.network.attributes["label"].tolist() == NAMES[::-1]
    assert back.events.equals(run.events)


def test_an_ensemble_keeps_its_names(scenario, tmp_path):
    many = gn.ensemble(scenario, runs=2, rng=1)
    many.save(tmp_path / "many.gnz")
    assert gn.load(tmp_path / "many.gnz").replay(1).events.equals(many.replay(1).events)


def test_names_that_only_code_can_make_are_warned_of(tmp_path):
    names = list(enum.Enum("Pet", "CAT DOG"))
    run = gn.simulate(gn.Scenario(path_of(names), gn.SIR(beta=1, gamma=1)), rng=1)
    with pytest.warns(UserWarning, match="will come back as text"):
        gn.save(run, tmp_path / "run.gnz")
    assert gn.load(tmp_path / "run.gnz").network.names == tuple(map(repr, names))
