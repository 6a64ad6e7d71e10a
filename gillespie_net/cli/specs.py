"""The small language of option values, such as `barabasi_albert:n=10000,m=3`.

Each becomes the plain data that a scenario file would hold in its place.
"""

import re
from typing import Any

from .._support.checks import InputError
from .._support.limits import check_limit

_NAMED = re.compile(r"\s*([A-Za-z][\w.-]*)\s*(?::(.*)|\((.*)\)\s*)?", re.DOTALL)
_INTEGER = re.compile(r"[+-]?(0|[1-9](_?[0-9]){0,30})")
_WORDS = {"true": True, "false": False}
_SCHEDULES = {
    "steps": ("times", "values", "period"),
    "seasonal": ("mean", "amplitude", "period", "peak"),
}
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def value(text: str) -> Any:
    """A number, true or false, `[a, list]`, `{a=table}`, a `law(...)`, `steps(...)` or text."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    if text.startswith("[") and text.endswith("]"):
        return [value(item) for item in items(text[1:-1])]
    if text.startswith("{") and text.endswith("}"):
        return table(text[1:-1])
    if (call := _NAMED.fullmatch(text)) and call[3] is not None:
        return schedule(text) or law(text)
    if _INTEGER.fullmatch(text):
        return int(text)
    if re.fullmatch("0[0-9]+", text):  # a name, such as 007
        return text
    try:
        return float(text)
    except ValueError:
        return _WORDS.get(text.lower(), text)


def number_or_table(text: str) -> Any:
    """One value, or values by layer or compartment."""
    if re.fullmatch(r"\d+,\d+", text):
        raise InputError("Give one number, with a point for decimals, as in 0.3.")
    return table(text) if "=" in text and not text.startswith("{") else value(text)


def rate(text: str) -> Any:
    """A number or a schedule, or these by layer."""
    return schedule(text) or number_or_table(text)


def schedule(text: str) -> dict[str, Any] | None:
    """`steps:times=[0,5],values=[0.4,0]` or `seasonal(0.3,0.2,365)`. None if it is neither."""
    match = _NAMED.fullmatch(text)
    if not match or match[1].lower() not in _SCHEDULES or not (given := match[2] or match[3]):
        return None
    return {**table(given, *_SCHEDULES[match[1].lower()]), "schedule": match[1]}


def table(text: str, *first: str | None) -> dict[str, Any]:
    """`key=value,...`. The first values may stand alone if `first` names their keys."""
    found: dict[str, Any] = {}
    for number, item in enumerate(items(text)):
        if re.match(r"[^=(\[{]+=", item):
            key, given = pair(item)
        elif number < len(first) and first[number]:
            key, given = str(first[number]), item
        else:
            raise InputError(f"{item!r} has no key. Write KEY=VALUE, with commas between pairs.")
        if key in found:
            raise InputError(f"{key} is given twice. Give it once.")
        found[key] = value(given)
    return found


def named(text: str, first: str | None = None) -> tuple[str, dict[str, Any]]:
    """`name:key=value,...` or `name(key=value,...)`."""
    if not (match := _NAMED.fullmatch(text)):
        raise InputError("Write a name, a colon and its values, as in NAME:KEY=VALUE,KEY=VALUE.")
    return match[1], table(match[2] or match[3] or "", first)


def law(text: str) -> dict[str, Any]:
    """A law of waiting times, such as `fixed:3` or `gamma:shape=2,mean=3`."""
    if re.fullmatch(r"\s*[\d.]+\s*", text):
        raise InputError(
            f"A law is needed. Write fixed:{text} for exactly that long, "
            f"or gamma:shape=1,mean={text} for an exponential wait of that mean."
        )
    name, parameters = named(text, "t" if text.strip().lower().startswith("fixed") else None)
    return {**parameters, "law": name}


def pair(text: str) -> tuple[str, str]:
    """The two sides of `key=value`."""
    key, equals, given = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{text!r} has no key. Write KEY=VALUE.")
    return key.strip(), given


def pairs(texts: tuple[str, ...]) -> dict[str, str]:
    """The values of a repeated `KEY=VALUE` option, by key."""
    found: dict[str, str] = {}
    for key, given in map(pair, texts):
        if (key := key.replace("-", "_")) in found:
            raise InputError(f"{key} is given twice. Give it once.")
        found[key] = given
    return found


def items(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    found, expected = [""], []
    for character in text:
        if character in _CLOSING:
            expected.append(_CLOSING[character])
            check_limit("nesting", len(expected), "the depth of the brackets")
        elif character in _CLOSING.values() and (not expected or expected.pop() != character):
            raise InputError(f"The bracket {character!r} closes nothing. Check the brackets.")
        if character == "," and not expected:
            found.append("")
        else:
            found[-1] += character
    if expected:
        raise InputError(f"A closing {expected[-1]!r} is missing. Check the brackets.")
    return [item.strip() for item in found if item.strip()]


def values(text: str) -> list[Any]:
    """Values between commas, or `START:STOP:COUNT` evenly spaced ones, with both ends."""
    if not re.fullmatch(r"[\d.eE+-]+(:[\d.eE+-]+)+", text):
        if not (listed := [value(item) for item in items(text)]):
            raise InputError("There are no values. Give some, as in 0.1,0.2,0.4.")
        return listed
    parts = [value(part) for part in text.split(":")]
    numeric = len(parts) == 3 and not any(isinstance(part, str) for part in parts)
    if not numeric or not isinstance(parts[2], int) or not 2 <= parts[2] <= 10**6:
        raise InputError("A range is START:STOP:COUNT, with 2 values or more, as in 0.1:0.5:5.")
    start, stop, count = parts
    if isinstance(stop - start, int) and (stop - start) % (count - 1) == 0:
        return [start + (stop - start) // (count - 1) * i for i in range(count)]
    return [float(f"{start + (stop - start) * i / (count - 1):.12g}") for i in range(count)]
