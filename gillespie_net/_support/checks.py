"""Checks on what users pass in. Each message names the argument, the value and the way out."""

import difflib
import math
import numbers
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

# A bracketed value of some length, whose rows may have brackets of their own.
_FLAT = r"[^\[\]{}()]*+"
_LISTING = re.compile(rf"[\[{{(]{_FLAT}(?:[\[{{(]{_FLAT}[\]}})]{_FLAT})*+[\]}})]")
_LONGEST_LISTING, _LONGEST_MESSAGE = 160, 2000


class InputError(ValueError):
    """An argument or a file that cannot be used. The message says why and what to do."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*(_abridged(arg) if isinstance(arg, str) else arg for arg in args))


def _abridged(message: str) -> str:
    """A message may quote a list of a million values, which would bury the advice."""

    def start(found: re.Match[str]) -> str:
        text = found[0]
        is_long = len(text) > _LONGEST_LISTING and text.count(",") >= 10
        return (
            f"{' '.join(text[:60].split()).rpartition(',')[0]}, ...{text[-1]}" if is_long else text
        )

    message = _LISTING.sub(start, message)
    if len(message) > _LONGEST_MESSAGE:
        return f"{message[:400]} ... {message[-400:]}"
    return message


def brief(value: Any) -> str:
    """The start of a value's `repr`, on one line."""
    text = re.sub(r"\n\s*", " ", repr(value))
    return text if len(text) <= 60 else text[:57] + "..."


def number(name: str, value: Any, *, positive: bool = False, infinite: bool = False) -> float:
    """Return `value` as a float of 0 or more. Zero can be ruled out, and infinity let in."""
    wanted = ("a number " if infinite else "a finite number ") + (
        "above 0" if positive else "of 0 or more"
    )
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name}={brief(value)} is not a number. Give {wanted}.")
    x = float(value)
    if not x >= 0 or (positive and x == 0) or (math.isinf(x) and not infinite):
        raise InputError(f"{name}={value} is out of range. Give {wanted}.")
    return x


def chance(name: str, value: Any) -> float:
    """Return `value` as a float from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name}={brief(value)} is not a number. Give a number from 0 to 1.")
    if not 0 <= float(value) <= 1:
        raise InputError(f"{name}={value} is out of range. Give a number from 0 to 1.")
    return float(value)


def count(name: str, value: Any, *, least: int = 0) -> int:
    """Return `value` as an int of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(
            f"{name}={brief(value)} cannot be used. Give an integer of {least} or more."
        )
    return int(value)


def flag(name: str, value: Any) -> bool:
    """Return `value` as a bool. Text such as "no" is refused, since it would count as true."""
    if getattr(value, "ndim", 0) or value not in (True, False):
        raise InputError(f"{name}={brief(value)} cannot be used. Give True or False.")
    return bool(value)


def one_of(name: str, value: Any, known: Collection[Any]) -> Any:
    """Return `value` if it is among `known`."""
    if getattr(value, "ndim", 0) or not any(value == option for option in known):
        raise unknown(name, value, known)
    return value


def unknown(kind: str, value: Any, known: Collection[Any]) -> InputError:
    """The error for a layer, compartment, node or key that does not exist, with the nearest one."""
    message = f"There is no {kind} {repr(value) if isinstance(value, str) else brief(value)}."
    if len(known) == 0:
        return InputError(f"{message} There are none to choose from.")
    by_text = {str(option).casefold(): option for option in islice(known, 100_000)}
    nearest = difflib.get_close_matches(str(value)[:200].casefold(), by_text, n=1, cutoff=0.5)
    if nearest:
        message += f" Did you mean {by_text[nearest[0]]!r}?"
    shown = ", ".join(repr(option) for option in islice(known, 12))
    return InputError(f"{message} Choose from {shown}{', ...' if len(known) > 12 else '.'}")


@contextmanager
def inside(place: str) -> Iterator[None]:
    """Put `place` in front of each error. A value of the wrong kind becomes an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place} {error}") from None
    except (TypeError, ValueError, AttributeError, LookupError, OverflowError) as error:
        raise InputError(f"{place} A value is not of the right kind: {error}.") from None
