"""TOML text. Laws and lists are written inline, as people write them; tomli-w spells the values."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from typing import Any

import tomli_w

from .._support.checks import InputError
from .._support.limits import check_limit, limit
from ..tables.text import decode
from .plain.keys import Table
from .plain.laws import Lost

_WIDTH = 96
_HINTS = {
    r"[“”‘’]": "Use straight quotes.",
    r"[\xa0\u2009\u202f\u200b]": "It has an invisible or non-breaking space. Type the line again.",
    r"=\s*-?\d+,\d+\s*(#|$)": "Write decimals with a point, as in 0.3.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r'"[^"]*\\': "Write paths with forward slashes.",
    r"=\s*\.\d": "Write a digit before the point, as in 0.3.",
    r"=\s*(?!true|false|inf)[A-Za-z]": "Put text in double quotes.",
    r"^[^=\[#]*$": "Start a comment or a title with #, and give a key its value with =.",
}


def parse(data: bytes) -> Table:
    """The tables in a file, in any usual encoding."""
    # Network files are normalised too, so an accent typed in two ways names one node.
    text = unicodedata.normalize("NFC", decode(data))
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError("Its brackets are nested too deeply to be a scenario.") from None
    except ValueError as error:
        raise InputError(f"It is not valid TOML: {error}.{_advice(text, str(error))}") from None
    check_limit("nesting", _depth(document), "the depth of its brackets")
    return document


def unparse(document: Table) -> str:
    """A document whose values are plain, tables, or lists of tables."""
    top, sections = {}, []
    for key, value in document.items():
        if isinstance(value, Mapping):
            sections.append(f"[{key}]\n{_lines(value)}")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            sections += [f"[[{key}]]\n{_lines(table)}" for table in value]
        else:
            top[key] = value
    return "\n".join([_lines(top), *sections])


def _advice(text: str, message: str) -> str:
    if not (where := re.search(r"at line (\d+)", message)):
        return " It may be cut off."
    line = text.split("\n")[int(where[1]) - 1].strip()[:200]
    hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    return f" The line is {line!r}. {hint}".rstrip()


def _depth(document: Table) -> int:
    depth, level = 0, [document]
    while level and depth <= limit("nesting"):
        inner = (x for item in level for x in (item.values() if isinstance(item, dict) else item))
        depth, level = depth + 1, [x for x in inner if isinstance(x, dict | list)]  # type: ignore[misc]
    return depth


def _lines(table: Mapping[str, Any]) -> str:
    lines = []
    for key, value in table.items():
        line = f"{_key(key)} = {_inline(value, key)}"
        if len(line) > _WIDTH and isinstance(value, list | tuple):
            line = f"{_key(key)} = [\n{_wrapped([_inline(item, key) for item in value])}\n]"
        lines.append(line + "\n")
    return "".join(lines)


def _wrapped(items: list[str]) -> str:
    rows = ["   "]
    for item in items:
        if len(rows[-1]) + len(item) > _WIDTH and rows[-1].strip():
            rows.append("   ")
        rows[-1] += f" {item},"
    return "\n".join(rows)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key, key)


def _inline(value: Any, key: str) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(k)} = {_inline(x, k)}" for k, x in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_inline(item, key) for item in value) + "]"
    value = value.item() if hasattr(value, "item") else value
    if not isinstance(value, str | int | float):
        way_out = "Use text or numbers"
        if isinstance(value, Lost):
            is_law = value.text.startswith("the law")
            kind = "a law of gillespie-net or of scipy.stats" if is_law else "a gn.Schedule"
            way_out = f"Give a number, or {kind}"
        raise InputError(f"{key} holds {value!r}, which a scenario file cannot store. {way_out}.")
    text = tomli_w.dumps({"x": value}).removeprefix("x = ").removesuffix("\n")
    if text.isprintable() and unicodedata.is_normalized("NFC", text):
        return text
    return "".join(c if c.isascii() else f"\\U{ord(c):08x}" for c in text)
