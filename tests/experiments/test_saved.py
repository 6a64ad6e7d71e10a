"""Results come back whole from their files, also from files that earlier versions wrote."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gillespie_net as gn
from gillespie_net import engine, storage
from gillespie_net.experiments import load

FIXTURES = Path(__file__).parent / "fixtures"

EXPERIMENTS = {
    "ensemble": lambda s: gn.ensemble(s, runs=20, rng=1, times=[0, 1, 2]),
    "sweep": lambda s: gn.sweep(
        s, beta=[0.2, 0.6], clock={"exact": None, "daily": gn.Discrete()}, runs=5, rng=1
    ),
    "comparison": lambda s: gn.compare(s, dt=[2, 0.5, 0.25], mapping="linear", runs=30, rng=1),
    "threshold": lambda s: gn.estimate_threshold(s, runs=500, rng=1),
}


def assert_same(loaded, result):
    assert type(loaded) is type(result)
    pd.testing.assert_frame_equal(loaded.table, result.table, check_exact=True)
    pd.testing.assert_frame_equal(loaded.summary(), result.summary(), check_exact=True)
    assert loaded.to_dict() == result.to_dict()
    assert repr(loaded) == repr(result)


@pytest.mark.parametrize("kind", EXPERIMENTS)
@pytest.mark.parametrize("network", ["generated", "file", "lambda"])
def test_round_trip(flu, tmp_path, kind, network):
    edges = tmp_path / "edges.txt"
    edges.write_text("".join(f"n{a} n{b}\n" for a, b in flu.network.edges))
    given = {"generated": flu.network, "file": gn.read_network(edges)}.get(
        network, lambda rng: gn.networks.erdos_renyi(60, mean_degree=6, rng=rng)
    )
    result = EXPERIMENTS[kind](flu.replace(network=given))
    result.save(tmp_path / "first.gnz")
    edges.unlink()
    load(tmp_path / "first.gnz").save(tmp_path / "second.gnz")
    loaded = load(tmp_path / "second.gnz")
    assert_same(loaded, result)
    json.dumps(loaded.to_dict(), allow_nan=False)
    if network == "generated":
        assert loaded.scenario.network.fingerprint == given.fingerprint
    else:
        with pytest.raises(gn.InputError, match="network="):
            _ = loaded.scenario
        loaded = load(tmp_path / "second.gnz", network=given)
    if kind in ("ensemble", "sweep"):
        assert loaded.replay(-1).events.equals(result.replay(-1).events)


@pytest.mark.parametrize("kind", EXPERIMENTS)
def test_csv_has_the_table(flu, tmp_path, kind):
    result = EXPERIMENTS[kind](flu)
    result.to_csv(tmp_path / "table.csv")
    read = pd.read_csv(tmp_path / "table.csv")
    expected = result.table.reset_index(drop=kind != "ensemble")
    pd.testing.assert_frame_equal(read, expected, check_dtype=False, rtol=1e-12)


def test_recorded_counts_need_no_network(flu, tmp_path):
    many = EXPERIMENTS["ensemble"](flu.replace(network=lambda rng: flu.network))
    many.save(tmp_path / "many.gnz")
    assert load(tmp_path / "many.gnz").bands().equals(many.bands())


def test_a_sweep_of_a_function_says_how_to_replay(flu, tmp_path):
    def sweep():
        return gn.sweep(
            lambda k: flu.replace(initial=k), k=[1, 5], runs=3, output=tmp_path / "s.gnz"
        )

    first = sweep()
    loaded = load(tmp_path / "s.gnz")
    assert loaded.ensemble(k=5).summary().equals(first.ensemble(k=5).summary())
    with pytest.raises(gn.InputError, match="output="):
        loaded.replay(4)
    assert sweep().replay(4).measures == first.replay(4).measures


def test_a_single_run_loads_too(flu, tmp_path):
    run = gn.simulate(flu, rng=3)
    storage.save(run, tmp_path / "run.gnz")
    assert load(tmp_path / "run.gnz").events.equals(run.events)


@pytest.mark.parametrize("kind", EXPERIMENTS)
def test_files_of_version_1_still_open(kind):
    """Each fixture lies beside its table, as that version exported it. Never write them anew."""
    loaded = load(FIXTURES / f"{kind}-1.gnz")
    expected = pd.read_csv(FIXTURES / f"{kind}-1.csv")
    table = loaded.table.reset_index(drop=kind != "ensemble")
    pd.testing.assert_frame_equal(table[expected.columns], expected, check_dtype=False)
    assert (loaded.seed, loaded.complete, loaded.to_dict()["kind"]) == (1, True, kind)
    assert loaded.scenario.model.beta == 0.5
    assert loaded.scenario.network.n_nodes == 100
    assert len(loaded.summary()) > 0
    assert "seed 1" in str(loaded)


@pytest.fixture(params=["this engine", "another engine"])
def may_repeat(request, monkeypatch):
    """Whether seeds may give the runs that they gave in the fixtures."""
    if request.param == "another engine":
        one, many = engine.simulate, engine.run_many
        monkeypatch.setattr(engine, "simulate", lambda it, rng, **how: one(it, rng=rng + 1, **how))
        monkeypatch.setattr(engine, "run_many", lambda it, seeds, **how: many(it, seeds + 1, **how))
    return request.param == "this engine"


def refusal(call):
    try:
        call()
    except gn.InputError as error:
        return str(error)


@pytest.mark.parametrize("kind", ["ensemble", "sweep"])
def test_an_old_run_is_replayed_as_it_was_or_not_at_all(kind, may_repeat):
    old = load(FIXTURES / f"{kind}-1.gnz")
    row = old.table["final_size"].argmax()
    if said := refusal(lambda: old.replay(row)):
        assert "another version" in said
    else:
        assert may_repeat
        measures = old.replay(row).measures
        assert measures == pytest.approx(old.table.iloc[row][list(measures)].to_dict())


def test_old_seeds_are_rerun_as_they_were_or_not_at_all(may_repeat):
    old = load(FIXTURES / "ensemble-1.gnz")
    assert len(old.bands()) == 3  # these were recorded
    for rerun in (old.resume, lambda: old.counts([1e6])):
        assert "another version" in (refusal(rerun) or "another version" * may_repeat)
    if not refusal(lambda: old.counts([1e6])):
        assert old.counts([1e6])["R"].item() == pytest.approx(100 * old.table["final_size"].mean())


def test_an_old_sweep_goes_on_with_its_runs_and_says_that_they_are_old(tmp_path):
    path = Path(shutil.copy(FIXTURES / "sweep-1.gnz", tmp_path))
    over = {"beta": [0.2, 0.6], "clock": {"exact": None, "daily": gn.Discrete()}}
    old = load(path)
    with pytest.warns(gn.experiments.ExperimentWarning, match="does not repeat"):
        table = gn.sweep(old.scenario, over, runs=8, output=path).table
    is_old = table["run"].isin(old.table["run"])
    pd.testing.assert_frame_equal(table[is_old].reset_index(drop=True), old.table)
    fresh = gn.sweep(old.scenario, over, runs=8, rng=1).table
    pd.testing.assert_frame_equal(table[~is_old], fresh[~is_old])
    assert not is_old.all()


@pytest.mark.parametrize("kind", EXPERIMENTS)
def test_damaged_files_get_a_clear_error(tmp_path, kind):
    path = Path(shutil.copy(FIXTURES / f"{kind}-1.gnz", tmp_path))
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(gn.InputError, match=path.name):
        load(path)
    storage.write_record(path, kind, seed=1)
    with pytest.raises(gn.InputError, match="damaged"):
        load(path)


def test_a_kind_from_a_later_version(tmp_path):
    storage.write_record(tmp_path / "new.gnz", "forecast")
    with pytest.raises(gn.InputError, match="Upgrade"):
        load(tmp_path / "new.gnz")
