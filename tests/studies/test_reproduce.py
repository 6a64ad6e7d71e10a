"""What `reproduce` promises about its arguments and its files, whatever the study."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import gillespie_net as gn
from gillespie_net import storage
from gillespie_net.cli.commands.reproduce import reproduce as command
from gillespie_net.studies._report import Runner


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_files_depend_on_the_seed_alone(tiny, tmp_path):
    for folder, options in {"a": {"workers": 1}, "b": {"workers": 2}, "c": {"rng": 2}}.items():
        gn.studies.reproduce("lie", output=tmp_path / folder, **options)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")
    assert contents(tmp_path / "a")["lie-sizes.csv"] != contents(tmp_path / "c")["lie-sizes.csv"]


@pytest.mark.parametrize("rng", [None, np.random.default_rng(5)])
def test_a_drawn_seed_is_reported(tiny, tmp_path, rng):
    first = gn.studies.reproduce("lie", output=tmp_path / "a", rng=rng)
    gn.studies.reproduce("lie", output=tmp_path / "b", rng=first.seed)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_the_command_uses_the_default_seed_and_prints_json(tiny, tmp_path):
    found = gn.studies.reproduce("lie", output=tmp_path)
    printed = CliRunner().invoke(command, ["lie", "--output", str(tmp_path), "--json"]).stdout
    assert found.to_dict().items() <= json.loads(printed).items()


@pytest.mark.parametrize("failure", [KeyboardInterrupt, RuntimeError])
def test_a_failed_study_changes_nothing(tiny, tmp_path, failure):
    def fail(report):
        raise failure

    gn.studies.reproduce("lie", output=tmp_path)
    before, tiny.then = contents(tmp_path), fail
    for output in (tmp_path, tmp_path / "new" / "folder"):
        with pytest.raises(failure):
            gn.studies.reproduce("lie", output=output, rng=2)
    assert contents(tmp_path) == before


def test_a_failure_at_the_last_file_keeps_all_earlier_files(tiny, tmp_path, monkeypatch):
    def write_csv(table, path, write=storage.write_csv):
        if "clock" in table:
            raise OSError(28, "No space left on device")
        write(table, path)

    gn.studies.reproduce("lie", output=tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(storage, "write_csv", write_csv)
    with pytest.raises(gn.InputError, match="No space left"):
        gn.studies.reproduce("lie", output=tmp_path, rng=2)
    assert contents(tmp_path) == before


def test_an_experiment_that_was_cut_short_stops_the_study():
    class Partial:
        complete = False

    with pytest.raises(KeyboardInterrupt):
        Runner(1, quick=True).call(lambda **options: Partial())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "ulsten"}, "Did you mean 'ullsten'"),
        ({"data": "."}, "only the study 'milos'"),
        ({"quick": "no"}, "quick="),
        ({"workers": 0}, "workers="),
        ({"progress": "yes"}, "progress="),
        ({"rng": -1}, "rng="),
        ({"output": None}, "output="),
        ({"output": "file"}, "it is a file"),
        ({"output": "file/below"}, "cannot be written to"),
        ({"name": "lecture", "data": "."}, "has no bombay_plague.csv"),
        ({"name": "milos", "data": "nowhere"}, "is not a folder"),
        ({"name": "milos", "data": "."}, "none of Miloš's networks.*netdata"),
    ],
)
def test_bad_input_is_refused_before_the_work(tiny, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_text("kept")
    with pytest.raises(gn.InputError, match=message):
        gn.studies.reproduce(**{"name": "lie", "output": "out"} | options)
    assert tiny.started == 0
    assert contents(tmp_path) == {"file": b"kept"}


def test_text_from_anywhere_is_escaped(tiny, tmp_path):
    def add(report):
        text = '<script>alert("&")</script>'
        report.title = report.credit = text
        report.notes.append(f"`{text}`")
        report.chapter(text, text)
        report.table("odd", text, [{"name": text}], {"name": text})
        report.finding(
            text, text, lambda clock: report.findings[0].original._replace(evidence=text)
        )
        with report.figure(text) as panel:
            panel(text, text, text)

    tiny.then = add
    page = gn.studies.reproduce("lie", output=tmp_path).html.read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;alert(&quot;&amp;&quot;)" in page


def test_chapters_are_announced_only_on_request(tiny, tmp_path, capsys):
    gn.studies.reproduce("lie", output=tmp_path)
    assert "lie: One" not in capsys.readouterr().err
    gn.studies.reproduce("lie", output=tmp_path, progress=True)
    printed = capsys.readouterr()
    assert "lie: One" in printed.err
    assert printed.out == ""
