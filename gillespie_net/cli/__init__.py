"""The command `gillespie-net`.

So that `--help` is quick, the commands reach the library through `gn`, which imports it on use.
"""

from typing import Any

import click

from .._support.version import __version__
from .commands import tables
from .commands.compare import compare
from .commands.contrast import contrast
from .commands.fit import fit
from .commands.influence import influence
from .commands.info import info
from .commands.reproduce import reproduce
from .commands.run import run
from .commands.sweep import sweep
from .commands.threshold import threshold
from .commands.validate import validate
from .terminal import spell_out_missing_letters

__all__ = ["main"]


class _Main(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        spell_out_missing_letters()  # before the arguments are read, as that may print the help
        return super().main(*args, **kwargs)


@click.group(
    cls=_Main,
    commands=[
        *(tables.incidence, tables.reproduction_number, tables.risk, tables.cases),
        influence,
        contrast,
        fit,
        run,
        info,
        compare,
        threshold,
        validate,
        sweep,
        reproduce,
    ],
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
