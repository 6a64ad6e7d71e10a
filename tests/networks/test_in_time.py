"""The activity-driven generator, and that nothing takes a temporal network for a static one."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import gillespie_net as gn
from gillespie_net.networks import activity_driven

WARD = gn.TemporalNetwork.from_spells(
    [(0, 1), (1, 2), (2, 3), (0, 3)],
    [0, 1, 2, 0],
    [2, 4, 2, math.inf],
    weights=[1, 2, 3, 0.5],
    names=["a", "b", "c", "d"],
    attributes={"role": ["x", "y", "x", None]},
)


def test_each_pair_meets_as_often_as_its_activities_say():
    chances, steps = np.array([0, 0.1, 0.3, 0.6, 1]), 20_000
    network = activity_driven(5, steps=steps, m=2, activity=chances, dt=0.5, rng=1)
    assert (network.span, network.resolution) == (steps / 2, 0.5)
    spells = network.spells
    assert ((spells.end - spells.start == 0.5) & (spells.weight == 1)).all()
    met = spells.groupby(["source", "target"]).size()
    assert len(met) == 10
    for (i, j), times in met.items():
        p = 1 - (1 - chances[i] / 2) * (1 - chances[j] / 2)
        assert abs(times - steps * p) < 4 * math.sqrt(steps * p * (1 - p))


@pytest.mark.parametrize("exponent", [0, 1, 2.8])
def test_activities_follow_the_power_law(exponent):
    network = activity_driven(5000, steps=1, exponent=exponent, min_activity=0.02, rng=1)

    def integral(x):
        return np.log(x) if exponent == 1 else x ** (1 - exponent)

    def cdf(x):
        return (integral(x) - integral(0.02)) / (integral(1) - integral(0.02))

    assert stats.kstest(network.attributes["activity"], cdf).pvalue > 1e-3


def test_a_recipe_and_a_seed_give_the_same_network():
    recipe = gn.networks.Recipe("activity_driven", n=50, steps=9, period=10)
    assert recipe(1).fingerprint == activity_driven(50, steps=9, rng=1).repeat(10).fingerprint
    assert recipe(1).fingerprint != recipe(2).fingerprint
    assert activity_driven(5, activity=0, rng=1).n_spells == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"m": 5}, "below n"),
        ({"activity": [0, 0, 2, 0, 0]}, r"activity\[2\]=2"),
        ({"activity": 0.1, "exponent": 2}, "Leave out"),
        ({"min_activity": 0}, "min_activity=0"),
        ({"offset": 1}, "Give a period"),
        ({"period": 5}, "shorter than the span"),
        ({"steps": 10**12}, "limit"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(gn.InputError, match=message):
        activity_driven(5, **options)


@pytest.mark.parametrize(
    "use",
    [
        gn.Network.to_scipy,
        gn.Network.to_igraph,
        gn.networks.robustness,
        lambda network: gn.networks.write_graphml(network, "unwritten.graphml"),
    ],
)
def test_what_would_lose_the_times_is_refused(use):
    with pytest.raises(gn.InputError, match=r"\.aggregate\(\)"):
        use(WARD)


def test_layers_and_node_tables_keep_the_times():
    table = {"id": ["a", "b", "c", "d", "e"], "age": range(5)}
    changed = gn.networks.join_nodes(WARD.repeat(5, 1), table, unknown="add").with_layers(by="role")
    assert (changed.n_nodes, changed.period, changed.offset) == (5, 5, 1)
    assert changed.spells.drop(columns="layer").equals(WARD.spells)


def test_the_description_says_what_it_counts():
    found = gn.networks.describe(WARD.repeat(5))
    assert (found.spells, found.span, found.period, found.edges) == (4, 4, 5, 4)
    assert "pairs that ever meet" in str(found)
    assert "spells" not in gn.networks.describe(WARD.aggregate())


def test_the_contacts_over_time_are_the_mean_weights():
    ax = gn.plot.contacts(WARD.repeat(5), ax=Figure().subplots())
    values, times, _ = ax.patches[0].get_data()
    assert times.tolist() == [0, 1, 2, 3, 4, 5]
    assert values == pytest.approx([1.5, 3.5, 5.5, 2.5, 0.5])


def test_activity_has_a_row_for_each_node_by_group():
    ax = gn.plot.activity(WARD, by="role", bins=2, ax=Figure().subplots())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["x", "y", "(none)"]
    rows = [[1, 3.5], [1.5, 0.5], [2, 2], [0.5, 2]]  # c, a, b, d
    np.testing.assert_allclose(ax.images[0].get_array().filled(0), rows)


@pytest.mark.parametrize("figure", [gn.plot.contacts, gn.plot.activity])
def test_a_static_network_has_no_times_to_draw(figure):
    with pytest.raises(gn.InputError, match="read_contacts"):
        figure(WARD.aggregate())
