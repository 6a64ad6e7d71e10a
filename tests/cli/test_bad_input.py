import re
import socket
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gillespie_net import InputError
from gillespie_net.cli import execution, specs

NET = "e.csv"
SIR = f"{NET} --beta 1 --gamma 1"


def files():
    return {file: file.read_bytes() for file in Path().iterdir()}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --beta 1 --gamma 1", "either a network file"),
        (f"run {SIR} --generate well_mixed:n=5", "either a network file"),
        ("run gone.csv --beta 1 --gamma 1", "gone.csv.*no such file"),
        ("run . --beta 1 --gamma 1", "Cannot read"),
        (f"run {NET}", "Give rates"),
        (f"run {NET} --beta 1", "gamma"),
        (f"run {NET} --beta -1 --gamma 1", "beta=-1"),
        (f"run {NET} --beta nan --gamma 1", "beta=nan"),
        (f"run {NET} --beta 0,3 --gamma 1", "with a point"),
        (f"run {NET} --beta home=1 --gamma 1", "no layer 'home'"),
        (f"run {NET} --p 1.5 --q 1", "p=1.5"),
        (f"run {NET} --p 0.5 --gamma 1", "--gamma is for a model in rates"),
        (f"run {NET} --beta 1 --q 0.5", "--q is for a model per step"),
        (f"run {NET} --p 0.5 --q 0.5 --mapping linear", "nothing to convert"),
        (f"run {NET} --beta 1 --infectious-period 3", "fixed:3"),
        (f"run {NET} --beta 1 --infectious-period gama:mean=1", "Did you mean 'gamma'"),
        (f"run {SIR} --beta 2", "--beta is given twice"),
        (f"run {SIR} --parameter gamma=2", "--gamma is given with --parameter too"),
        (f"run {SIR} --sigma 1", "--model SEIR"),
        (f"run {SIR} --model SIS", "(?s)never end.*--t-max"),
        (f"run {SIR} --initial 1.0", "not a share"),
        (f"run {SIR} --initial 4", "only 3"),
        (f"run {SIR} --initial c", "--initial-node"),
        (f"run {SIR} --initial-node 07", "Did you mean '007'"),
        (f"run {SIR} --initial 1 --initial-node c", "conflicts"),
        (f"run {SIR} --runs 0", "runs=0"),
        (f"run {SIR} --runs 1000000000000", "limit"),
        (f"run {SIR} --workers 0", "workers=0"),
        (f"run {SIR} --seed -1", "--seed"),
        (f"run {SIR} --dt 0", "dt=0"),
        (f"run {SIR} --dt 1 --continuous", "conflicts"),
        (f"run {SIR} --dt 2 --mapping linear", "above 1"),
        (f"run {SIR} --rule node", "for discrete time"),
        (f"run {SIR} --mapping linear", "nothing to convert"),
        (f"run {SIR} --both-clocks", "--dt"),
        (f"run {SIR} --fresh", "needs --generate"),
        (f"run {SIR} --read heder=true", "Did you mean 'header'"),
        (f"run {SIR} --weight hour", "Did you mean 'hours'"),
        (f"run {SIR} --isolate delay=1", "--isolate delay=1: .*'duration' is missing"),
        (f"run {SIR} --isolate 3", "has no key"),
        (f"run {SIR} --isolate duration=1,dealy=1", "Did you mean 'delay'"),
        (f"run {SIR} --household duration=1", "no layer 'household'"),
        (f"run {SIR} --immunise 0.1", "Write a name"),
        (f"run {SIR} --immunise degree:0.1", "Did you mean 'by_degree'"),
        (f"run {SIR} --events v.csv", "--runs 1"),
        (f"run {SIR} --output r.csv", "--csv"),
        (f"run {SIR} --summary e.csv", "is also an input"),
        (f"run {SIR} --summary old.csv", "is also the file of --csv"),
        (f"run {SIR} --summary gone/m.csv", "no folder"),
        (f"run {SIR} --write-scenario w.txt", r"\.toml"),
        (f"run {SIR} --scheduler ''", "empty"),
        ("run --generate barabasi:n=9,m=2 --p 1 --q 1", "Did you mean 'barabasi_albert'"),
        ("run --generate barabasi_albert:n=9 --p 1 --q 1", "lacks m"),
        ("run --generate well_mixed:n=1e12 --p 1 --q 1", "limit on nodes"),
        ("run --generate well_mixed:n=9 --p 1 --q 1 --directed", "for a network file"),
        ("run r.gnz --beta 1 --gamma 1", "holds saved results"),
        ("info --generate erdos_renyi:n=5,mean_degree=0", "no degrees to draw"),
        ("run s.toml --beta 1", "conflicts with s.toml"),
        ("run steps.toml --dt 1", r"conflicts with the \[clock\]"),
        ("run steps.toml --t-max 1", "conflicts with the t_max"),
        ("info old.png", "Cannot read old.png"),
        ("info gone.gnz", "not for saved results"),
        ("compare s.toml --dt x", "dt"),
        ("compare s.toml --dt ''", "no values"),
        ("compare s.toml --measure size", "Did you mean"),
        ("compare s.toml --mapping lineer", "Did you mean 'linear'"),
        (f"threshold {SIR}", "--beta is what this command estimates"),
        (f"threshold {NET} --initial 2", "No such option"),
        ("sweep s.toml", "nothing to vary"),
        ("sweep s.toml --vary beta", "has no key"),
        ("sweep s.toml --vary beta=", "no values"),
        ("sweep s.toml --vary bta=1,2", "Did you mean 'beta'"),
        ("sweep s.toml --vary beta=1,-2", "beta=-2"),
        ("sweep s.toml --vary beta=0:1:0.1", "START:STOP:COUNT"),
        ("sweep s.toml --vary beta=1 --vary beta=2", "twice"),
        ("sweep s.toml --vary beta=1,2 --heatmap", "two parameters"),
        ("sweep s.toml --vary beta=1 --vary gamma=1 --vary dt=1", "at most two"),
        (f"sweep {SIR} --vary beta=1,2", "conflicts with --vary"),
    ],
)
def test_bad_input_is_explained_and_leaves_files_alone(cli, line, message):
    for name in ("old.png", "old.csv"):
        Path(name).write_bytes(b"earlier\0")
    before = files()
    outputs = "" if line == "info old.png" else "--plot old.png --csv old.csv"
    result = cli(f"{line} --json {outputs}", status=2)
    assert re.search(message, result.stderr), result.stderr
    assert (result.stdout, files()) == ("", before)


