"""Each call and each command in the tables of docs/choose.md runs as it is printed."""

import contextlib
import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from gillespie_net.cli import main
from tests.docs import examples

PAGE = (Path(__file__).parents[2] / "docs" / "choose.md").read_text(encoding="utf-8")
ROWS = re.findall(r"^\| .+\?.* \| `(.+)` \| (?:`(.+)`|none) \|$", PAGE, re.MULTILINE)
QUICK = [row for row in ROWS if "reproduce" not in row[0]]  # tests/studies runs the studies


@pytest.fixture(scope="module")
def namespace(tmp_path_factory):
    """The page's names, in a folder with its files."""
    names = {}
    with contextlib.chdir(tmp_path_factory.mktemp("choose")):
        for block in examples.blocks(PAGE):
            if block.title:
                Path(block.title).write_text(block.text, encoding="utf-8")
            else:
                exec(block.text, names)
        yield names


def test_every_question_is_run_and_every_command_has_one():
    assert len(ROWS) == len(re.findall(r"^\| .+\?", PAGE, re.MULTILINE))
    named = {command.split()[0] for _, command in ROWS if command}
    assert named == set(main.list_commands(None))


@pytest.mark.filterwarnings("ignore::gillespie_net.experiments.ExperimentWarning")
@pytest.mark.parametrize(("call", "command"), QUICK, ids=[row[1] or row[0] for row in QUICK])
def test_a_row_runs(namespace, call, command):
    assert eval(call, namespace) is not None
    if command:
        done = CliRunner().invoke(main, shlex.split(command))
        assert done.exit_code == 0, done.output
        assert done.stdout
