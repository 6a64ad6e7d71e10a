"""The output files of a command: checked before the work, and written after it."""

import os
import sys
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import gillespie_net as gn

from .._support.checks import InputError
from .._support.files import atomic_write, writable
from .command import Flags, Report, is_scenario_file, note, picked, spelled
from .reports import write_report

_FILES = ("output", "csv", "summary", "events", "write_scenario", "plot", "report")
_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")
_SUFFIXES = {"plot": _PICTURES, "write_scenario": (".toml",), "report": (".html", ".htm")}

Draw = Callable[[Any], None]
"""Draws on an empty matplotlib Figure."""


def check_outputs(flags: Flags) -> None:
    """Refuse files that cannot be written, or that would replace an input or each other."""
    from ..storage.records import check_record_path

    taken = {_identity(path): "an input" for path in _inputs(flags)}
    for name, path in picked(flags, *_FILES).items():
        if (target := _identity(writable(path))) in taken:
            raise InputError(
                f"{spelled(name)} {path} is also {taken[target]}. Choose another name."
            )
        taken[target] = f"the file of {spelled(name)}"
    if "output" in flags:
        check_record_path(flags["output"])
    for name, suffixes in _SUFFIXES.items():
        if name in flags and Path(flags[name]).suffix.lower() not in suffixes:
            raise InputError(
                f"{spelled(name)} {flags[name]} does not say the format. "
                f"End the name in {' or '.join(suffixes[:3])}."
            )


def _inputs(flags: Flags) -> list[str]:
    from ..storage.scenario_file import files_named_in

    paths = [*picked(flags, "source", "nodes", "cases").values()]
    options = (text.partition("=") for text in flags.get("read", ()))
    paths += [value for key, _, value in options if key.strip() == "nodes"]
    others = flags.get("others", ())
    for file in [flags["source"], *others] if is_scenario_file(flags) else []:
        paths += files_named_in(file)
    return [*paths, *others]


def _identity(path: str | Path) -> Hashable:
    """What two names of one file have in common, through links and in whichever case."""
    path = os.path.realpath(os.path.expanduser(path))
    with suppress(OSError):
        if (status := os.stat(path)).st_ino:
            return status.st_dev, status.st_ino
    return path.casefold() if sys.platform in ("win32", "darwin") else path


def report_of(
    result: Any,
    scenario: Any,
    flags: Flags,
    draw: Draw | None,
    *,
    lines: Sequence[str] = (),
    table: Any = None,
    tables: Any = None,
    figures: Sequence[Draw] = (),
    **changes: Any,
) -> Report:
    """The report of an experiment, which writes the files that the options ask for.

    Args:
        lines: What to print in place of the result.
        table: What `--csv` writes in place of the result's table.
        tables: Those of `--report` by caption, in place of the result's summary and table.
        figures: Further ones for `--report`.
    """
    from ..experiments.base import lines_of

    lines, figures = lines or lines_of(result), [draw, *figures] if draw else []
    inputs = {name: value for name, value in flags.items() if name not in _FILES}
    writers: dict[str, Callable[[str], None]] = {
        "output": result.save,
        "csv": result.to_csv if table is None else lambda path: gn.write_csv(table, path),
        "summary": lambda path: gn.write_csv(result.summary(), path),
        "events": lambda path: gn.write_csv(result.replay(0).events, path),
        "write_scenario": lambda path: gn.write_scenario(scenario, path),
        "plot": lambda path: write_figure(figures[0], path),
        "report": lambda path: write_report(
            path, result, scenario, inputs, lines=lines, figures=figures, tables=tables
        ),
    }
    if not result.complete:  # a figure may have to simulate again
        del writers["plot"], writers["report"]
    parts = {"text": "\n".join(lines), "data": result.to_dict()} | changes
    return Report(**parts, write=lambda: write_files(flags, writers), complete=result.complete)


def write_files(flags: Flags, writers: dict[str, Callable[[str], None]]) -> None:
    """Call the writer of each file that was asked for. One that fails does not stop the others."""
    refusals, fault = [], None
    for name, path in picked(flags, *_FILES).items():
        if name not in writers:
            note(f"Left out {path}, as the work was stopped.")
            continue
        try:
            writers[name](path)
            note(f"Wrote {path}")
        except InputError as error:
            refusals.append(f"{spelled(name)} {path} was not written. {error}")
        except Exception as error:
            note(f"{spelled(name)} {path} was not written: {error!r}")
            fault = fault or error
    if fault is not None:
        for refusal in refusals:
            note(refusal)
        raise fault
    if refusals:
        raise InputError("\n".join(refusals))


def write_figure(draw: Draw, path: str) -> None:
    """Save a figure, with no need for a screen."""
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    draw(figure)
    with atomic_write(path) as draft:
        figure.savefig(draft, format=Path(path).suffix[1:].lower(), dpi=150)


def panels(figure: Any, number: int = 1) -> list[Any]:
    """Axes side by side, in the package's style."""
    figure.set_size_inches(1.8 + 4.6 * number, 4.2)
    row = figure.subplots(1, number, squeeze=False, gridspec_kw={"wspace": 0.06})[0]
    return [gn.plot.style.styled(ax) for ax in row]


def side_by_side(*charts: Callable[[Any], Any]) -> Draw:
    """A figure with a panel for each of these functions of an `ax`."""

    def draw(figure: Any) -> None:
        for chart, ax in zip(charts, panels(figure, len(charts)), strict=True):
            chart(ax)

    return draw
