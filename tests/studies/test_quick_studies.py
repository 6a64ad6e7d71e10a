"""The four quick studies, from start to end. Each runs once, in the test that bears its name."""

import base64
import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import gillespie_net as gn


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data.replace("\N{NO-BREAK SPACE}", " ")

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]


def reproduced(name, folder):
    """Run a study, check what every report owes its reader, and return its text and tables."""
    found = gn.studies.reproduce(name, output=folder, quick=True)
    assert set(folder.iterdir()) == {found.html, *found.tables.values()}
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["answer"] == found.answer

    page = Page(found.html)
    assert not {"script", "iframe", "object"} & {tag for tag, _ in page.tags}
    assert "url(" not in page.text and "@import" not in page.text
    local = {f"#{anchor}" for anchor in page.values("id")} | {"data:,"}
    assert set(page.values("href")) - local == {path.name for path in found.tables.values()}
    assert len(page.values("src")) == len(page.values("alt")) >= 10
    for source in page.values("src"):
        image = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"), validate=True)
        assert ElementTree.fromstring(image).tag.endswith("svg")
    for words in (found.answer, "Known differences", "quick version"):
        assert words in page.text
    assert not {"nan", "nan%", "None", "{0}", "{1}"} & set(page.text.replace(".", " ").split())

    tables = {name: pd.read_csv(path) for name, path in found.tables.items()}
    for table in tables.values():
        assert len(table)
        for column in (name for name in table if f"{name}_low" in table):
            assert not (table[f"{column}_low"] > table[column] + 1e-9).any()
            assert not (table[f"{column}_high"] < table[column] - 1e-9).any()
    return page.text, tables


def assert_near(row, column, expected, slack=0.0):
    """Within twice the width of the 95% interval, which is 8 standard errors or more."""
    width = row[f"{column}_high"] - row[f"{column}_low"]
    assert abs(row[column] - expected) <= 2 * width + slack


def verdicts(tables, words):
    (row,) = tables["findings"][tables["findings"].claim.str.contains(words)].itertuples()
    return row.reproduced, row.continuous


def test_lie(tmp_path):
    text, tables = reproduced("lie", tmp_path)
    assert "Michael Lie" in text
    assert tables["threshold"].published[0] == pytest.approx(0.1118186, rel=1e-5)
    sizes = tables["accuracy"].set_index(["regime", "accuracy"])
    # From separate programs. The twin has the final sizes of steps with a chance for each edge.
    assert_near(sizes.loc["above", 0], "steps", 0.72584)
    assert_near(sizes.loc["above", 0], "continuous", 0.7603)
    assert_near(sizes.loc["above", 0.5], "steps", 0.63275)
    assert_near(sizes.loc["near", 0], "continuous", 0.28978)
    assert verdicts(tables, "Above the threshold") == ("yes", "yes")


def test_ullsten(tmp_path):
    text, tables = reproduced("ullsten", tmp_path)
    assert "Johan Ullsten" in text
    theory = tables["outbreak_probability"]
    agree = np.isclose(theory.r_star, theory.r_star_published, atol=0.051) & np.isclose(
        theory.calculated, theory.published, atol=0.0011
    )
    assert theory[~agree][["table", "type"]].to_numpy().tolist() == [[3, "3: tracing"]]
    table = tables["table_5"]
    assert table.size_chain[2] == pytest.approx(0.5934965, abs=1e-5)
    # From separate programs, on 100,000 nodes.
    for clock, sizes in (
        ("steps", (0.99993, 0.96429, 0.5933, 0.63071, 0.92433)),
        ("continuous", (0.99991, 0.96481, 0.81255, 0.69814, 0.93088)),
    ):
        for (_, row), size in zip(table.iterrows(), sizes, strict=True):
            assert_near(row, f"size_{clock}", size, slack=1 / 4000)
    assert verdicts(tables, "with p above 17%")[1] == "no"
    assert tables["published"].ours.iloc[-1] == pytest.approx(0.1695687, rel=1e-5)


def test_milos(tmp_path):
    text, tables = reproduced("milos", tmp_path)
    for words in ("Ivan Miloš", "A generated network", "www-personal.umich.edu/~mejn/netdata"):
        assert words in text
    assert tables["classic"].equations[0] == pytest.approx(0.01961224, rel=1e-5)
    assert list(tables["networks"].whose) == ["ours"] + ["his"] * 5
    values = tables["published"].set_index("quantity")
    gaps = values.loc["Final size, model 3, k = 0.8"]
    assert gaps.ours_high < 0.1 and gaps.continuous_low > 0.4
    assert verdicts(tables, "Tight rings") == ("yes", "yes")


def test_lecture(tmp_path):
    text, tables = reproduced("lecture", tmp_path)
    assert "names no author" in text
    values = tables["published"].set_index("quantity")
    assert verdicts(tables, "β = 5 a day") == ("no", "no")
    assert values.ours["R_0 for β = 5 a day and 7 days"] == pytest.approx(35)
    assert values.published["SEIR: R_0"] == pytest.approx(1 / values.ours["SEIR: R_0"])
    fit = tables["bombay_fit"].set_index("name").loc["R0"]
    assert 1 < fit.fit_low < fit.curve < fit.fit_high
    waves = values.loc["SEIR: years between waves"]
    assert (waves.published * 365, waves.ours * 365) == pytest.approx((1065.06, 1066.426), rel=1e-5)
    for quantity in ("SEIR: endemic share I*", "SEIR: years between waves", "SEIR: R_0"):
        assert_near(values.loc[quantity], "continuous", values.ours[quantity])


def test_the_epidemic_behind_the_bombay_curve_has_that_curve():
    from gillespie_net.studies.lecture.bombay import behind

    curve = gn.theory.SmallOutbreak(height=890, pace=0.2, phase=3.4)
    again = gn.theory.well_mixed(behind(curve)).small_outbreak()
    assert (again.height, again.pace, again.phase) == pytest.approx((890, 0.2, 3.4), rel=1e-3)


@pytest.mark.parametrize(
    ("clock", "options", "size", "sd"),
    [
        ("steps", {"model": 1, "k": 0.7}, 0.72979, 0.0031892),
        ("steps", {"model": 2, "k": 1, "start": 3}, 0.27739, 0.023563),
        ("steps", {"model": 2, "k": 0.3}, 0.23324, 0.11982),
        ("steps", {"model": 3, "k": 0.8, "stay": 15}, 0.019715, 0.0051663),
        ("continuous", {"model": 3, "k": 0.8, "stay": 15}, 0.77564, 0.072533),
    ],
)
def test_the_scenarios_of_milos_on_his_network(cond_mat, clock, options, size, sd):
    runs = gn.ensemble(cond_mat.scenario(clock, **options), runs=8, rng=1)
    assert runs.table["final_size"].mean() == pytest.approx(size, abs=4 * sd / 8**0.5)


@pytest.fixture(scope="module")
def cond_mat(data):
    from gillespie_net.studies._report import Runner
    from gillespie_net.studies.milos import model, networks

    network = gn.read_network(networks.find(data)[networks.MAIN])
    return model.Experiment(Runner(1, True), networks.Population(networks.MAIN, network, 0, 1))
