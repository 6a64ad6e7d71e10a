"""The contents of a report, as a study adds them."""

from __future__ import annotations

import math
import shlex
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...experiments import Estimate
from ...reports.page import Heading
from ...reports.panels import Panels, Picture
from .evidence import Check
from .runner import CLOCKS

VERDICTS = {
    "yes": ("holds", "hold"),
    "no": ("fails", "fail"),
    "unclear": ("is too close to call", "are too close to call"),
}


class Table(NamedTuple):
    """`headers` names the columns to show. Those in `shares` are shown in per cent."""

    name: str
    caption: str
    data: pd.DataFrame
    headers: Mapping[str, str]
    shares: Sequence[str] = ()


class Figure(NamedTuple):
    caption: str
    pictures: list[Picture]
    tables: list[str]


class Finding(NamedTuple):
    """A claim of the document, checked on its own terms and in continuous time."""

    claim: str
    source: str
    original: Check
    continuous: Check

    def row(self) -> dict[str, str]:
        return {
            "claim": self.claim,
            "source": self.source,
            "reproduced": self.original.holds,
            "reproduced_evidence": self.original.evidence,
            "continuous": self.continuous.holds,
            "continuous_evidence": self.continuous.evidence,
        }


def columns(name: str, value: Any) -> dict[str, float]:
    """A number, an `Estimate` or None as three cells: `name`, `name_low` and `name_high`."""
    if not isinstance(value, Estimate):
        value = Estimate(math.nan if value is None else float(value), math.nan, math.nan)
    return dict(zip((name, f"{name}_low", f"{name}_high"), value, strict=True))


def _tally(verdicts: list[str]) -> str:
    counts = [
        f"{count} {one if count == 1 else many}"
        for verdict, (one, many) in VERDICTS.items()
        if (count := verdicts.count(verdict))
    ]
    return " and ".join(filter(None, [", ".join(counts[:-1]), counts[-1]]))


class Report:
    """A study's chapters, findings and numbers. Text may hold `code` and sub_scripts.

    Attributes:
        original: What the document's own method is called in the headers of tables.
        notes: What limits this run. They are shown first.
        differences: Where the document errs or cannot be matched.
    """

    columns = staticmethod(columns)

    def __init__(
        self, name: str, *, quick: bool, seed: int, data: Path | None = None, announce: bool = False
    ) -> None:
        self.name, self.seed, self._announce = name, seed, announce
        self.command = shlex.join(
            ["gillespie-net", "reproduce", name, *["--quick"] * quick, "--seed", str(seed)]
        ) + (" --data DIR" if data else "")
        self.title = self.credit = self.question = self.terms = ""
        self.original = "In steps"
        self.notes: list[str] = []
        self.differences: Sequence[str] = ()
        self.findings: list[Finding] = []
        self.body: list[str | Heading | Table | Figure] = []
        self._values: list[dict[str, Any]] = []
        self._tables: dict[str, pd.DataFrame] = {}
        if quick:
            self.notes.append(
                "This is the quick version, with few runs and coarse grids. So few runs can "
                "miss a rare outcome altogether, and then an interval is too narrow. Use the full "
                "study for any conclusion."
            )

    def begin(
        self, title: str, *, credit: str, question: str, terms: str, differences: Sequence[str]
    ) -> None:
        """Name the study and its source, and say what it asks and which `terms` its claims use."""
        self.title, self.credit, self.question = title, credit, question
        self.terms, self.differences = terms, differences

    def chapter(self, title: str, *paragraphs: str) -> None:
        if self._announce:
            print(f"{self.name}: {title}", file=sys.stderr)
        self.body += [Heading(title), *paragraphs]

    def text(self, paragraph: str) -> None:
        self.body.append(paragraph)

    def table(
        self,
        name: str,
        caption: str,
        rows: pd.DataFrame | list[dict],
        headers: Mapping[str, str],
        *,
        shares: Sequence[str] = (),
    ) -> None:
        """Show a table. A column X is shown with the interval in X_low and X_high, if any."""
        self.body.append(Table(name, caption, self._keep(name, rows), headers, shares))

    @contextmanager
    def figure(self, caption: str, **tables: pd.DataFrame) -> Iterator[Panels]:
        """Show the panels that the block draws. Keywords name the tables behind them."""
        panels = Panels()
        yield panels
        for name, data in tables.items():
            self._keep(name, data)
        self.body.append(Figure(caption, panels.pictures(), list(tables)))

    def finding(self, claim: str, source: str, check: Callable[[str], Check]) -> None:
        """Put a claim to the same test under each of the `CLOCKS`."""
        self.findings.append(Finding(claim, source, *map(check, CLOCKS)))

    def value(
        self,
        quantity: str,
        source: str,
        published: float | None,
        ours: Callable[[str], Any],
        *,
        share: bool = False,
        bound: str = "",
    ) -> None:
        """Set a published number beside ours under each of the `CLOCKS`.

        Args:
            quantity: What it is.
            source: Where the document has it.
            published: The number.
            ours: From a clock to a number, an `Estimate` or None.
            share: Whether to show it in per cent.
            bound: A word such as "under", if the document gives only a bound.
        """
        row: dict[str, Any] = {"quantity": quantity, "source": source}
        row |= {"unit": "share" if share else "", "bound": bound, "published": published}
        first, second = map(ours, CLOCKS)
        self._values.append(row | columns("ours", first) | columns("continuous", second))

    def values(self) -> Table:
        headers = {"quantity": "Quantity", "published": "Published"}
        headers |= {"ours": self.original, "continuous": "Continuous time"}
        return Table("published", "", pd.DataFrame(self._values), headers)

    def tables(self) -> dict[str, pd.DataFrame]:
        findings = pd.DataFrame([finding.row() for finding in self.findings])
        return {"findings": findings, "published": self.values().data} | self._tables

    def file_name(self, table: str) -> str:
        return f"{self.name}-{table.replace('_', '-')}.csv"

    def answer(self) -> str:
        """Whether the claims hold in continuous time, leaving out those that fail as they are."""
        firsts = [finding.original.holds for finding in self.findings]
        twins = [f.continuous.holds for f in self.findings if f.original.holds != "no"]
        yes, no, unclear = map(twins.count, VERDICTS)
        if no:
            verdict = "Only in part." if yes else "No, as far as this run can tell."
        elif yes > unclear:
            verdict = "Yes, as far as this run can tell." if unclear else "Yes."
        else:
            verdict = "This run cannot tell."
        verdict += f" We tested {len(firsts)} claims. {self.original}, {_tally(firsts)}."
        if not twins:
            return verdict
        which = "" if len(twins) == len(firsts) else f" of the {len(twins)} that are left,"
        return f"{verdict} In continuous time,{which} {_tally(twins)}."

    def _keep(self, name: str, rows: pd.DataFrame | list[dict]) -> pd.DataFrame:
        if name in self._tables:
            raise ValueError(f"There are two tables called {name!r}.")
        self._tables[name] = pd.DataFrame(rows).reset_index(drop=True)
        return self._tables[name]
