"""The frame of a page, and its headings, figures and tables. Markup is not escaped again."""

import base64
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape, unescape
from importlib.resources import files
from typing import Any, NamedTuple

from .._support.version import __version__
from ..experiments import Estimate
from .numbers import shown_with_interval
from .panels import Picture

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Heading(NamedTuple):
    text: str


def document(title: str, header: str, parts: Sequence[Heading | str], made_with: str) -> str:
    """A whole page, with a list of its headings. All but the `title` is markup."""
    headings = [part.text for part in parts if isinstance(part, Heading)]
    contents = "".join(f'<li><a href="#{_anchor(h)}">{h}</a></li>' for h in headings)
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    body = "\n".join(
        f'<h2 id="{_anchor(part.text)}">{part.text}</h2>' if isinstance(part, Heading) else part
        for part in parts
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<link rel="icon" href="data:,">
<title>{escape(title)}</title>
<style>{style}</style>
</head>
<body>
<header>
{header}
<nav aria-label="Contents"><ol>{contents}</ol></nav>
</header>
<main>
{body}
</main>
<footer>Made by gillespie-net {__version__}{made_with}</footer>
</body>
</html>
"""


def _anchor(heading: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", unescape(re.sub("<.*?>", " ", heading)).lower()))


def figure(caption: str, pictures: Iterable[Picture], *, kind: str = "panels") -> str:
    """Pictures under the markup of a caption: `"panels"` two abreast, or `"whole"` figures."""
    images = "".join(
        f'<img alt="{escape(picture.description)}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(picture.svg).decode()}">'
        for picture in pictures
    )
    return f'<figure><figcaption>{caption}</figcaption><div class="{kind}">{images}</div></figure>'


def table(caption: str, headers: Iterable[tuple[str, bool]], rows: Iterable[Iterable[str]]) -> str:
    """A table from markup. Each header says whether its column has numbers."""
    head = "".join(
        f'<th class="{"number" if is_number else "words"}">{header}</th>'
        for header, is_number in headers
    )
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    return (
        f'<figure><figcaption>{caption}</figcaption><div class="wide" tabindex="0">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div></figure>"
    )


def word_cell(markup: str) -> str:
    return f'<td class="words">{markup}</td>'


def number_cell(row: Mapping[str, Any], name: str, *, share: bool = False) -> str:
    """The number `name` of a row, above the interval from `name_low` to `name_high` if any."""
    values = (row.get(key) for key in (name, f"{name}_low", f"{name}_high"))
    estimate = Estimate(*(math.nan if value is None else value for value in values))
    middle, interval = shown_with_interval(estimate, share=share)
    return f'<td class="number">{middle}{f"<small>{interval}</small>" if interval else ""}</td>'
