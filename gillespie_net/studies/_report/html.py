"""A report as one HTML file that loads nothing else."""

import base64
import re
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

import pandas as pd

from ..._support.version import __version__
from ...experiments import Estimate
from .evidence import Check, shown, shown_with_interval
from .report import Figure, Heading, Report, Table

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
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
    headings = [part.text for part in parts if isinstance(part, Heading)]
    contents = "".join(f'<li><a href="#{_anchor(h)}">{_text(h)}</a></li>' for h in headings)
    notes = f'<aside class="notes">{_each("p", report.notes)}</aside>' if report.notes else ""
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    body = "\n".join(_part(part, report) for part in parts)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,">
<title>{escape(report.title)}</title>
<style>{style}</style>
</head>
<body>
<header>
<h1>{_text(report.title)}</h1>
<p class="credit">{_text(report.credit)}</p>
<p>{_text(report.question)}</p>
{notes}
<nav aria-label="Contents"><ol>{contents}</ol></nav>
</header>
<main>
{body}
</main>
<footer>Made by gillespie-net {__version__} with <code>{escape(report.command)}</code></footer>
</body>
</html>
"""


class _Raw(str):
    """Markup that is ready."""


def _part(part: Any, report: Report) -> str:
    if isinstance(part, Heading):
        return f'<h2 id="{_anchor(part.text)}">{_text(part.text)}</h2>'
    if isinstance(part, Table):
        return _table(part, report)
    if isinstance(part, Figure):
        return _figure(part, report)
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


def _anchor(heading: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", heading.lower()))


def _caption(text: str, tables: list[str], report: Report) -> str:
    names = [escape(report.file_name(table)) for table in tables]
    links = "".join(f' <a class="csv" href="{name}">{name}</a>' for name in names)
    return f"<figcaption>{_text(text)}{links}</figcaption>"


def _figure(figure: Figure, report: Report) -> str:
    images = "".join(
        f'<img alt="{escape(picture.description)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(picture.svg).decode()}">'
        for picture in figure.pictures
    )
    caption = _caption(figure.caption, figure.tables, report)
    return f'<figure>{caption}<div class="panels">{images}</div></figure>'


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
    return f"<figure>{table}{_caption('', ['findings'], report)}</figure>"


def _table(table: Table, report: Report) -> str:
    numeric = {name: pd.api.types.is_numeric_dtype(table.data[name]) for name in table.headers}
    head = "".join(
        f'<th class="{"number" if numeric[name] else "words"}">{_text(header)}</th>'
        for name, header in table.headers.items()
    )
    rows = "".join(
        f"<tr>{''.join(_cell(row, name, table) for name in table.headers)}</tr>"
        for row in table.data.to_dict("records")
    )
    return (
        f'<figure>{_caption(table.caption, [table.name], report)}<div class="wide" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table></div></figure>"
    )


def _cell(row: dict[Any, Any], name: str, table: Table) -> str:
    value = float("nan") if row[name] is None else row[name]
    if isinstance(value, str):
        source = f"<small>{_text(row['source'])}</small>" if "source" in row else ""
        return f'<td class="words">{_text(value)}{source}</td>'
    share = name in table.shares or row.get("unit") == "share"
    ends = (row.get(f"{name}_{end}", float("nan")) for end in ("low", "high"))
    middle, interval = shown_with_interval(Estimate(value, *ends), share=share)
    if name == "published" and row.get("bound"):
        middle = f"{escape(row['bound'])} {shown(value, share=share)}"
    return f'<td class="number">{middle}{f"<small>{interval}</small>" if interval else ""}</td>'
