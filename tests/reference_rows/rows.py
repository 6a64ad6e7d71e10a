"""The reference rows: results of separate, literal programs for published experiments and replays.

In the tables beside this file, `X` is a mean over `runs` runs and `X_sd` the standard deviation
of one run. A mean matches if it is within 4 standard errors of both sides together, plus the
rounding of the fifth digit. Both sides take the larger of their deviations, because a small sample
understates the deviation where a rare event drives the mean.
"""

import csv
import math
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gillespie_net as gn
from gillespie_net.engine import run_many
from gillespie_net.results import MEASURES

TABLES = ("household-quarantine", "ring-quarantine", "ring-cost", "immunisation", "temporal")
MOST_ERRORS = 4


class Row(NamedTuple):
    table: str
    setting: Mapping[str, str]  # the columns before `runs`
    runs: int
    values: Mapping[str, float]

    def __str__(self):
        return " ".join([self.table, *(f"{name}={x}" for name, x in self.setting.items())])

    @property
    def file(self):
        """The public network that it needs, within the data folder, if any."""
        if self.table == "temporal":
            return Path("contacts", self.setting["file"])
        return Path("networks", "cond-mat-2003.gml.gz") if self.table.startswith("ring") else None


def read_rows(table):
    with Path(__file__).with_name(f"{table}.csv").open(newline="") as file:
        header, *lines = csv.reader(file)
    at = header.index("runs")
    return [
        Row(
            table,
            dict(zip(header[:at], line[:at], strict=True)),
            int(line[at]),
            dict(zip(header[at + 1 :], map(float, line[at + 1 :]), strict=True)),
        )
        for line in lines
    ]


def z_scores(row, data=None, *, runs=None):
    """Simulate a row. Return how many standard errors each of its means is from the table's."""
    setting = {
        k: x if x.isalpha() and x != "inf" else float(x)
        for k, x in row.setting.items()
        if k != "file"
    }
    if row.table == "temporal":
        scenario = _replay(_contacts(data / row.file), **setting)
    elif row.file:
        scenario = _rings(_read(data / row.file), **setting)
    else:
        scenario = (_immunisation if row.table == "immunisation" else _households)(**setting)
    seeds = np.random.default_rng(zlib.crc32(str(row).encode())).integers(
        2**40, size=runs or row.runs
    )
    is_sis = setting.get("sis") == "True"
    found = run_many(scenario, seeds, times=np.array([scenario.t_max]) if is_sis else None)
    ours = dict(zip(MEASURES, found.measures.T, strict=True))
    # A replay's size is the final size, or for SIS the share that is infectious at the end.
    ours["size"] = (
        found.counts[:, 0, 1] / scenario.network.n_nodes if is_sis else ours["final_size"]
    )
    theirs = dict(row.values)
    if "below_1_percent" in theirs:
        share = theirs["below_1_percent"]
        ours["below_1_percent"] = ours["final_size"] < 0.01
        theirs["below_1_percent_sd"] = math.sqrt(share * (1 - share))
    if "cost" in theirs:
        price = 5 / setting["q"]
        ours["cost"] = ours["quarantine_time"] + price * ours["final_size"]
        # The table has no deviation of the cost. This is the least that its two parts allow.
        theirs["cost_sd"] = abs(theirs["quarantine_time_sd"] - price * theirs["final_size_sd"])
    return {
        name: _z(ours[name], theirs[name], theirs[f"{name}_sd"], row.runs)
        for name in theirs
        if not name.endswith("_sd")
    }


def _z(ours, mean, sd, runs):
    rounding = 0.5 * 10 ** (math.floor(math.log10(mean)) - 4) if mean else 0
    excess = max(abs(ours.mean() - mean) - rounding, 0)
    error = max(sd, ours.std(ddof=1)) * math.sqrt(1 / runs + 1 / len(ours))
    z = excess / error if error else math.inf
    return math.copysign(z, ours.mean() - mean) if excess else 0.0


def _clock(name):
    return gn.Continuous() if name == "continuous" else gn.Discrete()


def _households(clock, p, p_global, type):
    """Ullsten's households, under one of his five types of quarantine."""
    stay = {"delay": 1, "duration": 3}
    policies = (
        [],
        [gn.quarantine.isolate(**stay)],
        [gn.quarantine.household(**stay)],
        [gn.quarantine.trace(probability=0.4, layer="global", **stay)],
        [gn.quarantine.household(probability=0.4, **stay)],
    )
    return gn.Scenario(
        gn.networks.Recipe("households", n=100_000, size=4, mean_degree=10),
        gn.SIR.per_step(p={"household": p, "global": p_global}, steps=3),
        initial=20,
        clock=_clock(clock),
        interventions=policies[int(type)],
    )


def _rings(network, duration, clock="discrete", model=2, k=1, start=0, q=0.3):
    """Miloš's rings on the collaboration network. His model 0 has no quarantine."""
    options = ({}, {"leak": 1 - k}, {"case_probability": k}, {"node_probability": k})[int(model)]
    ring = gn.quarantine.ring(duration=duration, start=start, **options)
    return gn.Scenario(
        network,
        gn.SIR.per_step(p=0.7, q=q),
        initial=[11067],
        clock=_clock(clock),
        interventions=[ring] if model else [],
    )


def _immunisation(fraction, p, accuracy, rule):
    """Lie's immunisation by degree, with imperfect knowledge."""
    return gn.Scenario(
        gn.networks.Recipe("barabasi_albert", n=5000, m=3),
        gn.SIR.per_step(p=p, q=1),
        initial=0.005,
        clock=gn.Discrete(rule=rule),
        interventions=[gn.immunise.by_degree(fraction, accuracy=accuracy)],
    )


def _replay(contacts, window, period, start, sis, latent, dt, t_max, stay, **numbers):
    """A contact list, replayed or added up in windows. A 0 leaves an option out."""
    network = contacts.repeat(period, start) if period else contacts
    if window:
        network = network.aggregate(round(window * 24) / 24)  # the table rounds an hour
    rates = {name: numbers[name] for name in ("beta", "gamma")}
    if latent:
        model = gn.SEIR(latent_period=gn.Fixed(latent), **rates)
    else:
        model = (gn.SIS if sis == "True" else gn.SIR)(**rates)
    tracing = gn.quarantine.trace(
        duration=stay,
        delay=numbers["delay"],
        probability=numbers["traced"],
        lookback=numbers["lookback"],
    )
    return gn.Scenario(
        network,
        model,
        clock=gn.Discrete(dt) if dt else None,
        interventions=[tracing] if stay else [],
        t_max=t_max,
    )


@cache
def _contacts(path):
    return gn.read_contacts(path, tick="1s", unit="1D")


@cache
def _read(path):
    return gn.read_network(path)
