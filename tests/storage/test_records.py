import io
import json
import math
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from scipy import stats

import gillespie_net as gn
from gillespie_net.networks import Recipe
from gillespie_net.storage import digest, read_record, run_of, save, write_record

FIXTURES = Path(__file__).parent / "fixtures"
FLU = gn.SIR(beta=2, gamma=1)
TOWN = gn.networks.households(40, size=4, mean_degree=3, rng=1)
HISTOGRAM = stats.rv_histogram(([1, 2], [1, 2, 3]))
TABLE = pd.DataFrame(
    {
        "float": [0.1 + 0.2, math.nan, -math.inf],
        "small": np.array([1, 2, 3], np.uint8),
        "seed": [2**62 + 1, 0, -1],
        "flag": [True, False, True],
        "text": ["007", "=1+1", "Zoë"],
        "string": pd.array(["a", None, "nan"], "string"),
        "kind": pd.Categorical(["I", None, "S"], ["S", "I", "R"], ordered=True),
        "source": pd.array([2**62 + 1, None, 0], "Int64"),
        "known": pd.array([True, None, False], "boolean"),
        "mixed": [(0, 1), None, gn.Fixed(3)],
    }
).rename_axis("run")


@pytest.fixture
def file(tmp_path):
    return tmp_path / "saved.gnz"


def rewritten(file, changes):
    """Copy the archive with some members changed."""
    with zipfile.ZipFile(FIXTURES / "record-1.gnz") as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, changes.get(name, old.read(name)), zipfile.ZIP_DEFLATED)
    return file


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        TABLE.iloc[:0],
        TABLE[[]],
        TABLE.set_index("text"),
        TABLE.set_index(["kind", "float"]),
        pd.DataFrame([[1, 2.5]], columns=pd.MultiIndex.from_tuples([("I", "mean"), ("I", 0.5)])),
        pd.DataFrame([[1, 2]], columns=["a", "a"]),
    ],
)
def test_tables_come_back_exactly(table, file):
    write_record(file, "test", tables={"t": table})
    assert_frame_equal(read_record(file).tables["t"], table, check_exact=True)


leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.binary()
trees = st.recursive(
    leaves | st.just("$"),
    lambda inner: (
        st.lists(inner)
        | st.tuples(inner, inner)
        | st.dictionaries(st.sampled_from(["$", "value", 1, (0, 1), None]), inner)
    ),
)


@given(trees)
def test_plain_values_come_back_exactly(file, value):
    write_record(file, "test", metadata={"x": value})
    assert repr(read_record(file).metadata["x"]) == repr(value)


def test_descriptions_come_back_and_the_rest_becomes_text(file):
    kept = [gn.Fixed(math.inf), gn.Discrete(0.5), gn.Distancing(0.5), Recipe("well_mixed", n=3)]
    write_record(file, "test", metadata={"kept": kept, "model": FLU, "other": [len, TOWN]})
    back = read_record(file).metadata
    assert (back["kept"], repr(back["model"])) == (kept, repr(FLU))
    assert back["other"] == [repr(len), repr(TOWN)]


def test_the_record_of_version_1_opens():
    record = read_record(FIXTURES / "record-1.gnz", "test")
    assert_frame_equal(record.tables["table"], TABLE, check_exact=True)
    assert record.arrays["counts"].tolist() == [[[0, 1], [2, 3]]]
    assert (record.seed, record.metadata) == (7, {"cutoff": math.inf, "clock": gn.Discrete(0.5)})
    scenario = record.scenario.load()
    assert scenario.network.fingerprint == record.scenario.fingerprint
    assert scenario.network.neighbours("b") == ["a", "c"]
    assert scenario.interventions == (gn.quarantine.isolate(delay=1, duration=2),)


def test_the_run_of_version_1_opens():
    run = run_of(read_record(FIXTURES / "run-1.gnz"))
    assert (run.final_size, run.duration, run.seed) == (1, 3, 7)
    assert run.outcomes["infected_at"].to_dict() == {"a": 0, "b": 1, "c": 2}
    assert run.counts([1.5]).to_dict("records") == [{"S": 1, "I": 1, "R": 1}]


