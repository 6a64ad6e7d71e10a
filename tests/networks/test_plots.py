import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

from gillespie_net import InputError, networks
from gillespie_net.networks import Network
from gillespie_net.plot import networks as plot


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    figure.canvas.draw()  # a label that is read as broken mathematics fails here
    plt.close(figure)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("cumulative", [True, False])
def test_the_fitted_line_runs_through_the_degrees(ax, cumulative):
    degrees = np.concatenate([stats.zipf(2.5).rvs(20_000, random_state=1), [0] * 5000])
    population = networks.annealed(degrees)
    assert plot.degree_distribution(population, cumulative=cumulative, ax=ax) is ax
    points, (line,) = np.asarray(ax.collections[0].get_offsets()), ax.lines
    assert points[0] == pytest.approx([1, 0.8 if cumulative else np.mean(degrees == 1)])
    fitted = np.exp(np.interp(np.log(points[2:6, 0]), *np.log(line.get_data())))
    assert fitted == pytest.approx(points[2:6, 1], rel=4 / np.sqrt(np.sum(degrees == 6)))
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert "5,000 of degree 0" in legend(ax)[0]


def test_networks_on_one_axes_look_different_and_names_stay_text(ax):
    ring = networks.watts_strogatz(20, 2, 0)
    plot.degree_distribution(ring, label=r"$\oops$", ax=ax)
    plot.degree_distribution(networks.degree_distribution(ring), label="_ring", ax=ax)
    assert len(legend(ax)) == len({tuple(c.get_facecolor()[0]) for c in ax.collections}) == 2


@pytest.mark.parametrize(("p", "scale"), [([1, 0.1], "log"), ([0, 0.1], "symlog"), ([0], "linear")])
def test_rewiring_shows_every_chance(ax, p, scale):
    table = networks.rewiring(30, 4, p=p, runs=1, rng=1)
    assert plot.rewiring(table, ax=ax) is ax
    assert (ax.get_xscale(), legend(ax)) == (scale, ["clustering", "mean path length"])
    assert list(ax.lines[1].get_ydata()) == table.sort_values("p").relative_mean_path.tolist()


def test_robustness_has_a_line_for_each_removal(ax):
    table = networks.robustness(networks.barabasi_albert(100, 2, rng=1), rng=1)
    assert plot.robustness(table, label="$_$", ax=ax) is ax
    assert legend(ax) == [r"\$_\$, at random", r"\$_\$, by degree"]
    assert [y for line in ax.lines for y in line.get_ydata()] == table.largest_component.tolist()


def test_bad_input():
    with pytest.raises(InputError, match=r"table that gn\.networks\.robustness returns"):
        plot.robustness(networks.barabasi_albert(10, 2))
    with pytest.raises(InputError, match="No node has an edge"):
        plot.degree_distribution(Network.from_edges([], n_nodes=3))
