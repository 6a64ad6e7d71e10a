"""The values that JSON lacks and that name nodes or label them: dates, UUIDs and the like."""

import datetime
import decimal
import fractions
import ipaddress
import pathlib
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

from ..._support.lazy import pd
from ...networks.graph.columns import plain


class Spelling(NamedTuple):
    """How a value of one class is made from plain data, and turned into that."""

    read: Callable[[Any], Any]
    write: Callable[[Any], Any] = str


def _of_pandas(name: str) -> Callable[[list[Any]], Any]:
    def read(arguments: list[Any]) -> Any:
        return getattr(pd, name)(*arguments)

    return read


# By the class's library and name, which is also how a file says what a value is.
SPELLINGS = {
    "builtins.complex": Spelling(complex),
    "datetime.date": Spelling(datetime.date.fromisoformat),
    "datetime.datetime": Spelling(datetime.datetime.fromisoformat),
    "datetime.time": Spelling(datetime.time.fromisoformat),
    "datetime.timedelta": Spelling(
        lambda parts: datetime.timedelta(*parts), lambda x: [x.days, x.seconds, x.microseconds]
    ),
    "decimal.Decimal": Spelling(decimal.Decimal),
    "fractions.Fraction": Spelling(
        lambda parts: fractions.Fraction(*map(int, parts)), lambda x: [x.numerator, x.denominator]
    ),
    "ipaddress.IPv4Address": Spelling(ipaddress.IPv4Address),
    "ipaddress.IPv6Address": Spelling(ipaddress.IPv6Address),
    "pandas.Interval": Spelling(_of_pandas("Interval"), lambda x: [x.left, x.right, x.closed]),
    "pandas.NaTType": Spelling(_of_pandas("Timestamp"), lambda x: ["NaT"]),
    "pandas.Period": Spelling(_of_pandas("Period"), lambda x: [str(x), x.freqstr]),
    "pandas.Timedelta": Spelling(_of_pandas("Timedelta"), lambda x: [str(x)]),
    "pandas.Timestamp": Spelling(_of_pandas("Timestamp"), lambda x: [x.isoformat()]),
    "pathlib.PosixPath": Spelling(pathlib.Path),
    "pathlib.PurePosixPath": Spelling(pathlib.PurePosixPath),
    "pathlib.PureWindowsPath": Spelling(pathlib.PureWindowsPath),
    "pathlib.WindowsPath": Spelling(pathlib.Path),
    "uuid.UUID": Spelling(uuid.UUID),
}


def kind_of(value: Any) -> str:
    """The key that a value has in `SPELLINGS`, if it has one."""
    return f"{type(value).__module__.partition('.')[0]}.{type(value).__name__}"


def comes_back(name: Any) -> bool:
    """Whether a node's name is itself again after it was saved."""
    if isinstance(name, tuple | frozenset):
        return all(map(comes_back, name))
    return isinstance(plain(name), str | int | float | bytes | None) or kind_of(name) in SPELLINGS


def as_in_version_1(value: Any) -> Any:
    """`value` with text in place of all that has a spelling."""
    if isinstance(value, list | tuple):
        return (list if isinstance(value, list) else tuple)(map(as_in_version_1, value))
    return repr(value) if kind_of(value) in SPELLINGS else value
