"""Which columns of the records hold their times, and the times in them."""

import re
from typing import NamedTuple

import numpy as np

from ..._support.checks import InputError
from ...tables.column_names import TimeColumns, time_columns, time_role, words
from ...tables.dates import DAY, are_compact_dates, read_times
from ...tables.source import shown
from ...tables.values import MISSING, as_numbers, objects
from .options import ContactOptions, Source, several
from .records import Records

_PARTS = {"day": DAY, "hour": 3600, "minute": 60, "min": 60, "second": 1, "sec": 1}
_PARTS |= {"week": 7 * DAY, "d": DAY, "h": 3600, "hr": 3600, "s": 1}
_LENGTH = re.compile(r"(?i)length|dt|(min|minute|sec|second)s|time.?out|last.?seen|offset")
OPEN = MISSING | {"inf", "infinity", "-inf", "-infinity", "nat"}
_INTERVAL = re.compile(r"[\[(]([^,\])]+),([^,\])]+)[\])]")


class TimeValues(NamedTuple):
    """Times, with NaN for an empty cell. They are seconds if they are `on_clock`."""

    values: np.ndarray
    on_clock: bool = False
    kind: tuple[bool, ...] = ()


def spread_intervals(records: Records, options: ContactOptions) -> None:
    """Make a record of each spell, where an edge lists several."""
    spells = records.spells
    if spells is None:  # as Gephi's tables have them: <[1, 2]; [5, 7]>
        named = (c for n, c in records.data.items() if words(n)[-1:] in (["timeset"], ["interval"]))
        cells = next(named, None)
        if cells is None or not _INTERVAL.search(str(cells[0])):
            return
        spells = [
            [(a.strip(), b.strip(), {}) for a, b in _INTERVAL.findall(str(c))] or [(c, c, {})]
            for c in cells
        ]
    if options.time is not None:
        return
    records.keep(np.repeat(np.arange(len(spells)), [max(len(each), 1) for each in spells]))
    flat = [spell for each in spells for spell in each or [("", "", {})]]
    for row, (_, _, values) in enumerate(flat):
        for name, value in values.items():
            records.data[name][row] = value
    records.data["start"] = objects([spell[0] for spell in flat])
    records.stamp = "start"
    if any(spell[1] is not None for spell in flat):
        records.data["end"] = objects([start if end is None else end for start, end, _ in flat])


def choose_times(records: Records, options: ContactOptions) -> TimeColumns:
    """The columns that the options name, else those that are named or written like times."""
    taken = {str(wanted).casefold() for wanted in (options.weight, options.layer)}
    found = time_columns({n: c for n, c in records.data.items() if n.casefold() not in taken})
    if not found.start and records.stamp is not None:
        found = found._replace(start=[records.stamp], rivals=[])
    given = {"start": options.time, "end": options.end, "duration": options.duration}
    for key, wanted in given.items():
        if wanted is not None:
            option = "time" if key == "start" else key
            columns = several(wanted, records.data) if wanted is not False else []
            found = found._replace(**{key: [records.column(option, one) for one in columns]})
    if options.duration or found.end == found.start:
        found = found._replace(end=[])
    if not found.start:
        others = ", ".join(map(repr, list(records.data)[:12]))
        raise InputError(
            "It has no times that can be told. "
            + (
                f"Name their columns with time=, and end= or duration=, from {others}. "
                if others
                else ""
            )
            + "read_network reads a network that does not change."
        )
    if found.rivals and options.time is None:
        choices = " or ".join(f"time={name!r}" for name in [found.start[-1], *found.rivals][:6])
        raise InputError(
            f"Several columns could hold the time of a contact. Give {choices}, "
            "and end= if another is its end."
        )
    return found._replace(duration=[] if found.end else found.duration, rivals=[])


def read_column(records: Records, names: list[str], options: ContactOptions) -> TimeValues:
    """A time from one column, or from its parts: a date and a clock time, or a day and an hour."""
    columns = [records.data[name] for name in names]
    if [words(name) for name in names[:3]] == [["year"], ["month"], ["day"]]:
        year, month, day = (records.numbers(name).astype(np.int64) for name in names[:3])
        names, columns = ["date", *names[3:]], [10_000 * year + 100 * month + day, *columns[3:]]
    numbers = [_numbers(records, n, c, options) for n, c in zip(names, columns, strict=True)]
    if len(names) == 1 and numbers[0] is not None:
        return TimeValues(numbers[0])
    total, kind, texts = np.zeros(len(records.ends)), (False, False), []
    for name, column, values in zip(names, columns, numbers, strict=True):
        if values is None:
            texts.append(["" if str(cell).lower() in OPEN else str(cell) for cell in column])
        elif size := named_unit(name):
            total += size * values
        else:
            raise InputError(
                f"{name!r} holds numbers of no known unit, so it cannot be a part of a time. "
                "Call it day, hour, minute or second, or give time= one column."
            )
    if texts:
        cells = [" ".join(row) if all(row) else "" for row in zip(*texts, strict=True)]
        if len(texts) > 1:  # a workbook gives each date a midnight
            cells = [cell.replace(" 00:00:00 ", " ") for cell in cells]
        times = read_times(
            cells, records.place, day_first=options.day_first, timezone=options.timezone
        )
        total, kind = total + times.seconds, (times.dated, times.zoned)
    return TimeValues(total, True, kind)


def _numbers(
    records: Records, name: str, column: np.ndarray, options: ContactOptions
) -> np.ndarray | None:
    """A column of plain numbers, with NaN for an empty or infinite cell. None for dates."""
    if are_compact_dates(column) and (options.tick is None or "date" in name.lower()):
        return None
    values = as_numbers(column, options.decimal, name)
    gaps = np.flatnonzero(~np.isfinite(values))
    texts = [row for row in gaps if str(column[row]).lower() not in OPEN]
    if texts and len(gaps) == len(column):
        return None
    if texts:
        raise InputError(
            f"{records.place(int(texts[0]))}: {shown(column[texts[0]])} in {name!r} cannot be read "
            "as a time, since other rows have numbers there. Mend the row."
        )
    return np.where(np.isfinite(values), values, np.nan)


def named_unit(name: str) -> int | None:
    """The seconds in the unit that a name such as "duration_min" gives."""
    return next(filter(None, (_PARTS.get(w.removesuffix("s") or w) for w in words(name))), None)


def doubt_stamps(
    records: Records, start: list[str], options: ContactOptions, source: Source
) -> None:
    """Warn if rows that were taken to have one time may have an end or a length too."""
    given = options.end, options.duration, options.resolution
    if any(one is not None for one in given) or records.spells is not None:
        return
    taken = {str(name).casefold() for name in (*start, options.weight, options.layer)}
    lengths = [n for n in records.data if _LENGTH.fullmatch(n) and n.casefold() not in taken]
    if lengths or (time_role(start[-1]) == "start" and options.time is None):
        problem = (
            f"{lengths[0]!r} was left out, and could say how long a contact lasts"
            if lengths
            else f"{start[-1]!r} is a start, but no column is named like an end"
        )
        source.warn(
            f"{problem}. Give end= or duration= with a column, or resolution= if all contacts "
            "last equally long."
        )
