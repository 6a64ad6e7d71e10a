"""The commands for the epidemiologist's tables, and the report of every experiment."""

import html
import re
from pathlib import Path

import pandas as pd
import pytest

import gillespie_net as gn


@pytest.fixture
def many(cli):
    return gn.ensemble(gn.read_scenario("s.toml"), runs=20, rng=1)


@pytest.mark.parametrize(
    ("line", "column", "expected"),
    [
        ("incidence --every 2", "infections_mean", lambda x: x.incidence(2)["infections"]["mean"]),
        ("reproduction-number", "R_high", lambda x: x.reproduction_number()["R_high"]),
        ("risk --outbreaks major", "risk", lambda x: x.risk(outbreaks="major")["risk"]),
        ("cases", "source", lambda x: x.replay(0).cases["source"]),
    ],
)
def test_csv_and_json_hold_the_table(cli, many, line, column, expected):
    many.save("many.gnz")
    wanted = pytest.approx(expected(many).astype(float).tolist(), nan_ok=True)
    found = cli.json(f"{line} s.toml --seed 1 --csv t.csv" + " --runs 20" * (line != "cases"))
    assert pd.DataFrame(found["table"])[column].astype(float).tolist() == wanted
    assert pd.read_csv("t.csv")[column].tolist() == wanted
    assert cli.json(f"{line} many.gnz") == found


def test_risk_by_group_and_influence_use_the_files_names(cli):
    given = "e.csv --nodes n.csv --beta 1 --gamma 1 --seed 1"
    groups = cli.json(f"risk {given} --by class --initial-node c")["table"]
    assert [(row["class"], row["nodes"]) for row in groups] == [("A", 2), ("B", 1)]
    assert groups[1]["attack_rate"] == 1
    ranks = cli.json(f"influence {given} --node 007 --node =b --runs 500 --csv r.csv")["nodes"]
    assert [(row["node"], row["rank"]) for row in ranks] == [("=b", 1), ("007", 2)]
    assert pd.read_csv("r.csv")["node"].tolist() == ["'007", "'=b"]


def test_a_contrast_of_files_and_policies(cli):
    policies = "--immunise random:0.2 --distancing 0.5 --together"
    rows = cli.json(f"contrast s.toml steps.toml {policies} --runs 30 --seed 1")["scenarios"]
    names = ["s", "steps", "immunise random:0.2", "distancing 0.5", "together"]
    assert [row["scenario"] for row in rows] == names
    first = gn.read_scenario("s.toml")
    both = first.replace(interventions=[gn.immunise.random(0.2), gn.Distancing(0.5)])
    assert rows[-1]["averted"] == gn.contrast({0: first, 1: both}, runs=30, rng=1).table.averted[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("contrast s.toml", "nothing to contrast"),
        ("contrast s.toml e.csv", "no scenario file"),
        ("contrast s.toml s.toml", "given twice"),
        ("contrast s.toml steps.toml --csv steps.toml", "also an input"),
        ("contrast s.toml --distancing 0.5 --together", "two policies"),
        ("incidence s.toml --every 0", "--every=0"),
        ("risk s.toml --by age", "no node attribute"),
        ("cases s.toml --every 2", "about the figure"),
        ("run s.toml --report page.pdf", "End the name in .html"),
    ],
)
def test_refusals(cli, line, message):
    assert message in cli(line, status=2).stderr


NAME = "<script>$a_b$&"


@pytest.mark.parametrize(
    "line",
    [
        "run s.toml --runs 5",
        "compare s.toml --dt 1 --measure peak --runs 5",
        "sweep s.toml --vary beta=0.2,0.4 --runs 3",
        "threshold s.toml --values 0.1,0.25,0.6 --runs 50",
        "contrast s.toml --immunise random:0.2 --runs 5",
        "influence odd.csv --beta 1 --gamma 1 --runs 5",
        "risk odd.csv --beta 1 --gamma 1 --runs 5 --directed",
    ],
)
def test_a_report_is_one_page_whose_command_gives_the_same_numbers(cli, line):
    Path("odd.csv").write_text(f"from,to\n{NAME},b\n")
    found = cli.json(f"{line} --report page.html --workers 1")
    page = Path("page.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert ("odd.csv" in line) == (html.escape(NAME) in page)
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "<img" in page
    assert "SIR(beta=" in page
    command = html.unescape(re.search(r"<pre><code>gillespie-net (.*?)</code>", page)[1])
    assert "page.html" not in command
    assert cli.json(command) == found
