"""Dates and clock times in any usual spelling, and lengths of time."""

import datetime as dt
import re
import zoneinfo
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._support.checks import InputError, brief
from .source import shown
from .values import MISSING, NUMBER, number_values, objects

DAY = 86_400
_EPOCH = dt.datetime(1970, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# Hours ahead of UTC. CST and IST are left out, since each stands for several zones.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2}
_ZONES |= {"eet": 2, "eest": 3, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_CLOCK = re.compile(
    r"(?:(?<![^\s,T_])|(?<=\d{4}:))(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?"
    rf"\s*({'|'.join(sorted(_ZONES, key=len, reverse=True))})?\s*(?:([+-])(\d\d?):?(\d\d)?(?!\d))?",
    re.I,
)
_COMPACT = re.compile(r"^(\d{8})T?(\d\d)(\d\d)(\d\d)?(?!\d)")
_NUMERIC = re.compile(r"(\d{1,4})([-/. ])(\d\d?)\2(\d{1,4})\.?")
_LOOKS = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?/\d\d?/\d\d|\d{4}-W\d\d)(?![^\sT,])"
    r"|(\d+ days? )?\d\d?:[0-5]\d(?![^\s:apAP+Z])"
    rf"|(\w+,? |\d\d?-){{0,2}}({'|'.join(_MONTHS)})[a-z]*[ .-]+\d+",
    re.I,
)


class Times(NamedTuple):
    """A column of times.

    Attributes:
        seconds: Since the start of 1970 (in UTC, if a zone is known), or since midnight for clock
            times alone. An empty cell is NaN.
        dated: Whether the cells have dates.
        zoned: Whether their time zone is known.
    """

    seconds: np.ndarray
    dated: bool
    zoned: bool

    def dates(self) -> np.ndarray:
        """The times as numpy's datetimes, with NaT for an empty cell."""
        return np.round(self.seconds * 1e6).astype("datetime64[us]")


def are_times(column: Sequence[Any] | np.ndarray) -> bool:
    """Whether the first cells of a column are written like dates or clock times."""
    cells = [cell for cell in map(str, column[:50]) if cell.lower() not in MISSING]
    return bool(cells) and all(map(_LOOKS.match, cells))


def are_compact_dates(column: np.ndarray) -> bool:
    """Whether a column of integers holds dates such as 20190208."""
    if column.dtype.kind != "i" or not 1900_00_00 < column.min() <= column.max() < 2100_00_00:
        return False
    month, day = column // 100 % 100, column % 100
    return bool(np.all((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)))


def read_times(
    cells: Sequence[Any] | np.ndarray,
    place: Callable[[int], str] = lambda row: f"Row {row + 1}",
    *,
    day_first: bool | None = None,
    timezone: str | None = None,
) -> Times:
    """Read dates, clock times or both, as text or as objects.

    Args:
        cells: The column.
        place: Turns the number of a row into words for a message.
        day_first: Whether 03/04/2020 is in April. By default the other cells have to show it.
        timezone: The zone of the cells that name none, such as "Europe/Paris".
    """
    codes, distinct = number_values(objects([str(cell).strip() for cell in cells]))
    seconds, ahead = np.full((2, len(distinct)), np.nan)
    days: dict[str, list[int]] = {}

    def refuse(k: int, problem: str) -> InputError:
        return InputError(f"{place(int(np.argmax(codes == k)))}: {shown(distinct[k])} {problem}")

    for k, text in enumerate(distinct):
        if text.lower() not in MISSING and text != "NaT":
            day, seconds[k], ahead[k] = _parts(text)
            days.setdefault(day, []).append(k)
    if day_first is None:
        day_first = day_comes_first(days)
    if day_first is None:
        for unclear in _two_way_dates(days):
            raise refuse(
                days[unclear[0]][0],
                "could have the day or the month first, and no other date settles it. "
                "Give day_first=True or day_first=False.",
            )
        day_first = True
    dated = any(day and "day" not in day.split()[-1] for day in days)
    for day, members in days.items():
        try:
            seconds[members] += DAY * (_day_number(day, day_first) if dated else _days_passed(day))
            if np.isnan(seconds[members]).any():
                members = [k for k in members if np.isnan(seconds[k])]
                raise ValueError
        except (ValueError, OverflowError):
            problem = "cannot be read as a time like the others. Write it as 2020-04-03 09:30."
            raise refuse(members[0], problem) from None
    local = np.isnan(ahead) & ~np.isnan(seconds)
    zoned = not np.isnan(ahead).all()
    if timezone is not None and days:
        if not dated:
            raise InputError("timezone= is for dates, and the times have none. Leave it out.")
        early, late = _offsets(seconds, local, timezone)
        for k in np.flatnonzero(early < late)[:1]:
            raise refuse(k, f"does not exist in {timezone}, whose clocks were put forward then.")
        offsets = _in_file_order(seconds[codes], early[codes], late[codes], place)
        return Times(seconds[codes] - np.where(local[codes], offsets, ahead[codes]), True, True)
    if zoned and local.any():
        problem = "has no time zone, and others have one. Give it, as in timezone='Europe/Paris'."
        raise refuse(int(local.argmax()), problem)
    return Times((seconds - np.nan_to_num(ahead))[codes], dated, zoned)


