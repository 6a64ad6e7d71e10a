"""When each record starts and ends, in the model's unit of time.

Times are whole numbers of a small step for as long as possible, and are scaled last with one
division. So a spell that starts as another ends gets the very same float.
"""

import re
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import InputError
from ...tables.column_names import TimeColumns, time_columns, time_role, words
from ...tables.dates import DAY, are_compact_dates, length_of, read_times
from ...tables.source import shown
from ...tables.values import MISSING, as_number, as_numbers, objects
from .options import ContactOptions, Source, several
from .records import Records

_PARTS = {"day": DAY, "hour": 3600, "minute": 60, "min": 60, "second": 1, "sec": 1}
_OPEN = MISSING | {"inf", "infinity", "-inf", "-infinity", "nat"}
_INTERVAL = re.compile(r"[\[(]([^,\])]+),([^,\])]+)[\])]")


class _Column(NamedTuple):
    """Times, with NaN for an empty cell. They are seconds if they are `on_clock`."""

    values: np.ndarray
    on_clock: bool = False
    kind: tuple[bool, ...] = ()


def spell_times(
    records: Records, source: Source, options: ContactOptions
) -> tuple[np.ndarray, np.ndarray, float | None, list[str]]:
    """The starts, the ends, the resolution if rows have only a stamp, and the columns used."""
    _spread_intervals(records, options)
    names = _choose(records, options)
    start = _read(records, names.start, options)
    seconds, scale = _units(start.on_clock, options)
    source.note(f"The times are in {' and '.join(map(repr, names.start))}.")
    if names.end:
        shared = names.start[:-1] if len(names.end) == 1 else []  # one date for both clock times
        end = _read(records, names.end, options)
        if shared and end.kind != start.kind:
            end = _read(records, [*shared, *names.end], options)
        if (end.on_clock, end.kind) != start[1:] and not np.isnan(end.values).all():
            raise InputError(
                f"{names.start[-1]!r} and {names.end[-1]!r} are not written alike. Give both as "
                "numbers, as clock times or as dates, and both with a time zone or without."
            )
        other = end.values
        source.note(f"The ends are in {' and '.join(map(repr, names.end))}.")
    elif names.duration:
        length = _read(records, names.duration, options, lengths=True)
        if length.on_clock != start.on_clock:
            factor = _tick(options, f"{names.duration[0]!r} and the times differ in kind", True)
            other = length.values * float(factor if start.on_clock else 1 / factor)
        else:
            other = length.values
        source.note(f"The durations are in {names.duration[0]!r}.")
    else:
        other = np.array([_resolution(options, start, seconds)])
    stamped = not (names.end or names.duration)
    if not stamped and options.resolution is not None:
        raise InputError(
            f"resolution={options.resolution!r} is for rows with one time, and these have "
            f"{(names.end or names.duration)[0]!r} too. Leave it out, or give "
            f"{'end' if names.end else 'duration'}=False."
        )
    unasked = all(
        getattr(options, key) is None for key in ("time", "end", "duration", "resolution")
    )
    if stamped and unasked and time_role(names.start[-1]) == "start" and records.spells is None:
        source.warn(
            f"{names.start[-1]!r} is a start, but no column is named like an end. Give end= or "
            "duration= with a column, or resolution= if all contacts last equally long."
        )
    _check_gaps(records, names, start.values, other, source)

    (first, other), step = _in_steps(start.values, other)
    if stamped and options.resolution is None:
        other[0] = _grid(first, step, start, source)
    origin = np.nan_to_num(np.fmin.reduce(first))
    last = np.nan_to_num(other if names.end else first + other, nan=np.inf, posinf=np.inf)
    for row in np.flatnonzero(np.isnan(first) & (last <= origin))[:1]:
        raise InputError(
            f"{records.place(int(row))}: the contact has no start, and ends before any other "
            "starts. Give it a start."
        )
    first = np.where(np.isnan(first), origin, first)
    for row in np.flatnonzero(last < first)[:1]:
        name = (names.end or names.duration)[-1]
        raise InputError(
            f"{records.place(int(row))}: the contact ends before its start ({name!r} is "
            f"{shown(records.data[name][row])}). Mend the row. To pass midnight, give dates."
        )
    if endless := np.count_nonzero(np.isinf(last)):
        source.note(f"Contacts with no end, which go on for ever: {endless:,}.")
    ratio = step * scale

    def scaled(steps: Any) -> Any:
        return steps * float(ratio.numerator) / float(ratio.denominator)

    if seconds is not None:
        source.note(f"Time 0 is the first start, and the unit of time is {options.unit or '1D'}.")
    else:
        source.note(
            "Time 0 is the first start. Times stay in the file's unit; see tick= and unit=."
        )
    resolution = float(scaled(other[0])) if stamped else None
    return scaled(first - origin), scaled(last - origin), resolution, [*chain(*names)]


