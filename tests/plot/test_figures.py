import random

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest

import gillespie_net as gn
from gillespie_net import plot

NET = gn.networks.erdos_renyi(150, mean_degree=6, rng=1)
FLU = gn.Scenario(NET, gn.SIR(beta=0.6, gamma=1), initial=3)
ISOLATED = FLU.replace(interventions=[gn.quarantine.isolate(delay=1, duration=1)])

# As mathematics, this would not even parse.
AWKWARD = r"_a$\frac{$"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def made():
    return {
        "run": gn.simulate(ISOLATED, rng=1),
        "ensemble": gn.ensemble(FLU, runs=40, rng=1),
        "comparison": gn.compare(FLU, dt=[1, 0.5], mappings=["hazard", "matched"], runs=30, rng=1),
        "estimate": gn.estimate_threshold(NET, runs=500, rng=1),
        "sweep": gn.sweep(FLU, gamma=[2, 1], beta=[0.6, 0.2, 0.4], runs=5, rng=1),
    }


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("figure", "subject"),
    [
        ("curves", "run"),
        ("curves", "ensemble"),
        ("final_sizes", "ensemble"),
        ("bias", "comparison"),
        ("threshold", "estimate"),
        ("sweep", "sweep"),
        ("heatmap", "sweep"),
        ("transmission_tree", "run"),
        ("network", "run"),
    ],
)
def test_each_figure_takes_axes_and_leaves_the_rest_alone(made, figure, subject):
    draw, (_, ax) = getattr(plot, figure), plt.subplots()
    settings, state = dict(mpl.rcParams), random.getstate()
    assert draw(made[subject], ax=ax) is ax
    assert len(plt.get_fignums()) == 1
    ax.figure.draw_without_rendering()
    assert (ax.get_xlabel() and ax.get_ylabel()) or not ax.axison
    assert (dict(mpl.rcParams), random.getstate()) == (settings, state)
    with pytest.raises(gn.InputError, match="str"):
        draw("results")


def test_curves_of_a_run(made):
    ax = plot.curves(made["run"], share=True)
    assert legend(ax) == ["S", "I", "R", "quarantined"]
    assert ax.lines[1].get_ydata().max() == pytest.approx(made["run"].peak)


def test_curves_of_an_ensemble_with_theory(made):
    theory, times = gn.theory.edge_based(FLU), [0, 1, 2]
    ax = plot.curves(made["ensemble"], compartments="I", theory=theory, times=times, share=True)
    bands = made["ensemble"].bands(times)["I"] / 150
    assert ax.lines[0].get_ydata() == pytest.approx(bands[0.5])
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == pytest.approx(bands[0.95].max())
    assert ax.lines[1].get_ydata()[-1] == pytest.approx(theory.counts([2])["I"].item() / 150)
    assert legend(ax) == ["I", theory.name]


def test_calls_on_one_axes_look_different(made):
    ax = plot.curves(made["run"], compartments="I", label="one")
    plot.curves(gn.theory.edge_based(FLU), compartments="I", label="other", ax=ax)
    assert ax.lines[0].get_color() != ax.lines[1].get_color()
    ax = plot.curves(made["run"], ax=plot.curves(made["ensemble"]))
    assert ax.lines[0].get_linestyle() != ax.lines[3].get_linestyle()


@pytest.mark.parametrize("initial", [0, 1, 3, 150])
def test_the_histogram_holds_every_run(initial):
    ax = plot.final_sizes(gn.ensemble(FLU.replace(initial=initial), runs=30, rng=1))
    assert ax.patches[0].get_data().values.sum() == pytest.approx(1)


def test_bias_and_threshold_show_their_tables(made):
    table = made["comparison"].table.query("measure == 'peak' and mapping == 'matched'")
    ax = plot.bias(made["comparison"], measure="peak", relative=True)
    assert ax.containers[1].lines[0].get_ydata().tolist() == (100 * table["relative"]).tolist()
    ax, summary = plot.threshold(made["estimate"]), made["estimate"].summary()
    assert legend(ax) == [f"{name} {beta:.3g}" for name, beta in summary["beta"].items()]


def test_sweeps_put_each_mean_in_its_place(made):
    means = made["sweep"].summary().pivot(index="beta", columns="gamma", values="peak")
    ax = plot.sweep(made["sweep"], measure="peak")
    assert legend(ax) == ["gamma = 2", "gamma = 1"]
    assert ax.lines[0].get_xydata().tolist() == [list(point) for point in means[2].items()]
    assert plot.sweep(made["sweep"], by="beta").get_xlabel() == "gamma"
    assert np.array_equal(plot.heatmap(made["sweep"], measure="peak").images[0].get_array(), means)
    assert plot.heatmap(made["sweep"], y="gamma").get_xlabel() == "beta"
    with pytest.raises(gn.InputError, match="two parameters"):
        plot.heatmap(gn.sweep(FLU, beta=[1, 2], runs=1))