def length_of(name: str, value: Any) -> Fraction:
    """The seconds in a length of time, such as "20s", "1D" or a `timedelta`."""
    import pandas as pd

    length = pd.NaT
    if isinstance(value, str) and re.search("[a-zA-Z:]", value) and not NUMBER.fullmatch(value):
        text = re.sub(r"(?<![a-zA-Z])[dw]$", lambda unit: unit[0].upper(), value.strip())
        text = re.sub(r"^[\d. ]*[HS]$", lambda unit: unit[0].lower(), text)
        text = re.sub(r"(?i)weeks?$", "W", text if re.search(r"\d", text) else f"1{text}")
        try:
            length = pd.Timedelta(text)
        except (ValueError, OverflowError):
            length = pd.NaT
    elif isinstance(value, dt.timedelta | np.timedelta64):
        length = pd.Timedelta(value)
    if length is pd.NaT or length < pd.Timedelta(0):
        raise InputError(
            f"{name}={brief(value)} is no length of time. Give one such as '20s', '5min' or '1D'."
        )
    return Fraction(length.value, 10**9)


def _parts(text: str) -> tuple[str, float, float]:
    """The date as text, the seconds since midnight, and the seconds ahead of UTC or NaN."""
    text = _COMPACT.sub(lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}", text)
    if not (clock := _CLOCK.search(text)):
        return text, 0, np.nan
    hours, minutes, rest, half, zone, sign, zone_hours, zone_minutes = clock.groups()
    day = f"{text[: clock.start()].rstrip('T_,: ')} {text[clock.end() :]}".strip()
    hour, second = int(hours), float((rest or "0").replace(",", "."))
    if int(minutes) > 59 or second >= 61 or (half and hour > 12) or (day and hour > 24):
        return day, np.nan, np.nan
    if half:
        hour = hour % 12 + 12 * (half.lower() == "p")
    ahead = 3600 * _ZONES[zone.lower()] if zone else np.nan
    if sign:
        ahead = int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    return day, 3600 * hour + 60 * int(minutes) + second, ahead


def day_comes_first(cells: Iterable[str]) -> bool | None:
    """The order of day and month, if one of the cells shows it, as 25/04/2020 does."""
    for match in _two_way_dates(cells):
        if max(int(match[1]), int(match[3])) > 12 or match[2] == ".":
            return int(match[3]) <= 12
    return None


def _two_way_dates(cells: Iterable[str]) -> Iterator[re.Match[str]]:
    matches = (_NUMERIC.fullmatch(_parts(cell)[0]) for cell in cells if not cell[:3].isdecimal())
    return (match for match in matches if match and match[1] != match[3])


def _days_passed(text: str) -> int:
    return int(re.sub(r"\s*days?$", "", text) or 0)


def _day_number(text: str, day_first: bool) -> int:
    """The days since 1970. A ValueError if the text is no date."""
    if numeric := _NUMERIC.fullmatch(text):
        one, _, two, year = numeric.groups()
        if len(one) > 2:
            year, month, day = one, two, year
        else:
            day, month = (one, two) if day_first else (two, one)
    elif named := re.search("|".join(_MONTHS), text.lower()):
        numbers = re.findall(r"\d+", text)
        if len(numbers) == 1 and len(numbers[0]) == 4:
            numbers.append("1")
        if len(re.findall(r"[A-Za-z]{3,}", text)) > 2 or re.search(r"\d [A-Z]{3,4}$", text):
            raise ValueError  # a time zone that is not known
        (day, year), month = sorted(numbers, key=lambda n: len(n) > 2), _MONTHS.index(named[0]) + 1
    else:
        whole = f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text
        return (dt.date.fromisoformat(whole) - _EPOCH.date()).days
    century = 0 if len(year) > 2 else 1900 if int(year) > 68 else 2000
    return (dt.datetime(century + int(year), int(month), int(day)) - _EPOCH).days


def _offsets(seconds: np.ndarray, local: np.ndarray, timezone: str) -> np.ndarray:
    """How far each local time is ahead of UTC, before and after a change of the clocks."""
    try:
        zone = zoneinfo.ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"timezone={timezone!r} is not known. Give one such as 'Europe/Paris' or 'UTC'."
        ) from None
    offsets = np.zeros((2, len(seconds)))
    for k in np.flatnonzero(local):
        moment = _EPOCH + dt.timedelta(seconds=seconds[k])
        for fold in (0, 1):
            offset = zone.utcoffset(moment.replace(fold=fold))
            offsets[fold, k] = offset.total_seconds() if offset else 0
    return offsets


def _in_file_order(
    seconds: np.ndarray, early: np.ndarray, late: np.ndarray, place: Callable[[int], str]
) -> np.ndarray:
    """The offset of each row. When an hour comes twice, the rows step back once within it."""
    twice = np.flatnonzero(early > late)
    for day in np.unique(seconds[twice] // DAY):
        rows = twice[seconds[twice] // DAY == day]
        if len(back := np.flatnonzero(np.diff(seconds[rows]) < 0)) != 1:
            raise InputError(
                f"{place(int(rows[0]))}: this time came twice, as the clocks were put back, and "
                "the order of the rows does not show which is meant. Add offsets: 02:30+01:00."
            )
        early[rows[back[0] + 1 :]] = late[rows[back[0] + 1 :]]
    return early