def _spread_intervals(records: Records, options: ContactOptions) -> None:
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


def _choose(records: Records, options: ContactOptions) -> TimeColumns:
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
            + (f"Name their column with time=, from {others}. " if others else "")
            + "read_network reads a network that does not change."
        )
    if found.rivals and options.time is None:
        choices = " or ".join(f"time={name!r}" for name in [found.start[-1], *found.rivals][:6])
        raise InputError(f"Several columns could hold the time of a contact. Give {choices}.")
    return found._replace(duration=[] if found.end else found.duration, rivals=[])


def _read(
    records: Records, names: list[str], options: ContactOptions, *, lengths: bool = False
) -> _Column:
    """A time from one column, or from its parts: a date and a clock time, or a day and an hour."""
    columns = [records.data[name] for name in names]
    if [words(name) for name in names[:3]] == [["year"], ["month"], ["day"]]:
        year, month, day = (records.numbers(name).astype(np.int64) for name in names[:3])
        names, columns = ["date", *names[3:]], [10_000 * year + 100 * month + day, *columns[3:]]
    numbers = [_numbers(records, n, c, options) for n, c in zip(names, columns, strict=True)]
    if len(names) == 1 and numbers[0] is not None:
        return _Column(numbers[0])
    if lengths and re.fullmatch(r"[\d.]+ ?[a-zA-Z]+", str(columns[0][0])):
        known = {c: float(length_of(names[0], c)) for c in set(columns[0]) if c not in _OPEN}
        return _Column(np.array([known.get(cell, np.nan) for cell in columns[0]]), True)
    total, kind, texts = np.zeros(len(records.ends)), (False, False), []
    for name, column, values in zip(names, columns, numbers, strict=True):
        if values is None:
            texts.append(["" if str(cell).lower() in _OPEN else str(cell) for cell in column])
        elif size := next(filter(None, (_PARTS.get(w.rstrip("s")) for w in words(name))), None):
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
    return _Column(total, True, kind)


def _numbers(
    records: Records, name: str, column: np.ndarray, options: ContactOptions
) -> np.ndarray | None:
    """A column of plain numbers, with NaN for an empty or infinite cell. None for dates."""
    if are_compact_dates(column) and (options.tick is None or "date" in name.lower()):
        return None
    values = as_numbers(column, options.decimal, name)
    gaps = np.flatnonzero(~np.isfinite(values))
    texts = [row for row in gaps if str(column[row]).lower() not in _OPEN]
    if texts and len(gaps) == len(column):
        return None
    if texts:
        raise InputError(
            f"{records.place(int(texts[0]))}: {shown(column[texts[0]])} in {name!r} cannot be read "
            "as a time, since other rows have numbers there. Mend the row."
        )
    return np.where(np.isfinite(values), values, np.nan)


def _check_gaps(
    records: Records, names: TimeColumns, start: Any, other: Any, source: Source
) -> None:
    """An end may be open. So may a start, in the formats that list spells."""
    if records.spells is not None and names.end:
        cells = records.data[names.start[0]]
        start = np.where([str(c).lower() in ("", "-inf", "-infinity") for c in cells], 0, start)
    elif names.end:
        cells, gaps = records.data[names.end[-1]], np.flatnonzero(np.isnan(other))
        if lacking := [row for row in gaps if "inf" not in str(cells[row]).lower()]:
            source.warn(
                f"{records.place(int(lacking[0]))}: {names.end[-1]!r} is missing, so the contact "
                f"never ends (rows like it: {len(lacking):,}). Write inf if that is meant."
            )
    for columns, values in [(names.start, start)] + [(names.duration, other)] * bool(
        names.duration
    ):
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise InputError(
                f"{records.place(int(row))}: {columns[-1]!r} is missing or infinite, and each "
                "contact needs a time. Mend or delete the row."
            )


def _tick(options: ContactOptions, why: str, or_without: bool = False) -> Fraction:
    if options.tick is None:
        raise InputError(
            f"{why}, and a unit is never guessed. Say what 1 stands for in the file, as in "
            f"tick='1s'{', or give duration=False' * or_without}."
        )
    return _positive("tick", options.tick)


def _positive(name: str, value: Any) -> Fraction:
    if not (length := length_of(name, value)):
        raise InputError(f"{name}={value!r} is no time at all. Give one such as '1s' or '1D'.")
    return length