def test_the_tree_has_a_dot_for_each_case(made):
    links, later, first = plot.transmission_tree(made["run"]).collections
    cases = round(made["run"].final_size * 150)
    assert (len(first.get_offsets()), len(later.get_offsets())) == (3, cases - 3)
    assert all(path[0, 0] < path[-1, 0] for path in links.get_segments())


def test_the_network_shows_the_state_at_that_time(made):
    nodes = plot.network(made["run"], time=2, layout="circle").collections[1]
    state = made["run"].state(2)
    red = (nodes.get_facecolors() == mpl.colors.to_rgba(plot.COLOURS[1])).all(axis=1)
    assert red.tolist() == (state["compartment"] == "I").tolist()
    assert (nodes.get_edgecolors()[:, 0] == 0).tolist() == state["quarantined"].tolist()
    with pytest.raises(gn.InputError, match="layout lacks"):
        plot.network(NET, layout={0: (0, 0)})
    with pytest.raises(gn.InputError, match="too many"):
        plot.network(gn.networks.erdos_renyi(3000, mean_degree=1))


def test_the_animation_has_a_frame_for_each_step(tmp_path):
    from PIL import Image

    run = gn.simulate(FLU.replace(clock=gn.Discrete(2)), rng=1)
    film = plot.animate(run)
    film.save(tmp_path / "run.gif", writer="pillow")
    with Image.open(tmp_path / "run.gif") as image:
        assert image.n_frames == run.duration / 2 + 1
    assert "image/gif" in film._repr_html_()


def test_an_outbreak_of_no_one_can_be_drawn():
    run = gn.simulate(gn.Scenario(gn.Network.from_edges([], n_nodes=3), FLU.model, initial=0))
    assert plot.curves(run).lines[0].get_ydata().tolist() == [3, 3]
    assert len(plot.network(run).collections[1].get_offsets()) == 3
    assert plot.transmission_tree(run).get_legend() is None


def test_names_stay_text():
    model = gn.Model(["S", AWKWARD], [gn.Infection("S", AWKWARD)], infectious=AWKWARD, beta=1)
    scenario = gn.Scenario(gn.Network.from_edges([(0, 1)], names=[AWKWARD, "b"]), model)
    run, values = gn.simulate(scenario, rng=1), {AWKWARD: 1, "b": 2}
    swept = gn.sweep(lambda **_: scenario, {AWKWARD: values, "b": values}, runs=2)
    for ax in (
        plot.curves(run, compartments=AWKWARD, label=AWKWARD),
        plot.network(run),
        plot.transmission_tree(run),
        plot.sweep(swept),
        plot.heatmap(swept),
    ):
        ax.figure.draw_without_rendering()
        assert any(r"a\$\frac{\$" in text.get_text() for text in ax.findobj(mpl.text.Text))


def test_a_stepped_theory_lies_on_an_ensemble_step_by_step():
    stepped = FLU.replace(clock=gn.Discrete(0.5))
    ax = plot.curves(
        gn.ensemble(stepped, runs=5, rng=1), compartments="I", theory=gn.theory.edge_based(stepped)
    )
    simulated, predicted = ax.lines
    np.testing.assert_allclose(predicted.get_xdata(), simulated.get_xdata())


def test_shares_of_a_theory_count_the_quarantined_once():
    homes = gn.networks.households(2000, size=4, mean_degree=3, rng=1)
    at_once = gn.quarantine.isolate(duration=3)
    scenario = gn.Scenario(
        homes, gn.SIR.per_step(p=0.2, steps=3), initial=0.2, interventions=at_once
    )
    ax = plot.curves(gn.theory.households(scenario), compartments="S", share=True)
    assert ax.lines[0].get_ydata()[0] == pytest.approx(0.8)


@pytest.mark.parametrize("initial", [0, 1, 7])
def test_the_histogram_ends_at_the_largest_outbreak(initial):
    runs = gn.ensemble(
        gn.Scenario(gn.networks.well_mixed(7), FLU.model, initial=initial), runs=20, rng=1
    )
    heights, edges, _ = plot.final_sizes(runs).patches[0].get_data()
    assert heights.sum() == pytest.approx(1)
    assert edges[-1] == pytest.approx(runs.table["final_size"].max() + 0.5 / 7)
