"""How results look in a notebook, and the figures of the tables."""

from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pytest

import gillespie_net as gn
from tests.results.scenarios import SCENARIOS, SIR

ODD = "<i>&$x$"
NETWORK = gn.Network.from_edges(
    [(0, 1), (1, 2), (0, 2), (2, 3)], names=[ODD, 1, 2, 3], layers=[ODD] * 4
)
FLU = gn.Scenario(NETWORK, SIR, initial=[ODD])
OWN = gn.Model(["S", ODD], [gn.Infection("S", ODD)], infectious=ODD, beta=1)


class Page(HTMLParser):
    def __init__(self, subject):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(subject._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += f"{data} "


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: NETWORK, ODD),
        (lambda: FLU, ODD),
        (lambda: OWN, ODD),
        (lambda: gn.networks.describe(NETWORK), ODD),
        (lambda: gn.networks.well_mixed(5), "well mixed"),
        (lambda: SCENARIOS["repeated"].network, "period 6"),
        (lambda: SCENARIOS["fresh"], "fresh in each run"),
        (lambda: gn.simulate(FLU, rng=1), "stopped_by extinction"),
        (lambda: gn.ensemble(FLU, runs=5, rng=1), "final_size"),
        (lambda: gn.compare(FLU, dt=[1], runs=5, rng=1), "hazard"),
        (lambda: gn.sweep(FLU, beta={ODD: 1, "b": 2}, runs=3, rng=1), ODD),
        (lambda: gn.influence(FLU, runs=3, rng=1), ODD),
        (lambda: gn.contrast({ODD: FLU, "b": FLU}, runs=3, rng=1), ODD),
        (lambda: gn.theory.edge_based(SCENARIOS["fresh"].replace(network=NETWORK)), "final size"),
        (lambda: gn.theory.SmallOutbreak(height=890, pace=0.2, phase=3.4), "pace 0.2"),
        (lambda: gn.theory.thresholds(NETWORK), "spectral"),
    ],
)
@pytest.mark.filterwarnings("ignore::gillespie_net.experiments.ExperimentWarning")
def test_it_is_a_table_with_names_as_text(make, words):
    page = Page(make())
    assert (
        {"table", "td"}
        <= page.tags
        <= {"div", "p", "b", "table", "thead", "tbody", "tr", "th", "td"}
    )
    assert words in page.text


@pytest.fixture
def ax():
    yield plt.subplots()[1]
    plt.close("all")


@pytest.mark.parametrize("by", [None, "layer", "generation", "side"])
def test_the_bars_of_a_run_add_up_to_its_incidence(by, ax):
    scenario = SCENARIOS["households"]
    network = scenario.network.with_attributes(side=[None, "a"] * 20)
    run = gn.simulate(scenario.replace(network=network, t_max=1.6), rng=3)
    gn.plot.incidence(run, every=0.5, by=by, ax=ax)
    heights = sum(bars.datavalues for bars in ax.containers)
    assert heights.tolist() == run.incidence(0.5)["infections"].tolist()
    assert heights.sum() > 0


def test_the_figures_of_an_ensemble_show_its_tables(ax):
    many = gn.ensemble(SCENARIOS["SIS"], runs=30, rng=1)
    table = many.reproduction_number()
    line, hollow, _ = gn.plot.reproduction_number(many, ax=ax).lines
    assert line.get_ydata().tolist() == table["R"].tolist()
    assert hollow.get_ydata().tolist() == table["R"][table["censored"]].tolist()
    shares = gn.plot.offspring(many).containers[0].datavalues
    np.testing.assert_allclose(shares, many.offspring() / many.offspring().sum())
    rates = gn.plot.by_group(many, "household").containers[0].datavalues
    assert rates.tolist() == many.by_group("household")["attack_rate"].tolist()
    nodes = gn.plot.network(many).collections[1]
    assert nodes.get_array().tolist() == many.risk()["risk"].tolist()


def test_influence_against_a_centrality(ax):
    ranks = gn.influence(FLU, runs=50, rng=1)
    gn.plot.influence(ranks, against=ranks.table["final_size"] ** 2, ax=ax)
    assert ax.texts[-1].get_text().endswith("1.00")
    with pytest.raises(gn.InputError, match="no number for any"):
        gn.plot.influence(ranks, against={"nobody": 1})


def test_a_temporal_run_shows_who_is_meeting(ax):
    network = gn.TemporalNetwork.from_spells([(0, 1), (1, 2)], [0, 2], [1, 3]).repeat(4, 1)
    run = gn.simulate(gn.Scenario(network, gn.SI(beta=0.2), initial=[0]), rng=1)
    places = [(0, 0), (1, 0), (2, 1)]
    meeting = gn.plot.network(run, time=5.5, layout=places, ax=ax).collections[-1]
    assert np.array_equal(meeting.get_segments(), [places[1:]])
    assert "data:image/gif" in gn.plot.animate(run, frames=2)._repr_html_()


def test_what_cannot_be_drawn_is_refused(ax):
    with pytest.raises(gn.InputError, match="network of its own"):
        gn.plot.network(gn.ensemble(SCENARIOS["fresh"], runs=2, rng=1))
    with pytest.raises(gn.InputError, match="splits the infections of one run"):
        gn.plot.incidence(gn.ensemble(FLU, runs=2, rng=1), by="layer")
    with pytest.raises(gn.InputError, match="cannot draw a Scenario"):
        gn.plot.offspring(FLU)
