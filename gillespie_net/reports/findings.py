"""An experiment as one page: answer, figures, scenario, tables, and how to make it again."""

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .._support.display import as_html, facts
from ..scenario import Scenario
from ..scenario.description import scenario_lines
from . import page
from .page import Heading
from .panels import Picture, as_svg

_MOST_ROWS = 100


def findings_page(
    title: str,
    lines: Sequence[str],
    *,
    figures: Sequence[Callable[[Any], None]],
    scenarios: Mapping[str, Scenario],
    tables: Mapping[str, pd.DataFrame],
    command: str,
    files: Mapping[str, str],
) -> str:
    """The page. All text is escaped.

    Args:
        lines: The printed answer.
        figures: Each draws on an empty matplotlib Figure.
        scenarios: What was simulated, each under a sentence.
        tables: The tables by caption.
        command: What makes the result again.
        files: The text of the small files that the command reads, by name.
    """
    answer = f'<div class="wide">{as_html(*lines)}</div>'
    parts: list[Heading | str] = [Heading("The answer"), answer]
    if figures:
        parts += [Heading("Figures"), page.figure("", map(_picture, figures), kind="whole")]
    parts.append(Heading("What was simulated"))
    for words, scenario in scenarios.items():
        fingerprint = getattr(scenario.network, "fingerprint", "")[:12] or None
        known_by = facts([("network's fingerprint", fingerprint)])
        parts.append(as_html(words, *scenario_lines(scenario), *known_by))
    parts += [Heading("Tables"), *(_table(caption, data) for caption, data in tables.items())]
    parts += [Heading("How to make it again"), f"<pre><code>{escape(command)}</code></pre>"]
    for name, text in files.items():
        parts.append(f"<p>{escape(name)}:</p><pre><code>{escape(text)}</code></pre>")
    parts.append("<p>This release gives the same numbers again, on any number of workers.</p>")
    return page.document(title, f"<h1>{escape(title)}</h1>", parts, "")


def _picture(draw: Callable[[Any], None]) -> Picture:
    figure = Figure(layout="constrained")
    draw(figure)
    labels = [f"{ax.get_ylabel()}, against: {ax.get_xlabel()}" for ax in figure.axes if ax.axison]
    return Picture(". ".join(labels) or "The network", as_svg(figure))


def _table(caption: str, data: pd.DataFrame) -> str:
    if len(data) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS} of {len(data):,} rows."
    labels = [name for name in data.index.names if name is not None]
    data = data.head(_MOST_ROWS).reset_index(drop=not labels, allow_duplicates=True)
    if {"mean", "low", "high"} <= set(data):
        data = data.rename(columns={"low": "mean_low", "high": "mean_high"})
    names = [str(name) for name in data]
    is_number = [
        column.dtype.kind in "iuf" and name not in ("node", "source", "seed")
        for name, column in data.items()
    ]
    is_end = [
        name.endswith(("_low", "_high")) and name.rpartition("_")[0] in names for name in names
    ]
    if any(is_end):
        caption += " Small digits under a number are its 95% interval."
    shown = [place for place in range(len(names)) if not is_end[place]]

    def cells(values: tuple[Any, ...]) -> list[str]:
        row = dict(zip(names, values, strict=True))
        return [
            page.number_cell(row | {names[at]: values[at]}, names[at])
            if is_number[at]
            else page.word_cell("–" if pd.isna(values[at]) else escape(str(values[at])))
            for at in shown
        ]

    headers = [(escape(names[at]).replace("_", "_<wbr>"), is_number[at]) for at in shown]
    return page.table(escape(caption), headers, map(cells, data.itertuples(index=False, name=None)))
