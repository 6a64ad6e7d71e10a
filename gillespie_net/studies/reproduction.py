"""Running a study and writing its files."""

import importlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._support import checks
from .._support.checks import InputError
from .._support.display import as_html, facts
from .._support.files import as_path, atomic_write, writable
from .._support.seeds import Rng, as_seed

if TYPE_CHECKING:
    from ._report import Report

NAMES = ("lie", "ullsten", "milos", "lecture")


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """What `reproduce` wrote.

    Attributes:
        name: The study.
        html: The report, which needs no other file.
        tables: The CSV file of each table, by name. The numbers behind the figures are among them.
        answer: The report's answer to "does this hold in continuous time?".
        notes: What limits this run, such as a network that was not found.
        quick: Whether it was the small version.
        seed: `rng=seed` gives the same files again.
    """

    name: str
    html: Path
    tables: dict[str, Path]
    answer: str
    notes: tuple[str, ...]
    quick: bool
    seed: int
    _findings: list[dict[str, str]] = field(repr=False)

    def _repr_html_(self) -> str:
        lines = facts([("answer", self.answer), ("report", self.html), ("seed", self.seed)])
        return as_html(f"Study: {self.name}", *lines, *self.notes)

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain values for JSON, and the verdicts on each of the `findings`."""
        return {
            "kind": "study",
            "name": self.name,
            "html": str(self.html),
            "tables": {name: str(path) for name, path in self.tables.items()},
            "answer": self.answer,
            "notes": list(self.notes),
            "quick": self.quick,
            "seed": self.seed,
            "findings": [dict(finding) for finding in self._findings],
        }


def reproduce(
    name: str,
    *,
    output: str | os.PathLike[str],
    quick: bool = False,
    data: str | os.PathLike[str] | None = None,
    rng: Rng = 1,
    workers: int | None = None,
    progress: bool | None = None,
) -> Reproduction:
    """Reproduce a study, repeat it in continuous time, and write a report with its tables.

    Nothing is written until the study is complete, so a failure or Ctrl-C leaves earlier files as
    they were.

    Args:
        name: `"lie"`, `"ullsten"`, `"milos"` or `"lecture"`.
        output: The folder for `NAME.html` and `NAME-TABLE.csv`. It is created if need be.
        quick: Use fewer runs and smaller networks, to finish within a minute.
        data: For `"milos"`, the folder with his networks, or the one above a folder `networks`.
            Without it, a generated network stands in. For `"lecture"`, the folder with
            `bombay_plague.csv`, or the one above a folder `cases`; else the notes' curve stands in.
        rng: A seed or a numpy Generator. None draws a new seed.
        workers: The number of threads; by default, one per core. It changes no result.
        progress: Whether to show each chapter and a bar. By default they show in a terminal.
    """
    name, quick = checks.one_of("study", name, NAMES), checks.flag("quick", quick)
    if data is not None and name not in ("milos", "lecture"):
        raise InputError(f"data={data!r} has no use: only the study 'milos' or 'lecture' has any.")
    if workers is not None:
        checks.count("workers", workers, least=1)
    if progress is not None:
        checks.flag("progress", progress)
    seed, folder = as_seed(rng), as_path(output, "output", "folder")
    options = {} if data is None else {"data": as_path(data, "data", "folder")}

    from ._report import Report, Runner

    watched = sys.stderr is not None and sys.stderr.isatty() if progress is None else progress
    report = Report(name, quick=quick, seed=seed, data=options.get("data"), announce=watched)
    with _folder(folder):
        html = folder / f"{name}.html"
        writable(html)
        study = importlib.import_module(f"{__package__}.{name}")
        study.write(report, Runner(seed, quick, workers, progress), **options)
        tables = _save(report, html)
    return Reproduction(
        name=name,
        html=html,
        tables=tables,
        answer=report.answer(),
        notes=tuple(report.notes),
        quick=quick,
        seed=seed,
        _findings=[finding.row() for finding in report.findings],
    )


@contextmanager
def _folder(path: Path) -> Iterator[None]:
    """Make sure that files can be written in `path`, and leave no new folder after a failure."""
    created = [folder for folder in (path, *path.parents) if not os.path.lexists(folder)]
    try:
        try:
            path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path).close()
        except (OSError, ValueError) as error:
            reason = "it is a file" if os.path.isfile(path) else getattr(error, "strerror", error)
            raise InputError(
                f"output={str(path)!r} cannot be written to: {reason}. Choose another folder."
            ) from error
        yield
    except BaseException:
        for folder in created:
            with suppress(OSError, ValueError):
                folder.rmdir()
        raise


def _save(report: "Report", html: Path) -> dict[str, Path]:
    """Draft every file before any of them replaces an earlier one. The report goes last."""
    from ..storage import write_csv
    from ._report.html import page

    tables = report.tables()
    paths = {name: html.with_name(report.file_name(name)) for name in tables}
    with ExitStack() as drafts:
        drafts.enter_context(atomic_write(html)).write_text(page(report), encoding="utf-8")
        for name, table in tables.items():
            write_csv(table, drafts.enter_context(atomic_write(paths[name])))
    return paths
