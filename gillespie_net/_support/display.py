"""Short reports: lines of text with tables among them, for a terminal or as HTML."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

# The classes keep a notebook from reading a name with two dollar signs as mathematics.
_FRAME = '<div class="gillespie-net tex2jax_ignore mathjax_ignore">{}</div>'
_CELL = 'style="text-align:left"'
_LONGEST_VALUE = 400


class Row(str):
    """A line of a table, which remembers its cells. As text it is lined up with the others."""

    cells: Sequence[str]
    is_head: bool


def aligned(rows: Sequence[Sequence[str]], *, head: bool = True, indent: str = "") -> list[str]:
    """Rows of text as lines with their columns lined up. With `head`, the first names them."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines: list[str] = []
    for cells in rows:
        line = Row(indent + "  ".join(map(str.ljust, cells, widths)).rstrip())
        line.cells, line.is_head = cells, head and not lines
        lines.append(line)
    return lines


def facts(pairs: Iterable[tuple[str, Any]]) -> list[str]:
    """Named values as the lines of a table. Those that are None are left out."""
    return aligned([[name, as_cell(x)] for name, x in pairs if x is not None], head=False)


def as_html(title: str, *lines: str) -> str:
    """A title and its lines, with everything escaped. What `aligned` made is a table again."""
    blocks: list[str | list[Row]] = []
    for line in lines:
        if not isinstance(line, Row):
            blocks.append(line)
        elif blocks and isinstance(blocks[-1], list) and not line.is_head:
            blocks[-1].append(line)
        else:
            blocks.append([line])
    parts = [f"<p>{escape(x)}</p>" if isinstance(x, str) else _table(x) for x in blocks if x]
    return _FRAME.format("".join([f"<p><b>{escape(title)}</b></p>", *parts]))


class ShownByFields:
    """For a dataclass that a notebook shows as the table of its fields."""

    def _repr_html_(self: Any) -> str:
        pairs = ((field.name, getattr(self, field.name)) for field in dataclasses.fields(self))
        return as_html(type(self).__name__, *facts(pairs))


def _table(rows: list[Row]) -> str:
    def marked(row: Row) -> str:
        tags = ["th"] + ["th" if row.is_head else "td"] * (len(row.cells) - 1)
        cells = zip(tags, row.cells, strict=True)
        return "<tr>" + "".join(f"<{tag} {_CELL}>{escape(x)}</{tag}>" for tag, x in cells) + "</tr>"

    head = "".join(marked(row) for row in rows if row.is_head)
    body = "".join(marked(row) for row in rows if not row.is_head)
    return f"<table>{head and f'<thead>{head}</thead>'}<tbody>{body}</tbody></table>"


def as_cell(value: Any) -> str:
    """A value as text that fits a table."""
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.4g}"
    text = "-" if value is None or type(value).__name__ == "NAType" else str(value)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..."


def for_json(value: Any) -> Any:
    """`value` in the types of JSON, which has no NaN or infinity. A table becomes its rows."""
    if hasattr(value, "columns"):
        return for_json(value.to_dict("records"))
    if hasattr(value, "_asdict"):
        return for_json(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): for_json(item) for key, item in value.items()}
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