def test_the_network_of_version_1_opens(tmp_path):
    shutil.copy(FIXTURES / "network-1.gnz", tmp_path)
    text = '[network]\nsaved = "network-1.gnz"\n[model]\ntype = "SI"\nbeta = 1'
    (tmp_path / "s.toml").write_text(text)
    network = gn.read_scenario(tmp_path / "s.toml").network
    assert (network.weights.tolist(), network.layers) == ([0.5, 2], ("home", "work"))
    assert network.attributes["role"].tolist() == ["nurse", None, None]


def test_the_fingerprints_of_version_1_still_match():
    stored = read_record(FIXTURES / "record-1.gnz").scenario
    path = gn.Network.from_edges([[0, 1], [1, 2]], names=["a", "b", "c"])
    assert stored.load(path.with_attributes(age=[1, 0.5, 2])).model.susceptibility == "age"
    with pytest.raises(gn.InputError, match="'age' has changed"):
        stored.load(path.with_attributes(age=[1, 0.5, 3]))


class TestNetworkFiles:
    @pytest.fixture(autouse=True)
    def saved(self, tmp_path, monkeypatch):
        (tmp_path / "old").mkdir()
        monkeypatch.chdir(tmp_path)
        Path("old/e.txt").write_text("a b\nb c\n")
        Path("old/n.csv").write_text("id,age\na,1\nb,2\nc,3\n")
        self.network = gn.read_network("old/e.txt", nodes="old/n.csv")
        self.scenario = gn.Scenario(self.network, FLU.replace(susceptibility="age"))
        write_record("old/r.gnz", "test", scenario=self.scenario, tables={"t": TABLE})

    def test_results_open_without_the_network(self):
        os.remove("old/e.txt")
        record = read_record("old/r.gnz")
        assert record.tables["t"].shape == TABLE.shape
        assert record.scenario.n_nodes == 3
        with pytest.raises(gn.InputError, match=r"no such file.*network="):
            record.scenario.load()
        assert digest(record.scenario.load(self.network)) == digest(self.scenario)

    @pytest.mark.parametrize(
        ("name", "text"), [("e.txt", "a b\na c\n"), ("n.csv", "id,age\na,1\nb,2\nc,4\n")]
    )
    def test_a_changed_network_is_refused(self, name, text):
        Path("old", name).write_text(text)
        with pytest.raises(gn.InputError, match="fingerprint"):
            read_record("old/r.gnz").scenario.load()

    def test_another_network_is_refused(self):
        with pytest.raises(gn.InputError, match="fingerprint"):
            read_record("old/r.gnz").scenario.load(TOWN)

    @pytest.mark.parametrize(
        ("moved", "to", "result"), [("old", "new", "new/r.gnz"), ("old/r.gnz", "r.gnz", "r.gnz")]
    )
    def test_the_folder_or_the_results_can_move_and_be_saved_again(self, moved, to, result):
        shutil.move(moved, to)
        write_record("copy.gnz", "test", scenario=read_record(result).scenario)
        for name in (result, "copy.gnz"):
            assert digest(read_record(name).scenario.load()) == digest(self.scenario)


def test_a_function_costs_no_tables_and_can_be_given_again(file):
    def make(rng):
        return TOWN

    write_record(file, "test", scenario=gn.Scenario(make, FLU), tables={"t": TABLE})
    record = read_record(file)
    assert_frame_equal(record.tables["t"], TABLE)
    with pytest.raises(gn.InputError, match="not stored"):
        record.scenario.load()
    assert record.scenario.load(make).network is make


@pytest.mark.parametrize(
    "scenario",
    [
        gn.Scenario(TOWN, FLU, interventions=[gn.quarantine.household(delay=0.1, duration=1)]),
        gn.Scenario(nx.grid_2d_graph(4, 4), gn.SIR.per_step(p=0.5, q=0.5), initial=[(0, 0)]),
        gn.Scenario(Recipe("barabasi_albert", n=30, m=2), FLU, initial=3),
        gn.Scenario(lambda rng: gn.networks.annealed(rng.integers(1, 5, 30)), FLU, initial=3),
    ],
)
def test_a_run_comes_back_and_replays(scenario, file):
    run = gn.simulate(scenario, rng=3)
    save(run, file)
    back = run_of(read_record(file))
    assert (back.measures, back.stopped_by) == (run.measures, run.stopped_by)
    assert_frame_equal(back.events, run.events, check_exact=True)
    assert_frame_equal(gn.simulate(back.scenario, rng=back.seed).events, run.events)


