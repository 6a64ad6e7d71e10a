"""`--report`: what a command found, as one page."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from .._support.files import atomic_write
from .command import Flags, is_saved_result, spelled

# The options that change no number.
_NOT_NEEDED = ("json", "workers", "scheduler", "progress")
_LONGEST_FILE = 20_000
_TITLES = {
    "run": "Simulated outbreaks",
    "compare": "What a coarser time does",
    "threshold": "The epidemic threshold",
    "contrast": "What policies avert",
    "influence": "Who starts the largest outbreaks",
    "validate": "Theory beside simulation",
}


def write_report(
    path: str,
    result: Any,
    scenario: Any,
    flags: Flags,
    *,
    lines: Sequence[str],
    figures: Sequence[Any],
    tables: Any,
) -> None:
    """`flags` are the options without the output files. By default `tables` are the result's."""
    from ..reports.findings import findings_page

    command = click.get_current_context().command
    name = str(command.name).replace("-", " ")
    scenarios = {f"The scenario {str(k)!r}": x for k, x in getattr(result, "scenarios", {}).items()}
    varied: list[Any] = [*getattr(result, "parameters", ()), getattr(result, "parameter", None)]
    varied = [name for name in varied if isinstance(name, str)]
    note = f", in which {', '.join(varied)} was then varied" if varied else ""
    sources = [
        Path(name).expanduser() for name in (flags.get("source", ""), *flags.get("others", ()))
    ]
    text = findings_page(
        _TITLES.get(name, name.capitalize()) + f": {sources[0].name}" * ("source" in flags),
        lines,
        figures=figures,
        scenarios=scenarios or {f"The scenario{note}": scenario},
        tables=tables or _tables_of(result),
        command=_typed(command, {"seed": result.seed, **flags}),
        files={
            file.name: file.read_text(encoding="utf-8", errors="replace")
            for file in sources
            if file.suffix.lower() == ".toml" and file.stat().st_size < _LONGEST_FILE
        },
    )
    with atomic_write(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace")


def _tables_of(result: Any) -> dict[str, Any]:
    """The summary, and the table unless that has a row for each run or draw."""
    tables = {"The summary.": result.summary()} if hasattr(result, "summary") else {}
    if not tables or ("seed" not in result.table and len(result.table) <= 200):
        tables["The result's table."] = result.table
    return tables


def _typed(command: click.Command, flags: Flags) -> str:
    """The command line that gives these numbers."""
    words = ["gillespie-net", str(command.name)]
    for parameter in command.params:
        name = str(parameter.name)
        if name not in flags or name in _NOT_NEEDED or (name == "seed" and is_saved_result(flags)):
            continue
        for value in flags[name] if isinstance(flags[name], tuple) else [flags[name]]:
            words += [spelled(name)] * isinstance(parameter, click.Option)
            words += [str(value)] * (value is not True)
    return shlex.join(words)