def _units(on_clock: bool, options: ContactOptions) -> tuple[Fraction | None, Fraction]:
    """What 1 stands for in the times, in seconds if that is known, and in the model's unit."""
    if on_clock:
        if options.tick is not None:
            _positive("tick", options.tick)
        return Fraction(1), 1 / _positive("unit", options.unit or "1D")
    if options.timezone is not None:
        raise InputError("timezone= is for dates, and the times are numbers. Leave it out.")
    if options.tick is None and options.unit is None:
        return None, Fraction(1)
    tick = _tick(options, f"The times are numbers, which unit={options.unit!r} is to convert")
    if options.unit is None:
        raise InputError(f"tick={options.tick!r} needs the model's unit too, as in unit='1D'.")
    return tick, tick / _positive("unit", options.unit)


def _resolution(options: ContactOptions, start: _Column, seconds: Fraction | None) -> float:
    """The resolution that was asked for, in the units of `start`. NaN if none was."""
    wanted = options.resolution
    if wanted is None:
        return np.nan
    if np.isnan(plain := as_number(wanted)):
        length = length_of("resolution", wanted)
        return float(length / (seconds or _tick(options, f"resolution={wanted!r} has a unit")))
    if not 0 <= plain < np.inf:
        raise InputError(f"resolution={wanted!r} is out of range. Give a number of 0 or more.")
    if not start.on_clock or plain == 0:
        return plain
    if options.tick is None and not _are_days(start):
        raise InputError(
            f"resolution={wanted!r} has no unit, and the times are clock times. "
            f"Give one, as in resolution='{wanted}s'."
        )
    return plain * float(_positive("tick", options.tick or "1D"))


def _are_days(start: _Column) -> bool:
    """Whether the times are plain dates. With a time zone, some days have 23 or 25 hours."""
    dated, zoned = start.kind or (False, False)
    if not zoned:
        return dated and not np.any(start.values % DAY)
    gaps = np.diff(np.unique(start.values))
    return len(gaps) > 0 and gaps.min() >= DAY - 3600 and bool(np.all((gaps + 3600) % DAY <= 7200))


def _in_steps(*columns: np.ndarray) -> tuple[list[np.ndarray], Fraction]:
    """Columns as whole numbers of a step such as 1, 0.001 or 1/24, if there is one."""
    values = np.concatenate(columns)
    values = values[np.isfinite(values)]
    top = np.abs(values).max(initial=0)

    def fits(count: int, some: np.ndarray) -> bool:
        error = np.abs(np.round(some * count) / count - some)
        return top * count < 2**52 and bool(np.all(error <= 4 * np.spacing(np.abs(some))))

    for count in [*(10**digits for digits in range(7)), 12 * DAY * 7]:
        if fits(count, values[:100]) and fits(count, values):
            return [np.round(column * count) for column in columns], Fraction(1, count)
    return [column.copy() for column in columns], Fraction(1)


def _grid(times: np.ndarray, step: Fraction, start: _Column, source: Source) -> float:
    """The step of the grid that the times lie on, though some rows may be off it."""
    distinct = np.unique(times)
    found, off = 0, 0.0
    if len(distinct) > 1 and np.all(distinct % 1 == 0) and np.ptp(distinct) < 2**62:
        passed = (distinct - distinct[0]).astype(np.int64)
        gaps = np.diff(passed)
        exact, (sizes, counts) = int(np.gcd.reduce(gaps)), np.unique(gaps, return_counts=True)
        usual = int(sizes[counts.argmax()])
        # A grid may shift from one day to the next, which puts one gap off it but many times.
        in_phase = np.unique(passed % usual, return_counts=True)[1].max() / len(passed)
        off = 1 - max(in_phase, float(np.mean(gaps % usual == 0)))
        if counts.max() > 1 and off <= (0.25 if usual >= 5 * exact else 0.05):
            found = usual
        elif (sizes[0] <= 3 * exact) if step == 1 else (np.median(gaps) <= 10 * exact):
            found, off = exact, 0
    if _are_days(start) and not (found and found * step % DAY == 0):
        found, off = int(DAY / step), 0
    if not found:
        raise InputError(
            "Its times lie on no grid, so the length of a contact is not known. Give it as "
            "resolution=, in the file's units. resolution=0 makes each row one instant."
        )
    source.note(
        f"The resolution is {float(found * step):g}{' s' * start.on_clock}, the step of the time "
        f"grid{', which a few rows are off' * bool(off)}. resolution= sets another."
    )
    return found