def test_a_law_without_a_name_costs_a_run_only_its_replay(file):
    model = FLU.replace(infectious_period=HISTOGRAM)
    run = gn.simulate(gn.Scenario(TOWN, model, clock=gn.Discrete(0.5, mapping="matched")), rng=1)
    save(run, file)
    back = run_of(read_record(file))
    assert_frame_equal(back.counts(), run.counts())
    for replay in (read_record(file).scenario.load, lambda: gn.simulate(back.scenario)):
        with pytest.raises(gn.InputError, match="rv_histogram could not be stored"):
            replay()


def test_a_newer_version_is_refused(file):
    header = json.dumps({"format": "gillespie-net", "version": 3})
    with pytest.raises(gn.InputError, match=r"version 3 .* newer .* Upgrade"):
        read_record(rewritten(file, {"header.json": header, "content.json": "?"}))


def test_other_files_are_refused(file):
    with pytest.raises(gn.InputError, match="no such file"):
        read_record(file)
    with pytest.raises(gn.InputError, match="not a file of saved results"):
        read_record(FIXTURES / "scenario-1.toml")
    with pytest.raises(gn.InputError, match="saved run, and no sweep"):
        read_record(FIXTURES / "run-1.gnz", "sweep")
    with pytest.raises(gn.InputError, match="to_csv"):
        write_record(file.with_suffix(".csv"), "test")


def test_a_file_that_is_cut_off_is_refused(file):
    whole = (FIXTURES / "record-1.gnz").read_bytes()
    for length in range(2, len(whole), 97):
        file.write_bytes(whole[:length])
        with pytest.raises(gn.InputError, match="damaged or cut off"):
            read_record(file)


def test_a_changed_byte_is_an_error_or_changes_nothing(file):
    whole = (FIXTURES / "record-1.gnz").read_bytes()
    for at in range(0, len(whole), 13):
        file.write_bytes(whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :])
        try:
            table = read_record(file).tables["table"]
        except gn.InputError:
            continue
        assert_frame_equal(table, TABLE)


def test_pickles_false_sizes_and_deep_nesting_are_refused(file):
    pickled, huge = io.BytesIO(), io.BytesIO()
    np.save(pickled, np.array([len], dtype=object))
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(huge, header)
    arrays = [{"arrays/0.npy": stream.getvalue()} for stream in (pickled, huge)]
    for changes in (*arrays, {"content.json": "[" * 10**6}):
        with pytest.raises(gn.InputError, match="damaged"):
            read_record(rewritten(file, changes))


def test_the_unpacked_size_is_limited(file, monkeypatch):
    write_record(file, "test", arrays={"zeros": np.zeros(10**6)})
    monkeypatch.setattr(gn.limits, "unpacked_bytes", 10**6)
    with pytest.raises(gn.InputError, match="limit on unpacked bytes"):
        read_record(file)


def test_an_interrupted_write_leaves_the_old_file(file, monkeypatch):
    def interrupt(*args, **kwargs):
        raise KeyboardInterrupt

    write_record(file, "old")
    monkeypatch.setattr(np.lib.format, "write_array", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_record(file, "new", tables={"t": TABLE})
    assert (read_record(file).kind, list(file.parent.iterdir())) == ("old", [file])


def test_digests_tell_experiments_apart():
    def maker(n):
        return lambda rng: gn.networks.well_mixed(n)

    base = gn.Scenario(TOWN, FLU)
    different = [
        base,
        base.replace(initial=2),
        base.replace(model=FLU.replace(beta=2.0000001)),
        base.replace(model=FLU.replace(infectious_period=HISTOGRAM)),
        base.replace(model=FLU.replace(infectious_period=stats.rv_histogram(([2, 1], [1, 2, 3])))),
        base.replace(network=TOWN.with_attributes(age=range(40))),
        base.replace(network=maker(5)),
        base.replace(network=maker(6)),
        base.replace(interventions=[gn.Distancing(0.5)]),
        base.replace(interventions=[gn.Distancing(0.4)]),
    ]
    assert len({digest(scenario) for scenario in different}) == len(different)
    assert digest(base.replace(network=maker(5))) == digest(different[6])


def test_a_digest_is_the_same_in_every_process():
    code = (
        "import gillespie_net as gn; from gillespie_net.storage import digest;"
        "print(digest(lambda k: gn.SIR(beta=k in {'a', 'b', 'c'}), {'x', 'y', 'z'}, gn.Fixed(3)))"
    )
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": s}
        )
        for s in "12"
    }
    assert len(digests) == 1
