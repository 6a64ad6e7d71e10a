import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from gillespie_net.cli import main

SCENARIO = """\
initial = 3
[network]
generator = "erdos_renyi"
n = 100
mean_degree = 5
[model]
type = "SIR"
beta = 0.5
gamma = 1
"""


class Terminal:
    """Types the arguments of `gillespie-net`."""

    def __call__(self, line, status=0):
        result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    def json(self, line, status=0):
        def no_constant(name):
            raise AssertionError(f"{name} is not JSON")

        return json.loads(self(f"{line} --json", status).stdout, parse_constant=no_constant)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """A terminal in a folder with a network, its node table and two scenarios."""
    monkeypatch.chdir(tmp_path)
    Path("e.csv").write_text("from,to,hours,place\n007,=b,2,home\n=b,c,3,work\nc,c,1,work\n")
    Path("n.csv").write_text("id,class,age\n007,A,1\n=b,A,0\nc,B,2\n")
    Path("s.toml").write_text(SCENARIO)
    Path("steps.toml").write_text(f"t_max = 50\n{SCENARIO}[clock]\ndt = 0.5\n")
    return Terminal()
