"""Simulation beside the theories."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gillespie_net as gn

SIR = gn.SIR(beta=0.6, gamma=1)
RANDOM = gn.Scenario(gn.networks.erdos_renyi(2000, mean_degree=5, rng=1), SIR)


@pytest.fixture(scope="module")
def found():
    return gn.validate(RANDOM, runs=200, rng=1)


def test_from_one_case_it_compares_with_major_outbreaks(found):
    runs, table = gn.ensemble(RANDOM, runs=200, rng=1), found.table
    majors = runs.table[runs.is_major][["final_size", "peak"]].mean()
    assert table.loc["simulation", ["final_size", "peak"]].tolist() == pytest.approx(
        majors.tolist()
    )
    error = gn.theory.edge_based(RANDOM).final_size - majors["final_size"]
    assert table.loc["edge_based", "final_size_error"] == pytest.approx(error)
    assert set(found.trusted) == {"message_passing", "edge_based", "pairwise"}
    assert table.loc["individual", "within"] == "no"
    assert "independent" in table.loc["individual", "likely_cause"]
    assert set(found.refused) == {"well_mixed", "households"}
    assert np.corrcoef(found.risk["simulation"], found.risk["message_passing"])[0, 1] > 0.9
    assert repr(found).startswith("Trust ")


def test_on_a_tree_message_passing_describes_all_runs():
    tree = gn.Network.from_edges([(i // 2, i) for i in range(1, 30)], weights=np.full(29, 6))
    found = gn.validate(gn.Scenario(tree, SIR, initial=[1]), runs=4000, rng=1)
    row = found.table.loc["message_passing"]
    assert (row["outbreaks"], found.trusted) == ("all", ["message_passing"])
    assert abs(row["peak_error"]) < 4 * row["peak_se"]
    assert "weights" in found.refused["edge_based"]


def test_it_names_the_cause_of_a_miss():
    ring = gn.Scenario(gn.networks.watts_strogatz(500, 6, 0, rng=1), SIR, initial=20)
    found = gn.validate(ring, runs=50, rng=1, theories=["edge_based", "pairwise"])
    assert (
        found.table.loc["edge_based", "likely_cause"]
        == "clustering (transitivity 0.60); small size (500 nodes)"
    )
    assert repr(found).startswith("No theory is within 5%")
    assert "clustering=True" in found.notes[0]


def test_a_disease_that_recurs_is_judged_by_its_prevalence():
    endemic = gn.Scenario(
        gn.networks.well_mixed(1000), gn.SIS(beta=2, gamma=1), initial=50, t_max=15
    )
    found = gn.validate(endemic, runs=50, rng=1)
    assert found.table.loc["well_mixed", "prevalence"] == pytest.approx(0.5, abs=1e-4)
    assert "well_mixed" in found.trusted


def test_where_no_theory_applies():
    network = gn.TemporalNetwork.from_spells([(0, 1), (1, 2)], [0, 1], [1, 2])
    found = gn.validate(gn.Scenario(network, SIR), runs=20, rng=1)
    assert found.table.index.tolist() == ["simulation"]
    assert all(".aggregate()" in reason for reason in found.refused.values())
    assert len(gn.plot.validation(found, ax=Figure().subplots()).lines) == 1


def test_it_is_saved_and_does_not_depend_on_the_workers(found, tmp_path):
    found.save(tmp_path / "found.gnz")
    with ThreadPoolExecutor(2) as pool:
        others = (
            gn.load(tmp_path / "found.gnz"),
            gn.validate(RANDOM, runs=200, rng=1, executor=pool),
        )
    for other in others:
        assert (repr(other), json.dumps(other.to_dict())) == (
            repr(found),
            json.dumps(found.to_dict()),
        )
        for name in ("table", "band", "curves", "risk"):
            pd.testing.assert_frame_equal(getattr(other, name), getattr(found, name))


def test_the_figure_has_each_theory(found):
    curves, risks = Figure().subplots(1, 2)
    gn.plot.validation(found, ax=[curves, risks])
    assert curves.get_legend_handles_labels()[1][2:] == found.table.index[1:].tolist()
    assert risks.get_legend_handles_labels()[1] == ["message_passing", "individual"]


@pytest.mark.parametrize("options", [{"theories": "pairs"}, {"tolerance": 0}, {"runs": 1}])
def test_bad_input(options):
    with pytest.raises(gn.InputError, match=r"pairs|tolerance|runs"):
        gn.validate(RANDOM, **options)