def test_the_network_of_a_scenario_file_is_not_overwritten(cli):
    Path("f.toml").write_text('network.file = "e.csv"\nmodel = { type = "SI", beta = 1 }')
    assert "is also an input" in cli("run f.toml --csv e.csv", status=2).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [("milo", "'milos'"), ("lie --data .", "no use"), ("lie --output e.csv", "it is a file")],
)
def test_a_study_is_refused_before_any_work(cli, line, message):
    before = files()
    assert message in cli(f"reproduce {line}", status=2).stderr
    assert files() == before


def test_outputs_are_checked_before_anything_is_read(cli):
    assert "does not say the format" in cli("run gone.toml --plot figure", status=2).stderr


def test_a_reader_option_is_spelled_as_it_is_typed(cli):
    Path("cut.mtx").write_text("%%MatrixMarket matrix coordinate pattern general\n3 3 5\n1 2\n")
    assert "--read check_counts=VALUE" in cli("info cut.mtx", status=2).stderr
    assert cli.json("info cut.mtx --read check_counts=false")["edges"] == 1


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    monkeypatch.setattr(execution, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "cannot be reached" in cli(f"run s.toml --scheduler {address}", status=2).stderr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2.0,1e3,inf,true,007,'7',x", [1, 2.0, 1000.0, float("inf"), True, "007", "7", "x"]),
        ("[1,[2]],{a=1},fixed(3)", [[1, [2]], {"a": 1}, {"t": 3, "law": "fixed"}]),
        ("0:10:3", [0, 5, 10]),
        ("0:1:3", [0.0, 0.5, 1.0]),
        ("0.1:0.4:4", [0.1, 0.2, 0.3, 0.4]),
    ],
)
def test_values(text, expected):
    assert repr(specs.values(text)) == repr(expected)


@given(st.text("fixed01.:=,()[]{}' -"))
def test_any_text_is_values_or_a_clear_error(text):
    try:
        assert len(specs.values(text)) > 0
    except InputError as error:
        assert str(error).endswith(".")
