"""`gillespie-net reproduce`."""

import click

from . import _options as options
from ._command import Flags, Report
from ._options import option

_STUDIES = ("lie", "ullsten", "milos", "lecture")


@options.command(
    "reproduce",
    click.Argument(["study"], type=click.Choice(_STUDIES, case_sensitive=False)),
    option("Study", "--quick", None, "A small version, which takes under a minute."),
    option("Study", "--data", "DIR", "The folder with the networks that Miloš used."),
    options.SEED,
    options.WORKERS,
    options.PROGRESS,
    options.JSON,
    option("Output", "--output", "DIR", "Where the report goes. [default: the study's name]"),
)
def reproduce(flags: Flags) -> Report:
    """Reproduce a published study, and repeat it in continuous time.

    It writes an HTML report, and each table as CSV.

    \b
      lie      targeted immunisation with imperfect knowledge
      ullsten  quarantine of households
      milos    ring quarantine on real networks
      lecture  the well-mixed models
    """
    from .. import studies

    found = studies.reproduce(
        flags["study"],
        output=flags.get("output", flags["study"]),
        quick="quick" in flags,
        data=flags.get("data"),
        rng=flags.get("seed"),
        workers=flags.get("workers"),
        progress=flags.get("progress"),
    )
    lines = [f"Report: {found.html}", "Tables:", *(f"  {path}" for path in found.tables.values())]
    return Report("\n".join(lines), found.to_dict())
