"""`gillespie-net reproduce`."""

import textwrap

import click

import gillespie_net as gn

from .. import options
from ..command import Flags, Report, picked
from ..options import option

_STUDIES = ("lie", "ullsten", "milos", "lecture")
_WIDTH = 96


@options.command(
    "reproduce",
    click.Argument(["study"], type=click.Choice(_STUDIES, case_sensitive=False)),
    option("Study", "--quick", None, "A small version, which takes under a minute."),
    option("Study", "--data", "DIR", "The folder with Miloš's networks, or Bombay's deaths."),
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
    arguments = picked(flags, "quick", "data", "workers", "progress")
    if "seed" in flags:  # without one, a study has its own
        arguments["rng"] = flags["seed"]
    found = gn.studies.reproduce(
        flags["study"], output=flags.get("output", flags["study"]), **arguments
    )
    paragraphs = [textwrap.fill(text, _WIDTH) for text in (found.answer, *found.notes)]
    files = f"Report: {found.html}\nTables: {len(found.tables)} CSV files beside it"
    return Report("\n\n".join([*paragraphs, files]), found.to_dict())
