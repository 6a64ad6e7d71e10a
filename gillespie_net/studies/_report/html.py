"""A study's report as a page."""

import re
from collections.abc import Iterable
from html import escape
from typing import Any

import pandas as pd

from ...reports import page as markup
from ...reports.numbers import shown
from ...reports.page import Heading
from .evidence import Check
from .report import Figure, Report, Table

_VERDICTS = {"yes": "✓ Holds", "no": "✗ Fails", "unclear": "? Too close to call"}

_HOW_TO_READ = (
    "Each claim is put in our words, with limits that we chose, and tested twice. It holds or "
    "fails only if the 95% interval of the runs lies wholly on one side. Where a claim has several "
    "parts, the numbers are those of its weakest."
)
_INTERVALS = (
    "Small digits under a number, and bands around a line, are 95% intervals of the mean. A "
    "number without one is calculated, or was the same in every run. A dash means that there is "
    "no such number."
)


def page(report: Report) -> str:
    parts = [
        Heading("Does this hold in continuous time?"),
        _Raw(f'<p class="answer">{_text(report.answer())}</p>'),
        report.terms,
        _Raw(_findings(report)),
        _HOW_TO_READ,
        Heading("The published numbers beside ours"),
        _INTERVALS,
        report.values(),
        *report.body,
        Heading("Known differences"),
        _Raw(f"<ul>{_each('li', report.differences)}</ul>"),
    ]
    notes = f'<aside class="notes">{_each("p", report.notes)}</aside>' if report.notes else ""
    header = (
        f'<h1>{_text(report.title)}</h1>\n<p class="credit">{_text(report.credit)}</p>\n'
        f"<p>{_text(report.question)}</p>\n{notes}"
    )
    made_with = f" with <code>{escape(report.command)}</code>"
    return markup.document(report.title, header, [_part(x, report) for x in parts], made_with)


class _Raw(str):
    """Markup that is ready."""


def _part(part: Any, report: Report) -> Heading | str:
    if isinstance(part, Heading):
        return Heading(_text(part.text))
    if isinstance(part, Table):
        return _table(part, report)
    if isinstance(part, Figure):
        return markup.figure(_caption(part.caption, part.tables, report), part.pictures)
    return part if isinstance(part, _Raw) else f"<p>{_text(part)}</p>"


def _text(text: str) -> str:
    """Escaped text, with `code` and sub_scripts."""
    return "".join(
        f"<code>{piece}</code>" if number % 2 else _set(piece)
        for number, piece in enumerate(escape(text).split("`"))
    )


def _set(text: str) -> str:
    """Lower the subscripts, and keep a symbol on one line with its value."""
    return re.sub(r"(?<=\w)_([A-Za-z0-9]+)", r"<sub>\1</sub>", text).replace(" = ", "&nbsp;=&nbsp;")


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{_text(text)}</{tag}>" for text in texts)


def _caption(text: str, tables: list[str], report: Report) -> str:
    names = [escape(report.file_name(table)) for table in tables]
    links = "".join(f' <a class="csv" href="{name}">{name}</a>' for name in names)
    return _text(text) + links


def _findings(report: Report) -> str:
    def cell(check: Check, header: str) -> str:
        verdict = f'<b class="{check.holds}">{_VERDICTS[check.holds]}</b>'
        return f'<td data-label="{escape(header)}">{verdict}<br>{_text(check.evidence)}</td>'

    headers = ("Claim", report.original, "Continuous time")
    rows = "".join(
        f"<tr><td>{_text(finding.claim)} <small>{_text(finding.source)}</small></td>"
        f"{cell(finding.original, headers[1])}{cell(finding.continuous, headers[2])}</tr>"
        for finding in report.findings
    )
    head = f"<thead><tr>{_each('th', headers)}</tr></thead>"
    table = f'<table class="findings">{head}<tbody>{rows}</tbody></table>'
    return f"<figure>{table}<figcaption>{_caption('', ['findings'], report)}</figcaption></figure>"


def _table(table: Table, report: Report) -> str:
    headers = [
        (_text(header), pd.api.types.is_numeric_dtype(table.data[name]))
        for name, header in table.headers.items()
    ]
    rows = (
        [_cell(row, name, table) for name in table.headers] for row in table.data.to_dict("records")
    )
    return markup.table(_caption(table.caption, [table.name], report), headers, rows)


def _cell(row: dict[Any, Any], name: str, table: Table) -> str:
    if isinstance(row[name], str):
        source = f"<small>{_text(row['source'])}</small>" if "source" in row else ""
        return markup.word_cell(_text(row[name]) + source)
    share = name in table.shares or row.get("unit") == "share"
    if name == "published" and row.get("bound"):
        return f'<td class="number">{escape(row["bound"])} {shown(row[name], share=share)}</td>'
    return markup.number_cell(row, name, share=share)
