"""What all commands share: help in sections, one report on standard output, and exit statuses."""

import json
import re
import sys
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from typing import Any

import click

from .._support.checks import InputError, inside
from .._support.display import for_json

BAD_INPUT, INTERRUPTED = 2, 130

Flags = Mapping[str, Any]
"""The options that were given, by their names in Python."""


@dataclass
class Report:
    """What a command found.

    Attributes:
        text: The findings for people.
        data: The findings for `--json`.
        write: Writes the output files. The findings are printed even if that fails.
        complete: False if Ctrl-C cut the work short.
    """

    text: str
    data: dict[str, Any]
    write: Callable[[], None] = lambda: None
    complete: bool = True


class Option(click.Option):
    """An option with the section of the help that lists it."""

    def __init__(self, *args: Any, section: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


class Command(click.Command):
    """A command whose function takes the `Flags` and returns a `Report`."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections[getattr(parameter, "section", "Help")].append(row)
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # By itself, click would keep the last of two values and drop the first.
        for parameter, times in Counter(self.make_parser(ctx).parse_args(list(args))[2]).items():
            if times > 1 and not parameter.multiple and not ctx.resilient_parsing:
                raise click.UsageError(f"{parameter.opts[0]} is given twice. Give it once.", ctx)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        flags = {name: value for name, value in ctx.params.items() if value not in (None, ())}
        try:
            complete = self._carry_out(flags)
        except InputError as error:
            note(f"Error: {error}{_spelling_hint(str(error), flags)}")
            ctx.exit(BAD_INPUT)
        except MemoryError:
            note("Error: This needs more memory than is free. Try fewer nodes, runs or --workers.")
            ctx.exit(1)
        except KeyboardInterrupt:
            note("Stopped.")
            ctx.exit(INTERRUPTED)
        if not complete:
            ctx.exit(INTERRUPTED)

    def _carry_out(self, flags: Flags) -> bool:
        assert self.callback is not None
        report = None
        with warnings.catch_warnings(record=True) as caught:
            try:
                with redirect_stdout(sys.stderr):
                    report = self.callback(flags)
                    report.write()
            finally:
                text = "" if report is None or "json" in flags else report.text
                for message in dict.fromkeys(str(warning.message) for warning in caught):
                    if " ".join(message.split()) not in " ".join(text.split()):
                        note(f"Warning: {message}")
                if report is not None:
                    click.echo(text or json.dumps(for_json(report.data), indent=2, default=str))
        return report.complete


def note(message: str) -> None:
    """Say something on standard error."""
    click.echo(message, err=True)


def spelled(name: str) -> str:
    """An option as it is typed."""
    return "--" + name.replace("_", "-")


def refuse(flags: Flags, names: Any, reason: str) -> None:
    """Stop if any of these options was given. `reason` goes on from the option's name."""
    for name in names:
        if name in flags:
            raise InputError(f"{spelled(name)} {reason}")


def picked(flags: Flags, *names: str) -> dict[str, Any]:
    """Those of the options that were given, so that the library's defaults hold for the rest."""
    return {name: flags[name] for name in names if name in flags}


def parsed(name: str, text: str, parse: Callable[[str], Any]) -> Any:
    """`parse(text)`, with the option in front of any error."""
    with inside(f"{spelled(name)} {text}:"):
        return parse(text)


def is_saved_result(flags: Flags) -> bool:
    """Whether the command was given a file of saved results in place of a network."""
    return flags.get("source", "").lower().endswith(".gnz")


def is_scenario_file(flags: Flags) -> bool:
    """Whether the command was given a scenario in place of a network."""
    return flags.get("source", "").lower().endswith(".toml")


def _spelling_hint(message: str, flags: Flags) -> str:
    """The library's messages name Python arguments. Say how to type those that differ here."""
    spellings = {"t_max": "--t-max", "rng": "--seed"}
    of_network = "cases" in flags and message.startswith(f"Cannot read {flags['source']}")
    if "prior" in flags and not of_network:
        spellings |= {key: spelled(key) for key in ("start", "onset", "unit", "noise", "runs")}
        spellings |= {key: spelled(key) for key in ("reporting", "cumulative", "initial")}
        spellings |= {key: f"--read-cases {key}=VALUE" for key in ("time", "tick", "day_first")}
        spellings["observe"] = "--observe COLUMN=COUNT"
    elif message.startswith("Cannot read") and not is_scenario_file(flags):
        from ..networks.formats.options import ContactOptions

        spellings |= {key: f"--read {key}=VALUE" for key in ContactOptions.__dataclass_fields__}
        spellings |= {key: spelled(key) for key in ("weight", "layer", "directed", "nodes")}
        spellings |= {key: spelled(key) for key in ("tick", "unit", "resolution")}
    named = dict.fromkeys(re.findall(r"\b(\w+)=", message))
    hints = [f"{key}= is {spellings[key]}" for key in named if key in spellings]
    return f"\nOn the command line, {' and '.join(hints)}." if hints else ""
