"""The command `gillespie-net`.

Each command is a module here. So that `--help` is quick, they import the library only when run.
"""

import click

from .._version import __version__
from ._compare import compare
from ._info import info
from ._reproduce import reproduce
from ._run import run
from ._sweep import sweep
from ._threshold import threshold

__all__ = ["main"]


@click.group(
    commands=[run, info, compare, threshold, sweep, reproduce],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="gillespie-net", message="%(prog)s %(version)s")
def main() -> None:
    """Exact epidemics on networks, in continuous and discrete time.

    \b
      gillespie-net info contacts.csv
      gillespie-net run contacts.csv --beta 0.3 --gamma 1 --initial 10 --plot outbreak.png
      gillespie-net run scenario.toml --runs 1000 --json
    """
