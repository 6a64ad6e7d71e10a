"""No input is overwritten, no output stops another, and any terminal can show the text."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import gillespie_net as gn
from gillespie_net.cli import main, outputs

SIR = "--beta 1 --gamma 1 --runs 2"


@pytest.mark.parametrize(
    "line",
    [
        f"run e.csv {SIR} --csv link.csv",
        f"run e.csv {SIR} --read nodes=n.csv --layers-by class --csv n.csv",
        "run layered.toml --csv n.csv",
        "info saved.toml --csv net.gnz",
    ],
)
def test_an_input_is_known_under_any_name(cli, line):
    os.link("e.csv", "link.csv")
    model = 'model = { type = "SI", beta = 1 }\n'
    network = 'network = { file = "e.csv", nodes = "n.csv", layers_by = "class" }'
    Path("layered.toml").write_text(model + network)
    Path("saved.toml").write_text(model + 'network.saved = "net.gnz"')
    assert "is also an input" in cli(line, status=2).stderr


def test_a_refused_output_does_not_stop_the_others(cli, monkeypatch):
    def full(*arguments):
        raise gn.InputError("The disk is full.")

    monkeypatch.setattr(gn.experiments.Ensemble, "save", full)
    result = cli(f"run e.csv {SIR} --output a.gnz --csv b.csv --summary c.csv", status=2)
    assert "--output a.gnz was not written. The disk is full." in result.stderr
    assert [Path(name).exists() for name in ("a.gnz", "b.csv", "c.csv")] == [False, True, True]
    assert "final_size" in result.stdout


def test_nor_does_a_fault_in_the_program():
    written = []
    writers = {"csv": lambda path: 1 / 0, "plot": written.append}
    with pytest.raises(ZeroDivisionError):
        outputs.write_files({"csv": "a.csv", "plot": "b.png"}, writers)
    assert written == ["b.png"]


def test_help_on_an_old_code_page():
    command = [sys.executable, "-m", "gillespie_net", "reproduce", "--help"]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert b"Milos" in printed


@pytest.mark.parametrize("charset", ["cp437", "cp850"])
def test_reports_spell_out_what_the_terminal_lacks(cli, charset):
    Path("n.csv").write_text("id,λ ≥ š,李\nc,1,2\n", encoding="utf-8")
    line = ["info", "e.csv", "--nodes", "n.csv"]
    result = CliRunner(charset=charset).invoke(main, line, catch_exceptions=False)
    assert re.search(rb"lambda \S+ s, \\u674e", result.stdout_bytes)
